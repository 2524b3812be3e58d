"""Branch and bound over the sites' options (Land and Doig), on the Lagrangian relaxation.

It takes the node of least bound and plunges from there to a leaf. What it finds are *designs*
worth routing. The least bound of all that is not ruled out bounds every plan.
"""

import math
import random
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from scn_deap.accelerators.instance import Design
from scn_deap.accelerators.kernels.lagrangian_bounds.coverage import Coverage
from scn_deap.accelerators.kernels.lagrangian_bounds.problem import NO_ROW, Goal, Relaxation
from scn_deap.accelerators.kernels.lagrangian_bounds.subgradient import Schedule, ascend
from scn_deap.accelerators.kernels.lagrangian_bounds.workspace import new_workspace
from scn_deap.jit import overdue, ready
from scn_deap.model.arrays import Flags, Floats


class TreeParameters(NamedTuple):
    root: Schedule = Schedule(100, 0.2, 0.001, memory=0.8)
    next_root: Schedule = Schedule(30, 0.02, 0.0005, memory=0.7)
    """For a root that starts from the multipliers of a level nearby."""
    refining: Schedule = Schedule(150, 0.02, 0.0002, memory=0.8)
    refinements: int = 3
    """How often a root whose reduced costs guide a local search is solved further."""
    restart: Schedule = Schedule(30, 0.05, 0.002)
    """For a node that starts from the root's multipliers."""
    resumed: Schedule = Schedule(14, 0.015, 0.002, renew_core=100)
    """For a node that starts from its parent's."""
    child: Schedule = resumed._replace(fresh=False)
    damping: tuple[float, float] = (0.75, 1.04)
    """On the steps: after a node that fell `setback` below its parent, and after any other."""
    setback: float = 0.0005
    few_arcs: int = 1500
    """With no more, a design's linear program needs no estimate of prices."""
    undecided: float = 0.03
    """An option is fractional if its share lies this far from both 0 and 1."""
    shared_work: float = 0.5
    """With diving, the work on a level's tree counts by this share for the next level."""
    least_stake: float = 0.05
    """A site counts for branching by its fixed cost, plus this share of the mean."""
    for_opening: float = 0.2
    for_stake: float = 0.1
    """What adds to an option's share when a dive picks the surest: being open, its log stake."""
    fixed_at_once: float = 0.3
    """A dive settles this share of the fractional sites between two solves."""


TREE = TreeParameters()


class Leaf(NamedTuple):
    design: Design
    bound: float


class OpenNodes:
    """A tree's nodes that wait, in arrays of the caller's. A free place has an infinite bound.

    The last bound is not a node's: it is the least of those that were dropped or finished.
    """

    def __init__(self, bounds: Floats, allowed: np.ndarray) -> None:
        self._bounds, self._allowed = bounds, allowed
        self._prices: dict[int, Floats] = {}

    @property
    def bound(self) -> float:
        return float(self._bounds.min())

    @property
    def lowest_waiting(self) -> float:
        return float(self._bounds[:-1].min())

    @property
    def lowest_closed(self) -> float:
        return float(self._bounds[-1])

    def restart(self, allowed: Flags) -> None:
        self._bounds[:] = np.inf
        self.push(-np.inf, allowed, None)

    def close(self, bound: float) -> None:
        self._bounds[-1] = min(self._bounds[-1], bound)

    def push(self, bound: float, allowed: Flags, prices: Floats | None) -> None:
        place = int(self._bounds[:-1].argmax())
        self.close(max(bound, self._bounds[place]))
        if bound < self._bounds[place]:
            self._bounds[place], self._allowed[place] = bound, np.packbits(allowed)
            self._prices.pop(place, None)
            if prices is not None:
                self._prices[place] = prices.astype(np.float32)

    def pop(self, count: int) -> tuple[float, Flags, Floats | None]:
        place = int(self._bounds[:-1].argmin())
        bound, self._bounds[place] = float(self._bounds[place]), np.inf
        allowed = np.unpackbits(self._allowed[place], count=count).astype(np.bool_)
        return bound, allowed, self._prices.pop(place, None)


class Brancher:
    """Solves the nodes of any level's tree. `work` counts what it has done."""

    def __init__(self, relaxation: Relaxation, deadline: float = math.inf) -> None:
        self.deadline, self.damping = deadline, np.ones(1)
        """The factor on the steps below a root. It is adapted in place."""
        self.relaxation, self.problem = relaxation, relaxation.problem
        self.space, self.work = new_workspace(self.problem), 0.0
        instance = relaxation.instance
        self._closed, self._site = instance.first_option[:-1], instance.options["site"].copy()
        self._open = instance.options["open"].copy()
        fixed = np.maximum.reduceat(instance.ordinary_fixed_costs, self._closed)
        self._stake = (fixed + TREE.least_stake * fixed.mean() + 1e-300) / (fixed.mean() or 1e-300)
        self._coverage = Coverage(instance, self.problem)
        self._upstream = self.problem.sites["row"] != NO_ROW

    @property
    def late(self) -> bool:
        return time.time() > self.deadline

    def compile(self) -> None:
        goal, allowed = self.relaxation.goal(0.0), self.relaxation.instance.allowed
        ready(ascend, self.problem, self.space, goal, allowed, self.space.best, TREE.root, 0.0, 0.0)

    def prices_out(self, goal: Goal, design: Design, prices: Floats) -> Floats | None:
        """About what each product costs as it leaves each site of a design; None if few arcs do."""
        if len(self.problem.arcs) < TREE.few_arcs:
            return None
        allowed = np.isin(np.arange(len(self._site)), design)
        if not self._coverage.is_possible(goal, allowed):
            goal = self.relaxation.goal(0.0)
        self.solve(goal, allowed, prices.astype(np.float64), TREE.restart, np.inf, 0.0)
        return np.asarray(self.space.products["price"] + self.space.products["rent"])

    def solve(
        self,
        goal: Goal,
        allowed: Flags,
        prices: Floats,
        schedule: Schedule,
        cutoff: float,
        parent: float = -np.inf,
    ) -> tuple[float, Floats]:
        """Improve `prices`. Gives the bound, and that of the designs that take each option.

        Ending below the bound of the `parent` node shows that the steps are too long.
        """
        if not self._coverage.is_possible(goal, allowed):
            self.work += 1e5
            return np.inf, np.full(len(allowed), np.inf)
        if parent > -np.inf:
            first, last = (self.damping[0] * aim for aim in (schedule.first, schedule.last))
            schedule = schedule._replace(first=float(first), last=float(last))
        bound, linear, work = ascend(
            self.problem, self.space, goal, allowed, prices, schedule, cutoff, self.deadline
        )
        self.work += work + 1e5
        if parent > 0 and bound < cutoff:
            factor = TREE.damping[bound >= parent * (1 - TREE.setback)]
            self.damping[0] = min(max(self.damping[0] * factor, 0.01), 2.0)
        if bound == np.inf:
            return bound, np.full(len(allowed), np.inf)
        return bound, np.maximum(linear + self.space.offers["regret"], bound)

    def plunge(
        self,
        nodes: OpenNodes,
        goal: Goal,
        root_prices: Floats,
        cutoff: float,
        is_new: Callable[[Design], bool],
        *,
        diving: bool = False,
    ) -> Leaf | None:
        """From the best node down, until a new design turns up or the branch is ruled out.

        With `diving`, it branches only until the sites upstream are settled, and dives from there.
        """
        bound, allowed, known = nodes.pop(len(self._site))
        prices = (root_prices if known is None else known).astype(np.float64)
        schedule = TREE.restart if known is None else TREE.resumed
        own, branched = max(bound, 0.0), False
        while bound < cutoff:
            own, bounds = self.solve(goal, allowed, prices, schedule, cutoff, own)
            bound, schedule = max(bound, own), TREE.child
            if bound >= cutoff:
                break
            if (excluded := allowed & (bounds >= cutoff)).any():
                nodes.close(float(bounds[excluded].min()))
                allowed &= ~excluded
            shares, free = self._shares(allowed)
            design, fractional = self._rounded(shares), self._fractional(shares)
            if (first := fractional * self._upstream).any():
                fractional = first
            if not free.any():
                nodes.close(bound)
                return Leaf(design, bound) if is_new(design) else None
            if self.late or not fractional.any():
                completed = self._coverage.completed(goal, design, allowed)
                if self.late or is_new(completed):
                    nodes.push(bound, allowed, prices)
                    return Leaf(completed, bound)
            if diving and branched and not first.any():
                nodes.push(bound, allowed, prices)
                leaf = self.dive(goal, allowed, prices, cutoff, schedule=TREE.child)
                return leaf if leaf and is_new(leaf.design) else None
            branched = True
            if fractional.any():
                site = int((fractional * self._stake).argmax())
            else:
                others = np.where(allowed & (shares < 0.5), bounds, np.inf)
                site = int(self._site[others.argmin()])
            kept = self._branch(site, allowed, shares, design[site])
            other = allowed & ~(kept & (self._site == site))
            nodes.push(max(bound, bounds[other & (self._site == site)].min()), other, prices)
            allowed &= kept
        nodes.close(bound)
        return None

    def dive(
        self,
        goal: Goal,
        allowed: Flags,
        prices: Floats,
        cutoff: float,
        noise: float = 0.3,
        schedule: Schedule = TREE.restart,
    ) -> Leaf | None:
        """Settle the fractional sites a few at a time, the surest first, and never go back."""
        allowed, prices, parent = allowed.copy(), prices.astype(np.float64), 0.0
        chance, before = np.random.default_rng(random.getrandbits(64)), None
        while True:
            bound, _ = self.solve(goal, allowed, prices, schedule, cutoff, parent)
            if bound == np.inf and before is not None:  # too much was settled at once
                allowed, before = before, None
                continue
            if bound >= cutoff:
                return None
            parent = bound
            shares, _ = self._shares(allowed)
            design, fractional = self._rounded(shares), np.flatnonzero(self._fractional(shares))
            if not len(fractional) or overdue(self.deadline):
                return Leaf(self._coverage.completed(goal, design, allowed), bound)
            design = self._rounded(shares * (1 + noise * chance.random(len(shares))))
            design = self._coverage.completed(goal, design, allowed)
            sureness = shares[design] + TREE.for_opening * self._open[design]
            sureness += TREE.for_stake * np.log(self._stake)
            sureness = sureness[fractional] + noise * chance.random(len(fractional))
            surest = fractional[np.argsort(-sureness)]
            before, schedule = allowed.copy(), TREE.child
            before[design[surest[0]]] = False
            settled = surest[: 1 + int(TREE.fixed_at_once * (len(surest) - 1))]
            waiting = np.ones(len(design), np.bool_)
            waiting[settled] = False
            allowed &= waiting[self._site]
            allowed[design[settled]] = True

    def _shares(self, allowed: Flags) -> tuple[Floats, Flags]:
        """Each option's part in the relaxed solution, and the sites that are still undecided."""
        shares = np.where(allowed, self.space.offers["share"] + 1e-9, 0.0)
        shares /= np.add.reduceat(shares, self._closed)[self._site]
        return shares, np.add.reduceat(allowed, self._closed, dtype=np.int64) > 1

    def _rounded(self, shares: Floats) -> Design:
        return np.asarray(np.lexsort((-shares, self._site))[self._closed])

    def _fractional(self, shares: Floats) -> Floats:
        """For each site, the share of all but its main option; zero if that is negligible."""
        rest = 1 - np.maximum.reduceat(shares, self._closed)
        return np.asarray(rest * (rest > TREE.undecided))

    def _branch(self, site: int, allowed: Flags, shares: Floats, main: int) -> Flags:
        """The options of the branch to follow: open or closed first, and then the option."""
        own, closed = self._site == site, self._closed[site]
        if allowed[closed] and shares[closed] > TREE.undecided:
            return np.asarray(~own | (self._open == (shares[closed] < 0.5)))
        return np.asarray(~own | (np.arange(len(own)) == main))
