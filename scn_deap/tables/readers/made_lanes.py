"""Lanes from coordinates, and the limit on the length of a delivery."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from scn_deap.model.arrays import Flags, Floats, Ints, totals
from scn_deap.model.network import Echelon
from scn_deap.model.products import Products
from scn_deap.model.shipped import Shipped
from scn_deap.model.transport import Vehicles
from scn_deap.tables.locating.inputs import Inputs
from scn_deap.tables.locating.table_set import Tables
from scn_deap.tables.readers.dated_lanes import lanes_over_time
from scn_deap.tables.readers.distances import Distances
from scn_deap.tables.readers.lane_ends import Leg, steps
from scn_deap.tables.readers.lane_rows import LaneRows
from scn_deap.tables.readers.lanes import Lanes, check_lane_count, joined
from scn_deap.tables.readers.nodes import Nodes
from scn_deap.tables.readers.periods import UNDATED, Calendar
from scn_deap.tables.vocabulary import NODE_TABLES


def all_lanes(
    inputs: Inputs,
    tables: Tables,
    rows: LaneRows,
    products: Products | None,
    vehicles: Vehicles,
    distances: Distances,
    calendar: Calendar,
    shipped: Shipped | None,
) -> list[Lanes]:
    """The listed lanes that are within reach, and those from coordinates.

    If some differ between periods, the lanes of each period follow the typical ones.
    """
    nodes, findings, listed = (
        tables.nodes,
        inputs.findings,
        rows.lanes(products, vehicles, distances),
    )
    offered = 0 if tables.vehicles is None else len(vehicles.names)
    lanes = listed
    if distances.settings.max_delivery_km is not None:
        lanes = listed.only(_within_reach(listed, nodes, distances))
    has_rate = bool(distances.tariff) or distances.settings.cost_per_unit_km is not None
    if has_rate or (offered and not any(rows.tables)):
        legs = _computed_steps(inputs, listed, nodes, distances, rows.blank_ends())
        lanes = _with_made_lanes(lanes, legs, nodes, distances, 0 if distances.tariff else offered)
        if shipped and has_rate:
            lanes = _with_shipped_lanes(lanes, listed, shipped, nodes, distances)
    elif "lanes" not in inputs and shipped:
        lanes = _as_paid(shipped, products, inputs)
    elif "lanes" not in inputs:
        if not inputs.greenfield:
            inputs.missing("lanes", ", or give coordinates and the setting cost_per_unit_km")
    elif distances.settings.unlisted_lanes == "computed":
        findings.warn("unlisted_lanes", "not used, as no cost_per_unit_km prices them. Add it.")
    if distances.tariff and not findings.errors:
        distances.tariff.check_used(lanes.origin, lanes.end)
    each, count = [lanes], len(nodes.names)
    if (rows.period != UNDATED).any():
        dated = rows.dated(products, vehicles, distances, joined([listed, lanes]))
        near = dated.rows.places_in(lanes, count) >= 0
        new = ~near & (dated.rows.places_in(listed, count) < 0)
        near[new] = _within_reach(dated.rows.only(new), nodes, distances)
        each = lanes_over_time(lanes, dated.only(near), calendar, count)
    if offered and not each[0].uses("vehicle"):
        findings.warn(inputs.label("vehicles"), "not used, as no lane names a vehicle.")
    return each


def _computed_steps(
    inputs: Inputs, listed: Lanes, nodes: Nodes, distances: Distances, priced_ends: Ints
) -> list[Leg]:
    """Those that get lanes from coordinates. A list that the rate prices is complete."""
    choice, legs = distances.settings.unlisted_lanes, _unlisted_steps(listed, nodes)
    complete = set() if choice == "computed" else set(nodes.echelon[priced_ends].tolist())
    others = [leg for leg in steps(nodes.echelon) if leg not in legs and leg[1] not in complete]
    counts = {leg: _unlisted_count(listed, leg, nodes, distances) for leg in others}
    lost = {leg: count for leg, count in counts.items() if count}
    pricing, tariff = _pricing(distances), distances.tariff
    if tariff and distances.settings.cost_per_unit_km is None:
        lost = {leg: count for leg, count in lost.items() if tariff.covers(*leg)}
        for first, second in [leg for leg in legs if not tariff.covers(*leg)]:
            ends = f"from {NODE_TABLES[first]} to {NODE_TABLES[second]}"
            text = f"no card is for the lanes {ends}. Add one, clear a card's leg, or list them."
            inputs.findings.error(pricing, text)
    if not (legs or len(priced_ends) or lost or inputs.greenfield):
        inputs.findings.warn(pricing, "not used, as lanes are listed for every step.")
    if choice:
        return sorted([*legs, *lost]) if choice == "computed" else legs
    for (first, second), count in lost.items():
        inputs.findings.warn(
            inputs.label("lanes"),
            f"as it lists lanes from {NODE_TABLES[first]} to {NODE_TABLES[second]}, the {count:,} "
            f"others that {pricing} would give there are left out. To keep them, add the "
            "setting unlisted_lanes with the value computed; closed confirms it as it is.",
        )
    return legs


def _unlisted_steps(listed: Lanes, nodes: Nodes) -> list[Leg]:
    leaving, arriving = nodes.echelon[listed.origin], nodes.echelon[listed.end]
    return [(a, b) for a, b in steps(nodes.echelon) if not ((leaving == a) & (arriving == b)).any()]


def _with_made_lanes(
    listed: Lanes, legs: list[Leg], nodes: Nodes, distances: Distances, vehicle_count: int
) -> Lanes:
    """Add the lanes of some legs that are not listed, priced by distance, once for each vehicle."""
    copies, rate = max(vehicle_count, 1), distances.settings.cost_per_unit_km or 0.0
    parts, count = [listed], len(listed)
    for origin, ends, km in _unlisted(listed, legs, nodes, distances):
        count += len(ends) * copies
        check_lane_count(count, _pricing(distances), " Set a lower max_delivery_km.")
        made = np.arange(len(ends)).repeat(copies)
        given = {"vehicle": np.arange(len(made)) % copies} if vehicle_count else {}
        parts.append(Lanes(np.broadcast_to(origin, len(made)), ends[made], rate * km[made], given))
    ends_of_legs = np.isin(nodes.echelon, [echelon for leg in legs for echelon in leg])
    _require_coordinates(nodes, ends_of_legs, bool(distances.tariff))
    if distances.tariff and len(parts) > 1:
        new = joined(parts[1:])
        parts[1:] = [replace(new, cost=distances.unit_costs(new))]
    return joined(parts)


def _pricing(distances: Distances) -> str:
    return distances.tariff.label if distances.tariff else "cost_per_unit_km"


def _with_shipped_lanes(
    lanes: Lanes, listed: Lanes, shipped: Shipped, nodes: Nodes, distances: Distances
) -> Lanes:
    """A lane that goods took exists, also if it skips an echelon or joins two DCs."""
    count = len(nodes.names)
    known = [it.origin * count + it.end for it in (lanes, listed)]
    keys = np.setdiff1d(shipped.origin * count + shipped.end, np.concatenate(known))
    new = Lanes(keys // count, keys % count, np.zeros(len(keys)))
    reach, delivers = distances.settings.max_delivery_km, new.end >= nodes.site_count
    far = distances.lane_km(new) > (np.inf if reach is None else reach)
    new = new.only(~(delivers & (far | (nodes.echelon[new.origin] == Echelon.SUPPLIER))))
    new = replace(new, cost=distances.unit_costs(new))
    return joined([lanes, new.only(~np.isnan(new.cost))]) if len(new) else lanes


def _as_paid(shipped: Shipped, products: Products | None, inputs: Inputs) -> Lanes:
    """With nothing else to go by: the lanes that goods took, at what they cost."""
    size = np.append(products.size if products else [], 1.0)[shipped.product]
    known = ~np.isnan(shipped.paid) & (shipped.quantity > 0)
    ends, lane = np.unique([shipped.origin[known], shipped.end[known]], axis=1, return_inverse=True)
    paid, volume = (
        totals(lane, it[known], ends.shape[1]) for it in (shipped.paid, shipped.quantity * size)
    )
    if known.any():
        inputs.findings.doubt(
            inputs.label("shipments"),
            "no rates or lanes are given, so only the lanes that these took exist, at what was "
            "paid. To weigh others, add rates or the setting cost_per_unit_km.",
        )
    elif not inputs.greenfield:
        inputs.missing("rates", ", or lanes, or the setting cost_per_unit_km")
    return Lanes(ends[0], ends[1], (paid / volume).clip(0))


def _unlisted_count(listed: Lanes, leg: Leg, nodes: Nodes, distances: Distances) -> int:
    """How many more lanes the coordinates would give on a leg."""
    found = _unlisted(listed, [leg], nodes, distances)
    return sum(int(np.count_nonzero(~np.isnan(km))) for _, _, km in found)


def _unlisted(
    listed: Lanes, legs: list[Leg], nodes: Nodes, distances: Distances
) -> Iterator[tuple[int, Ints, Floats]]:
    """For each origin, the ends within reach to which no lane is listed, and their km."""
    reach = distances.settings.max_delivery_km
    for first, second in legs:
        ends = np.flatnonzero(nodes.echelon == second)
        limit = reach if second == Echelon.RETAILER and reach is not None else np.inf
        on_leg = np.flatnonzero(nodes.echelon[listed.end] == second)
        on_leg = on_leg[np.argsort(listed.origin[on_leg], kind="stable")]
        starts = np.searchsorted(listed.origin[on_leg], np.arange(len(nodes.names) + 1))
        for origin in np.flatnonzero(nodes.echelon == first).tolist():
            km = distances.between(np.array([origin]), ends)
            wanted = ~(km > limit)
            wanted[listed.end[on_leg[starts[origin] : starts[origin + 1]]] - ends[0]] = False
            yield origin, ends[wanted], km[wanted]


def _require_coordinates(nodes: Nodes, needed: Flags, for_rates: bool = False) -> None:
    reason = "the rates need" if for_rates else "cost_per_unit_km and max_delivery_km need"
    require_coordinates(nodes, needed, reason)


def require_coordinates(nodes: Nodes, needed: Flags, reason: str) -> None:
    for echelon, table in nodes.tables.items():
        wanted = needed[nodes.echelon == echelon]
        for name in ("latitude", "longitude"):
            if name in table.columns:
                table.reject(name, wanted & table.blank(name), lambda _: f"blank, but {reason} it.")
            elif wanted.any():
                table.reading.findings.error(
                    table.label,
                    f"no column '{name}', which {reason} for these {NODE_TABLES[echelon]}. Add it, "
                    "or the column city.",
                )


def _within_reach(listed: Lanes, nodes: Nodes, distances: Distances) -> Flags:
    """All but the deliveries beyond max_delivery_km."""
    if (reach := distances.settings.max_delivery_km) is None:
        return np.ones(len(listed), np.bool_)
    delivery, km = listed.end >= nodes.site_count, distances.lane_km(listed)
    needed, unknown = np.zeros(len(nodes.names), dtype=bool), delivery & np.isnan(km)
    needed[listed.origin[unknown]] = needed[listed.end[unknown]] = True
    _require_coordinates(nodes, needed)
    return np.asarray(~(delivery & (km > reach)))
