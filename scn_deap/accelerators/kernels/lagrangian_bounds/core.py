"""The core: the sites and arcs that are looked at between two passes over all of them."""

from typing import NamedTuple

import numpy as np

from scn_deap.accelerators.kernels.lagrangian_bounds.knapsack import fill
from scn_deap.accelerators.kernels.lagrangian_bounds.problem import FAR_ROW, NO_ROW, RelaxedProblem
from scn_deap.accelerators.kernels.lagrangian_bounds.workspace import Workspace
from scn_deap.jit import inner
from scn_deap.model.arrays import Floats


class CoreParameters(NamedTuple):
    arc_factor: float = 0.7
    """Besides the arcs that a site uses, its core has this many times as many, and `least_arcs`."""
    least_arcs: int = 8
    awake_factor: float = 0.4
    """Likewise for the sites, besides those with more than a `negligible` share of the solution."""
    least_awake: int = 3
    negligible: float = 0.02


CORE = CoreParameters()


@inner
def choose_cores(problem: RelaxedProblem, space: Workspace, prices: Floats) -> float:
    """Of the sites that only deliver and are not chosen, keep those of least regret awake."""
    items, listed, chosen, work = space.spare_items, 0, 0, 0.0
    for s, site in enumerate(problem.sites):
        if space.depots[s].usable and site.row == NO_ROW:
            closed, regret = space.offers[site.first_option], np.inf
            for at in range(site.first_option + 1, site.end_option):
                offer, fixed = space.offers[at], problem.options[at].fixed_cost
                regret = min(regret, offer.regret / (1e-9 + fixed + abs(offer.cost - fixed)))
            if closed.weight == 1 and closed.share > 1 - CORE.negligible:
                items[listed].margin, items[listed].size, items[listed].key = -regret, 1.0, s
                listed += 1
            else:
                chosen += 1
    for at in range(
        fill(items, 0, listed, CORE.awake_factor * chosen + CORE.least_awake)[0], listed
    ):
        space.depots[items[at].key].dormant = True
    for s, depot in enumerate(space.depots):
        if depot.usable and not depot.dormant:
            work += _choose_core(problem, space, s, prices)
    return work


@inner
def _choose_core(problem: RelaxedProblem, space: Workspace, s: int, prices: Floats) -> float:
    """Keep the arcs that are taken, and those that come nearest to it."""
    site, depot, items = problem.sites[s], space.depots[s], space.spare_items
    rent, count = 0.0, site.end_arc - site.first_arc
    if depot.end_taken < depot.end_item:
        rent = space.items[depot.end_taken].margin
    kept = (1 + CORE.arc_factor) * (depot.end_taken - site.first_arc) + CORE.least_arcs
    for place in range(count):
        arc = problem.arcs[site.first_arc + place]
        product, usage = space.products[s, arc.product], problem.handling[s, arc.product].usage
        margin = prices[arc.order] - prices[FAR_ROW] * arc.far - arc.cost - product.price
        item = items[place]
        item.margin, item.size, item.key = margin - max(product.rent, rent * usage), 1.0, place
    critical, _ = fill(items, 0, count, kept)
    for k in range(space.products.shape[1]):
        space.products[s, k].rent = max(
            space.products[s, k].rent, rent * problem.handling[s, k].usage
        )
    for place in range(count):
        items[items[place].key].taken = place < critical
    depot.end_core = site.first_arc
    for place in range(count):
        if items[place].taken:
            space.core[depot.end_core] = problem.arcs[site.first_arc + place]
            depot.end_core += 1
    return float(20 * count)
