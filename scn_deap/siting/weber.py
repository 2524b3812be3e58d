"""The multi-facility Weber problem on the sphere: sites with the least weighted distance.

Cooper's alternation improves a start: each point goes to its nearest site, and each site moves
towards the median of its points by Weiszfeld's step. The starts come from moving one site to a
point, which is priced for all pairs at once as in Whitaker's fast interchange, from random jumps
as in variable neighbourhood search, and from the best sites for one more and one fewer.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from scn_deap.model.arrays import Floats, Ints, totals

MOST_POINTS = 1000
"""More are merged for the search, and count one by one only in its last descent."""
_SAME = 1e-10  # radians, or under a millimetre
_OVERSHOOT = 1.6  # Weiszfeld's step converges with any factor under 2
_ROUGH, _FINE, _GAIN = 1e-5, 1e-10, 1e-6  # shares of the cost
_MOST_STEPS, _STEPS_A_ROUND = 400, 3
_TRIED, _JUMPS, _LONGEST_JUMP = 4, 8, 3


class Sites(NamedTuple):
    """On the unit sphere, one to a row, the fixed ones first. The cost is weight times radians."""

    cost: float
    points: Floats


def best_sites(
    points: Floats, weight: Floats, counts: Collection[int], fixed: Floats, seed: int = 0
) -> dict[int, Floats]:
    """For each count, which includes the `fixed` sites. The same input gives the same sites."""
    whole = _Problem(points, weight, len(fixed))
    problem = _Problem(*_merged(points, weight), len(fixed))
    search = _Search(problem, fixed, np.random.default_rng(seed))
    found = search.run(min(counts), max(counts))
    return {count: whole.settled(found[count].points) for count in sorted(counts)}


def angles(points: Floats, sites: Floats) -> Floats:
    """By point and site, in radians."""
    return np.asarray(np.arccos((points @ sites.T).clip(-1, 1)))


def _merged(points: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """By the cells of the finest grid that leaves few enough, each at its centre of gravity."""
    cell, side = np.arange(len(points)), 1e-7
    while cell.max() >= MOST_POINTS or side < 1e-6:
        keys = np.floor(points / side).astype(np.int64) @ np.array([1, 2**21 + 1, 2**42 + 7])
        cell, side = np.unique(keys, return_inverse=True)[1], max(side * 1.25, 1e-6)
    count = cell.max() + 1
    sums = np.column_stack([totals(cell, weight * axis, count) for axis in points.T])
    return _on_sphere(sums), totals(cell, weight, count)


def _on_sphere(points: Floats) -> Floats:
    return np.asarray(points / np.sqrt(np.einsum("ij,ij->i", points, points))[:, None])


class _Problem:
    def __init__(self, points: Floats, weight: Floats, fixed: int) -> None:
        self.points, self.weight, self.fixed = points, weight, fixed

    def descend(self, sites: Floats, tolerance: float = _ROUGH) -> Sites:
        """Cooper's alternation, until a round gains less than the tolerance."""
        best = Sites(np.inf, sites)
        for _ in range(_MOST_STEPS):
            nearest = (self.points @ sites.T).argmax(axis=1)
            cost, moved = self._step(sites, nearest)
            if cost >= best.cost * (1 - tolerance):
                return best if best.cost <= cost else Sites(cost, sites)
            best, sites = Sites(cost, sites), moved
            for _ in range(_STEPS_A_ROUND - 1):
                sites = self._step(sites, nearest)[1]
        return best

    def settled(self, sites: Floats) -> Floats:
        """A site whose median is one of its points only creeps towards it, so it is put there."""
        sites = self.descend(sites, _FINE).points.copy()
        nearest = (self.points @ sites.T).argmax(axis=1)
        for site in np.unique(nearest[nearest >= self.fixed]).tolist():
            points, weight = self.points[nearest == site], self.weight[nearest == site]
            both = sites[site], points[(points @ sites[site]).argmax()]
            costs = [weight @ np.arcsin(np.linalg.norm(points - it, axis=1) / 2) for it in both]
            sites[site] = both[int(costs[1] <= costs[0])]
        return sites

    def _step(self, sites: Floats, nearest: Ints) -> tuple[float, Floats]:
        """The cost, and the sites after a step. Vardi and Zhang's rule lets one leave a point."""
        count, offsets = len(sites), self.points - sites[nearest]
        chord = np.sqrt(np.einsum("ij,ij->i", offsets, offsets))
        angle, apart = 2 * np.arcsin(np.minimum(chord / 2, 1)), chord > _SAME
        pull = self.weight * apart / np.maximum(np.sin(angle), _SAME)
        force = np.column_stack([np.bincount(nearest, pull * it, count) for it in offsets.T])
        force -= sites * np.einsum("ij,ij->i", force, sites)[:, None]
        held = np.bincount(nearest, self.weight * ~apart, count)
        strength = np.sqrt(np.einsum("ij,ij->i", force, force)) + 1e-300
        stiffness = np.bincount(nearest, self.weight * apart / np.maximum(angle, _SAME), count)
        reach = _OVERSHOOT * np.maximum(strength - held, 0) / strength / (stiffness + 1e-300)
        moved = _on_sphere(sites + reach[:, None] * force)
        moved[: self.fixed] = sites[: self.fixed]
        return float(self.weight @ angle), moved


class _Search:
    def __init__(self, problem: _Problem, fixed: Floats, rng: np.random.Generator) -> None:
        self.problem, self.fixed, self.rng = problem, fixed, rng
        self.between = self._weighted(problem.points)
        self.best: dict[int, Sites] = {}

    def run(self, least: int, most: int) -> dict[int, Sites]:
        """The counts just outside the range help those at its ends."""
        sites, counts = self.fixed, range(max(least - 2, len(self.fixed), 1), most + 3)
        for count in counts:
            while len(sites) < count:
                sites = self._grown(sites)[0]
            self._offer([sites])
            sites = self.best[count].points
        waiting = set(counts)
        while waiting:
            count = max(waiting)
            waiting.remove(count)
            self._jump(count)
            sites = self.best[count].points
            for other, starts in ((count - 1, self._shrunk), (count + 1, self._grown)):
                if other in counts and self._offer(starts(sites)):
                    waiting.add(other)
        return self.best

    def _offer(self, starts: list[Floats]) -> bool:
        """Whether the best of them, once no exchange helps, beats the best of as many sites."""
        found = min(map(self.problem.descend, starts), key=lambda it: it.cost)
        known = self.best.get(len(found.points))
        if known and abs(found.cost - known.cost) <= _GAIN * known.cost:
            return False
        while better := self._exchanged(found):
            found = better
        if known and found.cost >= known.cost * (1 - _GAIN):
            return False
        self.best[len(found.points)] = self.problem.descend(found.points, _GAIN / 100)
        return True

    def _jump(self, count: int) -> None:
        """Sites go to random points, the likelier the worse they are served, until that fails."""
        free, failures = np.arange(len(self.fixed), count), 0
        while failures < _JUMPS and len(free) and self.best[count].cost > 0:
            sites = self.best[count].points.copy()
            moved = self.rng.permutation(free)[: 1 + failures % _LONGEST_JUMP]
            chances = self._weighted(sites).min(axis=0) + 1e-300
            points = self.rng.choice(len(chances), len(moved), p=chances / chances.sum())
            sites[moved] = self.problem.points[points]
            failures = 0 if self._offer([sites]) else failures + 1

    def _weighted(self, sites: Floats) -> Floats:
        """By site and point."""
        return np.asarray(angles(sites, self.problem.points) * self.problem.weight, np.float32)

    def _two_nearest(self, sites: Floats) -> tuple[Ints, Floats, Floats]:
        """For each point: its site, its cost, and its cost without that site."""
        costs, points = self._weighted(sites), np.arange(len(self.problem.points))
        nearest = costs.argmin(axis=0)
        first = costs[nearest, points]
        costs[nearest, points] = np.pi * self.problem.weight
        return nearest, first, costs.min(axis=0)

    def _unlike(self, costs: Floats, nearest: Ints) -> list[int]:
        """The cheapest points to open, with at most one among the points of each site."""
        order = np.argsort(costs, kind="stable")
        firsts = np.sort(np.unique(nearest[order], return_index=True)[1])
        return list(order[firsts[:_TRIED]].tolist())

    def _grown(self, sites: Floats) -> list[Floats]:
        if not len(sites):
            return [self.problem.points[[self.between.sum(axis=1).argmin()]]]
        nearest, first, _ = self._two_nearest(sites)
        chosen = self._unlike(np.minimum(self.between, first).sum(axis=1), nearest)
        return [np.vstack([sites, self.problem.points[point]]) for point in chosen]

    def _shrunk(self, sites: Floats) -> list[Floats]:
        nearest, first, second = self._two_nearest(sites)
        loss = totals(nearest, second - first, len(sites))[len(self.fixed) :]
        chosen = len(self.fixed) + np.argsort(loss, kind="stable")[:_TRIED]
        return [np.delete(sites, site, axis=0) for site in chosen.tolist()]

    def _exchanged(self, found: Sites) -> Sites | None:
        """The first gain among the most promising moves of one site to a point."""
        if len(sites := found.points) == (fixed := len(self.fixed)):
            return None
        nearest, first, second = self._two_nearest(sites)
        with_both = np.minimum(self.between, first)
        served = (nearest[:, None] == np.arange(fixed, len(sites))).astype(np.float32)
        costs = (np.minimum(self.between, second) - with_both) @ served
        costs += with_both.sum(axis=1)[:, None]
        own = np.flatnonzero(nearest >= fixed)
        if len(sites) > 1:  # Cooper's alternation makes the moves among a site's own points
            costs[own, nearest[own] - fixed] = np.inf
        for point in self._unlike(costs.min(axis=1), nearest):
            start = sites.copy()
            start[fixed + costs[point].argmin()] = self.problem.points[point]
            if (trial := self.problem.descend(start)).cost < found.cost * (1 - _ROUGH):
                return trial
        return None
