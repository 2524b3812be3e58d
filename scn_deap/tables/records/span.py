"""The time that shipments cover, and the period of each line."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scn_deap.errors import listing
from scn_deap.model.arrays import Floats, Ints
from scn_deap.model.units import Units
from scn_deap.tables.cells.dates import read_dates
from scn_deap.tables.cells.rows import Rows
from scn_deap.tables.cells.unit_words import DAYS
from scn_deap.tables.cells.units import PERIOD
from scn_deap.tables.readers.period_names import calendar_of
from scn_deap.tables.readers.settings import NetworkSettings

_MONTHS = {"month": 1, "quarter": 3, "year": 12}
_WHOLE = 0.1  # a span within this share of a whole number of periods is taken for that
_MANY_DATES, _LONG_GAP = 30, 100  # among so many dates, a gap of so many days is odd
_SET_IT = "To say how many they cover, give the setting shipment_periods."
_UNIX_DAY_ZERO = 719_163  # as an ordinal


class Span(NamedTuple):
    """How many periods the lines cover, and in which each one falls, or -1 if in none.

    `times` says how often each named period is covered, as January is twice in two years.
    """

    periods: float
    period: Ints
    times: Floats | None = None


def read_span(rows: Rows, settings: NetworkSettings, names: Sequence[str]) -> Span:
    """`names` are those of the periods for which the shipments are to give the demand."""
    first = rows.tables[0]
    findings, measures = first.reading.findings, first.reading.measures
    count, period = sum(map(len, rows.tables)), measures.period
    if not any(table.fills("date") for table in rows.tables):
        flows = first.columns["quantity"].unit_in(0).period
        periods = settings.shipment_periods or (1.0 if flows else settings.horizon)
        if not (settings.shipment_periods or flows):
            text = f"no dates, so they are read as those of {Units(period).horizon(periods)}."
            stated = PERIOD in measures.stated
            (findings.warn if stated else findings.doubt)(first.label, f"{text} {_SET_IT}")
        return Span(periods, np.zeros(count, np.int64))
    day = _days(rows, settings.date_order)
    if findings.errors:
        return Span(1.0, np.zeros(count, np.int64))
    _check_gaps(rows, day)
    exact, step = _steps(day, period)
    if names:
        return _in_periods(rows, day, step, names, settings)
    whole = max(round(exact), 1)
    periods = settings.shipment_periods or (exact if exact > whole * (1 + _WHOLE) else whole)
    if not settings.shipment_periods and 1 < exact < whole * (1 - _WHOLE):
        periods = exact
    text = f"the dates run from {_text(day.min())} to {_text(day.max())}"
    if PERIOD not in measures.stated:
        findings.doubt(
            first.where_title("date"),
            f"{text}, and no period is stated, so demand and capacities are per day and each fixed "
            f"cost is for {settings.horizon:g} of them. Give the setting period, such as year.",
        )
    elif not settings.shipment_periods and exact < 1 - _WHOLE:
        findings.doubt(
            first.where_title("date"),
            f"{text}, which is {exact:.2g} of a {period}, but is read as a whole one. {_SET_IT}",
        )
    findings.notes.append(f"Of the shipments, {text}: read as {Units(period).horizon(periods)}.")
    return Span(float(periods), np.minimum(step, max(round(periods), 1) - 1))


def _days(rows: Rows, order: str | None) -> Ints:
    """Since 1970."""
    parts = []
    for table in rows.tables:
        if "date" not in table.columns:
            table.reading.findings.error(table.label, "no column 'date', as others have. Add it.")
            continue
        dates, which = read_dates(table, order)
        parts.append(np.array([*dates, "NaT"], "datetime64[D]").astype(np.int64)[which])
    return np.concatenate(parts)


def _text(day: int) -> str:
    return str(np.datetime64(int(day), "D"))


def _months(day: Ints) -> Ints:
    return day.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def _check_gaps(rows: Rows, day: Ints) -> None:
    """One mistyped year would spread the demand over ten."""
    dates = np.unique(day)
    if len(dates) >= _MANY_DATES and (gaps := np.diff(dates)).max() > _LONG_GAP:
        before, after = dates[gaps.argmax() :][:2]
        apart = min(day <= before, day >= after, key=np.count_nonzero)
        table, row = rows.locate(int(apart.argmax()))
        table.reading.findings.doubt(
            table.where("date", row),
            f"nothing was shipped between {_text(before)} and {_text(after)}, which counts as no "
            f"demand. Check the dates of the {apart.sum():,} rows beyond that gap.",
        )


def _steps(day: Ints, period: str) -> tuple[float, Ints]:
    """How many periods the days cover, and how many lie between the first and each."""
    dates = np.unique(day)
    days = float(dates[-1] - dates[0] + 1)
    if period not in _MONTHS:
        length = int(DAYS[period])
        step = (day - dates[0]) // length
        # The days that a year has beyond 52 weeks make no week.
        spare = len(dates) >= _MANY_DATES and 0 < days % length < length / 2
        return float(step.max() + 1 - spare), step
    month = _months(day) - _months(dates[:1])
    months = month.max() + 1
    if len(dates) >= _MANY_DATES:  # as from 15 March to 14 March
        months = min(months, round(days / DAYS["month"]))
    return float(months / _MONTHS[period]), month // _MONTHS[period]


def _in_periods(
    rows: Rows, day: Ints, step: Ints, names: Sequence[str], settings: NetworkSettings
) -> Span:
    """By the calendar where the names tell their dates, and else in order from the first line."""
    first, (dates, which) = rows.tables[0], np.unique(day, return_inverse=True)
    length, times = first.reading.measures.period, calendar_of(names, settings.date_order)
    year = np.zeros(len(dates), np.int64)
    if times and times[0].number > _UNIX_DAY_ZERO:
        starts = np.array([it.number for it in times]) - _UNIX_DAY_ZERO
        found = np.argsort(starts)[np.searchsorted(np.sort(starts), dates, "right") - 1]
        past = dates - starts[found]
        period = np.where(
            (past >= 0) & (past < np.ceil(float(DAYS[length]) * 1.005 - 0.1)), found, -1
        )[which]
    elif times and times[0].length == length != "day":
        year, number = _months(dates) // 12 + 1970, _months(dates) % 12
        if length == "week":
            year, number = np.array(
                [np.datetime64(it, "D").item().isocalendar()[:2] for it in dates.tolist()]
            ).T
        else:
            number = (number // _MONTHS[length] + 1) * (length != "year")
        named = {it[:2]: at for at, it in enumerate(times)}
        keys = zip((year * bool(times[0].year)).tolist(), number.tolist(), strict=True)
        period = np.array([named.get(key, -1) for key in keys])[which]
    else:
        period = np.where(step < len(names), step, -1)
    findings, outside = first.reading.findings, period < 0
    if outside.any():
        table, row = rows.locate(int(outside.argmax()))
        (findings.error if outside.all() else findings.warn)(
            table.where("date", row),
            f"in none of the periods, {names[0]} to {names[-1]}. Such rows, {outside.sum():,} in "
            "all, are left out. To count them, add their periods.",
        )
    covered = np.unique((year[which] * len(names) + period)[~outside]) % len(names)
    counts = np.bincount(covered, minlength=len(names)).astype(np.float64)
    if empty := [name for name, count in zip(names, counts, strict=True) if not count]:
        findings.doubt(first.label, f"none in {listing(empty)}, which counts as no demand.")
    return Span(float(counts.clip(1).sum()), period, counts.clip(1))
