"""The master problem under the cuts found so far. Its optimum is a lower bound on the level's."""

import time

import highspy
import numpy as np
from scipy.sparse import block_array, csc_array, csr_array, eye_array

from scn_deap.formulation.program import Program
from scn_deap.model.arrays import Floats
from scn_deap.model.proof import CLOSED_GAP
from scn_deap.solving import highs
from scn_deap.solving.master import Master

_OPTIONS: highs.Options = {
    **highs.QUICK,
    "presolve": "off",
    "mip_rel_gap": 2e-3,
    "mip_pscost_minreliable": 0,
}


class MasterProgram:
    """Its columns are the choices, the level, the cost of the flows, and the master's events.

    Money is counted in `unit`, which is about the cost of a plan.
    """

    def __init__(self, master: Master, cuts: Floats, unit: float) -> None:
        self._count, self._unit, events = (
            len(master.columns),
            (unit or 1.0) / 1e3,
            len(master.spare),
        )
        rows = block_array(
            [[master.rules, None], [master.events, -eye_array(events)]], format="csc"
        )
        gap = csc_array((rows.shape[0], 2))
        matrix = block_array([[rows[:, : self._count], gap, rows[:, self._count :]]], format="csc")
        prices = np.concatenate([master.prices, [0.0, self._unit], master.event_prices])
        program = Program(
            np.minimum(prices / self._unit, 1e7),
            np.append(master.low, np.zeros(2 + events)),
            np.append(master.high, np.full(2 + events, np.inf)),
            np.append(master.row_low, np.full(events, -np.inf)),
            np.append(master.row_high, master.spare),
            matrix.indptr[:-1],
            matrix.indices,
            matrix.data,
            np.zeros(len(prices), np.int32),
        )
        self._highs = highs.load(program, _OPTIONS)
        self.work = 0.0
        self.add(cuts)

    def add(self, cuts: Floats) -> None:
        """Each is scaled down to its largest coefficient, if that is one of a penalty."""
        rows = np.column_stack([-cuts[:, :-1] / self._unit, np.ones(len(cuts))])
        scale = np.maximum(np.abs(rows).max(axis=1, initial=0.0) / 1e3, 1.0)
        rows, low = rows / scale[:, None], cuts[:, -1] / self._unit / scale
        is_tiny = np.abs(rows) <= 1e-8
        low, rows = low - (np.abs(rows) * is_tiny)[:, :-1].sum(axis=1), csr_array(rows * ~is_tiny)
        added = (
            len(low),
            low,
            np.full(len(low), np.inf),
            rows.nnz,
            rows.indptr[:-1],
            rows.indices,
            rows.data,
        )
        highs.checked(self._highs.addRows(*added), "add a cut")

    def solve(self, level: float, deadline: float, nodes: int = 0) -> tuple[float, Floats | None]:
        """A bound, and the best choices. They may be fractions, unless it has `nodes` to branch."""
        solver, places = self._highs, np.arange(self._count, dtype=np.int32)
        if (left := deadline - time.time()) <= 0:
            return 0.0, None
        highs.checked(solver.changeColBounds(self._count, level, level), "change the level")
        whole = np.full(self._count, nodes > 0, np.uint8)
        highs.checked(
            solver.changeColsIntegrality(self._count, places, whole), "make choices whole"
        )
        limits = {"time_limit": left + solver.getRunTime() * (not nodes), "mip_max_nodes": nodes}
        for name, value in limits.items():
            highs.checked(solver.setOptionValue(name, value), f"set {name}")
        status, info = highs.run(solver), solver.getInfo()
        pivots = max(info.simplex_iteration_count, 0) + 30 * max(info.mip_node_count, 0) * bool(
            nodes
        )
        self.work += 5e-4 + (pivots + 20) * (1e-5 + 2e-9 * solver.getNumNz())
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        choices = np.array(solver.getSolution().col_value[: self._count]) if found else None
        if status == highspy.HighsModelStatus.kOptimal or (nodes and found):
            bound = info.mip_dual_bound if nodes else info.objective_function_value
            return max(bound * (1 - CLOSED_GAP / 10), 0.0) * self._unit, choices
        return 0.0, None
