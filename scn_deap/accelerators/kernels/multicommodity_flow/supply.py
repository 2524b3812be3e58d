"""After a move has changed what sites send, change what they receive to match, greedily."""

import numpy as np

from scn_deap.accelerators.kernels.multicommodity_flow.state import NONE, State, lane_value, ship
from scn_deap.jit import inline, inner

_NEW_LANE_CHANCE = 0.1
"""How often an unused lane with charges is considered although a used one could do."""


@inline
def supply_estimate(state: State) -> float:
    """What meeting the sites' needs would cost at their prices."""
    totals, cost = state.totals[0], 0.0
    for at in range(totals.nodes):
        n = state.journal[at].touched_node
        for k in range(state.products.shape[1] if state.nodes[n].depth else 0):
            product = state.products[n, k]
            cost += product.need * product.price if product.need else 0.0
    return cost


@inner
def rebalance(state: State) -> bool:
    """DCs first, then plants; each gives up before it orders. False if a product cannot be had."""
    totals = state.totals[0]
    for depth in (2, 1):
        for at in range(totals.nodes):
            n = state.journal[at].touched_node
            if state.nodes[n].depth != depth:
                continue
            for sign in (-1.0, 1.0):
                for k in range(state.products.shape[1]):
                    product = state.products[n, k]
                    while sign * product.need > totals.tolerance:
                        lane = _best_lane(state, n, k)
                        if lane == NONE:
                            return False
                        ship(state, lane, k, max(product.need, -state.arcs[lane, k].flow))
    return True


@inline
def _best_lane(state: State, n: int, k: int) -> int:
    """The lane on which meeting a site's need, be it negative, costs least for each unit."""
    node, need, tolerance = state.nodes[n], state.products[n, k].need, state.totals[0].tolerance
    best, lowest, fresh = NONE, np.inf, np.random.random() < _NEW_LANE_CHANCE
    for _ in range(2):
        for at in range(node.first_lane, node.end_lane):
            lane, arc = state.lanes[at], state.arcs[at, k]
            amount = max(need, -arc.flow)
            idle = lane.charged and lane.load <= tolerance and not fresh and need > 0
            if amount == 0 or arc.cost == np.inf or idle:
                continue
            origin, product = state.nodes[lane.origin], state.products[lane.origin, k]
            cost = amount * (arc.cost + product.price + origin.unit_cost * product.usage)
            over = max(origin.load + amount * product.usage - origin.capacity, 0.0)
            over = (over - max(origin.load - origin.capacity, 0.0)) / origin.usage
            over += max(product.amount + amount - product.most, 0.0) - max(
                product.amount - product.most, 0.0
            )
            cost += origin.weight * over
            if lane.charged:
                cost += lane_value(lane, lane.load + amount, tolerance)[0]
                cost -= lane_value(lane, lane.load, tolerance)[0]
            if cost / abs(amount) < lowest:
                best, lowest = at, cost / abs(amount)
        if best != NONE:
            break
        fresh = True
    return best
