"""What came of one scenario. It keeps figures only, so that many can be held at once."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from scn_analysis.breakdown import PART_NAMES, idle_sites, inventory_by_site
from scn_analysis.choosing.lost_sales import LostSales
from scn_analysis.choosing.select import select
from scn_analysis.explaining.distances import Deliveries
from scn_analysis.explaining.priced import PricedPlan
from scn_analysis.reporting.recommendation import Recommendation
from scn_deap.model.costs import further_names
from scn_deap.model.front import SERVICE_SLACK
from scn_deap.model.network import COUNTED, Echelon
from scn_deap.model.proof import proven_gap
from scn_deap.model.today import has_baseline, listed_sites
from scn_deap.model.units import DAILY, KM_IN, Units
from scn_deap.store.run import Run
from scn_deap.store.sweep import Scenario

DISTANCES = (1, 2, 5, 10, 25, 50, 100, 250, 500, 750, 1000, 1500, 2500, 5000, 10000)
"""In the network's `distance_unit`."""


class Site(NamedTuple):
    name: str
    echelon: Echelon


class Inventory(NamedTuple):
    """All DCs' stock in a mean period, by size, and its cost over the horizon with ordering."""

    safety_stock: float
    cycle_stock: float
    cost: float


class Figures(NamedTuple):
    """One plan. `sites` has the option of each open plant and DC, or an empty text.

    Today's network has the number 0. `within` is the share of deliveries for each of `DISTANCES`.
    """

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
    stock: float
    mean_km: float | None
    within: tuple[float, ...]
    filed: dict[str, float]
    """The parts as sweep.csv has them: freight counts at the sites that it leaves."""

    def open(self, echelon: Echelon) -> list[Site]:
        return [site for site in self.sites if site.echelon == echelon]


@dataclass(frozen=True, eq=False)
class Outcome:
    """The `status` is 'solved', or else 'impossible', 'not found' or 'failed', with a `reason`.

    `plans` are those within the budget, cheapest first. `today` are the sites that are open now.
    `baseline` is today's network at this scenario's figures, and `saves` says if its cost compares.
    Below the level `searched_from`, the plans are not the cheapest.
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
    baseline: Figures | None = None
    saves: bool = False
    searched_from: float = 0.0
    is_mapped: bool = False
    is_unlike: bool = False
    """Its service level means something else than the base's."""

    @classmethod
    def of(cls, scenario: Scenario, folder: str, run: Run, **preferences: Any) -> "Outcome":
        """For a run that meets the preferences, which are by default its own."""
        network, choice = run.network, select(run, **preferences)
        report, budget = Recommendation(run, choice), choice.preferences.budget
        sites = {
            number: Site(network.names[number], Echelon(network.echelon[number]))
            for number in np.flatnonzero(np.isin(network.echelon, COUNTED)).tolist()
        }
        plans = {
            plan.plan: _figures(priced, proven_gap(run.bounds, plan), sites, choice.lost_sales)
            for plan, priced in zip(run.front, report.priced, strict=True)
            if budget is None or plan.total_cost <= budget
        }
        today = listed_sites(network) & has_baseline(network)
        now = report.today
        return cls(
            scenario,
            folder,
            "solved",
            plans=tuple(plans.values()),
            recommended=plans[report.plan.plan],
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
            baseline=_figures(now, None, sites, choice.lost_sales) if now else None,
            is_mapped=bool(np.isfinite(network.latitude).any()),
            saves=report.from_today is not None,
            searched_from=run.settings.service or run.settings.min_service or 0.0,
        )

    @property
    def name(self) -> str:
        return self.scenario.name

    def cheapest_reaching(self, level: float) -> Figures:
        """Or else the one that comes nearest."""
        reaching = (plan for plan in self.plans if plan.level >= level - SERVICE_SLACK)
        return next(reaching, self.plans[-1])


def _figures(
    plan: PricedPlan, gap: float | None, sites: dict[int, Site], lost: LostSales | None
) -> Figures:
    network = plan.network
    idle, inventory = idle_sites(network, plan.flows), None
    stock = float((plan.flows.held(network) @ network.all_products.size).sum(axis=1).mean())
    if "inventory" in network.additions:
        safety, cycle = inventory_by_site(network, plan.flows).sum(axis=1).tolist()
        inventory, stock = Inventory(safety, cycle, plan.inventory_cost), stock + safety + cycle
    filed = dict(zip(PART_NAMES, plan.parts, strict=True))
    filed |= {
        name: cost for name, cost in plan.ledger.parts()._asdict().items() if "fixed" not in name
    }
    del filed["inbound_freight"], filed["direct_delivery"]
    _, km, volume = Deliveries.of(network, plan.flows)
    limits = np.multiply(DISTANCES, KM_IN[network.distance_unit]).round(9) if volume.any() else ()
    return Figures(
        plan.number or 0,
        plan.service_level,
        plan.total_cost,
        plan.unit_cost,
        plan.parts,
        {site: plan.options[number] for number, site in sites.items() if plan.opened[number]},
        frozenset(site for number, site in sites.items() if idle[number]),
        gap,
        lost.value(plan.service_level) if lost else None,
        plan.level,
        plan.co2,
        plan.profit,
        inventory,
        stock,
        float(np.average(km, weights=volume)) if volume.any() else None,
        tuple(float(volume[km <= limit].sum() / plan.delivered) for limit in limits),
        filed,
    )
