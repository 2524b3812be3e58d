"""Improves offspring at full service, where sites have a limit for each product."""

import random
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from scn_deap.accelerators.instance import Design
from scn_deap.accelerators.kernels.lagrangian_bounds.problem import Goal
from scn_deap.accelerators.kernels.lagrangian_bounds.product_cover import ProductCover
from scn_deap.accelerators.kernels.lagrangian_bounds.subgradient import Schedule
from scn_deap.accelerators.kernels.lagrangian_bounds.tree import Brancher, Leaf
from scn_deap.model.arrays import Floats


class CoveringParameters(NamedTuple):
    rounds: int = 6
    work_a_round: float = 6e6
    pricing: Schedule = Schedule(40, 0.05, 0.002)
    toward_root: tuple[float, float] = (0.3, 0.9)
    """The range of the root's part in the multipliers by which sites are judged."""
    inertia: tuple[float, float] = (0.002, 0.1)
    """The range of what a change must save, as a share of a site's fixed cost."""


COVERING = CoveringParameters()


def improved_cover(
    brancher: Brancher,
    cover: ProductCover,
    goal: Goal,
    root: Floats,
    design: Design,
    is_new: Callable[[Design], bool],
) -> Leaf | None:
    """The best new design of a walk, in which each is the cheapest cover near the last.

    A design's own multipliers overrate every change, and the root's do not know which sites are
    open. So the reduced costs come from a mixture.
    """
    instance, chance = cover.instance, np.random.default_rng(random.getrandbits(64))
    fixed, own = instance.ordinary_fixed_costs, root.astype(np.float64)
    best: Leaf | None = None
    for _ in range(COVERING.rounds):
        share, (low, high) = random.uniform(*COVERING.toward_root), COVERING.inertia
        mixed = share * root + (1 - share) * own
        brancher.solve(goal, instance.allowed, mixed, COVERING.pricing._replace(rounds=0), np.inf)
        inertia = low * (high / low) ** random.random() * 2 * fixed.mean()
        costs = brancher.space.offers["cost"] + inertia * chance.random(len(fixed))
        costs[design] -= inertia
        other = cover.best_near(design, costs)
        if not is_new(other):
            continue
        allowed, prices = np.isin(np.arange(len(fixed)), other), own.copy()
        bound, _ = brancher.solve(goal, allowed, prices, COVERING.pricing, instance.big_m, 0.0)
        brancher.work += COVERING.work_a_round
        if bound < (best.bound if best else instance.big_m):
            best, design, own = Leaf(other, bound), other, prices
    return best
