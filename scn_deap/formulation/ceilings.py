"""The most that each arc, lane and site needs to carry. The tighter, the stronger the program."""

from typing import NamedTuple

import numpy as np

from scn_deap.model.arrays import Flags, Floats, Ints, totals
from scn_deap.model.network import Network, Status
from scn_deap.model.throughput import product_capacity, volume_capacity

_ROUNDS = 3
"""Each carries the ceilings one lane further. They are valid after any number."""


class Ceilings(NamedTuple):
    """Finite amounts by size. Each is by period, and `work` and `stock` by site and product."""

    arc: Floats
    lane: Floats
    work: Floats
    stock: Floats
    all_work: Floats
    shipped: Floats


def ceilings_of(
    network: Network, sites: Flags, arcs: Flags, orders: Floats, useful: float
) -> Ceilings:
    """For the usable sites and arcs, where no order takes more than `orders`, by period and size.

    No site needs to handle more than `useful` in all.
    """
    products, (lane, product, _), first = network.all_products, network.arcs, network.site_count
    periods, count = network.period_count, len(products.names)
    tail, head = (ends[lane] * count + product for ends in (network.lane_from, network.lane_to))
    takes = np.zeros((periods, len(network.names), count))
    takes[:, first + network.orders.retailer, network.orders.product] = orders
    sites = sites & (network.stacked("status") != Status.CLOSED)
    wanted = _wanted(network, takes.sum(axis=1))[:, None] * sites[..., None]
    work = np.minimum([product_capacity(period) for period in network.timeline], wanted)
    all_work = np.minimum([volume_capacity(period) for period in network.timeline], useful)
    stock = np.fmin(network.storage[:, None], wanted) * network.keeps
    before = np.maximum(stock.max(axis=0), products.initial_stock * products.size * network.keeps)
    makes, receipts = network.stacked("makes"), network.counts_receipts
    lanes = network.stacked("all_lane_terms.capacity")
    arc = np.minimum(lanes[:, lane], wanted[:, network.lane_from[lane], product]) * arcs
    for _ in range(_ROUNDS):
        out, into = (_sums(ends, arc, takes[0].size).reshape(takes.shape) for ends in (tail, head))
        out, into = out[:, :first], into[:, :first]
        used = network.bills.parts_for(work * network.stacked("assembles") / products.size)
        kept = stock + used * products.size
        work = np.minimum(np.minimum(work, all_work[..., None]), out + kept * (makes | receipts))
        ships = np.minimum(out, work + before * (makes | receipts) + into * makes)
        takes[:, :first] = np.where(receipts & ~makes, work, ships + kept)
        limits = ships.reshape(periods, -1)[:, tail], takes.reshape(periods, -1)[:, head]
        arc = np.minimum(arc, np.minimum(*limits))
        lanes = np.minimum(lanes, _sums(lane, arc, lanes.shape[1]))
        shipped = np.minimum(_sums(network.lane_from, lanes, first), ships.sum(axis=2))
        all_work = np.minimum(all_work, work.sum(axis=2))
        if network.passes_through:
            shipped = all_work = np.minimum(all_work, shipped)
            passed = np.hstack([all_work, takes[:, first:].sum(axis=2)])
            lanes = np.minimum.reduce(
                [lanes, passed[:, network.lane_from], passed[:, network.lane_to]]
            )
            arc = np.minimum(arc, lanes[:, lane])
    return Ceilings(arc, lanes, work, stock, all_work, shipped)


def has_minimums(network: Network) -> bool:
    """Whether some rule can make a plan move more than its deliveries take."""
    return bool({"min_throughput", "lane min_load", "limits"}.intersection(network.additions))


def _wanted(network: Network, demand: Floats) -> Floats:
    """By period and product, the most by size that can be of use anywhere."""
    products = network.all_products
    if network.keeps.any():
        later = demand.sum(axis=0) if network.cyclic else demand[::-1].cumsum(axis=0)[::-1]
        demand = later + np.zeros_like(demand) + _unsold(network, float(demand.sum()))
    return np.asarray(network.bills.exploded(demand / products.size) * products.size)


def _unsold(network: Network, demand: float) -> Floats:
    """By product, the most by size that a plan may need to move only to have it in stock."""
    products, (built, part, quantity) = network.all_products, network.bills
    first, last = (
        (it * network.keeps).sum(0) for it in (products.initial_stock, products.final_stock)
    )
    from_first = first.copy()
    for _ in built if first.any() else ():  # what it could be built into
        np.maximum.at(from_first, built, first[built] + from_first[part] / quantity)
    unsold = (from_first + last) * products.size
    if has_minimums(network):
        unsold += sum(_forced(period, demand + unsold.sum()) for period in network.timeline)
    return np.asarray(unsold)


def _forced(network: Network, otherwise: float) -> float:
    """The volume that would meet all minimums of one period. A limit may ask for a ratio."""
    products, limits = network.all_products, network.limits
    usage = (products.usage / products.size)[products.usage > 0].min(initial=1.0)
    forced = network.min_throughput.sum() / usage + network.all_lane_terms.min_load.sum()
    if limits and limits.weight.any():
        least, most = limits.bounds()
        weights = np.abs(limits.weight[limits.weight != 0])
        asked = np.maximum(least, 0.0).sum() - np.minimum(most, 0.0).sum()
        asked += (limits.weight < 0).any() * weights.sum() * (otherwise + network.site_count)
        forced += asked / weights.min() / usage
    return float(forced)


def _sums(group: Ints, amounts: Floats, count: int) -> Floats:
    """Each period's totals."""
    return np.array([totals(group, row, count) for row in amounts])
