"""One plan by site, order, product and vehicle. Every cost and trip comes from the model."""

from typing import NamedTuple

import numpy as np

from scn_deap.model.arrays import Flags, Floats, Ints, totals
from scn_deap.model.costs import cost_parts, lane_costs, site_costs
from scn_deap.model.demand import Demand
from scn_deap.model.network import COUNTED, Echelon, Network, Status
from scn_deap.model.plan import Plan
from scn_deap.model.units import Units


class ProductService(NamedTuple):
    """Daily quantities in units of the product. `missed` is as in the function of that name."""

    name: str
    demand: float
    delivered: float
    missed: float

    @property
    def service_level(self) -> float:
        return 1 - self.missed / self.demand


class LaneUse(NamedTuple):
    """One entry for each lane in use. `fill` is NaN where no trips are made."""

    lanes: Ints
    load: Floats
    trips: Floats
    fill: Floats
    cost: Floats


class VehicleUse(NamedTuple):
    """`cost` is all that its lanes cost. A mode that is only a label has no trips and no fill."""

    name: str
    lanes: int
    load: float
    trips: int | None
    fill: float | None
    cost: float


def shown_parts(network: Network, plan: Plan) -> tuple[float, ...]:
    """The model's cost parts, and then the closing costs, which the model counts as fixed."""
    fixed, opened = site_costs(network, plan)[0], plan.open_sites(network)
    paid = (np.where(opened, fixed, 0.0)[network.nodes(e)] for e in COUNTED)
    parts = *(part.sum() for part in paid), *cost_parts(network, plan)[2:], fixed[~opened].sum()
    return tuple(map(float, parts))


def product_units(network: Network) -> Units:
    """For quantities of one product. The network's `unit` is that of sums by size."""
    return (
        network.units if (network.all_products.size == 1).all() else network.units._replace(unit="")
    )


def built_options(network: Network, plan: Plan) -> tuple[list[str], Floats]:
    """Each site's option and its capacity. A closed site has no option, and its most capacity."""
    if network.options is None:
        return [""] * network.site_count, network.capacity
    built, opened = plan.built(network), plan.open_sites(network)
    names = [network.all_options.names[at] if opened[site] else "" for site, at in enumerate(built)]
    return names, np.where(opened, network.all_options.capacity[built], network.capacity)


def open_options(network: Network, plan: Plan, echelon: Echelon) -> dict[str, str]:
    """The names of an echelon's open sites, each with its option or an empty text."""
    options = built_options(network, plan)[0]
    opened = plan.open_sites(network) & (network.echelon[: network.site_count] == echelon)
    return {network.names[site]: options[site] for site in np.flatnonzero(opened)}


def idle_sites(network: Network, plan: Plan) -> Flags:
    """The sites that are paid for only to make up a least number, or as closing costs more."""
    unused = plan.shipped(network) + plan.received(network)[: network.site_count] == 0
    return np.asarray(plan.open_sites(network) & unused & (network.status != Status.OPEN))


def part_of(plan: Plan, kept: Flags) -> Plan:
    """Only some of a plan's entries."""
    products = None if plan.products is None else plan.products[kept]
    return Plan(plan.lanes[kept], plan.quantity[kept], products)


def missed(network: Network, demand: Demand, plan: Plan) -> Floats:
    """The daily demand of each order that does not count as service.

    That is what stays unmet, or with service by distance, what comes from further away.
    """
    if network.service_km is not None:
        plan = part_of(plan, network.is_near[plan.lanes])
    rest = demand.expected - demand.sales(plan.filled(network))
    return np.where(rest > 1e-9 * demand.expected, rest, 0.0)


def product_service(network: Network, demand: Demand, plan: Plan) -> list[ProductService]:
    """The named products that are in demand."""
    if network.products is None:
        return []
    names = network.products.names
    by_order = demand.expected, plan.filled(network), missed(network, demand, plan)
    columns = (totals(network.orders.product, each, len(names)).tolist() for each in by_order)
    return [row for row in map(ProductService, names, *columns) if row.demand]


def lane_use(network: Network, plan: Plan) -> LaneUse:
    lanes, load, trips = plan.lane_loads(network)
    fill = load / (np.where(trips > 0, trips, np.nan) * network.vehicle_capacity[lanes])
    cost = totals(np.searchsorted(lanes, plan.lanes), lane_costs(network, plan), len(lanes))
    return LaneUse(lanes, load, trips, np.minimum(fill, 1.0), cost)


def vehicle_use(network: Network, plan: Plan) -> list[VehicleUse]:
    """The vehicles and modes that the plan uses."""
    if not network.vehicles.names:
        return []
    use, found = lane_use(network, plan), []
    used = network.all_lane_terms.vehicle[use.lanes]
    for vehicle in np.unique(used[used >= 0]):
        own = used == vehicle
        load, trips, cost = (float(each[own].sum()) for each in (use.load, use.trips, use.cost))
        fill = min(load / trips / float(network.vehicles.capacity[vehicle]), 1.0) if trips else None
        name = network.vehicles.names[vehicle]
        found.append(VehicleUse(name, int(own.sum()), load, int(trips) or None, fill, cost))
    return found
