"""The cheapest plan that reaches a service level on given sites, or that comes nearest to it."""

import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from scn_deap.accelerators.shapes import suits_flows
from scn_deap.formulation.subproblem import service_needed
from scn_deap.islands.epoch import keeping_random
from scn_deap.model.arrays import Flags, Floats
from scn_deap.model.costs import objectives, service_level
from scn_deap.model.demand import Demand
from scn_deap.model.design import SLACK
from scn_deap.model.front import SERVICE_SLACK
from scn_deap.model.network import Echelon, Network, Status
from scn_deap.model.plan import Plan
from scn_deap.model.throughput import Commodities
from scn_deap.model.violations import violations
from scn_deap.rerouting import heuristics
from scn_deap.rerouting.parameters import DESIGN_SLACK, GAUSSIAN_SLACK, PACKING_SLACK, Effort
from scn_deap.rerouting.restricted import (
    CappedDemand,
    Subnetwork,
    as_built,
    no_flows,
    with_linear_charges,
)
from scn_deap.rerouting.solver import Routing, problem_size, solved
from scn_deap.settings import Settings


@dataclass(frozen=True, eq=False)
class Rerouter:
    """Routes parts of a run's `network`, with no kernels but those that its search compiles.

    It takes and gives plans on the lanes of that network.
    """

    network: Network
    settings: Settings
    effort: Effort

    @property
    def slack(self) -> float:
        """Service levels this close count as equal."""
        uncertain = self.settings.demand == "gaussian" and self.network.demand_sd.any()
        return GAUSSIAN_SLACK if uncertain else SERVICE_SLACK

    def route(
        self, part: Subnetwork, level: float, cap: Floats | None = None, start: Plan | None = None
    ) -> Routing:
        """Within all rules of `part`. No order gets more than its `cap`; `start` is a hint."""
        demand = Demand.of(part, self.settings.demand)
        demand = demand if cap is None else CappedDemand.at(demand, cap)
        plans, proven = [no_flows(part)], True
        if demand.ceiling.any() and (part.lane_to >= part.site_count).any():
            with keeping_random():
                random.seed(0)
                found = self._found(part, demand, level, start and part.lowered(start))
                plans, proven = plans + found[0], found[1]
        best = self._best(part, demand, level, plans)
        return Routing(best and part.lifted(best), proven)

    def route_leniently(
        self, part: Subnetwork, level: float, cap: Floats | None = None, start: Plan | None = None
    ) -> tuple[Plan, bool]:
        """Keep `min_service` and `min_throughput` as far as both, or else either, can be kept."""
        no_floors = np.zeros_like(part.min_service)
        free = replace(part, min_service=no_floors, min_throughput=np.zeros(0))
        plan, proven = self.route(free, level, cap, start)
        assert plan is not None, "without minimums, even a plan without flows is feasible"
        if violations(part, Demand.of(part, self.settings.demand), part.lowered(plan)):
            for stricter in _with_minimums(part, self.settings):
                kept, sure = self.route(stricter, level, cap, start)
                if kept:
                    return kept, sure and proven
                proven &= sure
        return plan, proven

    def _found(
        self, part: Subnetwork, demand: Demand, level: float, start: Plan | None
    ) -> tuple[list[Plan], bool]:
        """Plans to choose from, and whether the best possible is among them."""
        effort, plans = self.effort, []
        if problem_size(part, demand) <= effort.solver_size:
            plan, proven = solved(part, demand, level, effort.solver_nodes)
            plans += [plan] if plan else []
            if proven or (plan and demand.uncertain):
                return plans, proven
        found, optimal = self._routed(part, demand, level, start)
        if _has_no_site_choice(part):
            return plans + found, optimal and not demand.uncertain
        if effort.turns:
            found = self._redesigned(part, demand, level, found)
        return plans + found, False

    def _routed(
        self, part: Subnetwork, demand: Demand, level: float, start: Plan | None
    ) -> tuple[list[Plan], bool]:
        """Through all sites that are not closed: afresh, and with the sources that `start` has.

        Where its sites run full, a fresh packing may fall short of a plan that was long sought.
        """
        plans, optimal = self._heuristic(part, demand, level, start)
        if start and not (optimal or part.split_sourcing):
            kept = Subnetwork.of(part, _keeping_sources(part, start), whole=part.whole)
            found = self._heuristic(kept, demand, level, kept.lowered(start))[0]
            plans += map(kept.lifted, found)
        return plans, optimal

    def _heuristic(
        self, part: Subnetwork, demand: Demand, level: float, start: Plan | None
    ) -> tuple[list[Plan], bool]:
        target = service_needed(demand, level)
        if suits_flows(self.network, self.settings):
            return heuristics.by_flows(part, demand, target, self.effort)
        return heuristics.by_linear_program(part, demand, target, self.effort, start)

    def _redesigned(
        self, part: Subnetwork, demand: Demand, level: float, plans: list[Plan]
    ) -> list[Plan]:
        """Choose sites and options for the service that `plans` reach with all of them.

        So that the choice does not hang on one annealing, lane charges are made linear, and where
        sites run full, sources may be split.
        """
        best = self._best(part, demand, level, plans)
        top = min(level, (best and service_level(part, demand, best)) or level)
        loose, aim, full = with_linear_charges(part, demand), level, top < level - self.slack
        if full:
            loose = replace(loose, split_sourcing=True, per_product_sourcing=False)
            aim = top * (1 - DESIGN_SLACK)
        designs = heuristics.by_local_search(
            loose, demand, service_needed(demand, aim), self.effort
        )
        if (design := self._best(loose, demand, aim, designs)) is None:
            return plans
        built = Subnetwork.of(as_built(part, design), whole=part.whole)
        found = [design, *map(built.lifted, self._routed(built, demand, level, None)[0])]
        lean = self._best(part, demand, level, found)
        if lean and full and service_level(part, demand, lean) > top - PACKING_SLACK:
            return [lean]
        return plans + found

    def _best(
        self, part: Subnetwork, demand: Demand, level: float, plans: Iterable[Plan]
    ) -> Plan | None:
        """Of the feasible plans that come nearest to the level, the cheapest."""
        rated = [
            (*objectives(part, demand, plan), plan)
            for plan in plans
            if not violations(part, demand, plan)
        ]
        top = min(level, max((service for _, service, _ in rated), default=0.0))
        slack = SERVICE_SLACK if top == level else self.slack
        nearest = [entry for entry in rated if entry[1] >= top - slack]
        return min(nearest, key=lambda entry: entry[0])[2] if nearest else None


def _keeping_sources(network: Network, plan: Plan) -> Flags:
    """All lanes but those that would give one of a plan's retailers a new source."""
    links = network.lane_to * network.site_count + network.lane_from
    served = np.isin(network.lane_to, network.lane_to[plan.lanes])
    return np.isin(links, links[plan.lanes]) | ~served | (network.lane_to < network.site_count)


def _has_no_site_choice(network: Network) -> bool:
    """Whether nothing is gained by doing without a site, or by a smaller option."""
    echelon, optional = network.site_echelon, network.status == Status.CONSIDER
    limited = [tier for tier in Echelon if network.site_limit(tier) < network.count(tier)]
    matters = (network.fixed_cost > 0) | (network.min_throughput > 0) | np.isin(echelon, limited)
    several = network.has_options & (network.status != Status.CLOSED)
    return not ((optional & matters) | several).any()


def _with_minimums(part: Subnetwork, settings: Settings) -> Iterator[Subnetwork]:
    """With both kinds, then with each. One that is out of reach even alone spoils no other."""
    demand = Demand.of(part, settings.demand)
    commodities = Commodities.of(replace(part, min_throughput=np.zeros(0)), demand)
    most = commodities.together.throughput()[part.site_count :]
    floors = part.min_service * (demand.retailer_floor <= most * (1 + SLACK))
    loads = part.min_throughput.copy()
    short = list(Commodities.of(part, demand).short_sites)
    loads[short] *= part.status[short] != Status.OPEN
    if floors.any() and loads.any():
        yield replace(part, min_service=floors, min_throughput=loads)
    if floors.any():
        yield replace(part, min_service=floors, min_throughput=np.zeros(0))
    if loads.any():
        yield replace(part, min_service=np.zeros_like(floors), min_throughput=loads)
