"""Rows that speak of the same thing: they may not repeat it, or they must agree on it."""

from collections.abc import Callable, Sequence

import numpy as np

from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.tables.cells.table import Table


class Rows:
    """The rows of some tables, numbered through."""

    def __init__(self, tables: Sequence[Table]) -> None:
        self.tables = tables
        self._starts = np.cumsum([0, *map(len, tables)]).tolist()

    def locate(self, row: int) -> tuple[Table, int]:
        part = int(np.searchsorted(self._starts, row, side="right")) - 1
        return self.tables[part], row - self._starts[part]

    def place(self, row: int) -> str:
        table, index = self.locate(row)
        return f"{table.label}, row {table.row_numbers[index]}"

    def text(self, column: str, row: int) -> str:
        table, index = self.locate(row)
        return table.text(column, index)

    def by_table(self, flags: Flags) -> list[tuple[Table, Flags]]:
        """Each table, with the flags of its own rows."""
        spans = zip(self.tables, self._starts, strict=False)
        return [(table, flags[start : start + len(table)]) for table, start in spans]

    def reject(self, column: str, faulty: Flags, explain: Callable[[int], str]) -> None:
        for (table, own), start in zip(self.by_table(faulty), self._starts, strict=False):

            def explain_there(index: int, start: int = start) -> str:
                return explain(start + index)

            table.reject(column, own, explain_there)

    def reject_repeats(self, column: str, keys: Ints, subject: Callable[[int], str]) -> None:
        """No two rows may have one key. A negative key is that of a row already at fault."""
        if np.diff(np.sort(keys)).all():
            return
        first, group = grouped(keys)
        earlier = first[group]
        repeats = (earlier != np.arange(len(keys))) & (keys >= 0)
        for (table, own), start in zip(self.by_table(repeats), self._starts, strict=False):

            def explain(index: int, start: int = start) -> str:
                return f"{subject(start + index)} is also in {self.place(earlier[start + index])}"

            table.reject_repeats(
                column, own, keys[start : start + len(table)], explain, "Keep one."
            )

    def agreed(
        self, column: str, values: Floats, group: Ints, subject: Callable[[int], str]
    ) -> Floats:
        """The one value of each group of rows; NaN if all of them are blank."""
        filled = np.flatnonzero(~np.isnan(values))
        groups, at = np.unique(group[filled], return_index=True)
        source = np.full(group.max(initial=-1) + 1, -1)
        source[groups] = filled[at]
        found = np.where(source >= 0, values[source], np.nan)

        def explain(row: int) -> str:
            other = source[group[row]]
            return (
                f"'{self.text(column, row)}' disagrees with '{self.text(column, other)}' in "
                f"{self.place(other)}. {subject(row)} has one {column} for all its rows: make "
                "them equal, or leave one blank."
            )

        self.reject(column, ~np.isnan(values) & (values != found[group]), explain)
        return found


def grouped(keys: Ints) -> tuple[Ints, Ints]:
    """The first row of each key in order of appearance, and which of those each row shares."""
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return first[order], np.argsort(order)[inverse]


def pair_keys(first: Ints, second: Ints) -> Ints:
    """One number for each pair; -1 where either is negative."""
    return np.where((first >= 0) & (second >= 0), first * (second.max(initial=0) + 1) + second, -1)
