"""The highest service that a network allows, as far as a bounded effort can tell."""

import time
from typing import NamedTuple

import numpy as np

from scn_deap.exact.parameters import BOTTLENECK
from scn_deap.exact.relaxations import largest_first
from scn_deap.formulation.arcs import cheapest_arcs
from scn_deap.formulation.subproblem import Restriction, Subproblem
from scn_deap.model.bottleneck import NO_PLAN_SERVICE
from scn_deap.model.costs import level_of
from scn_deap.model.demand import Demand, DemandModel
from scn_deap.model.diagnosis import service_ceiling
from scn_deap.model.network import Echelon, Network, Status
from scn_deap.model.plan import Plan
from scn_deap.solving.stages import StagedSolve


class Highest(NamedTuple):
    """A checked `plan` reaches `found`, and none exceeds `at_most`."""

    found: float
    at_most: float
    plan: Plan | None


def highest_service(
    network: Network,
    model: DemandModel,
    known: Plan | None,
    deadline: float,
    *,
    above: float = NO_PLAN_SERVICE,
    budget: float | None = None,
) -> Highest:
    """Begin with a `known` plan, and stop as soon as it is proven that none lies `above` a level.

    The effort is counted in nodes, so the answer repeats unless the deadline comes first.
    """
    demand = Demand.of(network, model)
    found = NO_PLAN_SERVICE if known is None else level_of(network, demand, known)
    if time.time() >= deadline:
        return Highest(found, 1.0, known)
    at_most, plan = service_ceiling(network, demand), known
    for within in _restrictions(network, known):
        if at_most <= max(above, found + BOTTLENECK.closed) or time.time() >= deadline:
            break
        enough = (BOTTLENECK.closed - at_most) * demand.total
        solve = StagedSolve(network, demand, Subproblem(None, budget, within), deadline, enough)
        solve.consider(plan)
        solve.run(mip_max_nodes=BOTTLENECK.nodes)
        if solve.plan and (value := -solve.value / demand.total) > found:
            found, plan = value, solve.plan
        if within.arcs is True:
            at_most = min(at_most, -solve.bound / demand.total)
    return Highest(found, max(at_most, found), plan)


def _restrictions(network: Network, known: Plan | None) -> list[Restriction]:
    """A large network is tried on a few of its arcs first, which can show a plan but no limit."""
    lane = network.arcs.lane
    if len(lane) * network.period_count <= BOTTLENECK.few_arcs:
        return [Restriction()]
    few, origin = BOTTLENECK.arcs_per_node, network.lane_from[lane]
    usable = network.status[origin] != Status.CLOSED
    sites = largest_first(network)
    largest = np.concatenate([sites[network.echelon[sites] == tier][:few] for tier in Echelon])
    kept = np.isin(origin, largest)
    kept |= cheapest_arcs(network, usable, few)
    if known is not None:
        kept |= np.isin(lane, known.lanes)
    return [
        Restriction(kept),
        *[Restriction()] * (len(lane) * network.period_count <= BOTTLENECK.most_arcs),
    ]
