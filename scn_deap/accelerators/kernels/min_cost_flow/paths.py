"""Successive shortest paths on a `Residual` (Ahuja, Magnanti and Orlin, Network Flows, 1993).

The invariant: flow only ever moves along the tree of shortest paths. So no cycle of negative
cost appears, the flow is always the cheapest for what it delivers, and prices (node potentials)
never fall. When an arc is saturated, only the nodes below it need new prices.

Under Gaussian demand a path may also start by giving up a retailer's last units, at the dual
price of their sales.
"""

import numpy as np

from scn_deap.accelerators.kernels.min_cost_flow.graph import Graph
from scn_deap.accelerators.kernels.min_cost_flow.residual import NONE, Residual
from scn_deap.jit import inner


@inner
def update_prices(graph: Graph, flow: Residual) -> None:
    """Dijkstra's method over the nodes that are cut off, with their old prices as potentials."""
    nodes, pending, totals = flow.nodes, flow.pending, flow.totals[0]
    count = _detach(flow)
    for v in pending[:count]:
        _attach_from_outside(graph, flow, v)
    totals.work += 40 + 3 * totals.reachable + 2 * count * count
    while count:
        nearest, rise = NONE, np.inf
        for at in range(count):
            node = nodes[pending[at]]
            if node.new_price - node.old_price < rise:
                nearest, rise = at, node.new_price - node.old_price
        if nearest == NONE:
            break
        u = pending[nearest]
        count -= 1
        pending[nearest] = pending[count]
        node = nodes[u]
        flow.price[u], node.cut_off = node.new_price, False
        if node.parent != NONE:
            node.gain, node.lose = flow.arc_gain[u, node.parent], flow.arc_lose[u, node.parent]
        flow.order[totals.reachable] = u
        totals.reachable += 1
        for v in pending[:count]:
            price = node.new_price + flow.arc_cost[v, u]
            if price < nodes[v].new_price:
                nodes[v].new_price, nodes[v].parent = price, u
    totals.cut = False


@inner
def _detach(flow: Residual) -> int:
    """Move the nodes below each cut from `order` to `pending`, and count them."""
    totals = flow.totals[0]
    kept = count = 0
    for v in flow.order[: totals.reachable]:
        node = flow.nodes[v]
        if node.cut_off or (node.parent != NONE and flow.nodes[node.parent].cut_off):
            node.cut_off, node.old_price = True, flow.price[v]
            flow.price[v], flow.pending[count] = np.inf, v
            count += 1
        else:
            flow.order[kept] = v
            kept += 1
    totals.reachable = kept
    return count


@inner
def _attach_from_outside(graph: Graph, flow: Residual, v: int) -> None:
    """Find the cheapest way into a node that avoids the nodes that are cut off."""
    node, totals = flow.nodes[v], flow.totals[0]
    best, parent, node.lose = np.inf, NONE, NONE
    if node.supply > graph.tolerance:
        node.new_price, node.parent = 0.0, NONE
        return
    if graph.uncertain and totals.sales_price > 0:
        member = node.head
        while member != NONE:
            slot = flow.slots[member]
            price = totals.sales_price * flow.sinks[slot.retailer].last_slope - slot.cost
            if price < best:
                best, node.lose = price, member
            member = slot.next
            totals.work += 4
    if node.stale:
        _refresh_moves(flow, v)
    for u in range(node.first_neighbour, node.end_neighbour):
        price = flow.price[u] + flow.arc_cost[v, u]
        if price < best:
            best, parent = price, u
    node.new_price, node.parent = best, parent
    totals.work += 20 + 1.5 * max(node.end_neighbour - node.first_neighbour, 0)


@inner
def _refresh_moves(flow: Residual, v: int) -> None:
    node = flow.nodes[v]
    for u in flow.senders:
        flow.arc_cost[v, u] = np.inf
    member = node.head
    while member != NONE:
        _offer_moves(flow, member)
        member = flow.slots[member].next
    node.stale = False


@inner
def _offer_moves(flow: Residual, member: int) -> None:
    """Note what it costs each other out-node to take over the retailer of a slot in use."""
    slot = flow.slots[member]
    v, own, sink = slot.node, slot.cost, flow.sinks[slot.retailer]
    for other in range(sink.first_slot, sink.end_slot):
        u, cost = flow.slots[other].node, flow.slots[other].cost - own
        if cost < flow.arc_cost[v, u]:
            flow.arc_cost[v, u], flow.arc_gain[v, u], flow.arc_lose[v, u] = cost, other, member
    flow.totals[0].work += 8 + 2.5 * (sink.end_slot - sink.first_slot)


@inner
def augment(graph: Graph, flow: Residual, target: int, most: float, sales: float) -> None:
    """Deliver to a slot by its cheapest path: at most `most`, and no more than `sales` need."""
    slot, totals = flow.slots[target], flow.totals[0]
    capacity, root = _bottleneck(graph, flow, target)
    given_up = flow.nodes[root].lose
    amount = min(most, capacity)
    if sales < np.inf:
        slope = graph.segments[flow.sinks[slot.retailer].segment].slope
        if given_up != NONE:
            slope -= flow.sinks[flow.slots[given_up].retailer].last_slope
        if slope > 0:
            amount = min(amount, np.ceil(sales / slope) if graph.whole else sales / slope)
    _change_slot(graph, flow, target, amount)
    v = slot.node
    while v != root:
        _cross_arc(graph, flow, v, amount)
        v = flow.nodes[v].parent
    if given_up == NONE:
        flow.nodes[root].supply -= amount
        if flow.nodes[root].supply <= graph.tolerance:
            flow.nodes[root].cut_off = totals.cut = True
    else:
        _give_up(graph, flow, given_up, amount)
    receive(graph, flow, slot.retailer, amount)
    totals.work += 60


@inner
def _bottleneck(graph: Graph, flow: Residual, target: int) -> tuple[float, int]:
    """What the path to a slot can carry, and the node at which it starts."""
    residual, v, gaining = np.inf, flow.slots[target].node, target
    while True:
        node = flow.nodes[v]
        if node.lose != NONE and node.lose != gaining:
            residual = min(residual, flow.slots[node.lose].quantity)
        if node.parent == NONE:
            break
        if node.lose == NONE:
            residual = min(residual, flow.edges[node.gain].residual)
        v, gaining = node.parent, node.gain if node.lose != NONE else NONE
        flow.totals[0].work += 25
    if node.lose == NONE:
        return min(residual, node.supply), v
    retailer = flow.slots[node.lose].retailer
    quantity = flow.sinks[retailer].quantity
    return min(residual, quantity - graph.segments[_last_segment(graph, flow, retailer)].start), v


@inner
def _cross_arc(graph: Graph, flow: Residual, v: int, amount: float) -> None:
    node = flow.nodes[v]
    if node.lose != NONE:
        _change_slot(graph, flow, node.lose, -amount)
        _change_slot(graph, flow, node.gain, amount)
        return
    edge, back, totals = flow.edges[node.gain], flow.edges[node.gain ^ 1], flow.totals[0]
    edge.residual -= amount
    back.residual += amount
    totals.cost += amount * edge.cost
    flow.arc_cost[node.parent, v] = back.cost
    if edge.residual <= graph.tolerance:
        edge.residual, flow.arc_cost[v, node.parent] = 0.0, np.inf
        node.cut_off = totals.cut = True


@inner
def _change_slot(graph: Graph, flow: Residual, member: int, amount: float) -> None:
    slot, totals = flow.slots[member], flow.totals[0]
    node = flow.nodes[slot.node]
    if slot.quantity == 0:
        slot.next, node.head = node.head, member
        if not node.stale:
            _offer_moves(flow, member)
    slot.quantity += amount
    totals.cost += amount * slot.cost
    if amount < 0 and slot.quantity <= graph.tolerance:
        slot.quantity = 0.0
        node.stale = node.cut_off = totals.cut = True
        if node.head == member:
            node.head = slot.next
            return
        before = flow.slots[node.head]
        while before.next != member:
            before = flow.slots[before.next]
        before.next = slot.next


@inner
def _give_up(graph: Graph, flow: Residual, member: int, amount: float) -> None:
    retailer = flow.slots[member].retailer
    sink = flow.sinks[retailer]
    sink.segment, slope = _last_segment(graph, flow, retailer), sink.last_slope
    _change_slot(graph, flow, member, -amount)
    receive(graph, flow, retailer, -amount)
    if sink.last_slope != slope:
        for slot in flow.slots[sink.first_slot : sink.end_slot]:
            if slot.quantity > 0 and flow.nodes[slot.node].parent == NONE:
                flow.nodes[slot.node].cut_off = flow.totals[0].cut = True


@inner
def receive(graph: Graph, flow: Residual, retailer: int, amount: float) -> None:
    """Change a retailer's delivery within its present segment, or on the way to its floor."""
    sink, curve = flow.sinks[retailer], graph.retailers[retailer]
    sink.quantity += amount
    if sink.segment == NONE:
        return
    if amount != 0:
        flow.totals[0].sales += amount * graph.segments[sink.segment].slope
        sink.segment += graph.segments[sink.segment].end - sink.quantity <= graph.tolerance
    sink.remaining = (
        graph.segments[sink.segment].end - sink.quantity
        if sink.segment < curve.end_segment
        else 0.0
    )
    if graph.uncertain:
        last = _last_segment(graph, flow, retailer)
        sink.last_slope = graph.segments[last].slope if last >= curve.first_segment else np.inf


@inner
def _last_segment(graph: Graph, flow: Residual, retailer: int) -> int:
    sink = flow.sinks[retailer]
    begun = (
        sink.remaining > 0 and sink.quantity > graph.segments[sink.segment].start + graph.tolerance
    )
    return int(sink.segment if begun else sink.segment - 1)
