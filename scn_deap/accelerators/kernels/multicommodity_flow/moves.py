"""Random moves: give a retailer another source, deliver more or less, or take another lane.

Costs are linear between breakpoints, such as a full vehicle or a full site. So a move always
changes a quantity up to one of those.
"""

import numpy as np

from scn_deap.accelerators.kernels.multicommodity_flow.state import NONE, State, lane_value, ship
from scn_deap.jit import inline, inner

_LANES_SCANNED = 64
"""In search of one that is in use."""
_SELDOM = 0.25
"""How often a move takes the less promising of two variants. Others have equal chances."""


@inner
def reassign(state: State, lane: int) -> None:
    """Serve a retailer by this lane. Another may give way, and best take the first one's place."""
    old = _used_lane_into(state, state.lanes[lane].end)
    if old != NONE and state.lanes[old].origin == state.lanes[lane].origin:
        if _seldom():
            _serve(state, lane, _some_product(state, old), np.random.random() < 0.5)
        return
    product = _some_product(state, old)
    _serve(state, lane, product, old == NONE or _seldom())
    for _ in range(2):
        origin = state.nodes[state.lanes[lane].origin]
        is_full = origin.load > origin.capacity
        if _seldom() == is_full:
            return
        rival = _used_lane_from(state, state.lanes[lane].origin, state.lanes[lane].end)
        if rival == NONE or state.lanes[rival].end < state.totals[0].first_retailer:
            return
        end = state.lanes[rival].end
        if (old == NONE or _seldom()) and shrink(state, rival, np.inf) > 0:
            return
        swaps = old != NONE and not _seldom()
        lane = _lane_from(state, state.lanes[old].origin, end) if swaps else NONE
        lane = _any_lane_into(state, end) if lane == NONE else lane
        _serve(state, lane, _some_product(state, rival), False)


@inner
def resize(state: State, lane: int) -> None:
    """Deliver less, or more, or more here and less elsewhere: from this origin, or from any."""
    totals, variant, amount = state.totals[0], _below(4), np.inf
    used = _used_lane_into(state, state.lanes[lane].end)
    if variant == 0:
        if used != NONE:
            shrink(state, used, _too_much(state, used))
        return
    lane = used if used != NONE and not _seldom() else lane
    if variant == 1:
        amount = totals.target - totals.service if np.random.random() < 0.5 else np.inf
    amount = grow(state, lane, min(_slack(state, lane), amount if amount > 0 else np.inf))
    if variant > 1 and amount > 0:
        beside = lane if variant == 2 else _below(len(state.lanes))
        other = _used_lane_from(state, state.lanes[beside].origin, state.lanes[lane].end)
        if other != NONE and state.lanes[other].end >= totals.first_retailer:
            shrink(state, other, amount)


@inner
def reroute(state: State, lane: int) -> None:
    """Bring a node's volume by this lane instead. The two origins may trade another node back."""
    new, totals = state.lanes[lane], state.totals[0]
    old = _used_lane_into(state, new.end)
    if old in (NONE, lane):
        return
    left = state.lanes[old].origin
    if new.end >= totals.first_retailer and not totals.split and left != new.origin:
        return
    amount = np.inf
    if not _seldom():
        amount = _too_much(state, old) if _below(2) else _slack(state, lane)
    amount = _transfer(state, old, lane, amount)
    if amount == 0 or np.random.random() < 0.5:
        return
    if _seldom():
        _transfer(state, lane, old, amount)  # of other products, with luck
        return
    old = _used_lane_from(state, new.origin, new.end)
    if old != NONE and (totals.split or state.lanes[old].end < totals.first_retailer):
        end = state.lanes[old].end
        back = not _seldom()
        lane = _lane_from(state, left, end) if back else _any_lane_into(state, end)
        if lane not in (NONE, old):
            amount = amount if not _seldom() else np.inf
            _transfer(state, old, lane, amount)


@inner
def _serve(state: State, lane: int, product: int, in_full: bool) -> None:
    """Let one product, or all, come from this lane's origin alone, by the cheapest mode."""
    link, volume = state.lanes[lane], 0.0
    first, end = (0, state.products.shape[1]) if product == NONE else (product, product + 1)
    node, stocked = state.nodes[link.end], _keeps_to_stock(state, link.origin)
    if link.end_mode > link.first_mode + 1 and not _seldom():
        for k in range(first, end):
            volume += (
                state.products[link.end, k].usual if in_full else state.products[link.end, k].amount
            )
        lowest = np.inf
        for at in range(link.first_mode, link.end_mode):
            cost = lane_value(state.lanes[at], volume, 0.0)[0]
            if state.arcs[at, first].cost < np.inf:
                cost += volume * state.arcs[at, first].cost
            if cost < lowest:
                lane, lowest = at, cost
    for k in range(first, end):
        order, mode = state.products[link.end, k], lane
        amount = order.usual if in_full else order.amount
        amount *= not stocked or state.products[link.origin, k].amount > 0 or order.least > 0
        for at in range(node.first_lane, node.end_lane if order.amount > 0 else 0):
            if state.arcs[at, k].flow > 0:
                ship(state, at, k, -state.arcs[at, k].flow)
        for at in range(link.first_mode, link.end_mode):
            mode = at if state.arcs[mode, k].cost == np.inf else mode
        if amount > state.totals[0].tolerance and state.arcs[mode, k].cost < np.inf:
            ship(state, mode, k, amount)


@inner
def grow(state: State, lane: int, amount: float) -> float:
    """Deliver up to this much more, where that gives no order a second source. Gives the amount."""
    link, totals, count = state.lanes[lane], state.totals[0], state.products.shape[1]
    start, left, done = _below(count), amount, 0.0
    stocked = _keeps_to_stock(state, link.origin)
    if totals.single:
        used = _used_lane_into(state, link.end)
        if used != NONE and state.lanes[used].origin != link.origin:
            return 0.0
    for k in range(start - count, start):
        order = state.products[link.end, k]
        more, elsewhere = min(left, order.most - order.amount), order.amount
        if order.amount < order.usual:
            more = min(more, order.usual - order.amount)
        for at in range(link.first_mode, link.end_mode):
            elsewhere -= state.arcs[at, k].flow
        allowed = totals.split or elsewhere <= totals.tolerance
        allowed &= not stocked or state.products[link.origin, k].amount > 0
        if more > totals.tolerance and allowed and state.arcs[lane, k].cost < np.inf:
            ship(state, lane, k, more)
            left, done = left - more, done + more
    return done


@inner
def shrink(state: State, lane: int, amount: float) -> float:
    """Deliver up to this much less, but not below a floor. Gives the amount."""
    count, done = state.products.shape[1], 0.0
    start = _below(count)
    for k in range(start - (1 if _seldom() else count), start):
        order, flow = state.products[state.lanes[lane].end, k], state.arcs[lane, k].flow
        less = min(amount - done, flow, order.amount - order.least if order.least > 0 else flow)
        if less > state.totals[0].tolerance:
            ship(state, lane, k, -less)
            done += less
    return done


@inner
def _transfer(state: State, old: int, new: int, amount: float) -> float:
    count, done = state.products.shape[1], 0.0
    start = _below(count)
    careful = np.random.random() < 0.5  # of the new origin's limit for each product
    for k in range(start - count, start):
        moved = min(amount - done, state.arcs[old, k].flow)
        if careful and state.lanes[old].origin != state.lanes[new].origin:
            product = state.products[state.lanes[new].origin, k]
            moved = min(moved, product.most - product.amount)
        if moved > state.totals[0].tolerance and state.arcs[new, k].cost < np.inf:
            ship(state, old, k, -moved)
            ship(state, new, k, moved)
            done += moved
    return done


@inner
def _slack(state: State, lane: int) -> float:
    """What fills this lane, its origin or a lane into that; or what they lack of a minimum."""
    slack, tolerance = np.inf, state.totals[0].tolerance
    for _ in range(2):
        link = state.lanes[lane]
        origin = state.nodes[link.origin]
        paid = link.capacity
        if link.vehicle < np.inf:
            paid = min(
                paid, max(np.ceil((link.load - tolerance) / link.vehicle), 1.0) * link.vehicle
            )
        lack = max(link.min_load - link.load, (origin.min_throughput - origin.load) / origin.usage)
        if lack > tolerance and np.random.random() < 0.5:
            return float(lack)
        for spare in (paid - link.load, (origin.capacity - origin.load) / origin.usage):
            if tolerance < spare < slack and not _seldom():
                slack = spare
        lane = _used_lane_into(state, link.origin)
        if lane == NONE:
            break
    return slack


@inner
def _too_much(state: State, lane: int) -> float:
    """What a lane should lose: the surplus of service, an overload, or the load of a last trip."""
    totals = state.totals[0]
    has_surplus = totals.service > totals.target + totals.tolerance
    if has_surplus and _seldom():
        return float(totals.service - totals.target)
    for _ in range(2):
        link = state.lanes[lane]
        origin = state.nodes[link.origin]
        over = max(link.load - link.capacity, (origin.load - origin.capacity) / origin.usage)
        for k in range(state.products.shape[1] if origin.bounded else 0):
            over = max(
                over, state.products[link.origin, k].amount - state.products[link.origin, k].most
            )
        if over > totals.tolerance and not _seldom():
            return float(over)
        if link.load > link.vehicle + totals.tolerance and not _seldom():
            trips = np.ceil((link.load - totals.tolerance) / link.vehicle)
            return float(link.load - (trips - 1) * link.vehicle)
        if link.load > link.min_load > 0 and _seldom():
            return float(link.load - link.min_load)
        lane = _used_lane_into(state, link.origin)
        if lane == NONE or _seldom():
            break
    return np.inf


@inline
def _keeps_to_stock(state: State, n: int) -> bool:
    """Whether a move keeps to the products that a site sends already: others may need a lane."""
    several = state.products.shape[1] > 1 and state.nodes[n].depth > 0
    sends = state.nodes[n].load > state.totals[0].tolerance
    return bool(several and sends and not _seldom())


@inline
def _some_product(state: State, lane: int) -> int:
    """One that a lane carries, where a retailer's products may part ways; NONE stands for all."""
    if state.totals[0].single or _seldom():
        return NONE
    count = state.products.shape[1]
    start = _below(count)
    for k in range(start - count, start):
        if lane == NONE or state.arcs[lane, k].flow > 0:
            return int(k % count)
    return NONE


@inline
def _used_lane_into(state: State, n: int) -> int:
    node, chosen, seen = state.nodes[n], NONE, 0
    for at in range(node.first_lane, node.end_lane):
        if state.lanes[at].load > state.totals[0].tolerance:
            seen += 1
            if seen == 1 or np.random.random() * seen < 1:
                chosen = at
    return chosen


@inline
def _used_lane_from(state: State, n: int, avoided_end: int) -> int:
    node = state.nodes[n]
    count = node.end_out - node.first_out
    start = _below(count)
    for at in range(start, start + min(count, _LANES_SCANNED)):
        lane = state.outbound[node.first_out + (at if at < count else at - count)]
        link = state.lanes[lane]
        if link.load > state.totals[0].tolerance and link.end != avoided_end:
            return int(lane)
    return NONE


@inline
def _lane_from(state: State, origin: int, end: int) -> int:
    """One of the modes between two nodes, best one in use."""
    chosen, seen = NONE, 0.0
    for at in range(state.nodes[end].first_lane, state.nodes[end].end_lane):
        if state.lanes[at].origin == origin:
            odds = 4.0 if state.lanes[at].load > state.totals[0].tolerance else 1.0
            seen += odds
            if seen == odds or np.random.random() * seen < odds:
                chosen = at
    return chosen


@inline
def _any_lane_into(state: State, n: int) -> int:
    node = state.nodes[n]
    return int(node.first_lane + _below(node.end_lane - node.first_lane))


@inline
def _seldom() -> bool:
    return np.random.random() < _SELDOM


@inner
def _below(count: int) -> int:
    return int(np.random.random() * count) if count > 1 else 0
