"""Lays out the part of a network on which the annealing works."""

import numpy as np

from scn_deap.accelerators.instance import Design, Instance
from scn_deap.accelerators.kernels.multicommodity_flow import state as kinds
from scn_deap.accelerators.kernels.multicommodity_flow.linear import Flow
from scn_deap.accelerators.kernels.multicommodity_flow.state import State
from scn_deap.model.arrays import Flags, Floats, Ints, Records


def new_state(
    instance: Instance, design: Design, lanes: Ints, priced: Flow, target: float, weight: float
) -> State:
    """Nothing flows yet. Penalty weights start at `weight` above the prices of the flow `priced`.

    If no lane leads to a site, each gets its products at those prices instead.
    """
    given, network = instance.lanes[lanes], instance.network
    supplied = bool((given["end"] < instance.site_count).any())
    arcs = np.zeros((len(lanes), instance.product_count), kinds.ARC)
    price_in = priced.price_in[given["origin"]]
    arcs["cost"] = instance.cost[lanes] + (
        np.where(price_in < np.inf, 0.0, price_in) if supplied else price_in
    )
    products = _products(instance, priced)
    nodes, options = _nodes(instance, design, given, products, supplied)
    if not supplied:
        _reserve_for_supply(instance, priced, nodes, options, products)
    charge = np.where(
        priced.price_in < np.inf, priced.price_out - np.minimum(priced.price_in, 1e300), 0.0
    )
    rent = charge - instance.options["unit_cost"][design][:, None] * instance.usage
    nodes["weight"] = weight + 4 * instance.dearest_unit + instance.dearest_charge
    nodes["weight"][: instance.site_count] = weight + rent.max(axis=1).clip(
        0, instance.dearest_unit
    )

    totals = np.zeros(1, kinds.TOTALS)
    totals["target"], totals["aim"], totals["tolerance"] = target, target, instance.tolerance
    totals["first_retailer"], totals["by_distance"] = instance.site_count, instance.by_distance
    totals["uncertain"], totals["split"] = instance.demand.uncertain, network.split_sourcing
    totals["single"] = not (network.split_sourcing or network.per_product_sourcing)
    journal = np.zeros(3 * arcs.size + len(nodes) + 64 * instance.product_count, kinds.ENTRY)
    outbound = np.argsort(given["origin"], kind="stable")
    laid = _lanes(instance, given, lanes, weight)
    return State(
        laid, arcs, nodes, products, options, _segments(instance), outbound, journal, totals
    )


def with_rivals(state: State, rivals: Flags) -> State:
    """A state in which a move that needs capacity at a site looks only at these of its lanes."""
    outbound, nodes = state.outbound[rivals[state.outbound]], state.nodes
    starts = np.searchsorted(state.lanes["origin"][outbound], np.arange(len(nodes) + 1))
    nodes["first_out"], nodes["end_out"] = starts[:-1], starts[1:]
    return state._replace(outbound=outbound)


def open_options(instance: Instance, design: Design) -> Flags:
    """The options among which the sites of a design may change. A state lists just these."""
    opened = instance.options["open"]
    return np.asarray(instance.allowed & opened & opened[design][instance.options["site"]])


def _lanes(instance: Instance, given: Records, numbers: Ints, weight: float) -> Records:
    lanes = np.zeros(len(given), kinds.LANE)
    for name in ("capacity", "min_load", "fixed_cost", "vehicle", "trip_cost", "origin", "end"):
        lanes[name] = given[name]
    link = given["end"].astype(np.int64) * instance.site_count + given["origin"]
    lanes["first_mode"] = np.searchsorted(link, link)
    lanes["end_mode"] = np.searchsorted(link, link, side="right")
    lanes["near"], lanes["charged"] = given["near"], given["charged"] | (given["capacity"] < np.inf)
    shared = (given["end"] < instance.site_count) | instance.network.split_sourcing
    lanes["elastic"] = given["charged"] & shared
    lanes["weight"] = weight + 2 * instance.charge_rates[numbers]
    return lanes


def _nodes(
    instance: Instance, design: Design, lanes: Records, products: Records, supplied: bool
) -> tuple[Records, Records]:
    network, count = instance.network, instance.site_count
    nodes, numbers = np.zeros(len(network.names), kinds.NODE), np.arange(len(network.names) + 1)
    own, sites = instance.options[design], nodes[:count]
    options = instance.options[open_options(instance, design)]
    for name, keys in (
        ("lane", lanes["end"]),
        ("out", np.sort(lanes["origin"])),
        ("option", options["site"]),
    ):
        starts = np.searchsorted(keys, numbers)
        nodes[f"first_{name}"], nodes[f"end_{name}"] = starts[:-1], starts[1:]
    nodes["usage"] = 1.0
    sites["usage"] = np.maximum(
        instance.usage.max(axis=1, initial=0.0, where=instance.limit > 0), 1e-300
    )
    sites["capacity"], sites["unit_cost"] = own["capacity"], own["unit_cost"]
    sites["depth"] = (network.echelon[:count] - network.echelon[0]) * supplied
    nodes["min_throughput"] = np.append(
        network.min_throughput * own["open"], instance.demand.shared_floor
    )
    nodes["bounded"] = (products["least"] > 0).any(axis=1)
    sites["bounded"] = ((instance.limit > 0) & (instance.limit < np.inf)).any(axis=1) & own["open"]
    return nodes, options


def _products(instance: Instance, priced: Flow) -> Records:
    network, demand = instance.network, instance.demand
    products = np.zeros((len(network.names), instance.product_count), kinds.PRODUCT)
    sites = products[: instance.site_count]
    sites["usage"], sites["most"], sites["price"] = instance.usage, instance.limit, priced.price_in
    orders = instance.site_count + network.orders.retailer, network.orders.product
    products["least"][orders], products["most"][orders] = instance.floor, instance.ceiling
    products["usual"][orders] = np.clip(
        demand.expected * demand.size, instance.floor, instance.ceiling
    )
    products["first_segment"][orders] = instance.first_segment[:-1]
    products["end_segment"][orders] = instance.first_segment[1:]
    return products


def _reserve_for_supply(
    instance: Instance, priced: Flow, nodes: Records, options: Records, products: Records
) -> None:
    """Take what sites ship to other sites in the flow `priced` off their limits."""
    lanes, count = instance.lanes[priced.lanes], instance.site_count
    inner, sent = lanes["end"] < count, np.zeros(instance.usage.shape)
    np.add.at(sent, lanes["origin"][inner], priced.volume[inner])
    load = (sent * instance.usage).sum(axis=1)
    products["most"][:count] = np.maximum(products["most"][:count] - sent, 0.0)
    options["fixed_cost"] += options["unit_cost"] * load[options["site"]]
    options["capacity"] -= load[options["site"]]
    nodes["capacity"][:count] -= load
    nodes["min_throughput"][:count] -= load


def _segments(instance: Instance) -> Records:
    """With the sales at their starts. Up to its floor, an order counts as selling all."""
    given = instance.segments if instance.demand.uncertain else instance.segments[:0]
    segments = np.zeros(len(given), kinds.SEGMENT)
    segments["start"], segments["slope"] = given["start"], given["slope"]
    if len(given):
        order = np.repeat(np.arange(len(instance.floor)), np.diff(instance.first_segment))
        sales: Floats = given["slope"] * (given["end"] - given["start"])
        before = np.cumsum(sales) - sales
        segments["sold"] = instance.floor[order] + before - before[instance.first_segment[order]]
    return segments
