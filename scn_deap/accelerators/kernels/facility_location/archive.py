"""The archive of a band of service levels: incumbents, candidates, and the sets already tried.

Each level has an *incumbent*, the set of sites that is cheapest when retailers may be split, and
the value of its best real plan. A set's split value is a lower bound on its plans, so the sets
between the two wait in the level's *pool* for single sourcing. Sets that were tried are known by
their hashes (Woodruff and Zemel, Hashing vectors for tabu search, Annals of Operations Research
41, 1993).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scn_deap.accelerators.kernels.min_cost_flow.graph import Graph
from scn_deap.accelerators.kernels.min_cost_flow.route import trace
from scn_deap.jit import allocating, inner, kernel
from scn_deap.model.arrays import Flags, Floats, Records, record

LEVEL = record(
    target=np.float64,  # sales
    volume=np.float64,  # the least that must be shipped for them
    emphasis=np.float64,  # its share of the effort
    incumbent=np.float64,  # the value of the incumbent set
    best=np.float64,  # that of the best real plan
    offset=np.float64,  # a set costs at least this plus its sites' reduced costs
    visits=np.int64,  # descents from its incumbent
    tries=np.int64,  # at single sourcing the sets of its pool
)
ENTRY = record(bound=np.float64, value=np.float64, tries=np.int64)
PRICED = -1
"""The purpose of a first look at a set. Any other purpose is a level to single-source it at."""
_SEEN = 1 << 15


class PoolParameters(NamedTuple):
    places: int = 200
    """Shared out among a band's levels, each of which gets from `fewest` to `most`."""
    fewest: int = 8
    most: int = 48
    miss_exponent: int = 4
    """Priority falls with this power of a set's last gap to its bound, over the best plan's gap."""
    most_miss: float = 4.0
    """The largest such ratio that counts."""
    tries_to_halve: int = 4
    """Against a newcomer, an entry's priority halves after so many tries."""
    unreached_weight: float = 0.05
    """Where a level's best plan falls short, any set could save nearly all of its value. So that
    the others get a turn, its priorities count this much, divided by its tries so far."""
    unplanned_weight: float = 1e9
    """The factor on the priority at a level that has no plan yet."""


POOL = PoolParameters()


class SetArchive(NamedTuple):
    """Arrays by level. A free place in the pool has an infinite bound."""

    levels: Records
    incumbents: Flags
    reduced_cost: Floats
    pool: Records
    pool_sets: Flags
    seen: NDArray[np.uint32]
    """Fingerprints of what was tried. A new one may push out an old one."""


def new_archive(levels: Records, site_count: int) -> SetArchive:
    shape = len(levels), min(max(POOL.places // len(levels), POOL.fewest), POOL.most)
    pool = np.zeros(shape, ENTRY)
    pool["bound"] = np.inf
    return SetArchive(
        levels.copy(),
        np.zeros((len(levels), site_count), np.bool_),
        np.zeros((len(levels), site_count)),
        pool,
        np.zeros((*shape, site_count), np.bool_),
        np.zeros(_SEEN, np.uint32),
    )


@inner
def first_time(archive: SetArchive, opened: Flags, purpose: int) -> bool:
    """Note that a set is tried for a purpose, and tell whether that is new."""
    code = np.uint64(purpose + 2)
    for s, is_open in enumerate(opened):
        if is_open:
            code = (code ^ (code >> np.uint64(29))) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(s)
    code = (code ^ (code >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
    place, fingerprint = code >> np.uint64(49), np.uint32(code >> np.uint64(17))
    new = archive.seen[place] != fingerprint
    archive.seen[place] = fingerprint
    return bool(new)


@allocating
def price_set(
    graph: Graph, archive: SetArchive, opened: Flags, focus: int, to_beat: float
) -> tuple[float, float]:
    """Value a set at every level where it could matter. Gives that at `focus`, and the work."""
    capacity = least_capacity(graph, opened)
    targets, cutoffs = np.empty(len(archive.levels)), np.empty(len(archive.levels))
    for at, level in enumerate(archive.levels):
        cutoff = max(level.best, level.incumbent, to_beat if at == focus else 0.0)
        too_small = capacity < level.volume - graph.tolerance and cutoff < graph.big_m
        targets[at], cutoffs[at] = level.target, -np.inf if too_small else cutoff
    values, work = trace(graph, opened, targets, cutoffs)
    for at in range(len(values)):
        if values[at] < cutoffs[at]:
            _insert(archive, at, opened, values[at])
    return values[focus] if values[focus] < cutoffs[focus] else np.inf, work


@inner
def least_capacity(graph: Graph, opened: Flags) -> float:
    """The capacity of the tightest echelon."""
    least = np.inf
    for echelon in graph.echelons:
        capacity = 0.0 if echelon.unavoidable else np.inf
        for s in range(echelon.first, echelon.end):
            capacity += graph.sites[s].capacity if opened[s] else 0.0
        least = min(least, capacity)
    return least


@inner
def _insert(archive: SetArchive, at: int, opened: Flags, bound: float) -> None:
    level, pool = archive.levels[at], archive.pool[at]
    if bound < level.incumbent * (1 - 1e-12):
        level.incumbent = bound
        for s, is_open in enumerate(opened):
            archive.incumbents[at, s] = is_open
    weakest, least = 0, np.inf
    for place, entry in enumerate(pool):
        priority = _priority(
            level.best, entry.bound, entry.value, entry.tries // POOL.tries_to_halve
        )
        if priority < least:
            weakest, least = place, priority
    if _priority(level.best, bound, 0.0, 0) > least and first_time(archive, opened, at):
        pool[weakest].bound, pool[weakest].value, pool[weakest].tries = bound, 0.0, 0
        for s, is_open in enumerate(opened):
            archive.pool_sets[at, weakest, s] = is_open


@inner
def _priority(best: float, bound: float, value: float, tries: int) -> float:
    """The share that a set's plan could save, less for each try and the further it missed."""
    if bound >= best * (1 - 1e-9):
        return 0.0
    if best == np.inf:
        return 1 + 1 / (1 + bound)
    missed = min(max((value - bound) / (best - bound), 1.0), POOL.most_miss)
    return float((1 - bound / best) / (missed**POOL.miss_exponent * 2.0**tries))


@kernel
def next_candidate(archive: SetArchive, big_m: float) -> tuple[int, int, float]:
    """The level and the place in its pool to single-source next, and their priority.

    Levels without a plan come first: the highest, and then ever closer between those done. So a
    search that is cut short leaves small gaps all along the front rather than a wide one.
    """
    chosen, most = (0, 0), 0.0
    for at, level in enumerate(archive.levels):
        below = len(archive.levels) - 1 - at
        urgency = POOL.unplanned_weight * (below & -below if below else 2 * len(archive.levels))
        weight = level.emphasis if level.best < np.inf else urgency
        if big_m < level.best < np.inf:
            weight *= POOL.unreached_weight / (1 + level.tries)
        for place, entry in enumerate(archive.pool[at]):
            priority = weight * _priority(level.best, entry.bound, entry.value, entry.tries)
            if priority > most:
                chosen, most = (at, place), priority
    return chosen[0], chosen[1], most
