"""The linear program that is left when the design is given, and what it proves of other designs.

It is the subproblem of Benders's decomposition, as in Geoffrion and Graves (1974), "Multicommodity
distribution system design by Benders decomposition". It is cut from the formulation's matrix, and
knows none of its rules. Sources may be split, and lanes' decisions may be fractions.
"""

import time
from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import csc_array, csr_array, hstack

from scn_deap.formulation.formulation import Formulation
from scn_deap.formulation.program import Program
from scn_deap.model.arrays import Floats, Ints
from scn_deap.solving import highs, scaling
from scn_deap.solving.master import Master
from scn_deap.solving.rounding import LP_TOLERANCE

_PENALTY = 1e3
"""Each unit by which a row is missed costs so many times the mean cost of a unit of flow."""
_RULES_FIRST = 10.0
"""And so many times more in a rule than in the level, since only a plan that is short is a plan."""
_OPTIONS: highs.Options = {
    "primal_feasibility_tolerance": LP_TOLERANCE,
    "simplex_dual_edge_weight_strategy": 1,  # Devex, whose weights are quick to set up again
}


class Solution(NamedTuple):
    """`cost` leaves out what the design alone costs, and includes the penalties.

    For any design and level, that cost is at least `cut @ [*choices, level, 1]`.
    """

    cost: float
    values: Floats
    misses_level: bool
    misses_rules: bool
    reduced_cost: Floats
    cut: Floats


class Subprogram:
    """Each solve starts from the one before. `work` counts their effort, in about seconds."""

    def __init__(self, formulation: Formulation) -> None:
        self.formulation, program = formulation, formulation.program
        matrix = program.matrix().tocsr()
        self.master = master = Master(formulation, matrix)
        self._columns = np.setdiff1d(
            np.arange(len(program.cost)), np.append(master.columns, master.following)
        )
        rows = np.setdiff1d(
            np.arange(matrix.shape[0]), np.append(master.rows, master.following_rows)
        )
        flows, links = matrix[rows][:, self._columns], matrix[rows][:, master.columns]
        low, high = program.row_low[rows], program.row_high[rows]
        self._low, self._high = (it[self._columns] for it in program[1:3])
        least, most = (  # of each row, over all designs, where nothing flows that need not
            links.maximum(0) @ one + links.minimum(0) @ other + flows @ self._low
            for one, other in ((master.low, master.high), (master.high, master.low))
        )

        # A row that only caps one column by the design becomes that column's bound.
        first, factor = flows.indptr[:-1], np.append(flows.data, 0.0)[flows.indptr[:-1]]
        caps = (np.diff(flows.indptr) == 1) & np.isinf(low) & (factor > 0) & (most <= high)
        self._capped, self._cap = flows.indices[first[caps]], high[caps] / factor[caps]
        self._cap_links = csr_array(links[caps] / factor[caps, None])
        self._links, self._row_low, self._row_high = links[~caps], low[~caps], high[~caps]

        short, over = (least < low)[~caps], (most > high)[~caps]
        short[-1] = True
        missed = np.append(np.flatnonzero(over), np.flatnonzero(short))
        sign = np.repeat([-1.0, 1.0], [over.sum(), short.sum()])
        slack = csc_array((sign, (missed, np.arange(len(sign)))), (len(short), len(sign)))
        size, volume = scaling.estimate(formulation, 1.0)
        self.size = size
        """A low estimate of the cost of the highest level."""
        self._unit, self.penalty = scaling.cost_unit(size, volume), _PENALTY * (size or 1) / volume
        cost = np.minimum(program.cost[self._columns], 10 * self.penalty)
        is_rule = np.arange(len(sign)) < len(sign) - 1
        whole = hstack([flows[~caps], slack], format="csc")
        self._loaded = Program(
            np.append(cost, self.penalty * np.where(is_rule, _RULES_FIRST, 1.0)) / self._unit,
            np.append(self._low, np.zeros(len(sign))),
            np.append(self._high, np.full(len(sign), np.inf)),
            self._row_low.copy(),
            self._row_high.copy(),
            whole.indptr[:-1],
            whole.indices,
            whole.data,
            np.zeros(whole.shape[1], np.int32),
        )
        self._highs = highs.load(self._loaded, _OPTIONS)
        self.work = 0.0

    def solve(
        self, choices: Floats, level: float, deadline: float, barred: Ints | None = None
    ) -> Solution | None:
        """None if time runs out or HiGHS gives up. With `barred` columns, the cut is void."""
        if (left := deadline - time.time()) <= 0:
            return None
        formulation, solver, count = self.formulation, self._highs, len(self._columns)
        cap, high = self._cap - self._cap_links @ choices, self._high.copy()
        np.minimum.at(high, self._capped, cap)
        if barred is not None:
            high[np.searchsorted(self._columns, barred)] = 0.0
        shift = self._links @ choices
        row_low = self._row_low - shift
        row_low[-1] = formulation.needed(level)
        self._change(np.maximum(high, self._low), row_low, self._row_high - shift)
        highs.checked(
            solver.setOptionValue("time_limit", solver.getRunTime() + left), "set a limit"
        )
        status, info = highs.run(solver), solver.getInfo()
        self.work += (
            3e-4 + 4e-7 * count + info.simplex_iteration_count * (1e-5 + 5e-9 * len(row_low))
        )
        if status != highspy.HighsModelStatus.kOptimal:
            return None
        found, cost = solver.getSolution(), info.objective_function_value * self._unit
        values, prices, reduced = (
            np.array(it) for it in (found.col_value, found.row_dual, found.col_dual)
        )

        tight = np.flatnonzero((cap <= high[self._capped]) & (reduced[self._capped] < 0))
        tight = tight[np.unique(self._capped[tight], return_index=True)[1]]
        cap_prices = np.zeros(len(cap))
        cap_prices[tight] = reduced[self._capped[tight]]
        slopes = -self._unit * (prices @ self._links + cap_prices @ self._cap_links)
        span = formulation.model.demand.total / formulation.model.unit
        per_level, asked = (
            self._unit * prices[-1] * span,
            (row_low[-1] - formulation.needed(0.0)) / span,
        )
        cut = np.append(slopes, [per_level, cost - (slopes * choices).sum() - per_level * asked])

        full, rates = np.zeros((2, len(formulation.program.cost)))
        full[self._columns], full[self.master.columns] = values[:count], choices
        rates[self._columns] = reduced[:count] * self._unit
        missed = values[count:] > 100 * LP_TOLERANCE
        return Solution(cost, full, bool(missed[-1]), bool(missed[:-1].any()), rates, cut)

    def reprice(self, columns: Ints, factor: Floats) -> None:
        """Multiply the formulation's costs of some columns. Until that is undone, cuts are void."""
        at = np.searchsorted(self._columns, columns).astype(np.int32)
        cost = np.minimum(self._loaded.cost[at] * factor, 10 * self.penalty / self._unit)
        highs.checked(self._highs.changeColsCost(len(at), at, cost), "change a cost")

    def _change(self, high: Floats, row_low: Floats, row_high: Floats) -> None:
        loaded, solver = self._loaded, self._highs
        at = np.flatnonzero(high != loaded.column_high[: len(high)]).astype(np.int32)
        highs.checked(
            solver.changeColsBounds(len(at), at, self._low[at], high[at]), "change a bound"
        )
        for row in np.flatnonzero((row_low != loaded.row_low) | (row_high != loaded.row_high)):
            highs.checked(solver.changeRowBounds(row, row_low[row], row_high[row]), "change a row")
        loaded.column_high[at], loaded.row_low[:], loaded.row_high[:] = high[at], row_low, row_high
