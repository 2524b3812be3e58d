"""Named columns of a sheet, read as names, choices or numbers."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self, TypeVar

import numpy as np

from scn_deap.errors import suggestion
from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.tables.findings import Findings
from scn_deap.tables.numbers import decimal_marks, read_number, shifted, why_no_number
from scn_deap.tables.sheet import Cell, Cells, cell_text
from scn_deap.tables.units import agree_on_units, in_our_units
from scn_deap.tables.vocabulary import (
    TEXT_COLUMNS,
    fold,
    key,
)

_Read = TypeVar("_Read")

_SHOWN = 50
_LARGEST = 1e15
_NO_LIMIT = {"unlimited", "no limit", "inf", "infinity", "infinite", "∞"}
_RANGES = {
    "capacity": (0.0, math.inf),
    "latitude": (-90.0, 90.0),
    "longitude": (-180.0, 180.0),
    "min_service": (0.0, 1.0),
    "service_level": (0.0, 1.0),
}


@dataclass
class Reading:
    """What the tables of one input share."""

    findings: Findings = field(default_factory=Findings)
    tables: list["Table"] = field(default_factory=list)
    decimal_mark: str | None = None
    verbatim: bool = False


@dataclass(frozen=True, eq=False)
class Column:
    """In a table made from a matrix, `title` has one entry for each cell."""

    title: str | Cells
    cells: Cells
    unit: str = ""
    row: int | None = None


@dataclass(frozen=True, eq=False)
class Table:
    """Problems go to the reading's findings, and the value at fault comes back as NaN or -1."""

    reading: Reading
    label: str
    separator: str
    row_numbers: Ints
    columns: Mapping[str, Column]
    title_row: int = 1

    def __len__(self) -> int:
        return len(self.row_numbers)

    def only(self, rows: Flags | Ints) -> Self:
        columns = {
            name: replace(c, cells=c.cells[rows], title=t if isinstance(t, str) else t[rows])
            for name, c in self.columns.items()
            for t in [c.title]
        }
        return replace(self, row_numbers=self.row_numbers[rows], columns=columns)

    def without(self, *names: str) -> Self:
        return replace(self, columns={n: c for n, c in self.columns.items() if n not in names})

    def fills(self, name: str) -> bool:
        """Whether the column is there, with something in it."""
        return name in self.columns and not self.blank(name).all()

    def where_title(self, name: str) -> str:
        title = self.columns[name].title if name in self.columns else name
        return f"{self.label}, row {self.title_row}, column '{title}'"

    def where(self, name: str, index: int) -> str:
        column = self.columns.get(name, Column(name, np.empty(0, object)))
        title = column.title if isinstance(column.title, str) else cell_text(column.title[index])
        return f"{self.label}, row {column.row or self.row_numbers[index]}, column '{title}'"

    def reject(self, name: str, faulty: Flags, explain: Callable[[int], str]) -> None:
        """An error for each faulty row, up to a screenful."""
        rows = np.flatnonzero(faulty)
        for index in rows[:_SHOWN]:
            self.reading.findings.error(self.where(name, index), explain(index))
        if len(rows) > _SHOWN:
            more = f"the same kind of fault here and in {len(rows) - _SHOWN - 1:,} more rows."
            self.reading.findings.error(self.where(name, rows[_SHOWN]), more)

    def text(self, name: str, index: int) -> str:
        return cell_text(self.columns[name].cells[index])

    def blank(self, name: str) -> Flags:
        column = self.columns.get(name)
        return np.asarray(column.cells == "") if column else np.ones(len(self), dtype=bool)

    def distinct(self, name: str) -> tuple[list[str], Ints]:
        """A column's different texts in order of appearance, and which of them each row has."""
        cells = self.columns[name].cells.tolist()
        number = {cell: index for index, cell in enumerate(dict.fromkeys(cells))}
        codes = np.fromiter(map(number.__getitem__, cells), np.int64, len(cells))
        return list(map(cell_text, number)), codes

    def choices(self, name: str, known: Mapping[str, int], blank: int) -> Ints:
        if name not in self.columns:
            return np.full(len(self), blank, dtype=np.int64)
        texts, codes = self.distinct(name)
        meanings = [known.get(key(text), -1) if text else blank for text in texts]
        found = np.array(meanings, dtype=np.int64)[codes]

        def explain(index: int) -> str:
            text = texts[codes[index]]
            return f"'{text}' is not a {name}. {suggestion(fold(text), known)}"

        self.reject(name, (found < 0) & ~self.blank(name), explain)
        return found

    def numbers(self, name: str, blank: float | None = None) -> Floats:
        """A column of numbers in the range that its name implies. No `blank`: each is needed."""
        values = np.full(len(self), math.nan if blank is None else blank)
        empty = self.blank(name)
        if blank is None and name in self.columns:
            self.reject(name, empty, lambda _: "blank. Type a number, or delete the row.")
        if not empty.all():
            values[~empty] = _NumberColumn(self.only(~empty) if empty.any() else self, name, self)()
        return values

    def positive(self, name: str, blank: float | None = None) -> Floats:
        """As `numbers`, where zero makes no sense."""
        values = self.numbers(name, blank)
        self.reject(name, values == 0, lambda _: f"a {name} of zero. Type more than zero.")
        return np.where(values == 0, math.nan, values)

    def leniently(self, read: Callable[[Self], _Read]) -> _Read | None:
        """For a column that no plan depends on: None, with a warning, if it cannot be read."""
        trial = Findings()
        values = read(replace(self, reading=replace(self.reading, findings=trial)))
        if trial.errors:
            trial.warnings = [f"{trial.errors[0]} Until then, the column is left out."]
        self.reading.findings.warnings.extend(trial.warnings)
        return None if trial.errors else values

    @cached_property
    def decimal_marks(self) -> set[str]:
        columns = [column for name, column in self.columns.items() if name not in TEXT_COLUMNS]
        return {mark for column in columns for mark in decimal_marks(column.cells.tolist())}


@dataclass(frozen=True)
class _NumberColumn:
    """Reads the `filled` rows of one column of a `whole` table."""

    filled: Table
    name: str
    whole: Table

    def __call__(self) -> Floats:
        cells = self.filled.columns[self.name].cells.tolist()
        values = self._plain(cells)
        if values is None:
            values = self._typed(cells)
        values = self._in_our_units(values)
        low, high = self.range
        self.filled.reject(self.name, (values < low) | (values > high), self._out_of_range)
        return np.where((values < low) | (values > high), math.nan, values)

    @property
    def range(self) -> tuple[float, float]:
        return _RANGES.get(self.name, (0.0, _LARGEST))

    @property
    def is_share(self) -> bool:
        return self.range[1] == 1

    @cached_property
    def mark(self) -> str | None:
        """The decimal mark for texts such as 1,200: from the nearest numbers that prove one."""
        reading, separator = self.whole.reading, self.whole.separator
        if reading.decimal_mark:
            return reading.decimal_mark
        alike = (table for table in reading.tables if table.separator == separator)
        marks = (
            decimal_marks(self.filled.columns[self.name].cells.tolist()) or self.whole.decimal_marks
        )
        if not marks:
            marks = {mark for table in alike for mark in table.decimal_marks}
        if len(marks) == 1:
            return next(iter(marks))
        return "" if not marks and separator == "," else None

    def _plain(self, cells: Sequence[Cell]) -> Floats | None:
        """The quick way, for a column as a program would write it."""
        with suppress(ValueError):
            values = np.fromiter(map(float, cells), np.float64, len(cells))
            texts = " ".join([cell for cell in cells if isinstance(cell, str)])
            doubt = re.search(r"(?<![^ +-])[1-9]\d{0,2}\.\d{3}(?![^ ])", texts)
            plain = np.isfinite(values).all() and "_" not in texts and texts.isascii()
            if plain and (not doubt or self.mark in (".", "")):
                return values
        return None

    def _typed(self, cells: Sequence[Cell]) -> Floats:
        results = {cell: self._one(cell) for cell in dict.fromkeys(cells)}
        values = np.array([results[cell][0] for cell in cells])
        self.filled.reject(self.name, np.isnan(values), lambda index: results[cells[index]][1])
        units = {unit: cell for cell, (value, unit) in results.items() if not math.isnan(value)}
        for unit, cell in units.items():
            where = self.filled.where(self.name, cells.index(cell))
            agree_on_units(self.whole.reading.findings, where, [unit])
        return values

    def _one(self, cell: Cell) -> tuple[float, str]:
        """The value and its unit, or else NaN and the reason."""
        if not isinstance(cell, str):
            return cell, ""
        if self.name == "capacity" and fold(cell) in _NO_LIMIT:
            return math.inf, ""
        if not (number := read_number(cell)):
            return math.nan, why_no_number(cell)
        value = min(number.values.values(), key=abs)
        # A share or a coordinate is never in the thousands.
        if number.ambiguous and self.range[1] >= _LARGEST:
            mark = self.mark or ("." if self.mark == "" and "," not in cell else None)
            if not mark:
                return math.nan, (
                    f"'{cell}' could be {value:g} or {1000 * value:g}, and no other number shows "
                    "which. Remove the thousands separator, or add the setting decimal_mark "
                    "(point or comma)."
                )
            value = number.values[mark]
        if number.unit != "%":
            return value, number.unit
        if not self.is_share:
            return math.nan, f"'{cell}' is a percentage, but {self.name} is an amount."
        return (shifted(value, -2), "") if value <= 100 else (value, "")

    def _in_our_units(self, values: Floats) -> Floats:
        column, findings = self.filled.columns[self.name], self.whole.reading.findings
        if self.is_share:
            return self._as_fractions(values, column)
        title = f", column '{column.title}'" if isinstance(column.title, str) else ""
        return in_our_units(values, self.name, column.unit, self.filled.label + title, findings)

    def _as_fractions(self, values: Floats, column: Column) -> Floats:
        """A bare 95 is a percentage. Under a title with %, or on a front, so are its neighbours."""
        percent = (values > 1) & (values <= 100)
        if percent.any() and ("%" in column.unit or self.name == "service_level"):
            percent = np.array(["%" not in cell_text(cell) for cell in column.cells])
        values[percent] = [shifted(value, -2) for value in values[percent]]
        return values

    def _out_of_range(self, index: int) -> str:
        text, (low, high) = self.filled.text(self.name, index), self.range
        if self.is_share:
            return f"'{text}' is not between 0 and 100%."
        if low < 0:
            return f"'{text}' is not between {low:g} and {high:g} degrees."
        number = read_number(text)
        if number and min(number.values.values()) < 0:
            return f"'{text}' is negative. Type zero or more."
        return f"'{text}' is too large. Use a larger unit, so that it is at most {high:g}."
