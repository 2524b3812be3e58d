"""A network laid out for the kernels.

Costs here are for the whole horizon. *Sales* are expected units sold a day: the service level
times the total demand.
"""

from typing import NamedTuple

import numpy as np

from scn_deap.model.arrays import Flags, Floats, Ints, Records, record
from scn_deap.model.chords import chords
from scn_deap.model.demand import Demand
from scn_deap.model.network import Echelon, Network, Status
from scn_deap.model.plan import Plan

# A site's lanes run from `first_lane` to `end_lane`: those to sites, then from `first_delivery`
# those to retailers, each group cheapest first.
SITE = record(
    capacity=np.float64,
    fixed_cost=np.float64,
    echelon=np.int32,
    first_lane=np.int32,
    first_delivery=np.int32,
    end_lane=np.int32,
    source=np.bool_,
    always=np.bool_,
    never=np.bool_,
)
# `end` is a node of the network, `number` the lane's place in it.
LANE = record(cost=np.float64, end=np.int32, number=np.int32)
# Above its `floor` a retailer's sales are piecewise linear: a unit on a segment sells `slope`.
# `usual` is about what it takes if it is served at all.
RETAILER = record(floor=np.float64, usual=np.float64, first_segment=np.int32, end_segment=np.int32)
# All volume passes through an echelon that is `unavoidable`, so its capacity must cover them.
ECHELON = record(first=np.int32, end=np.int32, limit=np.int32, unavoidable=np.bool_)


class Graph(NamedTuple):
    sites: Records
    lanes: Records
    retailers: Records
    segments: Records
    echelons: Records
    floor_sales: float
    total_sales: float
    big_m: float
    """No plan costs as much. A value above it holds a penalty."""
    penalty: float
    """For each unit of sales that is missed: high enough that service always comes first."""
    tolerance: float
    """A quantity this small is rounding error."""
    whole: bool
    split: bool
    uncertain: bool


def build_graph(network: Network, demand: Demand) -> Graph:
    sites, lanes = _sites_and_lanes(network)
    retailers, segments = _retailers_and_segments(demand)
    volume = float(demand.ceiling.sum())
    big_m = 1 + float(network.fixed_cost.sum() + 3 * volume * lanes["cost"].max(initial=0))
    return Graph(
        sites,
        lanes,
        retailers,
        segments,
        _echelons(network),
        floor_sales=float(demand.sales(demand.floor).sum()),
        total_sales=demand.total,
        big_m=big_m,
        penalty=1e6 * big_m / demand.total,
        tolerance=max(1e-10 * network.small_amount, 1e-15 * volume),
        whole=network.whole,
        split=bool(network.split_sourcing),
        uncertain=demand.uncertain,
    )


def to_plan(graph: Graph, lanes: Ints, quantity: Floats) -> Plan:
    """From quantities on the graph's lanes to a plan on the network's."""
    numbers = graph.lanes["number"][lanes].astype(np.int64)
    order = np.argsort(numbers)
    return Plan(numbers[order], quantity[order])


def _sites_and_lanes(network: Network) -> tuple[Records, Records]:
    count = network.site_count
    group = 2 * network.lane_from + (network.lane_to >= count)
    order = np.lexsort((network.shipping_cost, group))
    lanes = np.zeros(len(order), LANE)
    lanes["cost"], lanes["end"] = network.shipping_cost[order], network.lane_to[order]
    lanes["number"] = order
    starts = np.searchsorted(group[order], np.arange(2 * count + 1))
    sites = np.zeros(count, SITE)
    sites["capacity"], sites["fixed_cost"] = network.capacity, network.fixed_cost
    sites["echelon"], sites["source"] = network.echelon[:count], network.is_source
    sites["first_lane"], sites["first_delivery"] = starts[:-1:2], starts[1::2]
    sites["end_lane"] = starts[2::2]
    sites["always"], sites["never"] = _fixed_sites(network, starts[2::2] > starts[:-1:2])
    return sites, lanes


def _fixed_sites(network: Network, has_lanes: Flags) -> tuple[Flags, Flags]:
    """The sites that the search may always take as open, and those that it never opens."""
    forced = network.status == Status.OPEN
    useless = (network.capacity == 0) | ~has_lanes
    never = (network.status == Status.CLOSED) | (useless & ~forced)
    unlimited = np.array([network.site_limit(tier) >= network.count(tier) for tier in Echelon])
    free = (network.fixed_cost == 0) & unlimited[network.echelon[: network.site_count]]
    return forced | (free & ~never), never


def _echelons(network: Network) -> Records:
    to_retailers = network.lane_to >= network.site_count
    direct = np.any(network.echelon[network.lane_from[to_retailers]] == Echelon.PLANT)
    rows = [
        (nodes.start, nodes.stop, network.site_limit(tier), not (tier == Echelon.DC and direct))
        for tier in list(Echelon)[:3]
        if (nodes := network.nodes(tier)).stop > nodes.start
    ]
    return np.array(rows, ECHELON)


def _retailers_and_segments(demand: Demand) -> tuple[Records, Records]:
    first, segments = chords(demand)
    retailers = np.zeros(len(demand.mean), RETAILER)
    retailers["floor"], retailers["usual"] = demand.floor, demand.usual
    retailers["first_segment"], retailers["end_segment"] = first[:-1], first[1:]
    return retailers, segments
