"""The designs next to one: each changes the timetable of one site, or of two."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.design import CLOSED
from scn_deap.solving.master import Master

_MOST_MOVES, _MOST_PAIRS = 1000, 5000
"""Of more, a sample is taken."""
_CUTS_AT_FIRST = 24
"""Pairs are sifted by so many cuts, those that bound the moves best, before they meet all."""


def bounds_of(master: Master, cuts: Floats, choices: Floats, penalty: float) -> Floats:
    """For each row of choices, a lower bound. `cuts` are one level's: slopes and constant."""
    flows = (np.einsum("kd,cd->kc", choices, cuts[:, :-1]) + cuts[:, -1]).max(axis=1, initial=0.0)
    missed = master.excess(master.activity(choices)).sum(axis=1)
    return np.asarray(master.cost(choices) + flows + penalty * missed)


def neighbours(
    master: Master, design: Ints, cuts: Floats, penalty: float, count: int, rng: np.random.Generator
) -> tuple[Ints, Floats]:
    """So many of those with the lowest bounds, and these bounds.

    A design pays `penalty` for each unit by which it misses a rule of the master.
    """
    site, timetable = _moves(master, design, rng)
    designs = np.repeat(design[None], len(site) + 1, axis=0)  # the last stays as it is
    designs[np.arange(len(site)), :, site] = timetable
    choices = master.choices(designs)
    cost, activity, change = master.cost(choices), master.activity(choices), choices - choices[-1]
    kept = ((choices >= master.low) & (choices <= master.high)).all(axis=1) & change.any(axis=1)
    missed = master.excess(activity)[:, master.is_own_rule].sum(axis=1)
    kept = np.append(np.flatnonzero(kept & (missed <= missed[-1])), len(site))
    designs, site, change = designs[kept], np.append(site, -1)[kept], change[kept]
    cost, activity = cost[kept] - cost[-1] / 2, activity[kept] - activity[-1] / 2
    base = (cuts[:, :-1] * choices[-1]).sum(axis=1) + cuts[:, -1]
    heights = np.asarray(csr_array(change) @ cuts[:, :-1].T) + base / 2

    # Each half is a move, so a move with the last one is that move alone.
    saves = np.flatnonzero((change < 0).any(axis=1))
    one, two = np.nonzero((site[saves, None] != site[:-1]) & (change[:-1] > 0).any(axis=1))
    sample = rng.permutation(len(one))[:_MOST_PAIRS]
    one = np.append(saves[one[sample]], np.arange(len(site) - 1))
    two = np.append(two[sample], np.full(len(site) - 1, len(site) - 1))
    shared = ~master.is_own_rule
    missed = master.excess(activity[one][:, shared] + activity[two][:, shared], shared).sum(axis=1)
    own = master.excess(activity + activity[-1])[:, ~shared].sum(axis=1)
    fixed = cost[one] + cost[two] + penalty * (missed + own[one] + own[two] - own[-1])
    best = np.bincount((heights + base / 2).argmax(axis=1), minlength=len(cuts))
    for some, most in (
        (np.argsort(-best, kind="stable")[:_CUTS_AT_FIRST], 8 * count),
        (slice(None), count),
    ):
        bound = fixed + (heights[:, some][one] + heights[:, some][two]).max(axis=1, initial=0.0)
        order = np.argsort(bound, kind="stable")[:most]
        one, two, fixed, bound = one[order], two[order], fixed[order], bound[order]
    return designs[one] + designs[two] - design, bound


def _moves(master: Master, design: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Each sets one site to one of its options, or to closed, in a stretch of periods."""
    network, options = master.network, master.network.all_options
    sites = np.unique(master.site[master.low < master.high])
    chosen = np.flatnonzero(np.isin(options.site, sites))
    site, state = (
        np.append(options.site[chosen], sites),
        np.append(chosen, np.full(len(sites), CLOSED)),
    )
    during = np.array(list(_stretches(network.period_count, master.has_timetables)))
    timetables = np.where(during[:, None], state[:, None], design.T[site]).reshape(-1, len(design))
    moves = np.unique(np.column_stack([np.tile(site, len(during)), timetables]), axis=0)
    moves = moves[rng.permutation(len(moves))[:_MOST_MOVES]]
    return moves[:, 0], moves[:, 1:]


def _stretches(periods: int, varies: bool) -> Iterator[Flags]:
    period = np.arange(periods)
    yield period >= 0
    for cut in period[1:] if varies else ():
        yield from (period < cut, period >= cut, period == cut)
