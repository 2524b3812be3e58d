"""The settings table."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, get_args

import numpy as np

from scn_deap.errors import InputError, suggestion
from scn_deap.model.units import Period
from scn_deap.tables.layout import find_header, is_total, list_table
from scn_deap.tables.sheet import Sheet, cell_text
from scn_deap.tables.table import Reading, Table
from scn_deap.tables.vocabulary import (
    COLUMNS,
    MILES,
    PERIODS,
    Synonyms,
    fold,
    key,
    spellings,
    split_unit,
    words,
)

SETTINGS: Synonyms = {
    "days": "horizon, horizon days, planning horizon, number of days, дни",
    "periods": "number of periods, horizon periods",
    "period": "time unit, time period, период",
    "unit": "units, unit of measure, uom, quantity unit, единица",
    "currency": "валюта",
    "lost_sale_cost": "lost sales cost, cost per lost sale, shortage cost, stockout cost",
    "sourcing": "sourcing mode",
    "max_plants": "maximum plants, max factories",
    "max_dcs": "maximum dcs, max warehouses, max depots",
    "min_plants": "minimum plants, min factories",
    "min_dcs": "minimum dcs, min warehouses, min depots",
    "service_km": "service distance km, service radius km, within km",
    "road_factor": "circuity, circuity factor, detour factor",
    "cost_per_unit_km": "cost per unit per km",
    "max_delivery_km": "maximum delivery km",
    "decimal_mark": "decimal separator, decimal",
    "date_order": "",
    "missing_days": "",
    "demand_from": "",
    "verbatim": "",
}
_LABELS = ("period", "unit", "currency")
_SIDE_SETTINGS = ("min_plants", "min_dcs", "service_km", "road_factor", "lost_sale_cost")
_SIDE_SETTINGS += ("periods", *_LABELS)
_HORIZONS = ("days", "periods")
_COUNTS = ("max_plants", "max_dcs", "min_plants", "min_dcs")
_CHOICES: Mapping[str, Mapping[str, object]] = {
    "sourcing": {
        "single": "single",
        "per_product": "per_product",
        **dict.fromkeys(("split", "multi", "multiple"), "split"),
    },
    "decimal_mark": {"point": ".", "comma": ",", ".": ".", ",": ","},
    "date_order": {"dmy": "dmy", "mdy": "mdy"},
    "missing_days": {"zero": "zero", "skip": "skip"},
    "demand_from": {"history": "history", "retailers": "retailers"},
    "verbatim": {"yes": True, "no": False, "true": True, "false": False},
}


@dataclass(frozen=True)
class Options:
    """The value of each setting; None where there is no limit or no choice."""

    days: float = 1.0
    periods: float = 1.0
    # Which of those two gave the horizon, if any. Both hold its length.
    horizon_from: str = ""
    period: Period | None = None
    unit: str = ""
    currency: str = ""
    lost_sale_cost: float | None = None
    sourcing: str = "single"
    max_plants: int | None = None
    max_dcs: int | None = None
    min_plants: int = 0
    min_dcs: int = 0
    service_km: float | None = None
    road_factor: float = 1.0
    cost_per_unit_km: float | None = None
    max_delivery_km: float | None = None
    decimal_mark: str | None = None
    date_order: str | None = None
    missing_days: str | None = None
    demand_from: str = "history"
    verbatim: bool = False


def settings_rows(sheet: Sheet, reading: Reading) -> dict[str, Table]:
    """For each setting that has a value, a table of that one cell."""
    if not len(sheet.cells):
        return {}
    if find_header(sheet, COLUMNS["site_options"]).columns.keys() >= {"site", "option", "capacity"}:
        raise InputError(
            f"{sheet.label}: by its name this is the settings table, but it lists the options of "
            "sites. Name it site_options."
        )
    known, findings = spellings(SETTINGS), reading.findings
    table = list_table(*_titled(sheet), reading)
    names = [split_unit(table.text("setting", index), known) for index in range(len(table))]
    had = [known[name][0] for name, _ in names if name in known]
    rows: dict[str, Table] = {}
    for index, (name, unit) in enumerate(names):
        where, text = table.where("setting", index), table.text("setting", index)
        if name not in known:
            if not is_total(text):
                findings.unknown(where, f"setting '{text}'", name, SETTINGS, had, _SIDE_SETTINGS)
        elif (name := known[name][0]) in rows:
            findings.error(where, f"{name} is also in row {rows[name].row_numbers[0]}. Keep one.")
        elif name == "days" and unit and "day" not in unit:
            findings.error(where, f"'{text}' must be given in days.")
        elif name == "service_km" and MILES & set(words(unit)):
            findings.error(where, f"'{text}' must be given in km.")
        elif table.text("value", index):
            row = table.only(table.row_numbers == table.row_numbers[index])
            rows[name] = replace(row, columns={name: row.columns["value"]})
    return rows


def with_settings(options: Options, rows: Mapping[str, Table]) -> Options:
    """The options with the values of some settings. A value at fault is reported and left out."""
    values: dict[str, Any] = {
        name: value for name, row in rows.items() if (value := _value(name, row)) is not None
    }
    for name in [name for name in _HORIZONS if name in values][-1:]:
        values |= dict.fromkeys(_HORIZONS, values[name]) | {"horizon_from": name}
    return replace(options, **values)


def is_choice(name: str) -> bool:
    """Whether the setting is a word, and no number."""
    return name in _CHOICES or name in _LABELS


def _titled(sheet: Sheet) -> tuple[Sheet, Synonyms, tuple[str, str]]:
    """People often list settings without the row of titles."""
    columns = COLUMNS["settings"]
    header = find_header(sheet, columns)
    settings = [key(cell_text(cell)) in spellings(SETTINGS) for cell in sheet.cells[:, 0]]
    if len(header.columns) < 2 and any(settings) and sheet.cells.shape[1] > 1:
        titles = np.full(sheet.cells.shape[1], "", dtype=object)
        titles[:2] = list(columns)
        top = settings.index(True)
        top = min([top, *np.flatnonzero(sheet.cells[:, 1] != "")[:1]])
        cells, numbers = np.vstack([titles, sheet.cells[top:]]), np.r_[0, sheet.row_numbers[top:]]
        sheet = replace(sheet, cells=cells, row_numbers=numbers)
    return sheet, columns, ("setting", "value")


def _value(name: str, row: Table) -> object:
    if name == "period":
        return _period(row)
    if name in _LABELS:
        return row.text(name, 0)
    return _choice(name, row) if name in _CHOICES else _amount(name, row)


def _period(row: Table) -> str | None:
    """A workbook may have such a row as a mere heading, as in 'Period: FY 2024'."""
    text = row.text("period", 0)
    named = [PERIODS.get(word.removesuffix("s"), word) for word in words(text)]
    named = [word for word in named if word not in ("per", "a", "1", "one")]
    if len(named) == 1 and named[0] in get_args(Period):
        return named[0]
    row.reading.findings.warn(
        row.where("period", 0), f"'{text}' is left out, as a period is day, week, month or year."
    )
    return None


def _choice(name: str, row: Table) -> object:
    text, choices = row.text(name, 0), _CHOICES[name]
    value = choices.get(text, {key(c): v for c, v in choices.items() if key(c)}.get(key(text)))
    if value is None:
        hint = suggestion(fold(text), choices)
        row.reading.findings.error(row.where(name, 0), f"{name} cannot be '{text}'. {hint}")
    return value


def _amount(name: str, row: Table) -> float | None:
    value, counts = float(row.numbers(name)[0]), name in _COUNTS
    if math.isnan(value):
        return None
    if (counts and not value.is_integer()) or (name in (*_HORIZONS, "road_factor") and value == 0):
        rule = "a whole number" if counts else "more than zero"
        row.reading.findings.error(row.where(name, 0), f"{name} must be {rule}.")
        return None
    return int(value) if counts else value
