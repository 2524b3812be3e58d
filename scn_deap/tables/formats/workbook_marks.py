"""What the parsers of workbooks pass over: hidden rows, merges in ods, formulas without a value.

They read such a formula, or one that failed, as a blank. That would mean no limit or no cost.
"""

import io
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat

from scn_deap.tables.formats.sheet import Span, check_cells

UNCALCULATED = "#UNCALCULATED"

_XLSX_FORMULA = rb"(<c\b[^>]*)>(<f\b[^>]*(?:/>|>[^<]*</f>))(?:<v\s*/>|<v>%s</v>)?</c>"
_ODS_FORMULA = rb'<(\w+:table-cell)(\s[^>]*?:formula="[^>]*?)(?:/>|>\s*</\1>)'
# The records of xls, and how a formula's record says that its result is empty text.
_BEGINNING, _SHEET, _FORMULA = 0x809, 0x85, 0x6
_EMPTY_RESULT = b"\x03\0\0\0\0\0\xff\xff"
_EMPTY_LITERAL = re.compile(rb"\x17\0[\0\x01]")


@dataclass
class Marks:
    """Of one sheet. Rows count from 1, as they are shown, and columns from 0."""

    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[Span] = field(default_factory=list)


def mended_xlsx(label: str, xml: bytes, stale: bool) -> bytes:
    """A sheet with text in place of such formulas. `stale`: a saved zero is no result either."""
    if root := re.search(rb"<(\w+:)worksheet\b", xml[:2000]):
        xml = xml.replace(b"<" + root[1], b"<").replace(b"</" + root[1], b"</")
    _check_extent(label, xml)

    def marked(cell: re.Match[bytes]) -> bytes:
        if b' t="str"' in cell[1] and b"<v" in cell[0]:  # the result is empty text
            return cell[0]
        start = re.sub(rb' t="\w+"', b"", cell[1])
        return b'%s t="str">%s<v>%s</v></c>' % (start, cell[2], UNCALCULATED.encode())

    if b"<f" in xml:
        xml = re.sub(_XLSX_FORMULA % (b"0?" if stale else b""), marked, xml)
    return re.sub(rb' t="e"(?=[^<>]*>)', b' t="str"', xml) if b' t="e"' in xml else xml


def xlsx_marks(xml: bytes) -> Marks:
    marks = Marks()
    if b' hidden="' in xml:
        for kind, tag in re.findall(rb'<(row|col)( [^>]*hidden="(?:1|true)"[^>]*)>', xml):
            numbers = {name: int(n) for name, n in re.findall(rb' (r|min|max)="(\d+)"', tag)}
            if kind == b"col":
                marks.hidden_columns.append(range(numbers[b"min"] - 1, numbers[b"max"]))
            elif b"r" in numbers:
                marks.hidden_rows.append(range(numbers[b"r"], numbers[b"r"] + 1))
    return marks


def xlsx_sheet_names(book: bytes, relations: bytes) -> dict[str, str]:
    """From the name of each sheet's file to its own."""
    files = {
        link.get("Id"): link.get("Target", "").rpartition("/")[2]
        for link in ElementTree.fromstring(relations)
    }
    return {
        files.get(link, ""): sheet.get("name", "")
        for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet")
        for attribute, link in sheet.items()
        if attribute.endswith("}id")
    }


def mended_ods(xml: bytes) -> bytes:
    def marked(cell: re.Match[bytes]) -> bytes:
        if re.search(rb'[:-]value="', cell[2]):
            return cell[0]
        others = re.sub(rb'\s\w+:value-type="\w*"', b"", cell[2])
        value = b'office:value-type="string" office:string-value="%s"' % UNCALCULATED.encode()
        return b"<%s%s %s/>" % (cell[1], others, value)

    if b':formula="' in xml:
        xml = re.sub(_ODS_FORMULA, marked, xml)
    return re.sub(rb'office:string-value=""(?=[^>]*value-type="error")', b"", xml)


def ods_marks(xml: bytes) -> dict[str, Marks]:
    found: dict[str, Marks] = {}
    if b"-spanned=" not in xml and b":visibility=" not in xml:
        return found
    marks, rows, column = Marks(), range(1, 1), 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal marks, rows, column

        def count(what: str) -> int:
            return int(attributes.get(f"table:number-{what}", 1))

        hidden = attributes.get("table:visibility", "visible") != "visible"
        if name == "table:table":
            marks, rows, column = Marks(), range(1, 1), 0
            found[attributes.get("table:name", "")] = marks
        elif name == "table:table-row":
            rows, column = range(rows.stop, rows.stop + count("rows-repeated")), 0
            marks.hidden_rows += [rows] * hidden
        elif name in ("table:table-column", "table:table-cell", "table:covered-table-cell"):
            height, width = count("rows-spanned"), count("columns-spanned")
            if height * width > 1:
                last = rows.start + height - 1
                marks.merged.append(Span(rows.start, last, column, column + width - 1))
            columns = range(column, column + count("columns-repeated"))
            marks.hidden_columns += [columns] * hidden
            column = columns.stop

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.Parse(xml, True)
    return found


def uncalculated_xls(data: bytes) -> list[list[tuple[int, int]]]:
    """For each worksheet, the rows and columns of such formulas, from 0.

    A script saves empty text as each result. In a calculated workbook, some formula has
    another result, or holds the "" that it gives.
    """
    from xlrd import compdoc

    stream = data
    if data.startswith(compdoc.SIGNATURE):
        stream = compdoc.CompDoc(data, io.StringIO()).get_named_stream("Workbook") or b""
    if _EMPTY_RESULT not in stream:
        return []
    sheets: dict[int, list[tuple[int, int]]] = {}
    cells: list[tuple[int, int]] = []
    for position, kind, body in _records(stream):
        if kind == _SHEET and body[5] == 0:
            sheets[int.from_bytes(body[:4], "little")] = []
        elif kind == _BEGINNING:
            cells = sheets.get(position, cells)
        elif kind == _FORMULA:
            if body[6:14] != _EMPTY_RESULT or _EMPTY_LITERAL.search(body[22:]):
                return []
            cells.append(struct.unpack_from("<HH", body))
    return list(sheets.values())


def _records(stream: bytes) -> Iterator[tuple[int, int, bytes]]:
    position = 0
    while position + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, position)
        yield position, kind, stream[position + 4 : position + 4 + size]
        position += 4 + size


def _check_extent(label: str, xml: bytes) -> None:
    """Calamine makes room for every cell between the first and the last."""
    far = set(re.findall(rb'<c r="([A-Z]{2,3})\d+"[^>/]*>', xml))
    last = re.search(rb'\br="(\d+)"', xml[xml.rfind(b"<row ", 0, xml.rfind(b"</c>")) :][:200])
    if far and last:
        width = max(sum((c - 64) * 26**i for i, c in enumerate(reversed(name))) for name in far)
        check_cells(label, int(last[1]), width)
