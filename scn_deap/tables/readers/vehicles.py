"""The vehicles table, and the labels of modes or carriers that stand in for it."""

import math
from collections.abc import Sequence

import numpy as np

from scn_deap.model.transport import NO_VEHICLES, Vehicles
from scn_deap.tables.cells.names import (
    NameIndex,
    check_count,
    names_used,
    unique_names,
    without_totals,
)
from scn_deap.tables.cells.table import Table
from scn_deap.tables.locating.inputs import Inputs
from scn_deap.tables.schema import having, plain_columns
from scn_deap.tables.vocabulary import MOST_VEHICLES, key

_COSTS = ("cost_per_trip", "cost_per_km")
_FEWER = "Give kinds of vehicle, not each one."


def vehicles_table(inputs: Inputs, lanes: Sequence[Table], from_coordinates: bool) -> Table | None:
    """The table, if lanes can use it. A mere list of the fleet is left out."""
    if not inputs.has_rows("vehicles"):
        return None
    priced = bool(set(_COSTS) & set(inputs.titles("vehicles")))
    columns = [table for table in lanes if "vehicle" in table.columns]
    if any(map(names_vehicles, columns)) or (priced and (columns or from_coordinates)):
        return inputs.table("vehicles", having("needed", "vehicles"))
    reason = "no lane names a vehicle. Add the column vehicle to the lanes"
    inputs.leave_out("vehicles", reason if priced else "it has no cost_per_trip or cost_per_km")
    return None


def names_vehicles(lanes: Table) -> bool:
    """Whether the column has its proper title. One such as 'Carrier' may be just a remark."""
    return "vehicle" in lanes.columns and key(str(lanes.columns["vehicle"].title)) == "vehicle"


def read_vehicles(table: Table | None, lanes: Sequence[Table]) -> Vehicles:
    used = names_used(lanes, "vehicle")
    if table is None:
        if not used:
            return NO_VEHICLES
        check_count(lanes[0].label, len(used), MOST_VEHICLES, "vehicles", _FEWER)
        return Vehicles(used, np.full(len(used), math.inf), *np.zeros((2, len(used))))
    table = without_totals(table, NameIndex(used).knows)
    check_count(table.label, len(table), MOST_VEHICLES, "vehicles", _FEWER)
    names = tuple(unique_names(table, "vehicles"))
    columns = {spec.field: table.amounts(spec) for spec in plain_columns("vehicles").values()}
    vehicles = Vehicles(names, **columns)
    counted = vehicles.cost_per_trip + vehicles.cost_per_km + vehicles.co2_per_km > 0
    table.reject(
        "capacity",
        np.isinf(vehicles.capacity) & counted,
        lambda _: "without a limit, no trips can be counted and paid. Type what one trip carries.",
    )
    return vehicles
