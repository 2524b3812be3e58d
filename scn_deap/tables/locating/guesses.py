"""What to propose for a sheet or a column that could not be placed. No offer beats a wrong one."""

import re
from difflib import get_close_matches

import numpy as np

from scn_deap.tables.formats.sheet import HEADER_ROWS, Cells, Sheet, cell_text
from scn_deap.tables.locating.header import find_header, holds_numbers, is_number
from scn_deap.tables.locating.meanings import NO_MEANINGS
from scn_deap.tables.locating.table_names import RATE_WORDS
from scn_deap.tables.locating.titles import recognise
from scn_deap.tables.schema import SETTING_SPECS
from scn_deap.tables.vocabulary import (
    COLUMNS,
    NODE_TABLES,
    RECORD_TABLES,
    SETTINGS,
    TABLES,
    echelon_named,
    key,
    spellings,
    words,
)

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
_DISTANCE_WORDS = {"distance", "distances", "dist", "km", "miles", "od"}
_PAIR_WORDS = {*RATE_WORDS, *_DISTANCE_WORDS}
_CODES = re.compile(
    r"(object|feature|geo|row|[fgou]|uu)?id|.*(code|fips)|zip|no|nr|number|key|index|rank|year|"
    r"phone|tel|[xyz]|lat|lon|lng|latitude|longitude|easting|northing|shape|area"
)
_AMOUNTS = re.compile(r".*demand.*|pop(ulation)?\d*|sales|volume|weight|orders|qty|units|need")
_SHORTEST_COUNT = 4  # rows, in which numbers do not rise by one by chance


def guessed_table(title: str, sheet: Sheet | None) -> str:
    """By what it holds and what its name resembles; "" if they do not tell."""
    if sheet is None or not len(sheet.cells):
        return _resembled(title)
    if _is_about_pairs(title, sheet):
        return "lanes"
    telling = (
        table
        for table, columns in _TELLING.items()
        if columns <= find_header(sheet, COLUMNS[table]).columns.keys()
    )
    titles = [word for cell in sheet.cells[0] for word in words(cell_text(cell))]
    kinds = [NODE_TABLES[kind] for kind in map(echelon_named, titles[:3]) if kind is not None]
    guesses = filter(None, [_resembled(title), *telling, *kinds[:1]])
    return next((table for table in guesses if table != "settings" or _has_settings(sheet)), "")


def amount_among(columns: dict[str, Cells]) -> str:
    """Of some columns of numbers, the title of the one that may be a quantity; "" if it is open."""
    amounts = [title for title, cells in columns.items() if not _is_code(title, cells)]
    worded = [title for title in amounts if any(map(_AMOUNTS.fullmatch, _parts(title)))]
    return (worded or amounts)[0] if len(worded or amounts) == 1 else ""


def _resembled(title: str) -> str:
    """The table whose name the title nearly is, or has among its words."""
    parts = words(title)
    known = {text: it for text, it in spellings(TABLES).items() if it[0] not in RECORD_TABLES}
    near = get_close_matches("".join(parts), known, 1, _ALIKE) or [w for w in parts if w in known]
    return known[near[0]][0] if near else ""


def _is_about_pairs(title: str, sheet: Sheet) -> bool:
    """Whether it gives a cost or a distance for pairs of places, as a list or as a matrix."""
    named, titles = set(_parts(title)), list(map(cell_text, sheet.cells[0]))
    columns = [cells for cells in sheet.cells[1:].T if len(cells)]
    numeric = list(map(holds_numbers, columns))
    if len(columns) < 3:
        return False
    # Over a matrix stand places, and no columns that we know.
    known = any(recognise(t, one, NO_MEANINGS) for one in COLUMNS.values() for t in titles[1:3])
    if all(numeric[1:]) and not known and (named & _PAIR_WORDS or "from" in words(titles[0])):
        return True
    distances = named & _DISTANCE_WORDS
    measures = _PAIR_WORDS & {word for text in titles for word in _parts(text)}
    if not (distances or measures) or {"product", "option"} & set(map(key, titles)):
        return False
    kinds = {echelon_named(word) for text in titles for word in _parts(text)[:1]} - {None}
    # In a table of places, some column tells each row from all others.
    labels = [
        cells.tolist()
        for text, cells, numbers in zip(titles, columns, numeric, strict=True)
        if not numbers or _CODES.fullmatch("".join(_parts(text)[-1:]))
    ]
    repeating = all(len(set(cells)) < len(cells) for cells in labels)
    return len(labels) > 1 and (repeating or (len(kinds) > 1 and len(labels) == len(titles) - 1))


def _has_settings(sheet: Sheet) -> bool:
    """A solver's report has an objective too, but gives it as a number."""
    found = [(recognise(cell_text(row[0]), SETTINGS, NO_MEANINGS), row[1:]) for row in sheet.cells]
    return any(
        title and SETTING_SPECS[title.name].is_number == any(map(is_number, values[:1]))
        for title, values in found
    )


def _is_code(title: str, cells: Cells) -> bool:
    """Whether the numbers tell rows apart or say where they are, and measure nothing."""
    if any(map(_CODES.fullmatch, [key(title), *_parts(title)])):
        return True
    texts = [cell_text(cell) for cell in cells[:HEADER_ROWS]]
    counts = len(texts) >= _SHORTEST_COUNT and all(text.isdecimal() for text in texts)
    return counts and bool((np.diff(list(map(float, texts))) == 1).all())


def _parts(title: str) -> list[str]:
    """Its words, where 'cost1' and 'StoreID' have two each."""
    return words(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)", " ", title))
