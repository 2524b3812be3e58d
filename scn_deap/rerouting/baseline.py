"""Prices today's network."""

import math
import time
from dataclasses import replace
from typing import Any

import numpy as np

from scn_deap.model.as_shipped import held_to_real_shares, real_shares
from scn_deap.model.costs import objectives
from scn_deap.model.demand import Demand
from scn_deap.model.network import Network, Status
from scn_deap.model.plan import Plan
from scn_deap.model.today import is_source_lane, todays_network
from scn_deap.rerouting.core import THOROUGH
from scn_deap.rerouting.lanes import Part
from scn_deap.rerouting.leniency import LenientRerouter, rules_of
from scn_deap.rerouting.remarks import notes, problems
from scn_deap.rerouting.routing import Rerouter
from scn_deap.settings import Settings

Baseline = tuple[Plan, dict[str, Any]]
"""Its plan, and what run.json says of it."""


def price_baseline(network: Network, settings: Settings, deadline: float = math.inf) -> Baseline:
    """The most that today's sites can deliver, at least cost."""
    today, shares = todays_network(network), real_shares(network)
    honoured = np.where(np.isnan(shares), is_source_lane(network), shares > 0)
    allowed = honoured | ~np.isin(network.lane_to, network.lane_to[honoured])
    shut = np.flatnonzero((today.stacked("status") == Status.CLOSED).all(axis=0))
    allowed &= ~np.isin(network.lane_from, shut) & ~np.isin(network.lane_to, shut)
    held = held_to_real_shares(today)
    part = Part.of(replace(held, service_km=None), allowed, whole=network.whole and held is today)
    demand = Demand.of(part.network, settings.demand)
    rerouter = LenientRerouter(Rerouter(part.network, demand, THOROUGH, deadline))
    found, proven, _ = rerouter.route(rules_of(part.network, demand), 1.0)
    plan, cut_short = part.lifted(found), not proven and time.time() >= deadline
    cost, service = objectives(today, demand, plan)
    return plan, {
        "total_cost": cost,
        "service_level": service,
        "delivered": round(demand.service_level(plan.filled(network)), 12),
        "proven": proven,
        "problems": problems(network, part.network, demand, plan, cut_short=cut_short),
        "notes": notes(network, plan, proven=proven or cut_short),
    } | ({"cut_short": True} if cut_short else {})
