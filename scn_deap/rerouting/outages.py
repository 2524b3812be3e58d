"""What a plan loses when one of its sites is down: an N-1 contingency analysis."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scn_deap.model.costs import Ledger, service_level
from scn_deap.model.demand import Demand
from scn_deap.model.design import CLOSED, SLACK
from scn_deap.model.network import Echelon, Network, Status
from scn_deap.model.options import NO_OPTIONS
from scn_deap.model.plan import Plan
from scn_deap.rerouting.core import QUICK, service_slack
from scn_deap.rerouting.lanes import with_whole
from scn_deap.rerouting.leniency import Lenient, LenientRerouter, Rule, rules_of
from scn_deap.rerouting.routing import Rerouter
from scn_deap.settings import Settings


class Outage(NamedTuple):
    """One site down for the whole horizon. `load` and `lost_sales` are for a period, by size.

    `service_level` is what is left of the run's measure. With service by distance, service can
    be lost without any sales. `below_min_service` names retailers.
    """

    site: str
    echelon: Echelon
    load: float
    service_level: float
    lost_service: float
    lost_sales: float
    added_cost: float
    retailers_short: int
    below_min_service: tuple[str, ...]
    proven: bool
    flows: Plan


def outages(
    network: Network,
    settings: Settings,
    plan: Plan,
    on_site: Callable[[int, int], None] = lambda done, total: None,
) -> list[Outage]:
    """One for each open site, the worst first: by lost sales, lost service, then added cost."""
    study, found = _Study(network, settings, plan), []
    sites = np.flatnonzero(plan.open_sites(network)).tolist()
    for site in sites:
        found.append(study.outage(site))
        on_site(len(found), len(sites))
    return sorted(
        found, key=lambda one: (one.lost_sales, one.lost_service, one.added_cost), reverse=True
    )


class _Study:
    def __init__(self, network: Network, settings: Settings, plan: Plan) -> None:
        self.plan, self.design = replace(plan, design=plan.options(network)), plan.options(network)
        self.network = network = with_whole(replace(network, co2_range=None), network.whole)
        built = self._without()
        self.demand = demand = Demand.of(built, settings.demand)
        self.filled, self.load = plan.filled(network), plan.load(network)
        self.service = service_level(network, demand, plan)
        self.sold = demand.by_retailer(demand.sales(self.filled))
        self.cost, self.rerouter = self._running_cost(built, plan), self._rerouter(built)

    def outage(self, site: int) -> Outage:
        network, demand, slack = self.network, self.demand, service_slack(self.demand)
        flows, proven, cost = self.plan, True, self.cost
        if self.load[site] or self.plan.shipped(network)[site] or self.plan.received(network)[site]:
            flows, proven, rerouter = self._rerouted(site)
            cost = self._running_cost(rerouter.network, flows)
        sold = demand.by_retailer(demand.sales(flows.filled(network)))
        lost_sales = float(self.sold.sum() - sold.sum())
        lost_sales = lost_sales if lost_sales > slack * demand.total else 0.0
        lost = self.service - service_level(network, demand, flows)
        lost = lost if lost > slack else 0.0
        by_period = network.period_count, -1
        short = (sold < self.sold - slack * demand.total).reshape(by_period)
        wanted = demand.min_service * demand.by_retailer(demand.expected)
        below = (short & (sold < wanted * (1 - SLACK)).reshape(by_period)).any(axis=0)
        return Outage(
            site=network.names[site],
            echelon=Echelon(network.echelon[site]),
            load=float(self.load[site]),
            service_level=round(self.service - lost, 12),
            lost_service=round(lost, 12),
            lost_sales=_rounded(lost_sales / network.period_count, demand.total),
            added_cost=_rounded(cost - self.cost, max(cost, self.cost)),
            retailers_short=int(short.any(axis=0).sum()),
            below_min_service=tuple(
                network.names[network.site_count + at] for at in np.flatnonzero(below)
            ),
            proven=proven,
            flows=flows,
        )

    def _without(self, down: int | None = None) -> Network:
        """Only what the plan has built may open, for nothing, and any supplier. None has to."""
        network, sites = self.network, np.arange(self.network.site_count)
        is_supplier = network.site_echelon == Echelon.SUPPLIER
        shut = ~(self.plan.open_sites(network) | is_supplier) | (sites == down)
        listed = np.flatnonzero(
            np.isin(network.all_options.site, (network.options or NO_OPTIONS).site)
        )
        is_built = np.isin(listed, self.design) | is_supplier[network.all_options.site[listed]]

        def edit(period: Network) -> Network:
            closed = shut | (is_supplier & (period.status == Status.CLOSED))
            if options := period.options:
                capacity = np.where(is_built, options.capacity, 0.0)
                options = replace(options, capacity=capacity, fixed_cost=np.zeros(len(capacity)))
            return replace(
                period,
                status=np.where(closed, Status.CLOSED, Status.CONSIDER),
                options=options,
                fixed_cost=np.zeros(len(sites)),
                investment=np.zeros(len(sites)),
                closing_cost=None,
                phasing="none" if network.phasing == "none" else "free",
                min_throughput=np.zeros(0),
                min_plants=0,
                min_dcs=0,
                service_km=None,
            )

        return with_whole(network.edited(edit), network.whole)

    def _rerouter(self, network: Network) -> LenientRerouter:
        strict = Rerouter(network, self.demand, QUICK, base=self.plan, cap=self.filled)
        return LenientRerouter(strict)

    def _rerouted(self, site: int) -> Lenient:
        """First as much as can be delivered. With service by distance, then as much from nearby."""
        network, demand, left = self.network, self.demand, self._without(site)
        design = np.where(np.arange(network.site_count) == site, CLOSED, self.design)
        rules = [it for it in rules_of(left, demand) if it != Rule("initial_stock", site)]
        is_supplier = network.echelon[site] == Echelon.SUPPLIER  # which no design rules out
        level = demand.service_level(self.filled)
        found = (self._rerouter(left) if is_supplier else self.rerouter).route(rules, level, design)
        flows, _, rerouter = found
        if network.service_km is None or service_level(network, demand, flows) >= self.service:
            return found
        by_distance = replace(rerouter.network, service_km=network.service_km)
        filled = flows.filled(network)
        nearer, sure = replace(rerouter, network=by_distance, cap=filled, fixed=True).route(
            self.service, design
        )
        complete = demand.service_level(filled) >= level - service_slack(demand)
        return Lenient(nearer or flows, sure and complete, rerouter)

    def _running_cost(self, network: Network, flows: Plan) -> float:
        """With each site in the option that the plan gives it."""
        built = np.where(self.design == CLOSED, self.plan.built(network), self.design)
        ledger = Ledger(network, replace(flows, design=built))
        return sum(ledger.parts()) + sum(ledger.further_parts(self.demand).values())


def _rounded(difference: float, scale: float) -> float:
    """To ten digits of the figures that it is the difference of, so that equal ones tie."""
    return round(difference, 10 - int(np.log10(scale))) + 0.0 if scale else 0.0
