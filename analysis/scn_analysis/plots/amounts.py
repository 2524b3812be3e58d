"""The quantities of one plan, as the diagram of flows and the map draw them."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from scn_analysis.breakdown import built_options
from scn_deap.errors import InputError, suggestion
from scn_deap.model.arrays import Floats, Ints
from scn_deap.model.front import FrontPlan
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan
from scn_deap.store.run import Run

Flows = dict[tuple[int, int], float]
"""By the nodes at the two ends."""


class Amounts(NamedTuple):
    """By node, a site has its `load` and capacity, and a retailer its delivery and demand."""

    flows: Flows
    load: Floats
    limit: Floats


def numbered_plan(run: Run, number: int) -> FrontPlan:
    if not 1 <= number <= len(run.front):
        raise InputError(f"There is no plan {number}: the run has {len(run.front)} plans.")
    return run.front[number - 1]


def amounts_of(network: Network, plan: Plan, product: str | None) -> Amounts:
    """Of one product, or of all by size."""
    return _all_products(network, plan) if product is None else _one_product(network, plan, product)


def _all_products(network: Network, plan: Plan) -> Amounts:
    return Amounts(
        _between_places(network, plan.lanes, plan.volume(network)),
        np.concatenate([plan.load(network), plan.delivered(network)]),
        np.concatenate([built_options(network, plan)[1], network.demand]),
    )


def _one_product(network: Network, plan: Plan, name: str) -> Amounts:
    if (products := network.products) is None:
        raise InputError("The run's network has no products. Leave out --product.")
    if name not in products.names:
        raise InputError(f"There is no product '{name}'. {suggestion(name, products.names)}")
    product = products.names.index(name)
    own = plan.product_index == product
    return Amounts(
        _between_places(network, plan.lanes[own], plan.quantity[own]),
        np.maximum(*plan.by_product(network))[:, product],
        np.concatenate([products.capacity[:, product], products.demand[:, product]]),
    )


def _between_places(network: Network, lanes: Ints, quantities: Floats) -> Flows:
    flows: Flows = defaultdict(float)
    ends = zip(network.lane_from[lanes].tolist(), network.lane_to[lanes].tolist(), strict=True)
    for pair, quantity in zip(ends, quantities.tolist(), strict=True):
        flows[pair] += quantity
    return flows
