"""The marks of an xlsx workbook's sheets, and a copy of it that calamine can read."""

import io
import posixpath
import re
from xml.etree import ElementTree
from zipfile import ZipFile

from scn_deap.tables.formats.sheet import Span, check_cells
from scn_deap.tables.formats.workbook_marks import (
    TRUE,
    UNCALCULATED,
    Attributes,
    Marks,
    is_zero,
    scan,
)

_LINKS = "xl/_rels/workbook.xml.rels"
_ERROR_TYPE = re.compile(rb"""t\s*=\s*["']e["'](?=[^<>]*>)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s/>]")
_HIDDEN = re.compile(rb"""hidden\s*=\s*["'][1t]""")


def open_xlsx(label: str, archive: ZipFile) -> tuple[io.BytesIO, dict[str, Marks]]:
    """The copy has errors as text, and the sheets in their usual folder.

    Calamine refuses errors that it does not know, and in some versions sheets elsewhere.
    """
    files = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
    book = ElementTree.fromstring(archive.read(files["xl/workbook.xml"]))
    links = ElementTree.fromstring(archive.read(files.pop(_LINKS)))
    names = {
        link: sheet.get("name", "")
        for sheet in book.iterfind(".//{*}sheet")
        for attribute, link in sheet.items()
        if attribute.endswith("}id")
    }
    # Scripts that write formulas save a zero for each, and ask for them to be calculated.
    stale = any(
        rules.get("fullCalcOnLoad") in TRUE or rules.get("calcCompleted", "1") not in TRUE
        for rules in book.iterfind("{*}calcPr")
    )
    copy, marks = io.BytesIO(), {}
    with ZipFile(copy, "w") as mended:
        for at, link in enumerate(links):
            path = posixpath.join("/xl", link.get("Target", "").lower().removeprefix("xl/"))
            path = posixpath.normpath(path)[1:]
            if link.get("Type", "").endswith("/worksheet") and path in files:
                xml = _ERROR_TYPE.sub(b't="str"', archive.read(files.pop(path)))
                _check_extent(label, xml)
                marks[names.get(link.get("Id", ""), "")] = _marks(xml, stale)
                link.set("Target", f"worksheets/{at}.copy.xml")
                mended.writestr(f"xl/{link.get('Target')}", xml)
        mended.writestr(_LINKS, ElementTree.tostring(links))
        for file in files.values():
            mended.writestr(file, archive.read(file))
    copy.seek(0)
    return copy, marks


def _marks(xml: bytes, stale: bool) -> Marks:
    reader = _SheetReader(stale)
    if _FORMULA.search(xml) or _HIDDEN.search(xml):
        scan(xml, reader.start, reader.end, reader.text)
    return reader.marks


class _SheetReader:
    """`stale`: a saved zero is no result, and nor is empty text that the formula does not hold."""

    def __init__(self, stale: bool) -> None:
        self.stale, self.marks = stale, Marks()
        self.row, self.cell = 0, Span(0, 0, -1, -1)
        self.kind = self.inside = self.covered = ""
        # The texts of the cell's formula, value and inline text, under their elements' names.
        self.parts: dict[str, str] = {}
        self.shared: dict[str, str] = {}
        self.group: str | None = None

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "c":
            after = Span(self.row, self.row, self.cell.left + 1, self.cell.left + 1)
            self.cell = _span(attributes["r"]) if "r" in attributes else after
            self.kind, self.parts = attributes.get("t", ""), {}
        elif name in ("f", "v", "t"):
            self.inside = name
            self.parts.setdefault(name, "")
            if name == "f":
                self.group = attributes.get("si")
                self.covered = attributes.get("ref", "") * (attributes.get("t") == "array")
        elif name == "row":
            self.row, self.cell = int(attributes.get("r", self.row + 1)), Span(0, 0, -1, -1)
            if attributes.get("hidden") in TRUE:
                self.marks.hidden_rows.append(range(self.row, self.row + 1))
        elif name == "col" and attributes.get("hidden") in TRUE:
            first, last = int(attributes["min"]), int(attributes["max"])
            self.marks.hidden_columns.append(range(first - 1, last))

    def text(self, text: str) -> None:
        if self.inside:
            self.parts[self.inside] += text

    def end(self, name: str) -> None:
        self.inside = ""
        if name == "c" and "f" in self.parts and not self._has_result():
            cells = _span(self.covered) if self.covered else self.cell
            self.marks.texts.append((cells, UNCALCULATED))

    def _has_result(self) -> bool:
        formula, value = self.parts["f"], self.parts.get("v", self.parts.get("t"))
        if self.group is not None:
            formula = self.shared.setdefault(self.group, formula)
        if value is None:
            return False
        if value.strip():
            return not (self.stale and is_zero(value) and self.kind != "s")
        return self.kind in ("str", "inlineStr") and (not self.stale or '""' in formula)


def _span(reference: str) -> Span:
    """Of a cell or a range, such as 'B2:C9'."""
    corners = re.findall(r"([A-Z]+)\$?(\d+)", reference.upper())
    (left, top), (right, bottom) = corners[0], corners[-1]
    return Span(int(top), int(bottom), _column(left), _column(right))


def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * int(26**at) for at, letter in enumerate(letters[::-1])) - 1


def _check_extent(label: str, xml: bytes) -> None:
    """Calamine makes room for every cell between the first and the last."""
    root = re.search(rb"<(\w+:)worksheet\b", xml[:2000])
    prefix = root[1] if root else b""
    far = set(re.findall(rb'<%sc r="([A-Z]{2,3})\d+"[^>/]*>' % prefix, xml))
    row = xml.rfind(b"<%srow " % prefix, 0, xml.rfind(b"</%sc>" % prefix))
    if far and (last := re.search(rb'\br="(\d+)"', xml[row : row + 200])):
        check_cells(label, int(last[1]), 1 + max(_column(name.decode()) for name in far))
