"""The settings table."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, get_args

import numpy as np

from scn_deap.errors import InputError, suggestion
from scn_deap.model.network import Network
from scn_deap.model.units import Period
from scn_deap.tables.cells.column import Column
from scn_deap.tables.cells.table import Reading, Table
from scn_deap.tables.cells.unit_words import read_unit
from scn_deap.tables.formats.sheet import Sheet, cell_text
from scn_deap.tables.locating.header import find_header
from scn_deap.tables.locating.layout import is_total, list_table
from scn_deap.tables.locating.left_out import DECIDE, likely_meaning, slip_for
from scn_deap.tables.locating.meanings import IGNORE, Meaning
from scn_deap.tables.locating.titles import MAPPED, Title, recognise
from scn_deap.tables.schema import SETTING_SPECS
from scn_deap.tables.vocabulary import (
    COLUMNS,
    SETTINGS,
    Synonyms,
    fold,
    key,
    spellings,
    split_unit,
    words,
)

HORIZONS = ("days", "periods")
_SIDE_SETTINGS = {name for name, spec in SETTING_SPECS.items() if "side" in spec.traits}


@dataclass(frozen=True)
class NetworkSettings:
    """The value of each setting; None where there is no limit or no choice.

    Those that the model holds as they are stand in `plain`, if they were given.
    """

    plain: Mapping[str, Any] = field(default_factory=dict)

    # In periods, and which of the HORIZONS gave it, if any.
    horizon: float = 1.0
    horizon_from: str = ""
    period: Period | None = None
    unit: str = ""
    currency: str = ""
    sourcing: str = "single"
    cost_per_unit_km: float | None = None
    max_delivery_km: float | None = None
    decimal_mark: str | None = None
    date_order: str | None = None
    missing_days: str | None = None
    demand_from: str = "history"
    verbatim: bool = False
    unlisted_lanes: str | None = None
    both_ways: bool | None = None
    plan_by: str = "product"
    country: str = ""
    distance_unit: str | None = None
    shipment_periods: float | None = None

    def __getitem__(self, name: str) -> Any:
        if name in HORIZONS:
            return self.horizon
        if SETTING_SPECS[name].attribute:
            return self.plain.get(name, default_of(name))
        return getattr(self, name)

    def having(self, name: str, value: Any) -> "NetworkSettings":
        """None stands for the default."""
        if name in HORIZONS:
            return replace(self, horizon=value or 1.0, horizon_from=name if value else "")
        value = default_of(name) if value is None else value
        if SETTING_SPECS[name].attribute:
            return replace(self, plain={**self.plain, name: value})
        return replace(self, **{name: value})

    def network_fields(self) -> dict[str, Any]:
        return {
            "horizon": self.horizon,
            "split_sourcing": self.sourcing == "split",
            "per_product_sourcing": self.sourcing == "per_product",
            **{SETTING_SPECS[name].attribute: value for name, value in self.plain.items()},
        }


def default_of(name: str) -> Any:
    attribute = SETTING_SPECS[name].attribute
    return getattr(Network, attribute) if attribute else getattr(NetworkSettings, name)


def settings_rows(sheet: Sheet, reading: Reading) -> dict[str, Table]:
    """For each setting that has a value, a table of that one cell."""
    if not len(sheet.cells):
        return {}
    if find_header(sheet, COLUMNS["site_options"]).columns.keys() >= {"site", "option", "capacity"}:
        raise InputError(
            f"{sheet.label}: by its name this is the settings table, but it lists the options of "
            "sites. Name it site_options."
        )
    table, findings = list_table(*_titled(sheet), reading), reading.findings
    texts = [table.text("setting", index) for index in range(len(table))]
    titles = [recognise(text, SETTINGS, sheet.meanings) for text in texts]
    rows: dict[str, Table] = {}
    for index, (text, title) in enumerate(zip(texts, titles, strict=True)):
        where, row = table.where("setting", index), table.only(np.array([index]))
        if title is None:
            if sheet.meanings.ignores(text):
                findings.passed_over.append(f"{sheet.label}, setting '{text}'")
            elif not is_total(text):
                _unknown(row, [title.name for title in titles if title], sheet)
            continue
        name, column = _setting(title, row.columns["value"])
        if "later" in SETTING_SPECS[name].traits and text != name and title.rank != MAPPED:
            findings.dispensable.append(Meaning(sheet.meanings.sheet, text, IGNORE))
        if name in rows:
            findings.error(where, f"{name} is also in row {rows[name].row_numbers[0]}. Keep one.")
        elif title.name == "days" and not _counts_days(text, name, column):
            findings.error(where, f"'{text}' must be given in days.")
        elif row.fills("value"):
            rows[name] = replace(row, columns={name: column})
    return rows


def with_one_horizon(rows: Mapping[str, Table], daily: bool) -> dict[str, Table]:
    """Of days and periods, the one that suits the period."""
    kept, other = HORIZONS if daily else HORIZONS[::-1]
    if not rows.keys() >= set(HORIZONS):
        return dict(rows)
    if rows[kept].text(kept, 0) != rows[other].text(other, 0):
        rows[other].reading.findings.warn(
            rows[other].where(other, 0), f"{other} is left out, as {kept} gives the horizon."
        )
    return {name: row for name, row in rows.items() if name != other}


def with_settings(settings: NetworkSettings, rows: Mapping[str, Table]) -> NetworkSettings:
    """With the values of these rows. A value at fault is reported and left out."""
    for name, row in rows.items():
        if (value := _value(name, row)) is not None:
            settings = settings.having(name, value)
    return settings


def is_choice(name: str) -> bool:
    """Whether the setting is a word, and no number."""
    return name in SETTING_SPECS and not SETTING_SPECS[name].is_number


def _setting(title: Title, value: Column) -> tuple[str, Column]:
    """A horizon may come in any period, as in 'Horizon (weeks)' or '2 years'."""
    value = replace(value, unit=f"{title.unit}; {value.unit}")
    if title.name not in HORIZONS:
        return title.name, value
    number, _, word = cell_text(value.cells[0]).rpartition(" ")
    if number and read_unit(word).period:
        value = replace(value, cells=np.array([number], dtype=object), unit=word)
    return title.name if value.unit_in(0).period in ("", "day") else "periods", value


def _counts_days(text: str, name: str, value: Column) -> bool:
    """Whether a horizon is one. 'Days per year' is not."""
    unit = value.unit_in(0)
    return not unit.goods and (name == "days" or not {"days", "per"} & set(words(text)))


def _unknown(row: Table, had: list[str], sheet: Sheet) -> None:
    text, findings = row.text("setting", 0), row.reading.findings
    found, where = split_unit(text, spellings(SETTINGS))[0], row.where("setting", 0)
    slip, hint = slip_for(found, SETTINGS, had, _SIDE_SETTINGS), suggestion(found, SETTINGS)
    likely = likely_meaning(text, SETTINGS.keys() - set(had))
    if slip:
        findings.error(where, f"unknown setting '{text}'. Did you mean '{slip}'? {DECIDE}")
    elif not row.fills("value"):
        return
    else:
        hint = f"Did you mean '{likely}'? {DECIDE}" if likely else hint
        findings.warn(where, f"unknown setting '{text}', left out. {hint}")
    findings.proposed.append(Meaning(sheet.meanings.sheet, text, slip or likely or IGNORE))


def _titled(sheet: Sheet) -> tuple[Sheet, Synonyms, tuple[str, str]]:
    """People often list settings without the row of titles."""
    columns = COLUMNS["settings"]
    header = find_header(sheet, columns)
    settings = [
        bool(recognise(cell_text(cell), SETTINGS, sheet.meanings)) for cell in sheet.cells[:, 0]
    ]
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
    if SETTING_SPECS[name].kind == "label":
        return row.text(name, 0)
    return _choice(name, row) if is_choice(name) else _amount(name, row)


def _period(row: Table) -> str | None:
    """A workbook may have such a row as a mere heading, as in 'Period: FY 2024'."""
    text = row.text("period", 0)
    named = [read_unit(word).period or word for word in words(text)]
    named = [word for word in named if word not in ("per", "a", "1", "one")]
    if len(named) == 1 and named[0] in get_args(Period):
        return named[0]
    row.reading.findings.warn(
        row.where("period", 0),
        f"'{text}' is left out, as a period is day, week, month, quarter or year.",
    )
    return None


def _choice(name: str, row: Table) -> object:
    text, choices = row.text(name, 0), SETTING_SPECS[name].choices
    value = choices.get(text, {key(c): v for c, v in choices.items() if key(c)}.get(key(text)))
    if value is None:
        hint = suggestion(fold(text), choices)
        row.reading.findings.error(row.where(name, 0), f"{name} cannot be '{text}'. {hint}")
    return value


def _amount(name: str, row: Table) -> float | None:
    value, counts = float(row.numbers(name)[0]), SETTING_SPECS[name].kind == "count"
    if math.isnan(value):
        return None
    if (counts and not value.is_integer()) or (SETTING_SPECS[name].bounds.above_low and value == 0):
        rule = "a whole number" if counts else "more than zero"
        row.reading.findings.error(row.where(name, 0), f"{name} must be {rule}.")
        return None
    return int(value) if counts else value
