"""Which sites cover a volume: a 0-1 covering knapsack, solved by depth-first branch and bound."""

import numpy as np

from scn_deap.accelerators.kernels.min_cost_flow.graph import Graph
from scn_deap.jit import allocating, inner, kernel
from scn_deap.model.arrays import Flags, Floats

_MOST_NODES = 1500
"""Branch and bound then stops with the best cover so far."""


@kernel
def cover(graph: Graph, reduced_cost: Floats, volume: float) -> Flags:
    """The sites of least `reduced_cost` that obey the rules and, if they can, carry `volume`."""
    opened = np.zeros(len(graph.sites), np.bool_)
    capacity = np.empty(len(opened))
    for s, site in enumerate(graph.sites):
        capacity[s] = max(min(site.capacity, volume), graph.tolerance)
        opened[s] = site.always or (reduced_cost[s] <= 0 and not site.never)
    for echelon in graph.echelons:
        free = np.empty(echelon.end - echelon.first, np.int64)
        count, needed = 0, volume if echelon.unavoidable else 0.0
        for s in range(echelon.first, echelon.end):
            if opened[s]:
                needed -= capacity[s]
            elif not graph.sites[s].never:
                free[count] = s
                count += 1
        if needed > graph.tolerance:
            _open_cheapest(free[:count], reduced_cost, capacity, needed - graph.tolerance, opened)
        _obey_limit(
            graph, echelon.first, echelon.end, echelon.limit, reduced_cost, capacity, opened
        )
    return opened


@allocating
def _open_cheapest(
    free: np.ndarray, reduced_cost: Floats, capacity: Floats, needed: float, opened: Flags
) -> None:
    """Depth-first branch and bound, least reduced cost per unit of capacity first."""
    for at in range(1, len(free)):
        s, to = free[at], at
        while (
            to
            and reduced_cost[free[to - 1]] * capacity[s] > reduced_cost[s] * capacity[free[to - 1]]
        ):
            free[to] = free[to - 1]
            to -= 1
        free[to] = s
    taken, best = np.zeros(len(free), np.bool_), np.ones(len(free), np.bool_)
    lowest, spent, at = np.inf, 0.0, 0
    for _ in range(_MOST_NODES + len(free)):
        if needed <= 0 and spent < lowest:
            lowest, best = spent, taken.copy()
        if needed > 0 and at < len(free):
            s = free[at]
            if spent + needed * reduced_cost[s] / capacity[s] < lowest:
                if spent + reduced_cost[s] < lowest:
                    taken[at], spent, needed = True, spent + reduced_cost[s], needed - capacity[s]
                at += 1
                continue
        while at and not taken[at - 1]:
            at -= 1
        if at == 0:
            break
        s = free[at - 1]
        taken[at - 1], spent, needed = False, spent - reduced_cost[s], needed + capacity[s]
    for at, s in enumerate(free):
        opened[s] = best[at]


@inner
def _obey_limit(
    graph: Graph,
    first: int,
    end: int,
    limit: int,
    reduced_cost: Floats,
    capacity: Floats,
    opened: Flags,
) -> None:
    """Close the sites of most reduced cost per unit of capacity until `limit` are open."""
    for _ in range(opened[first:end].sum() - limit):
        worst, highest = first, -np.inf
        for s in range(first, end):
            if opened[s] and not graph.sites[s].always and reduced_cost[s] / capacity[s] > highest:
                worst, highest = s, reduced_cost[s] / capacity[s]
        opened[worst] = graph.sites[worst].always
