"""The judge's prices: what a plan costs, emits and serves, whichever method made it."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from scn_deap.model.arrays import Floats, totals
from scn_deap.model.demand import Demand
from scn_deap.model.design import CLOSED, turns
from scn_deap.model.inventory import inventory_of
from scn_deap.model.network import Echelon, Network
from scn_deap.model.plan import Plan


class CostParts(NamedTuple):
    """The paper's TC1 to TC6, over the whole horizon. Fixed costs include closing costs."""

    plant_fixed_cost: float
    dc_fixed_cost: float
    supply_cost: float
    production_cost: float
    delivery_cost: float
    holding_cost: float


FURTHER_COSTS = {
    "investment": "investment",
    "stock_cost": "stock",
    "safety_stock_cost": "inventory",
    "cycle_stock_cost": "inventory",
    "co2_cost": "co2_price",
    "lost_revenue": "profit",
}
"""The parts of the total beside `CostParts`, each with the addition that brings it."""


class Ledger:
    """A plan's amounts by period, before discounting. Each array is by period and site."""

    def __init__(self, network: Network, plan: Plan) -> None:
        self.network, self.plan = network, plan
        self.work = plan.work(network).done
        self.load = (self.work * network.stacked("all_products.usage")).sum(axis=2)
        self.design = plan.options(network, self.load)

    def present(self, amounts: Floats) -> Floats:
        """The discounted sum over periods."""
        return np.asarray(self.network.discount @ amounts)

    def fixed(self) -> Floats:
        """The period's share of the fixed cost while it is open, and the cost of closing it."""
        network, is_open = self.network, self.design != CLOSED
        paid = network.all_options.fixed_cost[self.design] * is_open / network.period_count
        if network.closing_cost is None:
            return np.asarray(paid)
        return np.asarray(paid + turns(network, is_open)[1] * network.closing_cost)

    def investment(self) -> Floats:
        return turns(self.network, self.design != CLOSED)[0] * self.network.investment

    def handling(self) -> Floats:
        network, load = self.network, self.load
        rates = network.stacked("all_options.unit_cost")
        rate = rates if network.options is None else np.take_along_axis(rates, self.design, axis=1)
        if not network.additions:
            # Only the paper's methods leave goods lying. A DC is paid for those too.
            load = np.where(network.site_echelon == Echelon.DC, load, self.plan.shipped(network))
        cost = rate * load
        if network.products is not None:
            cost += (self.work * network.stacked("all_products.unit_cost")).sum(axis=2)
        return np.asarray(network.repeats * cost)

    def stock_cost(self) -> Floats:
        cost = self.plan.held(self.network) * self.network.stacked("stock_rate")
        return np.asarray(self.network.repeats * cost.sum(axis=2))

    def safety_stock_cost(self) -> Floats:
        return np.asarray(self._inventory[0])

    def cycle_stock_cost(self) -> Floats:
        return np.asarray(self._inventory[1])

    @cached_property
    def _inventory(self) -> Floats:
        """At the best order size, ordering costs as much as keeping the cycle stock does."""
        safety, cycle = inventory_of(self.network, self.plan)
        rate = self.network.repeats * self.network.stacked("inventory_rate")
        return np.asarray((np.stack([safety, 2 * cycle]) * rate).sum(axis=3))

    def site_co2(self) -> Floats:
        network = self.network
        return np.asarray(network.repeats * (self.work * network.stacked("work_co2")).sum(axis=2))

    def transport_co2(self) -> Floats:
        """By the site that sends."""
        network = self.network
        at, _, load, trips = self.plan.lane_use(network)
        co2 = load * network.stacked("freight_co2")[at] + trips * network.stacked("trip_co2")[at]
        origin = at[0] * network.site_count + network.lane_from[at[1]]
        return network.repeats * totals(origin, co2, self.load.size).reshape(self.load.shape)

    def co2_cost(self) -> Floats:
        return self.network.co2_price * (self.site_co2() + self.transport_co2())

    def parts(self) -> CostParts:
        network, plan = self.network, self.plan
        suppliers, plants, dcs = (network.nodes(echelon) for echelon in list(Echelon)[:3])
        fixed, handling = self.present(self.fixed()), self.present(self.handling())
        freight = totals(network.lane_from[plan.lanes], lane_costs(network, plan), len(fixed))
        outbound = freight + handling
        parts = fixed[plants], fixed[dcs], outbound[suppliers], outbound[plants], freight[dcs]
        return CostParts(*(float(part.sum()) for part in (*parts, handling[dcs])))

    def further_parts(self, demand: Demand) -> dict[str, float]:
        """Those of `FURTHER_COSTS` that the network has."""

        def amounts(name: str) -> Floats:
            if name == "lost_revenue":
                return lost_revenue(self.network, demand, self.plan)
            return np.asarray(getattr(self, name)())

        return {
            name: float(self.present(amounts(name)).sum()) for name in further_names(self.network)
        }


def further_names(network: Network) -> list[str]:
    return [name for name, addition in FURTHER_COSTS.items() if addition in network.additions]


def cost_parts(network: Network, plan: Plan) -> CostParts:
    return Ledger(network, plan).parts()


def site_costs(network: Network, plan: Plan) -> tuple[Floats, Floats]:
    """Each site's fixed or closing cost, and its charge for what passes, over the horizon."""
    ledger = Ledger(network, plan)
    return ledger.present(ledger.fixed()), ledger.present(ledger.handling())


def lane_costs(network: Network, plan: Plan) -> Floats:
    """Each entry's freight, discounted. A lane's products share its charges by size."""
    cost = network.repeats * plan.quantity * freight_rates(network, plan)
    if network.lane_terms is not None:
        at, entry, load, trips = plan.lane_use(network)
        charges = network.stacked("all_lane_terms.fixed_cost")[at] / network.period_count
        charges += trips * network.stacked("trip_cost")[at]
        cost += plan.volume(network) * (charges / load)[entry]
    return cost if plan.periods is None else cost * network.discount[plan.periods]


def freight_rates(network: Network, plan: Plan) -> Floats:
    """The cost of one unit of each entry; NaN where its lane does not carry it."""
    if plan.periods is None:
        return network.freight(plan.lanes, plan.product_index)
    cuts = np.searchsorted(plan.periods, np.arange(1, network.period_count))
    parts = zip(np.split(plan.lanes, cuts), np.split(plan.product_index, cuts), strict=True)
    return np.concatenate(
        [one.freight(*it) for one, it in zip(network.timeline, parts, strict=True)]
    )


def lost_revenue(network: Network, demand: Demand, plan: Plan) -> Floats:
    """By period and order, the revenue of the demand that is not met."""
    unmet = (demand.expected - demand.sales(plan.filled(network))).reshape(network.period_count, -1)
    return np.asarray(network.repeats * unmet * order_prices(network))


def order_prices(network: Network) -> Floats:
    """By period and order."""
    return network.stacked("order_price")[:, network.orders.retailer, network.orders.product]


def co2_of(network: Network, plan: Plan) -> float:
    ledger = Ledger(network, plan)
    return float(ledger.site_co2().sum() + ledger.transport_co2().sum())


def service_level(network: Network, demand: Demand, plan: Plan) -> float:
    """The share of demand that is sold, or with service by distance, that comes from nearby."""
    if network.service_km is None:
        return demand.service_level(plan.filled(network))
    return float(plan.nearby(network).sum()) * network.period_count / demand.total


def level_of(network: Network, demand: Demand, plan: Plan) -> float:
    """What the front trades against cost: service, or the share of `co2_range` that is avoided."""
    if network.co2_range is None:
        return service_level(network, demand, plan)
    most, least = network.co2_at(0.0), network.co2_at(1.0)
    return float(np.clip((most - co2_of(network, plan)) / (most - least), 0.0, 1.0))


def objectives(network: Network, demand: Demand, plan: Plan) -> tuple[float, float]:
    """Total cost and level, rounded so that equal plans compare equal."""
    ledger = Ledger(network, plan)
    cost = sum(ledger.parts()) + sum(ledger.further_parts(demand).values())
    return float(f"{cost:.12g}"), round(level_of(network, demand, plan), 12)
