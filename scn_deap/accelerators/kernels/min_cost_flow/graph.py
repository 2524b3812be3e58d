"""A network laid out for the kernels.

Costs here are for the whole horizon. *Sales* are expected units sold a day: the service level
times the total demand.
"""

from typing import NamedTuple

import numpy as np

from scn_deap.accelerators.instance import Instance
from scn_deap.model.arrays import Floats, Ints, Records, record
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


class Graph(NamedTuple):
    sites: Records
    lanes: Records
    retailers: Records
    segments: Records
    echelons: Records
    floor_sales: float
    total_sales: float
    dearest_unit: float
    big_m: float
    """No plan costs as much. A value above it holds a penalty."""
    penalty: float
    """For each unit of sales that is missed: far above all costs that are not prohibitive."""
    stretch: float
    """The factor that lifts a value with a penalty above those with prohibitive costs too."""
    tolerance: float
    """A quantity this small is rounding error."""
    whole: bool
    split: bool
    uncertain: bool


def build_graph(instance: Instance) -> Graph:
    network, demand, volume = instance.network, instance.demand, float(instance.ceiling.sum())
    retailers = np.zeros(len(demand.mean), RETAILER)
    retailers["floor"], retailers["usual"] = demand.floor, demand.usual
    retailers["first_segment"] = instance.first_segment[:-1]
    retailers["end_segment"] = instance.first_segment[1:]
    return Graph(
        *_sites_and_lanes(instance),
        retailers,
        instance.segments,
        instance.echelons,
        floor_sales=instance.floor_sales,
        total_sales=demand.total,
        dearest_unit=instance.dearest_unit,
        big_m=instance.big_m,
        penalty=1e6 * instance.ordinary_big_m / demand.total,
        stretch=instance.big_m / instance.ordinary_big_m,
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


def _sites_and_lanes(instance: Instance) -> tuple[Records, Records]:
    network, given, closed = instance.network, instance.lanes, instance.first_option[:-1]
    cost = network.shipping_cost[given["number"]]
    group = 2 * given["origin"] + (given["end"] >= len(closed))
    order = np.lexsort((cost, group))
    lanes = np.zeros(len(order), LANE)
    lanes["cost"], lanes["end"] = cost[order], given["end"][order]
    lanes["number"] = given["number"][order]
    starts = np.searchsorted(group[order], np.arange(2 * len(closed) + 1))
    sites = np.zeros(len(closed), SITE)
    sites["capacity"], sites["fixed_cost"] = network.capacity, network.fixed_cost
    sites["echelon"], sites["source"] = network.site_echelon, network.is_source
    sites["first_lane"], sites["first_delivery"] = starts[:-1:2], starts[1::2]
    sites["end_lane"] = starts[2::2]
    sites["always"], sites["never"] = ~instance.allowed[closed], ~instance.allowed[closed + 1]
    return sites, lanes
