"""The general search in one band of levels, for one generation."""

import math
import random
import time
from collections.abc import Sequence

import numpy as np

from scn_deap.formulation.formulation import Formulation
from scn_deap.islands.method import Memory
from scn_deap.local_search.designs import DesignSearch
from scn_deap.local_search.planning import Planner
from scn_deap.local_search.record import LEAST_GAIN, Record, Stage
from scn_deap.local_search.relaxing import Relaxation
from scn_deap.model.arrays import Floats, Ints
from scn_deap.model.design import CLOSED
from scn_deap.model.plan import Plan
from scn_deap.solving.benders import Subprogram

_WORK, _WORK_A_COLUMN = 1.5, 1.5e-4
"""What a generation may spend on a band, in about seconds."""
_DESIGNS_SHARE = 0.7
"""Of that, what the search among designs may take. HiGHS gets the rest."""
_LEVELS_A_RELAXATION = 8
_FAR, _ROUNDINGS = 0.05, (0.5, 0.25, 0.1, 0.01)
"""Above this gap, the sites that the relaxation opens further than each of these are tried."""


class GeneralBand:
    def __init__(
        self,
        formulation: Formulation,
        shares: Floats,
        memory: Memory,
        deadline: float,
        parents: Sequence[Plan],
    ) -> None:
        self._network, self._demand = formulation.model.network, formulation.model.demand
        self._program = program = Subprogram(formulation)
        self._master, self._deadline, self._parents = program.master, deadline, parents
        self._record = record = Record(
            self._network, self._demand, shares, len(program.master.columns), memory
        )
        self._planner, self._relaxation = (
            Planner(program, record, deadline),
            Relaxation(program, record, deadline),
        )
        self._rng = np.random.default_rng(random.getrandbits(64))
        budget = _WORK + _WORK_A_COLUMN * len(formulation.program.cost)
        self._budget, self._is_begun = (
            budget * min(1.0, 0.3 + len(shares) / 30),
            bool(record.generation),
        )
        self.beside: Memory = {}
        """That of another search, to be kept with its own."""
        for plan in parents:
            record.offer(plan)
            record.place_of(self._allowed(plan.options(self._network)))

    @property
    def late(self) -> bool:
        return time.time() >= self._deadline

    def memory(self) -> Memory:
        return self._record.memory() | self.beside

    def improve(self, loads: Floats, service: float) -> Plan:
        """The plan of the design that the cuts lead to, or else the best of its level."""
        record = self._record
        at = int(np.abs(record.levels["share"] - service / self._demand.total).argmin())
        self._begin()
        return (
            self._follow(at, self._design_for(loads))
            or record.plans[at]
            or self.plain_plan(loads, at)
        )

    def plain_plan(self, loads: Floats, at: int) -> Plan:
        """Through these sites, or else through all."""
        record = self._record
        for open_sites in (loads, np.ones_like(loads)):
            self._planner.dive(at, record.place_of(self._design_for(open_sites)))
            if not record.levels["short"][at]:
                break
        if record.plans[at] is None and not (record.levels["tries"][at] or self.late):
            self._planner.solve_whole(at)
        return record.plans[at] or Plan.empty(self._network)

    def new_best_plans(self) -> list[Plan]:
        record, program, count = self._record, self._program, len(self._record.levels)
        self._begin()
        if (gaps := record.gaps()).any():
            self._relax(int(gaps.argmax()), self._budget / 3, self._deadline)
        begun, budget, gaps = program.work, _DESIGNS_SHARE * self._budget, record.gaps()
        shares = (1 / count + gaps / (gaps.sum() or 1.0)) / 2
        for at in range(count):
            if record.is_open(at) and not self.late:
                self._explore(at, budget * shares[at])
        self._relaxation.prove_all()
        end = max(begun + budget, program.work) + self._budget - budget - record.debt
        while program.work < end and not self.late and self._planner.polish():
            pass
        record.debt = min(max(program.work - end, 0.0), self._budget)
        return record.new_plans()

    def _begin(self) -> None:
        """A first plan for all levels, and at some of them the relaxation and its best design."""
        if self._is_begun:
            return
        self._is_begun, count, now = True, len(self._record.levels), time.time()
        self._planner.dive(count - 1, self._record.place_of(self._master.design(self._master.high)))
        self._planner.prove_while_quick(self._program.work + self._budget / 3)
        if not any(map(self._record.is_open, range(count))):
            return
        parts = math.ceil(count / _LEVELS_A_RELAXATION - 0.5) or 1
        for done in range(parts):
            at = int(count * (1 - (done + 0.5) / parts))
            deadline = now + (self._deadline - now) * (2 + done) / (4 + 2 * parts)
            self._relax(at, self._budget / (3 if done else 1), deadline)

    def _relax(self, at: int, work: float, deadline: float) -> None:
        """Solve a level's relaxation, and try the design that the cuts then favour.

        Cuts know little of which designs are too small. So where the level stays far above its
        bound, the relaxation is also rounded up, which leaves capacity to spare.
        """
        record, relaxation = self._record, self._relaxation
        choices = relaxation.tighten(at, self._program.work + work, deadline)
        if (design := relaxation.best_design(at)) is not None:
            self._follow(at, design)
        for least in _ROUNDINGS:
            if record.limit(at) > record.levels["bound"][at] * (1 + _FAR) and choices is not None:
                self._try(at, self._master.rounded_up(choices, least))

    def _follow(self, at: int, design: Ints) -> Plan | None:
        """Go down the cuts from a design, and on to a plan while that may beat the level's best."""
        record, search = self._record, self._search(at)
        if record.is_proven(at):
            return None
        design, bound = search.descend(design)
        return self._try(at, design) if bound < record.limit(at) else None

    def _try(self, at: int, design: Ints) -> Plan | None:
        record, search = self._record, self._search(at)
        place = search.price(design)
        is_new = record.trials["stage"][place, at] < Stage.DIVED
        is_worth_it = is_new and search.bound(place) < record.limit(at)
        return self._planner.dive(at, place) if is_worth_it else None

    def _explore(self, at: int, work: float) -> None:
        """Best first: price the neighbours of the design of lowest bound, then dive for it."""
        record, search, program = self._record, self._search(at), self._program
        search.recall(record.limit(at))
        end, has_priced = program.work + work, False
        expanded: set[int | None] = {None}
        while not self.late:
            best, lowest = record.best_waiting(at), record.best_priced(at)
            if program.work < end - work / 4 or not has_priced:
                if centres := [one for one in (best, lowest) if one not in expanded]:
                    search.expand(record.designs[centres[0]], record.limit(at))
                    expanded.add(centres[0])
                    continue
                has_priced = True
                limit = record.limit(at) if best is None else search.bound(best) * (1 - LEAST_GAIN)
                if search.next_below(limit) is not None:
                    continue
            if best is not None:
                self._planner.dive(at, best)
            if best is None or program.work >= end:
                break

    def _search(self, at: int) -> DesignSearch:
        return DesignSearch(self._program, self._record, at, self._deadline, self._rng)

    def _design_for(self, loads: Floats) -> Ints:
        """Each open site has some parent's timetable, or else its largest option throughout."""
        network, design = self._network, self._master.design(self._master.high)
        for at in self._rng.permutation(len(self._parents)):
            parent = self._parents[at]
            design = np.where(parent.open_sites(network), parent.options(network), design)
        return self._allowed(np.where(loads > 0, design, CLOSED))

    def _allowed(self, design: Ints) -> Ints:
        return self._master.design(self._master.allowed(design))
