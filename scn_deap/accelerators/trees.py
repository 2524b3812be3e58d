"""The branch-and-bound trees of a band's levels, and the bounds that they prove."""

import math
from collections.abc import Callable
from functools import partial
from typing import Protocol

import numpy as np

from scn_deap.accelerators.instance import Design, Instance
from scn_deap.accelerators.kernels.lagrangian_bounds.problem import Relaxation
from scn_deap.accelerators.kernels.lagrangian_bounds.tree import TREE, Brancher, OpenNodes
from scn_deap.islands.method import Memory
from scn_deap.model.arrays import Floats, Records

# The level's best plan has a `cost` and a `shortfall` of service. `bound` is proven. Its tree
# aims at `tree_service`: the target, if that is in reach.
TREE_LEVEL = {
    **dict.fromkeys(("target", "cost", "shortfall", "bound", "work", "tree_service"), np.float64),
    "refined": np.int32,
    "planted": np.bool_,
}
_TREE_BYTES, _NODE_RANGE = 400_000, (16, 4000)
"""The memory for a band's open nodes, and the range of their number for one level."""
Offer = Callable[[int, Design, float], object]
"""Takes a level, a leaf of its tree, and the leaf's bound."""


class TreeStore(Protocol):
    """Keeps the arrays of `tree_arrays`, and levels with the fields of `TREE_LEVEL`."""

    levels: Records
    prices: Floats
    node_bounds: Floats
    node_options: np.ndarray
    damping: Floats

    def is_new(self, at: int, design: Design) -> bool: ...


def tree_arrays(instance: Instance, levels: int, rows: int) -> Memory:
    width = (len(instance.options) + 7) // 8
    nodes = int(np.clip(_TREE_BYTES // (levels * (width + 8)), *_NODE_RANGE))
    return {
        "prices": np.zeros((levels, rows), np.float32),
        "node_bounds": np.full((levels, nodes + 1), np.inf),
        "node_options": np.zeros((levels, nodes, width), np.uint8),
        "damping": np.ones(1),
    }


class Trees:
    """They grow on `approximate`. Where that relaxation proves nothing, a root of `valid` does."""

    def __init__(
        self,
        approximate: Relaxation,
        valid: Relaxation,
        archive: TreeStore,
        *,
        diving: bool = False,
    ) -> None:
        """`diving` gives more leaves for the work, and raises the bounds more slowly."""
        self._diving = diving
        self.instance, self.approximate, self.valid = approximate.instance, approximate, valid
        self.archive, self.levels, self.brancher = (
            archive,
            archive.levels,
            Brancher(approximate, archive.damping),
        )
        self._nodes: dict[int, OpenNodes] = {}

    def root_prices(self, at: int) -> Floats:
        """A level's multipliers. The first call solves its root, and plants its tree."""
        if not self.levels["planted"][at]:
            self.solve_root(at)
        return np.asarray(self.archive.prices[at])

    def solve_root(self, at: int, *, from_above: bool = False) -> tuple[Floats, float]:
        """Plant a level's tree. Starting from the multipliers of the level above is quicker.

        Gives each option's reduced cost, and the bound without any of those.
        """
        allowed, big_m = self.instance.allowed, self.instance.big_m
        self.levels["planted"][at], target = True, float(self.levels["target"][at])
        goal = self.approximate.goal(target)
        if from_above:
            first, schedule = self.archive.prices[at + 1].astype(np.float64), TREE.next_root
        else:
            first, schedule = self.approximate.first_multipliers(goal), TREE.root
        bound, _ = self.brancher.solve(goal, allowed, prices := first.copy(), schedule, big_m)
        self.archive.prices[at] = prices if bound < big_m else first
        offers = self.brancher.space.offers
        reduced = np.where(offers["cost"] < big_m, offers["cost"], 0.0) * (bound < big_m)
        base = bound - reduced @ offers["weight"] if bound < big_m else -math.inf
        self._plant(at, target)
        if self.valid is not self.approximate:
            goal, prover = self.valid.goal(target), Brancher(self.valid)
            bound, _ = prover.solve(goal, allowed, prices, schedule, big_m)
        self._note_bound(at, bound)
        return reduced, base

    def refine_root(self, at: int) -> tuple[Floats, float]:
        """Raise a root's bound further. Gives it, after the reduced cost of each option."""
        prices, goal = (
            self.root_prices(at).astype(np.float64),
            self.approximate.goal(float(self.levels["target"][at])),
        )
        schedule = (
            TREE.refining
            if self.levels["refined"][at] < TREE.refinements
            else TREE.root._replace(rounds=0)
        )
        bound, _ = self.brancher.solve(
            goal, self.instance.allowed, prices, schedule, self.instance.big_m
        )
        if bound < self.instance.big_m:
            self.archive.prices[at] = prices
        self.levels["refined"][at] += 1
        if self.valid is self.approximate:
            self._note_bound(at, bound)
        return self.brancher.space.offers["cost"].copy(), bound

    def grow(self, weights: Floats, work: float, late: Callable[[], bool], offer: Offer) -> bool:
        """Work on the tree that is furthest behind, and offer its new leaves.

        False if no tree has a node left that could matter.
        """
        levels, cutoffs = self.levels, self._cutoffs()
        waiting = (self.archive.node_bounds[:, :-1].min(axis=1) < cutoffs) | ~levels["planted"]
        if not waiting.any():
            return False
        done = levels["work"]
        if self._diving:  # the leaves serve the levels nearby too, so spread the first visits
            apart = np.abs(np.subtract.outer(*[np.arange(len(levels))] * 2))
            done = TREE.shared_work**apart @ (done + 1.0)
        behind = np.where(levels["planted"], done / weights, -weights)
        at = int(np.where(waiting, behind, np.inf).argmin())
        self._grow_at(at, work * min(weights[at] / weights.mean(), 2.0), late, offer)
        return True

    def _grow_at(self, at: int, work: float, late: Callable[[], bool], offer: Offer) -> None:
        """Plunge into one level's tree at least once."""
        brancher, levels, began = self.brancher, self.levels, self.brancher.work
        prices, nodes = self.root_prices(at), self._tree(at)
        cutoff, is_new = float(self._cutoffs()[at]), partial(self.archive.is_new, at)
        goal = self.approximate.goal(float(levels["tree_service"][at]))
        while nodes.lowest_waiting < cutoff:
            if leaf := brancher.plunge(
                nodes, goal, prices, cutoff, is_new, late, diving=self._diving
            ):
                offer(at, leaf.design, leaf.bound)
            if brancher.work > began + work or late():
                break
        if self.valid is self.approximate:
            self._note_bound(at, nodes.bound)
        levels["work"][at] += brancher.work - began

    def is_exhausted(self, at: int) -> bool:
        """Whether every design that could improve on a level's plan has been a leaf."""
        waiting = self.archive.node_bounds[at, :-1].min() < self._cutoffs()[at]
        level = self.levels[at]
        return bool(
            self.approximate.valid and level["planted"] and not (waiting or level["shortfall"])
        )

    def bounds(self) -> Floats:
        """A row for each level: its share of all demand, and what is proven."""
        shares = self.instance.level_for(self.levels["target"])
        return np.column_stack([shares, self.levels["bound"]])

    def _tree(self, at: int) -> OpenNodes:
        if at not in self._nodes:
            self._nodes[at] = OpenNodes(self.archive.node_bounds[at], self.archive.node_options[at])
        return self._nodes[at]

    def _plant(self, at: int, service: float) -> None:
        self.levels["tree_service"][at] = service
        self._tree(at).restart(self.instance.allowed)

    def _cutoffs(self) -> Floats:
        """A tree that has found its level out of reach starts again, at the service reached."""
        levels, big_m = self.levels, self.instance.big_m
        reached, margin = levels["target"] - levels["shortfall"], 1e-9 * self.instance.demand.total
        ended = self.archive.node_bounds[:, :-1].min(axis=1) >= big_m
        ended |= levels["bound"] == np.inf
        too_high = ended & (levels["tree_service"] > reached + margin) & (reached >= 0)
        too_low = levels["tree_service"] < reached - margin
        for at in np.flatnonzero(levels["planted"] & (too_high | too_low)).tolist():
            self._plant(at, float(reached[at]))
        costs = levels["cost"] * (1 + self.instance.estimate_error - 1e-7)
        return np.where(levels["tree_service"] <= reached + margin, costs, big_m)

    def _note_bound(self, at: int, bound: float) -> None:
        """It holds for all higher levels too."""
        bound = bound if bound < self.instance.big_m else math.inf
        self.levels["bound"][at:] = np.maximum(self.levels["bound"][at:], bound)
