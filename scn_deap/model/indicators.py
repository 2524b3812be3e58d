"""The hypervolume of a front, on a scale that only the network decides."""

from collections.abc import Sequence

import moocore
import numpy as np
from numpy.typing import ArrayLike

from scn_deap.model.demand import MOST_DEVIATIONS
from scn_deap.model.landed import landed_costs
from scn_deap.model.network import Echelon, Network

MAXIMISE = [False, True]


def reference_point(network: Network) -> tuple[float, float]:
    """No service, at more than it costs to open every site and use each dearest route in full."""
    if network.additions:
        return _dearest_plan(network) + _dearest_additions(network) + 1.0, 0.0
    dearest = np.zeros(len(network.names))
    for echelon in list(Echelon)[1:]:
        lanes = network.echelon[network.lane_to] == echelon
        landed = dearest[network.lane_from[lanes]] + network.shipping_cost[lanes]
        np.maximum.at(dearest, network.lane_to[lanes], landed)
    most = network.demand + MOST_DEVIATIONS * network.demand_sd
    fixed = np.maximum(network.fixed_cost, network.cost_if_closed)
    return float(fixed.sum() + dearest[network.site_count :] @ most) + 1.0, 0.0


def _dearest_plan(network: Network) -> float:
    """With the dearest options, and a fixed cost and a trip too many on all lanes between sites.

    A retailer pays those on its dearest lanes: one for each product, and one more.
    """
    goods, builds, sites = network.all_products, network.all_options, network.site_count
    fixed, charges = (
        network.cost_if_closed.copy(),
        network.all_lane_terms.fixed_cost + network.trip_cost,
    )
    np.maximum.at(fixed, builds.site, builds.fixed_cost)
    order = np.lexsort((-charges, network.lane_to))
    ends = network.lane_to[order]
    paid = (ends < sites) | (np.arange(len(ends)) - np.searchsorted(ends, ends) <= len(goods.names))
    most = (goods.demand + MOST_DEVIATIONS * goods.demand_sd)[network.orders[:2]]
    freight = landed_costs(network, np.ones(len(ends), bool), np.maximum) @ most
    return float(fixed.sum() + charges[order[paid]].sum() + freight)


def _dearest_additions(network: Network) -> float:
    """Generous amounts for what `_dearest_plan` leaves out. They need not be bounds."""
    products, horizon = network.all_products, network.horizon
    units = network.bills.exploded((products.demand + MOST_DEVIATIONS * products.demand_sd).sum(0))
    stock = (network.stock_rate * network.keeps).max(axis=0) * network.period_count
    inventory = network.inventory_rate.max(axis=0) * (1 + network.lead_time.max())
    co2 = network.work_co2.max(axis=0) + network.freight_co2.max(initial=0.0) * products.size
    each = stock + inventory + network.co2_price * co2 * len(Echelon)
    revenue = (network.order_price * products.demand).sum() * (network.objective == "profit")
    changes = network.investment.sum() * network.period_count
    return float(horizon * (units @ each + revenue + network.order_cost.sum()) + changes)


def hypervolume(points: ArrayLike, reference: Sequence[float]) -> float:
    """The area that (cost, service) points dominate, up to the reference point.

    Any further objectives are to be lowered.
    """
    front = np.asarray(points, dtype=np.float64).reshape(-1, len(reference))
    if not len(front):
        return 0.0
    maximise = MAXIMISE + [False] * (len(reference) - 2)
    return float(moocore.hypervolume(front, ref=reference, maximise=maximise))
