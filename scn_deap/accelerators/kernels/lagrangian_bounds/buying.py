"""The retailers' side of the relaxation: the cheapest orders buy enough for the level."""

import numpy as np

from scn_deap.accelerators.kernels.lagrangian_bounds.knapsack import fill
from scn_deap.accelerators.kernels.lagrangian_bounds.problem import Goal, RelaxedProblem
from scn_deap.accelerators.kernels.lagrangian_bounds.workspace import Workspace
from scn_deap.jit import inner
from scn_deap.model.arrays import Floats, Records


@inner
def buy(problem: RelaxedProblem, space: Workspace, goal: Goal, prices: Floats) -> float:
    """Let the cheapest orders buy enough to reach the goal. Gives what they pay."""
    items, segments = space.spare_items, problem.segments
    for o, order in enumerate(problem.orders):
        for at in range(order.first_segment, order.end_segment):
            segment, item = segments[at], items[at]
            item.margin, item.size = (
                -prices[o] / segment.slope,
                (segment.end - segment.start) * segment.slope,
            )
            item.key, space.bought[at] = at, 0.0
    wanted = goal.sales
    for floor in problem.shared_floors:
        _take(items, floor.first_segment, floor.end_segment, floor.sales, space.bought)
        wanted -= floor.sales
    highest = _take(items, 0, len(segments), max(wanted, 0.0), space.bought)
    paid = 0.0
    for o, order in enumerate(problem.orders):
        quantity = order.floor
        for at in range(order.first_segment, order.end_segment):
            quantity += space.bought[at] / segments[at].slope
        if quantity == 0 and order.end_segment > order.first_segment:
            prices[o] = min(prices[o], highest * segments[order.first_segment].slope)
        space.excess[o], space.most[o] = quantity, max(quantity, order.usual)
        paid, space.sent_far[o] = paid + prices[o] * quantity, 0.0
    return paid


@inner
def _take(items: Records, low: int, high: int, sales: float, bought: Floats) -> float:
    """Move the cheapest sales from the items to `bought`, and ties alike. Gives their price."""
    critical, _ = fill(items, low, high, sales)
    cutoff, tied = items[critical].margin if critical < high else -np.inf, 0.0
    for at in range(low, high):
        sales -= items[at].size * (items[at].margin > cutoff)
        tied += items[at].size * (items[at].margin == cutoff)
    share = max(sales, 0.0) / tied if tied > 0 else 0.0
    for at in range(low, high):
        item = items[at]
        taken = item.size * (1.0 if item.margin > cutoff else share * (item.margin == cutoff))
        bought[item.key] += taken
        item.size -= taken
    return float(-cutoff)
