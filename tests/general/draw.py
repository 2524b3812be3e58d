"""Random tiny networks that mix every rule of the model."""

from dataclasses import replace
from itertools import permutations

import numpy as np

from scn_deap.model.limits import ALL, COUNTS, Limits
from scn_deap.model.network import Echelon, Status
from scn_deap.model.products import Bills
from scn_deap.model.transport import LaneTerms
from tests.builders import tiny_wide_network
from tests.general.oracle import may_reach


def tiny_general_network(seed):
    """One that is not plainly unable to serve most of its demand."""
    rng = np.random.default_rng(seed)
    while not may_reach(network := _drawn(rng), 0.7):
        pass
    return network


def _drawn(rng):
    """One of `tiny_wide_network`, with each further rule by some chance."""
    network = tiny_wide_network(rng.integers(10**6))
    trucks = replace(network.vehicles, capacity=2.5 * network.vehicles.capacity)  # for fewer trips
    network = replace(network, vehicles=trucks)
    if rng.random() < 0.15:
        steps = [(_inventory, 1.0), (_limits, 0.3), (_co2, 0.3), (_today, 0.3), (_periods, 0.3)]
    else:
        steps = [(_tiers, 0.4), (_bills, 0.5), (_limits, 0.55), (_co2, 0.3), (_profit, 0.2)]
        steps += [(_today, 0.5), (_stock, 0.4), (_periods, 0.55)]
    for step, chance in steps:
        network = step(network, rng) if rng.random() < chance else network
    return network


def _tiers(network, rng):
    """Lanes between any two sites, some of them with a minimum load."""
    joined = set(zip(network.lane_from.tolist(), network.lane_to.tolist(), strict=True))
    pairs = [pair for pair in permutations(range(network.site_count), 2) if pair not in joined]
    new = np.array([pair for pair in pairs if rng.random() < 0.35], np.int64).reshape(-1, 2)
    terms = replace(LaneTerms.free(len(new)), min_load=3.0 * (rng.random(len(new)) < 0.15))
    columns = zip(vars(network.all_lane_terms).values(), vars(terms).values(), strict=True)
    return replace(
        network,
        lane_from=np.append(network.lane_from, new[:, 0]),
        lane_to=np.append(network.lane_to, new[:, 1]),
        lane_cost=np.append(network.lane_cost, rng.integers(3, size=len(new))),
        listed_km=np.append(network.listed_km, np.full(len(new), 30.0)),
        lane_terms=LaneTerms(*map(np.concatenate, columns)),
    )


def _bills(network, rng):
    if network.products is None:
        return network
    bill = np.array([0]), np.array([1]), np.array([rng.choice([0.5, 1.0, 2.0])])
    return replace(network, bills=Bills(*bill))


def _limits(network, rng):
    rows = []
    for limit in range(rng.integers(1, 3)):
        counts = rng.choice(COUNTS, p=[0.35, 0.25, 0.1, 0.3])
        bound = 1 if counts == "open" else rng.integers(2, 14)
        bounds = (bound, np.inf) if rng.random() < 0.4 else (-np.inf, bound)
        for _ in range(rng.integers(1, 3)):
            site = rng.integers(network.site_count) if rng.random() < 0.85 else ALL
            to = (
                rng.integers(len(network.names)) if counts == "flow" and rng.random() < 0.3 else ALL
            )
            product = rng.integers(-1, 2) if network.products and counts != "open" else ALL
            weight = rng.choice([1, 1, 1, 2, -1 if counts == "open" else -0.5])
            rows.append((limit, COUNTS.index(counts), site, to, product, weight, *bounds))
    columns = np.array(rows, float).T
    names = tuple(f"limit {number}" for number in range(rows[-1][0] + 1))
    return replace(network, limits=Limits(names, *columns[:5].astype(np.int64), *columns[5:]))


def _co2(network, rng):
    vehicles = network.vehicles
    return replace(
        network,
        site_co2=1.0 * rng.integers(3, size=network.site_count),
        lane_co2=rng.choice([np.nan, 0, 1, 3], len(network.lane_to)),
        co2_per_unit_km=0.01,
        vehicles=replace(vehicles, co2_per_km=0.05 * np.isfinite(vehicles.capacity)),
        co2_price=rng.choice([0, 0.5]),
        max_co2=float(rng.integers(30, 200)) if rng.random() < 0.6 else None,
    )


def _profit(network, rng):
    prices = 1.0 * rng.integers(2, 16, size=network.all_products.demand.shape)
    if network.products is None:
        return replace(network, objective="profit", price=prices[:, 0])
    return replace(
        network, objective="profit", products=replace(network.products, order_price=prices)
    )


def _today(network, rng):
    built = network.site_echelon != Echelon.SUPPLIER
    return replace(
        network,
        existing=built & (rng.random(len(built)) < 0.5),
        closing_cost=5.0 * rng.integers(5, size=len(built)) * built,
        investment=6.0 * rng.integers(4, size=len(built)) * built,
    )


def _stock(network, rng):
    sites, shape = network.site_count, network.all_products.handled.shape
    first, last = (rng.choice([0.0, 2.0], shape, p=[0.85, 0.15]) for _ in range(2))
    network = replace(
        network,
        storage=rng.choice([np.nan, 5, 20], sites),
        stock_cost=rng.choice([np.nan, 0.25, 1], sites),
        cyclic=bool(rng.random() < 0.3),
    )
    if network.products is None:
        network = replace(network, initial_stock=first[:, 0], final_stock=last[:, 0])
    else:
        network = replace(
            network, products=replace(network.products, initial_stock=first, final_stock=last)
        )
    return _periods(network, rng)


def _inventory(network, rng):
    """With all demand served from single sources, so that the sources decide the stock."""
    is_dc, products = network.site_echelon == Echelon.DC, network.products
    network = replace(
        network,
        stock_cost=np.where(is_dc, rng.choice([0.5, 2.0], len(is_dc)), np.nan),
        storage=np.where(is_dc, 0.0, np.nan),
        lead_time=is_dc * rng.choice([0.0, 2.0, 5.0], len(is_dc)),
        order_cost=is_dc * rng.choice([0.0, 8.0], len(is_dc)),
        min_service=np.ones(len(network.demand)),
        split_sourcing=False,
    )
    spread = network.all_products.demand * rng.choice([0.2, 0.6], network.all_products.demand.shape)
    return _with_demand(network, products.demand if products else network.demand[:, None], spread)


def _periods(network, rng):
    if network.periods:
        return network
    phasing, units = rng.choice(["none", "once", "free"]), network.units._replace(period="year")
    network = replace(
        network, phasing=str(phasing), units=units, discount_rate=rng.choice([0, 0.25])
    )
    products = network.all_products
    scales = rng.choice([0.5, 1.0, 1.5], (2, len(network.demand), 1))
    first, second = (
        _with_demand(network, products.demand * it, products.demand_sd) for it in scales
    )
    is_plain = ~network.has_options & (rng.random(network.site_count) < 0.3)
    second = replace(
        second,
        capacity=np.where(is_plain, network.capacity / 2, network.capacity),
        lane_cost=network.lane_cost + rng.integers(2, size=len(network.lane_to)),
        status=np.where(rng.random(network.site_count) < 0.05, Status.CLOSED, network.status),
        limits=network.limits if rng.random() < 0.7 else None,
    )
    typical = _with_demand(network, products.demand * scales.mean(axis=0), products.demand_sd)
    return typical.over(["one", "two"], [first, second])


def _with_demand(network, demand, spread):
    if network.products is None:
        return replace(network, demand=demand[:, 0], demand_sd=spread[:, 0])
    products = replace(network.products, demand=demand, demand_sd=spread)
    return replace(
        network, products=products, demand=products.summed()[0], demand_sd=products.summed()[1]
    )
