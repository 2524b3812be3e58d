"""Lower bounds for a band's levels, and the designs that they suggest, from the master problem."""

import time

import numpy as np

from scn_deap.local_search.record import Record
from scn_deap.model.arrays import Floats, Ints
from scn_deap.solving.benders import Subprogram
from scn_deap.solving.bounding import MasterProgram

_CLOSE = 4e-3
"""The relaxation of a level is solved to within this share."""
_MOST_CUTS = 100
_NODES = 40


class Relaxation:
    def __init__(self, program: Subprogram, record: Record, deadline: float) -> None:
        self._program, self._record, self._deadline = program, record, deadline
        self._master, self._core = program.master, program.master.high

    def tighten(self, at: int, work: float, deadline: float) -> Floats | None:
        """Find cuts until the LP relaxation of a level is solved, or the work is up to `work`.

        Each is taken between the master's optimum and an inner point, which keeps the steps short:
        the in-out method of Ben-Ameur and Neto (2007), as in Fischetti, Ljubić and Sinnl (2016).
        Gives the choices of the last optimum.
        """
        program, master, record = self._program, self._master, self._record
        share, cuts, least, point = record.levels["share"][at], self._load(), np.inf, self._core
        choices = None
        for _ in range(_MOST_CUTS):
            if (solution := program.solve(point, share, self._deadline)) is None:
                break
            record.add_cut(solution.cut)
            cuts.add(solution.cut[None])
            if not master.excess(master.activity(point[None])).any():
                least = min(least, solution.cost + master.cost(point[None])[0])
            bound, choices = self._solve(cuts, at)
            if choices is None or least <= bound * (1 + _CLOSE):
                break
            self._core = (self._core + choices) / 2
            point = np.clip(0.6 * self._core + 0.4 * choices + 1e-4, master.low, master.high)
            if program.work >= work or time.time() >= deadline:
                break
        return choices

    def prove_all(self) -> None:
        cuts = self._load()
        for at in range(len(self._record.levels)):
            self._solve(cuts, at)

    def best_design(self, at: int) -> Ints | None:
        """The one that the cuts favour most."""
        choices = self._solve(self._load(), at, _NODES)[1]
        return None if choices is None else self._master.design(choices)

    def _load(self) -> MasterProgram:
        return MasterProgram(self._master, self._record.cuts, self._program.size)

    def _solve(self, cuts: MasterProgram, at: int, nodes: int = 0) -> tuple[float, Floats | None]:
        before = cuts.work
        bound, choices = cuts.solve(self._record.levels["share"][at], self._deadline, nodes)
        self._program.work += cuts.work - before
        self._record.prove(at, bound)
        return bound, choices
