"""The cost and the length in each row of lanes."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scn_deap.model.arrays import Flags, Floats
from scn_deap.model.transport import Vehicles
from scn_deap.tables.cells.rows import Rows
from scn_deap.tables.cells.table import Table
from scn_deap.tables.readers.distances import Distances
from scn_deap.tables.readers.lanes import Lanes
from scn_deap.tables.schema import SCHEMA


def _over_their_length(
    name: str, values: Floats, tables: Sequence[Table], rows: Lanes, distances: Distances
) -> Floats:
    """A rate such as EUR per tonne-km, times the lane's km."""
    by_km = [table.is_per_km(name) for table in tables]
    if not any(flags.any() for flags in by_km):
        return values
    chosen, km = np.concatenate(by_km), distances.lane_km(rows)
    lacking = chosen & np.isnan(km) & (rows.origin >= 0)
    for (table, faulty), by_rate in zip(Rows(tables).by_table(lacking), by_km, strict=True):
        if faulty.any():
            place = f"{table.label}, row {table.row_numbers[faulty.argmax()]}"
            table.reading.findings.error(
                table.subject(name).where,
                f"a rate per unit and km, but the lane in {place} has no length. Give each "
                f"lane's km or the coordinates of its ends, or the {name.removeprefix('unit_')} "
                "of the whole lane.",
            )
        elif by_rate.any():
            table.reading.findings.warn(
                table.subject(name).where, "multiplied by each lane's km, as its unit says."
            )
    return np.where(chosen, values * km, values)


def lane_co2(co2: Floats, tables: Sequence[Table], rows: Lanes, distances: Distances) -> Floats:
    return _over_their_length("co2", co2, tables, rows, distances)


def priced(
    tables: Sequence[Table],
    rows: Lanes,
    size: Floats | float,
    vehicles: Vehicles,
    distances: Distances,
    kept: Flags | None = None,
) -> Lanes:
    """With a cost for each blank unit_cost: by distance, or none where a vehicle is paid.

    The blanks of the rows that are `kept` stay.
    """
    rows = replace(rows, cost=_over_their_length("unit_cost", rows.cost, tables, rows, distances))
    if not np.isnan(rows.cost).any():
        return rows
    blank = np.concatenate([table.blank("unit_cost") for table in tables])
    blank = blank if kept is None else blank & ~kept
    if (rate := distances.settings.cost_per_unit_km) is not None:
        cost = rate * distances.lane_km(rows) * size
        remedy = "Type a number, or give the lane's km or the coordinates of its ends."
    else:
        # The last two are for an UNKNOWN vehicle, which has its own error, and for none.
        paid = np.append(vehicles.cost_per_trip + vehicles.cost_per_km != 0, [True, False])
        cost = np.where(paid[rows.column("vehicle")], 0.0, math.nan)
        remedy = "Type a number, or price the lane by cost_per_unit_km or by a vehicle."
    if distances.tariff:
        at = np.flatnonzero(blank & (rows.column("vehicle") == -1))
        spec = SCHEMA["lanes"]["shipment_size"]
        own = np.concatenate([table.amounts(spec) for table in tables])[at]
        cost[at] = distances.unit_costs(rows.only(at), own) * np.broadcast_to(size, len(rows))[at]
        remedy = "Type a number, or give rates for its leg, and its km or the places of its ends."
    lacking = blank & np.isnan(cost) & (rows.origin >= 0)
    for table, faulty in Rows(tables).by_table(lacking):
        if "unit_cost" in table.columns:
            table.reject("unit_cost", faulty, lambda _: f"blank. {remedy}")
        elif faulty.any():
            table.reading.findings.error(
                f"{table.label}, row {table.title_row}",
                f"no column 'unit_cost', which row {table.row_numbers[faulty.argmax()]} needs. "
                "Add it, or give cost_per_unit_km and each lane's km, or vehicles with costs.",
            )
    return replace(rows, cost=np.where(blank, cost, rows.cost))


def lane_numbers(table: Table, name: str, km_needed: bool) -> Floats:
    """Distances on which no cost or service depends are left out if they cannot be read."""
    if name != "km" or name not in table.columns:
        return table.numbers(name, math.nan)
    findings, column = table.reading.findings, table.columns["km"]
    per_km = table.is_per_km("unit_cost") | table.is_per_km("co2")
    if km_needed or table.blank("unit_cost").any() or per_km.any():
        if not (column.unit_in(0).as_length().distance or table.reading.measures.in_miles):
            findings.warn(table.where_title("km"), "read as km. If it is not, convert it.")
        return table.numbers("km", math.nan)
    km = table.leniently(lambda trial: trial.numbers("km", math.nan))
    return np.full(len(table), math.nan) if km is None else km
