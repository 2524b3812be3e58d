"""The add, drop and swap neighbourhood of a set of sites, ranked by its flow's dual prices.

The moves go back to Kuehn and Hamburger (Management Science 9, 1963).
At fixed prices the gain from opening a site is a knapsack, and the loss from closing one is what
its customers pay more elsewhere. Prices that adjust can only make a change dearer, so these
estimates are optimistic, and a change that does not pay by them need not be routed.
"""

from typing import NamedTuple

import numpy as np

from scn_deap.accelerators.kernels.facility_location.multipliers import (
    Multipliers,
    best_profit,
    list_item,
    profitable_lanes,
    zero_multipliers,
)
from scn_deap.accelerators.kernels.min_cost_flow.graph import Graph
from scn_deap.accelerators.kernels.min_cost_flow.residual import NONE, Residual
from scn_deap.jit import allocating, inner
from scn_deap.model.arrays import Flags, Floats, Ints, Records, record

# `sites` are opened if closed and closed if open; unused places hold NONE.
MOVE = np.dtype([("estimate", np.float64), ("sites", np.int32, (4,))], align=True)
_CUSTOMER = record(fallback=np.float64, source=np.int32)


class MoveParameters(NamedTuple):
    most_paired: int = 110
    """So many of the best simple moves are also tried two at once."""
    most_kept: int = 400


MOVES = MoveParameters()


class MoveLimits(NamedTuple):
    """A move must carry `volume`, and stay below `most` in estimate and `most_reduced_cost`."""

    volume: float
    most: float
    reduced_cost: Floats
    most_reduced_cost: float


@allocating
def rank_moves(graph: Graph, flow: Residual, opened: Flags, limits: MoveLimits) -> Records:
    """The best few hundred: adds, drops and swaps, alone or two at once, in no order."""
    multipliers, customers, price_out = _read_prices(graph, flow, opened)
    simple = _simple_moves(graph, multipliers, customers, price_out, opened)
    capacity, places = np.empty(len(graph.echelons)), np.empty(len(graph.echelons), np.int64)
    for at, echelon in enumerate(graph.echelons):
        capacity[at], places[at] = -limits.volume, echelon.most
        for s in range(echelon.first, echelon.end):
            capacity[at] += opened[s] * min(graph.sites[s].capacity, limits.volume)
            places[at] -= opened[s]
        capacity[at] = max(capacity[at], 0.0) if echelon.unavoidable else np.inf
    effects = _effects(graph, simple, opened, limits)
    moves, count, most = np.empty(2 * MOVES.most_kept, MOVE), 0, limits.most
    for one in range(len(simple)):
        for two in range(one + 1 if one < MOVES.most_paired else 1):
            # Move 0 changes nothing, so each move also comes alone.
            estimate = simple[one].estimate + simple[two].estimate
            reduced_cost = effects[one, -1] + effects[two, -1]
            if (
                estimate >= most
                or reduced_cost >= limits.most_reduced_cost
                or _overlap(simple, one, two)
            ):
                continue
            if _fits(effects[one], effects[two], capacity, places, graph.tolerance):
                moves[count].estimate = max(
                    estimate, reduced_cost - limits.most_reduced_cost + limits.most
                )
                for at in range(2):
                    moves[count].sites[at] = simple[one].sites[at]
                    moves[count].sites[2 + at] = simple[two].sites[at]
                count += 1
                if count == len(moves):
                    count, most = _keep_best(moves, count, MOVES.most_kept)
    flow.totals[0].work += 60000 + 6 * len(graph.lanes) + 25 * len(simple)
    return moves[: _keep_best(moves, count, MOVES.most_kept)[0]]


@allocating
def _read_prices(
    graph: Graph, flow: Residual, opened: Flags
) -> tuple[Multipliers, Records, Floats]:
    """What each node pays now, to whom, and what it would pay without that source."""
    multipliers, first, totals = zero_multipliers(graph), len(graph.sites), flow.totals[0]
    customers = np.zeros(len(multipliers.price), _CUSTOMER)
    no_price = totals.missing > 0 or totals.sales_price == 0 or totals.exhausted
    sales_price = graph.penalty if no_price else totals.sales_price
    price_out = np.zeros(first)
    for v, node in enumerate(flow.nodes):
        price_out[node.site] = sales_price if flow.price[v] == np.inf else flow.price[v]
    for edge in range(0, len(flow.edges), 2):
        if flow.edges[edge].lane != NONE:
            multipliers.size[graph.lanes[flow.edges[edge].lane].end] += flow.edges[
                edge + 1
            ].residual
    spare = totals.sales < graph.total_sales * (1 - 1e-9)
    for node in range(len(multipliers.price)):
        limit = graph.penalty
        if node >= first:
            sink, retailer = flow.sinks[node - first], graph.retailers[node - first]
            multipliers.size[node] = (
                sink.quantity if graph.uncertain else sink.quantity + sink.remaining
            )
            multipliers.size[node] = multipliers.size[node] or retailer.usual
            limit = sales_price if spare and retailer.floor == 0 else limit
        multipliers.price[node] = 0.0 if node < first and graph.sites[node].source else limit
        customers[node].fallback, customers[node].source = limit, NONE
    for s, site in enumerate(graph.sites):
        if opened[s]:
            for lane in graph.lanes[site.first_lane : site.end_lane]:
                price, customer = price_out[s] + lane.cost, customers[lane.end]
                if price < multipliers.price[lane.end]:
                    customer.fallback, customer.source = multipliers.price[lane.end], s
                    multipliers.price[lane.end] = price
                elif price < customer.fallback:
                    customer.fallback = price
    return multipliers, customers, price_out


@allocating
def _simple_moves(
    graph: Graph,
    multipliers: Multipliers,
    customers: Records,
    price_out: Floats,
    opened: Flags,
) -> Records:
    """No change, then every add, drop and swap, those worth pairing with another first."""
    count = len(opened)
    drop, starts, owned = _drops(graph, multipliers, customers, price_out, opened)
    moves = np.empty(1 + count + opened.sum() * (count - opened.sum()), MOVE)
    listed = _list(moves, 0, -np.inf, NONE, NONE)
    cost_to = np.full(len(customers), np.inf)
    for s, site in enumerate(graph.sites):
        if site.always or site.never:
            continue
        if opened[s]:
            listed = _list(moves, listed, drop[s], s, NONE)
            continue
        lanes = graph.lanes[site.first_lane : site.end_lane]
        for lane in lanes:
            cost_to[lane.end] = lane.cost + multipliers.price[s]
        wins = profitable_lanes(graph, multipliers, s)
        profit, cutoff = best_profit(multipliers, wins, site.capacity)
        listed = _list(moves, listed, site.fixed_cost - profit, s, NONE)
        attracted = _attracted(multipliers, lanes, cost_to, cutoff)
        for other in range(count):
            rival = graph.sites[other]
            if opened[other] and not rival.always and rival.echelon == site.echelon:
                displaced = owned[starts[other] : starts[other + 1]]
                gain = _swap_profit(
                    multipliers, customers, cost_to, displaced, attracted, site.capacity, cutoff
                )
                estimate = drop[other] + site.fixed_cost - max(gain, profit)
                listed = _list(moves, listed, estimate, s, other)
        for lane in lanes:
            cost_to[lane.end] = np.inf
    _keep_best(moves, listed, MOVES.most_paired)
    for at in range(listed):
        if moves[at].estimate == -np.inf:
            _swap(moves, 0, at)
    moves[0].estimate = 0.0
    return moves[:listed]


@allocating
def _drops(
    graph: Graph, multipliers: Multipliers, customers: Records, price_out: Floats, opened: Flags
) -> tuple[Floats, Ints, Ints]:
    """The estimate for closing each open site, and each site's customers."""
    drop, starts = np.zeros(len(opened)), np.zeros(len(opened) + 2, np.int64)
    for s, site in enumerate(graph.sites):
        if opened[s] and site.capacity < np.inf:
            drop[s] = site.capacity * max(price_out[s] - multipliers.price[s], 0.0)
        drop[s] -= site.fixed_cost
    for node, customer in enumerate(customers):
        if customer.source != NONE:
            drop[customer.source] += multipliers.size[node] * (
                customer.fallback - multipliers.price[node]
            )
            starts[customer.source + 2] += 1
    for at in range(1, len(starts)):
        starts[at] += starts[at - 1]
    owned = np.empty(starts[-1], np.int64)
    for node, customer in enumerate(customers):
        if customer.source != NONE:
            owned[starts[customer.source + 1]] = node
            starts[customer.source + 1] += 1
    return drop, starts, owned


@allocating
def _attracted(multipliers: Multipliers, lanes: Records, cost_to: Floats, cutoff: float) -> Ints:
    """The customers that a new site would win."""
    nodes, count = np.empty(len(lanes), np.int64), 0
    for lane in lanes:
        margin = multipliers.price[lane.end] - cost_to[lane.end]
        if margin > 0 and margin >= cutoff * (1 - 1e-9) and multipliers.size[lane.end] > 0:
            nodes[count] = lane.end
            count += 1
    return nodes[:count]


@inner
def _swap_profit(
    multipliers: Multipliers,
    customers: Records,
    cost_to: Floats,
    displaced: Ints,
    attracted: Ints,
    capacity: float,
    cutoff: float,
) -> float:
    """A new site's profit once `displaced` have lost their source; 0 if it wins none."""
    count = 0
    for node in displaced:
        margin = customers[node].fallback - cost_to[node]
        if margin > cutoff:
            list_item(multipliers, count, node, margin)
            count += 1
    if count == 0:
        return 0.0
    for node in attracted:
        if customers[node].source != customers[displaced[0]].source:
            list_item(multipliers, count, node, multipliers.price[node] - cost_to[node])
            count += 1
    return best_profit(multipliers, count, capacity)[0]


@allocating
def _effects(graph: Graph, moves: Records, opened: Flags, limits: MoveLimits) -> Floats:
    """For each move: the capacity and the sites that it adds by echelon, then its reduced cost."""
    tiers = len(graph.echelons)
    effects = np.zeros((len(moves), 2 * tiers + 1))
    for at, move in enumerate(moves):
        for s in move.sites[:2]:
            for tier, echelon in enumerate(graph.echelons):
                if echelon.first <= s < echelon.end:
                    sign = -1 if opened[s] else 1
                    effects[at, tier] += sign * min(graph.sites[s].capacity, limits.volume)
                    effects[at, tiers + tier] += sign
                    effects[at, -1] += sign * limits.reduced_cost[s]
    return effects


@inner
def _fits(one: Floats, two: Floats, capacity: Floats, places: Ints, tolerance: float) -> bool:
    for tier in range(len(capacity)):
        sites = one[len(capacity) + tier] + two[len(capacity) + tier]
        if capacity[tier] + one[tier] + two[tier] < -tolerance or sites > places[tier]:
            return False
    return True


@inner
def _overlap(moves: Records, one: int, two: int) -> bool:
    for s in moves[one].sites[:2]:
        if s != NONE and (s == moves[two].sites[0] or s == moves[two].sites[1]):
            return True
    return one == two


@inner
def _list(moves: Records, at: int, estimate: float, one: int, two: int) -> int:
    move = moves[at]
    move.estimate, move.sites[0], move.sites[1] = estimate, one, two
    return at + 1


@inner
def _swap(moves: Records, one: int, two: int) -> None:
    first, second = moves[one], moves[two]
    first.estimate, second.estimate = second.estimate, first.estimate
    for at in range(4):
        first.sites[at], second.sites[at] = second.sites[at], first.sites[at]


@inner
def _keep_best(moves: Records, count: int, kept: int) -> tuple[int, float]:
    """Bring the `kept` lowest estimates to the front. Gives their number and an upper limit."""
    if count <= kept:
        return count, np.inf
    low, high = 0, count - 1
    while low < high:
        pivot, left, right = moves[kept].estimate, low, high
        while left <= right:
            while moves[left].estimate < pivot:
                left += 1
            while moves[right].estimate > pivot:
                right -= 1
            if left <= right:
                _swap(moves, left, right)
                left, right = left + 1, right - 1
        low, high = left if right < kept else low, right if kept < left else high
    return kept, moves[kept].estimate
