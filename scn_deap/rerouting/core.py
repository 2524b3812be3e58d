"""From the solution of a design's linear program to single sources and whole trips.

Dives give first plans. HiGHS then decides only the sources about which the linear program is least
sure: a core problem, as in Balas and Zemel (1980), "An algorithm for large zero-one knapsack
problems".
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scn_deap.formulation.approximations import Approximations
from scn_deap.formulation.arcs import Sources, single_sourced
from scn_deap.formulation.formulation import Formulation
from scn_deap.formulation.rules.sales import deliveries
from scn_deap.formulation.subproblem import Form, Restriction, Subproblem
from scn_deap.model.arrays import Flags, Floats, Ints, totals
from scn_deap.model.costs import objectives
from scn_deap.model.demand import Demand
from scn_deap.model.front import SERVICE_SLACK
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan
from scn_deap.rerouting.lanes import on_same_links
from scn_deap.solving.benders import Solution, Subprogram
from scn_deap.solving.diving import Router
from scn_deap.solving.stages import StagedSolve, level_within_reach


class Effort(NamedTuple):
    whole_size: int
    """HiGHS gets a problem up to this `size_of` whole."""
    nodes: int
    sources: int
    """Each order is offered at least so many of its cheapest."""
    cores: tuple[int, ...]
    """The further sources that each core problem offers. The next is tried if service is short."""
    dives_first: bool
    """Whether a full dive comes before the core problems, and not only where they fail."""


THOROUGH = Effort(whole_size=1000, nodes=200, sources=6, cores=(40, 160, 640), dives_first=True)
"""For one plan in a run."""
QUICK = Effort(whole_size=300, nodes=20, sources=4, cores=(40,), dives_first=False)
"""For each of dozens of outages."""

GAP = 2e-4
"""No smaller share of the cost is sought."""
_GAUSSIAN_SLACK = 1e-6
_MOST_CORE_SIZE = 4000
"""For one period. A source that holds for several is far harder to decide."""
_CORE_RETAILERS = 400
"""`Effort.cores` counts for each so many retailers."""
_MANY_ORDERS = 1000
"""With more, a core problem keeps the settled ones. With more retailers, a dive is slow."""
_LEAN = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 100,
}


def service_slack(demand: Demand) -> float:
    """Service levels this close count as equal."""
    return _GAUSSIAN_SLACK if demand.uncertain else SERVICE_SLACK


def nearest(
    network: Network, demand: Demand, plans: Iterable[Plan | None], level: float
) -> Plan | None:
    """Of those that come nearest to the level, the cheapest."""
    rated = [(*objectives(network, demand, plan), plan) for plan in plans if plan]
    top = min(level, max((service for _, service, _ in rated), default=0.0))
    slack = SERVICE_SLACK if top == level else service_slack(demand)
    near = [entry for entry in rated if entry[1] >= top - slack]
    return min(near, key=lambda entry: entry[0])[2] if near else None


def size_of(network: Network, demand: Demand, problem: Subproblem) -> float:
    """How hard HiGHS finds it: whole-number decisions, and also rows and uncertain orders.

    Presolve removes an order that is fixed, and about two rows with it.
    """
    problem, known = replace(problem, level=None), Approximations(network, demand)
    program = Formulation(network, demand, known, problem, Form.FULL).program
    count = np.count_nonzero(program.integer * (program.column_low < program.column_high))
    fixed = np.count_nonzero(np.equal(*problem.deliveries)) if problem.deliveries else 0
    rows = max(len(program.row_low) - 2 * fixed, 0)
    return (count + rows / 10) * bool(count) + 10 * np.count_nonzero(demand.sd)


class Rounding:
    """For one problem and design. `relaxed` is None if time ran out before it was found."""

    def __init__(
        self,
        program: Subprogram,
        problem: Subproblem,
        choices: Floats,
        relaxed: Solution | None,
        effort: Effort,
        deadline: float,
    ) -> None:
        self._program, self._problem, self._choices = program, problem, choices
        self._relaxed, self._effort, self._deadline = relaxed, effort, deadline
        self._model = model = program.formulation.model
        self._network, self._demand = network, _ = model.network, model.demand
        self._rough = program.formulation.plan(relaxed.values) if relaxed else Plan.empty(network)
        within = Restriction.to_design(network, program.master.design(choices))
        self._usable, self._level = within.usable_arcs(network), problem.level or 0.0
        self._router, self._plans = Router(program, deadline), list[Plan]()

    def plan(self, base: Plan | None) -> Plan | None:
        """The sources of `base` are tried too, as their packing may have been long sought."""
        network, demand, effort = self._network, self._demand, self._effort
        main = single_sourced(network, self._usable, self._rough.on_arcs(network))
        self._dive(main, Router(self._program, math.inf))  # one quick solve, however late it is
        if self._relaxed is None:
            return self._best
        bound, top = objectives(network, demand, self._rough)
        top = min(top, self._level)
        may_dive = len(network.demand) <= _MANY_ORDERS
        if base and may_dive and not network.split_sourcing:
            self._dive(on_same_links(network, base, self._usable), self._router)
        if self._router.is_linear and self._cost_at(top) <= bound * (1 + GAP):
            return self._best
        if has_dived := effort.dives_first and len(demand.mean) <= _MANY_ORDERS:
            self._dive(None, self._router)
        for count in () if demand.uncertain else effort.cores:
            core = self._core(self._relaxed, count * max(len(network.demand) // _CORE_RETAILERS, 1))
            if size_of(network, demand, core) * math.sqrt(network.period_count) > _MOST_CORE_SIZE:
                break
            self._solve(core, top, self._best if self._cost_at(top) < math.inf else None)
            if self._cost_at(top) < math.inf:
                return self._best
            if count == effort.cores[-1] and (highest := self._solve(core, None, self._best)):
                self._solve(core, min(top, level_within_reach(network, demand, highest)), highest)
                return self._best
        if not has_dived and (may_dive or self._cost_at(top) == math.inf):
            self._dive(None, self._router, 0 if demand.uncertain else effort.nodes)
        return self._best

    @property
    def _best(self) -> Plan | None:
        return nearest(self._network, self._demand, self._plans, self._level)

    def _cost_at(self, level: float) -> float:
        """That of the best plan, if it reaches the level."""
        cost, reached = math.inf, 0.0
        if best := self._best:
            cost, reached = objectives(self._network, self._demand, best)
        return cost if reached >= level - service_slack(self._demand) else math.inf

    def _dive(self, arcs: Flags | None, router: Router, nodes: int = 0) -> None:
        self._plans += filter(None, [router.dive(self._choices, self._level, nodes, arcs=arcs)])

    def _solve(self, core: Subproblem, level: float | None, start: Plan | None) -> Plan | None:
        solve = StagedSolve(self._network, self._demand, replace(core, level=level), self._deadline)
        if level is not None:
            solve.gap = GAP
        solve.consider(start)
        solve.solve(Form.FULL, mip_max_nodes=self._effort.nodes, **_LEAN)
        self._plans += filter(None, [solve.plan])
        return solve.plan

    def _core(self, relaxed: Solution, count: int) -> Subproblem:
        """With the sources that some plan has, and the `count` next best."""
        model, network = self._model, self._network
        sources = Sources.among(network, self._usable & (model.most.arc > 0))
        period, arc, link, customer, _ = sources
        order = network.orders.number[model.end[arc] - network.site_count, model.product[arc]]
        order += period * len(network.orders.retailer)
        customer = np.unique(customer, return_inverse=True)[1]
        price = relaxed.reduced_cost[model.flow[period, arc].column]
        ranked = _by_regret(link, customer, order, price, model.most_order * self._demand.size)
        volumes = [plan.on_arcs(network) for plan in (self._rough, *self._plans)]
        kept = sources.total(np.sum(volumes, axis=0)) > 0
        best = ranked[np.unique(customer[ranked], return_index=True)[1]]
        kept[best[~np.isin(customer[best], customer[kept])]] = True
        kept[ranked[~kept[ranked]][:count]] = True
        arcs = np.tile(model.end < network.site_count, (network.period_count, 1))
        arcs[period, arc] = kept[link]
        core = replace(self._problem, within=replace(self._problem.within, arcs=arcs))
        if len(model.most_order) <= _MANY_ORDERS:
            return core
        delivered, least, most = (
            deliveries(model, relaxed.values),
            model.least_order,
            model.most_order,
        )
        has_choice = np.isin(
            np.arange(len(most)), order[np.bincount(customer, kept)[customer[link]] > 1]
        )
        is_full = ~has_choice & (delivered >= most * (1 - 1e-9))
        is_unserved = ~has_choice & (delivered <= 0)
        return replace(core, deliveries=(np.where(is_full, most, least), most * ~is_unserved))


def _by_regret(link: Ints, customer: Ints, order: Ints, price: Floats, amounts: Floats) -> Ints:
    """The links, by what their customers' orders cost there above their cheapest ways.

    `link`, `order` and `price` are by arc. A link that lacks one of the orders comes last.
    """
    _, first, pair = np.unique(link * len(amounts) + order, return_index=True, return_inverse=True)
    own, least = np.full(len(first), np.inf), np.full(len(amounts), np.inf)
    np.minimum.at(own, pair, price)
    np.minimum.at(least, order, price)
    link, order = link[first], order[first]
    regret = totals(link, (own - least[order]) * amounts[order], len(customer))
    covered, most = totals(link, amounts[order], len(customer)), np.zeros(len(customer))
    np.maximum.at(most, customer, covered)
    return np.lexsort((covered, regret, covered < most[customer] * (1 - 1e-9)))
