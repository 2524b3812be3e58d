"""How a plan stands against the planner's own limits."""

from typing import NamedTuple

from scn_analysis.explaining.priced import PricedPlan
from scn_deap.model.violations import limit_sums

AT_BOUND = 1e-6
"""An amount is at its bound if it is no further from it than this share."""


class LimitUse(NamedTuple):
    """One limit in one period. A bound that is not given is infinite."""

    name: str
    period: int
    total: float
    least: float
    most: float

    @property
    def room(self) -> float:
        """How far the sum is from the nearer bound; zero if the limit binds."""
        room = min(self.total - self.least, self.most - self.total)
        return room if room > AT_BOUND * max(abs(self.total), 1.0) else 0.0


def limit_use(plan: PricedPlan, period: int) -> list[LimitUse]:
    if (limits := plan.network.timeline[period].limits) is None:
        return []
    sums = limit_sums(plan.network, plan.demand, plan.flows, period)
    columns = (column.tolist() for column in (sums, *limits.bounds()))
    return [
        LimitUse(name, period, *figures)
        for name, *figures in zip(limits.names, *columns, strict=True)
    ]
