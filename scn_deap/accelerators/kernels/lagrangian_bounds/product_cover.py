"""Sites that have capacity for all of every product, at least reduced cost.

The relaxation covers only the total volume. Where sites limit each product, a cover of all is a
multidimensional knapsack problem. This is a short tabu search on it, by one or two changes a step.
"""

from typing import NamedTuple

import numpy as np

from scn_deap.accelerators.instance import Design, Instance
from scn_deap.model.arrays import Floats, totals


class TabuParameters(NamedTuple):
    steps: int = 25
    changes: int = 40
    """Only so many, the cheapest for the capacity that they bring or free, are paired."""
    tenure: int = 4
    """The steps for which a site that has changed stays as it is."""
    adaptation: float = 1.5
    """The factor by which the price of missing capacity rises while there is any, or falls."""


TABU = TabuParameters()


class ProductCover:
    def __init__(self, instance: Instance) -> None:
        self.instance, options = instance, instance.options
        wanted = totals(instance.network.orders.product, instance.ceiling, instance.product_count)
        each = np.minimum(instance.limit[options["site"]], options["max_volume"][:, None])
        capacity = np.column_stack(
            [each[:, wanted > 0] / wanted[wanted > 0], options["max_volume"] / wanted.sum()]
        )
        self._capacity = capacity.clip(max=1.0)
        """By option, as shares of each product's demand, and of all."""
        self.matters = bool(((instance.limit > 0) & (instance.limit < wanted)).any())

    def best_near(self, design: Design, costs: Floats) -> Design:
        """`costs` are those of the options. An echelon for which none is found stays as it is."""
        network, design = self.instance.network, design.copy()
        for tier in self.instance.unavoidable:
            sites, counts = (
                network.nodes(tier),
                (network.site_minimum(tier), network.site_limit(tier)),
            )
            design[sites] = self._search(design[sites], sites.start, costs, counts)
        return design

    def _search(self, start: Design, first: int, costs: Floats, counts: tuple[int, int]) -> Design:
        options, capacity = self.instance.options, self._capacity
        site, opened = options["site"] - first, options["open"].astype(np.int64)
        usable = np.flatnonzero((site >= 0) & (site < len(start)) & (costs < np.inf))
        now, best, lowest, free_at = start.copy(), start, np.inf, np.zeros(len(start))
        fixed = self.instance.ordinary_fixed_costs
        ordinary = usable[fixed[usable] == options["fixed_cost"][usable]]
        weight = 1e-9 + 0.2 * fixed[start].sum() + abs(costs[ordinary]).sum() / len(usable)
        tenure = min(TABU.tenure, 2 + len(start) // 8)
        for step in range(TABU.steps):
            missing, count = 1 - capacity[now].sum(axis=0), opened[now].sum()
            feasible = missing.max() <= 1e-12 and counts[0] <= count <= counts[1]
            if feasible and costs[now].sum() < lowest:
                best, lowest = now.copy(), costs[now].sum()
            weight *= 1 / TABU.adaptation if feasible else TABU.adaptation
            new = usable[(usable != now[site[usable]]) & (free_at[site[usable]] <= step)]
            old = now[site[new]]
            rise = costs[new] - costs[old]
            order = np.argsort(
                rise - np.where(opened[new], *_lowest(rise, opened[new])), kind="stable"
            )
            new, old = new[order[: TABU.changes]], old[order[: TABU.changes]]
            # The first of a pair may be no change at all.
            rise, added = (
                np.append(0.0, costs[new] - costs[old]),
                np.append(0, opened[new] - opened[old]),
            )
            gained, where = (
                np.vstack([missing * 0, capacity[new] - capacity[old]]),
                np.append(-1, site[new]),
            )
            short = (missing - gained[:, None] - gained).clip(0).sum(axis=2)
            after = count + added[:, None] + added
            short += np.maximum(counts[0] - after, after - counts[1]).clip(0)
            value = np.where(where[:, None] < where, rise[:, None] + rise + weight * short, np.inf)
            if not len(new):
                break
            for at in np.unravel_index(value.argmin(), value.shape):
                if at:
                    now[where[at]], free_at[where[at]] = new[at - 1], step + tenure
        return best


def _lowest(rise: Floats, opening: np.ndarray) -> tuple[float, float]:
    """The least rise among the changes that open a site, and among those that close one."""
    return rise[opening > 0].min(initial=0.0), rise[opening == 0].min(initial=0.0)
