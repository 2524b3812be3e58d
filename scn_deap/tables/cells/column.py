"""The cells of one column, with all that is said of their unit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from scn_deap.model.arrays import Flags, Ints
from scn_deap.tables.cells.unit_words import Unit, read_unit
from scn_deap.tables.formats.sheet import Cells

_Item = TypeVar("_Item")


@dataclass(frozen=True, eq=False)
class Column:
    """In a table made from a matrix, `title` has one entry for each cell.

    `row_units` come from a column of units. The numbers of the `added` columns add to its own.
    """

    title: str | Cells
    cells: Cells
    unit: str = ""
    row: int | None = None
    row_units: Cells | None = None
    added: tuple["Column", ...] = ()
    # The file and row of each cell, in a table that was joined from several.
    places: Cells | None = None

    def only(self, rows: Flags | Ints) -> "Column":
        return replace(
            self,
            title=self.title if isinstance(self.title, str) else self.title[rows],
            cells=self.cells[rows],
            row_units=None if self.row_units is None else self.row_units[rows],
            places=None if self.places is None else self.places[rows],
            added=tuple(part.only(rows) for part in self.added),
        )

    @cached_property
    def empty(self) -> Flags:
        """Which cells are blank. The array is shared, so it must not be changed."""
        return np.asarray(np.all([self.cells == "", *(part.empty for part in self.added)], axis=0))

    def unit_in(self, row: int, typed: str = "") -> Unit:
        """`typed` is the unit in the cell itself."""
        beside = "" if self.row_units is None else self.row_units[row]
        return read_unit(f"{self.unit}; {beside}; {typed}")


def numbered(items: Sequence[_Item]) -> tuple[list[_Item], Ints]:
    """The different items in order of appearance, and which of them each one is."""
    number = {item: index for index, item in enumerate(dict.fromkeys(items))}
    return list(number), np.fromiter(map(number.__getitem__, items), np.int64, len(items))
