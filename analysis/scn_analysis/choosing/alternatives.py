"""The plans on offer, as far as a choice knows them: by cost and service."""

from typing import Any, NamedTuple

import numpy as np

from scn_analysis.wording import money, percent
from scn_deap.model.arrays import Floats
from scn_deap.model.units import DAILY, Units

TIE = 1e-12
"""Scores that differ by no more than this are equal."""


class Alternative(NamedTuple):
    """A plan that may be chosen. Only the rows of a table from elsewhere may have a `name`."""

    plan: int
    total_cost: float
    service_level: float
    name: str = ""

    @property
    def title(self) -> str:
        return f"plan {self.plan}" + (f" ({self.name})" if self.name else "")

    def to_json(self) -> dict[str, Any]:
        return {key: value for key, value in self._asdict().items() if value != ""}

    def describe(self, units: Units) -> str:
        cost = units.money(money(self.total_cost))
        return f"{self.title}, cost {cost}, service {percent(self.service_level)}"

    def __str__(self) -> str:
        return self.describe(DAILY)


def lowest(scores: Floats, values: Floats) -> int:
    """Ties go to higher service, and then to lower cost. Rows of `values` start with those two."""
    tied: list[int] = np.flatnonzero(scores <= scores.min() + TIE).tolist()
    return min(tied, key=lambda row: (-values[row, 1], values[row, 0], *values[row, 2:]))


def non_dominated(values: Floats) -> list[int]:
    """The rows that no other equals or beats, cheapest first. Only service is to be raised."""
    losses = values.copy()
    losses[:, 1] *= -1
    front: list[int] = []
    for row in np.lexsort(losses.T[::-1]).tolist():
        rivals = front if values.shape[1] > 2 else front[-1:]
        if not (losses[rivals] <= losses[row]).all(axis=1).any():
            front.append(row)
    return front
