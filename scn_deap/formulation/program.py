"""What a solver is given."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scn_deap.model.arrays import Floats


class Program(NamedTuple):
    """A linear program to minimise, with its matrix by columns, in the order of `passModel`."""

    cost: Floats
    column_low: Floats
    column_high: Floats
    row_low: Floats
    row_high: Floats
    starts: NDArray[np.int32]
    rows: NDArray[np.int32]
    entries: Floats
    integer: NDArray[np.int32]

    def matrix(self) -> Any:
        from scipy.sparse import csc_array  # slow to import

        starts = np.append(self.starts, len(self.entries))
        return csc_array((self.entries, self.rows, starts), (len(self.row_low), len(self.cost)))
