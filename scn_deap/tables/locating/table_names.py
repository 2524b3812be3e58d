"""Which table a sheet or file is: by its name."""

import re
from typing import NamedTuple

from scn_deap.tables.formats.sheet import Sheet, cell_text
from scn_deap.tables.locating.header import find_header, is_number
from scn_deap.tables.schema import having
from scn_deap.tables.vocabulary import (
    COLUMNS,
    LIKELY_TABLES,
    TABLES,
    echelon_named,
    key,
    proper_name,
    spellings,
    words,
)

DIRECTIONS = {"inbound", "outbound", "direct"}

_LANE_WORDS = {"from", "to", "matrix", "list", *DIRECTIONS}
RATE_WORDS = {"cost", "costs", "rate", "rates", "tariff", "tariffs", "transport", "freight"}
_PROSE = re.compile(
    r"readme|about|notes?|cover|guide|help|instructions?|info|contents|legend|licen[cs]e|changelog"
)
_SENTENCE_WORDS = 5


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
    if not rest <= RATE_WORDS or not (rest or DIRECTIONS & set(parts)):
        return ""
    # A bare 'Inbound' may hold last year's volumes.
    titles = find_header(sheet, COLUMNS["lanes"]).columns.keys()
    priced = titles >= {"from", "to", "unit_cost"} or (rest and DIRECTIONS & set(parts))
    return "lanes" if priced else ""


def holds_records(table: str, sheet: Sheet) -> bool:
    """Whether a sheet of that name is the shipments, the rates or the places, by its titles."""
    titles = find_header(sheet, COLUMNS[table]).columns.keys()
    if table != "rates":
        return titles >= set(having("needed", table)) and len(titles) > 2
    lanes = find_header(sheet, COLUMNS["lanes"]).columns.keys() >= {"from", "to"}
    return not lanes and bool(titles & {"unit_cost", "cost_per_km", "min_charge"})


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
