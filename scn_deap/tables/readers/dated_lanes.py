"""Rows of lanes that name a period. They change a lane in it, or add one for that period."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scn_deap.model.arrays import Flags, Ints
from scn_deap.model.products import ProductRates
from scn_deap.tables.cells.rows import grouped
from scn_deap.tables.readers.lanes import WHOLE_LANE, Lanes, joined
from scn_deap.tables.readers.periods import Calendar, earliest
from scn_deap.tables.vocabulary import MOST_PRODUCTS


class DatedRows(NamedTuple):
    """A blank is NaN in `rows`, and -1 in `product`. `all_rows` has the undated ones too."""

    rows: Lanes
    product: Ints
    period: Ints
    all_rows: Lanes

    def only(self, kept: Flags) -> "DatedRows":
        return DatedRows(self.rows.only(kept), self.product[kept], self.period[kept], self.all_rows)


def lanes_over_time(
    usual: Lanes, dated: DatedRows, calendar: Calendar, node_count: int
) -> list[Lanes]:
    """The same lanes in the typical period, and then in each.

    What only dated rows give is in the typical period as in the first that has it.
    """
    rows, product, period, all_rows = dated
    is_new, lanes = rows.places_in(usual, node_count) < 0, usual
    if is_new.any():
        added = rows.only(np.flatnonzero(is_new)[grouped(rows.keys(node_count)[is_new])[0]])
        vehicle = {name: values for name, values in added.given.items() if name == "vehicle"}
        lanes = joined([usual, Lanes(added.origin, added.end, added.cost * np.nan, vehicle)])
        row = lanes.places_in(all_rows, node_count)
        lanes = lanes.only(np.argsort(np.where(row < 0, len(all_rows), row), kind="stable"))
    lane = rows.places_in(lanes, node_count)
    first = is_new & earliest(lane, period)
    given = {
        name: calendar.spread(lanes.column(name), (lane,), values, period, first)
        for name, values in rows.given.items()
        if name in WHOLE_LANE
    }

    # The cost for all products counts as the rate of product -1.
    keys, width = (lane * (MOST_PRODUCTS + 1) + product + 1), MOST_PRODUCTS + 1
    listed = np.r_[
        np.arange(len(lanes)) * width, lanes.rates.lane * width + lanes.rates.product + 1
    ]
    known, place = np.unique(np.r_[listed, keys], return_inverse=True)
    cost, at = np.full(len(known), np.nan), place[len(listed) :]
    cost[place[: len(listed)]] = np.r_[lanes.cost, lanes.rates.cost]
    first = np.isnan(cost[at]) & np.isnan(lanes.cost[lane])
    first &= earliest(np.where(np.isnan(rows.cost), -1, at), period)
    each, general = [], known % width == 0
    for t, costs in enumerate(calendar.spread(cost, (at,), rows.cost, period, first)):
        own = ~general & ~np.isnan(costs)
        rates = ProductRates(known[own] // width, known[own] % width - 1, costs[own])
        columns = {**lanes.given, **{name: values[t] for name, values in given.items()}}
        each.append(replace(lanes, cost=costs[general], given=columns, rates=rates))
    return each
