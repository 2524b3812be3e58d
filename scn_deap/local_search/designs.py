"""Best-first search among designs. Each linear program that is solved bounds all the others."""

import numpy as np

from scn_deap.local_search.neighbours import bounds_of, neighbours
from scn_deap.local_search.record import Record, Stage
from scn_deap.model.arrays import Floats, Ints
from scn_deap.solving.benders import Solution, Subprogram

_AJAR = 1e-4
"""Closed sites are priced as this far open, so that a cut tells what opening one would save.

Magnanti and Wong (1981), "Accelerating Benders decomposition".
"""
_CANDIDATES = 60
"""So many neighbours of a design are kept."""
_MOST_STEPS = 20


class DesignSearch:
    """At one level. The candidates are the designs on record, and the neighbours of good ones."""

    def __init__(
        self,
        program: Subprogram,
        record: Record,
        at: int,
        deadline: float,
        rng: np.random.Generator,
    ) -> None:
        self._program, self._master, self._record = program, program.master, record
        self._at, self._deadline, self._rng = at, deadline, rng
        model = program.formulation.model
        self._penalty = program.penalty * model.demand.total / model.unit
        self._designs, self._bounds = record.designs[:0], np.zeros(0)
        self._choices = self._master.choices(self._designs)

    def choices(self, design: Ints) -> Floats:
        return self._master.allowed(design)

    def price(self, design: Ints) -> int:
        """Solve its linear program unless that was done, and give its place on record."""
        record, at, master = self._record, self._at, self._master
        place = record.place_of(design)
        if record.trials["stage"][place, at] == Stage.NEW:
            choices, shares = self.choices(design), record.levels["share"]
            solution = self.solve(np.maximum(choices, _AJAR * master.high))
            cut = np.zeros(len(choices) + 2) if solution is None else solution.cut
            own = bounds_of(master, np.zeros((0, len(choices) + 1)), choices[None], self._penalty)
            line = own + (cut[:-2] * choices).sum() + cut[-2] * shares + cut[-1]
            record.trials["bound"][place] = np.maximum(record.trials["bound"][place], line)
            record.trials["stage"][place, at] = Stage.PRICED
        return place

    def solve(self, choices: Floats) -> Solution | None:
        record, share = self._record, self._record.levels["share"][self._at]
        if (solution := self._program.solve(choices, share, self._deadline)) is not None:
            record.add_cut(solution.cut)
            newest = bounds_of(
                self._master, record.cuts_at(self._at)[-1:], self._choices, self._penalty
            )
            self._bounds = np.maximum(self._bounds, newest)
        return solution

    def bound(self, place: int) -> float:
        return float(self._record.trials["bound"][place, self._at])

    def recall(self, limit: float) -> None:
        """Take up the designs on record that may cost less than `limit` at this level."""
        trials = self._record.trials[:, self._at]
        waiting = np.flatnonzero((trials["stage"] == Stage.NEW) & (trials["bound"] < limit))
        waiting = waiting[np.argsort(trials["bound"][waiting], kind="stable")[: 4 * _CANDIDATES]]
        designs = self._record.designs[waiting]
        cuts, choices = self._record.cuts_at(self._at), self._master.choices(designs)
        bounds = np.maximum(
            bounds_of(self._master, cuts, choices, self._penalty), trials["bound"][waiting]
        )
        trials["bound"][waiting] = bounds
        self._program.work += 3e-4 + 1e-9 * choices.size * len(cuts)
        self._add(designs, bounds, limit)

    def expand(self, design: Ints, limit: float) -> None:
        """Take up its neighbours that may cost less than `limit`."""
        self._add(*self._neighbours(design, self._record.cuts_at(self._at), _CANDIDATES), limit)

    def next_below(self, limit: float) -> int | None:
        """Price the candidate with the lowest bound, if that is below `limit`."""
        while len(self._bounds) and self._bounds[best := self._bounds.argmin()] < limit:
            self._bounds[best] = np.inf
            design = self._designs[best]
            if not self._record.knows(design) or self.bound(self._record.place_of(design)) < limit:
                return self.price(design)
        return None

    def descend(self, design: Ints) -> tuple[Ints, float]:
        """Go to the neighbour with the lowest bound, again and again. No program is solved."""
        cuts = self._record.cuts_at(self._at)
        bound = bounds_of(self._master, cuts, self.choices(design)[None], self._penalty)[0]
        for _ in range(_MOST_STEPS):
            designs, bounds = self._neighbours(design, cuts, 1)
            if not len(bounds) or bounds[0] >= bound * (1 - 1e-9):
                break
            design, bound = designs[0], bounds[0]
        return design, float(bound)

    def _neighbours(self, design: Ints, cuts: Floats, count: int) -> tuple[Ints, Floats]:
        self._program.work += 1e-3 + len(self._master.columns) * (1.5e-5 + 2e-8 * len(cuts))
        return neighbours(self._master, design, cuts, self._penalty, count, self._rng)

    def _add(self, designs: Ints, bounds: Floats, limit: float) -> None:
        designs, bounds = np.append(self._designs, designs, axis=0), np.append(self._bounds, bounds)
        kept = np.argsort(bounds, kind="stable")[
            : min(np.count_nonzero(bounds < limit), 4 * _CANDIDATES)
        ]
        self._designs, self._bounds = designs[kept], bounds[kept]
        self._choices = self._master.choices(self._designs)
