"""No product flows in a circle.

Only a minimum makes a circle worth its cost. Without one, a solution's circles are just removed.
"""

from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from scn_deap.formulation.ceilings import has_minimums
from scn_deap.formulation.model import Model
from scn_deap.model.arrays import Floats, Ints
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan


def no_circles(model: Model) -> None:
    """An arc in use leads to a higher rank: Miller, Tucker and Zemlin (1960)."""
    network = model.network
    if network.is_layered or not has_minimums(network):
        return
    tail, head, count = _ends(network)
    usable = (model.most.arc > 0).any(axis=0)
    graph = coo_array((np.ones(usable.sum()), (tail[usable], head[usable])), (count, count))
    component = connected_components(graph, connection="strong")[1]
    size = np.bincount(component)[component]
    arcs = np.flatnonzero(usable & (component[tail] == component[head]))
    tail, head, most = tail[arcs], head[arcs], model.most.arc[:, arcs]

    def ranks(plan: Plan) -> Floats:
        period, at = np.nonzero(plan.on_arcs(network)[:, arcs])
        rank = np.zeros((network.period_count, count))
        for _ in range(size.max() - 1):
            np.maximum.at(rank, (period, head[at]), rank[period, tail[at]] + 1)
        return rank

    used = model.decisions(most > 0, value=lambda plan: plan.on_arcs(network)[:, arcs] > 0)
    rank = model.variables(np.tile(size - 1, (network.period_count, 1)), value=ranks)
    model.require(model.flow[:, arcs] <= used * most)
    model.require(rank[:, tail] - rank[:, head] + used * size[tail] <= size[tail] - 1)


def without_circles(network: Network, volume: Floats) -> Floats:
    """Volumes by period and arc, less all that goes round."""
    if network.is_layered:
        return volume
    (tail, head, _), volume = _ends(network), volume.copy()
    for row in volume:
        while circle := _circle(np.flatnonzero(row > 0), tail, head):
            row[circle] -= row[circle].min()
    return volume


def _circle(arcs: Ints, tail: Ints, head: Ints) -> list[int]:
    between = {(int(tail[arc]), int(head[arc])): arc for arc in arcs.tolist()}
    order: TopologicalSorter[int] = TopologicalSorter()
    for origin, end in between:
        order.add(end, origin)
    try:
        order.prepare()
    except CycleError as error:
        return [between[pair] for pair in pairwise(error.args[1])]
    return []


def _ends(network: Network) -> tuple[Ints, Ints, int]:
    """Those of each arc, and their number, where each product has nodes of its own."""
    (lane, product, _), count = network.arcs, len(network.all_products.names)
    tail, head = (ends[lane] * count + product for ends in (network.lane_from, network.lane_to))
    return tail, head, len(network.names) * count
