"""The mapping: a small table in which the planner says what sheets and columns mean."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from scn_deap.errors import InputError, suggestion
from scn_deap.tables.cells.table import Reading, Table
from scn_deap.tables.findings import Findings
from scn_deap.tables.formats.frames import frame_sheet, is_absent
from scn_deap.tables.formats.sheet import HEADER_ROWS, read_csv
from scn_deap.tables.formats.workbook import SUFFIXES
from scn_deap.tables.locating.header import find_header
from scn_deap.tables.locating.layout import list_table
from scn_deap.tables.locating.meanings import IGNORE, Meaning, Meanings
from scn_deap.tables.locating.table_names import table_named
from scn_deap.tables.vocabulary import COLUMNS, SETTINGS, TABLES, fold, key, spellings
from scn_deap.text import to_cell

FILE_NAME = "mapping.csv"
MappingInput = str | PathLike[str] | Sequence[Mapping[str, object]] | None

_COLUMNS = {
    "sheet": "file, table, sheet or file",
    "column": "title, setting",
    "means": "meaning, read as",
    "unit": "",
}
_REQUIRED = ("sheet", "means")
_IGNORING = (IGNORE, "ignored", "skip", "leaveout")


@dataclass(frozen=True, eq=False)
class TitleMapping:
    """`rows` has the place of each row. `path` is None unless they come from a file."""

    rows: Mapping[Meaning, str] = field(default_factory=dict)
    path: Path | None = None
    used: set[Meaning] = field(default_factory=set)

    def mentions(self, names: Iterable[str]) -> bool:
        return bool(self._about(names))

    def tables(self, names: Iterable[str]) -> list[str]:
        """What it calls the sheet that has these names: tables, or IGNORE."""
        rows = [row for row in self._about(names) if not row.column]
        self.used.update(rows)
        meant = list(dict.fromkeys(row.means for row in rows if row.means))
        if meant == [IGNORE]:
            self.used.update(self._about(names))
        return meant

    def meanings(self, names: Sequence[str], title: str, tables: Sequence[str]) -> Meanings:
        own = self._about([*names, *tables])
        rows = [row for row in (*own, *(row for row in self.rows if not row.sheet)) if row.column]
        unit = next((fold(row.unit) for row in own if row.unit and not row.column), "")
        return Meanings(names[0], title, tables, rows, self.used, unit)

    def check_used(self, findings: Findings, *, columns: bool) -> None:
        """Of the rows about columns, or else of those about sheets."""
        for row, where in self.rows.items():
            if row not in self.used and bool(row.column) == columns:
                sheet = f"a sheet or file '{row.sheet}'" if row.sheet else "a table"
                what = f"{sheet} with the title '{row.column}'" if row.column else sheet
                findings.warn(where, f"not used, as it needs {what}. Correct or delete the row.")

    def _about(self, names: Iterable[str]) -> list[Meaning]:
        folded = set(map(fold, names))
        return [row for row in self.rows if row.sheet and fold(row.sheet) in folded]


def read_mapping(given: MappingInput, network: Path | None) -> TitleMapping:
    """The one given, or else the one that lies beside the network under the usual name."""
    path = Path(given) if isinstance(given, str | PathLike) else None
    if given is None and network is not None:
        path = next(filter(_is_mapping, _beside(network)), None)
    if path:
        if path.suffix.lower() in SUFFIXES:
            raise InputError(f"{path}: save the mapping as CSV.")
        sheet = read_csv(path)
    elif is_absent(given):
        return TitleMapping()
    else:
        sheet = frame_sheet("the mapping", "", given, trim=True)
    # Its texts may be any titles, so no row is taken for units, totals or a comment.
    reading = Reading(verbatim=True)
    table = list_table(sheet, _COLUMNS, _REQUIRED, reading)
    rows = {_row(table, index): table.where("means", index) for index in range(len(table))}
    reading.findings.raise_errors()
    return TitleMapping({row: where.rpartition(", column")[0] for row, where in rows.items()}, path)


def usual_place(network: Path) -> Path:
    return (
        network / FILE_NAME if network.is_dir() else network.parent / f"{network.stem}.{FILE_NAME}"
    )


def mapping_text(rows: Iterable[Meaning]) -> str:
    """As CSV; empty without rows."""
    text, distinct = io.StringIO(), list(dict.fromkeys(rows))
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([_COLUMNS, *(map(to_cell, row) for row in distinct)] if distinct else [])
    return text.getvalue()


def _beside(network: Path) -> list[Path]:
    """The files that are named as its mapping, in any case; the one of the usual name first."""
    usual, files = usual_place(network), []
    with suppress(OSError):
        files = sorted(usual.parent.iterdir())
    names = [usual.name.lower(), FILE_NAME]
    if network.is_dir():  # which may hold just a workbook
        books = [file for file in files if file.suffix.lower() in SUFFIXES]
        names += [f"{book.stem.lower()}.{FILE_NAME}" for book in books]
    return [file for name in names for file in files if file.name.lower() == name]


def _is_mapping(path: Path) -> bool:
    """A file of that name may map something else, such as article numbers."""
    with suppress(InputError):
        header = find_header(read_csv(path, most_rows=HEADER_ROWS), _COLUMNS)
        return "sheet" in header.columns and "means" in map(key, header.titles)
    return False


def _row(table: Table, index: int) -> Meaning:
    sheet, column, means, unit = (
        table.text(name, index) if name in table.columns else "" for name in _COLUMNS
    )
    sheet, error = "" if sheet == "*" else sheet, table.reading.findings.error
    known = [*COLUMNS.values(), SETTINGS]
    if key(means) in _IGNORING:
        means = IGNORE
    elif means and not column and not table_named(means):
        hint = suggestion(fold(means), [IGNORE, *TABLES])
        error(table.where("means", index), f"'{means}' is not a table. {hint}")
    elif means and column and not any(key(means) in spellings(names) for names in known):
        hint = suggestion(fold(means), dict.fromkeys([IGNORE, *(n for ns in known for n in ns)]))
        error(table.where("means", index), f"'{means}' is not a column or setting. {hint}")
    if not sheet and not column:
        error(table.where("sheet", index), "blank. Name a sheet or file, or a column.")
    return Meaning(sheet, column, means, unit)
