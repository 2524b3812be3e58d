"""What a plan loses when one of its sites is down: an N-1 contingency analysis."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scn_deap.model.costs import lane_costs, service_level, site_costs
from scn_deap.model.demand import Demand
from scn_deap.model.design import SLACK
from scn_deap.model.network import Echelon, Network, Status
from scn_deap.model.plan import Plan
from scn_deap.rerouting.parameters import QUICK
from scn_deap.rerouting.restricted import Subnetwork, as_built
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
        self.network, self.plan = replace(as_built(network, plan), min_throughput=np.zeros(0)), plan
        self.whole, self.rerouter = network.whole, Rerouter(network, settings, QUICK)
        self.demand = Demand.of(network, settings.demand)
        self.filled, self.load = plan.filled(network), plan.load(network)
        self.service = service_level(network, self.demand, plan)
        self.sold = self.demand.by_retailer(self.demand.sales(self.filled))
        self.cost = self._running_cost(plan)

    def outage(self, site: int) -> Outage:
        network, demand, slack = self.network, self.demand, self.rerouter.slack
        flows, proven = self._rerouted(site) if self.load[site] else (self.plan, True)
        sold = demand.by_retailer(demand.sales(flows.filled(network)))
        lost_sales = float(self.sold.sum() - sold.sum())
        lost_sales = lost_sales if lost_sales > slack * demand.total else 0.0
        lost = self.service - service_level(network, demand, flows)
        lost = lost if lost > slack else 0.0
        short = sold < self.sold - slack * demand.total
        wanted = network.min_service * demand.by_retailer(demand.expected)
        below = np.flatnonzero(short & (sold < wanted * (1 - SLACK)))
        cost = self._running_cost(flows)
        return Outage(
            site=network.names[site],
            echelon=Echelon(network.echelon[site]),
            load=float(self.load[site]),
            service_level=round(self.service - lost, 12),
            lost_service=round(lost, 12),
            lost_sales=_rounded(lost_sales, demand.total),
            added_cost=_rounded(cost - self.cost, max(cost, self.cost)),
            retailers_short=int(short.sum()),
            below_min_service=tuple(network.names[network.site_count + at] for at in below),
            proven=proven,
            flows=flows,
        )

    def _rerouted(self, site: int) -> tuple[Plan, bool]:
        """First as much as can be delivered. With service by distance, then as much from nearby."""
        network, status = self.network, self.network.status.copy()
        status[site] = Status.CLOSED
        part = Subnetwork.of(replace(network, status=status), whole=self.whole)
        level = self.demand.service_level(self.filled)
        flows, proven = self.rerouter.route_leniently(
            replace(part, service_km=None), level, self.filled, self.plan
        )
        if network.service_km is None or service_level(network, self.demand, flows) >= self.service:
            return flows, proven
        nearer, sure = self.rerouter.route(part, self.service, flows.filled(network), flows)
        complete = self.demand.service_level(flows.filled(network)) >= level - self.rerouter.slack
        return nearer or flows, sure and complete

    def _running_cost(self, plan: Plan) -> float:
        """All but the sites' fixed costs, which an outage does not change."""
        return float(site_costs(self.network, plan)[1].sum() + lane_costs(self.network, plan).sum())


def _rounded(difference: float, scale: float) -> float:
    """To ten digits of the figures that it is the difference of, so that equal ones tie."""
    return round(difference, 10 - int(np.log10(scale))) + 0.0 if scale else 0.0
