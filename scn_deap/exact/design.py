"""The integer decisions of a plan, without its quantities."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from scn_deap.model.arrays import Flags, Floats, Ints, totals
from scn_deap.model.network import Echelon, Network
from scn_deap.model.plan import Plan


@dataclass(frozen=True, eq=False)
class Design:
    """What a plan may use: flags for the network's `arcs` and `builds`, and trips for its lanes.

    No trips bar a lane, and infinitely many stand for a lane in use whose trips are not counted.
    None restricts nothing.
    """

    arcs: Flags
    builds: Flags | None = None
    trips: Floats | None = None

    @classmethod
    def on_sites_of(cls, network: Network, plan: Plan) -> Self:
        """A plan's open plants and DCs, as they are built, and any supplier."""
        is_open = plan.open_sites(network)
        is_open[network.nodes(Echelon.SUPPLIER)] = True
        builds = np.isin(np.arange(len(network.all_options.site)), plan.built(network))
        return cls(arcs_between(network, is_open), builds)

    @classmethod
    def of(cls, network: Network, plan: Plan) -> Self:
        """With the plan's sources and trips too. Lanes without charge or minimum stay usable."""
        design = cls.on_sites_of(network, plan)
        if network.lane_terms is not None:
            counted = has_trips(network)
            trips = np.where(counted | has_setup(network), 0.0, np.inf)
            lanes, _, made = plan.lane_loads(network)
            trips[lanes] = np.where(counted[lanes], made, np.inf)
            design = replace(design, trips=trips)
        return design.single_sourced(network, arc_volumes(network, plan))

    def single_sourced(self, network: Network, volume: Floats) -> Self:
        """Leave whoever needs a single source the one that sends most, or else the cheapest."""
        if network.split_sourcing:
            return self
        lane = network.arcs.lane
        inner = network.lane_to[lane] < network.site_count
        last = np.flatnonzero(self.arcs & ~inner)
        customer = customers(network, last)
        first, source = groups(customer * network.site_count + network.lane_from[lane[last]])
        sent = totals(source, volume[last], len(first))[source]
        order = np.lexsort((arc_costs(network, last), -sent.round(9)))
        best = source[order[np.unique(customer[order], return_index=True)[1]]]
        arcs = self.arcs & inner
        arcs[last[np.isin(source, best)]] = True
        return replace(self, arcs=arcs)


def has_trips(network: Network) -> Flags:
    """The lanes that pay for whole trips."""
    return (network.trip_cost > 0) & np.isfinite(network.vehicle_capacity)


def has_setup(network: Network) -> Flags:
    """The lanes whose use is a decision: those with a fixed cost or a minimum load."""
    return (network.all_lane_terms.fixed_cost > 0) | (network.all_lane_terms.min_load > 0)


def customers(network: Network, arcs: Ints) -> Ints:
    """For arcs to retailers, a number for who must have one source: the retailer, or the order."""
    retailer = network.lane_to[network.arcs.lane[arcs]] - network.site_count
    if network.per_product_sourcing:
        return network.orders.number[retailer, network.arcs.product[arcs]]
    return retailer


def arcs_between(network: Network, is_open: Flags) -> Flags:
    is_open = np.concatenate([is_open, np.ones(len(network.demand), dtype=bool)])
    return (is_open[network.lane_from] & is_open[network.lane_to])[network.arcs.lane]


def arc_volumes(network: Network, plan: Plan) -> Floats:
    """What a plan sends over each arc, by size."""
    arcs, count = network.arcs, len(network.all_products.names)
    at = np.searchsorted(arcs.lane * count + arcs.product, plan.lanes * count + plan.product_index)
    return totals(at, plan.volume(network), len(arcs.lane))


def arc_costs(network: Network, arcs: Ints) -> Floats:
    """By size, over the horizon, with the charge on the load of an origin without options."""
    goods, builds = network.all_products, network.all_options
    lane, product = network.arcs.lane[arcs], network.arcs.product[arcs]
    origin, rate = network.lane_from[lane], np.zeros(network.site_count)
    rate[builds.site] = builds.unit_cost * ~has_choice(network)[builds.site]
    charge = goods.unit_cost[origin, product] + rate[origin] * goods.usage[origin, product]
    return np.asarray(
        network.horizon * (network.freight(lane, product) + charge) / goods.size[product]
    )


def has_choice(network: Network) -> Flags:
    """The sites with several options."""
    return np.bincount(network.all_options.site) > 1


def cheapest_arcs(network: Network, arcs: Ints, count: int) -> Flags:
    """Which of some arcs are among the `count` cheapest that bring their product to their node."""
    lane, product = network.arcs.lane[arcs], network.arcs.product[arcs]
    heads = network.lane_to[lane] * len(network.all_products.names) + product
    trips = network.trip_cost[lane] / network.vehicle_capacity[lane]
    order = np.lexsort((arc_costs(network, arcs) + trips, heads))
    cheap = np.empty(len(arcs), dtype=bool)
    cheap[order] = np.arange(len(arcs)) - np.searchsorted(heads[order], heads[order]) < count
    return cheap


def groups(keys: Ints) -> tuple[Ints, Ints]:
    """Where each distinct key first appears, in that order, and each entry's group."""
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return first[order], np.argsort(order)[group]
