"""The prices that a flow's nodes pay, and the lanes on which a site would gain by them."""

from typing import NamedTuple

import numpy as np

from scn_deap.flows.graph import Graph
from scn_deap.jit import allocating, inner
from scn_deap.model.arrays import Floats


class Multipliers(NamedTuple):
    """For each node: its multiplier, and the most that one lane brings it. Then scratch arrays."""

    price: Floats
    size: Floats
    margins: Floats
    sizes: Floats


@allocating
def zero_multipliers(graph: Graph) -> Multipliers:
    nodes = len(graph.sites) + len(graph.retailers)
    return Multipliers(np.zeros(nodes), np.zeros(nodes), np.empty(2 * nodes), np.empty(2 * nodes))


@inner
def profitable_lanes(graph: Graph, multipliers: Multipliers, s: int) -> int:
    """List the margins and sizes of the lanes on which a site would gain. Gives their number."""
    site, own, count = graph.sites[s], multipliers.price[s], 0
    for at in range(site.first_lane, site.end_lane):
        lane = graph.lanes[at]
        margin = multipliers.price[lane.end] - lane.cost - own
        multipliers.margins[count], multipliers.sizes[count] = margin, multipliers.size[lane.end]
        count += margin > 0
    return count
