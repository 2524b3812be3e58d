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

    count, (built, part, quantity) = len(goods.names), network.bills
    landed = np.full((len(network.names), count), blank)
    for _ in range(len(Echelon) if network.passes_through else network.site_count + len(built) + 1):
        before, parts = landed.copy(), np.zeros(network.makes.shape)
        np.add.at(parts.T, built, (landed[: network.site_count, part] * quantity).T)
        made = np.where(network.makes, np.where(network.assembles, parts, 0.0), blank)
        landed[: network.site_count] = extreme(landed[: network.site_count], made)
        extreme.at(landed.reshape(-1), end * count + product, landed[origin, product] + cost)
        if np.array_equal(before, landed):
            break
    return landed[network.site_count + network.orders.retailer, network.orders.product]
