"""Finds the titles of a sheet's columns, in one row or in two."""

import re
from dataclasses import dataclass, field
from itertools import islice

from scn_deap.tables.cells.numbers import read_number
from scn_deap.tables.cells.unit_words import read_unit
from scn_deap.tables.formats.sheet import HEADER_ROWS, Cell, Cells, Sheet, cell_text
from scn_deap.tables.formats.workbook_marks import SHOWN_ERROR
from scn_deap.tables.locating.titles import INFERRED, Title, recognise
from scn_deap.tables.vocabulary import KEY_COLUMNS, STATUSES, TEXT_COLUMNS, Synonyms, key

_WIDEST = 200
# As in 'Customer' above 'Name'.
_LABELS = ("name", "id", "code")
_YEAR = re.compile(r"(19|20)\d\d")


@dataclass(frozen=True)
class Header:
    """The position and unit of each column that we know. The titles stand in `row` to `last`.

    `found` has all titles that were recognised, by position, with the rivals of those columns.
    """

    row: int
    last: int
    titles: list[str]
    columns: dict[str, tuple[int, str]] = field(default_factory=dict)
    found: dict[int, Title] = field(default_factory=dict)


def find_header(sheet: Sheet, synonyms: Synonyms) -> Header:
    """The first row that names the most known columns, with a neighbour that adds to it."""
    best, best_fit = Header(0, 0, _texts(sheet, 0) if len(sheet.cells) else []), (0, False)
    for row, cells in enumerate(sheet.cells[:HEADER_ROWS, :_WIDEST]):
        if best.columns and any(
            is_number(c) and not sheet.meanings.of(cell_text(c)) for c in cells
        ):
            continue
        header = _header(sheet, synonyms, row, row, _texts(sheet, row))
        fit = len(header.columns), bool(header.columns) and (cells != "").sum() > 1
        if fit > best_fit:
            best, best_fit = header, fit
    if not best.columns:
        return best
    return _with_row_below(sheet, synonyms, best) or _with_row_above(sheet, synonyms, best) or best


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or read_number(cell) is not None


def holds_numbers(cells: Cells) -> bool:
    """Whether most of a column's first filled cells are numbers, or formulas that gave none."""
    sample = list(islice((cell for cell in cells if cell != ""), HEADER_ROWS))
    numbers = sum(is_number(cell) or bool(SHOWN_ERROR.fullmatch(cell)) for cell in sample)
    return 2 * numbers > len(sample)


def spread(sheet: Sheet, row: int) -> list[str]:
    """A row's texts, each over all columns that it heads.

    A CSV file does not show merged cells, so there a text heads the blanks on its right.
    """
    texts, number = _texts(sheet, row), sheet.row_numbers[row]
    for span in sheet.merged:
        if span.top <= number <= span.bottom:
            for at in range(span.left, min(span.right + 1, len(texts))):
                texts[at] = texts[span.left]
    for at in range(1, len(texts)) if not sheet.merged else ():
        texts[at] = texts[at] or texts[at - 1]
    return texts


def _texts(sheet: Sheet, row: int) -> list[str]:
    return list(map(cell_text, sheet.cells[row]))


def _header(sheet: Sheet, synonyms: Synonyms, row: int, last: int, titles: list[str]) -> Header:
    """An inferred title counts only if it has no rival, and its column looks the part."""
    found = {
        at: title
        for at, text in enumerate(titles[:_WIDEST])
        if text and (title := recognise(text, synonyms, sheet.meanings))
    }
    names = [title.name for title in found.values()]
    for at, title in list(found.items()):
        cells = sheet.cells[last + 1 :, at]
        doubted = title.rank == INFERRED and (
            names.count(title.name) > 1
            or not (title.name in KEY_COLUMNS or _fits(cells, title.name))
        )
        if doubted or (title.name == "period" and _holds_units(cells)):
            del found[at]
    ranked = sorted((title.rank, at) for at, title in found.items())
    columns = {found[at].name: (at, found[at].unit) for _, at in reversed(ranked)}
    if "name" in synonyms and "city" in columns and found[columns["city"][0]].rank == 0:
        columns.setdefault("name", columns["city"])
    return Header(row, last, titles, columns, found)


def _holds_units(cells: Cells) -> bool:
    """A column titled Period may say what its row's numbers are per, as 'month' does."""
    units = [read_unit(text) for text in map(cell_text, cells[:HEADER_ROWS]) if text]
    numbered = any(re.search(r"\d", cell_text(cell)) for cell in cells[:HEADER_ROWS])
    return bool(units) and not numbered and all(unit.period and unit.is_plain for unit in units)


def _fits(cells: Cells, name: str) -> bool:
    if name == "status":
        return all(key(cell_text(cell)) in ("", *STATUSES) for cell in cells[:HEADER_ROWS])
    return name not in TEXT_COLUMNS and holds_numbers(cells)


def _with_row_below(sheet: Sheet, synonyms: Synonyms, best: Header) -> Header | None:
    """The row below is one of titles if it names no place, and is more than a row of units."""
    if best.row + 1 == len(sheet.cells) or not _is_worded(sheet, best.row + 1):
        return None
    upper, lower = best.titles, _texts(sheet, best.row + 1)
    if all(not b or (a and read_unit(b).is_plain) for a, b in zip(upper, lower, strict=True)):
        return None
    joined = _joined(sheet, synonyms, best.row, below=True)
    number = sheet.row_numbers[best.row + 1]
    tall = {span.left for span in sheet.merged if span.top < number <= span.bottom}
    keys = [at for name, (at, _) in joined.columns.items() if name in KEY_COLUMNS]
    if "name" in joined.columns and key(upper[at := joined.columns["name"][0]]) not in _LABELS:
        tall |= {at} if key(lower[at]) in _LABELS else set()
    titled = all(not upper[at] or not lower[at] or at in tall for at in keys)
    return joined if keys and titled else None


def _with_row_above(sheet: Sheet, synonyms: Synonyms, best: Header) -> Header | None:
    """The row above is one of titles if it makes more of them known, or tells equal ones apart."""
    if not best.row or not _is_worded(sheet, best.row - 1):
        return None
    joined = _joined(sheet, synonyms, best.row - 1, below=False)

    def known(header: Header) -> tuple[int, int]:
        return len(header.columns), len({header.titles[at] for at in header.found})

    return joined if known(joined) > known(best) else None


def _is_worded(sheet: Sheet, row: int) -> bool:
    return all(_YEAR.fullmatch(text) or not is_number(text) for text in _texts(sheet, row))


def _joined(sheet: Sheet, synonyms: Synonyms, row: int, *, below: bool) -> Header:
    """`below`: the upper row has the main titles, so a lower one is never known by itself alone."""
    own, lowers = _texts(sheet, row), _texts(sheet, row + 1)

    def is_known(text: str) -> bool:
        return recognise(text, synonyms, sheet.meanings) is not None

    def title(at: int, upper: str, lower: str) -> str:
        if lower in ("", upper) or not upper:
            return lower or own[at]
        if is_known(lower) and not read_unit(lower).is_plain:
            return f"{lower} ({upper})" if lowers.count(lower) > 1 else lower
        if read_unit(lower).is_plain or _YEAR.fullmatch(lower):
            return f"{upper} ({lower})"
        both = filter(is_known, (f"{lower} {upper}", f"{upper} {lower}"))
        return next(both, f"{upper} ({lower})" if below else lower)

    pairs = enumerate(zip(spread(sheet, row), lowers, strict=True))
    return _header(sheet, synonyms, row, row + 1, [title(at, *pair) for at, pair in pairs])
