"""The choice where a lost sale has a price: the least of cost plus lost sales."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from scn_analysis.choosing.alternatives import Alternative, lowest
from scn_analysis.choosing.objectives import Objectives
from scn_analysis.wording import amount, cost_text, price_text
from scn_deap.model.arrays import Floats
from scn_deap.model.units import Units

SAME_TIE = 1e-7
"""Break-even costs count as one if they differ by no more than this share."""


class Limit(NamedTuple):
    """Beyond this cost of a lost sale, `rival` is chosen. Without a rival, it is 0 or infinite."""

    lost_sale_cost: float
    rival: Alternative | None = None


@dataclass(frozen=True, eq=False)
class LostSales:
    """`unit_cost` is that of one unit unmet, and `demand` is all demand over the horizon."""

    unit_cost: float
    demand: float
    candidates: Sequence[Alternative]
    objectives: Objectives

    def unmet(self, service_level: float) -> float:
        """Units over the horizon."""
        return self.demand * max(1 - service_level, 0.0)

    def value(self, service_level: float) -> float:
        return self.unit_cost * self.unmet(service_level)

    def of_plan(self, plan: int | None, cost: float, service_level: float) -> tuple[float, float]:
        """A plan's lost sales, and its cost with them, on the figures that the choice goes by."""
        cost, service_level = self.objectives.fitness.get(plan or 0, (cost, service_level))[:2]
        return self.value(service_level), cost + self.value(service_level)

    @property
    def title(self) -> str:
        return f"{'Fitness cost' if self.objectives.fitness else 'Cost'} plus lost sales"

    @property
    def totals(self) -> Floats:
        """Each candidate's cost plus lost sales."""
        cost, unmet = self._figures
        return cost + self.unit_cost * unmet

    @property
    def row(self) -> int:
        totals = self.totals
        scaled = totals / (abs(totals.min()) or 1.0)
        return lowest(scaled, self.objectives.values(self.candidates))

    @property
    def low(self) -> Limit:
        limit = self._limit(towards=-1)
        return limit if limit and limit.lost_sale_cost > 0 else Limit(0.0)

    @property
    def high(self) -> Limit:
        return self._limit(towards=1) or Limit(math.inf)

    def reason(self, units: Units) -> str:
        """A sentence on why the plan is chosen."""
        unmet = self._figures[1][self.row]
        left = "it leaves nothing unmet"
        if unmet:
            left = (
                f"it leaves {units.quantity(amount(unmet))} unmet over the horizon, worth "
                f"{cost_text(self.unit_cost * unmet, units)}"
            )
        return (
            f"With lost sales at {price_text(self.unit_cost, units)}, it has the least "
            f"{self.title.lower()}, {cost_text(self.totals[self.row], units)}: {left}."
        )

    def range(self, units: Units) -> str:
        """A sentence on the costs of a lost sale for which the same plan is chosen."""
        (low, below), (high, above) = self.low, self.high
        if not (below or above):
            return "The choice holds whatever a lost sale costs."
        if below and above:
            span = f"from {cost_text(low, units)} to {price_text(high, units)}"
        else:
            span = f"{price_text(low if below else high, units)} or {'more' if below else 'less'}"
        rivals = (
            f" {side} that, the choice is {rival.describe(units)}."
            for side, rival in (("Just below", below), ("Just above", above))
            if rival
        )
        return f"The choice holds while a lost sale costs {span}.{''.join(rivals)}"

    def to_json(self) -> dict[str, Any]:
        (low, below), (high, above) = self.low, self.high
        unmet = float(self._figures[1][self.row])
        return {
            "unmet": unmet,
            "value": self.unit_cost * unmet,
            "total": float(self.totals[self.row]),
            "holds_from": low,
            "holds_to": high if above else None,
            "below": below and below.plan,
            "above": above and above.plan,
        }

    @property
    def _figures(self) -> tuple[Floats, Floats]:
        cost, service = self.objectives.values(self.candidates).T[:2]
        return cost, np.array([self.unmet(level) for level in service])

    def _limit(self, towards: int) -> Limit | None:
        """The first tie with a plan of more service (1) or less (-1), as the cost moves that way.

        Of several that tie there, the furthest from the chosen plan wins beyond it.
        """
        (cost, unmet), row = self._figures, self.row
        gain = unmet[row] - unmet
        rivals = np.flatnonzero(towards * gain > 0)
        if not len(rivals):
            return None
        ties = (cost[rivals] - cost[row]) / gain[rivals]
        first = towards * (towards * ties).min()
        tied = rivals[np.isclose(ties, first, rtol=SAME_TIE, atol=0)]
        return Limit(float(first), self.candidates[tied[np.abs(gain[tied]).argmax()]])
