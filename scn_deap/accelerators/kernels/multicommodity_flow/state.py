"""Flows under change, with their true costs and penalties for the rules that they break.

A move ships volume on some lanes. It is then appraised from the lanes and nodes that it touched
alone, and kept or undone. Flow is always conserved and sources single; all other rules are soft.
"""

from typing import Any, NamedTuple

import numpy as np

from scn_deap.jit import inline, inner
from scn_deap.model.arrays import Floats, Ints, Records, record

NONE = -1

# `value` is a cost with its penalty, which is `weight` for each unit of `excess` over a limit. That
# could be shed by delivering less, unless the rule is `broken`.
_APPRAISED: dict[str, type] = {
    **dict.fromkeys(("load", "value", "excess", "weight"), np.float64),
    **dict.fromkeys(("old_load", "new_value", "new_excess"), np.float64),
    **dict.fromkeys(("broken", "new_broken", "touched"), np.bool_),
}
# The lanes from `first_mode` to `end_mode` join the same two places.
LANE = record(
    **dict.fromkeys(("capacity", "min_load", "fixed_cost", "vehicle", "trip_cost"), np.float64),
    **dict.fromkeys(("origin", "end", "first_mode", "end_mode"), np.int32),
    **dict.fromkeys(("near", "charged", "elastic", "unsaved"), np.bool_),
    **_APPRAISED,
)
# A retailer's load is its sales. `usage` is a site's load for a usual unit, `capacity` that of the
# option in which it is built now, and `depth` the number of lanes back to a source.
NODE = record(
    **dict.fromkeys(("min_throughput", "usage", "capacity", "unit_cost"), np.float64),
    **dict.fromkeys(("first_lane", "end_lane", "first_out", "end_out"), np.int32),
    **dict.fromkeys(("first_option", "end_option", "option", "depth"), np.int32),
    bounded=np.bool_,  # some product has a limit or a floor here
    **_APPRAISED,
)
# By node and product. `amount` is what a site sends or a retailer gets, between `least` and
# `most`. A site has a `need` while a move has left it with too little.
PRODUCT = record(
    **dict.fromkeys(("amount", "need", "usage", "least", "most", "usual", "price"), np.float64),
    first_segment=np.int32,
    end_segment=np.int32,
)
ARC = record(cost=np.float64, flow=np.float64)
SEGMENT = record(start=np.float64, slope=np.float64, sold=np.float64)
# Entry i of the journal also names the lane and the node that were touched as the i-th.
ENTRY = record(
    **dict.fromkeys(("flow", "sent", "taken"), np.float64),
    **dict.fromkeys(("lane", "product", "touched_lane", "touched_node"), np.int32),
)
# Service earns `price`, less `stiffness` times half the square of its distance from `aim`, less
# `weight` for each unit under the `target`. `value` leaves all that out.
TOTALS = record(
    **dict.fromkeys(("value", "excess", "penalty", "change", "service", "old_service"), np.float64),
    **dict.fromkeys(("target", "aim", "price", "stiffness", "weight", "tolerance"), np.float64),
    **dict.fromkeys(("entries", "lanes", "nodes", "broken", "unsaved", "shipments"), np.int64),
    first_retailer=np.int64,
    **dict.fromkeys(("by_distance", "uncertain", "split", "single"), np.bool_),
)


class State(NamedTuple):
    """Lanes are sorted by end, then by origin. `outbound` lists them by origin."""

    lanes: Records
    arcs: Records
    nodes: Records
    products: Records
    options: Records
    segments: Records
    outbound: Ints
    journal: Records
    totals: Records


class Saved(NamedTuple):
    """The best flows so far, the loads that they pay for, and the lanes changed since."""

    flow: Floats
    paid: Floats
    option: Ints
    changed: Ints


@inline
def ship(state: State, at: int, k: int, amount: float) -> None:
    """Change one product's flow on a lane."""
    lane, arc, totals = state.lanes[at], state.arcs[at, k], state.totals[0]
    sender, taker = state.products[lane.origin, k], state.products[lane.end, k]
    entry = state.journal[totals.entries]
    entry.lane, entry.product, entry.flow = at, k, arc.flow
    entry.sent, entry.taken = sender.amount, taker.amount
    totals.entries += 1
    if not lane.touched:
        lane.touched, lane.old_load = True, lane.load
        state.journal[totals.lanes].touched_lane = at
        totals.lanes += 1
    for n in (lane.origin, lane.end):
        node = state.nodes[n]
        if not node.touched:
            node.touched, node.old_load = True, node.load
            state.journal[totals.nodes].touched_node = n
            totals.nodes += 1
    arc.flow += amount
    lane.load += amount
    totals.change += amount * arc.cost
    state.nodes[lane.origin].load += amount * sender.usage
    sender.amount += amount
    sender.need += amount
    if lane.end < totals.first_retailer:
        taker.need -= amount
        return
    sold = -_sales(state.segments, taker) if totals.uncertain else 0.0
    taker.amount += amount
    sold += _sales(state.segments, taker) if totals.uncertain else amount
    state.nodes[lane.end].load += sold
    totals.service += amount * lane.near if totals.by_distance else sold


@inner
def _sales(segments: Records, order: Any) -> float:
    low, high = order.first_segment, order.end_segment
    if low == high or order.amount <= order.least:
        return float(order.amount)
    while high > low + 1:
        middle = (low + high) // 2
        low, high = (middle, high) if segments[middle].start <= order.amount else (low, middle)
    return float(segments[low].sold + segments[low].slope * (order.amount - segments[low].start))


@inline
def lane_value(lane: Any, load: float, tolerance: float) -> tuple[float, float, bool]:
    """With its excess, and whether it is under its minimum.

    An `elastic` lane may pay a penalty in place of its last trip, so that it can shed it.
    """
    if load <= tolerance:
        return 0.0, 0.0, False
    trips = np.ceil((load - tolerance) / lane.vehicle)
    value, excess = lane.fixed_cost + trips * lane.trip_cost, max(load - lane.capacity, 0.0)
    short = load < lane.min_load - tolerance
    if short:
        excess = lane.min_load - load
    value += lane.weight * excess
    if lane.elastic or short:
        over = load
        if trips > 1 and not short:
            over -= min((trips - 1) * lane.vehicle, lane.capacity)
        fewer = lane.fixed_cost + (trips - 1) * lane.trip_cost if over < load else 0.0
        if fewer + lane.weight * over < value and (over == load or load - over >= lane.min_load):
            return fewer + lane.weight * over, over, False
    return value, excess, short


@inline
def node_value(state: State, n: int) -> tuple[float, float, bool, int]:
    """With its excess, whether it is under a minimum, and a site's best option."""
    node, best, over, chosen = state.nodes[n], 0.0, 0.0, NONE
    for at in range(node.first_option, node.end_option):
        option = state.options[at]
        excess = max(node.load - option.capacity, 0.0) / node.usage
        value = option.fixed_cost + option.unit_cost * node.load
        if chosen == NONE or value + node.weight * excess < best + node.weight * over:
            best, over, chosen = value, excess, at
    under = (
        (node.min_throughput - node.load) / node.usage if node.load < node.min_throughput else 0.0
    )
    for k in range(state.products.shape[1] if node.bounded else 0):
        product = state.products[n, k]
        over += max(product.amount - product.most, 0.0)
        under += max(product.least - product.amount, 0.0)
    excess = over + under
    return best + node.weight * excess, excess, under > state.totals[0].tolerance, chosen


@inline
def service_value(totals: Any, service: float) -> float:
    distance, short = service - totals.aim, max(totals.target - service, 0.0)
    return float(
        distance * (totals.stiffness / 2 * distance - totals.price) + totals.weight * short
    )


@inner
def appraise(state: State) -> float:
    """What the move under way adds to the value, with service counted in."""
    totals = state.totals[0]
    change = totals.change
    for at in range(totals.lanes):
        lane = state.lanes[state.journal[at].touched_lane]
        if lane.charged:
            lane.new_value, lane.new_excess, lane.new_broken = lane_value(
                lane, lane.load, totals.tolerance
            )
            change += lane.new_value - lane.value
    for at in range(totals.nodes):
        n = state.journal[at].touched_node
        node = state.nodes[n]
        node.new_value, node.new_excess, node.new_broken, _ = node_value(state, n)
        change += node.new_value - node.value
    served = service_value(totals, totals.service) - service_value(totals, totals.old_service)
    return float(change + served)


@inner
def keep(state: State, saved: Saved) -> None:
    """Keep the move that was just appraised."""
    totals = state.totals[0]
    totals.value += totals.change
    for at in range(totals.lanes):
        lane = state.lanes[state.journal[at].touched_lane]
        _settle(totals, lane)
        if not lane.unsaved:
            lane.unsaved, saved.changed[totals.unsaved] = True, state.journal[at].touched_lane
            totals.unsaved += 1
    for at in range(totals.nodes):
        node = state.nodes[state.journal[at].touched_node]
        _settle(totals, node)
        if node.end_option > node.first_option + 1:
            rebuild(state, state.journal[at].touched_node)
    _close_move(totals)


@inline
def _settle(totals: Any, part: Any) -> None:
    totals.value += part.new_value - part.value
    totals.excess += part.new_excess - part.excess
    totals.penalty += part.weight * (part.new_excess - part.excess)
    totals.broken += int(part.new_broken) - int(part.broken)
    part.value, part.excess, part.broken = part.new_value, part.new_excess, part.new_broken
    part.touched = False


@inner
def rebuild(state: State, n: int) -> None:
    """Put a site into its best option."""
    node = state.nodes[n]
    node.option = node_value(state, n)[3]
    node.capacity = state.options[node.option].capacity
    node.unit_cost = state.options[node.option].unit_cost


@inner
def undo(state: State) -> None:
    totals = state.totals[0]
    for at in range(totals.entries - 1, -1, -1):
        entry = state.journal[at]
        lane = state.lanes[entry.lane]
        sender, taker = (
            state.products[lane.origin, entry.product],
            state.products[lane.end, entry.product],
        )
        state.arcs[entry.lane, entry.product].flow = entry.flow
        sender.amount, taker.amount, sender.need, taker.need = entry.sent, entry.taken, 0.0, 0.0
        lane.load, lane.touched = lane.old_load, False
    for at in range(totals.nodes):
        node = state.nodes[state.journal[at].touched_node]
        node.load, node.touched = node.old_load, False
    totals.service = totals.old_service
    _close_move(totals)


@inner
def _close_move(totals: Any) -> None:
    totals.shipments += totals.entries
    totals.entries = totals.lanes = totals.nodes = 0
    totals.change, totals.old_service = 0.0, totals.service


@inner
def save(state: State, saved: Saved) -> None:
    for at in saved.changed[: state.totals[0].unsaved]:
        lane = state.lanes[at]
        lane.unsaved, saved.paid[at] = False, lane.load - (0.0 if lane.broken else lane.excess)
        for k in range(saved.flow.shape[1]):
            saved.flow[at, k] = state.arcs[at, k].flow
    for s in range(len(saved.option)):
        saved.option[s] = state.nodes[s].option
    state.totals[0].unsaved = 0
