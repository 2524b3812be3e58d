"""The cheapest plan that reaches a service level on given sites, or that comes nearest to it.

A small problem goes to HiGHS whole. A large one is solved as a linear program, and then rounded.
All effort is counted, so that only a deadline can change a result.
"""

import math
import time
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scn_deap.formulation.approximations import Approximations
from scn_deap.formulation.formulation import Formulation
from scn_deap.formulation.subproblem import Form, Restriction, Subproblem
from scn_deap.local_search.designs import DesignSearch
from scn_deap.local_search.record import Record
from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.demand import Demand
from scn_deap.model.network import Echelon, Network
from scn_deap.model.plan import Plan
from scn_deap.rerouting.core import GAP, Effort, Rounding, nearest, size_of
from scn_deap.rerouting.lanes import Part, likely_lanes
from scn_deap.solving.benders import Solution, Subprogram
from scn_deap.solving.stages import best_within

_ARCS, _WIDENING = 20_000, 3
"""Orders are offered their cheapest sources: about so many arcs in all."""
_LEAST_GAIN = 1e-5
"""Where that leaves a shortfall, more sources are offered as long as service gains this much."""
_DESIGN_WORK = 3.0
"""For choosing the sites and options that are left open, in about seconds."""


class Routing(NamedTuple):
    """`plan` is None if none was found within the rules. `proven`: there is no better answer."""

    plan: Plan | None
    proven: bool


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
        part, demand, within, best = self._part, self.demand, self._within, None
        if design is not None:
            within = Restriction.to_design(part.network, design, all_open=True)
        problem = replace(self._problem, level=level, within=within)
        if self._is_small:
            best, sure = best_within(
                part.network, demand, problem, self.deadline, self.effort.nodes
            )
            if (proven := sure and self._has_all_lanes) or (best and demand.uncertain):
                return Routing(best and part.lifted(best), proven)
        choices = self._choices(level, design)
        relaxed = self._program.solve(choices, level, self.deadline)
        if self._gains_by_widening(relaxed, level, design):
            return self._wider.route(level, design)
        if not (relaxed and relaxed.misses_rules):
            rounding = Rounding(
                self._program, problem, choices, relaxed, self.effort, self.deadline
            )
            rounded = rounding.plan(self.base and part.lowered(self.base))
            best = nearest(part.network, demand, [best, rounded], level)
        return Routing(best and part.lifted(best), False)

    @cached_property
    def _within(self) -> Restriction:
        if self.base is None:
            return Restriction()
        return Restriction.to_design(self.network, self.base.options(self.network))

    @cached_property
    def _lanes(self) -> tuple[Flags, Flags]:
        """Those that may be used, and those of them that are offered."""
        count = max(self.effort.sources, _ARCS // max(len(self.demand.mean), 1)) * self.breadth
        return likely_lanes(self.network, self._within, count, self.base)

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

    @cached_property
    def _is_small(self) -> bool:
        within = replace(self._within, all_open=self.base is not None)
        size = size_of(self._part.network, self.demand, replace(self._problem, within=within))
        return size <= self.effort.whole_size

    @cached_property
    def _program(self) -> Subprogram:
        network = self._part.network
        known = Approximations(network, self.demand)
        return Subprogram(Formulation(network, self.demand, known, self._problem, Form.STRONG))

    @cached_property
    def _wider(self) -> "Rerouter":
        return replace(self, breadth=self.breadth * _WIDENING)

    def _choices(self, level: float, design: Ints | None) -> Floats:
        program, master = self._program, self._program.master
        fullest = master.design(master.high)
        if design is not None:
            is_supplier = self.network.site_echelon == Echelon.SUPPLIER
            return master.choices(np.where(is_supplier, fullest, design))
        if np.array_equal(master.low, master.high):
            return master.high
        record = Record(self._part.network, self.demand, np.array([level]), len(master.low), {})
        search = DesignSearch(program, record, 0, self.deadline, np.random.default_rng(0))
        best, work = search.price(fullest), program.work + _DESIGN_WORK
        last: int | None = best
        while last is not None and program.work < work and time.time() < self.deadline:
            search.expand(record.designs[last], search.bound(best))
            last = search.next_below(search.bound(best) * (1 - GAP))
            if last is not None and time.time() < self.deadline:  # or it has no true price
                best = min(best, last, key=search.bound)
        return search.choices(record.designs[best])

    def _gains_by_widening(
        self, relaxed: Solution | None, level: float, design: Ints | None
    ) -> bool:
        if self._has_all_lanes or not (relaxed and (relaxed.misses_level or relaxed.misses_rules)):
            return False
        wider = self._wider
        found = wider._program.solve(wider._choices(level, design), level, self.deadline)
        if found is None or found.misses_rules:
            return False
        before = self._program.formulation.level(relaxed.values)
        gain = wider._program.formulation.level(found.values) - before
        return relaxed.misses_rules or not found.misses_level or gain > _LEAST_GAIN
