"""Makes lanes of the rows of lane tables. A lane may have a row for each product."""

import math
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import partial

import numpy as np

from scn_deap.errors import listing
from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.products import Products
from scn_deap.model.transport import Vehicles
from scn_deap.tables.cells.names import UNKNOWN, look_up
from scn_deap.tables.cells.rows import Rows, grouped
from scn_deap.tables.cells.table import Table
from scn_deap.tables.readers.dated_lanes import DatedRows
from scn_deap.tables.readers.distances import Distances
from scn_deap.tables.readers.lane_costs import lane_co2, lane_numbers, priced
from scn_deap.tables.readers.lane_ends import LaneTable, lane_ends
from scn_deap.tables.readers.lanes import (
    BLANKS,
    WHOLE_LANE,
    Lanes,
    check_lane_count,
    joined,
    sorted_rates,
)
from scn_deap.tables.readers.nodes import Nodes
from scn_deap.tables.readers.periods import UNDATED, Calendar
from scn_deap.tables.readers.products import NOT_BY_PRODUCT
from scn_deap.tables.readers.vehicles import names_vehicles


class LaneRows:
    """The rows of all lane tables. Unless `complete`, unknown names may be in an unread table."""

    def __init__(
        self, tables: Sequence[LaneTable], nodes: Nodes, complete: bool, calendar: Calendar
    ) -> None:
        self.tables, self._names = [table for table, _ in tables], nodes.names
        check_lane_count(sum(map(len, self.tables)), listing([t.label for t in self.tables]))
        self._rows = joined(
            [
                Lanes(*lane_ends(part, nodes, complete), part.table.numbers("unit_cost", math.nan))
                for part in tables
            ]
        )
        self._vehicle: Ints | None = None
        self._calendar, periods = calendar, [calendar.periods_in(table) for table in self.tables]
        self.period: Ints = np.broadcast_to(np.int64(UNDATED), len(self._rows))
        if calendar.names and periods:
            self.period = np.concatenate(periods)

    def blank_ends(self) -> Ints:
        """The places at which lanes end that have no cost of their own."""
        blank = np.concatenate(
            [np.empty(0, np.bool_), *(t.blank("unit_cost") for t in self.tables)]
        )
        return np.asarray(self._rows.end[blank & (self.period == UNDATED)])

    def leave_out_remarks(self, by_product: bool, has_vehicles: bool) -> None:
        """Drop the columns that only describe a lane, and make no difference to a plan."""
        for at, table in enumerate(self.tables):
            findings, reasons = table.reading.findings, {}
            if table.fills("product") and not by_product:
                reasons["product"] = NOT_BY_PRODUCT
                if len(table.distinct("product")[0]) > 1 and self._has_repeats():
                    findings.error(
                        table.where_title("product"),
                        "the lanes are given by product, but the demand is not. Add a demand "
                        "table with the columns retailer, product and demand.",
                    )
            titled = has_vehicles or names_vehicles(table)
            if table.fills("vehicle") and not titled and not self._has_repeats():
                reasons["vehicle"] = "it tells no lanes apart. To keep it, title it vehicle"
            for name, reason in reasons.items():
                findings.warn(table.where_title(name), f"left out, as {reason}.")
            self.tables[at] = table.without(*reasons) if reasons else table

    def lanes(self, products: Products | None, vehicles: Vehicles, distances: Distances) -> Lanes:
        """Of the undated rows. In the order of their first rows, if there is just one list."""
        if (self.period != UNDATED).any():
            return self._only(self.period == UNDATED).lanes(products, vehicles, distances)
        product = self._identified(products, vehicles)
        given = self._given(vehicles, distances)
        if products is None or product is None:
            rows = self._with(self._over_km(given, self._with(given), distances))
            lanes = priced(self.tables, rows, 1.0, vehicles, distances)
        else:
            keys = self._keys()
            first, lane = grouped(np.where(keys < 0, -1 - np.arange(len(keys)), keys))
            agreed = partial(Rows(self.tables).agreed, group=lane, subject=lambda _: "A lane")
            measured = self._with({it: agreed(it, given[it])[lane] for it in given.keys() & {"km"}})
            given = self._over_km(given, measured, distances)
            rows = self._with({name: agreed(name, v)[lane] for name, v in given.items()})
            size = np.where(product >= 0, products.size[product.clip(0)], 1.0)
            lanes = _merged(
                priced(self.tables, rows, size, vehicles, distances), product, first, lane
            )
        if not (sound := (lanes.origin >= 0) & (lanes.given.get("vehicle", 0) != UNKNOWN)).all():
            lanes = lanes.only(sound)
        if len(self.tables) == 1 and not any(c.row for c in self.tables[0].columns.values()):
            return lanes  # a list, not a matrix: saved plans refer to lanes by number
        return lanes.only(np.lexsort((lanes.end, lanes.origin)))

    def dated(
        self, products: Products | None, vehicles: Vehicles, distances: Distances, usual: Lanes
    ) -> "DatedRows":
        """The sound rows that name a period. A blank keeps what a `usual` lane has."""
        rows, count = self._only(self.period != UNDATED), len(self._names)
        product = rows._identified(products, vehicles)
        product = np.full(len(rows.period), -1) if product is None else product
        lanes = rows._with({})
        lane = lanes.places_in(usual, count)
        keys = self._calendar.dated(np.where(lanes.origin < 0, -1, lanes.keys(count)), rows.period)
        group = grouped(np.where(keys < 0, -1 - np.arange(len(keys)), keys))[1]
        given = {
            name: Rows(rows.tables).agreed(name, values, group, lambda _: "A lane")[group]
            for name, values in rows._given(vehicles, distances).items()
        }
        km = given.get("km", np.full(len(lane), math.nan))
        km = np.where(np.isnan(km), np.append(usual.column("km"), math.nan)[lane], km)
        given = rows._over_km(given, rows._with({"km": km}), distances)
        size = np.append(products.size, [1.0, 1.0])[product] if products else 1.0
        cost = priced(
            rows.tables, rows._with({"km": km}), size, vehicles, distances, lane >= 0
        ).cost
        sound = (keys >= 0) & (product != UNKNOWN) & (lanes.column("vehicle") != UNKNOWN)
        lanes = replace(lanes, cost=cost, given={**lanes.given, **given})
        quiet = [it.quietly() for it in self.tables]
        self._vehicle = _numbered(quiet, "vehicle", vehicles.names)
        return DatedRows(lanes.only(sound), product[sound], rows.period[sound], self._with({}))

    def _only(self, kept: Flags) -> "LaneRows":
        part = copy(self)
        part.tables = [table.only(own) for table, own in Rows(self.tables).by_table(kept)]
        part._rows, part.period = self._rows.only(kept), self.period[kept]
        return part

    def _identified(self, products: Products | None, vehicles: Vehicles) -> Ints | None:
        """Finds each row's vehicle, and returns its product."""
        self._vehicle = _numbered(self.tables, "vehicle", vehicles.names)
        product = _numbered(self.tables, "product", products.names) if products else None
        self._reject_repeats(product, products, vehicles)
        return product

    def _given(self, vehicles: Vehicles, distances: Distances) -> dict[str, Floats]:
        km_needed = distances.are_needed(vehicles)
        return {
            name: np.concatenate([lane_numbers(t, name, km_needed) for t in self.tables])
            for name in WHOLE_LANE
            if any(table.fills(name) for table in self.tables)
        }

    def _over_km(
        self, given: dict[str, Floats], rows: Lanes, distances: Distances
    ) -> dict[str, Floats]:
        if "co2" not in given:
            return given
        return given | {"co2": lane_co2(given["co2"], self.tables, rows, distances)}

    def where(self, origin: int, end: int, vehicle: int, column: str) -> str:
        """The cell of a listed lane: in the first of its rows that fills the column, if any."""
        same = (self._rows.origin == origin) & (self._rows.end == end)
        if self._vehicle is not None:
            same &= self._vehicle == vehicle
        cells = [Rows(self.tables).locate(row) for row in np.flatnonzero(same).tolist()]
        filled = [(t, row) for t, row in cells if column in t.columns and t.text(column, row)]
        table, row = (filled or cells)[0]
        return table.where(column, row)

    def _has_repeats(self) -> bool:
        keys = self._keys()
        return not np.diff(np.sort(keys[keys >= 0])).all()

    def _keys(self) -> Ints:
        """The same for the rows of one lane; negative for a row at fault."""
        rows, vehicle = self._rows, self._vehicle
        keys = rows.origin * len(self._names) + rows.end
        if vehicle is not None:
            keys = _refined(keys, vehicle)
        return self._calendar.dated(keys, self.period) if self._calendar.names else keys

    def _with(self, given: Mapping[str, Floats]) -> Lanes:
        """The rows with their vehicles and these columns, of which the blanks are filled in."""
        columns = {name: np.where(np.isnan(v), BLANKS[name], v) for name, v in given.items()}
        vehicle = {} if self._vehicle is None else {"vehicle": self._vehicle}
        return replace(self._rows, given={**columns, **vehicle})

    def _reject_repeats(
        self, product: Ints | None, products: Products | None, vehicles: Vehicles
    ) -> None:
        def subject(row: int) -> str:
            origin, end = self._names[self._rows.origin[row]], self._names[self._rows.end[row]]
            text = f"the lane from '{origin}' to '{end}'"
            if self._vehicle is not None and self._vehicle[row] >= 0:
                text += f" by '{vehicles.names[self._vehicle[row]]}'"
            if products and product is not None and product[row] >= 0:
                text += f" for '{products.names[product[row]]}'"
            return text + self._calendar.during(self.period[row])

        keys = self._keys() if product is None else _refined(self._keys(), product)
        Rows(self.tables).reject_repeats("to", keys, subject)


def _numbered(tables: Sequence[Table], name: str, names: Sequence[str]) -> Ints | None:
    if not any(table.fills(name) for table in tables):
        return None
    return np.concatenate(
        [
            look_up(t, name, names, needed=False) if name in t.columns else np.full(len(t), -1)
            for t in tables
        ]
    )


def _refined(keys: Ints, numbers: Ints) -> Ints:
    """Keys that also tell apart these numbers, of which -1 is a blank."""
    return np.where(numbers == UNKNOWN, -1, keys * (numbers.max(initial=0) + 2) + numbers + 1)


def _merged(rows: Lanes, product: Ints, first: Ints, lane: Ints) -> Lanes:
    """One lane for each group of rows. Those that name a product become its rates."""
    cost, general, own = np.full(len(first), math.nan), product == -1, product >= 0
    cost[lane[general]] = rows.cost[general]
    rates = sorted_rates(lane[own], product[own], rows.cost[own])
    return replace(rows.only(first), cost=cost, rates=rates)
