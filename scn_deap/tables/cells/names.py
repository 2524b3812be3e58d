"""Names of places, products and vehicles: where they are given, and where they are used."""

from collections.abc import Callable, Mapping, Sequence
from difflib import get_close_matches
from functools import cache, cached_property

import numpy as np

from scn_deap.errors import listing
from scn_deap.model.arrays import Flags, Ints
from scn_deap.tables.cells.numbers import why_no_number
from scn_deap.tables.cells.table import Table
from scn_deap.tables.findings import TooLarge
from scn_deap.tables.formats.sheet import cell_text
from scn_deap.tables.formats.workbook_marks import UNCALCULATED
from scn_deap.tables.locating.layout import is_total
from scn_deap.tables.vocabulary import fold

UNKNOWN = -2
_COMPARED = 1000  # names among which a near one is sought


class NameIndex:
    """Finds nodes by name: as typed, or else whatever the case and spacing."""

    def __init__(self, names: Sequence[str], echelon: Ints | None = None) -> None:
        """Without `echelon`, all are in echelon 0."""
        self._names = names
        self._echelon = [0] * len(names) if echelon is None else echelon.tolist()
        self._exact = self._grouped(names)

    def find(self, name: str) -> Mapping[int, int]:
        """The node of that name in each echelon that has one."""
        if not name:
            return {}
        nodes = self._exact.get(name) or self._folded.get(fold(name), [])
        found = {self._echelon[node]: node for node in nodes}
        return found if name in self._exact or len(found) == len(nodes) else {}

    def knows(self, name: str) -> bool:
        return bool(self.find(name))

    def unknown(self, name: str, kind: str) -> str:
        """Why a name was not found, and what it may have meant."""
        if not name:
            return f"blank. Name a {kind}, or delete the row."
        start = fold(name)[:1]
        alike = [other for other in self._exact if fold(other[:2])[:1] == start][:_COMPARED]
        near = [other for other in self._exact if other.lstrip("0") == name.lstrip("0")]
        near = near or get_close_matches(name, [*alike, *self._names[:_COMPARED]], 1)
        hint = f"Did you mean '{near[0]}'? If not, add" if near else "Correct the name, or add"
        return f"no {kind} is named '{name}'. {hint} it to its table."

    @cached_property
    def _folded(self) -> dict[str, list[int]]:
        return self._grouped([fold(name) for name in self._names])

    @staticmethod
    def _grouped(names: Sequence[str]) -> dict[str, list[int]]:
        groups: dict[str, list[int]] = {}
        for node, name in enumerate(names):
            groups.setdefault(name, []).append(node)
        return groups


def without_totals(table: Table, is_used: Callable[[str], bool], column: str = "name") -> Table:
    """Drop rows such as 'Total', unless their use or their coordinates show them to be names."""
    if table.reading.verbatim:
        return table
    names, codes = table.distinct(column)
    totals = np.array([is_total(name) for name in names], dtype=bool)[codes]
    totals &= table.blank("latitude") | (np.arange(len(table)) == len(table) - 1)
    for row in np.flatnonzero(totals).tolist():
        name = table.text(column, row)
        totals[row] = not is_used(name)
        if totals[row]:
            table.reading.findings.warn(
                table.where(column, row),
                f"'{name}' is read as a row of totals and left out. "
                "If it is a name, add the setting verbatim with the value yes.",
            )
    return table.only(~totals)


def unique_names(table: Table, kind: str) -> list[str]:
    names = [cell_text(cell) for cell in table.columns["name"].cells]
    blank = table.blank("name")
    table.reject("name", blank, lambda _: "blank. Type a name, or delete the row.")
    unsaved = table.columns["name"].cells == UNCALCULATED
    table.reject("name", unsaved, lambda _: why_no_number(UNCALCULATED))
    first = {name: row for row, name in reversed(list(enumerate(names)))}
    repeated = np.array([first[name] != row for row, name in enumerate(names)], dtype=bool)

    def explain(row: int) -> str:
        earlier = table.row_numbers[first[names[row]]]
        return f"'{names[row]}' is also in row {earlier}"

    remedy = "Rename or delete one of them."
    table.reject_repeats(
        "name", repeated & ~blank & ~unsaved, table.distinct("name")[1], explain, remedy
    )
    alike: dict[str, str] = {}
    for name, row in reversed(first.items()):
        if (other := alike.setdefault(fold(name), name)) != name:
            text = f"'{name}' and '{other}' look alike, but are read as two {kind}."
            table.reading.findings.warn(table.where("name", row), text)
    return names


def names_used(tables: Sequence[Table], column: str) -> tuple[str, ...]:
    """The names in a column, where no table lists them. Case and spacing make no difference."""
    first: dict[str, str] = {}
    for table in (table for table in tables if column in table.columns):
        for name in filter(None, table.distinct(column)[0]):
            first.setdefault(fold(name), name)
    return tuple(first.values())


def look_up(table: Table, column: str, names: Sequence[str], *, needed: bool = True) -> Ints:
    """Which of `names` each row has in the column: -1 for a blank, and UNKNOWN for a fault."""
    index, (texts, codes) = NameIndex(names), table.distinct(column)
    numbers = [index.find(text).get(0, UNKNOWN) if text or needed else -1 for text in texts]
    found = np.array(numbers, dtype=np.int64)[codes]
    unknown = cache(lambda code: index.unknown(texts[code], column))
    table.reject(column, found == UNKNOWN, lambda row: unknown(codes[row]))
    return found


def listing_of(names: Sequence[str], chosen: Flags) -> str:
    return listing([names[at] for at in np.flatnonzero(chosen).tolist()])


def check_count(label: str, count: int, most: int, what: str, remedy: str = "") -> None:
    if count > most:
        raise TooLarge(f"{label}: {count:,} {what} is over the limit of {most:,}. {remedy}".strip())
