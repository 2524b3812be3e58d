"""What a run tells a planner. The summary, the report and the workbook all word it from here."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from scn_analysis import breakdown
from scn_analysis.caveats import Caveats
from scn_analysis.choosing.leading import leading_plan
from scn_analysis.choosing.result import Choice
from scn_analysis.explaining.cost_to_serve import CostToServe
from scn_analysis.explaining.distances import band_edges
from scn_analysis.explaining.priced import PricedPlan, priced_baseline
from scn_analysis.explaining.step import Step
from scn_analysis.wording import (
    KINDS,
    SHOWN_PARTS,
    co2_text,
    cost_text,
    counted,
    figure,
    flow_text,
    percent,
    profit_text,
    within_km,
)
from scn_deap.errors import listing
from scn_deap.model.arrays import Floats
from scn_deap.model.demand import Demand
from scn_deap.model.front import SERVICE_SLACK, FrontPlan, cheapest_reaching, fullest_of
from scn_deap.model.network import COUNTED, Echelon
from scn_deap.model.units import Units
from scn_deap.store.run import Run
from scn_deap.tables.checks.contents import time_as_read


@dataclass(frozen=True, eq=False)
class Recommendation:
    """`folder` is the run's own, if the studies that it holds belong in the report."""

    run: Run
    choice: Choice
    folder: Path | None = None

    @cached_property
    def plan(self) -> FrontPlan:
        """The recommended plan."""
        return self.run.front[leading_plan(self.run, self.choice) - 1]

    @property
    def compromise(self) -> PricedPlan | None:
        """The fuzzy choice, where the plan that serves everyone is recommended in its place."""
        return None if self.plan.plan == self.choice.plan else self.priced[self.choice.plan - 1]

    @cached_property
    def priced(self) -> list[PricedPlan]:
        """Every plan of the front."""
        return [PricedPlan.of(self.run.network, self.demand, plan) for plan in self.run.front]

    @property
    def chosen(self) -> PricedPlan:
        return self.priced[self.plan.plan - 1]

    @cached_property
    def fullest(self) -> PricedPlan:
        """The plan of highest service, or against CO2 the one that emits least."""
        return self.priced[fullest_of(self.run.front).plan - 1]

    @cached_property
    def today(self) -> PricedPlan | None:
        return priced_baseline(self.run)

    @property
    def today_falls_short(self) -> bool:
        """Where every plan must serve all demand, the baseline still may not."""
        least = self.mean_demand * (1 - SERVICE_SLACK)
        return bool(self.run.network.serves_all and self.today and self.today.delivered < least)

    @cached_property
    def from_today(self) -> Step | None:
        """The step from the baseline to the recommended plan, if their costs compare."""
        if self.today is None or not self.today.delivered or self.today_falls_short:
            return None
        return Step(self.today, self.chosen, self.demand)

    @cached_property
    def like_today(self) -> PricedPlan | None:
        """The cheapest plan that reaches the baseline's level, if any does."""
        step = self.from_today
        match = step and cheapest_reaching(self.run.front, step.before.level)
        return self.priced[match.plan - 1] if match else None

    @property
    def cost_to_serve(self) -> CostToServe:
        return self.chosen.cost_to_serve

    @cached_property
    def band_edges(self) -> Floats:
        """The same for all plans, so that their bands compare."""
        plans = filter(None, (self.chosen, self.fullest, self.today))
        return band_edges(self.run.network, (plan.flows for plan in plans))

    @property
    def scores(self) -> dict[int, float]:
        """The fuzzy score of each of its candidates, by plan."""
        fuzzy = self.choice.fuzzy
        numbers = (option.plan for option in fuzzy.candidates)
        return dict(zip(numbers, fuzzy.ranking.oas.tolist(), strict=True))

    @property
    def scope(self) -> str:
        """A sentence on the plans among which the recommended one was chosen."""
        if self.compromise:
            return (
                f"Plan {self.plan.plan} is the cheapest found that serves everyone, and no "
                "preference asks for less."
            )
        return self.choice.scope

    @property
    def reasons(self) -> tuple[str, ...]:
        """Why the plan is chosen, but for what the answer on lost sales says."""
        choice = self.choice
        if self.compromise:
            return self.scope, f"The compromise is plan {choice.plan}.", *choice.explanation
        return (choice.scope, *choice.notes) if choice.lost_sales else choice.explanation

    @cached_property
    def caveats(self) -> Caveats:
        return Caveats(self.run)

    @property
    def units(self) -> Units:
        return self.run.network.units

    @cached_property
    def demand(self) -> Demand:
        return Demand.of(self.run.network, self.run.settings.demand)

    @property
    def mean_demand(self) -> float:
        """That of a mean period, by size."""
        return self.demand.total / self.run.network.period_count

    @property
    def against_co2(self) -> bool:
        return self.run.network.co2_range is not None

    @property
    def shows_fill_rate(self) -> bool:
        """Under Gaussian demand the service level is the fill rate, so it is shown only once."""
        return self.plan.fill_rate is not None and not self.demand.uncertain

    @property
    def nearby(self) -> str:
        """Such as 'from within 120 km'; empty unless service is by distance."""
        service_km = self.run.network.service_km
        return "" if service_km is None else within_km(service_km, self.run.network.distance_unit)

    @property
    def horizon(self) -> str:
        return self.units.horizon(self.run.network.horizon)

    @property
    def time(self) -> str:
        network = self.run.network
        sentences = (
            time_as_read(network),
            f"A quantity {self.units.per} is the mean of the periods, unless one is named."
            * bool(network.periods),
            f"Money is discounted to the first {self.units.period}, at "
            f"{percent(network.discount_rate)} a year." * bool(network.discount[-1] != 1),
        )
        return " ".join(filter(None, sentences))

    @property
    def headline(self) -> str:
        plan = self.plan
        counts = (len(plan.open_plants), "plant"), (len(plan.open_dcs), "DC")
        sites = " and ".join(counted(count, kind) for count, kind in counts if count)
        level = f"{percent(plan.service_level)} of demand"
        if self.nearby:
            level = f"all demand, {percent(plan.service_level)} of it {self.nearby},"
        if self.against_co2:
            level = f"all demand with {co2_text(plan.co2 or 0.0)} of CO2"
        served = f"{level} at {self.worth(self.chosen, 'cost')}"
        sites += sites and " over time" * self.chosen.is_phased
        return f"Open {sites} to serve {served}" if sites else f"Serve {served}"

    def worth(self, plan: PricedPlan, cost: str = "total cost") -> str:
        """Such as 'a total cost of €1,200', or 'a profit of €300'."""
        if plan.profit is not None:
            return profit_text(plan.profit, self.units)
        return f"a {cost} of {cost_text(plan.total_cost, self.units)}"

    def open_sites(self, plan: PricedPlan) -> list[tuple[str, list[str]]]:
        """A label and the open sites, for each echelon that the network has."""
        return [
            (f"Open {KINDS[echelon]}s ({len(names):,} of {count:,})", names)
            for echelon in COUNTED
            if (count := self.run.network.count(echelon))
            for names in [plan.sites(echelon)]
        ]

    @property
    def idle(self) -> str:
        """A sentence for each reason why sites that ship nothing are paid for."""
        network, groups = self.run.network, defaultdict(list)
        for site in np.flatnonzero(breakdown.idle_sites(network, self.plan.flows)):
            echelon = Echelon(network.echelon[site])
            why = f"min_{KINDS[echelon].lower()}s asks for {network.site_minimum(echelon):,}"
            if network.opening_cost[site] < 0:
                why = "closing costs more"
            elif network.is_counted_by_limits[site]:
                why = "a limit counts it"
            elif not network.site_minimum(echelon):
                why = "the plan keeps it open"
            groups[why].append(network.names[site])
        return " ".join(
            f"Paid for but idle, as {why}: {listing(names)}." for why, names in groups.items()
        )

    @property
    def cost_parts(self) -> list[tuple[str, float]]:
        """The recommended plan's cost parts, without those that are zero."""
        parts = zip(SHOWN_PARTS, self.chosen.parts, strict=True)
        return [(name, cost) for name, cost in parts if cost]

    @cached_property
    def fitness_places(self) -> dict[str, int]:
        """The values of the run's own `evaluate`, by name, but for those that are the model's."""
        front = self.run.front
        model = [plan.total_cost for plan in front], [plan.level for plan in front]
        return {
            name: at
            for at, name in enumerate(self.run.fitness_names)
            if at >= len(model) or [plan.fitness[at] for plan in front] != model[at]
        }

    def fitness(self, plan: PricedPlan) -> dict[str, float]:
        """A plan's values of `fitness_places`. The baseline is not evaluated."""
        if plan.number is None:
            return {}
        values = self.run.front[plan.number - 1].fitness
        return {name: values[at] for name, at in self.fitness_places.items()}

    @property
    def own_fitness(self) -> str:
        """A sentence on the recommended plan's `fitness`; empty without one."""
        named = [f"{name} {figure(value)}" for name, value in self.fitness(self.chosen).items()]
        if not named:
            return "The choice follows the run's own evaluate." * bool(self.run.fitness_names)
        return (
            "The run's own evaluate, which the choice follows, gives it "
            f"{listing(named, len(named))}. All other figures are the model's."
        )

    @property
    def fill_rate(self) -> str:
        """A sentence on what varying demand does; empty where no `demand_sd` is given."""
        if self.plan.fill_rate is None:
            return ""
        varies = f"varies from {self.units.period} to {self.units.period}"
        apart = " That is without drawing on safety stock." * bool(
            self.chosen.part("safety_stock_cost")
        )
        if self.demand.uncertain:
            return f"Demand {varies}, so service here is the expected fill rate.{apart}"
        rate = percent(self.plan.fill_rate)
        return f"The expected fill rate is {rate} as demand {varies}.{apart}"

    def missed(self, plan: FrontPlan) -> Floats:
        """What each order lacks or gets from further away, period after period."""
        return breakdown.missed(self.run.network, self.demand, plan.flows)

    def who_misses_out(self, plan: FrontPlan) -> str:
        """A sentence on who goes without, or on who is served from further away."""
        network, flows = self.run.network, plan.flows
        missed = breakdown.typical(network, self.demand.by_retailer(self.missed(plan)))
        if not missed.any():
            return f"Every retailer is served {self.nearby or 'in full'}."
        nothing = (flows.nearby if self.nearby else flows.delivered)(network) == 0
        words = ("wholly", "in part") if self.nearby else ("not served", "served in part")
        order = np.argsort(-missed, kind="stable")
        names = network.names[network.site_count :]
        groups = "; ".join(
            f"{how}: {listing([names[retailer] for retailer in members], 5)}"
            for how, among in zip(words, (nothing, ~nothing), strict=True)
            if len(members := order[(among & (missed > 0))[order]])
        )
        total = flow_text(float(missed.sum()), self.units)
        if self.nearby:
            return f"It delivers {total} from further away ({groups})."
        return f"It leaves {total} unmet ({groups})."

    @property
    def products(self) -> list[breakdown.ProductService]:
        return breakdown.product_service(self.run.network, self.demand, self.plan.flows)

    @property
    def vehicles(self) -> list[breakdown.VehicleUse]:
        return breakdown.vehicle_use(self.run.network, self.plan.flows)
