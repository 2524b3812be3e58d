"""Named columns of a sheet, read as names, choices or numbers."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Self, TypeVar

import numpy as np

from scn_deap.errors import suggestion
from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.tables.cells.column import Column, numbered
from scn_deap.tables.cells.number_column import NumberColumn
from scn_deap.tables.cells.numbers import decimal_marks
from scn_deap.tables.cells.units import Measures, Subject
from scn_deap.tables.findings import Findings
from scn_deap.tables.formats.sheet import Cell, Cells, cell_text
from scn_deap.tables.schema import ColumnSpec
from scn_deap.tables.vocabulary import TEXT_COLUMNS, fold, key

_Read = TypeVar("_Read")

_SHOWN, _FEW, _FAULTS = 50, 3, 10


@dataclass
class Reading:
    """What the tables of one input share."""

    findings: Findings = field(default_factory=Findings)
    tables: list["Table"] = field(default_factory=list)
    decimal_mark: str | None = None
    verbatim: bool = False
    measures: Measures = field(default_factory=Measures)


@dataclass(frozen=True, eq=False)
class Table:
    """Problems go to the reading's findings, and the value at fault comes back as NaN or -1."""

    reading: Reading
    label: str
    separator: str
    row_numbers: Ints
    columns: Mapping[str, Column]
    title_row: int = 1
    kind: str = ""
    # The sheet's other columns, by title.
    unread: Mapping[str, Cells] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def only(self, rows: Flags | Ints) -> Self:
        columns = {name: column.only(rows) for name, column in self.columns.items()}
        unread = {title: cells[rows] for title, cells in self.unread.items()}
        return replace(self, row_numbers=self.row_numbers[rows], columns=columns, unread=unread)

    def without(self, *names: str) -> Self:
        gone = [column for name, column in self.columns.items() if name in names]
        unread = {**self.unread, **{it.title: it.cells for it in gone if isinstance(it.title, str)}}
        kept = {name: column for name, column in self.columns.items() if name not in names}
        return replace(self, columns=kept, unread=unread)

    def fills(self, name: str) -> bool:
        """Whether the column is there, with something in it."""
        return name in self.columns and not self.blank(name).all()

    def where_title(self, name: str) -> str:
        title = self.columns[name].title if name in self.columns else name
        title = title if isinstance(title, str) else name
        return f"{self.label}, row {self.title_row}, column '{title}'"

    def where(self, name: str, index: int) -> str:
        column = self.columns.get(name, Column(name, np.empty(0, object)))
        title = column.title if isinstance(column.title, str) else cell_text(column.title[index])
        if column.places is not None:
            return f"{column.places[index]}, column '{title}'"
        return f"{self.label}, row {column.row or self.row_numbers[index]}, column '{title}'"

    def subject(self, name: str, index: int | None = None) -> Subject:
        """A column's numbers, or those that have the unit of one row."""
        title = self.columns[name].title
        where = self.label + (f", column '{title}'" if isinstance(title, str) else "")
        if index is not None or self.kind == "settings":
            where = self.where(name, index or 0)
        return self.reading.measures.subject(self.kind, name, where, self.fills("product"))

    def reject(self, name: str, faulty: Flags, explain: Callable[[int], str]) -> None:
        """An error for each faulty row, up to a screenful. Of shipments, one for each fault."""
        rows = np.flatnonzero(faulty)
        if self.kind == "shipments" and name in self.columns and len(rows):
            texts, codes = numbered(self.columns[name].cells[rows].tolist())
            groups = (
                [rows[codes == at] for at in range(len(texts))] if len(texts) <= _FAULTS else [rows]
            )
            for group in groups:
                more = f" So it is in {len(group) - 1:,} more rows." * (len(group) > 1)
                self.reading.findings.error(self.where(name, group[0]), explain(group[0]) + more)
            return
        for index in rows[:_SHOWN]:
            self.reading.findings.error(self.where(name, index), explain(index))
        if len(rows) > _SHOWN:
            more = f"the same kind of fault here and in {len(rows) - _SHOWN - 1:,} more rows."
            self.reading.findings.error(self.where(name, rows[_SHOWN]), more)

    def reject_repeats(
        self, name: str, repeats: Flags, keys: Ints, explain: Callable[[int], str], remedy: str
    ) -> None:
        """Rows that have an earlier row's key. Many are one fault, with one cause."""
        rows, count = np.flatnonzero(repeats), len(self)
        if not len(rows):
            return
        cells = {title: numbered(cells.tolist()) for title, cells in self.unread.items()}
        telling = [
            (len(texts), title)
            for title, (texts, codes) in cells.items()
            if np.unique([keys, codes], axis=1).shape[1] == count
        ]
        if len(rows) <= _FEW:
            hint = f" They differ in '{min(telling)[1]}', which is not read." if telling else ""
            self.reject(name, repeats, lambda row: f"{explain(row)}. {remedy}{hint}")
            return
        if telling:
            remedy = (
                f"The column '{min(telling)[1]}' tells them apart, but is not read. If it is a "
                "period, a product or a vehicle, say so in a mapping. If not, merge those rows."
            )
        text = f"{explain(rows[0])}, and {len(rows) - 1:,} more rows repeat another. {remedy}"
        self.reading.findings.error(self.where(name, rows[0]), text)

    def text(self, name: str, index: int) -> str:
        return cell_text(self.columns[name].cells[index])

    def blank(self, name: str) -> Flags:
        column = self.columns.get(name)
        return column.empty if column else np.ones(len(self), dtype=bool)

    def is_per_km(self, name: str) -> Flags:
        """The cells whose unit is per km as well as per unit of goods, as in EUR/tkm."""
        column = self.columns.get(name)
        if column is None or not len(self):
            return np.zeros(len(self), np.bool_)
        units = map(column.unit_in, range(1 if column.row_units is None else len(self)))
        named = [bool(it.distance and (it.per if name == "co2" else it.goods)) for it in units]
        return np.asarray(named & ~column.empty)

    def distinct(self, name: str) -> tuple[list[str], Ints]:
        """A column's different texts in order of appearance, and which of them each row has."""
        texts: list[Cell] = self.columns[name].cells.tolist()
        cells, codes = numbered(texts)
        return list(map(cell_text, cells)), codes

    def choices(self, name: str, known: Mapping[str, int], blank: int, what: str = "") -> Ints:
        if name not in self.columns:
            return np.broadcast_to(np.int64(blank), len(self))
        texts, codes = self.distinct(name)
        meanings = [known.get(key(text), -1) if text else blank for text in texts]
        found = np.array(meanings, dtype=np.int64)[codes]

        def explain(index: int) -> str:
            text = texts[codes[index]]
            return f"'{text}' is not a {what or name}. {suggestion(fold(text), known)}"

        self.reject(name, (found < 0) & ~self.blank(name), explain)
        return found

    def numbers(self, name: str, blank: float | None = None) -> Floats:
        """A column of numbers in the range that its name implies. No `blank`: each is needed."""
        values = np.full(len(self), math.nan if blank is None else blank)
        empty = self.blank(name)
        if blank is None and name in self.columns:
            self.reject(name, empty, lambda _: "blank. Type a number, or delete the row.")
        if empty.all():
            return values
        column = self.columns[name]
        if column.added:
            parts = (replace(part, added=()) for part in (column, *column.added))
            tables = (replace(self, columns={**self.columns, name: part}) for part in parts)
            return np.where(empty, values, sum(table.numbers(name, 0.0) for table in tables))
        filled, reading = self.only(~empty) if empty.any() else self, self.reading
        values[~empty] = NumberColumn(
            name,
            filled.columns[name],
            reading.measures,
            reading.findings,
            partial(filled.reject, name),
            partial(filled.subject, name),
            partial(self._decimal_mark, name),
        )()
        return values

    def amounts(self, spec: ColumnSpec, blank: float | None = None) -> Floats:
        """A column as the schema has it. A needed one has no blanks, unless `blank` is given."""
        name, filler = spec.name, None if "needed" in spec.traits else spec.blank
        values = self.numbers(name, filler if blank is None else blank)
        zero = (values == 0) & spec.bounds.above_low
        self.reject(name, zero, lambda _: f"a {name} of zero. Type more than zero.")
        return np.where(zero, math.nan, values)

    def quietly(self) -> Self:
        """For reading again what has had its errors and warnings."""
        return replace(self, reading=replace(self.reading, findings=Findings()))

    def leniently(self, read: Callable[[Self], _Read]) -> _Read | None:
        """For a column that no plan depends on: None, with a warning, if it cannot be read."""
        trial = Findings()
        values = read(replace(self, reading=replace(self.reading, findings=trial)))
        if trial.errors:
            trial.warnings = [f"{trial.errors[0]} Until then, the column is left out."]
        self.reading.findings.warnings.extend(trial.warnings)
        return None if trial.errors else values

    def _decimal_mark(self, name: str) -> str | None:
        """The mark for texts such as 1,200: from the nearest numbers that prove one.

        None if it is open, and "" if nothing proves one but commas separate the file's cells.
        """
        if self.reading.decimal_mark:
            return self.reading.decimal_mark
        alike = (table for table in self.reading.tables if table.separator == self.separator)
        marks = decimal_marks(self.columns[name].cells.tolist()) or self.decimal_marks
        marks = marks or {mark for table in alike for mark in table.decimal_marks}
        if len(marks) == 1:
            return next(iter(marks))
        return "" if not marks and self.separator == "," else None

    @cached_property
    def decimal_marks(self) -> set[str]:
        columns = [column for name, column in self.columns.items() if name not in TEXT_COLUMNS]
        return {mark for column in columns for mark in decimal_marks(column.cells.tolist())}
