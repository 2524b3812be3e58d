"""Lower bounds on cost, and how far a plan can lie above the optimum given those."""

import math
from collections.abc import Iterable

import numpy as np

from scn_deap.model.arrays import Floats
from scn_deap.model.demand import Demand
from scn_deap.model.diagnosis import service_ceiling
from scn_deap.model.front import SERVICE_SLACK, FrontPlan
from scn_deap.model.landed import landed_costs
from scn_deap.model.network import COUNTED, Network, Status
from scn_deap.model.outline import is_own_outline, outline
from scn_deap.model.throughput import volume_capacity

CLOSED_GAP = 1e-6
"""A gap this small lies within the solver's tolerances, and counts as none."""


def lower_bound(bounds: Iterable[tuple[float, float]], level: float) -> float | None:
    """The best bound for plans that reach a level. A bound holds for all higher levels too."""
    return max((cost for at, cost in bounds if at <= level + SERVICE_SLACK), default=None)


def proven_gap(bounds: Iterable[tuple[float, float]], plan: FrontPlan) -> float | None:
    """The fraction by which a plan costs more, at most, than any other with as much service.

    Zero proves it optimal. None: nothing is proven.
    """
    return gap(plan.total_cost, lower_bound(bounds, plan.level))


def gap(cost: float, bound: float | None) -> float | None:
    """The fraction by which a cost exceeds a bound; None where the bound says nothing."""
    if bound is not None and cost <= bound * (1 + CLOSED_GAP):
        return 0.0
    return cost / bound - 1 if bound else None


def is_disproven(
    network: Network,
    demand: Demand,
    bounds: Iterable[tuple[float, float]],
    level: float,
    budget: float | None,
) -> bool:
    """Whether provably no plan reaches a level within a budget. `bounds` are a solver's."""
    least = max(lower_bound(bounds, level) or 0.0, least_cost(network, demand, level))
    if least == math.inf or (budget is not None and budget < least * (1 - CLOSED_GAP)):
        return True
    return level > service_ceiling(network, demand) + SERVICE_SLACK


def least_cost(network: Network, demand: Demand, level: float) -> float:
    """A lower bound on the cost of a plan that delivers something and reaches `level`."""
    return cost_estimate(network, demand, level) if is_own_outline(network) else 0.0


def cost_estimate(network: Network, demand: Demand, level: float) -> float:
    """A low estimate of that cost, and a bound where the network is its own outline.

    The units go by the cheapest routes, whatever their capacities; apart from that, each echelon
    that all goods pass opens the cheapest capacity that holds them.
    """
    network, demand = outline(network, demand)
    units = max((1.0 if network.co2_range else level) - SERVICE_SLACK, 0.0) * demand.total
    usable, room = network.status != Status.CLOSED, demand.size * demand.ceiling
    lanes = usable[network.lane_from]
    price = landed_costs(network, lanes, np.minimum) / demand.size
    if network.service_km is None:
        return _cheapest_fill(units, price, room) + _least_fixed_cost(network, units)
    lanes &= network.is_near | (network.lane_to < network.site_count)
    near = landed_costs(network, lanes, np.minimum) / demand.size
    surcharge = near - np.where(np.isfinite(price), price, 0.0)
    freight = _cheapest_fill(demand.total, price, room) + _cheapest_fill(units, surcharge, room)
    return freight + _least_fixed_cost(network, demand.total)


def _least_fixed_cost(network: Network, units: float) -> float:
    """Each site in the cheaper of its states, and then what it costs more to open or shut some."""
    forced, free = network.status == Status.OPEN, network.status == Status.CONSIDER
    cheaper_open = free & (network.opening_cost < 0)
    least = float(np.where(forced | cheaper_open, network.fixed_cost, network.cost_if_closed).sum())
    opening, capacity = np.maximum(network.opening_cost, 0.0) * free, volume_capacity(network)
    last = network.delivering_echelons
    for echelon in COUNTED:
        members = network.site_echelon == echelon
        given = int((members & forced).sum())
        more = max(network.site_minimum(echelon) - given, 0)
        bounds = [float(np.sort(opening[members & free])[:more].sum())]
        sites = members & (forced | free) & (capacity > 0)
        if sites.any() and np.all(last >= echelon):
            fixed, room = opening[sites], capacity[sites]
            bounds += [fixed.min(), _cheapest_fill(units, fixed / room, room)]
        savings = np.sort(network.opening_cost[members & cheaper_open])
        least += max(bounds) - float(savings[max(network.site_limit(echelon) - given, 0) :].sum())
    return least


def _cheapest_fill(units: float, price: Floats, room: Floats) -> float:
    order = np.argsort(price)[: np.isfinite(price).sum()]
    filled = np.minimum(np.cumsum(room[order]), units)
    return float(np.diff(filled, prepend=0.0) @ price[order])
