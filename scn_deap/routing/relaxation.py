"""Lagrangian relaxation: promising sets of sites for one service level, without routing any.

Every node has a price for the goods that it receives. At those prices each site would ship what
pays best, and its *burden* is its fixed cost less that profit. The cheapest cover by burden is a
set worth trying. Subgradient steps move the prices towards a balance of supply and demand.
"""

from typing import NamedTuple

import numpy as np

from scn_deap.model.network import Flags, Floats
from scn_deap.routing.graph import Graph
from scn_deap.routing.jit import inner, kernel
from scn_deap.routing.knapsack import cover, fill


class Market(NamedTuple):
    """For each node: its price, and the most that one lane brings it. Then room to sort in."""

    price: Floats
    size: Floats
    margins: Floats
    sizes: Floats


class Relaxed(NamedTuple):
    """A set costs about `base` plus its sites' `burden`, or more. `sets` came last, in order."""

    base: float
    burden: Floats
    sets: Flags
    work: float


@kernel
def new_market(graph: Graph) -> Market:
    nodes = len(graph.sites) + len(graph.retailers)
    room = 2 * nodes + len(graph.steps)
    return Market(np.zeros(nodes), np.zeros(nodes), np.empty(room), np.empty(room))


@inner
def offers(graph: Graph, market: Market, s: int, own_price: float) -> int:
    """List the lanes on which a site would gain, and count them."""
    count = 0
    for lane in graph.lanes[graph.sites[s].first_lane : graph.sites[s].end_lane]:
        margin = market.price[lane.end] - lane.cost - own_price
        if margin > 0:
            market.margins[count], market.sizes[count] = margin, market.size[lane.end]
            count += 1
    return count


@kernel
def relax(graph: Graph, target: float, volume: float, rounds: int, kept: int) -> Relaxed:
    """`volume` is the least that must be shipped to sell `target`."""
    market, count = _opening_market(graph, volume), len(graph.sites)
    excess, direction = np.empty(len(market.price)), np.zeros(len(market.price))
    burden, best_burden, cutoffs = np.zeros(count), np.zeros(count), np.zeros((count, 2))
    sets = np.zeros((kept, count), np.bool_)
    best, best_base, work = -np.inf, 0.0, 0.0
    for round_ in range(rounds):
        base = _buy(graph, market, target, excess)
        for s, site in enumerate(graph.sites):
            if not site.never:
                listed = offers(graph, market, s, market.price[s])
                room = min(site.capacity, 4 * volume)
                profit, cutoffs[s, 0], cutoffs[s, 1] = fill(
                    market.margins, market.sizes, listed, room
                )
                burden[s] = site.fixed_cost - profit
                work += 15 * listed
        opened = cover(graph, burden, volume)
        bound = base
        for s in range(count):
            if opened[s]:
                bound += burden[s]
                _ship(graph, market, s, cutoffs[s], excess)
        if bound > best:
            best, best_base, best_burden = bound, base, burden.copy()
        for s in range(count):
            sets[(round_ - rounds) % kept, s] = opened[s]
        hope = abs(best) * 0.05 * 0.01 ** (round_ / rounds) * (0.5 + np.random.random())
        _step(market, excess, direction, hope + 0.3 * (best - bound))
        work += 6000 + 1.8 * len(graph.lanes) + 25 * len(graph.steps)
    return Relaxed(best_base, best_burden, sets, work)


@kernel
def _opening_market(graph: Graph, volume: float) -> Market:
    """Prices as if each site's fixed cost were spread over its capacity."""
    market, count = new_market(graph), len(graph.sites)
    for node in range(len(market.price)):
        market.price[node] = 0.0 if node < count and graph.sites[node].source else np.inf
    for s, site in enumerate(graph.sites):
        market.size[s] = max(min(site.capacity, volume), graph.dust)
        if not site.never:
            price = market.price[s] + site.fixed_cost / market.size[s]
            for lane in graph.lanes[site.first_lane : site.end_lane]:
                market.price[lane.end] = min(market.price[lane.end], price + lane.cost)
    for node in range(len(market.price)):
        market.price[node] = min(market.price[node], graph.dearest)
    return market


@inner
def _buy(graph: Graph, market: Market, target: float, excess: Floats) -> float:
    """Let the cheapest retailers order enough to sell `target`. Gives what they pay."""
    first = len(graph.sites)
    for r, retailer in enumerate(graph.retailers):
        for at in range(retailer.first_step, retailer.end_step):
            step = graph.steps[at]
            market.margins[at] = -market.price[first + r] / step.worth
            market.sizes[at] = (step.end - step.start) * step.worth
    wanted = max(target - graph.floor_sales, 0.0)
    _, cutoff, share = fill(market.margins, market.sizes, len(graph.steps), wanted)
    if cutoff == 0 and share == 0 and wanted > 0:
        cutoff = -np.inf
    for s in range(first):
        excess[s] = 0.0
    paid = 0.0
    for r, retailer in enumerate(graph.retailers):
        quantity, price = retailer.floor, market.price[first + r]
        for step in graph.steps[retailer.first_step : retailer.end_step]:
            quantity += (step.end - step.start) * _taken(-price / step.worth, cutoff, share)
        excess[first + r], market.size[first + r] = quantity, max(quantity, retailer.usual)
        paid += price * quantity
    return paid


@inner
def _ship(graph: Graph, market: Market, s: int, cutoff: Floats, excess: Floats) -> None:
    site = graph.sites[s]
    for lane in graph.lanes[site.first_lane : site.end_lane]:
        margin = market.price[lane.end] - lane.cost - market.price[s]
        if margin > 0 and margin >= cutoff[0]:
            quantity = market.size[lane.end] * _taken(margin, cutoff[0], cutoff[1])
            excess[lane.end] -= quantity
            excess[s] += 0.0 if site.source else quantity


@inner
def _taken(margin: float, cutoff: float, share: float) -> float:
    return 1.0 if margin > cutoff else share if margin == cutoff else 0.0


@inner
def _step(market: Market, excess: Floats, direction: Floats, hoped_gain: float) -> None:
    """Polyak's step along a running mean of the subgradients."""
    norm = 1e-9
    for node, size in enumerate(market.size):
        if size > 0:
            direction[node] = 0.7 * direction[node] + 0.3 * excess[node] / size
            norm += size * direction[node] ** 2
    for node, price in enumerate(market.price):
        change = 0.3 * hoped_gain / norm * direction[node]
        market.price[node] = max(price + min(change, 0.2 * price + 1e-9), 0.8 * price)
