"""The periods of a network, and the cells that differ between them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from scn_deap.errors import listing
from scn_deap.model.arrays import Flags, Ints
from scn_deap.tables.cells.names import (
    check_count,
    look_up,
    names_used,
    unique_names,
    without_totals,
)
from scn_deap.tables.cells.rows import Rows
from scn_deap.tables.cells.table import Table
from scn_deap.tables.cells.units import PERIOD, Stated
from scn_deap.tables.formats.sheet import cell_text
from scn_deap.tables.locating.inputs import Inputs
from scn_deap.tables.readers.period_names import calendar_of
from scn_deap.tables.readers.settings import NetworkSettings
from scn_deap.tables.vocabulary import MOST_OVER_TIME, MOST_PERIODS, PERIODS, key

UNDATED = -1
_LONGER = "Plan in longer periods."
_Value = TypeVar("_Value")


@dataclass(frozen=True, eq=False)
class Calendar:
    """`varying` has the values of an attribute in each period, where some row is dated."""

    names: tuple[str, ...] = ()
    varying: dict[str, Sequence[Any]] = field(default_factory=dict)

    def periods_in(self, table: Table) -> Ints:
        """The period that each row names, or UNDATED. It is less than that for a fault."""
        if table.fills("period") and self.names:
            return look_up(table, "period", self.names, needed=table.kind == "site_periods")
        if table.fills("period"):
            table.reading.findings.warn(
                table.where_title("period"),
                "left out, as the network has no periods. List them in a periods table.",
            )
        return np.broadcast_to(np.int64(UNDATED), len(table))

    def reject_repeats(
        self, table: Table, column: str, keys: Ints, period: Ints, subject: Callable[[int], str]
    ) -> None:
        """No two rows may have one key in one period."""
        Rows([table]).reject_repeats(
            column, self.dated(keys, period), lambda row: subject(row) + self.during(period[row])
        )

    def dated(self, keys: Ints, period: Ints) -> Ints:
        """Keys that also tell periods apart; negative for a row at fault."""
        faulty = (keys < 0) | (period < UNDATED)
        return np.where(faulty, -1, keys * (len(self.names) + 1) + period + 1)

    def during(self, period: int) -> str:
        return f" in '{self.names[period]}'" if period >= 0 else ""

    def spread(
        self,
        usual: NDArray[Any],
        at: tuple[Ints, ...],
        values: NDArray[Any],
        period: Ints,
        typical: Flags | bool = False,
    ) -> list[NDArray[Any]]:
        """The array in the typical period and then in each, with the filled cells of some rows.

        A dated row overrides an undated one. If it is `typical`, it holds in that period too.
        """
        filled = ~np.isnan(values) & np.all([index >= 0 for index in at], axis=0)

        def having(array: NDArray[Any], rows: Flags) -> NDArray[Any]:
            if (rows := rows & filled).any():
                array = array.copy()
                array[tuple(index[rows] for index in at)] = values[rows]
            return array

        usual = having(usual, period == UNDATED)
        dated = np.unique(period[filled & (period >= 0)]).tolist()
        check_count("periods", len(dated) * usual.size, MOST_OVER_TIME, "cells over time", _LONGER)
        each = [having(usual, period == t) if t in dated else usual for t in range(len(self.names))]
        return [having(usual, (period >= 0) & typical), *each]

    def noted(self, attribute: str, values: Sequence[_Value]) -> _Value:
        """Keeps the values of the periods, and returns the typical one, which comes first."""
        if any(value is not values[0] for value in values):
            self.varying[attribute] = values[1:]
        return values[0]


def has_undated(keys: Ints, period: Ints) -> Flags:
    """The rows whose key has a row without a period."""
    return np.isin(keys, keys[period == UNDATED])


def earliest(keys: Ints, period: Ints) -> Flags:
    """The rows of each key's first period. An undated row comes before all."""
    distinct, group = np.unique(keys, return_inverse=True)
    first = np.full(len(distinct), MOST_PERIODS)
    np.minimum.at(first, group, period)
    return np.asarray(period == first[group])


def with_one_period_column(table: Table, inputs: Inputs, names: str) -> Table:
    """Demand, with its year and period as one column, if they tell what it is for.

    A column that has one value throughout, or describes retailers, does not make periods.
    """
    parts = [name for name in ("year", "period") if table.fills(name)]
    if not parts:
        return table.without("year", "period")
    column, listed = table.columns[parts[-1]], inputs.period_names()
    if len(parts) > 1 and not (listed and set(names_used([table], "period")) <= set(listed)):
        pairs = zip(*(table.columns[name].cells for name in parts), strict=True)
        texts = [" ".join(map(cell_text, pair)).strip() for pair in pairs]
        column = replace(column, cells=np.array(texts, dtype=object))
    table = replace(table, columns={**table.without("year").columns, "period": column})
    keys = [table.distinct(name)[1] for name in (names, "product") if name in table.columns]
    repeated = np.unique(keys, axis=1).shape[1] < len(table)
    meant = repeated or (table.kind == "demand" and column.title == "period")
    if listed or (meant and len(names_used([table], "period")) > 1):
        return table
    inputs.findings.warn(
        table.where_title("period"),
        "left out, as no demand is given for several periods. To plan by them, list them in a "
        "periods table.",
    )
    return table.without("period")


def read_calendar(inputs: Inputs, orders: Table | None, settings: NetworkSettings) -> Calendar:
    """From the periods table, or else from the demand. Their names may show how long they are."""
    findings, dated = inputs.findings, orders if orders and orders.fills("period") else None
    if table := inputs.optional("periods"):
        table = without_totals(table, lambda _: False)
        check_count(table.label, len(table), MOST_PERIODS, "periods", _LONGER)
        names, where = tuple(dict.fromkeys(unique_names(table, "periods"))), table.label
        times = calendar_of(names, settings.date_order)
    elif dated:
        names, where = names_used([dated], "period"), dated.where_title("period")
        check_count(where, len(names), MOST_PERIODS, "periods", _LONGER)
        if not (times := calendar_of(names, settings.date_order)) or len(set(times)) < len(names):
            findings.error(
                where,
                f"the order of {listing(names)} is not clear. List them in a periods table, or "
                "name them all like 2026-01, Jan, Q1 or 2026.",
            )
            return Calendar(names)
        names = tuple(name for _, name in sorted(zip(times, names, strict=True)))
    else:
        return Calendar()
    title = dated.columns["period"].title if dated else ""
    titled = PERIODS.get(key(title), "") if isinstance(title, str) else ""
    if length := titled or (times[0].length if times else ""):
        inputs.reading.measures.stated[PERIOD] = Stated(length, where, firm=True)
        if not table and settings.period not in (None, length):
            findings.doubt(
                where,
                f"these look like {length}s, but the setting period is {settings.period}.",
            )
    return Calendar(names)
