"""Plans from any CSV file with a column of total costs and one of service levels."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from scn_analysis.choosing.alternatives import Alternative
from scn_deap.errors import InputError
from scn_deap.model.arrays import Floats
from scn_deap.tables.cells.numbers import read_number
from scn_deap.tables.cells.table import Reading, Table
from scn_deap.tables.formats.sheet import Sheet, cell_text, read_csv
from scn_deap.tables.locating.header import find_header
from scn_deap.tables.locating.layout import list_table
from scn_deap.tables.vocabulary import BARE_TOTAL, spellings, split_unit

REQUIRED = ("total_cost", "service_level")
SYNONYMS = {
    "total_cost": "cost, total costs, costs",
    "service_level": "service, service rate",
    "plan": "solution, design, option, scenario",
    "name": "label",
}


def read_plans(path: Path) -> tuple[tuple[Alternative, ...], list[str]]:
    """The rows, and what the reader has to say about them."""
    if not path.exists():
        raise InputError(f"{path}: no such run folder or file.")
    if path.suffix.lower() in (".xlsx", ".xls", ".ods", ".json"):
        raise InputError(f"{path}: give a run's folder, or a table saved as CSV.")
    sheet, reading = read_csv(path), Reading()
    table = list_table(_without_other_titles(sheet), SYNONYMS, REQUIRED, reading)
    totals = [
        number
        for number, cells in zip(sheet.row_numbers[-1:], sheet.cells[-1:], strict=True)
        if any(BARE_TOTAL.fullmatch(cell_text(cell)) for cell in cells)
    ]
    table = table.only(~np.isin(table.row_numbers, totals))
    if not len(table):
        raise InputError(f"{sheet.label}: no plans under the titles. Add a row for each.")
    cost, service = (table.numbers(column) for column in REQUIRED)
    _check_small_percentages(table, cost, service)
    reading.findings.raise_errors()
    numbers, names = _labels(table)
    options = tuple(map(Alternative, numbers, cost.tolist(), service.tolist(), names))
    notes = [*reading.findings.warnings, *(sheet.warnings if any(names) else ())]
    return options, notes + [f"{sheet.label}, row {row}: left out as a total." for row in totals]


def _without_other_titles(sheet: Sheet) -> Sheet:
    """A table from elsewhere may have any other columns: they all pass as notes."""
    header = find_header(sheet, SYNONYMS)
    if not all(column in header.columns for column in REQUIRED):
        return sheet
    taken = [at for at, _ in header.columns.values()]
    known, cells = spellings(SYNONYMS), sheet.cells.copy()
    for at, title in enumerate(cells[header.row]):
        rival = known.get(split_unit(cell_text(title), known)[0], ("", 0))[0] in REQUIRED
        if title and at not in taken and not rival:
            cells[header.row, at] = "note"
    return replace(sheet, cells=cells)


def _check_small_percentages(table: Table, cost: Floats, service: Floats) -> None:
    """Among percentages, a bare 0.9 is 0.9% only if the title or its low cost bears that out."""
    if "%" in table.columns["service_level"].unit or not (service > 0.01).any():
        return
    texts = [table.text("service_level", row) for row in range(len(table))]
    shrunk = np.zeros(len(table), dtype=bool)
    for row in np.flatnonzero(service <= 0.01):
        if (typed := read_number(texts[row])) and typed.unit != "%":
            shrunk[row] = min(typed.values.values()) > service[row]
    table.reject(
        "service_level",
        shrunk & (cost > cost[service > 0.01].min()),
        lambda row: (
            f"'{texts[row]}' looks like a fraction, but others are percentages. "
            "Write all the same way, or add % signs."
        ),
    )


def _labels(table: Table) -> tuple[list[int], list[str]]:
    """Plans keep their numbers if those are distinct; otherwise they are counted from 1."""
    plans, names = (
        [table.text(column, row) if column in table.columns else "" for row in range(len(table))]
        for column in ("plan", "name")
    )
    numbers = [int(float(plan)) for plan in plans if re.fullmatch(r"\d{1,15}(\.0)?", plan)]
    if len(set(numbers)) == len(plans):
        return numbers, names
    return list(range(1, len(plans) + 1)), [n or p for n, p in zip(names, plans, strict=True)]
