"""A plan, its cost and its feasibility. Every method's plans are judged here."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from scn_deap.model.demand import Demand
from scn_deap.model.network import Echelon, Flags, Floats, Ints, Network, Status

SLACK = 1e-7


@dataclass(frozen=True, eq=False)
class Plan:
    """Positive daily quantities on some of a network's lanes, in the order of the lanes."""

    lanes: Ints
    quantity: Floats

    @classmethod
    def from_flows(cls, flows: Floats) -> Self:
        """From one quantity for each lane of the network."""
        lanes = np.flatnonzero(flows > 1e-9)
        return cls(lanes, flows[lanes])

    def shipped(self, network: Network) -> Floats:
        """What each site sends."""
        return _totals(network.lane_from[self.lanes], self.quantity, network.site_count)

    def received(self, network: Network) -> Floats:
        """What each node gets."""
        return _totals(network.lane_to[self.lanes], self.quantity, len(network.names))

    def delivered(self, network: Network) -> Floats:
        """What each retailer gets."""
        return self.received(network)[network.site_count :]

    def load(self, network: Network) -> Floats:
        """What counts against each site's capacity."""
        return np.maximum(self.shipped(network), self.received(network)[: network.site_count])

    def open_sites(self, network: Network) -> Flags:
        """The sites whose fixed cost is paid."""
        return np.asarray((self.load(network) > 0) | (network.status == Status.OPEN))


class CostParts(NamedTuple):
    """The paper's TC1 to TC6, over the whole horizon."""

    plant_fixed_cost: float
    dc_fixed_cost: float
    supply_cost: float
    production_cost: float
    delivery_cost: float
    holding_cost: float


def cost_parts(network: Network, plan: Plan) -> CostParts:
    suppliers, plants, dcs = (network.nodes(echelon) for echelon in list(Echelon)[:3])
    fixed = network.fixed_cost * plan.open_sites(network)
    freight = network.days * _totals(
        network.lane_from[plan.lanes],
        plan.quantity * network.lane_cost[plan.lanes],
        network.site_count,
    )
    outbound = freight + network.days * network.unit_cost * plan.shipped(network)
    holding = network.days * network.unit_cost * plan.load(network)
    parts = fixed[plants], fixed[dcs], outbound[suppliers], outbound[plants], freight[dcs]
    return CostParts(*(float(part.sum()) for part in (*parts, holding[dcs])))


def objectives(network: Network, demand: Demand, plan: Plan) -> tuple[float, float]:
    """Total cost and service level, rounded so that equal plans compare equal."""
    cost = float(f"{sum(cost_parts(network, plan)):.12g}")
    return cost, round(demand.service_level(plan.delivered(network)), 12)


def violations(network: Network, demand: Demand, plan: Plan) -> list[str]:
    """Each way in which a plan breaks the model or the planner's rules; empty if feasible."""
    first = network.site_count
    load, received = plan.load(network), plan.received(network)
    sources = np.bincount(network.lane_to[plan.lanes], minlength=len(network.names))[first:]
    overdrawn = plan.shipped(network) > received[:first] + _slack(load)
    delivered = received[first:]
    checks = [
        (0, load > network.capacity + _slack(load), "is over capacity"),
        (0, overdrawn & ~network.is_source, "ships more than it receives"),
        (0, (load > 0) & (network.status == Status.CLOSED), "is closed but used"),
        (first, delivered > demand.ceiling + _slack(delivered), "gets more than it can sell"),
        (first, delivered < demand.floor - _slack(delivered), "gets less than its min_service"),
        (first, (sources > 1) & (not network.split_sourcing), "has more than one source"),
    ]
    found = [
        f"{network.names[offset + node]} {fault}"
        for offset, broken, fault in checks
        for node in np.flatnonzero(broken)
    ]
    opened = plan.open_sites(network)
    for echelon, rule in ((Echelon.PLANT, "max_plants"), (Echelon.DC, "max_dcs")):
        if opened[network.nodes(echelon)].sum() > network.site_limit(echelon):
            found.append(f"more sites are open than {rule} allows")
    if network.whole and np.any(plan.quantity != np.rint(plan.quantity)):
        found.append("a quantity is not whole")
    return found


def _slack(amounts: Floats) -> Floats:
    return SLACK + 1e-13 * amounts


def _totals(nodes: Ints, amounts: Floats, count: int) -> Floats:
    return np.bincount(nodes, amounts, count).astype(np.float64)
