"""Collects columns and rows into a sparse program."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array

from scn_deap.formulation.linear import Constraint, Linear, flat
from scn_deap.formulation.program import Program
from scn_deap.model.arrays import Flags, Floats, Ints, totals
from scn_deap.model.plan import Plan

LEAST_ENTRY = 1e-9
"""HiGHS drops a coefficient that is no larger."""

Value = Callable[[Plan], ArrayLike]
"""What some variables hold where a plan is taken as a solution."""


class Builder:
    def __init__(self) -> None:
        self.column_count = self.row_count = 0
        self._columns: list[tuple[Floats, Floats, Flags]] = []
        self._values: list[tuple[Ints, Value]] = []
        self._rows: list[tuple[Floats, Floats]] = []
        self._terms: list[tuple[Ints, Ints, Floats]] = []

    def variables(
        self,
        high: ArrayLike,
        low: ArrayLike = 0.0,
        *,
        value: Value,
        integer: bool = False,
        lasting: Flags | None = None,
    ) -> Linear:
        """One for each upper bound. None is negative, and one that must be zero gets no column.

        Of variables by period, the `lasting` ones have one column for all periods.
        """
        most = np.array(high, np.float64)
        least = np.full(most.shape, low, np.float64)
        if lasting is not None:
            most[0, lasting], least[0, lasting] = most.min(0)[lasting], least.max(0)[lasting]
            most[1:, lasting] = least[1:, lasting] = 0.0
        exists = (most > 0) | (least > 0)
        number = np.where(exists, exists.cumsum().reshape(most.shape) + self.column_count - 1, -1)
        if lasting is not None:
            number[:, lasting] = number[0, lasting]
        self._columns.append((least[exists], most[exists], np.full(exists.sum(), integer)))
        self._values.append((number, value))
        self.column_count += int(exists.sum())
        return Linear.of(number)

    def require(self, constraint: Constraint, where: ArrayLike = True) -> None:
        """Add a row for each entry `where` it is wanted, unless it holds whatever happens."""
        expression, shape = constraint.expression, constraint.expression.shape
        low, high = (flat(bound, shape).astype(np.float64) for bound in constraint[1:])
        wanted = (low > 0) | (high < 0)
        wanted[expression.place] = True
        wanted &= flat(where, shape) & (np.isfinite(low) | np.isfinite(high))
        terms = wanted[expression.place]
        row = (wanted.cumsum() + self.row_count - 1)[expression.place[terms]]
        self._terms.append((row, expression.column[terms], expression.factor[terms]))
        self._rows.append((low[wanted], high[wanted]))
        self.row_count += int(wanted.sum())

    def coefficients(self, expression: Linear) -> Floats:
        """Each column's factor in the sum of all entries."""
        return totals(expression.column, expression.factor, self.column_count)

    def values(self, plan: Plan) -> Floats:
        values = np.zeros(self.column_count + 1)  # the last is for those without a column
        for number, value in self._values:
            values[number] = value(plan)
        return values[:-1]

    def program(self, cost: Floats) -> Program:
        """A coefficient that HiGHS would drop is left out, and its row widened instead."""
        low, high, integer = (np.concatenate(part) for part in zip(*self._columns, strict=True))
        row_low, row_high = (np.concatenate(part) for part in zip(*self._rows, strict=True))
        rows, columns, entries = (np.concatenate(part) for part in zip(*self._terms, strict=True))
        matrix = csc_array((entries, (rows, columns)), shape=(self.row_count, self.column_count))
        if len(tiny := np.flatnonzero(np.abs(matrix.data) <= LEAST_ENTRY)):
            column = np.searchsorted(matrix.indptr, tiny, side="right") - 1
            ends = matrix.data[tiny] * np.array([low, high])[:, column]
            row_low -= totals(matrix.indices[tiny], ends.max(axis=0), self.row_count)
            row_high -= totals(matrix.indices[tiny], ends.min(axis=0), self.row_count)
            matrix.data[tiny] = 0.0
            matrix.eliminate_zeros()
        sparse = matrix.indptr[:-1], matrix.indices, matrix.data
        return Program(cost, low, high, row_low, row_high, *sparse, integer.astype(np.int32))
