"""Reads the sheets of xlsx, ods and xls workbooks, with the saved values of their formulas."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from scn_deap.errors import InputError
from scn_deap.tables.sheet import Cell, Sheet, check_cells, check_size

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
UNCALCULATED = "#UNCALCULATED"

_Merged = Iterable[tuple[tuple[int, int], tuple[int, int]]]
_FORMULA = rb"(<c\b[^>]*)>(<f\b[^>]*(?:/>|>[^<]*</f>))(?:<v\s*/>|<v>%s</v>)?</c>"


class Workbook:
    """An open workbook. Cells in error and formulas never calculated come as text, not blanks."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._book: Any
        with self._explaining():
            self._packed = zipfile.is_zipfile(path) and _signature(path) == b"PK"
            if self._packed:
                from python_calamine import CalamineWorkbook

                self._book = CalamineWorkbook.from_filelike(_with_errors_as_text(path))
                self.names: list[str] = self._book.sheet_names
            else:
                import xlrd  # unlike calamine, it tells errors from blanks in this format

                self._book = xlrd.open_workbook(path, io.StringIO(), formatting_info=True)
                self.names = self._book.sheet_names()

    def label(self, name: str) -> str:
        return f"{self.path.name}, sheet '{name}'"

    def sheet(self, name: str, *, trim: bool = True) -> Sheet:
        with self._explaining():
            rows, merged = self._packed_rows(name) if self._packed else self._xls_rows(name)
        cells = np.full((len(rows), max([1, *map(len, rows)])), "", dtype=object)
        for index, row in enumerate(rows):
            cells[index, : len(row)] = [_cell(value, trim) for value in row]
        for (top, left), (bottom, _) in merged:
            if top < len(cells) and left < cells.shape[1]:
                cells[top : bottom + 1, left] = cells[top, left]
        used = np.flatnonzero((cells != "").any(axis=1))
        return Sheet(self.label(name), cells[used], used + 1)

    def _packed_rows(self, name: str) -> tuple[Sequence[Sequence[object]], _Merged]:
        sheet = self._book.get_sheet_by_name(name)
        return sheet.to_python(skip_empty_area=False), sheet.merged_cell_ranges or ()

    def _xls_rows(self, name: str) -> tuple[Sequence[Sequence[object]], _Merged]:
        import xlrd

        def value(cell: Any) -> object:
            if cell.ctype == xlrd.XL_CELL_ERROR:
                return xlrd.error_text_from_code.get(cell.value, "#ERROR")
            if cell.ctype == xlrd.XL_CELL_DATE:
                return xlrd.xldate_as_datetime(cell.value, self._book.datemode)
            return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

        sheet = self._book.sheet_by_name(name)
        merged = [((top, left), (end - 1, right)) for top, end, left, right in sheet.merged_cells]
        return [list(map(value, row)) for row in sheet.get_rows()], merged

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception as error:  # the parsers raise all kinds for a damaged file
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


def _with_errors_as_text(path: Path) -> io.BytesIO:
    """Calamine reads a failed formula as a blank, which would mean no limit or no cost."""
    check_size(path.name, unpacked_size(path))
    copy = io.BytesIO()
    with zipfile.ZipFile(path) as archive, zipfile.ZipFile(copy, "w") as mended:
        names = archive.namelist()
        # Scripts that write formulas save a zero for each, and ask for them to be calculated.
        stale = "xl/workbook.xml" in names and b'fullCalcOnLoad="1"' in archive.read(
            "xl/workbook.xml"
        )
        for name in names:
            data = archive.read(name)
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                _check_extent(path.name, data)
                data = _mend_xlsx(data, stale)
            elif name == "content.xml":
                data = re.sub(rb'office:string-value=""(?=[^>]*value-type="error")', b"", data)
            mended.writestr(name, data)
    copy.seek(0)
    return copy


def _mend_xlsx(xml: bytes, stale: bool) -> bytes:
    def marked(cell: re.Match[bytes]) -> bytes:
        if b' t="str"' in cell[1]:  # calculated, and the result is empty text
            return cell[0]
        start = re.sub(rb' t="\w+"', b"", cell[1])
        return b'%s t="str">%s<v>%s</v></c>' % (start, cell[2], UNCALCULATED.encode())

    if b"<f" in xml:
        xml = re.sub(_FORMULA % (b"0?" if stale else b""), marked, xml)
    return re.sub(rb' t="e"(?=[^<>]*>)', b' t="str"', xml)


def _check_extent(label: str, xml: bytes) -> None:
    """Calamine makes room for every cell between the first and the last."""
    far = set(re.findall(rb'<c r="([A-Z]{2,3})\d+"[^>/]*>', xml))
    last = re.search(rb'\br="(\d+)"', xml[xml.rfind(b"<row ", 0, xml.rfind(b"</c>")) :][:200])
    if far and last:
        width = max(sum((c - 64) * 26**i for i, c in enumerate(reversed(name))) for name in far)
        check_cells(label, int(last[1]), width)
