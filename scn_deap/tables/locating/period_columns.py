"""Demand with a column for each period, such as 'Jan' or 'Demand 2027'."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from scn_deap.tables.cells.column import Column
from scn_deap.tables.cells.table import Table
from scn_deap.tables.formats.sheet import HEADER_ROWS, Sheet, cell_text
from scn_deap.tables.locating.header import find_header, is_number
from scn_deap.tables.readers.period_names import is_period
from scn_deap.tables.vocabulary import Synonyms, fold

_DEMAND = re.compile(r"(?i)(?<![^\W_])(demand|forecast|quantity|qty|volume|sales|спрос)(?![^\W_])")
_BRACKETED = re.compile(r"[(\[]([^)\]]*)[)\]]")


def by_period(
    sheet: Sheet, columns: Synonyms, listed: Collection[str], lay_out: Callable[[Sheet], Table]
) -> Table | None:
    """A row for each cell of those columns; a blank is no demand. None if there are none.

    `listed` are the names in the periods table. Without them, one column of demand goes first.
    """
    known = {fold(name): name for name in listed}
    header, found, row = find_header(sheet, columns), {}, 0
    for row in dict.fromkeys([header.last, *range(min(len(sheet.cells), HEADER_ROWS))]):
        texts = header.titles if row == header.last else list(map(cell_text, sheet.cells[row]))
        split = {at: _period_and_unit(text, known) for at, text in enumerate(texts)}
        found = {at: it for at, it in split.items() if it and not sheet.meanings.ignores(texts[at])}
        if len(found) > 1 or header.columns.keys() & {"demand", "period"}:
            break
    titled = {at: it for at, it in found.items() if at in header.found}
    found = titled if titled and not known else found  # 'Sales 2025' is not like 'Demand 2026'
    others = [at for at, it in header.found.items() if it.name == "demand" and at not in found]
    mapped = any(it.means for at in found for it in sheet.meanings.of(texts[at]))
    numeric = any(
        is_number(cell) for at in found for cell in sheet.cells[row + 1 :, at][:HEADER_ROWS]
    )
    if (
        len(found) < 2
        or (others and not known)
        or mapped
        or not numeric
        or "period" in header.columns
    ):
        return None
    places, (_, unit) = list(found), next(iter(found.values()))
    cells = sheet.cells.copy()
    cells[row, places] = ""
    cells[header.row if row == header.last else row :, [*places[1:], *others]] = ""
    cells[header.row : row, places[0]] = ""
    cells[row, places[0]] = f"demand ({unit})" if unit else "demand"
    table = lay_out(replace(sheet, cells=cells))
    values = sheet.cells[np.searchsorted(sheet.row_numbers, table.row_numbers)][:, places].ravel()
    titles, names = (
        np.tile(np.array(some, dtype=object), len(table))
        for some in ([texts[at] for at in places], [name for name, _ in found.values()])
    )
    table = table.only(np.arange(len(table)).repeat(len(places)))
    demand = replace(
        table.columns["demand"], title=titles, cells=np.where(values == "", 0.0, values)
    )
    if len({unit for _, unit in found.values()}) > 1:
        units = np.array([unit for _, unit in found.values()], dtype=object)
        demand = replace(demand, unit="", row_units=np.resize(units, len(table)))
    period = Column(titles, names, row=int(sheet.row_numbers[row]))
    table = replace(table, columns={**table.columns, "demand": demand, "period": period})
    table.reading.tables.append(table)
    return table


def _period_and_unit(title: str, known: dict[str, str]) -> tuple[str, str] | None:
    """Of a title such as 'Demand 2027 (t)' or 'Demand (2027)'."""
    if fold(title) in known:
        return known[fold(title)], ""
    parts = [_BRACKETED.sub(" ", title), *_BRACKETED.findall(title)]
    parts = [text for part in parts if (text := _DEMAND.sub(" ", part).strip(" _-,:"))]
    if parts and (fold(parts[0]) in known or is_period(parts[0])):
        return known.get(fold(parts[0]), parts[0]), "; ".join(parts[1:])
    return None
