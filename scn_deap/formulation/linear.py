"""Arrays of linear expressions, so that a rule can be written as its formula."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from scn_deap.model.arrays import Floats, Ints, totals


class Constraint(NamedTuple):
    """`low <= expression <= high`, entry by entry."""

    expression: "Linear"
    low: ArrayLike
    high: ArrayLike


@dataclass(frozen=True, eq=False)
class Linear:
    """Indexes, broadcasts and compares as a NumPy array does.

    Term `i` adds `factor[i]` times column `column[i]` to the entry with the flat index `place[i]`.
    """

    shape: tuple[int, ...]
    place: Ints
    column: Ints
    factor: Floats

    __array_ufunc__ = None  # so that an array on the left leaves the operation to this class

    @classmethod
    def of(cls, columns: Ints) -> "Linear":
        """Each entry is the column with that number, or zero where the number is negative."""
        place = np.flatnonzero(columns >= 0)
        return cls(columns.shape, place, columns.ravel()[place], np.ones(len(place)))

    @classmethod
    def zeros(cls, *shape: int) -> "Linear":
        return cls(shape, np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def at(self, values: Floats) -> Floats:
        """Its entries, where the columns have these values."""
        return totals(self.place, self.factor * values[self.column], self.size).reshape(self.shape)

    def reshape(self, *shape: int) -> "Linear":
        assert math.prod(shape) == self.size
        return Linear(shape, self.place, self.column, self.factor)

    def sum(self, axis: int | None = None) -> "Linear":
        """Of all entries, or along the last axis."""
        assert axis in (None, -1)
        shape, length = ((), self.size) if axis is None else (self.shape[:-1], self.shape[-1])
        return Linear(shape, self.place // max(length, 1), self.column, self.factor)

    def by(self, group: Ints, *shape: int) -> "Linear":
        """The last axis summed into groups, given as flat indexes in `shape`."""
        outer, inner = np.divmod(self.place, max(self.shape[-1], 1))
        place = outer * math.prod(shape) + group[inner]
        return Linear((*self.shape[:-1], *shape), place, self.column, self.factor)

    def __getitem__(self, key: Any) -> "Linear":
        return self._gathered(np.asarray(np.arange(self.size).reshape(self.shape)[key]))

    def __mul__(self, scale: ArrayLike) -> "Linear":
        wide = self.broadcast(np.shape(scale))
        each = flat(scale, wide.shape)[wide.place] if np.ndim(scale) else np.asarray(scale, float)
        factor = wide.factor * each
        if factor.all():
            return Linear(wide.shape, wide.place, wide.column, factor)
        kept = np.flatnonzero(factor)
        return Linear(wide.shape, wide.place[kept], wide.column[kept], factor[kept])

    def __rmul__(self, scale: ArrayLike) -> "Linear":
        return self * scale

    def __add__(self, other: "Linear") -> "Linear":
        one, two = self.broadcast(other.shape), other.broadcast(self.shape)
        place, column = np.append(one.place, two.place), np.append(one.column, two.column)
        return Linear(one.shape, place, column, np.append(one.factor, two.factor))

    def __neg__(self) -> "Linear":
        return self * -1.0

    def __sub__(self, other: "Linear") -> "Linear":
        return self + -other

    def __le__(self, other: "Linear | ArrayLike") -> Constraint:
        if isinstance(other, Linear):
            return self - other <= 0.0
        return Constraint(self, -math.inf, other)

    def __ge__(self, other: "Linear | ArrayLike") -> Constraint:
        if isinstance(other, Linear):
            return self - other >= 0.0
        return Constraint(self, other, math.inf)

    def equals(self, other: "Linear | ArrayLike") -> Constraint:
        if isinstance(other, Linear):
            return (self - other).equals(0.0)
        return Constraint(self, other, other)

    def broadcast(self, shape: tuple[int, ...]) -> "Linear":
        if shape == self.shape or (shape := np.broadcast_shapes(shape, self.shape)) == self.shape:
            return self
        return self._gathered(np.broadcast_to(np.arange(self.size).reshape(self.shape), shape))

    def _gathered(self, entries: Ints) -> "Linear":
        order, first, count = self._by_place
        wanted = entries.ravel()
        each = count[wanted]
        place = np.repeat(np.arange(len(wanted)), each)
        terms = order[(first[wanted] - each.cumsum() + each)[place] + np.arange(len(place))]
        return Linear(entries.shape, place, self.column[terms], self.factor[terms])

    @cached_property
    def _by_place(self) -> tuple[Ints, Ints, Ints]:
        count = np.bincount(self.place, minlength=self.size)
        return np.argsort(self.place, kind="stable"), count.cumsum() - count, count


def flat(values: ArrayLike, shape: tuple[int, ...]) -> Any:
    """Values that are broadcast to a shape, in the order of its flat indexes."""
    values = np.asarray(values)
    return (values if values.shape == shape else np.full(shape, values)).ravel()
