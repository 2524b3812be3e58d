"""The lanes and the sites' options of an `Instance`, as arrays of records."""

import numpy as np

from scn_deap.model.arrays import Floats, Records, record, totals
from scn_deap.model.network import Network, Status

# `number` is the lane's place in the network; `vehicle` is the load of one trip, at `trip_cost`.
LANE = record(
    capacity=np.float64,
    min_load=np.float64,
    fixed_cost=np.float64,
    vehicle=np.float64,
    trip_cost=np.float64,
    origin=np.int32,
    end=np.int32,
    number=np.int32,
    near=np.bool_,
    charged=np.bool_,  # its cost or feasibility jumps with its load
)
# A site's first option is to be closed, at its closing cost. The network's options follow.
# `capacity` and `unit_cost` count its load, and `max_volume` is the most volume that can pass.
OPTION = record(
    capacity=np.float64,
    max_volume=np.float64,
    fixed_cost=np.float64,
    unit_cost=np.float64,
    site=np.int32,
    open=np.bool_,
)
# All volume passes through an echelon that is `unavoidable`, so its capacity must cover them.
ECHELON = record(first=np.int32, end=np.int32, fewest=np.int32, most=np.int32, unavoidable=np.bool_)


def lanes_and_costs(network: Network, limit: Floats, ceiling: Floats) -> tuple[Records, Floats]:
    """The lanes that can carry something, by end and origin; infinite costs bar a product."""
    terms, arcs = network.all_lane_terms, network.arcs
    takes = np.zeros((len(network.names), limit.shape[1]), np.bool_)
    takes[: network.site_count] = (limit > 0) & (network.status != Status.CLOSED)[:, None]
    takes[network.site_count + network.orders.retailer, network.orders.product] = ceiling > 0
    cost = np.full((len(network.lane_to), limit.shape[1]), np.inf)
    cost[arcs.lane, arcs.product] = arcs.cost / network.all_products.size[arcs.product]
    cost[~(takes[network.lane_from] & takes[network.lane_to])] = np.inf
    order = np.lexsort((network.lane_from, network.lane_to))
    order = order[(np.isfinite(cost).any(axis=1) & (terms.capacity > 0))[order]]
    lanes = np.zeros(len(order), LANE)
    lanes["number"], lanes["near"] = order, network.is_near[order]
    lanes["origin"], lanes["end"] = network.lane_from[order], network.lane_to[order]
    lanes["capacity"], lanes["min_load"] = terms.capacity[order], terms.min_load[order]
    lanes["fixed_cost"], lanes["trip_cost"] = terms.fixed_cost[order], network.trip_cost[order]
    lanes["vehicle"] = np.where(lanes["trip_cost"] > 0, network.vehicle_capacity[order], np.inf)
    lanes["trip_cost"] *= np.isfinite(lanes["vehicle"])
    lanes["charged"] = lanes["min_load"] + lanes["fixed_cost"] + lanes["trip_cost"] > 0
    return lanes, cost[order]


def site_options(
    network: Network, lanes: Records, limit: Floats, usage: Floats, ceiling: Floats
) -> Records:
    """By site. No capacity is larger than all demand can use."""
    given = network.all_options
    wanted = totals(network.orders.product, ceiling, limit.shape[1])
    most = np.minimum(limit, wanted)
    most[np.bincount(lanes["origin"], minlength=network.site_count) == 0] = 0.0
    lightest = usage.min(axis=1, initial=np.inf, where=most > 0)[given.site]
    capacity = np.minimum(given.capacity, (most * usage).sum(axis=1)[given.site])
    max_volume = np.divide(capacity, lightest, np.full(len(capacity), np.inf), where=lightest > 0)

    options = np.zeros(len(given.site) + network.site_count, OPTION)
    opened = np.arange(len(given.site)) + given.site + 1
    options["open"][opened], options["capacity"][opened] = True, capacity
    options["max_volume"][opened] = np.minimum(max_volume, most.sum(axis=1)[given.site])
    options["fixed_cost"][opened] = given.fixed_cost
    options["fixed_cost"][~options["open"]] = network.cost_if_closed
    options["unit_cost"][opened] = network.horizon * given.unit_cost
    options["site"] = np.cumsum(~options["open"]) - 1
    return options
