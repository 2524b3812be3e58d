"""A DC's safety stock and cycle stock, which grow as the square root of what it serves.

Daskin, Coullard and Shen (2002), "An inventory-location model".
"""

from statistics import NormalDist

import numpy as np

from scn_deap.model.arrays import Floats
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan


def safety_factor(network: Network) -> Floats:
    """By site: its safety stock is this times the deviation of the demand that it serves."""
    return NormalDist().inv_cdf(network.stock_service) * np.sqrt(network.lead_time)


def inventory_of(network: Network, plan: Plan) -> tuple[Floats, Floats]:
    """By period, site and product: the safety stock, and the cycle stock at the best order size.

    A retailer's variance counts by the share of its mean demand that the DC delivers.
    """
    first, rate = network.site_count, network.stacked("inventory_rate")
    last = network.lane_to[plan.lanes] >= first
    period, lane, product = (it[last] for it in (plan.period_index, plan.lanes, plan.product_index))
    order = period, network.lane_to[lane] - first, product
    mean, sd = (network.stacked(f"all_products.{name}")[order] for name in ("demand", "demand_sd"))
    share = np.minimum(plan.quantity[last] / np.where(mean > 0, mean, 1.0), 1.0)
    variance = np.zeros(rate.shape)
    np.add.at(variance, (period, network.lane_from[lane], product), sd**2 * share)
    safety = safety_factor(network)[:, None] * np.sqrt(variance) * (rate > 0)
    shipped = plan.at_nodes(network, network.lane_from)[:, :first]
    ordering = network.order_cost[:, None] * shipped / np.where(rate > 0, rate, np.inf)
    return safety, np.sqrt(2 * ordering) / 2
