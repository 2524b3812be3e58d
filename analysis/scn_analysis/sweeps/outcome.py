"""What came of one scenario. It keeps figures only, so that many can be held at once."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scn_analysis.breakdown import idle_sites, inventory_by_site
from scn_analysis.choosing.leading import leading_plan
from scn_analysis.choosing.lost_sales import LostSales
from scn_analysis.choosing.select import select
from scn_analysis.explaining.priced import PricedPlan
from scn_deap.model.costs import further_names
from scn_deap.model.demand import Demand
from scn_deap.model.front import SERVICE_SLACK, FrontPlan
from scn_deap.model.network import COUNTED, Echelon
from scn_deap.model.proof import proven_gap
from scn_deap.model.today import has_baseline, listed_sites
from scn_deap.model.units import DAILY, Units
from scn_deap.store.run import Run
from scn_deap.store.sweep import Scenario


class Site(NamedTuple):
    name: str
    echelon: Echelon


class Inventory(NamedTuple):
    """All DCs' stock in a mean period, by size, and its cost over the horizon with ordering."""

    safety_stock: float
    cycle_stock: float
    cost: float


class Figures(NamedTuple):
    """One plan. `sites` has the option of each open plant and DC, or an empty text."""

    plan: int
    service_level: float
    total_cost: float
    unit_cost: float | None
    parts: tuple[float, ...]
    sites: dict[Site, str]
    idle: frozenset[Site]
    gap: float | None
    lost_sales: float | None
    level: float
    co2: float | None
    profit: float | None
    inventory: Inventory | None

    def open(self, echelon: Echelon) -> list[Site]:
        return [site for site in self.sites if site.echelon == echelon]


@dataclass(frozen=True, eq=False)
class Outcome:
    """The `status` is 'solved', or else 'impossible', 'not found' or 'failed', with a `reason`.

    `plans` are those within the budget, cheapest first. `today` are the sites that are open now.
    """

    scenario: Scenario
    folder: str
    status: str
    reason: str = ""
    plans: tuple[Figures, ...] = ()
    recommended: Figures | None = None
    sites: tuple[Site, ...] = ()
    today: frozenset[Site] = frozenset()
    units: Units = DAILY
    periods: float = 1.0
    service_km: float | None = None
    distance_unit: str = "km"
    against_co2: bool = False
    further_costs: tuple[str, ...] = ()
    out_of_time: bool = False
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, scenario: Scenario, folder: str, run: Run) -> "Outcome":
        """For a run that meets its own preferences."""
        network, choice, budget = run.network, select(run), run.settings.budget
        sites = {
            number: Site(network.names[number], Echelon(network.echelon[number]))
            for number in np.flatnonzero(np.isin(network.echelon, COUNTED)).tolist()
        }
        plans = {
            plan.plan: _figures(run, plan, sites, choice.lost_sales)
            for plan in run.front
            if budget is None or plan.total_cost <= budget
        }
        today = listed_sites(network) & has_baseline(network)
        return cls(
            scenario,
            folder,
            "solved",
            plans=tuple(plans.values()),
            recommended=plans[leading_plan(run, choice)],
            sites=tuple(sites.values()),
            today=frozenset(site for number, site in sites.items() if today[number]),
            units=network.units,
            periods=network.horizon,
            service_km=network.service_km,
            distance_unit=network.distance_unit,
            against_co2=network.co2_range is not None,
            further_costs=tuple(further_names(network)),
            out_of_time=run.info.get("stopped_by") == "time limit",
            warnings=tuple(run.info.get("warnings", ())),
        )

    @property
    def name(self) -> str:
        return self.scenario.name

    def cheapest_reaching(self, level: float) -> Figures:
        return next(plan for plan in self.plans if plan.level >= level - SERVICE_SLACK)


def _figures(run: Run, plan: FrontPlan, sites: dict[int, Site], lost: LostSales | None) -> Figures:
    network = run.network
    priced = PricedPlan.of(network, Demand.of(network, run.settings.demand), plan)
    idle, inventory = idle_sites(network, plan.flows), None
    if "inventory" in network.additions:
        safety, cycle = inventory_by_site(network, plan.flows).sum(axis=1).tolist()
        inventory = Inventory(safety, cycle, priced.inventory_cost)
    return Figures(
        plan.plan,
        plan.service_level,
        plan.total_cost,
        priced.unit_cost,
        priced.parts,
        {site: priced.options[number] for number, site in sites.items() if priced.opened[number]},
        frozenset(site for number, site in sites.items() if idle[number]),
        proven_gap(run.bounds, plan),
        lost.value(plan.service_level) if lost else None,
        plan.level,
        plan.co2,
        priced.profit,
        inventory,
    )
