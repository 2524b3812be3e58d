"""Slow and plain answers for tiny networks with mean demand. They share no code with the product.

Where `network.whole`, a level's volume and each retailer's least delivery are rounded up.
"""

import math
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from scn_deap.model.network import Echelon, Status

TINY = 1e-9


class Optimum(NamedTuple):
    """The least total cost at each level, and the highest service. None where no plan exists."""

    costs: list[float | None]
    highest_service: float | None


def routing_lp(network, opened, level):
    """The least cost of flows that reach a level, without fixed costs; None if there are none.

    `opened` has one flag for each site, suppliers included. A retailer may have several sources.
    """
    nodes = np.arange(len(network.names))[:, None]
    leaves, enters = 1.0 * (network.lane_from == nodes), 1.0 * (network.lane_to == nodes)
    sites = network.site_count
    delivered = enters[sites:]
    rows = [
        (leaves[:sites], np.where(opened, np.minimum(network.capacity, network.demand.sum()), 0)),
        (delivered, network.demand),
        (-delivered, -_least_deliveries(network)),
        (-delivered.sum(axis=0, keepdims=True), [-_volume(network, level)]),
    ]
    balance = (enters - leaves)[:sites][network.echelon[:sites] != network.echelon[0]]
    result = linprog(
        _lane_prices(network),
        A_ub=np.vstack([matrix for matrix, _ in rows]),
        b_ub=np.concatenate([limits for _, limits in rows]),
        A_eq=balance,
        b_eq=np.zeros(len(balance)),
    )
    return result.fun if result.status == 0 else None


def brute_force(network, levels):
    """Try every set of sites with every choice of sources. A plan may deliver nothing."""
    volumes = np.array([_volume(network, level) for level in levels], dtype=float)
    best, most = np.full(len(volumes), math.inf), None
    for opened in _site_sets(network):
        fixed = network.fixed_cost[opened].sum()
        for lanes in _lane_sets(network, opened):
            if curve := _cost_curve(network, lanes):
                reached, cost = np.array(curve).T
                costs = fixed + np.interp(volumes, reached, cost)
                best = np.minimum(best, np.where(volumes <= reached[-1] + TINY, costs, math.inf))
                most = max(most or 0.0, reached[-1] / network.demand.sum())
    return Optimum([float(cost) if cost < math.inf else None for cost in best], most)


def _volume(network, level):
    volume = level * network.demand.sum()
    return math.ceil(volume * (1 - TINY)) if network.whole else volume


def _least_deliveries(network):
    least = network.min_service * network.demand
    return np.ceil(least - TINY) if network.whole else least


def _lane_prices(network):
    return network.horizon * (network.lane_cost + network.unit_cost[network.lane_from])


def _site_sets(network):
    echelon = network.echelon[: network.site_count]
    choices = {Status.CONSIDER: (False, True), Status.OPEN: (True,), Status.CLOSED: (False,)}
    for flags in product(*(choices[status] for status in network.status)):
        opened = np.array(flags)
        limits = {Echelon.PLANT: network.max_plants, Echelon.DC: network.max_dcs}
        allowed = all(n is None or opened[echelon == e].sum() <= n for e, n in limits.items())
        free = (echelon == Echelon.SUPPLIER) & (network.fixed_cost == 0)
        if allowed and opened[free & (network.status != Status.CLOSED)].all():
            yield opened


def _lane_sets(network, opened):
    usable = np.flatnonzero(opened[network.lane_from])
    if network.split_sourcing:
        yield list(usable)
        return
    ends = network.lane_to[usable]
    sources = [usable[ends == shop] for shop in np.unique(ends[ends >= network.site_count])]
    for chosen in product(*sources):
        yield [*usable[ends < network.site_count], *chosen]


def _cost_curve(network, lanes):
    """The corners (volume, least cost) from the least deliveries up; None if those cannot be made.

    Successive shortest paths. Goods enter node n at 2n and leave it at 2n + 1.
    """
    source, prices = -1, _lane_prices(network)
    arcs = [
        (2 * int(network.lane_from[lane]) + 1, 2 * int(network.lane_to[lane]), prices[lane])
        for lane in lanes
    ]
    room = [math.inf] * len(arcs)
    for site, capacity in enumerate(network.capacity):
        first = network.echelon[site] == network.echelon[0]
        arcs.append((source if first else 2 * site, 2 * site + 1, 0.0))
        room.append(capacity)
    arcs += [(head, tail, -price) for tail, head, price in arcs]
    room += [0.0] * len(room)

    least, curve = _least_deliveries(network), [(0.0, 0.0)]
    for compulsory, amounts in ((True, least), (False, network.demand - least)):
        wanted = {2 * (network.site_count + r): amount for r, amount in enumerate(amounts)}
        while step := _send(arcs, room, source, wanted):
            curve.append((curve[-1][0] + step[0], curve[-1][1] + step[1]))
        if compulsory:
            if max(wanted.values()) > TINY:
                return None
            curve = curve[-1:]
    return curve


def _send(arcs, room, source, wanted):
    """Fill the cheapest path to a node that wants more. Returns the amount and its cost."""
    best = {source: (0.0, [])}
    changed = True
    while changed:
        changed = False
        for arc, (tail, head, price) in enumerate(arcs):
            if room[arc] > TINY and tail in best:
                distance = best[tail][0] + price
                if head not in best or distance < best[head][0] - TINY:
                    best[head], changed = (distance, [*best[tail][1], arc]), True
    ends = [node for node, amount in wanted.items() if amount > TINY and node in best]
    if not ends:
        return None
    end = min(ends, key=lambda node: best[node][0])
    distance, path = best[end]
    amount = min(wanted[end], *(room[arc] for arc in path))
    wanted[end] -= amount
    for arc in path:
        room[arc] -= amount
        room[arc - len(arcs) // 2] += amount
    return amount, amount * distance
