"""The quantities of one plan, as the diagram of flows and the map draw them."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from scn_analysis.breakdown import built_options, profits
from scn_analysis.plots.style import short
from scn_analysis.wording import cost_text, profit_text
from scn_deap.errors import InputError, suggestion
from scn_deap.model.arrays import Floats, Ints, totals
from scn_deap.model.front import FrontPlan
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan
from scn_deap.store.run import Run

Flows = dict[tuple[int, int], float]
"""By the nodes at the two ends."""


class Amounts(NamedTuple):
    """By node, a site has its `load` and capacity, and a retailer its delivery and demand.

    Of one product without a capacity, the load is all of it that passes.
    """

    flows: Flows
    load: Floats
    limit: Floats


def numbered_plan(run: Run, number: int) -> FrontPlan:
    if not 1 <= number <= len(run.front):
        raise InputError(f"There is no plan {number}: the run has {len(run.front)} plans.")
    return run.front[number - 1]


def worth_text(run: Run, plan: FrontPlan) -> str:
    """Its total cost, or such as 'a profit of €1,200'."""
    earned, units = profits(run), run.network.units
    return (
        profit_text(earned[plan.plan - 1], units) if earned else cost_text(plan.total_cost, units)
    )


def period_number(network: Network, name: str | None) -> int | None:
    if name is None:
        return None
    if network.periods is None:
        raise InputError("The run's network has no periods table. Leave out --period.")
    if name not in network.periods.names:
        raise InputError(f"There is no period '{name}'. {suggestion(name, network.periods.names)}")
    return network.periods.names.index(name)


def period_text(network: Network, period: int | None) -> str:
    """Which period a picture shows; empty if they are all alike."""
    if network.periods is None:
        return ""
    if period is None:
        return f"the mean of {network.units.horizon(network.horizon)}"
    return short(network.periods.names[period])


def amounts_of(
    network: Network, plan: Plan, product: str | None, period: int | None = None
) -> Amounts:
    """Of one product, or of all by size; in one period, or the mean of all."""
    when = np.ones(network.period_count) if period is None else np.eye(network.period_count)[period]
    when /= when.sum()
    first, then = network.site_count, network if period is None else network.timeline[period]
    weight = network.all_products.size
    load, limit = when @ plan.loads(network), built_options(network, plan, period)[1]
    if product is not None:
        number = _product_number(network, product)
        weight, limit = np.eye(len(weight))[number], then.all_products.capacity[:, number]
        ends = (
            plan.at_nodes(network, it)[:, :first] for it in (network.lane_from, network.lane_to)
        )
        done, sent, arrived = (when @ it[..., number] for it in (plan.work(network).done, *ends))
        load = np.where(np.isfinite(limit), done, np.max([done, sent, arrived], axis=0))
    quantity = plan.quantity * weight[plan.product_index] * when[plan.period_index]
    got = totals(network.lane_to[plan.lanes], quantity, len(network.names))[first:]
    return Amounts(
        _between_places(network, plan.lanes[quantity > 0], quantity[quantity > 0]),
        np.concatenate([load, got]),
        np.concatenate([limit, then.all_products.demand @ weight]),
    )


def _product_number(network: Network, name: str) -> int:
    if (products := network.products) is None:
        raise InputError("The run's network has no products. Leave out --product.")
    if name not in products.names:
        raise InputError(f"There is no product '{name}'. {suggestion(name, products.names)}")
    return products.names.index(name)


def _between_places(network: Network, lanes: Ints, quantities: Floats) -> Flows:
    flows: Flows = defaultdict(float)
    ends = zip(network.lane_from[lanes].tolist(), network.lane_to[lanes].tolist(), strict=True)
    for pair, quantity in zip(ends, quantities.tolist(), strict=True):
        flows[pair] += quantity
    return flows
