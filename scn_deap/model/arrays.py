"""The types of the model's arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Records = NDArray[Any]


def record(**fields: type) -> np.dtype[Any]:
    """The type of an array whose entries have named fields."""
    return np.dtype(list(fields.items()), align=True)


def totals(groups: Ints, amounts: Floats, count: int) -> Floats:
    """The sum of the amounts in each of `count` groups."""
    return np.bincount(groups, amounts, count).astype(np.float64)


def rounded_up(amounts: Floats | float) -> Floats:
    """To whole units. A rounding error adds none, and however large they are, none is lost."""
    return np.asarray(np.ceil(amounts - np.minimum(1e-12 * amounts, 0.5)))
