"""Warnings about merged cells, and about hidden rows and columns, in the part that is read."""

from collections.abc import Mapping

import numpy as np

from scn_deap.errors import listing
from scn_deap.tables.cells.table import Table
from scn_deap.tables.formats.sheet import Cell, Sheet, cell_text
from scn_deap.tables.vocabulary import KEY_COLUMNS, TEXT_COLUMNS

# Amounts that several rows may have been meant to share. A rate is the same either way.
_SHARED = ("capacity", "fixed_cost", "closing_cost", "demand", "min_throughput", "min_load")
_SHOWN = 5


def check_merged(table: Table, places: Mapping[str, int], sheet: Sheet) -> None:
    names, texts = {at: name for name, at in places.items()}, []
    # A lane has one capacity for all of its products.
    apart = {"option"} if table.kind == "lanes" else {"option", "product"}
    keys = [name for name in places if name in KEY_COLUMNS | apart]
    for top, bottom, left, right in sorted(sheet.merged):
        first, end = np.searchsorted(table.row_numbers, [top, bottom + 1]).tolist()
        if first == end or left not in names:
            continue
        name, rows = names[left], range(first, end)
        where, value = table.where(name, first), table.text(name, first)
        others = [names[at] for at in range(left + 1, right + 1) if at in names]
        if others and name not in TEXT_COLUMNS:
            text = f"merged with {listing(others)}, but read as {name} alone. Fill each cell."
            texts.append((where, f"'{value}' is {text}"))
        if name in _SHARED and any(len({table.text(k, row) for row in rows}) > 1 for k in keys):
            text = f"read as the {name} of each. If they share it, give each row its part."
            texts.append((where, f"'{value}' is merged over rows {top} to {bottom}, and {text}"))
    for where, text in texts[:_SHOWN]:
        table.reading.findings.warn(where, text)
    if len(texts) > _SHOWN:
        table.reading.findings.warn(table.label, f"{len(texts) - _SHOWN:,} more such merged cells.")


def check_hidden(table: Table, titles: Mapping[int, Cell], sheet: Sheet) -> None:
    """`titles` are those of the columns that are read, by position."""
    rows = np.intersect1d(sheet.hidden_rows, table.row_numbers) if sheet.hidden_rows else ()
    hidden = {
        "row": [f"{row}" for row in rows],
        "column": [f"'{cell_text(titles[at])}'" for at in sheet.hidden_columns if at in titles],
    }
    for kind, which in hidden.items():
        if which:
            table.reading.findings.warn(
                f"{table.label}, {kind}{'s' * (len(which) > 1)} {listing(which)}",
                "hidden, but read. Delete what does not count, or unhide it.",
            )
