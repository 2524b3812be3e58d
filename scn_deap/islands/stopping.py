"""The default stop: the front has not improved for a while."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from scn_deap.model.front import SERVICE_SLACK
from scn_deap.settings import Settings


class StallParameters(NamedTuple):
    """The wait is `least` generations, more for each site, and a share of those before."""

    least_gain: float = 1e-5
    """The relative gain that counts as an improvement."""
    least_further_gain: float = 1e-4
    """The same with further objectives, where there is always one more trade-off to find."""
    least_saving: float = 0.0
    """If set, one generation must save this share of the dearest plan's cost, on average."""
    least: int = 8
    per_site: float = 0.3
    most_sites: float = math.inf
    per_age: float = 0.3
    with_time_limit: int = 20
    """Who gives a time limit is this many times as patient."""


class Stall:
    """Follows a logbook, record by record."""

    def __init__(self, settings: Settings, site_count: int, rule: StallParameters) -> None:
        self.settings, self.site_count, self.rule = settings, min(site_count, rule.most_sites), rule
        self.generation = self.improved_at = 0
        self._best = (0.0, -math.inf)
        self._further_objectives = False

    def see(self, record: Mapping[str, Any]) -> None:
        self.generation = record["generation"]
        self._further_objectives |= "reference" in record
        if not record["front_size"]:
            return
        (reach, worth), (best_reach, best_worth) = self._score(record), self._best
        gain = self.rule.least_further_gain if self._further_objectives else self.rule.least_gain
        margin = max(gain * abs(worth), self.rule.least_saving * record["max_cost"])
        if reach > best_reach or (reach == best_reach and worth - margin > best_worth):
            self.improved_at, self._best = self.generation, (reach, worth)
        elif self.rule.least_saving:
            self._best = max(self._best, (reach, worth))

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

    def _score(self, record: Mapping[str, Any]) -> tuple[float, float]:
        """With one level to reach, getting nearer to it counts first, and then the cost there."""
        level = self.settings.service
        if level is None:
            return 0.0, record["hypervolume"]
        if record["max_service"] < level - SERVICE_SLACK:
            return round(record["max_service"], 6) - 1e-6, 0.0
        return level, record["hypervolume"] if self._further_objectives else -record["min_cost"]
