"""Proven limits on what a network can deliver, whatever it may cost."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.demand import Demand
from scn_deap.model.network import Echelon, Status
from scn_deap.model.throughput import Commodities, Commodity

# SciPy's maximum flow counts in 32-bit integers.
_WHOLE_FLOW = 2**29
ROUNDING = 1e-9
"""An amount exceeds a limit only if it does so by more than this share."""
_FAR_DEVIATIONS = 40.0
"""So far from the mean, the chance of a sale is one or zero in floating point."""
_BISECTIONS = 50


@dataclass(frozen=True, eq=False)
class Limit:
    """No plan gives `retailers` more of a commodity than `amount`, by `sites` and `links`."""

    commodity: Commodity
    cause: Literal["capacity", "max_plants", "max_dcs"]
    amount: float
    sites: Flags
    links: Ints
    retailers: Flags


def limits(commodity: Commodity, wanted: Floats) -> list[Limit]:
    """The limits that come nearest to stopping a delivery of `wanted` to each retailer."""
    return [_minimum_cut(commodity, wanted), *_count_limits(commodity)]


def splitting_helps(commodity: Commodity, wanted: Floats) -> bool:
    """Whether several sources could bring retailers more of `wanted` than one for each can."""
    if not commodity.has_one_source:
        return False
    alone = np.minimum(wanted, commodity.throughput()[commodity.network.site_count :])
    cut = _minimum_cut(commodity, wanted)
    flow = cut.amount + wanted[~cut.retailers].sum()
    return bool(flow > alone.sum() * (1 + ROUNDING))


def most_sales(commodities: Commodities, demand: Demand) -> float:
    """An upper bound on expected sales, by size: of all products together, or of each alone."""
    most = commodities.deliverable(demand)
    together, *apart = (
        _most_sales_of(commodity, demand, most * commodity.orders())
        for commodity in (commodities.together, *commodities.apart)
    )
    return min(together, sum(apart)) if apart else together


def _most_sales_of(commodity: Commodity, demand: Demand, most: Floats) -> float:
    arriving = commodity.throughput()[commodity.network.site_count :]
    found = limits(commodity, np.minimum(demand.by_retailer(most), arriving))
    if demand.uncertain:
        usual = demand.by_retailer(np.minimum(most, demand.mean))
        found += limits(commodity, np.minimum(usual, arriving))
    sold = np.minimum(demand.by_retailer(demand.sales(most)), arriving)
    return min(
        float(sold.sum()),
        *(float(sold[~limit.retailers].sum()) + limit.amount for limit in found),
        *(_lagrangian_bound(demand, most, limit) for limit in found),
    )


def _lagrangian_bound(demand: Demand, most: Floats, limit: Limit) -> float:
    """An upper bound on expected sales under one limit and each order's `most`.

    Every price on the limited amount gives a bound (Lagrangian duality). The best price is the
    chance of selling one more unit, which is then equal for all who share the amount.
    """
    shared = limit.retailers[demand.retailer]
    weight = demand.size * shared
    if weight @ most <= limit.amount:
        return float(demand.size @ demand.sales(most))

    def deliveries(deviations: float) -> Floats:
        return np.where(shared, np.clip(demand.mean + deviations * demand.sd, 0.0, most), most)

    low, high = -_FAR_DEVIATIONS, _FAR_DEVIATIONS
    for _ in range(_BISECTIONS * demand.uncertain):
        middle = (low + high) / 2
        low, high = (middle, high) if weight @ deliveries(middle) <= limit.amount else (low, middle)
    price, quantity = math.erfc(low / math.sqrt(2)) / 2, deliveries(low)
    return float(demand.size @ demand.sales(quantity) + price * (limit.amount - weight @ quantity))


def _minimum_cut(commodity: Commodity, wanted: Floats) -> Limit:
    """The full sites and links nearest to the retailers in a maximum flow, and who is behind them.

    The flow is found on rounded capacities, but any cut is a true limit.
    """
    from scipy.sparse import csr_array  # slow to import
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    # A node is an edge from its entrance (its own number) to its exit; retailers exit at the sink.
    network = commodity.network
    sites, count = network.site_count, len(network.names)
    source, sink = count + sites, count + sites + 1
    total = float(wanted.sum())
    scale = 2.0 ** min(math.floor(math.log2(_WHOLE_FLOW / total)), 200) if total else 1.0
    sources = np.flatnonzero(commodity.sources)
    tails = [np.arange(count), count + commodity.origin, np.full(len(sources), source)]
    heads = [count + np.arange(sites), np.full(len(wanted), sink), commodity.end, sources]
    rooms = commodity.capacity, wanted, commodity.link_capacity, np.full(len(sources), np.inf)
    room = np.floor(np.minimum(np.concatenate(rooms), 2 * _WHOLE_FLOW / scale) * scale)
    room[sites:count] = np.ceil(wanted * scale)
    ends = tuple(np.concatenate(part).astype(np.int32) for part in (tails, heads))
    graph = csr_array((room.astype(np.int32), ends), shape=(sink + 1, sink + 1))
    spare = graph - maximum_flow(graph, source, sink).flow > 0
    short = np.zeros(sink + 1, dtype=bool)
    short[breadth_first_order(spare.T, sink, return_predecessors=False)] = True
    full = short[count:source] & ~short[:sites]
    links = np.flatnonzero(short[commodity.end] & ~short[count + commodity.origin])
    amount = float(commodity.capacity[full].sum() + commodity.link_capacity[links].sum())
    return Limit(commodity, "capacity", amount, full, links, short[sites:count])


def _count_limits(commodity: Commodity) -> Iterator[Limit]:
    """What the sites that max_plants and max_dcs allow can carry to the demand that they reach."""
    network, origin, end = commodity.network, commodity.origin, commodity.end
    first = network.site_count
    rules: dict[Echelon, Literal["max_plants", "max_dcs"]]
    rules = {Echelon.PLANT: "max_plants", Echelon.DC: "max_dcs"}
    for echelon, rule in rules.items():
        allowed = network.site_limit(echelon)
        if allowed >= network.count(echelon) or not network.passes_through:
            continue
        most = commodity.useful_throughput()[:first]
        members = np.flatnonzero(network.echelon == echelon)
        order = np.lexsort((-most[members], network.status[members] != Status.OPEN))
        chosen = np.isin(np.arange(first), members[order[:allowed]])
        bypassing = (network.echelon[origin] < echelon) & (end >= first)
        behind = ~np.isin(np.arange(first, len(network.names)), end[bypassing])
        yield Limit(commodity, rule, float(most[chosen].sum()), chosen, end[:0], behind)
