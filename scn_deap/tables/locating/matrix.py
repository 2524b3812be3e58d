"""Finds a matrix on a sheet: names along its top, and others down its side."""

from collections.abc import Callable

import numpy as np

from scn_deap.tables.cells.column import Column
from scn_deap.tables.cells.table import Reading, Table
from scn_deap.tables.cells.unit_words import read_unit
from scn_deap.tables.formats.sheet import HEADER_ROWS, Cells, Sheet, cell_text, column_letters
from scn_deap.tables.locating.captions import with_captions
from scn_deap.tables.locating.layout import is_total
from scn_deap.tables.locating.left_out import is_aside, is_index
from scn_deap.tables.locating.merged import check_hidden
from scn_deap.tables.locating.titles import split_title
from scn_deap.tables.vocabulary import split_unit


def matrix_table(
    sheet: Sheet,
    kind: str,
    names: tuple[str, str, str],
    heads_column: Callable[[str], bool],
    heads_row: Callable[[str], bool],
    reading: Reading,
) -> Table | None:
    """One row for each filled cell of a matrix: its row's label, its column's, and its value."""
    if not (corner := _corner(sheet, heads_column, heads_row)):
        return None
    top, left = corner
    titles, labels = sheet.cells[top], sheet.cells[top + 1 :, left]
    values = _merged_across(sheet, top + 1, left + 1)
    filled = values != ""
    for at, title in enumerate(map(cell_text, titles)):
        aside = not heads_column(title) and (is_aside(title) or is_total(title))
        if at <= left or aside or sheet.meanings.ignores(title):
            if at != left and filled[:, at].any() and (title or not is_index(values[:, at])):
                name = f"'{title}'" if title else column_letters(at)
                reading.findings.passed_over.append(f"{sheet.label}, column {name}")
            filled[:, at] = False
    filled[[is_total(label) and not heads_row(label) for label in labels]] = False
    rows, columns = np.nonzero(filled)
    corner_text, heads = cell_text(titles[left]), titles[columns]
    stated = sheet.meanings.unit(corner_text) or sheet.meanings.whole_unit
    unit = stated or _corner_unit(corner_text)
    parts = {
        names[0]: Column(corner_text or column_letters(left), labels[rows]),
        names[1]: Column(heads, heads, row=int(sheet.row_numbers[top])),
        names[2]: Column(heads, values[filled], unit),
    }
    if not stated:
        parts = with_captions(parts, {names[2]: left + 1}, sheet, top, reading.findings)
    numbers = sheet.row_numbers[top + 1 :][rows]
    table = Table(reading, sheet.label, sheet.separator, numbers, parts, kind=kind)
    check_hidden(table, {at: titles[at] for at in np.unique(columns).tolist()}, sheet)
    reading.tables.append(table)
    return table


def _corner_unit(text: str) -> str:
    """The slash in 'From/To' is no unit's."""
    unit = split_title(text)[1]
    return unit if read_unit(unit).is_plain else split_unit(text, {})[1]


def _merged_across(sheet: Sheet, top: int, left: int) -> Cells:
    """The rows from `top` on, with each merged cell from `left` on in all of its columns."""
    spans = [span for span in sheet.merged if span.left >= left and span.right > span.left]
    values = sheet.cells[top:].copy() if spans else sheet.cells[top:]
    for span in spans:
        rows = slice(*np.searchsorted(sheet.row_numbers[top:], [span.top, span.bottom + 1]))
        values[rows, span.left : span.right + 1] = values[rows, span.left, None]
    return values


def _corner(
    sheet: Sheet, heads_column: Callable[[str], bool], heads_row: Callable[[str], bool]
) -> tuple[int, int] | None:
    """Where a row of known names meets the column of the rows' labels."""
    for top, row in enumerate(sheet.cells[:HEADER_ROWS]):
        known = np.array([heads_column(cell_text(cell)) for cell in row])
        first = int(known.argmax())
        others = [cell for cell in row[first:][~known[first:]] if cell != ""] if first else []
        if first and known.sum() >= sum(not (is_aside(c) or is_total(c)) for c in others):
            below = sheet.cells[top + 1 : top + 1 + HEADER_ROWS, :first]
            fits = [sum(heads_row(cell_text(cell)) for cell in column) for column in below.T]
            if max(fits):
                return top, first - 1 - int(np.argmax(fits[::-1]))
    return None
