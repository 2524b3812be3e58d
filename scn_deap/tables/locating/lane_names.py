"""The names on a sheet of lanes, before it is known which places there are."""

from typing import NamedTuple

import numpy as np

from scn_deap.tables.formats.sheet import HEADER_ROWS, Cells, Sheet, cell_text
from scn_deap.tables.locating.header import find_header, holds_numbers, is_number
from scn_deap.tables.locating.layout import is_total
from scn_deap.tables.locating.left_out import is_aside, is_index
from scn_deap.tables.locating.meanings import Meanings
from scn_deap.tables.vocabulary import COLUMNS, key


class Edges(NamedTuple):
    """The names down the side of a matrix and along its top, or the two ends of a list."""

    down: list[str]
    along: list[str]


def edges(sheet: Sheet) -> Edges:
    """Empty if the sheet looks like neither."""
    header = find_header(sheet, COLUMNS["lanes"])
    if header.columns.keys() >= {"from", "to"}:
        rows = sheet.cells[header.last + 1 :]
        return Edges(*(_names(rows[:, header.columns[end][0]]) for end in ("from", "to")))
    for top, titles in enumerate(sheet.cells[:HEADER_ROWS]):
        columns = sheet.cells[top + 1 :].T
        left = next((at for at, cells in enumerate(columns) if not is_index(cells)), len(columns))
        along = [at for at in range(left + 1, len(columns)) if holds_numbers(columns[at])]
        cornered = bool(along) and key(cell_text(titles[left])) in ("", "from", "fromto")
        if along and all(
            titles[at] != "" and (cornered or not is_number(titles[at])) for at in along
        ):
            return Edges(_names(columns[left]), _names(titles[along]))
    return Edges([], [])


def origins_of(sheet: Sheet) -> Sheet:
    """A table of the places at which the lanes start, with nothing but their names."""
    cells = np.array([["name"], *([name] for name in edges(sheet).down)], dtype=object)
    rows = np.arange(1, len(cells) + 1)
    return Sheet(sheet.label, cells, rows, meanings=Meanings(sheet.meanings.sheet))


def _names(cells: Cells) -> list[str]:
    texts = map(cell_text, dict.fromkeys(cells.tolist()))
    return [text for text in texts if text and not is_total(text) and not is_aside(text)]
