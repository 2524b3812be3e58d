"""The marks of an ods workbook's sheets."""

import re
from zipfile import ZipFile

from scn_deap.tables.formats.sheet import Span
from scn_deap.tables.formats.workbook_marks import (
    SHOWN_ERROR,
    UNCALCULATED,
    Attributes,
    Marks,
    bare,
    is_zero,
    scan,
)

_CELLS = ("table-cell", "covered-table-cell")
_VALUES = ("value", "string-value", "date-value", "time-value", "boolean-value")
_SIGNS = (b"formula", b"-spanned", b":visibility", b"error", b">#")
_CALCULATING = re.compile(rb"generator>[^<]*(Office|Gnumeric|Calligra)")


def ods_marks(archive: ZipFile) -> dict[str, Marks]:
    xml = archive.read("content.xml")
    meta = archive.read("meta.xml") if "meta.xml" in archive.namelist() else b""
    reader = _Reader(stale=not _CALCULATING.search(meta))
    if any(sign in xml for sign in _SIGNS):
        scan(xml, reader.start, reader.end, reader.text)
    return reader.sheets


class _Reader:
    """`stale`: no spreadsheet saved it, so empty text is a result only if the formula holds it."""

    def __init__(self, stale: bool) -> None:
        self.stale, self.marks = stale, Marks()
        self.sheets: dict[str, Marks] = {}
        self.rows, self.columns = range(1, 1), range(0)
        self.cell: Attributes = {}
        # The cell's paragraphs, without those of a comment on it.
        self.shown: list[str] = []
        self.path: list[str] = []

    def start(self, name: str, attributes: Attributes) -> None:
        self.path.append(name)
        if name == "p" and self.path[-2] in _CELLS:
            self.shown.append("")
        if name not in ("table", "table-row", "table-column", *_CELLS):
            return
        own = {bare(attribute): value for attribute, value in attributes.items()}
        hidden = own.get("visibility", "visible") != "visible"
        if name == "table":
            self.marks, self.rows, self.columns = Marks(), range(1, 1), range(0)
            self.sheets[own.get("name", "")] = self.marks
        elif name == "table-row":
            self.rows, self.columns = _following(self.rows, own, "rows"), range(0)
            self.marks.hidden_rows += [self.rows] * hidden
        else:
            self.columns, self.cell, self.shown = _following(self.columns, own, "columns"), own, []
            self.marks.hidden_columns += [self.columns] * hidden
            # LibreOffice gives two types, of which only one says so.
            if any(bare(a) == "value-type" and v == "error" for a, v in attributes.items()):
                own["value-type"] = "error"
            if _is_wide(span := self._spanned("number")):
                self.marks.merged.append(span)

    def text(self, text: str) -> None:
        if self.shown and "p" in self.path and "annotation" not in self.path:
            self.shown[-1] += text

    def end(self, name: str) -> None:
        self.path.pop()
        if name in _CELLS and (text := self._instead()):
            span = Span(self.rows[0], self.rows[-1], self.columns[0], self.columns[-1])
            if text == UNCALCULATED and _is_wide(matrix := self._spanned("number-matrix")):
                span = matrix
            self.marks.texts.append((span, text))

    def _instead(self) -> str:
        """The cell's text, if its value is not to be trusted."""
        cell, shown = self.cell, "\n".join(self.shown).strip()
        value = next((cell[name] for name in _VALUES if name in cell), "")
        if cell.get("value-type") == "error":
            return shown or value or "#ERROR"
        if (not value or is_zero(value)) and SHOWN_ERROR.fullmatch(shown):
            return shown
        if "formula" not in cell:
            return ""
        if shown:
            return "" if value else shown
        if value:
            return UNCALCULATED * (is_zero(value) and self.stale and not self.shown)
        empty = bool(self.shown) or "string-value" in cell
        return "" if empty and (not self.stale or '""' in cell["formula"]) else UNCALCULATED

    def _spanned(self, prefix: str) -> Span:
        top, left = self.rows.start, self.columns.start
        height, width = (
            int(self.cell.get(f"{prefix}-{w}-spanned", 1)) for w in ("rows", "columns")
        )
        return Span(top, top + height - 1, left, left + width - 1)


def _following(before: range, attributes: Attributes, what: str) -> range:
    return range(before.stop, before.stop + int(attributes.get(f"number-{what}-repeated", 1)))


def _is_wide(span: Span) -> bool:
    return span.bottom > span.top or span.right > span.left
