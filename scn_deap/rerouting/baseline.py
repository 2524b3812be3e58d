"""Prices today's network, and gives the front a plan at just its service."""

from dataclasses import replace
from typing import Any

import numpy as np

from scn_deap.model.costs import objectives
from scn_deap.model.demand import Demand
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan
from scn_deap.model.today import has_baseline, is_source_lane, todays_network
from scn_deap.rerouting.equal_service import with_plan_at
from scn_deap.rerouting.parameters import THOROUGH
from scn_deap.rerouting.remarks import notes, problems
from scn_deap.rerouting.restricted import Subnetwork
from scn_deap.rerouting.routing import Rerouter
from scn_deap.settings import Settings
from scn_deap.store.run import Run


def with_baseline(run: Run, saved: Run | None = None) -> Run:
    """`saved` is an earlier state of the same run, whose baseline still holds."""
    if not has_baseline(run.network):
        return run
    if saved and saved.baseline:
        plan, figures = saved.baseline, saved.info["baseline"]
    else:
        plan, figures = price_baseline(run.network, run.settings)
    run = replace(run, baseline=plan, info=run.info | {"baseline": figures})
    return with_plan_at(run, figures["service_level"], plan)


def price_baseline(network: Network, settings: Settings) -> tuple[Plan, dict[str, Any]]:
    """The most that today's sites can deliver, at least cost, and what run.json says of it."""
    today, honoured = todays_network(network), is_source_lane(network)
    allowed = honoured | ~np.isin(network.lane_to, network.lane_to[honoured])
    part = Subnetwork.of(replace(today, service_km=None), allowed, whole=network.whole)
    plan, proven = Rerouter(network, settings, THOROUGH).route_leniently(part, 1.0)
    demand = Demand.of(network, settings.demand)
    cost, service = objectives(today, demand, plan)
    return plan, {
        "total_cost": cost,
        "service_level": service,
        "delivered": round(demand.service_level(plan.filled(network)), 12),
        "proven": proven,
        "problems": problems(network, part, demand, plan),
        "notes": notes(network, part, plan, proven),
    }
