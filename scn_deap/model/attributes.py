"""Optional arrays of the model. Each says what it has entries for, and what a blank stands for."""

from collections.abc import Iterator, Mapping
from dataclasses import field, fields, is_dataclass
from typing import Any, NamedTuple

import numpy as np

from scn_deap.model.arrays import Floats


class Attribute(NamedTuple):
    name: str
    axes: tuple[str, ...]
    blank: float

    def is_blank(self, values: Floats) -> bool:
        return bool(np.all(np.isnan(values) if np.isnan(self.blank) else values == self.blank))


def by(*axes: str, blank: float = 0.0) -> Any:
    """A field with an entry for each site, retailer, lane, product or vehicle, or for pairs."""
    return field(default=None, metadata={"axes": axes, "blank": blank})


def attributes(holder: Any) -> Iterator[Attribute]:
    """The fields of a dataclass that were declared with `by`."""
    return (Attribute(it.name, **it.metadata) for it in fields(holder) if it.metadata)


def fill_blanks(holder: Any, counts: Mapping[str, int]) -> None:
    """Fill in the attributes that are absent, or all blank and made for other counts.

    These arrays are read-only, and take no memory.
    """
    for attribute in attributes(holder):
        values, shape = getattr(holder, attribute.name), tuple(counts[it] for it in attribute.axes)
        if values is None or (values.shape != shape and attribute.is_blank(values)):
            object.__setattr__(holder, attribute.name, np.broadcast_to(attribute.blank, shape))


def taken(holder: Any, axis: str, kept: Any) -> dict[str, Any]:
    """The attributes along an axis, with only some of its entries."""
    return {
        name: getattr(holder, name)[(slice(None),) * axes.index(axis) + (kept,)]
        for name, axes, _ in attributes(holder)
        if axis in axes
    }


def same(one: Any, other: Any) -> bool:
    """Whether two values of a field are equal throughout. NaN equals NaN."""
    if one is other:
        return True
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        return np.array_equal(one, other, equal_nan=True)
    if type(one) is not type(other):
        return not {np.ndarray, tuple} & {type(one), type(other)} and bool(one == other)
    if is_dataclass(one):
        return all(same(getattr(one, it.name), getattr(other, it.name)) for it in fields(one))
    if isinstance(one, tuple):
        return len(one) == len(other) and all(map(same, one, other))
    return bool(one == other)
