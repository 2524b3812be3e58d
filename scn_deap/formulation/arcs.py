"""Choices among a network's arcs: the cheap ones, and those of a single source."""

from typing import NamedTuple

import numpy as np

from scn_deap.model.arrays import Flags, Floats, Ints, totals
from scn_deap.model.network import Network


class Sources(NamedTuple):
    """A customer is who must have one source: a retailer or an order, in one period or in all.

    Each of some arcs to retailers, given by `period` and `arc`, belongs to a `link` from a site to
    a customer. `customer` and `site` are by link.
    """

    period: Ints
    arc: Ints
    link: Ints
    customer: Ints
    site: Ints

    @classmethod
    def among(cls, network: Network, arcs: Flags) -> "Sources":
        lane, product, _ = network.arcs
        period, arc = np.nonzero(arcs & (network.lane_to[lane] >= network.site_count))
        customer = network.lane_to[lane[arc]] - network.site_count
        if network.per_product_sourcing:
            customer = network.orders.number[customer, product[arc]]
        if network.phasing != "none":
            customer = customer * network.period_count + period
        keys = customer * network.site_count + network.lane_from[lane[arc]]
        links, link = np.unique(keys, return_inverse=True)
        return cls(period, arc, link, *np.divmod(links, network.site_count))

    def total(self, amounts: Floats) -> Floats:
        """By link, the sum of amounts that are by period and arc."""
        return totals(self.link, amounts[self.period, self.arc], len(self.site))

    def main(self, network: Network, volume: Floats) -> Flags:
        """By link, whether it sends its customer the most, or else is the cheapest."""
        cost = np.full(len(self.site), np.inf)
        np.minimum.at(cost, self.link, arc_costs(network)[self.arc])
        order = np.lexsort((cost, -self.total(volume).round(9), self.customer))
        is_main = np.zeros(len(order), np.bool_)
        is_main[order[np.unique(self.customer[order], return_index=True)[1]]] = True
        return is_main


def single_sourced(network: Network, arcs: Flags, volume: Floats) -> Flags:
    """Some arcs by period, with only the main source left to whoever needs a single one."""
    if network.split_sourcing:
        return arcs
    sources, kept = Sources.among(network, arcs), arcs.copy()
    kept[sources.period, sources.arc] = sources.main(network, volume)[sources.link]
    return kept


def arc_costs(network: Network) -> Floats:
    """About what a unit of size costs on each arc, with its origin's charge, in full vehicles."""
    products, (lane, product, cost) = network.all_products, network.arcs
    origin, trips = network.lane_from[lane], network.trip_cost / network.vehicle_capacity
    charge = network.horizon * network.unit_cost[origin] * products.usage[origin, product]
    return np.asarray((cost + charge) / products.size[product] + trips[lane])


def cheapest_arcs(network: Network, among: Flags, count: int) -> Flags:
    """Of some arcs, the `count` cheapest that bring each product to each node."""
    arcs, (lane, product, _) = np.flatnonzero(among), network.arcs
    heads = network.lane_to[lane[arcs]] * len(network.all_products.names) + product[arcs]
    order = np.lexsort((arc_costs(network)[arcs], heads))
    cheap = np.zeros(len(among), np.bool_)
    cheap[arcs[order]] = np.arange(len(arcs)) - np.searchsorted(heads[order], heads[order]) < count
    return cheap
