"""The plans on offer, as far as a choice knows them: by cost and service."""

from typing import Any, NamedTuple, Self

import numpy as np

from scn_analysis.wording import co2_text, money, percent
from scn_deap.model.arrays import Floats
from scn_deap.model.front import FrontPlan
from scn_deap.model.units import DAILY, Units

TIE = 1e-12
"""Scores that differ by no more than this are equal."""


class _Row(NamedTuple):
    plan: int
    total_cost: float
    service_level: float
    name: str = ""


class Alternative(_Row):
    """A plan that may be chosen. Only the rows of a table from elsewhere may have a `name`.

    It unpacks to those four. A run's plans also have `co2` and `co2_avoided` as in `FrontPlan`, and
    a `profit` where that is the objective.
    """

    co2: float | None = None
    co2_avoided: float | None = None
    profit: float | None = None

    @classmethod
    def of(cls, plan: FrontPlan, profit: float | None) -> Self:
        option = cls(plan.plan, plan.total_cost, plan.service_level)
        option.co2, option.co2_avoided, option.profit = plan.co2, plan.co2_avoided, profit
        return option

    @property
    def level(self) -> float:
        """What is traded against cost."""
        return self.service_level if self.co2_avoided is None else self.co2_avoided

    @property
    def title(self) -> str:
        return f"plan {self.plan}" + (f" ({self.name})" if self.name else "")

    def to_json(self) -> dict[str, Any]:
        figures = self._asdict() | vars(self)
        return {key: value for key, value in figures.items() if value not in ("", None)}

    def describe(self, units: Units) -> str:
        name, value = ("cost", self.total_cost) if self.profit is None else ("profit", self.profit)
        level = f"service {percent(self.service_level)}"
        if self.co2 is not None and self.co2_avoided is not None:
            level = f"CO2 {co2_text(self.co2)} ({percent(self.level)} of the possible cut)"
        return f"{self.title}, {name} {units.money(money(value))}, {level}"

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
