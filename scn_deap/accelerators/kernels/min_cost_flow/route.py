"""Parametric minimum-cost flow through a set of open sites, where retailers may be split.

The cost is convex in the sales, and successive shortest paths pass through every service level
on their way (Ahuja, Magnanti and Orlin, Network Flows, 1993). The *value* of a flow is its
cost, plus a penalty for what it misses.
"""

from typing import NamedTuple

import numpy as np

from scn_deap.accelerators.kernels.min_cost_flow.graph import Graph
from scn_deap.accelerators.kernels.min_cost_flow.paths import augment, receive, update_prices
from scn_deap.accelerators.kernels.min_cost_flow.residual import (
    NONE,
    Residual,
    copy_flow,
    empty_flow,
)
from scn_deap.jit import allocating, inner, kernel
from scn_deap.model.arrays import Flags, Floats


class PriceSearchParameters(NamedTuple):
    """All but the last steer the search for the dual price of sales under Gaussian demand."""

    growth: float = 1.15
    """The factor on that price from one sweep to the next."""
    slow_gain: float = 0.02
    """After a sweep that adds a smaller share of sales, the factor is raised to `acceleration`."""
    acceleration: float = 1.3
    most_growth: float = 8.0
    bisections: int = 7
    cutoff_interval: int = 16
    """Augmentations between two tests of the cutoffs, under mean demand."""


PRICE_SEARCH = PriceSearchParameters()


@kernel
def route(graph: Graph, opened: Flags, banned: Flags, target: float) -> Residual:
    """The cheapest flow that sells `target`, or else as much as can be sold."""
    flow = _flow_at_floors(graph, opened, banned)
    if graph.uncertain:
        flow = _search_sales_price(graph, flow, target)
    else:
        while shortfall(graph, flow, target) > 0 and _serve_cheapest(graph, flow, target):
            pass
    flow.totals[0].exhausted = shortfall(graph, flow, target) > 0
    return flow


@kernel
def trace(graph: Graph, opened: Flags, targets: Floats, cutoffs: Floats) -> tuple[Floats, float]:
    """The value at each of the rising `targets`, and the work done.

    It stops once no later value can come under its cutoff; those values are then lower bounds.
    """
    flow = _flow_at_floors(graph, opened, np.zeros(len(graph.lanes), np.bool_))
    totals, values = flow.totals[0], np.empty(len(targets))
    at, more, rounds, growth = 0, True, 0, PRICE_SEARCH.growth
    while more and totals.missing == 0:
        while at < len(targets) and shortfall(graph, flow, targets[at]) == 0:
            values[at] = totals.cost
            at += 1
        if at == len(targets):
            break
        due = graph.uncertain or rounds % PRICE_SEARCH.cutoff_interval == 0
        if due and _all_cut_off(flow, targets, cutoffs, values, at):
            return values, totals.work
        rounds += 1
        if not graph.uncertain:
            more = _serve_cheapest(graph, flow, targets[at])
            continue
        cost, sales, sales_price = totals.cost, totals.sales, totals.sales_price
        growth, more = _raise_sales_price(graph, flow, growth)
        while at < len(targets) and totals.sales >= targets[at]:
            # A parabola through both flows, whose slope at the first is its dual price.
            added, share = totals.sales - sales, (targets[at] - sales) / (totals.sales - sales)
            values[at] = cost + share * (
                sales_price * added * (1 - share) + share * (totals.cost - cost)
            )
            at += 1
    for rest in range(at, len(targets)):
        values[rest] = value(graph, flow, targets[rest])
    return values, totals.work


@inner
def shortfall(graph: Graph, flow: Residual, target: float) -> float:
    missed = target - flow.totals[0].sales
    return float(missed) if missed > min(1e-11 * graph.total_sales, 0.5) else 0.0


@inner
def value(graph: Graph, flow: Residual, target: float) -> float:
    """Missing a retailer's floor is worse than missing any amount of sales."""
    totals = flow.totals[0]
    missed = shortfall(graph, flow, target)
    if totals.missing > 0:
        missed = graph.total_sales + totals.missing
    return float((totals.cost + graph.penalty * missed) * (graph.stretch if missed else 1.0))


@inner
def cheapest_slot(flow: Residual, retailer: int) -> tuple[int, float]:
    sink = flow.sinks[retailer]
    best, lowest = NONE, np.inf
    for member in range(sink.first_slot, sink.end_slot):
        price = flow.price[flow.slots[member].node] + flow.slots[member].cost
        if price < lowest:
            best, lowest = member, price
    flow.totals[0].work += 5 + 1.5 * (sink.end_slot - sink.first_slot)
    return best, lowest


@inner
def _all_cut_off(
    flow: Residual, targets: Floats, cutoffs: Floats, values: Floats, first: int
) -> bool:
    totals = flow.totals[0]
    for at in range(first, len(targets)):
        values[at] = totals.cost + totals.sales_price * (targets[at] - totals.sales)
        if values[at] < cutoffs[at]:
            return False
    return True


@allocating
def _flow_at_floors(graph: Graph, opened: Flags, banned: Flags) -> Residual:
    flow = empty_flow(graph, opened, banned)
    totals = flow.totals[0]
    update_prices(graph, flow)
    for retailer, sink in enumerate(flow.sinks):
        curve = graph.retailers[retailer]
        while curve.floor - sink.quantity > graph.tolerance:
            if totals.cut:
                update_prices(graph, flow)
            member, _ = cheapest_slot(flow, retailer)
            if member == NONE:
                totals.missing += curve.floor - sink.quantity
                break
            augment(graph, flow, member, curve.floor - sink.quantity, np.inf)
        sink.segment = curve.first_segment if totals.missing == 0 else curve.end_segment
        receive(graph, flow, retailer, 0.0)
    totals.sales = graph.floor_sales
    return flow


@inner
def _serve_cheapest(graph: Graph, flow: Residual, target: float) -> bool:
    """Mean demand: deliver where the next unit is cheapest. False if it can go nowhere."""
    totals = flow.totals[0]
    if totals.cut:
        update_prices(graph, flow)
    best, lowest = NONE, np.inf
    for v in flow.senders:
        node = flow.nodes[v]
        while node.next_in_queue < node.end_in_queue:
            slot = flow.slots[flow.queue[node.next_in_queue]]
            if flow.sinks[slot.retailer].remaining > 0:
                if flow.price[v] + slot.cost < lowest:
                    best, lowest = flow.queue[node.next_in_queue], flow.price[v] + slot.cost
                break
            node.next_in_queue += 1
    totals.work += 8 * len(flow.senders)
    if best == NONE:
        return False
    totals.sales_price = lowest
    augment(
        graph, flow, best, flow.sinks[flow.slots[best].retailer].remaining, target - totals.sales
    )
    return True


@inner
def _sweep(graph: Graph, flow: Residual, sales_price: float, target: float) -> None:
    """Gaussian demand: deliver every unit that pays at `sales_price`, up to `target`."""
    totals = flow.totals[0]
    totals.sales_price = sales_price
    for v in flow.senders:
        if flow.nodes[v].parent == NONE and flow.nodes[v].lose != NONE:
            flow.nodes[v].cut_off = totals.cut = True
    for retailer, sink in enumerate(flow.sinks):
        member, price = NONE, 0.0
        while sink.remaining > 0:
            if shortfall(graph, flow, target) == 0:
                return
            if totals.cut:
                update_prices(graph, flow)
                member = NONE
            if member == NONE:
                member, price = cheapest_slot(flow, retailer)
            if sales_price * graph.segments[sink.segment].slope <= price * (1 + 1e-9):
                break
            augment(graph, flow, member, sink.remaining, target - totals.sales)


@inner
def _raise_sales_price(graph: Graph, flow: Residual, growth: float) -> tuple[float, bool]:
    """One sweep at a higher price. Gives the next growth, and whether a higher one can help."""
    totals = flow.totals[0]
    sales, sales_price = totals.sales, totals.sales_price * growth
    if sales_price == 0:
        sales_price = graph.penalty
        for retailer in range(len(flow.sinks)):
            sales_price = min(sales_price, cheapest_slot(flow, retailer)[1])
        sales_price = max(sales_price, 1e-12 * graph.penalty)
    _sweep(graph, flow, sales_price, np.inf)
    slow = (
        totals.sales - sales < PRICE_SEARCH.slow_gain * totals.sales
        and totals.sales > graph.floor_sales
    )
    growth = (
        min(growth**PRICE_SEARCH.acceleration, PRICE_SEARCH.most_growth)
        if slow
        else PRICE_SEARCH.growth
    )
    return growth, sales_price < graph.penalty


@allocating
def _search_sales_price(graph: Graph, flow: Residual, target: float) -> Residual:
    """Raise the dual price until it sells enough, bisect, and stop part of the way there."""
    growth, more, high = PRICE_SEARCH.growth, flow.totals[0].missing == 0, np.inf
    bisections = 0
    while more and bisections < PRICE_SEARCH.bisections and shortfall(graph, flow, target) > 0:
        ahead = copy_flow(flow)
        if high == np.inf:
            growth, more = _raise_sales_price(graph, ahead, growth)
        else:
            _sweep(graph, ahead, (flow.totals[0].sales_price + high) / 2, np.inf)
            bisections += 1
        ahead.totals[0].work += 3000 + 2 * len(flow.slots)
        if shortfall(graph, ahead, target) > 0:
            flow = ahead
        else:
            high, flow.totals[0].work = ahead.totals[0].sales_price, ahead.totals[0].work
    if high < np.inf:
        _sweep(graph, flow, high, target)
    return flow
