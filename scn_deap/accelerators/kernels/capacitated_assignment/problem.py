"""The classic facility location problem, laid out for the kernels."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scn_deap.accelerators.instance import Instance
from scn_deap.model.arrays import Floats, Records, record

NONE = -1
SITE = record(capacity=np.float64, fixed_cost=np.float64, forced=np.bool_, usable=np.bool_)


class LocationProblem(NamedTuple):
    """Customers are the retailers with demand. From `fewest` to `most` sites are open."""

    sites: Records
    size: Floats
    cost: Floats
    """By customer and site, for all its demand. Without a lane it is `unserved`."""
    nearest: NDArray[np.int32]
    """Each customer's sites, cheapest first."""
    unserved: float
    fewest: int
    most: int


def build_problem(instance: Instance) -> tuple[LocationProblem, NDArray[np.int32]]:
    """With the instance's lane for each customer and site; -1 where there is none."""
    network, closed, lanes = instance.network, instance.first_option[:-1], instance.lanes
    built, tier = instance.options[closed + 1], instance.unavoidable[0]
    sites = np.zeros(instance.site_count, SITE)
    sites["capacity"] = built["capacity"]
    sites["forced"], sites["usable"] = ~instance.allowed[closed], instance.allowed[closed + 1]

    retailers = np.flatnonzero(instance.ceiling)
    size, origin = instance.ceiling[retailers], lanes["origin"]
    customer = np.searchsorted(retailers, lanes["end"] - instance.site_count)
    rates = instance.cost[:, 0] + built["unit_cost"][origin]
    costs, cheapest = size[customer] * rates, np.full(len(size), np.inf)
    np.minimum.at(cheapest, customer, costs)
    paid = (rates < instance.prohibitive) | (costs == cheapest[customer])
    unserved = 1 + 10 * float(costs[paid].max() + instance.ordinary_fixed_costs.max())
    # The kernels keep running sums, in which a prohibitive cost would swallow all others.
    costs, most = costs.clip(max=unserved / 2), unserved * len(size)
    sites["fixed_cost"] = network.opening_cost.clip(-most, most)
    fits = sites["usable"][origin] & (size[customer] <= built["capacity"][origin])
    cost, lane = np.full((len(size), len(sites)), unserved), np.full((len(size), len(sites)), -1)
    cost[customer[fits], origin[fits]] = costs[fits]
    lane[customer[fits], origin[fits]] = np.flatnonzero(fits)
    nearest = np.argsort(cost, axis=1, kind="stable").astype(np.int32)
    counts = network.site_minimum(tier), network.site_limit(tier)
    return LocationProblem(sites, size, cost, nearest, unserved, *counts), lane.astype(np.int32)
