"""The default stop: the front has not improved for a while."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from scn_deap.model.arrays import Floats
from scn_deap.model.front import SERVICE_SLACK, WHOLE_PERCENTS
from scn_deap.settings import Settings

Points = Sequence[tuple[float, ...]]
"""The costs and service levels of a front, cheapest first."""


class StallParameters(NamedTuple):
    """The wait is `least` generations, more for each site, and a share of those before."""

    least_gain: float = 1e-4
    """The gains since the last improvement must add up to this for the next."""
    least_gain_alone: float = 1e-5
    """The same where a single level is searched."""
    least_saving: float = 0.0
    """If set, one generation alone must gain this much."""
    least: int = 8
    per_site: float = 0.3
    most_sites: int = 100
    per_age: float = 0.3
    with_time_limit: int = 20
    """Who gives a time limit is this many times as patient."""


def gain(before: Points, after: Points, level: float | None) -> float:
    """The rise in service, plus the mean share saved at one level or else at each whole percent.

    Each level counts against its own cost, so one that is very dear does not drown the others.
    """
    if not (before and after):
        return float(bool(after))
    highest = before[-1][1]
    levels = np.array([level] if level else [*WHOLE_PERCENTS, highest])
    levels = levels[levels <= highest + SERVICE_SLACK]
    old, new = _costs_at(before, levels), _costs_at(after, levels)
    saved = ((old - new) / np.where(old, abs(old), np.inf)).clip(0)
    rise = min(after[-1][1], level or 1.0) - highest
    return max(rise, 0.0) + float(saved.sum()) / max(len(levels), 1)


def _costs_at(points: Points, levels: Floats) -> Floats:
    costs, services = np.array(points).T
    return np.asarray(costs[np.searchsorted(services[:-1], levels - SERVICE_SLACK)])


class Stall:
    """Follows a logbook, record by record."""

    def __init__(self, settings: Settings, site_count: int, rule: StallParameters) -> None:
        self.settings, self.site_count, self.rule = settings, min(site_count, rule.most_sites), rule
        self.generation = self.improved_at = 0
        self._gained = 0.0

    def see(self, record: Mapping[str, Any]) -> None:
        """A record that states no gain starts the wait anew."""
        rule, self.generation = self.rule, record["generation"]
        self._gained = record.get("gain", 1.0) + (0.0 if rule.least_saving else self._gained)
        least = rule.least_gain_alone if self.settings.service else rule.least_gain
        if self._gained > max(least, rule.least_saving):
            self.improved_at, self._gained = self.generation, 0.0

    @property
    def patience(self) -> int:
        rule = self.rule
        usual = rule.least + rule.per_site * self.site_count
        usual += rule.per_age * self.improved_at
        return math.ceil(usual * (rule.with_time_limit if self.settings.time_limit else 1))

    @property
    def reached(self) -> bool:
        """A run with a set number of generations never stalls."""
        idle = self.generation - self.improved_at
        return self.settings.generations is None and idle >= self.patience
