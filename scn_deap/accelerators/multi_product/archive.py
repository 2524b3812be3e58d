"""What the search knows about a band of service levels, and keeps between generations."""

from typing import NamedTuple
from zlib import crc32

import numpy as np

from scn_deap.accelerators.instance import Design, Instance
from scn_deap.accelerators.trees import Trees, restore
from scn_deap.islands.method import Memory
from scn_deap.model.arrays import Floats, Ints, Records, record
from scn_deap.model.plan import NO_PLAN, Plan

# `estimate` is the cost with sources split and charges spread, `cost` that of the best plan.
# `sites` and `size` are its places among the markups.
CANDIDATE = record(
    estimate=np.float64, cost=np.float64, tries=np.int32, sites=np.int16, size=np.int16
)
# For a set of sites, by its hash: the least ratio of a plan's cost to its estimate, at any level.
MARKUP = record(ratio=np.float32, tries=np.float32)
_MARKUPS = 4093


class DesignPoolParameters(NamedTuple):
    """Each level has a pool of candidate designs."""

    candidates: int = 400
    """Shared out among a band's levels, each of which gets from `fewest` to `most`."""
    fewest: int = 24
    most: int = 64
    spread: float = 0.09
    """Two tries of one design differ by about this share of the level's gap."""
    fatigue: float = 1.3
    """The power of its tries by which a candidate's promise falls."""
    doubt: float = 0.45
    """A markup that rests on one try may be too high by this share of the level's gap."""


POOL = DesignPoolParameters()


class DesignArchive:
    """`base` holds the estimate of the design of each level's best plan."""

    def __init__(self, trees: Trees, memory: Memory) -> None:
        instance, count = trees.instance, len(trees.levels)
        places = min(max(POOL.candidates // count, POOL.fewest), POOL.most)
        self.levels, self.is_new, self.base = trees.levels, trees.is_new, np.zeros(count)
        self.candidates, self.budget = np.zeros((count, places), CANDIDATE), np.zeros(2)
        self.candidates["estimate"] = np.inf
        self._designs = np.zeros((count, places, instance.site_count), np.uint8)
        self._markups = np.zeros(_MARKUPS + instance.site_count + 1, MARKUP)
        self._arrays = trees.arrays | {
            "base": self.base,
            "candidates": self.candidates,
            "designs": self._designs,
            "markups": self._markups,
            "budget": self.budget,
        }
        fits = restore(self._arrays, memory)
        self.plans: list[Plan | None] = _unpacked(instance, memory) if fits else [None] * count
        self._closed, self._slack = instance.first_option[:-1], instance.estimate_error

    def memory(self) -> Memory:
        plans = [plan or NO_PLAN for plan in self.plans]
        return self._arrays | {
            "plan_sizes": np.array([-1 if p is None else len(p.lanes) for p in self.plans]),
            "plan_lanes": np.concatenate([plan.lanes for plan in plans]).astype(np.int32),
            "plan_products": np.concatenate([plan.product_index for plan in plans]).astype(
                np.int16
            ),
            "plan_quantity": np.concatenate([plan.quantity for plan in plans]),
        }

    def cutoff(self, at: int) -> float:
        """A design with an estimate as high will not improve on the level's plan."""
        level = self.levels[at]
        return float(level["cost"] * (1 + self._slack)) if level["shortfall"] == 0 else np.inf

    def design(self, at: int, place: int) -> Design:
        return np.asarray(self._closed + self._designs[at, place])

    def offer(self, at: int, design: Design, estimate: float) -> int:
        """A design's place in the level's pool, if it has or deserves one; else -1."""
        pool, designs = self.candidates[at], self._designs[at]
        known = (designs == design - self._closed).all(axis=1) & (pool["estimate"] < np.inf)
        if known.any():
            return int(known.argmax())
        new = estimate, np.inf, 0, *self._keys(design)
        entries = np.append(pool, np.array(new, CANDIDATE))[None]
        entries["tries"] = entries["tries"].clip(max=1)
        place = int(self._promise(slice(at, at + 1), entries)[0, ::-1].argmin())
        if place == 0:
            return -1
        pool[-place], designs[-place] = new, design - self._closed
        return len(pool) - place

    def note(self, at: int, design: Design, estimate: float, cost: float) -> None:
        """A design has given a plan of this cost at a level."""
        ratio = cost / max(estimate, 1e-300)
        for key in self._keys(design):
            markup = self._markups[key]
            markup["ratio"] = min(markup["ratio"] if markup["tries"] else 2.0, ratio)
            markup["tries"] += 1
        if (place := self.offer(at, design, estimate)) >= 0:
            entry = self.candidates[at, place]
            entry["cost"], entry["tries"] = min(entry["cost"], cost), max(entry["tries"], 1)

    def next_candidate(self, weights: Floats) -> tuple[int, int, float]:
        """The level and the place in its pool to route next, and their promise."""
        promise = self._promise(slice(None), self.candidates) * weights[:, None]
        at, place = np.unravel_index(promise.argmax(), promise.shape)
        return int(at), int(place), float(promise[at, place])

    def _keys(self, design: Design) -> tuple[int, int]:
        """The places among the markups of its set of sites, and of all sets as large."""
        opened = design != self._closed
        return crc32(opened.tobytes()) % _MARKUPS, _MARKUPS + int(opened.sum())

    def _promise(self, rows: slice, entries: Records) -> Floats:
        """The share that routing might save, less for each try and for a dear outlook."""
        levels = self.levels[rows]
        solved = (levels["shortfall"] == 0)[:, None]
        best = np.where(solved, levels["cost"][:, None], 1.0).clip(1e-300)
        listed = entries["estimate"] < np.inf
        estimate = np.where(listed, entries["estimate"], 0.0)
        gap = (1 + self._slack - self.base[rows, None] / best).clip(1e-6, 1.0)
        saving = (1 + self._slack - estimate / best) * (levels["cost"] > 0)[:, None]
        markups = self._markups[entries["sites"]]
        doubt = POOL.doubt * gap / np.sqrt(markups["tries"].clip(1))
        markups = np.where(markups["tries"] > 0, markups, self._markups[entries["size"]])
        known = (markups["tries"] > 0) & (self._slack > 0)
        outlook = np.where(known, estimate * markups["ratio"] / best - 1 - doubt, gap - saving)
        own = np.where(entries["cost"] < np.inf, entries["cost"] / best - 1, gap)
        outlook = np.where(entries["tries"] > 0, np.minimum(own, (own + outlook) / 2), outlook)
        promise = saving * np.exp(-(outlook.clip(0) / (POOL.spread * gap)).clip(max=30))
        first = 1 + 1 / (2 + np.log1p(estimate.clip(0)))  # for a level that is not reached yet
        promise = np.where(
            solved, promise * (saving > 1e-9), first * 100.0 ** -entries["tries"].clip(max=1)
        )
        return np.asarray(listed * promise / (1.0 + entries["tries"]) ** POOL.fatigue)


def _unpacked(instance: Instance, memory: Memory) -> list[Plan | None]:
    sizes: Ints = memory["plan_sizes"]
    cuts = sizes.clip(0).cumsum()[:-1]
    lanes, products = (
        np.split(memory[name].astype(np.int64), cuts) for name in ("plan_lanes", "plan_products")
    )
    named = instance.network.products is not None
    return [
        None if size < 0 else Plan(lanes[at], quantity, products[at] if named else None)
        for at, (size, quantity) in enumerate(
            zip(sizes, np.split(memory["plan_quantity"], cuts), strict=True)
        )
    ]
