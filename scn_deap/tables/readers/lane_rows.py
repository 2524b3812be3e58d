"""Makes lanes of the rows of lane tables. A lane may have a row for each product."""

import math
from collections.abc import Mapping, Sequence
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
from scn_deap.tables.readers.distances import Distances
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
from scn_deap.tables.readers.products import NOT_BY_PRODUCT
from scn_deap.tables.readers.vehicles import names_vehicles


class LaneRows:
    """The rows of all lane tables. Unless `complete`, unknown names may be in an unread table."""

    def __init__(self, tables: Sequence[LaneTable], nodes: Nodes, complete: bool) -> None:
        self.tables, self._names = [table for table, _ in tables], nodes.names
        check_lane_count(sum(map(len, self.tables)), listing([t.label for t in self.tables]))
        self._rows = joined(
            [
                Lanes(*lane_ends(part, nodes, complete), part.table.numbers("unit_cost", math.nan))
                for part in tables
            ]
        )
        self._vehicle: Ints | None = None
        # The places at which lanes end that cost_per_unit_km has priced.
        self.priced_ends: Ints = np.empty(0, np.int64)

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
        """In the order of their first rows, if there is just one list."""
        self._vehicle = self._numbered("vehicle", vehicles.names)
        product = self._numbered("product", products.names) if products else None
        self._reject_repeats(product, products, vehicles)
        km_needed = distances.are_needed(vehicles)
        given = {
            name: np.concatenate([_numbers(t, name, km_needed) for t in self.tables])
            for name in WHOLE_LANE
            if any(table.fills(name) for table in self.tables)
        }
        if products is None or product is None:
            lanes = self._priced(self._with(given), 1.0, vehicles, distances)
        else:
            keys = self._keys()
            first, lane = grouped(np.where(keys < 0, -1 - np.arange(len(keys)), keys))
            agreed = partial(Rows(self.tables).agreed, group=lane, subject=lambda _: "A lane")
            rows = self._with({name: agreed(name, v)[lane] for name, v in given.items()})
            size = np.where(product >= 0, products.size[product.clip(0)], 1.0)
            lanes = _merged(self._priced(rows, size, vehicles, distances), product, first, lane)
        if not (sound := (lanes.origin >= 0) & (lanes.given.get("vehicle", 0) != UNKNOWN)).all():
            lanes = lanes.only(sound)
        if len(self.tables) == 1 and not any(c.row for c in self.tables[0].columns.values()):
            return lanes  # a list, not a matrix: saved plans refer to lanes by number
        return lanes.only(np.lexsort((lanes.end, lanes.origin)))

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
        return keys

    def _numbered(self, name: str, names: Sequence[str]) -> Ints | None:
        if not any(table.fills(name) for table in self.tables):
            return None
        return np.concatenate(
            [
                look_up(t, name, names, needed=False) if name in t.columns else np.full(len(t), -1)
                for t in self.tables
            ]
        )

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
            return text

        keys = self._keys() if product is None else _refined(self._keys(), product)
        Rows(self.tables).reject_repeats("to", keys, subject)

    def _over_their_length(self, rows: Lanes, distances: Distances) -> Lanes:
        """A rate such as EUR per tonne-km, times the lane's km."""
        by_km = [_priced_per_km(table) for table in self.tables]
        if not any(flags.any() for flags in by_km):
            return rows
        chosen, km = np.concatenate(by_km), distances.lane_km(rows)
        lacking = chosen & np.isnan(km) & (rows.origin >= 0)
        for (table, faulty), priced in zip(Rows(self.tables).by_table(lacking), by_km, strict=True):
            if faulty.any():
                place = f"{table.label}, row {table.row_numbers[faulty.argmax()]}"
                table.reading.findings.error(
                    table.subject("unit_cost").where,
                    f"a rate per unit and km, but the lane in {place} has no length. Give each "
                    "lane's km or the coordinates of its ends, or the cost of the whole lane.",
                )
            elif priced.any():
                table.reading.findings.warn(
                    table.subject("unit_cost").where,
                    "multiplied by each lane's km, as its unit says.",
                )
        return replace(rows, cost=np.where(chosen, rows.cost * km, rows.cost))

    def _priced(
        self, rows: Lanes, size: Floats | float, vehicles: Vehicles, distances: Distances
    ) -> Lanes:
        """With a cost for each blank unit_cost: by distance, or none where a vehicle is paid."""
        rows = self._over_their_length(rows, distances)
        if not np.isnan(rows.cost).any():
            return rows
        blank = np.concatenate([table.blank("unit_cost") for table in self.tables])
        if (rate := distances.settings.cost_per_unit_km) is not None:
            self.priced_ends, cost = rows.end[blank], rate * distances.lane_km(rows) * size
            remedy = "Type a number, or give the lane's km or the coordinates of its ends."
        else:
            # The last two are for an UNKNOWN vehicle, which has its own error, and for none.
            paid = np.append(vehicles.cost_per_trip + vehicles.cost_per_km != 0, [True, False])
            cost = np.where(paid[rows.column("vehicle")], 0.0, math.nan)
            remedy = "Type a number, or price the lane by cost_per_unit_km or by a vehicle."
        lacking = blank & np.isnan(cost) & (rows.origin >= 0)
        for table, faulty in Rows(self.tables).by_table(lacking):
            if "unit_cost" in table.columns:
                table.reject("unit_cost", faulty, lambda _: f"blank. {remedy}")
            elif faulty.any():
                table.reading.findings.error(
                    f"{table.label}, row {table.title_row}",
                    f"no column 'unit_cost', which row {table.row_numbers[faulty.argmax()]} needs. "
                    "Add it, or give cost_per_unit_km and each lane's km, or vehicles with costs.",
                )
        return replace(rows, cost=np.where(blank, cost, rows.cost))


def _priced_per_km(table: Table) -> Flags:
    column = table.columns.get("unit_cost")
    if column is None or not len(table):
        return np.zeros(len(table), np.bool_)
    units = map(column.unit_in, range(1 if column.row_units is None else len(table)))
    return np.asarray([bool(unit.distance and unit.goods) for unit in units] & ~column.empty)


def _refined(keys: Ints, numbers: Ints) -> Ints:
    """Keys that also tell apart these numbers, of which -1 is a blank."""
    return np.where(numbers == UNKNOWN, -1, keys * (numbers.max(initial=0) + 2) + numbers + 1)


def _merged(rows: Lanes, product: Ints, first: Ints, lane: Ints) -> Lanes:
    """One lane for each group of rows. Those that name a product become its rates."""
    cost, general, own = np.full(len(first), math.nan), product == -1, product >= 0
    cost[lane[general]] = rows.cost[general]
    rates = sorted_rates(lane[own], product[own], rows.cost[own])
    return replace(rows.only(first), cost=cost, rates=rates)


def _numbers(table: Table, name: str, km_needed: bool) -> Floats:
    """Distances on which no cost or service depends are left out if they cannot be read."""
    if name != "km" or name not in table.columns:
        return table.numbers(name, math.nan)
    findings, column = table.reading.findings, table.columns["km"]
    if km_needed or table.blank("unit_cost").any() or _priced_per_km(table).any():
        if not (column.unit_in(0).as_length().distance or table.reading.measures.in_miles):
            findings.warn(table.where_title("km"), "read as km. If it is not, convert it.")
        return table.numbers("km", math.nan)
    km = table.leniently(lambda trial: trial.numbers("km", math.nan))
    return np.full(len(table), math.nan) if km is None else km
