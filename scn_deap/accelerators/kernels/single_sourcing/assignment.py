"""The generalised assignment of retailers to sites, by simulated annealing with penalties.

The flow with split retailers supplies the quantities, the dual price at each site, and
the *regret* of each slot: its reduced cost for the retailer's whole quantity. Only slots of low
regret are tried. A move shifts a retailer, and may eject another from the site that takes it.
Each site's penalty weight for overload adapts as in Yagiura, Ibaraki and Glover's ejection chain
method (INFORMS Journal on Computing 16, 2004). Moves are accepted as in Kirkpatrick, Gelatt and
Vecchi, Optimization by simulated annealing, Science 220, 1983.
"""

from typing import Any, NamedTuple

import numpy as np

from scn_deap.accelerators.kernels.lagrangian_bounds.knapsack import ITEM, sort
from scn_deap.accelerators.kernels.min_cost_flow.graph import Graph
from scn_deap.accelerators.kernels.min_cost_flow.residual import NONE, Residual
from scn_deap.accelerators.kernels.single_sourcing.parameters import ANNEALING
from scn_deap.jit import allocating, inner
from scn_deap.model.arrays import Floats, Ints, Records, record

_BIN = record(
    excess=np.float64,  # load less capacity
    dual_price=np.float64,  # of a unit of capacity, in the split flow
    shedding_cost=np.float64,  # what it costs to deliver a unit elsewhere instead; may be infinite
    penalty_weight=np.float64,  # on a unit of overload
    head=np.int64,  # of the list of its items that could move
)
_ITEM = record(
    size=np.float64, candidate=np.int32, first=np.int32, end=np.int32, next=np.int32, last=np.int32
)
_CANDIDATE = record(cost=np.float64, regret=np.float64, bin=np.int32, item=np.int32, slot=np.int32)


class Packing(NamedTuple):
    """A bin for each node, an item for each retailer, and each item's candidates side by side."""

    bins: Records
    items: Records
    candidates: Records
    by_regret: Ints
    """The candidates of the items that have several, least regret first."""


@allocating
def assign(graph: Graph, flow: Residual, most_regret: float, effort: float) -> Ints:
    """The slot for each retailer, NONE for those that the flow does not serve."""
    per_item = ANNEALING.candidates_per_item + np.log2(effort)
    most_candidates = int(per_item * len(flow.sinks)) + ANNEALING.extra_candidates
    bins = _bins(graph, flow)
    packing = _packing(flow, bins, _regrets(graph, flow), most_regret, most_candidates)
    chosen = np.full(len(packing.items), NONE)
    _record(packing, chosen)
    if len(packing.by_regret):
        size = ANNEALING.moves_per_bin * len(bins)
        size += min(len(packing.by_regret), ANNEALING.most_candidates_counted)
        moves = int(effort * size / ANNEALING.moves_divisor)
        _anneal(graph, packing, moves, chosen)
        flow.totals[0].work += 110 * ANNEALING.stages * moves + 25 * len(flow.slots)
    return chosen


@allocating
def _bins(graph: Graph, flow: Residual) -> Records:
    bins, totals = np.zeros(len(flow.nodes), _BIN), flow.totals[0]
    price_in = np.zeros(len(graph.sites))
    spare = totals.sales < graph.total_sales * (1 - 1e-9) and not totals.exhausted
    for v, node in enumerate(flow.nodes):
        price, site = min(flow.price[v], graph.big_m), graph.sites[node.site]
        bin_ = bins[v]
        bin_.head, bin_.shedding_cost = NONE, np.inf
        bin_.dual_price = max(price - price_in[node.site], 0.0)
        price_in[node.site] = price
        bin_.excess = -site.capacity
        member = node.head
        while member != NONE:
            slot = flow.slots[member]
            sink = flow.sinks[slot.retailer]
            if spare and sink.quantity > graph.retailers[slot.retailer].floor:
                sales = totals.sales_price * (sink.last_slope if graph.uncertain else 1.0)
                bin_.shedding_cost = min(
                    bin_.shedding_cost, max(sales - price - slot.cost, 0) + bin_.dual_price
                )
            member = slot.next
        for u in range(node.first_neighbour, node.end_neighbour):
            if u > v and flow.arc_cost[v, u] < np.inf and flow.arc_lose[v, u] == NONE:
                bin_.excess += flow.edges[flow.arc_gain[v, u]].residual  # a plant's supply for DCs
    return bins


@allocating
def _regrets(graph: Graph, flow: Residual) -> Floats:
    regrets = np.full(len(flow.slots), np.inf)
    for sink in flow.sinks:
        if sink.quantity > 0:
            lowest = np.inf
            for at in range(sink.first_slot, sink.end_slot):
                slot = flow.slots[at]
                regrets[at] = min(flow.price[slot.node], graph.big_m) + slot.cost
                lowest = min(lowest, regrets[at])
            for at in range(sink.first_slot, sink.end_slot):
                unused = flow.slots[at].quantity == 0
                regrets[at] = (regrets[at] - lowest) * sink.quantity * unused
    return regrets


@allocating
def _packing(
    flow: Residual, bins: Records, regrets: Floats, most_regret: float, most_candidates: int
) -> Packing:
    """Start with each retailer at the site that gives it most."""
    most_regret = _cutoff(regrets, most_regret, most_candidates)
    items, candidates = np.zeros(len(flow.sinks), _ITEM), np.empty(len(flow.slots), _CANDIDATE)
    movable, count, listed = np.empty(len(flow.slots), np.int64), 0, 0
    packing = Packing(bins, items, candidates, movable)
    for r, sink in enumerate(flow.sinks):
        item, largest, start = items[r], 0.0, NONE
        item.size, item.first, item.candidate = sink.quantity, count, NONE
        for at in range(sink.first_slot, sink.end_slot):
            if regrets[at] <= most_regret:
                slot, candidate = flow.slots[at], candidates[count]
                candidate.bin, candidate.item, candidate.slot = slot.node, r, at
                candidate.regret = regrets[at]
                candidate.cost = regrets[at] - bins[slot.node].dual_price * item.size
                if slot.quantity > largest:
                    largest, start = slot.quantity, count
                count += 1
        item.end = count
        if start != NONE:
            _place(packing, start)
        for candidate in range(item.first, item.end if item.end > item.first + 1 else 0):
            movable[listed] = candidate
            listed += 1
    ranked = np.empty(listed, ITEM)
    for at in range(listed):
        ranked[at].margin, ranked[at].key = -candidates[movable[at]].regret, movable[at]
    sort(ranked, 0, listed)
    for at in range(listed):
        movable[at] = ranked[at].key
    return Packing(bins, items, candidates, movable[:listed])


@inner
def _cutoff(regrets: Floats, most: float, count: int) -> float:
    """A regret up to `most` that about `count` slots stay within."""
    highest = 0.0
    for regret in regrets:
        highest = max(highest, regret if regret < np.inf else 0.0)
    most = min(max(most, 0.0), highest)
    for _ in range(200):
        within = 0
        for regret in regrets:
            within += 0 < regret <= most
        if within <= count:
            break
        most *= max(0.25, 0.9 * count / within)
    return most


@inner
def _anneal(graph: Graph, packing: Packing, moves: int, chosen: Ints) -> None:
    bins, candidates, order = packing.bins, packing.candidates, packing.by_regret
    size = regrets = counted = 0.0
    for candidate in order:
        own, regret = packing.items[candidates[candidate].item].size, candidates[candidate].regret
        size += own / len(order)
        if regret <= graph.dearest_unit * own:
            regrets, counted = regrets + regret, counted + 1
    temperature = regrets / max(counted, 1.0)
    for bin_ in bins:
        price = min(bin_.dual_price, graph.dearest_unit)
        temperature += ANNEALING.dual_share * price * size / len(bins)
    start = ANNEALING.least_start + ANNEALING.start_range * np.random.random()
    temperature = max(temperature, 1e-9) * start
    for bin_ in bins:
        bin_.penalty_weight = ANNEALING.first_penalty * temperature / size
    cost, best = 0.0, _shedding_cost(graph, packing)
    for _ in range(ANNEALING.stages):
        for _ in range(ANNEALING.penalty_updates):
            feasible = False
            for _ in range(moves // ANNEALING.penalty_updates + 1):
                candidate = order[int(len(order) * np.random.random() ** 2)]
                change, ejected = _best_move(packing, candidate)
                if change == np.inf or (
                    change > 0 and change > -temperature * np.log(np.random.random())
                ):
                    continue
                cost += _place(packing, candidate) + _place(packing, ejected)
                true_cost = cost + _shedding_cost(graph, packing)
                feasible |= true_cost < np.inf
                if true_cost < best:
                    best = true_cost
                    _record(packing, chosen)
            feasible |= _shedding_cost(graph, packing) < np.inf
            fall = ANNEALING.penalty_fall if feasible else ANNEALING.penalty_drift
            for bin_ in bins:
                bin_.penalty_weight *= (
                    ANNEALING.penalty_rise if bin_.excess > graph.tolerance else fall
                )
        temperature *= ANNEALING.cooling
    if best == np.inf:
        _record(packing, chosen)


@inner
def _best_move(packing: Packing, taken: int) -> tuple[float, int]:
    """What taking a candidate adds at least, and the candidate that an ejected item then takes."""
    bins, items, candidates = packing.bins, packing.items, packing.candidates
    new = candidates[taken]
    item = items[new.item]
    if item.candidate == taken:
        return np.inf, NONE
    old = candidates[item.candidate]
    origin, target = bins[old.bin], bins[new.bin]
    start = new.cost - old.cost - _penalty(origin, 0.0) - _penalty(target, 0.0)
    best, ejected = start + _penalty(origin, -item.size) + _penalty(target, item.size), NONE
    member = target.head if target.excess + item.size > 0 else NONE
    while member != NONE:
        other = items[member]
        left = start + _penalty(target, item.size - other.size) - candidates[other.candidate].cost
        for at in range(other.first, other.end):
            candidate = candidates[at]
            if candidate.bin == old.bin:
                change = left + candidate.cost + _penalty(origin, other.size - item.size)
            else:
                third = bins[candidate.bin]
                change = left + candidate.cost + _penalty(origin, -item.size)
                change += _penalty(third, other.size) - _penalty(third, 0.0)
            if change < best and at != other.candidate:
                best, ejected = change, at
        member = other.next
    return best, ejected


@inner
def _penalty(bin_: Any, added: float) -> float:
    return float(
        max(bin_.excess + added, 0.0)
        * min(bin_.dual_price + bin_.penalty_weight, bin_.shedding_cost)
    )


@inner
def _shedding_cost(graph: Graph, packing: Packing) -> float:
    """What it costs to shed all overloads; infinite if one cannot be shed."""
    cost = 0.0
    for bin_ in packing.bins:
        if bin_.excess > graph.tolerance:
            cost += bin_.excess * bin_.shedding_cost
    return cost


@inner
def _place(packing: Packing, taken: int) -> float:
    """Move an item to a candidate. Gives the change in cost, overloads aside."""
    if taken == NONE:
        return 0.0
    new, items = packing.candidates[taken], packing.items
    item, target, change = items[new.item], packing.bins[new.bin], new.cost
    if item.candidate != NONE:
        old = packing.candidates[item.candidate]
        change -= old.cost
        packing.bins[old.bin].excess -= item.size
        if item.last == NONE:
            packing.bins[old.bin].head = item.next
        else:
            items[item.last].next = item.next
        if item.next != NONE:
            items[item.next].last = item.last
    item.candidate = taken
    target.excess += item.size
    if item.end > item.first + 1:
        item.next, item.last = target.head, NONE
        if target.head != NONE:
            items[target.head].last = new.item
        target.head = new.item
    return float(change)


@inner
def _record(packing: Packing, chosen: Ints) -> None:
    for r, item in enumerate(packing.items):
        chosen[r] = NONE if item.candidate == NONE else packing.candidates[item.candidate].slot
