"""Plans as plain arrays, for a checkpoint or a search's memory."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scn_deap.model.plan import Plan, Stock

Arrays = dict[str, NDArray[Any]]
_ABSENT = -1
_PARTS = (
    *("lanes", "quantity", "products", "periods", "design"),
    *(f"stock_{it}" for it in Stock._fields),
)


def packed(plans: Sequence[Plan]) -> Arrays:
    """Each part of all plans end to end. `lengths` is by plan and part."""
    rows = [
        (
            plan.lanes,
            plan.quantity,
            plan.products,
            plan.periods,
            plan.design,
            *(plan.stock or [None] * 4),
        )
        for plan in plans
    ]
    lengths = [[_ABSENT if part is None else len(part) for part in row] for row in rows]
    arrays = {"lengths": np.array(lengths, np.int64).reshape(len(plans), len(_PARTS))}
    for name, parts in zip(_PARTS, zip(*rows, strict=True), strict=False):
        if present := [part for part in parts if part is not None]:
            arrays[name] = np.concatenate(present)
    return arrays


def unpacked(arrays: Mapping[str, NDArray[Any]]) -> list[Plan]:
    """Undo `packed`."""
    lengths, plans = arrays["lengths"], []
    for row, ends in zip(lengths, np.maximum(lengths, 0).cumsum(axis=0), strict=True):
        parts: list[Any] = [
            None if length == _ABSENT else arrays[name][end - length : end].copy()
            for name, length, end in zip(_PARTS, row, ends, strict=True)
        ]
        lanes, quantity, products, periods, design, *stock = parts
        plans.append(
            Plan(
                lanes,
                quantity,
                products,
                periods,
                design,
                None if stock[0] is None else Stock(*stock),
            )
        )
    return plans
