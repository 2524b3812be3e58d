"""Joins by name the sheets that a mapping gives as one table."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scn_deap.errors import listing
from scn_deap.model.arrays import Ints
from scn_deap.tables.cells.column import Column
from scn_deap.tables.cells.names import listing_of, names_used, unique_names
from scn_deap.tables.cells.table import Table
from scn_deap.tables.formats.sheet import Cells, cell_text
from scn_deap.tables.locating.layout import is_total
from scn_deap.tables.vocabulary import fold

JOINABLE = ("suppliers", "plants", "dcs", "retailers", "products", "vehicles")


def joined_by_name(parts: Sequence[Table]) -> Table:
    """A row for each name. Sheets that fill the same cell must agree on it."""
    names = names_used(parts, "name")
    number = {fold(name): row for row, name in enumerate(names)}
    rows = [
        np.array([number.get(fold(it), -1) for it in unique_names(p, "rows")], int) for p in parts
    ]
    placed = [(part.only(at >= 0), at[at >= 0]) for part, at in zip(parts, rows, strict=True)]
    columns: dict[str, Column] = {}
    row_numbers = np.zeros(len(names), np.int64)
    for part, at in placed:
        row_numbers[at] = part.row_numbers
        for name, column in part.columns.items():
            own = _placed(column, part, at, len(names))
            columns[name] = _merged(columns[name], own, name, part, at) if name in columns else own
    for part, at in placed:
        alone = [it for it in part.columns if sum(it in other.columns for other in parts) == 1]
        absent = ~np.isin(np.arange(len(names)), at) & [not is_total(name) for name in names]
        if alone and absent.any():
            text = f"no row for {listing_of(names, absent)}, so {listing(alone)} counts as blank."
            part.reading.findings.warn(part.label, text)
    label = listing([part.label for part in parts])
    return replace(parts[0], label=label, row_numbers=row_numbers, columns=columns, unread={})


def _placed(column: Column, part: Table, rows: Ints, count: int) -> Column:
    def spread(cells: Cells | list[str], blank: str = "") -> Cells:
        found = np.full(count, blank, dtype=object)
        found[rows] = cells
        return found

    return replace(
        column,
        cells=spread(column.cells),
        row_units=None if column.row_units is None else spread(column.row_units),
        added=tuple(_placed(added, part, rows, count) for added in column.added),
        places=spread([f"{part.label}, row {row}" for row in part.row_numbers], part.label),
    )


def _merged(first: Column, other: Column, name: str, part: Table, rows: Ints) -> Column:
    assert first.places is not None and other.places is not None
    places, taken = first.places, first.empty & ~other.empty
    texts = [np.array([fold(cell_text(cell)) for cell in it.cells]) for it in (first, other)]
    units = [
        np.array([it.unit_in(row) for row in range(len(taken))], object) for it in (first, other)
    ]
    differs = (texts[0] != texts[1]) | (units[0] != units[1]).any(axis=1) & (name != "name")
    part.reject(
        name,
        (differs & ~first.empty & ~other.empty)[rows],
        lambda row: f"this differs from {places[rows[row]]}. Make them equal, or clear one.",
    )
    if taken.any() and (first.added or other.added):
        part.reading.findings.error(part.where_title(name), "add up its parts in each sheet.")
    own = [f"{it.unit}; " + ("" if it.row_units is None else it.row_units) for it in (first, other)]
    merged = replace(
        first,
        cells=np.where(taken, other.cells, first.cells),
        places=np.where(taken, other.places, places),
    )
    if np.array_equal(units[0], units[1]):
        return merged
    return replace(merged, unit="", row_units=np.where(taken, own[1], own[0]).astype(object))
