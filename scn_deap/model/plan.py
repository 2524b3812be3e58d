"""A plan, its cost and its feasibility. Every method's plans are judged here."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from scn_deap.model.arrays import Flags, Floats, Ints, totals
from scn_deap.model.demand import Demand
from scn_deap.model.network import COUNTED, COUNTED_TABLES, Echelon, Network, Status
from scn_deap.model.released import also_named
from scn_deap.model.transport import trips_for

SLACK = 1e-7
"""A rule holds if it is broken by no more than this share of the network's `small_amount`."""
LEAST_QUANTITY = 1e-9
"""A flow no larger than this share of a small amount is a solver's noise, and is dropped."""


@also_named(goods="product_index")
@dataclass(frozen=True, eq=False)
class Plan:
    """Positive daily quantities on some of a network's lanes, in the order of the lanes.

    Where the network has products, there is an entry for each lane and product, in units of that
    product. The methods that sum over products do so by size.
    """

    lanes: Ints
    quantity: Floats
    products: Ints | None = None

    @classmethod
    def from_flows(cls, flows: Floats) -> Self:
        """From one quantity for each lane of a network without products."""
        lanes = np.flatnonzero(flows > LEAST_QUANTITY * min(flows.max(initial=0.0), 1.0))
        return cls(lanes, flows[lanes])

    @classmethod
    def from_arcs(cls, network: Network, arcs: Ints, quantity: Floats) -> Self:
        """From quantities on some of the network's `arcs`, in any order."""
        used = np.flatnonzero(quantity > LEAST_QUANTITY * network.small_amount)
        used = used[np.argsort(arcs[used])]
        lanes, products = network.arcs.lane[arcs[used]], network.arcs.product[arcs[used]]
        return cls(lanes, quantity[used], None if network.products is None else products)

    @property
    def product_index(self) -> Ints:
        """Each entry's place in the network's `all_products`."""
        return np.zeros_like(self.lanes) if self.products is None else self.products

    def volume(self, network: Network) -> Floats:
        """Each entry's quantity by size."""
        if self.products is None:
            return self.quantity
        return self.quantity * network.all_products.size[self.products]

    def shipped(self, network: Network) -> Floats:
        """What each site sends."""
        return totals(network.lane_from[self.lanes], self.volume(network), network.site_count)

    def received(self, network: Network) -> Floats:
        """What each node gets."""
        return totals(network.lane_to[self.lanes], self.volume(network), len(network.names))

    def delivered(self, network: Network) -> Floats:
        """What each retailer gets."""
        return self.received(network)[network.site_count :]

    def nearby(self, network: Network) -> Floats:
        """What each retailer gets from within `service_km`."""
        near = self.volume(network) * network.is_near[self.lanes]
        return totals(network.lane_to[self.lanes], near, len(network.names))[network.site_count :]

    def by_product(self, network: Network) -> tuple[Floats, Floats]:
        """What each node sends and gets, by node and product."""
        count, nodes = len(network.all_products.names), len(network.names)
        products = 0 if self.products is None else self.products
        sent, got = (
            totals(ends[self.lanes] * count + products, self.quantity, nodes * count)
            for ends in (network.lane_from, network.lane_to)
        )
        return sent.reshape(-1, count), got.reshape(-1, count)

    def filled(self, network: Network) -> Floats:
        """What each of the network's `orders` gets."""
        if network.products is None:
            return self.delivered(network)
        orders = network.orders
        return self.by_product(network)[1][network.site_count + orders.retailer, orders.product]

    def load(self, network: Network) -> Floats:
        """What counts against each site's capacity."""
        if self.products is None:
            return np.maximum(self.shipped(network), self.received(network)[: network.site_count])
        passing = np.maximum(*self.by_product(network))[: network.site_count]
        return np.asarray((passing * network.all_products.usage).sum(axis=1))

    def lane_loads(self, network: Network) -> tuple[Ints, Floats, Floats]:
        """The lanes in use, each once, with their loads and their daily trips."""
        lanes, entry = np.unique(self.lanes, return_inverse=True)
        load = totals(entry, self.volume(network), len(lanes))
        return lanes, load, trips_for(load, network.vehicle_capacity[lanes])

    def open_sites(self, network: Network) -> Flags:
        """The sites whose fixed cost is paid.

        The cheapest idle ones make up a least number. One that is dearer to close than to keep
        stays open too, if the most number allows.
        """
        opened = network.status == Status.OPEN
        ends = network.lane_to[self.lanes]
        opened[network.lane_from[self.lanes]] = opened[ends[ends < len(opened)]] = True
        cost = network.opening_cost
        if not (network.min_plants or network.min_dcs or cost.min() < 0):
            return np.asarray(opened)
        may_idle = (network.status == Status.CONSIDER) & (network.min_throughput == 0)
        for echelon in COUNTED:
            members = network.site_echelon == echelon
            idle = np.flatnonzero(members & may_idle & ~opened)
            idle, used = idle[np.argsort(cost[idle], kind="stable")], opened[members].sum()
            kept = min(np.count_nonzero(cost[idle] < 0), network.site_limit(echelon) - used)
            opened[idle[: max(network.site_minimum(echelon) - used, kept, 0)]] = True
        return np.asarray(opened)

    def built(self, network: Network) -> Ints:
        """Each site's place in `all_options`: the cheapest option that holds its load."""
        builds = network.all_options
        load = self.load(network)[builds.site]
        cost = builds.fixed_cost + network.horizon * builds.unit_cost * load
        overload = np.maximum(load - builds.capacity - _slack(network, load), 0.0)
        order = np.lexsort((cost, overload, builds.site))
        return order[np.searchsorted(builds.site, np.arange(network.site_count))]


NO_PLAN = Plan(np.zeros(0, np.int64), np.zeros(0))


def without_noise(quantity: Floats) -> Floats:
    """Such as 350 for 349.99999999999994."""
    short = quantity.round(6)
    return np.where(np.abs(short - quantity) <= 1e-14 * quantity.max(initial=0.0), short, quantity)


class CostParts(NamedTuple):
    """The paper's TC1 to TC6, over the whole horizon."""

    plant_fixed_cost: float
    dc_fixed_cost: float
    supply_cost: float
    production_cost: float
    delivery_cost: float
    holding_cost: float


def cost_parts(network: Network, plan: Plan) -> CostParts:
    suppliers, plants, dcs = (network.nodes(echelon) for echelon in list(Echelon)[:3])
    fixed, handling = site_costs(network, plan)
    freight = totals(network.lane_from[plan.lanes], lane_costs(network, plan), network.site_count)
    outbound = freight + handling
    parts = fixed[plants], fixed[dcs], outbound[suppliers], outbound[plants], freight[dcs]
    return CostParts(*(float(part.sum()) for part in (*parts, handling[dcs])))


def site_costs(network: Network, plan: Plan) -> tuple[Floats, Floats]:
    """Each site's fixed or closing cost, and its charge for what passes, over the horizon."""
    fixed, rate = network.fixed_cost, network.unit_cost
    if network.options is not None:
        built = plan.built(network)
        fixed, rate = network.all_options.fixed_cost[built], network.all_options.unit_cost[built]
    if network.products is None:
        # Only the paper's methods leave goods lying. A DC is paid for those too.
        is_dc = network.site_echelon == Echelon.DC
        handling = (
            network.horizon * rate * np.where(is_dc, plan.load(network), plan.shipped(network))
        )
    else:
        sent, goods = plan.by_product(network)[0][: network.site_count], network.products
        handling = network.horizon * (sent * (rate[:, None] * goods.usage + goods.unit_cost)).sum(1)
    return np.where(plan.open_sites(network), fixed, network.cost_if_closed), handling


def lane_costs(network: Network, plan: Plan) -> Floats:
    """Each entry's freight over the horizon. A lane's products share its charges by size."""
    freight = network.horizon * plan.quantity * network.freight(plan.lanes, plan.product_index)
    if network.lane_terms is None:
        return freight
    lanes, load, trips = plan.lane_loads(network)
    charges = network.all_lane_terms.fixed_cost[lanes] + trips * network.trip_cost[lanes]
    return freight + plan.volume(network) * (charges / load)[np.searchsorted(lanes, plan.lanes)]


def service_level(network: Network, demand: Demand, plan: Plan) -> float:
    """The share of demand that is sold, or with service by distance, that comes from nearby."""
    if network.service_km is None:
        return demand.service_level(plan.filled(network))
    return float(plan.nearby(network).sum()) / demand.total


def objectives(network: Network, demand: Demand, plan: Plan) -> tuple[float, float]:
    """Total cost and service level, rounded so that equal plans compare equal."""
    cost = float(f"{sum(cost_parts(network, plan)):.12g}")
    return cost, round(service_level(network, demand, plan), 12)


def violations(network: Network, demand: Demand, plan: Plan) -> list[str]:
    """Each way in which a plan breaks the model or the planner's rules; empty if feasible."""
    opened = plan.open_sites(network)
    (sent, got), first, orders = plan.by_product(network), network.site_count, network.orders
    checks = [
        *_site_rules(network, plan, opened, sent[:first], got[:first]),
        *_retailer_rules(network, demand, plan, got[first:][orders.retailer, orders.product]),
    ]
    faults = (f"{network.names[node]} {fault}" for nodes, fault in checks for node in nodes)
    found = list(dict.fromkeys(faults))
    found += [
        f"{network.names[network.lane_from[lane]]}->{network.names[network.lane_to[lane]]} {fault}"
        for lanes, fault in _lane_rules(network, plan)
        for lane in lanes
    ]
    for echelon, sites in COUNTED_TABLES.items():
        count = np.count_nonzero(opened[network.nodes(echelon)])
        if count > network.site_limit(echelon):
            found.append(f"more sites are open than max_{sites} allows")
        if count < network.site_minimum(echelon):
            found.append(f"fewer sites are open than min_{sites} asks for")
    if network.whole and np.any(plan.quantity != np.rint(plan.quantity)):
        found.append("a quantity is not whole")
    return found


Broken = Iterator[tuple[Ints, str]]
"""For each rule, the nodes or lanes that break it, and words for that."""


def _site_rules(network: Network, plan: Plan, opened: Flags, sent: Floats, got: Floats) -> Broken:
    goods, inner, passing = network.all_products, ~network.is_source[:, None], np.maximum(sent, got)
    load, slack = (passing * goods.usage).sum(axis=1), _slack(network, passing)
    rules = {
        "is over capacity": load > network.capacity + _slack(network, load),
        "ships more than it receives": ((sent > got + slack) & inner).any(1),
        "is closed but used": opened & (network.status == Status.CLOSED),
    }
    if network.additions:
        rules |= {
            "ships less than it receives": (got > sent + slack).any(1),
            "does not handle a product that passes": ((sent + got > 0) & ~goods.handled).any(1),
            "is over its capacity for a product": (sent > goods.capacity + slack).any(1),
            "is under its min_throughput": opened
            & (load < network.min_throughput - _slack(network, load)),
        }
    return ((broken.nonzero()[0], fault) for fault, broken in rules.items())


def _retailer_rules(network: Network, demand: Demand, plan: Plan, filled: Floats) -> Broken:
    first, slack = network.site_count, _slack(network, filled)
    node = first + demand.retailer
    yield node[filled > demand.ceiling + slack], "gets more than it can sell"
    short = "gets less than its " + ("min_service" if network.service_km is None else "demand")
    yield node[filled < demand.floor - slack], short
    lanes = plan.lanes[last := network.lane_to[plan.lanes] >= first]
    customer = ends = network.lane_to[lanes]
    if network.products is not None:
        products = plan.product_index[last]
        customer = ends * len(network.all_products.names) + products * network.per_product_sourcing
        sold = demand.by_retailer(demand.sales(filled))
        yield first + np.flatnonzero(sold < demand.shared_floor - _slack(network, sold)), short
        yield ends[network.orders.number[ends - first, products] < 0], "gets what it did not order"
    if not network.split_sourcing:
        origins = network.lane_from[lanes]
        source = np.empty(len(network.names) * len(network.all_products.names), np.int64)
        source[customer] = origins
        yield ends[source[customer] != origins], "has more than one source"


def _lane_rules(network: Network, plan: Plan) -> Broken:
    if network.products is not None:
        barred = np.isnan(network.freight(plan.lanes, plan.product_index))
        yield plan.lanes[barred], "does not carry a product that is sent"
    if network.lane_terms is not None:
        lanes, load, _ = plan.lane_loads(network)
        yield (
            lanes[load > network.all_lane_terms.capacity[lanes] + _slack(network, load)],
            "is over capacity",
        )
        yield (
            lanes[load < network.all_lane_terms.min_load[lanes] - _slack(network, load)],
            "is under its min_load",
        )


def _slack(network: Network, amounts: Floats) -> Floats:
    return SLACK * network.small_amount + 1e-13 * amounts
