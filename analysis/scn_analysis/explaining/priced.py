"""A plan of the front and today's baseline in one form, so that they can be set side by side."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scn_analysis.breakdown import PART_NAMES, built_options, revenues, shown_parts
from scn_analysis.explaining.cost_to_serve import CostToServe, cost_to_serve
from scn_analysis.wording import period_spans, with_option
from scn_deap.model.arrays import Flags, totals
from scn_deap.model.costs import Ledger, co2_of, objectives, service_level
from scn_deap.model.demand import Demand
from scn_deap.model.design import CLOSED
from scn_deap.model.front import FrontPlan
from scn_deap.model.network import Echelon, Network
from scn_deap.model.plan import Plan
from scn_deap.model.today import todays_network
from scn_deap.store.run import Run


@dataclass(frozen=True, eq=False)
class PricedPlan:
    """`number` is that in front.csv. The baseline has none, and its `network` is today's.

    The other figures are as in `FrontPlan`. Against CO2, the baseline's `level` may be negative.
    """

    network: Network
    demand: Demand
    flows: Plan
    total_cost: float
    further_costs: Mapping[str, float]
    service_level: float
    level: float
    co2: float | None
    number: int | None = None

    @classmethod
    def of(cls, network: Network, demand: Demand, plan: FrontPlan) -> "PricedPlan":
        figures = plan.total_cost, plan.further_costs, plan.service_level, plan.level, plan.co2
        return cls(network, demand, plan.flows, *figures, plan.plan)

    @property
    def title(self) -> str:
        return "Today" if self.number is None else f"Plan {self.number}"

    @cached_property
    def parts(self) -> tuple[float, ...]:
        return shown_parts(self.network, self.flows, self.further_costs)

    def part(self, name: str) -> float:
        return self.parts[PART_NAMES.index(name)]

    @cached_property
    def co2_parts(self) -> tuple[float, ...]:
        """What each echelon's sites emit, and then the transport from them."""
        by_site = (it.sum(axis=0) for it in (self.ledger.site_co2(), self.ledger.transport_co2()))
        parts = [totals(self.network.site_echelon, it, Echelon.RETAILER) for it in by_site]
        return tuple(np.concatenate(parts).tolist())

    @cached_property
    def ledger(self) -> Ledger:
        return Ledger(self.network, self.flows)

    @cached_property
    def cost_to_serve(self) -> CostToServe:
        return cost_to_serve(self.network, self.flows)

    @property
    def spent(self) -> float:
        """The total cost without the lost revenue, which nobody pays."""
        return self.total_cost - self.further_costs.get("lost_revenue", 0.0)

    @property
    def inventory_cost(self) -> float:
        """That of safety stock, cycle stock and ordering."""
        return self.part("safety_stock_cost") + self.part("cycle_stock_cost")

    @cached_property
    def revenue(self) -> float | None:
        """None unless the objective is profit."""
        if self.network.objective != "profit":
            return None
        sales = self.demand.sales(self.flows.filled(self.network))
        return float(revenues(self.network, sales).sum())

    @property
    def profit(self) -> float | None:
        return None if self.revenue is None else self.revenue - self.spent

    @cached_property
    def is_open(self) -> Flags:
        """By period and site."""
        return np.asarray(self.ledger.design != CLOSED)

    @property
    def is_phased(self) -> bool:
        """Whether other plants or DCs are open in one period than in another."""
        changes = self.is_open != self.is_open[0]
        return bool(changes[:, self.network.site_echelon != Echelon.SUPPLIER].any())

    @cached_property
    def opened(self) -> Flags:
        """In any period."""
        return self.flows.open_sites(self.network)

    @cached_property
    def options(self) -> list[str]:
        return built_options(self.network, self.flows)[0]

    @cached_property
    def delivered(self) -> float:
        """In a mean period, by size."""
        return float(self.flows.delivered(self.network).sum())

    @property
    def unit_cost(self) -> float | None:
        """What is spent for each unit delivered."""
        return self.spent / self.delivered / self.network.horizon if self.delivered else None

    def sites(self, echelon: Echelon) -> list[str]:
        """The open sites, each with its option, and its periods if not all."""
        names, tiers = self.network.names, self.network.echelon
        return [
            with_option(
                names[site], ", ".join(filter(None, (self.options[site], self._spans(site))))
            )
            for site in np.flatnonzero(self.opened).tolist()
            if tiers[site] == echelon
        ]

    def _spans(self, site: int) -> str:
        is_open = self.is_open[:, site]
        return "" if is_open.all() else period_spans(self.network, np.flatnonzero(is_open).tolist())


def priced_baseline(run: Run) -> PricedPlan | None:
    if run.baseline is None:
        return None
    today, plan = todays_network(run.network), run.baseline
    demand = Demand.of(today, run.settings.demand)
    cost, level = objectives(today, demand, plan)
    service, co2 = level, co2_of(today, plan) if today.has_co2 else None
    if ends := run.network.co2_range:
        service = round(service_level(today, demand, plan), 12)
        level = (ends[0] - co2_of(today, plan)) / (ends[0] - ends[1])
    further = Ledger(today, plan).further_parts(demand)
    return PricedPlan(today, demand, plan, cost, further, service, level, co2)
