"""Applies what-if changes to lanes and vehicles."""

from dataclasses import replace
from typing import Any

import numpy as np

from scn_deap.model.arrays import Flags
from scn_deap.model.network import Network, Status
from scn_deap.tables.findings import Findings
from scn_deap.tables.readers.lanes import Lanes, sorted_rates
from scn_deap.tables.what_if.changes import Change


def change_vehicles(network: Network, chosen: Flags, change: Change, findings: Findings) -> Network:
    """What a vehicle does not have itself, such as a unit_cost, is that of its lanes."""
    if not hasattr(network.vehicles, change.field):
        lanes = np.append(chosen, False)[network.all_lane_terms.vehicle]
        return change_lanes(network, lanes, None, change, findings)
    new: dict[str, Any] = {
        change.field: change.updated(getattr(network.vehicles, change.field), chosen)
    }
    vehicles = replace(network.vehicles, **new)
    if not vehicles.capacity.all():
        raise change.error(
            "a vehicle's capacity must be more than zero. To do without it, close it."
        )
    per_trip = vehicles.cost_per_trip + vehicles.cost_per_km + vehicles.co2_per_km
    uncounted = np.isinf(vehicles.capacity) & (per_trip > 0)
    if uncounted.any() or (change.sign and np.isinf(vehicles.capacity[chosen]).all()):
        name = vehicles.names[(uncounted if uncounted.any() else chosen).argmax()]
        raise change.error(f"'{name}' needs a capacity, so that its trips can be counted.")
    return replace(network, vehicles=vehicles)


def change_lanes(
    network: Network, chosen: Flags, products: Flags | None, change: Change, findings: Findings
) -> Network:
    """With `products`, the lanes change for those alone. A closed one stays, but is empty."""
    lanes = Lanes.of(network)
    if change.field == "status" and change.status != Status.CLOSED:
        raise change.error("a lane can only be closed.")
    if products is not None:
        lanes = _for_products(network, chosen, products, change)
    elif change.field == "status":
        lane, product, cost = lanes.rates
        rates = sorted_rates(np.where(chosen[lane], -1, lane), product, cost)
        lanes = replace(lanes, cost=np.where(chosen, np.nan, lanes.cost), rates=rates)
    elif change.field == "unit_cost":
        lanes = _with_costs(network, chosen, change)
        vehicles = network.vehicles
        paid = np.append(vehicles.cost_per_trip + vehicles.cost_per_km > 0, False)
        if (
            change.relative
            and vehicles.names
            and paid[network.all_lane_terms.vehicle[chosen]].any()
        ):
            findings.warn(
                f"--set '{change.text}'",
                "trips cost what they did. For those, change cost_per_trip and cost_per_km.",
            )
    else:
        values = lanes.column(change.field)
        if change.field == "km":
            values = np.where(chosen, network.lane_km, values)
        if change.field == "co2" and network.co2_per_unit_km:
            by_km = network.co2_per_unit_km * network.lane_km
            values = np.where(chosen & np.isnan(values), by_km, values)
        if change.sign and not np.isfinite(values[chosen]).any():
            raise change.absent(f"there is no {change.field} to move. Give one with '='.")
        lanes = replace(lanes, given={**lanes.given, change.field: change.updated(values, chosen)})
    return _with_lanes(network, lanes)


def _with_costs(network: Network, chosen: Flags, change: Change) -> Lanes:
    """An amount is for a size of 1. A lane carries the same products as before."""
    lanes = Lanes.of(network)
    rates, rated = lanes.rates, chosen[lanes.rates.lane]
    if rated.any():
        size = 1.0 if change.relative else network.all_products.size[rates.product]
        cost = change.updated(rates.cost / size, rated) * size
        rates = rates._replace(cost=np.where(rated, cost, rates.cost))
    cost = change.updated(lanes.cost, chosen & ~np.isnan(lanes.cost))
    return replace(lanes, cost=cost, rates=rates)


def _for_products(network: Network, chosen: Flags, products: Flags, change: Change) -> Lanes:
    """Gives the chosen lanes a rate for each product concerned, or takes it from them."""
    lanes, closing = Lanes.of(network), change.field == "status"
    chosen = chosen & lanes.carry_something()
    concerned = products | closing  # a lane that excludes one product has to name all the others
    lane, product = np.nonzero(np.outer(chosen, concerned))
    cost, named = network.freight(lane, product), products[product]
    if (closing or change.sign) and np.isnan(cost[named]).all():
        raise change.absent("no such lane carries this product.")
    cost = np.where(named, np.nan, cost) if closing else change.updated(cost, named)
    old = lanes.rates
    stays, carried = ~(chosen[old.lane] & concerned[old.product]), ~np.isnan(cost)
    columns = zip(old, (lane, product, cost), strict=True)
    rates = sorted_rates(*(np.r_[before[stays], new[carried]] for before, new in columns))
    return replace(lanes, cost=np.where(chosen & closing, np.nan, lanes.cost), rates=rates)


def without_empty_lanes(network: Network) -> Network:
    """Those that carry nothing in any period go."""
    kept = np.any([Lanes.of(period).carry_something() for period in network.timeline], axis=0)
    if np.all(kept):
        return network
    return network.edited(lambda period: _with_lanes(period, Lanes.of(period).only(kept)))


def _with_lanes(network: Network, lanes: Lanes) -> Network:
    products = network.products and replace(network.products, rates=lanes.rates)
    return replace(network, products=products, **lanes.network_fields())
