"""The prices that a flow's nodes pay, and what a new site would gain by them."""

from typing import NamedTuple

import numpy as np

from scn_deap.accelerators.kernels.lagrangian_bounds.knapsack import ITEM, fill
from scn_deap.accelerators.kernels.min_cost_flow.graph import Graph
from scn_deap.jit import allocating, inline, inner
from scn_deap.model.arrays import Floats, Records


class Multipliers(NamedTuple):
    """For each node: its multiplier, and the most that one lane brings it. `items` is scratch."""

    price: Floats
    size: Floats
    items: Records


@allocating
def zero_multipliers(graph: Graph) -> Multipliers:
    nodes = len(graph.sites) + len(graph.retailers)
    return Multipliers(np.zeros(nodes), np.zeros(nodes), np.zeros(2 * nodes, ITEM))


@inner
def profitable_lanes(graph: Graph, multipliers: Multipliers, s: int) -> int:
    """List as items the lanes on which a site would gain. Gives their number."""
    site, own, count = graph.sites[s], multipliers.price[s], 0
    for at in range(site.first_lane, site.end_lane):
        lane = graph.lanes[at]
        margin = multipliers.price[lane.end] - lane.cost - own
        list_item(multipliers, count, lane.end, margin)
        count += margin > 0
    return count


@inline
def list_item(multipliers: Multipliers, at: int, node: int, margin: float) -> None:
    item = multipliers.items[at]
    item.margin, item.size = margin, multipliers.size[node]


@inner
def best_profit(multipliers: Multipliers, count: int, capacity: float) -> tuple[float, float]:
    """Fill a site with the best of the items listed. Gives the profit and the critical margin."""
    items, volume, profit = multipliers.items, 0.0, 0.0
    for at in range(count):
        volume += items[at].size
    critical, left = (count, 0.0) if volume <= capacity else fill(items, 0, count, capacity)
    for at in range(critical):
        profit += items[at].margin * items[at].size
    margin = items[critical].margin if critical < count else 0.0
    return profit + margin * left, margin
