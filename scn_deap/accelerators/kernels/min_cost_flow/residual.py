"""The residual network of a flow through one set of open sites, with the retailers contracted.

For residual networks and node potentials (here *prices*), see Ahuja, Magnanti and Orlin,
Network Flows, 1993.

A source site is one node; any other site is an in-node and an out-node with its capacity between.
Two kinds of arc join nodes. An *edge* is a lane between sites or a site's capacity, in either
direction. A *move* from out-node u to out-node v lets u take over a retailer from v, which frees
supply at v; only the cheapest retailer for each pair is kept. A *slot* is a usable lane to a
retailer.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scn_deap.accelerators.kernels.min_cost_flow.graph import Graph
from scn_deap.jit import allocating, inner, kernel
from scn_deap.model.arrays import Flags, Floats, Ints, Records, record

NONE = -1

NODE = record(
    supply=np.float64,  # what a source can still send
    old_price=np.float64,
    new_price=np.float64,
    site=np.int32,
    parent=np.int32,  # in the tree of shortest paths
    gain=np.int32,  # the edge from the parent, or the slot that gains in the move from it
    lose=np.int32,  # the slot that loses in that move, or whose deliveries are given up
    first_neighbour=np.int32,
    end_neighbour=np.int32,
    head=np.int32,  # of the list of its slots in use
    next_in_queue=np.int32,
    end_in_queue=np.int32,
    cut_off=np.bool_,  # an arc on its path is saturated
    stale=np.bool_,  # the moves into it must be worked out again
)
# Edges come in pairs: `edge ^ 1` leads back, and its residual capacity is what flows forward.
EDGE = record(cost=np.float64, residual=np.float64, lane=np.int32)
SLOT = record(
    cost=np.float64,
    quantity=np.float64,
    node=np.int32,
    retailer=np.int32,
    lane=np.int32,
    next=np.int32,
)
# A retailer's state.
SINK = record(
    quantity=np.float64,
    remaining=np.float64,  # what is left of its segment
    last_slope=np.float64,  # of the last unit delivered; infinite at the floor
    segment=np.int32,  # that of the next unit; NONE until the floors are served
    first_slot=np.int32,
    end_slot=np.int32,
)
TOTALS = record(
    cost=np.float64,  # with the sites' fixed costs
    sales=np.float64,
    missing=np.float64,  # of retailers' floors
    sales_price=np.float64,  # dual price of the sales target: the marginal cost of sales
    work=np.float64,  # roughly nanoseconds, but counted, so that runs repeat
    reachable=np.int32,
    cut=np.bool_,
    exhausted=np.bool_,  # it was asked for more than it can sell
)


class Residual(NamedTuple):
    """Matrices are indexed [to, from]. `order` lists reachable nodes, parents first."""

    nodes: Records
    price: Floats
    order: Ints
    pending: Ints
    senders: Ints
    arc_cost: Floats
    arc_gain: NDArray[np.int32]
    arc_lose: NDArray[np.int32]
    edges: Records
    slots: Records
    queue: NDArray[np.int32]
    """Each out-node's slots, cheapest first."""
    sinks: Records
    totals: Records


@allocating
def empty_flow(graph: Graph, opened: Flags, banned: Flags) -> Residual:
    """No flow yet. Lanes to retailers that are `banned` are left out."""
    nodes, in_node, out_node = _number_nodes(graph, opened)
    count = len(nodes)
    sinks, slots, queue = _lay_slots(graph, nodes, out_node, banned)
    delivers = np.zeros(count, np.bool_)
    edge_count = 0
    for v in range(count):
        site = graph.sites[nodes[v].site]
        delivers[v] = nodes[v].end_in_queue > nodes[v].next_in_queue
        edge_count += 1 + site.first_delivery - site.first_lane
    flow = Residual(
        nodes,
        np.zeros(count),
        np.arange(count),
        np.empty(count, np.int64),
        np.flatnonzero(delivers),
        np.full((count, count), np.inf),
        np.empty((count, count), np.int32),
        np.empty((count, count), np.int32),
        np.empty(2 * edge_count, EDGE),
        slots,
        queue,
        sinks,
        np.zeros(1, TOTALS),
    )
    _lay_edges(graph, flow, in_node, out_node)
    totals = flow.totals[0]
    totals.reachable, totals.cut = count, True
    for s, site in enumerate(graph.sites):
        totals.cost += opened[s] * site.fixed_cost
    totals.work = 8000 + 8 * len(slots) + count * count
    return flow


@allocating
def _number_nodes(graph: Graph, opened: Flags) -> tuple[Records, Ints, Ints]:
    """Echelon by echelon, in-nodes before out-nodes, so that a node's neighbours lie together."""
    ends = np.full((2, len(opened)), NONE)
    nodes = np.zeros(2 * len(opened), NODE)
    count = 0
    for echelon in graph.echelons:
        for side in range(int(graph.sites[echelon.first].source), 2):
            for site in range(echelon.first, echelon.end):
                if opened[site]:
                    node = nodes[count]
                    node.site, node.parent, node.head = site, NONE, NONE
                    node.supply = graph.sites[site].capacity if graph.sites[site].source else 0.0
                    node.first_neighbour, node.cut_off = len(nodes), True
                    ends[side, site] = count
                    count += 1
    return nodes[:count], ends[0], ends[1]


@allocating
def _lay_slots(
    graph: Graph, nodes: Records, out_node: Ints, banned: Flags
) -> tuple[Records, Records, NDArray[np.int32]]:
    first_retailer = len(graph.sites)
    sinks = np.zeros(len(graph.retailers), SINK)
    for s in range(first_retailer):
        if out_node[s] != NONE:
            for lane in range(graph.sites[s].first_delivery, graph.sites[s].end_lane):
                sinks[graph.lanes[lane].end - first_retailer].end_slot += not banned[lane]
    count = 0
    for sink in sinks:
        sink.first_slot = count
        count += sink.end_slot
        sink.end_slot, sink.last_slope, sink.segment = sink.first_slot, np.inf, NONE
    slots, queue = np.empty(count, SLOT), np.empty(count, np.int32)
    count = 0
    for s in range(first_retailer):
        if out_node[s] == NONE:
            continue
        nodes[out_node[s]].next_in_queue = count
        for lane in range(graph.sites[s].first_delivery, graph.sites[s].end_lane):
            if not banned[lane]:
                retailer = graph.lanes[lane].end - first_retailer
                queue[count] = sinks[retailer].end_slot
                slot = slots[queue[count]]
                slot.cost, slot.quantity, slot.node = graph.lanes[lane].cost, 0.0, out_node[s]
                slot.retailer, slot.lane = retailer, lane
                sinks[retailer].end_slot += 1
                count += 1
        nodes[out_node[s]].end_in_queue = count
    return sinks, slots, queue


@inner
def _lay_edges(graph: Graph, flow: Residual, in_node: Ints, out_node: Ints) -> None:
    edge = 0
    for s, site in enumerate(graph.sites):
        if out_node[s] == NONE:
            continue
        if not site.source:
            edge = _join(flow, edge, in_node[s], out_node[s], 0.0, site.capacity)
        for lane in range(site.first_lane, site.first_delivery):
            end = in_node[graph.lanes[lane].end]
            if end != NONE:
                edge = _join(flow, edge, out_node[s], end, graph.lanes[lane].cost, np.inf)
                flow.edges[edge - 2].lane = lane
    for unused in range(edge, len(flow.edges)):
        flow.edges[unused].lane = NONE
    for v in flow.senders:
        flow.nodes[v].stale = True
        _add_neighbour(flow.nodes[v], flow.senders[0])
        _add_neighbour(flow.nodes[v], flow.senders[-1])


@inner
def _join(flow: Residual, edge: int, u: int, v: int, cost: float, residual: float) -> int:
    forward, back = flow.edges[edge], flow.edges[edge + 1]
    forward.cost, forward.residual, forward.lane = cost, residual, NONE
    back.cost, back.residual, back.lane = -cost, 0.0, NONE
    flow.arc_cost[v, u] = cost if residual > 0 else np.inf
    flow.arc_gain[v, u], flow.arc_gain[u, v] = edge, edge + 1
    flow.arc_lose[v, u], flow.arc_lose[u, v] = NONE, NONE
    _add_neighbour(flow.nodes[v], u)
    _add_neighbour(flow.nodes[u], v)
    return edge + 2


@inner
def _add_neighbour(node: Any, neighbour: int) -> None:
    node.first_neighbour = min(node.first_neighbour, neighbour)
    node.end_neighbour = max(node.end_neighbour, neighbour + 1)


@allocating
def copy_flow(flow: Residual) -> Residual:
    return Residual(
        flow.nodes.copy(),
        flow.price.copy(),
        flow.order.copy(),
        flow.pending,
        flow.senders,
        flow.arc_cost.copy(),
        flow.arc_gain.copy(),
        flow.arc_lose.copy(),
        flow.edges.copy(),
        flow.slots.copy(),
        flow.queue,
        flow.sinks.copy(),
        flow.totals.copy(),
    )


@kernel
def lanes_in_use(graph: Graph, flow: Residual) -> tuple[Ints, Floats]:
    """The graph's lanes that carry flow, and how much."""
    lanes = np.empty(len(flow.edges) + len(flow.slots), np.int64)
    quantity = np.empty(len(lanes))
    count = 0
    for edge in range(0, len(flow.edges), 2):
        if flow.edges[edge].lane != NONE and flow.edges[edge + 1].residual > graph.tolerance:
            lanes[count], quantity[count] = flow.edges[edge].lane, flow.edges[edge + 1].residual
            count += 1
    for slot in flow.slots:
        if slot.quantity > 0:
            lanes[count], quantity[count] = slot.lane, slot.quantity
            count += 1
    return lanes[:count].copy(), quantity[:count].copy()
