"""A plan of the front and today's baseline in one form, so that they can be set side by side."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scn_analysis.breakdown import built_options, shown_parts
from scn_analysis.wording import with_option
from scn_deap.model.arrays import Flags
from scn_deap.model.costs import objectives
from scn_deap.model.demand import Demand
from scn_deap.model.front import FrontPlan
from scn_deap.model.network import Echelon, Network
from scn_deap.model.plan import Plan
from scn_deap.model.today import todays_network
from scn_deap.store.run import Run


@dataclass(frozen=True, eq=False)
class PricedPlan:
    """`number` is that in front.csv. The baseline has none, and its `network` is today's."""

    network: Network
    flows: Plan
    total_cost: float
    service_level: float
    number: int | None = None

    @classmethod
    def of(cls, network: Network, plan: FrontPlan) -> "PricedPlan":
        return cls(network, plan.flows, plan.total_cost, plan.service_level, plan.plan)

    @property
    def title(self) -> str:
        return "Today" if self.number is None else f"Plan {self.number}"

    @cached_property
    def parts(self) -> tuple[float, ...]:
        return shown_parts(self.network, self.flows)

    @cached_property
    def opened(self) -> Flags:
        return self.flows.open_sites(self.network)

    @cached_property
    def options(self) -> list[str]:
        return built_options(self.network, self.flows)[0]

    @cached_property
    def delivered(self) -> float:
        """In one period, by size."""
        return float(self.flows.delivered(self.network).sum())

    @property
    def unit_cost(self) -> float | None:
        """The total cost for each unit delivered."""
        return self.total_cost / self.delivered / self.network.horizon if self.delivered else None

    def sites(self, echelon: Echelon) -> list[str]:
        """The open sites, each with its option."""
        names, tiers = self.network.names, self.network.echelon
        return [
            with_option(names[site], self.options[site])
            for site in np.flatnonzero(self.opened)
            if tiers[site] == echelon
        ]


def priced_baseline(run: Run) -> PricedPlan | None:
    if run.baseline is None:
        return None
    today = todays_network(run.network)
    figures = objectives(today, Demand.of(today, run.settings.demand), run.baseline)
    return PricedPlan(today, run.baseline, *figures)
