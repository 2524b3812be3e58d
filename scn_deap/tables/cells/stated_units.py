"""Settles a network's period, horizon, unit and currency, from its settings and its titles."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import get_args

from scn_deap.model.units import Period, Units
from scn_deap.tables.cells.conversion import same_currency
from scn_deap.tables.cells.numbers import read_number
from scn_deap.tables.cells.table import Reading, Table
from scn_deap.tables.cells.unit_words import DAYS, PIECES, TONS, Unit, goods_ratio, read_unit
from scn_deap.tables.cells.units import (
    CURRENCY,
    LOAD,
    OWN,
    PERIOD,
    SIZE,
    Stated,
    Subject,
)
from scn_deap.tables.readers.settings import NetworkSettings
from scn_deap.tables.schema import of_kind
from scn_deap.tables.vocabulary import FLOW_COLUMNS, TEXT_COLUMNS

# From where on, the setting days cannot be a count of weeks, months or years.
_SURELY_DAYS = {"week": 250, "month": 180, "quarter": math.inf, "year": 28}
_DAYS_OF_A_MONTH = range(28, 32)
# The columns whose unit is the network's, unless a setting gives one.
_LEADING = ("demand", "quantity", "size")


def state_units(tables: Sequence[Table], settings: NetworkSettings, reading: Reading) -> None:
    """Before any number is read. A setting goes first, then the demand's title, then others."""
    measures = reading.measures
    sized = any(table.kind == "products" and table.fills("size") for table in tables)
    worked = any(table.fills("usage") for table in tables)
    measures.apart = [OWN] * sized + [LOAD] * worked
    titles = sorted(_quantities(tables), key=lambda title: title[0].name not in _LEADING)
    if settings.period:
        measures.stated[PERIOD] = Stated(settings.period, "the setting period", firm=True)
    unit = read_unit(settings.unit)
    miles = read_unit("miles" * (settings.distance_unit == "mi"))
    for named in (unit, read_unit(settings.currency), miles, *_all_units(tables)):
        measures.see(named)
    goods = [given.goods for subject, given in titles if subject.measure == SIZE and given.goods]
    if unit.goods and unit.scale == 1 and all(goods_ratio(one, unit.goods) for one in goods[:1]):
        measures.stated[SIZE] = Stated(unit.goods, "the setting unit", firm=True)
    for subject, given in titles:
        firm = subject.name in _LEADING
        if given.period and subject.is_flow:
            measures.stated.setdefault(PERIOD, Stated(given.period, subject.where, firm))
        if given.goods and (firm or given.goods != PIECES):
            measures.stated.setdefault(subject.measure, Stated(given.goods, subject.where, firm))


def state_horizon(settings: NetworkSettings, where: Callable[[str], str], reading: Reading) -> None:
    """`where` gives the place of a setting."""
    measures, findings = reading.measures, reading.findings
    count = measures.periods = settings.horizon
    period, there, _ = measures.stated.get(PERIOD, Stated("day", ""))
    if period not in get_args(Period):
        remedy = " Or give the setting period, to have them converted." * (period != "hour")
        findings.doubt(
            there,
            f"per {period}, but read as per day. That is right only if all demands and capacities "
            f"are per {period}, and the setting days counts {period}s.{remedy}",
        )
    elif period != "day" and settings.horizon_from == "days" and count != 1:
        cause = f"days is {count:g}, but demand and capacities are per {period} ({there})"
        remedy = f"Replace it by the setting periods, with the number of {period}s."
        a_month = period == "month" and count in _DAYS_OF_A_MONTH
        # The template's 7 days, left in after the period was changed.
        a_week = settings.period in ("month", "year") and count == DAYS["week"]
        if count >= _SURELY_DAYS[period] or a_month or a_week:
            findings.error(where("days"), f"{cause}, so it would count {period}s. {remedy}")
        else:
            findings.warn(where("days"), f"{cause}, so it is read as {count:g} {period}s. {remedy}")


def network_units(
    settings: NetworkSettings, where: Callable[[str], str], reading: Reading
) -> Units:
    """After all numbers are read. A label that the tables contradict gives way to them."""
    measures = reading.measures

    def label(name: str, kind: str, same: Callable[[Unit, str], bool]) -> str:
        typed: str = getattr(settings, name)
        found, there, _ = measures.stated.get(kind, Stated(PIECES, ""))
        unit = read_unit(typed)
        if found == PIECES or (typed and (unit.unknown or (unit.scale == 1 and same(unit, found)))):
            return typed
        if typed:
            reading.findings.doubt(
                where(name),
                f"'{typed}' is left out, as {there} says {found}. Numbers without a unit are read "
                f"as {found} too. If they are not, convert them.",
            )
        found = found if measures.looks_american else TONS.get(found, found)
        return found.upper() if kind == CURRENCY and len(found) == len("usd") else found

    def is_currency(unit: Unit, found: str) -> bool:
        return any(same_currency(currency, found) for currency in unit.currencies)

    return Units(
        measures.period,
        label("unit", SIZE, lambda unit, found: unit.goods == found),
        label("currency", CURRENCY, is_currency),
    )


def _all_units(tables: Sequence[Table]) -> Iterator[Unit]:
    for table in tables:
        for name, column in table.columns.items():
            if name not in TEXT_COLUMNS | of_kind("co2") and table.fills(name):
                beside = () if column.row_units is None else set(column.row_units.tolist())
                yield from (_first_unit(table, name), *map(read_unit, beside))


def _quantities(tables: Sequence[Table]) -> Iterator[tuple[Subject, Unit]]:
    """Each column of quantities, with its unit."""
    for table in tables:
        for name in table.columns:
            if name in (*FLOW_COLUMNS, "size") and table.fills(name):
                yield table.subject(name), _first_unit(table, name)


def _first_unit(table: Table, name: str) -> Unit:
    row = int(table.blank(name).argmin())
    number = read_number(table.text(name, row))
    return table.columns[name].unit_in(row, number.unit if number else "")
