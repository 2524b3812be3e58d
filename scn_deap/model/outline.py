"""A network's outline: one period without stock, in which any plan's mean flows are feasible.

What a flow through the outline rules out, no plan does.
"""

from dataclasses import replace

import numpy as np

from scn_deap.model.demand import Demand
from scn_deap.model.network import Network, Status


def is_own_outline(network: Network) -> bool:
    return network.passes_through and not network.periods


def outline(network: Network, demand: Demand) -> tuple[Network, Demand]:
    """Minimums are left out, as stock or components may meet them."""
    if is_own_outline(network):
        return network, demand
    status, products, terms = network.stacked("status"), network.products, network.lane_terms
    lane, product, _ = network.arcs
    inner = network.lane_to[lane] < network.site_count
    gets_more = network.all_products.initial_stock > 0  # than its capacity lets it make
    end, product = network.lane_to[lane[inner]], product[inner]
    gets_more[end, product] |= network.makes[end, product]
    capacity = np.where(status == Status.CLOSED, 0.0, network.stacked("capacity")).mean(axis=0)
    if products:
        products = replace(
            products,
            capacity=np.where(gets_more, np.inf, network.stacked("products.capacity").mean(axis=0)),
            usage=network.stacked("products.usage").min(axis=0),
        )
    if terms:
        lanes = network.stacked("all_lane_terms.capacity").mean(axis=0)
        terms = replace(terms, capacity=lanes, min_load=np.zeros(len(lanes)))
    typical = replace(
        network,
        periods=None,
        status=np.where((status == status[0]).all(axis=0), status[0], Status.CONSIDER),
        capacity=np.where(gets_more.any(axis=1), np.inf, capacity),
        min_throughput=np.zeros(network.site_count),
        products=products,
        lane_terms=terms,
    )
    if network.periods and network.phasing != "none":
        typical = replace(typical, split_sourcing=True, max_plants=None, max_dcs=None)
    uncertain = demand.uncertain and not network.periods
    return typical, replace(Demand.of(typical, "gaussian" if uncertain else "mean"), whole=False)
