"""Generated networks of many shapes. Each takes a seed, and its costs are illustrative."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from generate import generate
from scn_deap.model.network import Echelon, Network
from scn_deap.model.products import Products

RETAILERS, DCS = 120, 18


def direct_lanes(seed: int) -> Network:
    """Plants may also deliver to retailers, at a higher rate."""
    network = generate(RETAILERS, DCS, seed=seed)
    nodes = np.arange(len(network.names))
    plants, retailers = (nodes[network.nodes(tier)] for tier in (Echelon.PLANT, Echelon.RETAILER))
    origin, end = (ends.ravel() for ends in np.meshgrid(plants, retailers))
    places = np.column_stack([network.latitude / 9, network.longitude / 13])
    cost = (0.35 + 3.5 * np.linalg.norm(places[origin] - places[end], axis=1)).round(3)
    return replace(
        network,
        lane_from=np.append(network.lane_from, origin),
        lane_to=np.append(network.lane_to, end),
        lane_cost=np.append(network.lane_cost, cost),
    )


def tight_capacity(seed: int) -> Network:
    """All DCs together hold 8% more than the demand, and all plants 15%."""
    network = generate(RETAILERS, DCS, seed=seed)
    capacity = network.capacity.copy()
    for tier, room in ((Echelon.PLANT, 1.15), (Echelon.DC, 1.08)):
        sites = network.nodes(tier)
        capacity[sites] *= room * network.demand.sum() / capacity[sites].sum()
    return replace(network, capacity=np.ceil(capacity))


def sparse_lanes(seed: int) -> Network:
    """Each retailer can be served by its three nearest DCs."""
    return generate(RETAILERS, DCS, lanes=3, seed=seed)


def large_customers(seed: int) -> Network:
    """Five retailers take 40 to 70% of the largest DC each."""
    network = generate(RETAILERS, DCS, seed=seed)
    rng, demand = np.random.default_rng(seed), network.demand.copy()
    scale = np.where(network.echelon[: network.site_count] == Echelon.DC, 1.5, 2.0)
    capacity = np.ceil(network.capacity * scale)
    largest = capacity[network.nodes(Echelon.DC)].max()
    demand[:5] = np.ceil(largest * rng.uniform(0.4, 0.7, 5))
    return replace(network, demand=demand, capacity=capacity)


def products(count: int, seed: int, retailers: int = RETAILERS, dcs: int = DCS) -> Network:
    """They share the capacities. Each plant makes about two thirds of them, at its own costs."""
    network, rng = generate(retailers, dcs, seed=seed), np.random.default_rng(seed)
    demand = (network.demand[:, None] * rng.dirichlet(np.ones(count), retailers)).round(2)
    shape, plants = (network.site_count, count), network.nodes(Echelon.PLANT)
    handled, unit_cost = np.ones(shape, np.bool_), np.zeros(shape)
    handled[plants] = rng.random(handled[plants].shape) < 2 / 3
    handled[plants.start] = True
    unit_cost[plants] = rng.uniform(0, 0.2, unit_cost[plants].shape).round(2) * handled[plants]
    goods = Products(
        tuple(f"product {at + 1}" for at in range(count)),
        np.ones(count),
        demand,
        np.zeros_like(demand),
        handled,
        np.full(shape, np.inf),
        unit_cost,
        np.ones(shape),
        network.all_products.rates,
    )
    return replace(network, products=goods, demand=goods.summed()[0], demand_sd=goods.summed()[1])


def candidates(dcs: int, seed: int, retailers: int = RETAILERS) -> Network:
    """Many candidates for the same few DCs, below plants and suppliers."""
    usual, network = (generate(retailers, n, lanes=n, seed=seed, upstream=DCS) for n in (DCS, dcs))
    sites, factor = network.nodes(Echelon.DC), np.ones(network.site_count)
    factor[sites] = usual.capacity[usual.nodes(Echelon.DC)].mean() / network.capacity[sites].mean()
    capacity, fixed_cost = (np.ceil(it * factor) for it in (network.capacity, network.fixed_cost))
    return replace(network, capacity=capacity, fixed_cost=fixed_cost)


def one_echelon(
    sites: int, retailers: int, seed: int, *, room: float | None, most: int | None = None
) -> Network:
    """Sites that hold `room` times the demand, or have no capacities; `most` of them may open."""
    rng = np.random.default_rng(seed)
    places, demand = (
        rng.random((sites + retailers, 2)),
        rng.integers(5, 36, retailers).astype(float),
    )
    origin, end = (it.ravel() for it in np.meshgrid(range(sites), sites + np.arange(retailers)))
    size = rng.uniform(10, 160, sites)
    capacity = np.ceil(size * (room or np.inf) * demand.sum() / size.sum())
    fixed_cost = np.rint(rng.uniform(0, 9, sites) + rng.uniform(10, 11, sites) * np.sqrt(size))
    return Network(
        names=(*(f"DC{at + 1}" for at in range(sites)), *(f"R{at + 1}" for at in range(retailers))),
        echelon=np.repeat([Echelon.DC, Echelon.RETAILER], [sites, retailers]),
        latitude=np.full(len(places), np.nan),
        longitude=np.full(len(places), np.nan),
        capacity=capacity,
        fixed_cost=fixed_cost * (most is None),
        unit_cost=np.zeros(sites),
        status=np.zeros(sites, np.int64),
        demand=demand,
        demand_sd=np.zeros(retailers),
        min_service=np.zeros(retailers),
        lane_from=origin,
        lane_to=end,
        lane_cost=(10 * np.linalg.norm(places[origin] - places[end], axis=1)).round(3),
        max_dcs=most,
    )


Shape = Callable[[int], Network]
LEVELS = (0.6, 0.9, 1.0)
FRONTS: dict[str, Shape] = {
    "direct-lanes": direct_lanes,
    "tight-capacity": tight_capacity,
    "sparse-lanes": sparse_lanes,
    "large-customers": large_customers,
}
"""Compared at `LEVELS`."""
FULL_SERVICE: dict[str, Shape] = {
    "40-of-400-sites": partial(one_echelon, 400, 400, room=None, most=40),
    "200-sites-with-capacities": partial(one_echelon, 200, 300, room=5.0),
    "30-tight-sites": partial(one_echelon, 30, 70, room=1.4),
}
SIZES: dict[str, Shape] = {
    "3-products": partial(products, 3),
    "30-products": partial(products, 30),
    "18-candidates": partial(candidates, 18),
    "180-candidates": partial(candidates, 180),
}
"""Compared at `LEVELS`."""
