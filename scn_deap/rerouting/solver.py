"""Small problems go to HiGHS, which proves its plans and needs no compiled kernel."""

import math
from typing import NamedTuple

import numpy as np

from scn_deap.model.demand import Demand
from scn_deap.model.network import Network, Status
from scn_deap.model.plan import Plan
from scn_deap.rerouting.parameters import (
    ARCS_A_DECISION,
    DECISIONS_A_CHARGED_LANE,
    DECISIONS_AN_UNCERTAIN_ORDER,
)


class Routing(NamedTuple):
    """`plan` is None if none was found within the rules. `proven`: there is no better answer."""

    plan: Plan | None
    proven: bool


def problem_size(network: Network, demand: Demand) -> float:
    """About how many whole-number decisions there are: sites, options, sources and trips."""
    ends, terms = network.lane_to, network.all_lane_terms
    rivals = (ends >= network.site_count) & (np.bincount(ends)[ends] > 1)
    sources = rivals[network.arcs.lane] if network.per_product_sourcing else rivals
    charged = terms.fixed_cost + terms.min_load + network.trip_cost > 0
    return float(
        np.count_nonzero(network.status[network.all_options.site] != Status.CLOSED)
        + np.count_nonzero(sources) * (not network.split_sourcing)
        + np.count_nonzero(charged) * DECISIONS_A_CHARGED_LANE
        + np.count_nonzero(demand.sd) * DECISIONS_AN_UNCERTAIN_ORDER
        + len(network.arcs.lane) / ARCS_A_DECISION
    )


def solved(network: Network, demand: Demand, level: float, nodes: int) -> Routing:
    """The cheapest plan that reaches a level, or else the cheapest of the highest service."""
    # These import SciPy, which is slow, and big networks never come here.
    from scn_deap.formulation.subproblem import Subproblem
    from scn_deap.solving.stages import best_within

    return Routing(*best_within(network, demand, Subproblem(level), math.inf, nodes))
