"""The branch-and-bound trees of a band's levels, and the bounds that they prove."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from scn_deap.accelerators.instance import Design, Instance
from scn_deap.accelerators.kernels.lagrangian_bounds.problem import Goal, Relaxation
from scn_deap.accelerators.kernels.lagrangian_bounds.tree import TREE, Brancher, OpenNodes
from scn_deap.islands.method import Memory
from scn_deap.local_search.levels import memory_fits
from scn_deap.model.arrays import Floats, record

# The level's best plan has a `cost` and a `shortfall` of service, which the search fills in.
# `bound` is proven. Its tree aims at `tree_service`: the target, if that is in reach.
LEVEL = record(
    **dict.fromkeys(("target", "cost", "shortfall", "bound", "work", "tree_service"), np.float64),
    refined=np.int32,
    planted=np.bool_,
)
TOP_EMPHASIS = 8.0
"""The factor on the effort at the highest level in reach. No retailer can be left out there."""
_TREE_BYTES, _NODE_RANGE = 400_000, (16, 4000)
"""The memory for a band's open nodes, and the range of their number for one level."""
_SEEN = 1 << 14
Offer = Callable[[int, Design, float], object]
"""Takes a level, a leaf of its tree, and the leaf's bound."""


class Relaxations(NamedTuple):
    """Trees grow on the first. Where that proves nothing, a root of the second does."""

    approximate: Relaxation
    valid: Relaxation

    @classmethod
    def of(cls, instance: Instance) -> Self:
        first = Relaxation(instance, valid=False)
        return cls(first, first if first.valid else Relaxation(instance, valid=True))


def restore(arrays: Memory, memory: Memory) -> bool:
    """Fill a band's arrays from an island's memory, if all of them fit."""
    if fits := memory_fits(memory, arrays):
        for name, array in arrays.items():
            array[...] = memory[name]
    return fits


class Trees:
    """`arrays` holds all that they keep between generations."""

    def __init__(
        self,
        relaxations: Relaxations,
        targets: Floats,
        deadline: float,
        *,
        nodes: int = 0,
        diving: bool = False,
    ) -> None:
        """`diving` gives more leaves for the work, and raises the bounds more slowly."""
        (self.relaxation, self._valid), self._diving = relaxations, diving
        self.instance, self.brancher = self.relaxation.instance, Brancher(self.relaxation, deadline)
        count, width = len(targets), (len(self.instance.options) + 7) // 8
        nodes = nodes or int(np.clip(_TREE_BYTES // (count * (width + 8)), *_NODE_RANGE))
        self.levels = levels = np.zeros(count, LEVEL)
        levels["target"], levels["cost"], levels["shortfall"] = targets, np.inf, np.inf
        self._prices = np.zeros((count, len(self.relaxation.problem.rows)), np.float32)
        self._bounds = np.full((count, nodes + 1), np.inf)
        options, self._seen = np.zeros((count, nodes, width), np.uint8), np.zeros(_SEEN, np.uint32)
        self.nodes = list(map(OpenNodes, self._bounds, options))
        self.arrays: Memory = {
            "levels": levels,
            "prices": self._prices,
            "node_bounds": self._bounds,
            "node_options": options,
            "damping": self.brancher.damping,
            "leaves": self._seen,
        }

    @property
    def lowest_waiting(self) -> Floats:
        """For each level, the least bound of the nodes that wait."""
        return np.asarray(self._bounds[:, :-1].min(axis=1))

    def goal(self, at: int) -> Goal:
        return self.relaxation.goal(float(self.levels["target"][at]))

    def is_new(self, at: int, design: Design) -> bool:
        """Note a design at a level. A new fingerprint may push out an old one."""
        code = hash((at, *design.tolist())) * 0x9E3779B97F4A7C15
        place, fingerprint = (code >> 50) % _SEEN, code >> 16 & 2**32 - 1
        new, self._seen[place] = self._seen[place] != fingerprint, fingerprint
        return bool(new)

    def root_prices(self, at: int) -> Floats:
        """A level's multipliers. The first call solves its root, and plants its tree."""
        if not self.levels["planted"][at]:
            self.solve_root(at)
        return np.asarray(self._prices[at])

    def solve_root(self, at: int, *, from_above: bool = False) -> tuple[Floats, float]:
        """Plant a level's tree. Starting from the multipliers of the level above is quicker.

        Gives each option's reduced cost, and the bound without any of those.
        """
        allowed, big_m, goal = self.instance.allowed, self.instance.big_m, self.goal(at)
        self.levels["planted"][at], target = True, float(self.levels["target"][at])
        if from_above:
            first, schedule = self._prices[at + 1].astype(np.float64), TREE.next_root
        else:
            first, schedule = self.relaxation.first_multipliers(goal), TREE.root
        bound, _ = self.brancher.solve(goal, allowed, prices := first.copy(), schedule, big_m)
        in_reach = bound < self.instance.ordinary_big_m
        self._prices[at] = prices if in_reach else first
        offers = self.brancher.space.offers
        reduced = np.where(offers["cost"] < big_m, offers["cost"], 0.0) * in_reach
        base = bound - reduced @ offers["weight"] if in_reach else -math.inf
        self._plant(at, target)
        if not self.relaxation.valid:
            prover = Brancher(self._valid, self.brancher.deadline)
            bound, _ = prover.solve(self._valid.goal(target), allowed, prices, schedule, big_m)
        self._note_bound(at, bound)
        return reduced, base

    def refine_root(self, at: int) -> tuple[Floats, float]:
        """Raise a root's bound further. Gives it, after the reduced cost of each option."""
        instance, prices = self.instance, self.root_prices(at).astype(np.float64)
        rounds = TREE.refining.rounds * int(self.levels["refined"][at] < TREE.refinements)
        schedule = TREE.refining._replace(rounds=rounds)
        bound, _ = self.brancher.solve(
            self.goal(at), instance.allowed, prices, schedule, instance.big_m
        )
        if bound < instance.ordinary_big_m:
            self._prices[at] = prices
        self.levels["refined"][at] += 1
        if self.relaxation.valid:
            self._note_bound(at, bound)
        return self.brancher.space.offers["cost"].copy(), bound

    def grow(self, weights: Floats, work: float, offer: Offer) -> bool:
        """Work on the tree that is furthest behind, and offer its new leaves.

        False if no tree has a node left that could matter.
        """
        levels, cutoffs = self.levels, self._cutoffs()
        waiting = (self.lowest_waiting < cutoffs) | ~levels["planted"]
        if not waiting.any():
            return False
        done = levels["work"]
        if self._diving:  # the leaves serve the levels nearby too, so spread the first visits
            apart = np.abs(np.subtract.outer(*[np.arange(len(levels))] * 2))
            done = TREE.shared_work**apart @ (done + 1.0)
        behind = np.where(levels["planted"], done / weights, -weights)
        at = int(np.where(waiting, behind, np.inf).argmin())
        self._grow_at(at, work * min(weights[at] / weights.mean(), 2.0), offer)
        return True

    def _grow_at(self, at: int, work: float, offer: Offer) -> None:
        """Plunge into one level's tree at least once."""
        brancher, levels, began = self.brancher, self.levels, self.brancher.work
        prices, nodes = self.root_prices(at), self.nodes[at]
        cutoff, is_new = float(self._cutoffs()[at]), partial(self.is_new, at)
        goal = self.relaxation.goal(float(levels["tree_service"][at]))
        while nodes.lowest_waiting < cutoff:
            if leaf := brancher.plunge(nodes, goal, prices, cutoff, is_new, diving=self._diving):
                offer(at, leaf.design, leaf.bound)
            if brancher.work > began + work or brancher.late:
                break
        if self.relaxation.valid:
            self._note_bound(at, nodes.bound)
        levels["work"][at] += brancher.work - began

    def is_exhausted(self, at: int) -> bool:
        """Whether every design that could improve on a level's plan has been a leaf."""
        waiting, level = self.nodes[at].lowest_waiting < self._cutoffs()[at], self.levels[at]
        return bool(
            self.relaxation.valid and level["planted"] and not (waiting or level["shortfall"])
        )

    def bounds(self) -> Floats:
        """A row for each level: its share of all demand, and what is proven."""
        shares = self.instance.level_for(self.levels["target"])
        return np.column_stack([shares, self.levels["bound"]])

    def _plant(self, at: int, service: float) -> None:
        self.levels["tree_service"][at] = service
        self.nodes[at].restart(self.instance.allowed)

    def _cutoffs(self) -> Floats:
        """A tree that has found its level out of reach starts again, at the service reached."""
        levels, big_m = self.levels, self.instance.big_m
        reached, margin = levels["target"] - levels["shortfall"], 1e-9 * self.instance.demand.total
        ended = np.maximum(self.lowest_waiting, levels["bound"]) >= self.instance.ordinary_big_m
        too_high = ended & (levels["tree_service"] > reached + margin) & (reached >= 0)
        too_low = levels["tree_service"] < reached - margin
        for at in np.flatnonzero(levels["planted"] & (too_high | too_low)).tolist():
            self._plant(at, float(reached[at]))
        costs = levels["cost"] * (1 + self.relaxation.error - 1e-7)
        return np.where(levels["tree_service"] <= reached + margin, costs, big_m)

    def _note_bound(self, at: int, bound: float) -> None:
        """It holds for all higher levels too."""
        bound = bound if bound < self.instance.big_m else math.inf
        self.levels["bound"][at:] = np.maximum(self.levels["bound"][at:], bound)
