"""A network's reference costs, and how far a front lies above them."""

import csv
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, median
from typing import NamedTuple, Self

from scn_deap.model.front import SERVICE_SLACK, WHOLE_PERCENTS
from scn_deap.model.proof import gap, lower_bound

Points = Sequence[Sequence[float]]
"""Pairs of total cost and service level."""
CLOSE_MEAN, CLOSE_WORST = 0.05, 0.3
"""The excess, in percent, at which a race is over."""


class Excess(NamedTuple):
    """Percent above the best known costs, over the levels reached.

    `over_bound` is the most above a lower bound, at the levels for which no cost is known.
    """

    mean_excess: float | None
    worst_excess: float | None
    over_bound: float | None
    missed_levels: int

    @property
    def close(self) -> bool:
        mean, worst = self.mean_excess or 0.0, self.worst_excess or 0.0
        return not self.missed_levels and mean <= CLOSE_MEAN and worst <= CLOSE_WORST


@dataclass(frozen=True)
class Reference:
    levels: tuple[float, ...]
    costs: dict[float, float]
    bounds: dict[float, float]

    @classmethod
    def of(cls, folder: Path, demand: str = "mean") -> Self:
        """Without a file, the levels are the whole percents and no cost is known."""
        path = folder / f"reference-{demand}.csv"
        if not path.exists():
            return cls(WHOLE_PERCENTS, {}, {})
        lines = path.read_text(encoding="utf-8-sig").splitlines()
        rows = {float(row["service_level"]): row for row in csv.DictReader(lines)}
        costs, bounds = (
            {level: float(row[column]) for level, row in rows.items() if row.get(column)}
            for column in ("best_cost", "lower_bound")
        )
        return cls(tuple(sorted(rows)), costs, bounds)

    @property
    def service(self) -> float | None:
        """A reference with a single level asks for that level alone."""
        return self.levels[0] if len(self.levels) == 1 else None

    def excess(self, points: Points) -> Excess:
        found = {at: cost for at in self.levels if (cost := cost_at(points, at)) < math.inf}
        above = [100 * (found[at] / cost - 1) for at, cost in self.costs.items() if at in found]
        unknown = found.keys() & self.bounds.keys() - self.costs.keys()
        over_bound = max((100 * (found[at] / self.bounds[at] - 1) for at in unknown), default=None)
        mean = fmean(above) if above else None
        return Excess(mean, max(above, default=None), over_bound, len(self.levels) - len(found))

    def median_gap(self, points: Points, bounds: Sequence[tuple[float, float]]) -> float | None:
        """In percent, over the levels, by a solver's own bounds."""
        gaps = (gap(cost_at(points, at), lower_bound(bounds, at)) for at in self.levels)
        middle = median(math.inf if share is None else share for share in gaps)
        return 100 * middle if middle < math.inf else None


def cost_at(points: Points, level: float) -> float:
    reaching = (cost for cost, service in points if service >= level - SERVICE_SLACK)
    return min(reaching, default=math.inf)
