"""Which table a sheet or file is: by its name, or as a guess from what it holds."""

import re
from difflib import get_close_matches
from typing import NamedTuple

from scn_deap.tables.formats.sheet import Sheet, cell_text
from scn_deap.tables.locating.header import find_header, holds_numbers, is_number
from scn_deap.tables.vocabulary import (
    COLUMNS,
    LIKELY_TABLES,
    NODE_TABLES,
    TABLES,
    echelon_named,
    key,
    proper_name,
    spellings,
    words,
)

DIRECTIONS = {"inbound", "outbound", "direct"}

_LANE_WORDS = {"from", "to", "matrix", "list", *DIRECTIONS}
_RATE_WORDS = {"cost", "costs", "rate", "rates", "tariff", "tariffs", "transport", "freight"}
_PROSE = re.compile(
    r"readme|about|notes?|cover|guide|help|instructions?|info|contents|legend|licen[cs]e|changelog"
)
_SENTENCE_WORDS = 5
_ALIKE = 0.8  # how like a table's name a title must be, to pass for a slip of it
# The columns that give a table away, the most telling first.
_TELLING = {
    "lanes": {"from", "to"},
    "demand_history": {"date", "retailer", "quantity"},
    "site_options": {"site", "option", "capacity"},
    "demand": {"retailer", "product", "demand"},
    "site_products": {"site", "product"},
    "retailers": {"demand"},
    "settings": {"setting", "value"},
    "vehicles": {"capacity", "cost_per_trip"},
}


class Named(NamedTuple):
    """`part` tells several tables of lanes apart. `rank` is that of the spelling."""

    table: str
    part: str
    rank: int


def table_named(title: str) -> Named | None:
    known, parts = spellings(TABLES), _words(title)
    if named := known.get("".join(parts)):
        return Named(named[0], "", named[1])
    extra = [word for word in parts if _tells_lanes_apart(word)]
    table, rank = known.get("".join(word for word in parts if word not in extra), ("", 0))
    return Named(table, " ".join(extra), rank) if table == "lanes" else None


def likely_table(title: str, sheet: Sheet) -> str:
    """The table that a name such as 'Production sites' or 'Inbound' stands for, if any."""
    parts = _words(title)
    if table := proper_name(" ".join(parts), LIKELY_TABLES):
        return table
    rest = {word for word in parts if not _tells_lanes_apart(word)}
    if not rest <= _RATE_WORDS or not (rest or DIRECTIONS & set(parts)):
        return ""
    # A bare 'Inbound' may hold last year's volumes.
    titles = find_header(sheet, COLUMNS["lanes"]).columns.keys()
    priced = titles >= {"from", "to", "unit_cost"} or (rest and DIRECTIONS & set(parts))
    return "lanes" if priced else ""


def resembled(title: str) -> str:
    """The table whose name the title nearly is, or has among its words."""
    known, parts = spellings(TABLES), words(title)
    near = get_close_matches("".join(parts), known, 1, _ALIKE) or [w for w in parts if w in known]
    return known[near[0]][0] if near else ""


def guessed_table(sheet: Sheet) -> str:
    """By its columns; "" if they do not tell."""
    for table, telling in _TELLING.items():
        if telling <= find_header(sheet, COLUMNS[table]).columns.keys():
            return table
    titles = [word for cell in sheet.cells[0] for word in words(cell_text(cell))]
    numeric = sum(holds_numbers(column) for column in sheet.cells[1:, :10].T)
    if numeric > 1 and "from" in titles:
        return "lanes"
    kinds = [kind for kind in map(echelon_named, titles[:3]) if kind is not None]
    return NODE_TABLES[kinds[0]] if kinds else ""


def is_no_input(title: str, sheet: Sheet) -> bool:
    """Whether it is prose, or a table of results by service level."""
    cells = [cell for cell in sheet.cells.ravel().tolist() if cell != ""]
    if not any(map(is_number, cells)):
        wordy = sum(len(words(cell_text(cell))) for cell in cells) >= _SENTENCE_WORDS * len(cells)
        if wordy or len(sheet.cells) == 1 or _PROSE.fullmatch(key(title)):
            return True
    titles = [key(cell_text(cell)) for cell in sheet.cells[0]]
    numbers = all(is_number(cell) for cell in sheet.cells[1:].ravel().tolist() if cell != "")
    return key(title) == "readme" or ("servicelevel" in titles and numbers)


def _words(title: str) -> list[str]:
    parts = words(title)
    return parts[1:] if len(parts) > 1 and (parts[0].isdecimal() or parts[0] == "df") else parts


def _tells_lanes_apart(word: str) -> bool:
    return word in _LANE_WORDS or word.isdecimal() or echelon_named(word) is not None
