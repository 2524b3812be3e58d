"""Reads the sheets of xlsx, ods and xls workbooks, with the saved values of their formulas."""

import io
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from scn_deap.errors import InputError
from scn_deap.model.arrays import Flags, Ints
from scn_deap.tables.formats.ods import ods_marks
from scn_deap.tables.formats.sheet import Cell, Sheet, Span, check_cells, check_size
from scn_deap.tables.formats.workbook_marks import UNCALCULATED, Marks
from scn_deap.tables.formats.xls import uncalculated_xls
from scn_deap.tables.formats.xlsx import open_xlsx

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")

_Rows = Sequence[Sequence[object]]


class Workbook:
    """An open workbook. Cells in error and formulas never calculated come as text, not blanks."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._book: Any
        with self._explaining():
            self._packed = zipfile.is_zipfile(path) and _signature(path) == b"PK"
            if self._packed:
                from python_calamine import CalamineWorkbook, SheetVisibleEnum

                content, self._marks = _opened(path)
                self._book = CalamineWorkbook.from_filelike(content)
                self.names: list[str] = self._book.sheet_names
                sheets = self._book.sheets_metadata
                self._hidden = [s.name for s in sheets if s.visible != SheetVisibleEnum.Visible]
            else:
                import xlrd  # unlike calamine, it tells errors from blanks in this format

                self._book = xlrd.open_workbook(path, io.StringIO(), formatting_info=True)
                self.names = self._book.sheet_names()
                self._hidden = [sheet.name for sheet in self._book.sheets() if sheet.visibility]
                formulas = uncalculated_xls(path.read_bytes())
                self._uncalculated = dict(zip(self.names, formulas, strict=False))

    def label(self, name: str) -> str:
        return f"{self.path.name}, sheet '{name}'"

    def sheet(self, name: str, *, trim: bool = True, most_rows: int | None = None) -> Sheet:
        """A cell that is merged over several rows is in each of them."""
        with self._explaining():
            rows, marks = (self._packed_rows if self._packed else self._xls_rows)(name, most_rows)
        texts = [(span, text) for span, text in marks.texts if span.top <= (most_rows or span.top)]
        height = max([len(rows), *(span.bottom for span, _ in texts)])
        width = max([1, *map(len, rows), *(span.right + 1 for span, _ in texts)])
        check_cells(self.label(name), height, width)
        cells = np.full((height, width), "", dtype=object)
        for index, row in enumerate(rows):
            cells[index, : len(row)] = [_cell(value, trim) for value in row]
        for (top, bottom, left, right), text in texts:
            cells[top - 1 : bottom, left : right + 1] = text
        inside = (span for span in marks.merged if span.top <= height and span.left < width)
        merged = tuple(span for span in inside if cells[span.top - 1, span.left] != "")
        for top, bottom, left, _ in merged:
            cells[top:bottom, left] = cells[top - 1, left]
        used = np.flatnonzero((cells != "").any(axis=1))
        hidden = f"{self.label(name)}: hidden, but read. If it does not count, map it to ignore."
        return Sheet(
            self.label(name),
            cells[used],
            used + 1,
            warnings=(hidden,) * (name in self._hidden and len(used) > 1),
            merged=merged,
            hidden_rows=_among(used + 1, marks.hidden_rows),
            hidden_columns=_among(np.arange(width), marks.hidden_columns),
        )

    def _packed_rows(self, name: str, most: int | None) -> tuple[_Rows, Marks]:
        sheet, marks = self._book.get_sheet_by_name(name), self._marks.get(name, Marks())
        ranges = sheet.merged_cell_ranges or ()
        marks.merged = marks.merged or [Span(a[0] + 1, b[0] + 1, a[1], b[1]) for a, b in ranges]
        return sheet.to_python(skip_empty_area=False, nrows=most), marks

    def _xls_rows(self, name: str, most: int | None) -> tuple[_Rows, Marks]:
        import xlrd

        def value(cell: Any) -> object:
            if cell.ctype == xlrd.XL_CELL_ERROR:
                return xlrd.error_text_from_code.get(cell.value, "#ERROR")
            if cell.ctype == xlrd.XL_CELL_DATE:
                with suppress(OverflowError, ValueError):  # a number in a cell meant for dates
                    return xlrd.xldate_as_datetime(cell.value, self._book.datemode)
            return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

        sheet = self._book.sheet_by_name(name)
        rows = [list(map(value, row)) for row in sheet.get_rows()]
        formulas = self._uncalculated.get(name, ())
        return rows[:most], Marks(
            [range(at + 1, at + 2) for at, row in sheet.rowinfo_map.items() if row.hidden],
            [range(at, at + 1) for at, column in sheet.colinfo_map.items() if column.hidden],
            [Span(top + 1, end, left, right - 1) for top, end, left, right in sheet.merged_cells],
            [(Span(row + 1, row + 1, at, at), UNCALCULATED) for row, at in formulas],
        )

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except (InputError, MemoryError):
            raise
        except BaseException as error:
            # The parsers raise all kinds for a damaged file. Rust's panic is not even an Exception.
            if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
                raise
            raise InputError(
                f"{self.path.name}: cannot be read as a workbook ({error}). If it is damaged or "
                "has a password, open it and save a copy as xlsx, without a password."
            ) from None


def unpacked_size(path: Path) -> int:
    try:
        with zipfile.ZipFile(path) as archive:
            return sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, OSError):
        return path.stat().st_size


def _signature(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(2)


def _cell(value: object, trim: bool) -> Cell:
    if isinstance(value, str):
        return value.strip() if trim else value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return str(value)


def _among(numbers: Ints, ranges: Sequence[range]) -> tuple[int, ...]:
    within: Flags = np.zeros(numbers.max(initial=0) + 1, np.bool_)
    for some in ranges:
        within[some.start : some.stop] = True
    return tuple(numbers[within[numbers]].tolist())


def _opened(path: Path) -> tuple[io.BytesIO, dict[str, Marks]]:
    """What calamine is to read, and the marks of each sheet."""
    check_size(path.name, unpacked_size(path))
    with zipfile.ZipFile(path) as archive:
        if any(name.lower().endswith("workbook.xml") for name in archive.namelist()):
            return open_xlsx(path.name, archive)
        is_ods = "content.xml" in archive.namelist()
        return io.BytesIO(path.read_bytes()), ods_marks(archive) if is_ods else {}
