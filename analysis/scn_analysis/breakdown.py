"""One plan by site, order, product and vehicle. Every cost and trip comes from the model."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from scn_deap.model.arrays import Flags, Floats, Ints, totals
from scn_deap.model.costs import FURTHER_COSTS, CostParts, Ledger, lane_costs, order_prices
from scn_deap.model.demand import Demand
from scn_deap.model.design import CLOSED, turns
from scn_deap.model.inventory import inventory_of
from scn_deap.model.network import COUNTED, Echelon, Network, Status
from scn_deap.model.plan import Plan
from scn_deap.model.units import Units
from scn_deap.store.run import Run

PART_NAMES = (
    *CostParts._fields[:4],
    *("inbound_freight", "direct_delivery"),
    *CostParts._fields[4:],
    "closing_cost",
    *FURTHER_COSTS,
)
"""Those of `shown_parts`."""


class ProductService(NamedTuple):
    """For a mean period, in units of the product. `missed` is as in the function of that name."""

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
    trips: float | None
    fill: float | None
    cost: float


def shown_parts(network: Network, plan: Plan, further: Mapping[str, float]) -> tuple[float, ...]:
    """The parts of the total, with closing costs and freight apart from those of `CostParts`.

    Inbound freight is that to any site, but for the supply of plants.
    """
    ledger = Ledger(network, plan)
    paid, closing = fixed_and_closing(ledger)
    fixed = (paid[network.nodes(echelon)].sum() for echelon in COUNTED)
    origin, end = (network.echelon[it[plan.lanes]] for it in (network.lane_from, network.lane_to))
    freight, is_last = lane_costs(network, plan), end == Echelon.RETAILER
    is_supply = (origin == Echelon.SUPPLIER) & (end == Echelon.PLANT)
    handling = totals(network.site_echelon, ledger.present(ledger.handling()), Echelon.RETAILER)
    parts = (
        *fixed,
        handling[Echelon.SUPPLIER] + freight[is_supply].sum(),
        handling[Echelon.PLANT],
        freight[~is_last & ~is_supply].sum(),
        freight[is_last & (origin != Echelon.DC)].sum(),
        freight[is_last & (origin == Echelon.DC)].sum(),
        handling[Echelon.DC],
        closing.sum(),
        *(further.get(name, 0) for name in FURTHER_COSTS),
    )
    return tuple(map(float, parts))


def fixed_and_closing(ledger: Ledger) -> tuple[Floats, Floats]:
    """What each site costs over the horizon for being open, and for closing."""
    fixed, closes = ledger.fixed(), turns(ledger.network, ledger.design != CLOSED)[1]
    return ledger.present(fixed * ~closes), ledger.present(fixed * closes)


def by_period(network: Network, amounts: Floats) -> Floats:
    """Amounts that go period after period, as those of `Demand` do, with a row for each."""
    return amounts.reshape(network.period_count, -1)


def typical(network: Network, amounts: Floats) -> Floats:
    """The mean of the rows of `by_period`."""
    return np.asarray(by_period(network, amounts).mean(axis=0))


def revenues(network: Network, sales: Floats) -> Floats:
    """What each order's sales bring over the horizon. They go period after period."""
    earned = network.repeats * by_period(network, sales) * order_prices(network)
    return np.asarray(network.discount @ earned)


def profits(run: Run) -> list[float] | None:
    """Each plan's, if that is the objective: the revenue of all demand less its total cost."""
    if run.network.objective != "profit":
        return None
    return [full_revenue(run) - plan.total_cost for plan in run.front]


def full_revenue(run: Run) -> float:
    return float(revenues(run.network, Demand.of(run.network, run.settings.demand).expected).sum())


def inventory_by_site(network: Network, plan: Plan) -> Floats:
    """The safety stock and the cycle stock of each site in a mean period, by size."""
    return np.asarray(np.mean(inventory_of(network, plan), axis=1) @ network.all_products.size)


def product_units(network: Network) -> Units:
    """For quantities of one product. The network's `unit` is that of sums by size."""
    return (
        network.units if (network.all_products.size == 1).all() else network.units._replace(unit="")
    )


def capacities(network: Network, design: Ints) -> Floats:
    """By period and site, that of the option in which it is open, or else zero."""
    built = np.take_along_axis(network.stacked("all_options.capacity"), design, axis=1)
    return np.where(design == CLOSED, 0.0, built)


def built_options(
    network: Network, plan: Plan, period: int | None = None
) -> tuple[list[str], Floats]:
    """Each site's options in turn, and its capacity: in one period, or the mean of all.

    A site that stays closed has no option, and its most capacity.
    """
    design, names = plan.options(network), network.all_options.names
    when = slice(None) if period is None else slice(period, period + 1)
    options = [
        ", then ".join(names[at] for at, _ in groupby(it for it in column if it != CLOSED))
        for column in design[when].T.tolist()
    ]
    opened, capacity = (design[when] != CLOSED).any(axis=0), capacities(network, design)[when]
    return options, np.where(opened, capacity.mean(axis=0), network.capacity)


def open_options(network: Network, plan: Plan, echelon: Echelon) -> dict[str, str]:
    """The names of an echelon's open sites, each with its option or an empty text."""
    options = built_options(network, plan)[0]
    opened = plan.open_sites(network) & (network.echelon[: network.site_count] == echelon)
    return {network.names[site]: options[site] for site in np.flatnonzero(opened)}


def idle_sites(network: Network, plan: Plan) -> Flags:
    """The sites that are paid for only to make up a least number, or as closing costs more."""
    unused = plan.shipped(network) + plan.received(network)[: network.site_count] == 0
    unused &= ~plan.held(network).any(axis=(0, 2))
    forced = (network.stacked("status") == Status.OPEN).any(axis=0)
    counted = (network.site_echelon != Echelon.SUPPLIER) | network.is_counted_by_limits
    return np.asarray(plan.open_sites(network) & unused & ~forced & counted)


def part_of(plan: Plan, kept: Flags) -> Plan:
    """Only some of a plan's entries."""
    products, periods = (None if it is None else it[kept] for it in (plan.products, plan.periods))
    lanes, quantity = plan.lanes[kept], plan.quantity[kept]
    return replace(plan, lanes=lanes, quantity=quantity, products=products, periods=periods)


def missed(network: Network, demand: Demand, plan: Plan) -> Floats:
    """The demand of each order that does not count as service, period after period.

    That is what stays unmet, or with service by distance, what comes from further away.
    """
    if network.service_km is not None:
        plan = part_of(plan, network.stacked("is_near")[plan.period_index, plan.lanes])
    rest = demand.expected - demand.sales(plan.filled(network))
    return np.where(rest > 1e-9 * demand.expected, rest, 0.0)


def product_service(network: Network, demand: Demand, plan: Plan) -> list[ProductService]:
    """The named products that are in demand."""
    if network.products is None:
        return []
    names = network.products.names
    by_order = demand.expected, plan.filled(network), missed(network, demand, plan)
    means = (typical(network, each) for each in by_order)
    columns = (totals(network.orders.product, each, len(names)).tolist() for each in means)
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
        found.append(VehicleUse(name, int(own.sum()), load, round(trips, 2) or None, fill, cost))
    return found
