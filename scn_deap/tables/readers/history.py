"""The demand_history table, and the mean and deviation that it gives each retailer."""

import math
from collections.abc import Sequence

import numpy as np

from scn_deap.errors import InputError, listing
from scn_deap.model.arrays import Floats
from scn_deap.model.network_data import History
from scn_deap.tables.cells.dates import read_date, read_dates
from scn_deap.tables.cells.names import NameIndex, listing_of, look_up
from scn_deap.tables.cells.table import Reading, Table
from scn_deap.tables.cells.unit_words import DAYS
from scn_deap.tables.formats.sheet import Sheet, check_cells
from scn_deap.tables.locating.header import Header, find_header, holds_numbers
from scn_deap.tables.locating.layout import list_table
from scn_deap.tables.locating.matrix import matrix_table
from scn_deap.tables.readers.settings import NetworkSettings
from scn_deap.tables.vocabulary import COLUMNS

_SHORT = 28
# Gaussian samples of a month or more seldom pass this Jarque-Bera statistic. As a long history
# passes it on trifles, its skewness or excess kurtosis must be large too.
_JARQUE_BERA, _SKEWNESS, _KURTOSIS = 20.0, 1.0, 1.5
_CONSTANT = 1e-9  # a deviation under this share of the mean is rounding
# Gaps between dates, in periods, that are too small or too large for one period.
_TOO_CLOSE, _TOO_FAR = 0.5, 1.5
_REQUIRED = ("date", "retailer", "quantity")


def history_table(sheet: Sheet, retailers: Sequence[str], reading: Reading) -> Table | None:
    """A list, or a matrix with a column for each retailer. None if it has no rows."""
    if not len(sheet.cells):
        return None
    columns, table = COLUMNS["demand_history"], None
    header = find_header(sheet, columns)
    if len(header.columns) < 2:
        knows = NameIndex(retailers).knows
        table = matrix_table(
            sheet, "demand_history", _REQUIRED, knows, lambda text: bool(read_date(text)), reading
        )
        _reject_strangers(sheet, header, table)
    return table or list_table(sheet, columns, _REQUIRED, reading, header) or None


def _reject_strangers(sheet: Sheet, header: Header, table: Table | None) -> None:
    """Dates beside columns of numbers are a matrix, even if no title is a retailer's name."""
    columns = enumerate(sheet.cells[header.last + 1 :].T)
    names = [
        f"'{header.titles[at]}'"
        for at, it in columns
        if at not in header.found and holds_numbers(it)
    ]
    filled = sum(map(bool, header.titles))
    if table is None and "date" in header.columns and names and len(names) == filled - 1:
        raise InputError(
            f"{sheet.label}, row {sheet.row_numbers[header.row]}: no retailer is named "
            f"{listing(names)}. Add them to the retailers table, or give the columns date, "
            "retailer and quantity."
        )


def read_history(table: Table, retailers: Sequence[str], settings: NetworkSettings) -> History:
    dates, day = read_dates(table, settings.date_order)
    retailer, amount = look_up(table, "retailer", retailers), table.numbers("quantity", math.nan)
    check_cells(f"{table.label}, as days by retailers", len(dates), len(retailers))
    valid = (day >= 0) & (retailer >= 0)
    slot, amount = (day * len(retailers) + retailer)[valid], amount[valid]
    shape = len(dates), len(retailers)
    rows = np.bincount(slot, minlength=math.prod(shape)).reshape(shape)
    quantity = np.bincount(slot, amount, math.prod(shape)).astype(np.float64).reshape(shape)
    absent = (rows == 0) & rows.any(axis=0)
    quantity[(rows == 0) & (~absent | (settings.missing_days == "skip"))] = math.nan
    findings = table.reading.findings
    if (added := np.asarray((rows > 1).any(axis=0))).any():
        names = listing_of(retailers, added)
        findings.warn(table.label, f"rows with the same date are added up for {names}.")
    if absent.any() and settings.missing_days is None:
        findings.warn(
            table.label,
            f"no row for {listing_of(retailers, absent.any(axis=0))} on dates that others have "
            f"({absent.sum():,} in all), which counts as no demand. To leave such days out, add "
            "the setting missing_days with the value skip.",
        )
    _check_period(table, dates, settings)
    return History(dates, quantity)


def estimates(history: History, retailers: Sequence[str], table: Table) -> tuple[Floats, Floats]:
    """Each retailer's mean and sample deviation; NaN where too few days are known."""
    days = (~np.isnan(history.quantity)).sum(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = np.nansum(history.quantity, axis=0) / days
        offsets = np.nan_to_num(history.quantity - mean)
        second, third, fourth = ((offsets**power).sum(axis=0) / days for power in (2, 3, 4))
        sd = np.sqrt(second * days / (days - 1))
        skewness, kurtosis = third / second**1.5, fourth / second**2 - 3
    warn, period = table.reading.findings.warn, table.reading.measures.period
    if (short := (days > 0) & (days < _SHORT)).any():
        warn(
            table.label,
            f"the history of {listing_of(retailers, short)} is short: under {_SHORT} {period}s, "
            f"down to {days[short].min()}. The mean and deviation are rough.",
        )
    jarque_bera = days / 6 * (skewness**2 + kurtosis**2 / 4)  # Jarque and Bera (1980)
    odd = (jarque_bera > _JARQUE_BERA) & (sd > _CONSTANT * mean)
    if (odd := odd & ((abs(skewness) > _SKEWNESS) | (abs(kurtosis) > _KURTOSIS))).any():
        warn(
            table.label,
            f"the demand of {listing_of(retailers, odd)} is far from Gaussian (lopsided, or with "
            "rare peaks), so expected fill rates may be off. Check a plan with "
            "`scn-deap simulate`.",
        )
    if not table.reading.verbatim and len(history.dates) > 1:
        gaps = _gaps(history.dates, period)
        if missing := int((gaps.round() - 1).clip(0).sum()):
            each = f" Each quantity is read as one {period}'s demand." * bool(gaps.min() > _TOO_FAR)
            warn(table.label, f"{missing:,} {period}s have no row at all and are left out.{each}")
    return mean, sd


def _gaps(dates: Sequence[str], period: str) -> Floats:
    """How many periods lie between each date and the next."""
    days = np.diff(np.array(dates, dtype="datetime64[D]")).astype(np.float64)
    return days / float(DAYS[period])


def _check_period(table: Table, dates: Sequence[str], settings: NetworkSettings) -> None:
    if table.reading.verbatim or len(dates) < 2 or settings.demand_from != "history":
        return
    period = table.reading.measures.period
    if np.median(_gaps(dates, period)) < _TOO_CLOSE:
        table.reading.findings.error(
            table.label,
            f"each date's quantity would be read as the demand of a {period}, but the dates lie "
            f"closer. Give one row a {period}, or the setting period with the value day.",
        )
