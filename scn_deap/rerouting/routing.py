"""The cheapest plan that reaches a service level on given sites, or that comes nearest to it.

A small problem goes to HiGHS whole. A large one gets a dive in its linear program, and then HiGHS
chooses among the lanes that the dives have used. All effort is counted, so that results repeat.
"""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scn_deap.formulation.approximations import Approximations
from scn_deap.formulation.arcs import single_sourced
from scn_deap.formulation.formulation import Formulation
from scn_deap.formulation.subproblem import Form, Restriction, Subproblem
from scn_deap.local_search.designs import DesignSearch
from scn_deap.local_search.record import Record
from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.costs import level_of, objectives
from scn_deap.model.demand import Demand
from scn_deap.model.front import SERVICE_SLACK
from scn_deap.model.network import Echelon, Network
from scn_deap.model.plan import Plan
from scn_deap.rerouting.lanes import Part, likely_lanes, on_same_links
from scn_deap.solving.benders import Solution, Subprogram
from scn_deap.solving.diving import Router
from scn_deap.solving.stages import StagedSolve, best_within, level_within_reach


class Effort(NamedTuple):
    whole_size: int
    """HiGHS gets a program with up to so many whole-number decisions."""
    polish_size: int
    nodes: int
    """Of HiGHS."""
    dive_nodes: int


THOROUGH = Effort(whole_size=1000, polish_size=3000, nodes=300, dive_nodes=40)
"""For one plan in a run."""
QUICK = Effort(whole_size=300, polish_size=1000, nodes=20, dive_nodes=0)
"""For each of dozens of outages."""

_ARCS, _LEAST_SOURCES, _WIDENING = 20_000, 4, 3
"""Retailers are offered their cheapest sources: about so many arcs in all, and at least so many."""
_LEAST_GAIN = 1e-3
"""Where that leaves a shortfall, more sources are offered as long as they save this share."""
_GAP = 2e-4
_LEAN = {"mip_heuristic_run_feasibility_jump": False, "mip_allow_restart": False}
_DESIGN_WORK = 3.0
_GAUSSIAN_SLACK = 1e-6


class Routing(NamedTuple):
    """`plan` is None if none was found within the rules. `proven`: there is no better answer."""

    plan: Plan | None
    proven: bool


def service_slack(demand: Demand) -> float:
    """Service levels this close count as equal."""
    return _GAUSSIAN_SLACK if demand.uncertain else SERVICE_SLACK


@dataclass(frozen=True, eq=False)
class Rerouter:
    """Routes within all rules of a network. Each linear program starts from the one before.

    Only the plants and DCs of the plan `base` may be used, as it builds them. No order gets more
    than its `cap`, nor less if that is `fixed`. After the `deadline`, any plan will do.
    """

    network: Network
    demand: Demand
    effort: Effort
    deadline: float = math.inf
    base: Plan | None = None
    cap: Floats | None = None
    fixed: bool = False
    breadth: int = 1

    def route(self, level: float, design: Ints | None = None) -> Routing:
        """With all sites of a design open, or else with those that suit best."""
        part, plans = self._part, []
        within = self._problem.within
        if design is not None:
            within = Restriction.to_design(part.network, design, all_open=True)
        problem = replace(self._problem, level=level, within=within)
        if is_small := self._is_small:
            plan, proven = self._solved(problem)
            if (proven and self._has_all_lanes) or (plan and self.demand.uncertain):
                return Routing(plan and part.lifted(plan), proven and self._has_all_lanes)
            plans.append(plan)
        choices = self._choices(level, design)
        relaxed = self._program.solve(choices, level, self.deadline)
        if self._gains_by_widening(relaxed, level, design):
            return self._wider.route(level, design)
        if relaxed and relaxed.misses_rules:
            best = self._best(plans, level)
            return Routing(best and part.lifted(best), False)
        rough = relaxed and self._program.formulation.plan(relaxed.values)
        plans += self._dives(choices, level, rough)
        if rough and not is_small:
            top, best = (
                min(level, level_of(part.network, self.demand, rough)),
                self._best(plans, level),
            )
            plans.append(self._polished(problem, top, [rough, *filter(None, [*plans, best])], best))
        best = self._best(plans, level)
        return Routing(best and part.lifted(best), False)

    @cached_property
    def _lanes(self) -> tuple[Flags, Flags]:
        """Those that may be used, and those of them that are offered."""
        network = self.network
        count = max(_LEAST_SOURCES, _ARCS // max(len(self.demand.mean), 1)) * self.breadth
        return likely_lanes(network, self._within, count, self.base)

    @cached_property
    def _within(self) -> Restriction:
        if self.base is None:
            return Restriction()
        return Restriction.to_design(self.network, self.base.options(self.network))

    @property
    def _has_all_lanes(self) -> bool:
        return bool(np.array_equal(*self._lanes))

    @cached_property
    def _part(self) -> Part:
        return Part.of(self.network, self._lanes[1], whole=self.demand.whole)

    @cached_property
    def _problem(self) -> Subproblem:
        if (cap := self.cap) is None:
            return Subproblem(0.0, within=self._within)
        least = cap if self.fixed else np.minimum(self.demand.floor, cap)
        return Subproblem(0.0, within=self._within, deliveries=(least, cap))

    def _formulate(self, problem: Subproblem, form: Form) -> Formulation:
        known = Approximations(self.network, self.demand)
        return Formulation(self._part.network, self.demand, known, problem, form)

    def _size(self, problem: Subproblem) -> float:
        """The whole-number decisions that are still open. Each ten rows count as one more."""
        program = self._formulate(replace(problem, level=None), Form.FULL).program
        count = np.count_nonzero(program.integer * (program.column_low < program.column_high))
        return (count + len(program.row_low) / 10) * bool(count) + 10 * np.count_nonzero(
            self.demand.sd
        )

    @cached_property
    def _is_small(self) -> bool:
        within = replace(self._within, all_open=self.base is not None)
        return self._size(replace(self._problem, within=within)) <= self.effort.whole_size

    def _solved(self, problem: Subproblem, start: Plan | None = None) -> tuple[Plan | None, bool]:
        network, nodes = self._part.network, self.effort.nodes
        return best_within(network, self.demand, problem, self.deadline, nodes, start)

    @cached_property
    def _program(self) -> Subprogram:
        return Subprogram(self._formulate(self._problem, Form.STRONG))

    @cached_property
    def _wider(self) -> "Rerouter":
        return replace(self, breadth=self.breadth * _WIDENING)

    def _choices(self, level: float, design: Ints | None) -> Floats:
        master = self._program.master
        if design is not None:
            is_supplier = self.network.site_echelon[master.site] == Echelon.SUPPLIER
            return np.where(is_supplier, master.choices(self._fullest), master.choices(design))
        if np.array_equal(master.low, master.high):
            return master.high
        record = Record(self._part.network, self.demand, np.array([level]), len(master.low), {})
        search = DesignSearch(self._program, record, 0, self.deadline, np.random.default_rng(0))
        best, work = search.price(self._fullest), self._program.work + _DESIGN_WORK
        search.expand(record.designs[best], search.bound(best))
        while self._program.work < work:
            if (other := search.next_below(search.bound(best) * (1 - _GAP))) is None:
                break
            if search.bound(other) < search.bound(best):
                search.expand(record.designs[best := other], search.bound(other))
        return search.choices(record.designs[best])

    @property
    def _fullest(self) -> Ints:
        return self._program.master.design(self._program.master.high)

    def _gains_by_widening(
        self, relaxed: Solution | None, level: float, design: Ints | None
    ) -> bool:
        if self._has_all_lanes or not (relaxed and (relaxed.misses_level or relaxed.misses_rules)):
            return False
        wider = self._wider
        found = wider._program.solve(wider._choices(level, design), level, self.deadline)
        return found is not None and found.cost < relaxed.cost * (1 - _LEAST_GAIN)

    def _dives(self, choices: Floats, level: float, rough: Plan | None) -> list[Plan | None]:
        """Afresh, and with the sources of `base`, whose packing may have been long sought."""
        network, router = self._part.network, Router(self._program, self.deadline)
        nodes = self.effort.dive_nodes
        plans = [router.dive(choices, level, nodes)]
        design = self._program.master.design(choices)
        usable = Restriction.to_design(network, design).usable_arcs(network)
        if self.base and not network.split_sourcing:
            arcs = on_same_links(network, [self._part.lowered(self.base)], usable)
            plans.append(router.dive(choices, level, nodes, arcs=arcs))
        if not any(plans) and time.time() >= self.deadline:
            arcs = single_sourced(network, usable, (rough or Plan.empty(network)).on_arcs(network))
            plans.append(Router(self._program, math.inf).dive(choices, level, arcs=arcs))
        return plans

    def _polished(
        self, problem: Subproblem, level: float, plans: list[Plan], best: Plan | None
    ) -> Plan | None:
        """The best among the lanes of some plans: first for service, if `best` is short of it."""
        network, demand = self._part.network, self.demand
        within = Restriction.to_design(network, plans[-1].options(network), all_open=True)
        arcs = on_same_links(network, plans, within.usable_arcs(network))
        problem = replace(problem, within=replace(within, arcs=arcs))
        if self._size(problem) > self.effort.polish_size:
            return None

        def improved(level: float | None, start: Plan | None) -> Plan | None:
            solve = StagedSolve(network, demand, replace(problem, level=level), self.deadline)
            solve.gap = max(solve.gap, _GAP) if level is not None else solve.gap
            solve.consider(start)
            solve.solve(Form.FULL, mip_max_nodes=self.effort.nodes, **_LEAN)
            return solve.plan

        if not best or level_of(network, demand, best) < level - service_slack(demand):
            best = improved(None, best)
        return best and improved(min(level, level_within_reach(network, demand, best)), best)

    def _best(self, plans: Iterable[Plan | None], level: float) -> Plan | None:
        """Of those that come nearest to the level, the cheapest."""
        rated = [(*objectives(self._part.network, self.demand, it), it) for it in plans if it]
        top = min(level, max((service for _, service, _ in rated), default=0.0))
        slack = SERVICE_SLACK if top == level else service_slack(self.demand)
        nearest = [entry for entry in rated if entry[1] >= top - slack]
        return min(nearest, key=lambda entry: entry[0])[2] if nearest else None
