"""The local search of a network with other costs, fewer lanes or closed sites."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from scn_deap.islands.method import Memory
from scn_deap.local_search.protocol import Band, LocalSearch
from scn_deap.methods.memetic.local_search import local_search_for
from scn_deap.model.arrays import Flags, Floats, Ints, Records
from scn_deap.model.conflicts import rule_conflicts
from scn_deap.model.demand import Demand
from scn_deap.model.diagnosis import service_ceiling
from scn_deap.model.network import Network, Status
from scn_deap.model.plan import Plan
from scn_deap.settings import Settings


class Charges(NamedTuple):
    """Costs over the horizon, laid out as `Surcharges`. What is infinite may not be used."""

    site: Floats
    lane: Floats
    rate: Floats


@dataclass(frozen=True, eq=False)
class SurchargedSearch:
    """Takes and gives plans of the real network. `usable` marks the lanes that it has."""

    search: LocalSearch
    usable: Flags

    @classmethod
    def of(
        cls, network: Network, settings: Settings, charges: Charges, volume: Floats
    ) -> Self | None:
        """None if no plan can do without what is barred. `volume` is each lane's when full."""
        barred = np.append(np.isinf(charges.site), np.zeros(len(network.demand), bool))
        usable = np.isfinite(charges.lane) & ~barred[network.lane_from] & ~barred[network.lane_to]
        if not (network.lane_to[usable] >= network.site_count).any():
            return None
        changed = _charged(network, charges, volume).with_lanes(usable)
        demand = Demand.of(changed, settings.demand)
        serves = changed.service_km is not None or service_ceiling(changed, demand) > 0
        if not serves or rule_conflicts(changed, demand):
            return None
        unlimited = replace(settings, budget=None)  # the budget is on the model's cost
        return cls(local_search_for(changed, demand, unlimited), usable)

    @property
    def levels(self) -> Records:
        return self.search.levels

    def band(
        self, levels: Records, memory: Memory, deadline: float, parents: Sequence[Plan] = ()
    ) -> Band:
        number = self.usable.cumsum() - 1
        known = [
            replace(plan, lanes=number[plan.lanes])
            for plan in parents
            if self.usable[plan.lanes].all()
        ]
        return _Band(self.search.band(levels, memory, deadline, known), np.flatnonzero(self.usable))


@dataclass(frozen=True, eq=False)
class _Band:
    """Numbers the lanes of a band's plans as the real network does."""

    band: Band
    lanes: Ints

    @property
    def late(self) -> bool:
        return self.band.late

    def improve(self, loads: Floats, service: float) -> Plan:
        return self._renumbered(self.band.improve(loads, service))

    def new_best_plans(self) -> list[Plan]:
        return list(map(self._renumbered, self.band.new_best_plans()))

    def memory(self) -> Memory:
        return self.band.memory()

    def _renumbered(self, plan: Plan) -> Plan:
        return replace(plan, lanes=self.lanes[plan.lanes])


def _charged(network: Network, charges: Charges, volume: Floats) -> Network:
    """No cost falls below zero.

    Where lanes have no charges of their own, one for a lane's use is spread over its volume, so
    that the network keeps its kind of search and its whole quantities.
    """
    site, lane, rate = (np.where(np.isfinite(charge), charge, 0.0) for charge in charges)
    terms, options, products = network.lane_terms, network.options, network.products
    if terms and network.has_lane_charges:
        terms = replace(terms, fixed_cost=(terms.fixed_cost + lane).clip(0))
    else:
        rate = rate + lane / np.where(volume > 0, volume, np.inf)
    rate = rate / network.horizon
    if options:
        options = replace(options, fixed_cost=(options.fixed_cost + site[options.site]).clip(0))
    if products:
        rates = products.rates
        cost = rates.cost + rate[rates.lane] * products.size[rates.product]
        products = replace(products, rates=rates._replace(cost=cost.clip(0)))
    closed = np.isinf(charges.site) & (network.status != Status.OPEN)
    return replace(
        network,
        status=np.where(closed, Status.CLOSED, network.status),
        fixed_cost=(network.fixed_cost + site).clip(0),
        lane_cost=(network.lane_cost + rate).clip(0),
        lane_terms=terms,
        options=options,
        products=products,
    )
