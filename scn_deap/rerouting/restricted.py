"""A network and its demand, cut down to what a plan for given sites may use."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np

from scn_deap.accelerators.instance import Instance
from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.demand import Demand
from scn_deap.model.network import Echelon, Network, Status
from scn_deap.model.plan import Plan
from scn_deap.model.products import ProductRates
from scn_deap.model.transport import LaneTerms


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Subnetwork(Network):
    """Some lanes of a network. `numbers` are their places there."""

    numbers: Ints
    whole_quantities: bool

    @classmethod
    def of(cls, network: Network, allowed: Flags | bool = True, *, whole: bool) -> Self:
        """With the allowed lanes that touch no closed site."""
        usable = np.append(network.status != Status.CLOSED, np.ones(len(network.demand), np.bool_))
        kept = allowed & usable[network.lane_from] & usable[network.lane_to]
        smaller = network.with_lanes(kept)
        parts = {field.name: getattr(smaller, field.name) for field in fields(Network)}
        return cls(**parts, numbers=np.flatnonzero(kept), whole_quantities=whole)

    @cached_property
    def whole(self) -> bool:
        """As in the full network, even where the additions have been cut away."""
        return self.whole_quantities

    def lifted(self, plan: Plan) -> Plan:
        """One of its plans, on the lanes of the full network."""
        return replace(plan, lanes=self.numbers[plan.lanes])

    def lowered(self, plan: Plan) -> Plan:
        """What a plan of the full network sends over the lanes that are left."""
        kept = np.isin(plan.lanes, self.numbers)
        products = None if plan.products is None else plan.products[kept]
        return Plan(np.searchsorted(self.numbers, plan.lanes[kept]), plan.quantity[kept], products)


@dataclass(frozen=True, eq=False)
class CappedDemand(Demand):
    """No order gets more than its `cap`. Service is still a share of all demand."""

    cap: Floats

    @classmethod
    def at(cls, demand: Demand, cap: Floats) -> Self:
        return cls(**{field.name: getattr(demand, field.name) for field in fields(Demand)}, cap=cap)

    @cached_property
    def ceiling(self) -> Floats:
        return self.cap

    @cached_property
    def floor(self) -> Floats:
        return np.minimum(super().floor, self.cap)

    @cached_property
    def usual(self) -> Floats:
        return np.minimum(super().usual, self.cap)


def as_built(network: Network, plan: Plan) -> Network:
    """The network with just a plan's plants and DCs, all open and in the plan's options.

    Suppliers cost nothing to open, so any may step in.
    """
    status = np.where(plan.open_sites(network), Status.OPEN, Status.CLOSED)
    suppliers, built, builds = (
        network.nodes(Echelon.SUPPLIER),
        plan.built(network),
        network.all_options,
    )
    status[suppliers] = network.status[suppliers]
    return replace(
        network,
        status=status,
        capacity=builds.capacity[built],
        fixed_cost=builds.fixed_cost[built],
        unit_cost=builds.unit_cost[built],
        options=None,
        existing=None,
        min_plants=0,
        min_dcs=0,
    )


def with_linear_charges(part: Subnetwork, demand: Demand) -> Subnetwork:
    """With the lanes' trips and fixed costs spread over their likely loads, and no `min_load`."""
    if not part.has_lane_charges:
        return part
    instance, rate = Instance(part, demand), np.zeros(len(part.lane_to))
    rate[instance.lanes["number"]] = instance.charge_rates / part.horizon
    if products := part.products:
        lane, product, cost = products.rates
        rates = ProductRates(lane, product, cost + rate[lane] * products.size[product])
        products = replace(products, rates=rates)
    terms = replace(LaneTerms.free(len(rate)), capacity=part.all_lane_terms.capacity)
    return replace(part, lane_cost=part.lane_cost + rate, lane_terms=terms, products=products)


def no_flows(network: Network) -> Plan:
    none = np.zeros(0, np.int64)
    return Plan(none, np.zeros(0), None if network.products is None else none)
