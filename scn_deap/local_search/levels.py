"""The service levels that a run aims at, and how they are shared out."""

import math
from typing import NamedTuple

import numpy as np

from scn_deap.islands.method import Memory
from scn_deap.model.arrays import Floats, Records
from scn_deap.model.front import WHOLE_PERCENTS
from scn_deap.settings import Settings


class LevelParameters(NamedTuple):
    extra_emphasis: int = 5
    """What the level of the likely choice gets on top of every level's 1."""
    emphasis_width: float = 0.08
    """Of the bell curve around it, as a share of the highest target."""


LEVELS = LevelParameters()


def wanted_shares(settings: Settings) -> list[float]:
    """The one level that is asked for, or else the floor and the whole percents above it."""
    floor = settings.min_service or 0.0
    shares = [settings.service] if settings.service else [floor, *WHOLE_PERCENTS]
    return [share for share in shares if share >= floor and share > 0]


def memory_fits(stored: Memory, fresh: Memory) -> bool:
    """Whether stored arrays have the layout of a band's own, and are about the same levels."""
    return all(
        name in stored and (stored[name].shape, stored[name].dtype) == (array.shape, array.dtype)
        for name, array in fresh.items()
    ) and np.allclose(stored["levels"]["target"], fresh["levels"]["target"], rtol=1e-9, atol=0)


def split_into_bands(levels: Records, count: int) -> list[Records]:
    """Neighbouring levels share good sets, so each band is one stretch, of about equal effort.

    Where levels are fewer than bands, several bands search the same level.
    """
    effort = levels["emphasis"]
    middles = (effort.cumsum() - effort / 2) / effort.sum() * count
    ends = np.searchsorted(middles, np.arange(count + 1))
    starts = np.minimum(ends[:-1], len(levels) - 1)
    return [
        levels[start : max(end, start + 1)] for start, end in zip(starts, ends[1:], strict=True)
    ]


def emphasis(targets: Floats, settings: Settings) -> Floats:
    """Unequal weights draw effort to where the fuzzy choice will fall.

    If cost grows in step with service, the weighted sum of scaled cost and scaled 1 / service is
    least at the geometric mean of the candidates' range, times the root of the weights' ratio.
    """
    on_cost, on_service = settings.weights
    high = targets[-1]
    if on_cost == on_service or high <= 0:
        return np.ones(len(targets))
    low = high / 2 if settings.min_service is None else targets[0]
    centre = math.sqrt(low * high * on_service / on_cost) if on_cost else high
    distance = (targets - np.clip(centre, low, high)) / high / LEVELS.emphasis_width
    return np.asarray(1 + LEVELS.extra_emphasis * np.exp(-(distance**2)))
