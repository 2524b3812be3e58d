"""What one unit costs from a source to a retailer, by the cheapest or the dearest route."""

import numpy as np

from scn_deap.model.arrays import Flags, Floats
from scn_deap.model.network import Echelon, Network


def landed_costs(network: Network, lanes: Flags, extreme: np.ufunc) -> Floats:
    """For each order, over the given lanes. `extreme` is `np.minimum` or `np.maximum`.

    Vehicles and lanes count as full. An order without a route costs infinity, or else nothing.
    """
    goods, builds, terms = network.all_products, network.all_options, network.all_lane_terms
    blank = np.inf if extreme is np.minimum else 0.0
    rate = np.full(network.site_count, blank)
    extreme.at(rate, builds.site, builds.unit_cost)
    given = lanes[network.arcs.lane]
    lane, product = network.arcs.lane[given], network.arcs.product[given]
    origin, end = network.lane_from[lane], network.lane_to[lane]
    cost = network.arcs.cost[given] + network.horizon * rate[origin] * goods.usage[origin, product]
    if network.lane_terms is not None:
        charges = network.trip_cost / network.vehicle_capacity
        charges += terms.fixed_cost / np.where(terms.capacity > 0, terms.capacity, np.inf)
        cost += charges[lane] * goods.size[product]

    count = len(goods.names)
    landed = np.full((len(network.names), count), blank)
    landed[: network.site_count][network.is_source] = 0.0
    for echelon in list(Echelon)[1:]:
        arcs = network.echelon[end] == echelon
        arriving = landed[origin[arcs], product[arcs]] + cost[arcs]
        extreme.at(landed.reshape(-1), end[arcs] * count + product[arcs], arriving)
    return landed[network.site_count + network.orders.retailer, network.orders.product]
