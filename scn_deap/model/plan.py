"""A plan: which sites are open, what flows, and what is kept in stock."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from scn_deap.model.arrays import Flags, Floats, Ints, totals
from scn_deap.model.design import CLOSED, options_for, sites_for
from scn_deap.model.network import Network
from scn_deap.model.released import also_named
from scn_deap.model.transport import trips_for

LEAST_QUANTITY = 1e-9
"""A flow no larger than this share of a small amount is a solver's noise, and is dropped."""


class Stock(NamedTuple):
    """What sites hold at the end of periods. Each quantity is positive."""

    period: Ints
    site: Ints
    product: Ints
    quantity: Floats


class Work(NamedTuple):
    """By period, site and product. `done` counts towards the load, and `surplus` is unaccounted."""

    done: Floats
    surplus: Floats


@also_named(goods="product_index")
@dataclass(frozen=True, eq=False)
class Plan:
    """Positive quantities on some of a network's lanes, sorted by period, lane and product.

    `products` and `periods` are None where the network has none. `design` is as in `model.design`;
    None stands for the cheapest one that carries the flows.

    Methods that sum over products do so by size. Unless they say that they go by period, they
    give the mean of the periods.
    """

    lanes: Ints
    quantity: Floats
    products: Ints | None = None
    periods: Ints | None = None
    design: Ints | None = None
    stock: Stock | None = None

    @classmethod
    def from_flows(cls, flows: Floats) -> Self:
        """From one quantity for each lane of a network without products or periods."""
        lanes = np.flatnonzero(flows > LEAST_QUANTITY * min(flows.max(initial=0.0), 1.0))
        return cls(lanes, flows[lanes])

    @classmethod
    def from_arcs(cls, network: Network, arcs: Ints, quantity: Floats) -> Self:
        """From quantities on some of the network's `arcs`, which count on from period to period."""
        used = np.flatnonzero(quantity > LEAST_QUANTITY * network.small_amount)
        used = used[np.argsort(arcs[used])]
        period, arc = np.divmod(arcs[used], len(network.arcs.lane) or 1)
        products = network.arcs.product[arc] if network.products else None
        periods = period if network.periods else None
        return cls(network.arcs.lane[arc], quantity[used], products, periods)

    @classmethod
    def empty(cls, network: Network) -> Self:
        return cls.from_arcs(network, np.zeros(0, np.int64), np.zeros(0))

    @property
    def product_index(self) -> Ints:
        """Each entry's place in the network's `all_products`."""
        return np.zeros_like(self.lanes) if self.products is None else self.products

    @property
    def period_index(self) -> Ints:
        """Each entry's place in the network's `timeline`."""
        return np.zeros_like(self.lanes) if self.periods is None else self.periods

    def volume(self, network: Network) -> Floats:
        """Each entry's quantity by size."""
        if self.products is None:
            return self.quantity
        return self.quantity * network.all_products.size[self.products]

    def on_arcs(self, network: Network) -> Floats:
        """By period and arc, what it sends by size."""
        arcs, count = network.arcs, len(network.all_products.names)
        keys = self.lanes * count + self.product_index
        arc = np.searchsorted(arcs.lane * count + arcs.product, keys)
        volume = np.zeros((network.period_count, len(arcs.lane)))
        volume[self.period_index, arc] = self.volume(network)
        return volume

    def shipped(self, network: Network) -> Floats:
        """What each site sends."""
        return self._mean_at(network, network.lane_from, self.volume(network))[: network.site_count]

    def received(self, network: Network) -> Floats:
        """What each node gets."""
        return self._mean_at(network, network.lane_to, self.volume(network))

    def delivered(self, network: Network) -> Floats:
        """What each retailer gets."""
        return self.received(network)[network.site_count :]

    def nearby(self, network: Network) -> Floats:
        """What each retailer gets from within `service_km`."""
        near = self.volume(network) * network.stacked("is_near")[self.period_index, self.lanes]
        return self._mean_at(network, network.lane_to, near)[network.site_count :]

    def _mean_at(self, network: Network, ends: Ints, amounts: Floats) -> Floats:
        return totals(ends[self.lanes], amounts, len(network.names)) / network.period_count

    def at_nodes(self, network: Network, ends: Ints) -> Floats:
        """By period, node and product, the quantities at `lane_from` or at `lane_to`."""
        shape = network.period_count, len(network.names), len(network.all_products.names)
        at = ends[self.lanes]
        at = at if self.periods is None else self.periods * shape[1] + at
        at = at if self.products is None else at * shape[2] + self.products
        return totals(at, self.quantity, shape[0] * shape[1] * shape[2]).reshape(shape)

    def by_product(self, network: Network) -> tuple[Floats, Floats]:
        """What each node sends and gets, by node and product."""
        sent, got = (self.at_nodes(network, ends) for ends in (network.lane_from, network.lane_to))
        return sent.mean(axis=0), got.mean(axis=0)

    def filled(self, network: Network) -> Floats:
        """What each of the network's `orders` gets, period after period."""
        got = self.at_nodes(network, network.lane_to)[:, network.site_count :]
        return got[:, network.orders.retailer, network.orders.product].ravel()

    def held(self, network: Network) -> Floats:
        """By period, site and product, the stock at the period's end."""
        held = np.zeros((network.period_count, *network.keeps.shape))
        if self.stock:
            held[self.stock[:3]] = self.stock.quantity
        return held

    def work(self, network: Network) -> Work:
        """What a site makes; or else what a plant receives to pass on, and what a DC ships."""
        sent, got = (
            self.at_nodes(network, ends)[:, : network.site_count]
            for ends in (network.lane_from, network.lane_to)
        )
        if network.passes_through:
            return Work(np.maximum(sent, got), (got - sent) * ~network.is_source[:, None])
        held = self.held(network)
        first = held[-1] if network.cyclic else network.all_products.initial_stock * network.keeps
        stored = np.diff(held, axis=0, prepend=first[None])
        lacking = network.bills.exploded(sent + stored - got, network.stacked("assembles"))
        made = np.maximum(lacking, 0.0) * (makes := network.stacked("makes"))
        return Work(
            np.where(makes, made, np.where(network.counts_receipts, got, sent)), made - lacking
        )

    def loads(self, network: Network) -> Floats:
        """By period and site, what counts against its capacity."""
        return np.asarray((self.work(network).done * network.stacked("all_products.usage")).sum(2))

    def load(self, network: Network) -> Floats:
        """What counts against each site's capacity."""
        return np.asarray(self.loads(network).sum(axis=0) / network.period_count)

    def lane_use(self, network: Network) -> tuple[tuple[Ints, Ints], Ints, Floats, Floats]:
        """The periods and lanes in use, each entry's place among them, their loads and trips."""
        count = len(network.lane_to)
        used, entry = np.unique(self.period_index * count + self.lanes, return_inverse=True)
        load, at = totals(entry, self.volume(network), len(used)), np.divmod(used, count)
        return at, entry, load, trips_for(load, network.vehicle_capacity[at[1]])

    def lane_loads(self, network: Network) -> tuple[Ints, Floats, Floats]:
        """The lanes in use, each once, with their loads and their trips."""
        (_, lane), _, *amounts = self.lane_use(network)
        lanes, at = np.unique(lane, return_inverse=True)
        load, trips = (totals(at, it, len(lanes)) / network.period_count for it in amounts)
        return lanes, load, trips

    def options(self, network: Network, loads: Floats | None = None) -> Ints:
        """By period and site, the option in which it is open, or `CLOSED`. `loads` save time."""
        if self.design is not None:
            return self.design
        built = np.arange(network.site_count)
        if network.options is not None:
            built = options_for(network, self.loads(network) if loads is None else loads)
        return np.tile(np.where(self.open_sites(network), built, CLOSED), (network.period_count, 1))

    def open_sites(self, network: Network) -> Flags:
        """The sites that are open in any period."""
        if self.design is not None:
            return np.asarray((self.design != CLOSED).any(axis=0))
        used = np.zeros(len(network.names), np.bool_)
        used[network.lane_from[self.lanes]] = used[network.lane_to[self.lanes]] = True
        if self.stock:
            used[self.stock.site] = True
        return sites_for(network, used[: network.site_count])

    def built(self, network: Network) -> Ints:
        """Each site's place in `all_options` when it is last open, or else its cheapest."""
        built = options_for(network, self.loads(network))
        for row in () if self.design is None else self.design:
            built = np.where(row == CLOSED, built, row)
        return built


NO_PLAN = Plan(np.zeros(0, np.int64), np.zeros(0))


def without_noise(quantity: Floats) -> Floats:
    """Such as 350 for 349.99999999999994."""
    short = quantity.round(6)
    return np.where(np.abs(short - quantity) <= 1e-14 * quantity.max(initial=0.0), short, quantity)
