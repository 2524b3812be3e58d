"""The most that can pass each node, for each product and for all together.

These are relaxations to a single commodity, counted by size. What they rule out, no plan does.
They take a network that is its own outline; see `model.outline`.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from scn_deap.model.arrays import Flags, Floats, Ints, totals
from scn_deap.model.demand import Demand
from scn_deap.model.network import Echelon, Network, Status

_TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Commodity:
    """One product, or with None all of them. A link is all lanes between two nodes."""

    network: Network
    product: int | None
    capacity: Floats
    """By site; zero where it cannot be used."""
    origin: Ints
    end: Ints
    link_capacity: Floats
    ceiling: Floats
    """By retailer, the most that it may receive."""
    single_source: Floats | None = None
    """By retailer, the most of its demand that the products of any one site can fill."""

    @classmethod
    def on(
        cls, network: Network, demand: Demand, product: int | None, capacity: Floats, lanes: Ints
    ) -> Self:
        origin, end = network.lane_from[lanes], network.lane_to[lanes]
        room = network.all_lane_terms.capacity[lanes]
        if network.lane_terms is not None:
            links, link = np.unique(origin * len(network.names) + end, return_inverse=True)
            (origin, end), room = divmod(links, len(network.names)), totals(link, room, len(links))
        wanted = demand.ceiling * (product is None or network.orders.product == product)
        return cls(network, product, capacity, origin, end, room, demand.by_retailer(wanted))

    @property
    def has_one_source(self) -> bool:
        """Whether a retailer gets all of it from one site."""
        by_product = self.network.per_product_sourcing and len(self.network.all_products.names) > 1
        return not (self.network.split_sourcing or (by_product and self.product is None))

    @cached_property
    def sources(self) -> Flags:
        """The sites where it can begin."""
        network = self.network
        begins = network.makes | (network.all_products.initial_stock > 0)
        products = network.orders.product if self.product is None else [self.product]
        return np.asarray(begins[:, np.unique(products)].any(axis=1))

    def throughput(self) -> Floats:
        """The most that each node could pass on or receive, if it had the network to itself."""
        network, first = self.network, self.network.site_count
        limit = np.concatenate([self.capacity, np.full(len(network.demand), np.inf)])
        own = np.where(np.pad(self.sources, (0, len(network.demand))), np.inf, 0.0)
        most = np.minimum(limit, own)
        for _ in range(first):  # each round reaches one lane further
            offered = np.minimum(most[self.origin], self.link_capacity)
            inflow = totals(self.end, offered, len(most))
            if self.has_one_source:
                inflow[first:] = 0.0
                np.maximum.at(inflow, self.end, offered)
            before, most = most, np.minimum(limit, own + inflow)
            if np.array_equal(before, most):
                break
        if self.single_source is not None:
            most[network.site_count :] = np.minimum(most[network.site_count :], self.single_source)
        return np.asarray(most)

    def useful_throughput(self) -> Floats:
        """The same, if no retailer takes more than its ceiling."""
        sites, most = self.network.site_count, np.minimum(self.throughput(), self.ceiling.sum())
        most[sites:] = np.minimum(most[sites:], self.ceiling)
        for _ in list(Echelon)[1:]:
            taken = totals(self.origin, np.minimum(most[self.end], self.link_capacity), sites)
            most[:sites] = np.minimum(most[:sites], taken)
        return np.asarray(most)

    def orders(self) -> Flags:
        """Which of the network's orders it fills."""
        products = self.network.orders.product
        return np.ones(len(products), bool) if self.product is None else products == self.product

    def by_retailer(self, demand: Demand, quantity: Floats) -> Floats:
        """Its share of quantities that are given by order."""
        return demand.by_retailer(quantity * self.orders())


@dataclass(frozen=True, eq=False)
class Commodities:
    """A network's commodities, without the sites and lanes that cannot reach their minimum."""

    together: Commodity
    apart: tuple[Commodity, ...]
    """One for each product, if the network names any."""
    lanes: Flags
    short_sites: dict[int, float]
    short_lanes: dict[int, float]
    """These two give the largest load of each site and lane that is left out."""

    @classmethod
    def of(cls, network: Network, demand: Demand) -> Self:
        allowed = np.array([network.site_limit(echelon) > 0 for echelon in Echelon])
        sites = (network.status != Status.CLOSED) & allowed[network.site_echelon]
        lanes, least = np.ones(len(network.lane_to), bool), network.all_lane_terms.min_load
        found = cls(*_commodities(network, demand, sites, lanes), lanes, {}, {})
        while network.min_throughput.any() or least.any():
            site_load, lane_load = found._largest_loads()
            short = np.flatnonzero(sites & _is_below(site_load, network.min_throughput))
            light = np.flatnonzero(lanes & (lane_load > 0) & _is_below(lane_load, least))
            if not len(short) + len(light):
                break
            sites[short] = lanes[light] = False
            found = cls(
                *_commodities(network, demand, sites, lanes),
                lanes,
                found.short_sites | {int(site): float(site_load[site]) for site in short},
                found.short_lanes | {int(lane): float(lane_load[lane]) for lane in light},
            )
        return found

    def nearby(self, demand: Demand) -> Self:
        """Without the lanes that reach a retailer from beyond `service_km`."""
        network = self.together.network
        lanes = self.lanes & (network.is_near | (network.lane_to < network.site_count))
        together, apart = _commodities(network, demand, self.together.capacity > 0, lanes)
        return replace(self, together=together, apart=apart, lanes=lanes)

    def deliverable(self, demand: Demand) -> Floats:
        """The most that each order could receive."""
        network = self.together.network
        most = np.array([one.throughput() for one in self.apart or [self.together]])
        volume = most[network.orders.product, network.site_count + demand.retailer]
        return np.asarray(np.minimum(demand.ceiling, volume / demand.size))

    def _largest_loads(self) -> tuple[Floats, Floats]:
        network = self.together.network
        goods, (lane, product, _) = network.all_products, network.arcs
        together, *apart = (one.useful_throughput() for one in (self.together, *self.apart))
        most, ends = np.array(apart or [together]).T, (network.lane_from, network.lane_to)
        site_load = (most[: network.site_count] * goods.usage / goods.size).sum(axis=1)
        carried = np.minimum(*(most[end[lane], product] for end in ends))
        rooms = [totals(lane, carried, len(self.lanes)), *(together[end] for end in ends)]
        lane_load = np.minimum.reduce([*rooms, network.all_lane_terms.capacity])
        return np.minimum(site_load, network.capacity), lane_load


def product_capacity(network: Network) -> Floats:
    """By site and product, the most by size that the site could handle of that product alone."""
    goods = network.all_products
    units = np.full(goods.usage.shape, np.inf)
    np.divide(network.capacity[:, None], goods.usage, out=units, where=goods.usage > 0)
    return np.where(goods.handled, np.minimum(units, goods.capacity) * goods.size, 0.0)


def volume_capacity(network: Network) -> Floats:
    """The most by size that each site can handle: a continuous knapsack over its products."""
    if network.products is None:
        return network.capacity
    rate, room = network.products.usage / network.products.size, product_capacity(network)
    left, volume = network.capacity.copy(), np.zeros(network.site_count)
    for product in np.argsort(rate, axis=1).T:
        at = np.arange(network.site_count), product
        limited = np.flatnonzero((rate[at] > 0) & np.isfinite(left))
        taken = room[at]
        taken[limited] = np.minimum(taken[limited], left[limited] / rate[at][limited])
        left[limited] = np.maximum(left[limited] - taken[limited] * rate[at][limited], 0.0)
        volume += taken
    return volume


def _commodities(
    network: Network, demand: Demand, sites: Flags, lanes: Flags
) -> tuple[Commodity, tuple[Commodity, ...]]:
    capacity = np.where(sites, volume_capacity(network), 0.0)
    if network.products is None:
        return Commodity.on(network, demand, None, capacity, np.flatnonzero(lanes)), ()
    lane, product = (part[lanes[network.arcs.lane]] for part in network.arcs[:2])
    ends = np.cumsum(np.bincount(product, minlength=len(network.products.names)))
    carrying = np.split(lane[np.argsort(product, kind="stable")], ends[:-1])
    apart = tuple(
        Commodity.on(network, demand, number, np.where(sites, room, 0.0), carrying[number])
        for number, room in enumerate(product_capacity(network).T)
    )
    together = Commodity.on(network, demand, None, capacity, np.unique(lane))
    if together.has_one_source:
        together = replace(together, single_source=_single_source(together, apart))
    return together, apart


def _single_source(together: Commodity, apart: tuple[Commodity, ...]) -> Floats:
    first, count = together.network.site_count, len(together.network.names)
    links = np.sort(together.origin * count + together.end)
    filled = np.zeros(len(links))
    for one in apart:
        wanted = np.concatenate([np.zeros(first), one.ceiling])
        at = np.searchsorted(links, one.origin * count + one.end)
        filled[at] += np.minimum(one.throughput()[one.origin], wanted[one.end])
    most = np.zeros(count)
    np.maximum.at(most, links % count, filled)
    return most[first:]


def _is_below(load: Floats, least: Floats) -> Flags:
    return load < least * (1 - _TOLERANCE)
