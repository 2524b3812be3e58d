"""Builds a sparse linear program from blocks of columns and rows."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array

from scn_deap.exact.highs import Program
from scn_deap.exact.parameters import SCALES
from scn_deap.model.arrays import Floats, Ints, totals
from scn_deap.model.plan import Plan

Term = tuple[ArrayLike, ArrayLike, ArrayLike]
"""Rows (counted within their block), columns and coefficients, broadcast against each other."""


class Builder:
    def __init__(self) -> None:
        self.column_count = self.row_count = 0
        self._columns: list[list[Floats]] = []
        self._costs: list[Floats] = []
        self._values: list[Callable[[Plan], ArrayLike]] = []
        self._rows: list[list[Floats]] = []
        self._terms: list[tuple[Floats, ...]] = []

    def columns(
        self,
        high: ArrayLike,
        low: ArrayLike = 0.0,
        *,
        value: Callable[[Plan], ArrayLike],
        cost: ArrayLike = 0.0,
        integer: bool = False,
    ) -> Ints:
        """Add one column for each upper bound, and return their numbers.

        `value` tells what they hold for a given plan.
        """
        count = np.size(high)
        self._columns.append([np.full(count, part, float) for part in (low, high, integer)])
        self._costs.append(np.full(count, cost, float))
        self._values.append(value)
        self.column_count += count
        return np.arange(self.column_count - count, self.column_count)

    def rows(
        self, count: int, *terms: Term, low: ArrayLike = -math.inf, high: ArrayLike = math.inf
    ) -> None:
        """Add rows that hold `low <= sum of terms <= high`."""
        for rows, columns, entries in terms:
            self._terms.append(np.broadcast_arrays(np.add(rows, self.row_count), columns, entries))
        self._rows.append([np.full(count, part, float) for part in (low, high)])
        self.row_count += count

    def pairs(self, left: Ints, factor: ArrayLike, right: Ints) -> None:
        """Add a row `left <= factor * right` for each pair of columns."""
        each = np.arange(len(left))
        self.rows(len(left), (each, left, 1), (each, right, np.negative(factor)), high=0)

    def cost(self) -> Floats:
        return np.concatenate(self._costs)

    def values(self, plan: Plan) -> Floats:
        return np.concatenate([np.asarray(value(plan), np.float64) for value in self._values])

    def program(self, cost: Floats) -> Program:
        """A coefficient that HiGHS would drop is left out, and its row widened instead."""
        low, high, integer = (np.concatenate(part) for part in zip(*self._columns, strict=True))
        row_low, row_high = (np.concatenate(part) for part in zip(*self._rows, strict=True))
        rows, columns, entries = (np.concatenate(part) for part in zip(*self._terms, strict=True))
        tiny = np.flatnonzero((np.abs(entries) <= SCALES.least_entry) & (entries != 0))
        if len(tiny):
            ends = entries[tiny] * np.array([low, high])[:, columns[tiny]]
            row_low -= totals(rows[tiny].astype(np.int64), ends.max(axis=0), self.row_count)
            row_high -= totals(rows[tiny].astype(np.int64), ends.min(axis=0), self.row_count)
            entries[tiny] = 0.0
        matrix = csc_array((entries, (rows, columns)), shape=(self.row_count, self.column_count))
        matrix.eliminate_zeros()
        sparse = matrix.indptr[:-1], matrix.indices, matrix.data
        return Program(cost, low, high, row_low, row_high, *sparse, integer.astype(np.int32))
