"""No result depends on the size of a cost that no good plan pays.

To hold a further method to that, add it to `OPTIMAL` or `HEURISTIC`.
"""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import scn_deap
from runs.generate import generate
from scn_deap.methods.memetic import local_search
from scn_deap.model.front import cheapest_reaching
from scn_deap.model.network import Echelon, Status
from scn_deap.model.proof import lower_bound
from tests.accelerators.test_exchange import location
from tests.builders import NETWORKS, tiny_network, tiny_wide_network
from tests.oracles import brute_force
from tests.wide_oracle import wide_brute_force

BRIEFLY = {"generations": 2, "islands": 2, "population": 4}
OPTIMAL = {
    "memetic": BRIEFLY,
    "general": BRIEFLY | {"generations": 1, "accelerated": False},
    "exact": {"method": "exact"},
}
"""The settings of the methods that find the optimum of a tiny network."""
HEURISTIC = {
    "paper": {"method": "paper", "generations": 15, "population": 20},
    "weighted": {"method": "weighted", "generations": 15, "population": 20},
}
SCALES = (1e9, 1e12)


def with_some(costs, rng, never, among=True):
    """A random one of these costs, and at times about a third of them."""
    draws = np.where(among, rng.random(len(costs)), np.inf)
    return np.where(among & (draws <= max(draws.min(), rng.choice([0, 0.3]))), never, costs)


def lanes(network, rng, never):
    cost = network.lane_cost
    return replace(network, lane_cost=with_some(cost, rng, never, np.isfinite(cost)))


def unit_costs(network, rng, never):
    return replace(network, unit_cost=with_some(network.unit_cost, rng, never))


def fixed_costs(network, rng, never):
    among = network.site_echelon != Echelon.SUPPLIER
    if network.options:
        among[network.options.site] = False
    return replace(network, fixed_cost=with_some(network.fixed_cost, rng, never, among))


def closing_costs(network, rng, never):
    existing = (network.site_echelon != Echelon.SUPPLIER) & (network.status != Status.CLOSED)
    cost = with_some(np.zeros(network.site_count), rng, never, existing)
    return replace(network, existing=existing, closing_cost=cost)


def options(network, rng, never):
    given = replace(network.options, fixed_cost=with_some(network.options.fixed_cost, rng, never))
    _, fixed_cost = given.envelope(network.capacity, network.fixed_cost)
    return replace(network, options=given, fixed_cost=fixed_cost)


def lane_fixed_costs(network, rng, never):
    terms = network.all_lane_terms
    terms = replace(terms, fixed_cost=with_some(terms.fixed_cost, rng, never))
    return replace(network, lane_terms=terms)


def trips(network, rng, never):
    cost = with_some(network.vehicles.cost_per_trip, rng, never)
    return replace(network, vehicles=replace(network.vehicles, cost_per_trip=cost))


PLAIN = [lanes, unit_costs, fixed_costs, closing_costs]
NEEDS = {options: "site_options", trips: "vehicles"}


def run(network, *, accelerated=True, **fields):
    with warnings.catch_warnings(action="ignore"), pytest.MonkeyPatch.context() as patch:
        patch.setattr(local_search, "is_accelerated", lambda _: accelerated)
        return scn_deap.optimize(network, workers=1, **fields)


def cost_at(found, level):
    plan = cheapest_reaching(found.front, level)
    return plan and plan.total_cost


@pytest.mark.parametrize("method", OPTIMAL)
@pytest.mark.parametrize("kind", [*PLAIN, options, lane_fixed_costs, trips])
@settings(max_examples=4)
@given(st.integers(0, 10**6), st.sampled_from([0.5, 1.0]), st.sampled_from(SCALES))
def test_plans_and_bounds_are_those_of_brute_force(method, kind, seed, level, never):
    network = tiny_network(seed, rules=True) if kind in PLAIN and seed % 2 else None
    draws = map(tiny_wide_network, range(seed, seed + 100))
    network = network or next(it for it in draws if NEEDS.get(kind) in (None, *it.additions))
    if network.whole:  # the brute force has fractional quantities
        network = replace(network, min_service=np.floor(network.min_service))
        level = np.ceil(level * network.demand.sum()) / network.demand.sum()
    # The brute force gets a cost that is high enough, and leaves its own tolerances intact.
    (cost,) = wide_brute_force(kind(network, np.random.default_rng(seed), 1e6), [level]).costs
    assume(cost is not None and cost < 1e4)
    found = run(kind(network, np.random.default_rng(seed), never), service=level, **OPTIMAL[method])
    assert cost_at(found, level) == pytest.approx(cost)
    assert (lower_bound(found.bounds, level) or 0) <= cost + 1e-3


@pytest.mark.parametrize("method", OPTIMAL)
@pytest.mark.parametrize("kind", PLAIN[:3])
@settings(max_examples=4)
@given(st.integers(0, 10**6), st.booleans())
def test_a_level_that_needs_such_a_cost_pays_it_and_the_others_do_not(method, kind, seed, counted):
    network = kind(tiny_network(seed), np.random.default_rng(seed), 1e9)
    network = replace(network, demand=np.ceil(network.demand), capacity=np.ceil(network.capacity))
    levels = np.ceil(np.array([0.2, 0.6, 0.9]) * network.demand.sum()) / network.demand.sum()
    optimum = brute_force(network, levels).costs
    assume(any(cost and cost > 1e8 for cost in optimum))
    # That minimum changes no plan, but which search is used.
    network = replace(network, min_dcs=int(counted))
    for level, cost in zip(levels, optimum, strict=True):
        if cost is not None:
            found = run(network, service=level, **OPTIMAL[method])
            assert cost_at(found, level) == pytest.approx(cost, rel=1e-5)


def one_echelon(capacity):
    return location(3, 14, 24, slack=capacity, max_dcs=9)


@pytest.mark.parametrize(
    ("name", "kind", "fields"),
    [
        ("small", lanes, {"service": 0.9}),
        ("small", fixed_costs, {"service": 0.6, "demand": "gaussian"}),
        ("products-small", lanes, {"service": 0.9}),
        ("vehicles-small", lane_fixed_costs, {"service": 0.8}),
        (np.inf, lanes, {"service": 1}),
        (3.0, fixed_costs, {"service": 1}),
    ],
)
def test_a_larger_network_gives_the_same_plan_at_each_scale(name, kind, fields):
    named = isinstance(name, str)
    network = scn_deap.load_network(NETWORKS / name) if named else one_echelon(name)
    fields = BRIEFLY | fields
    costs = [
        cost_at(run(kind(network, np.random.default_rng(1), never), **fields), fields["service"])
        for never in (1e7, 1e12)
    ]
    assert costs[1] == pytest.approx(costs[0], rel=1e-3)
    assert costs[0] < 1e7


@pytest.mark.parametrize("method", HEURISTIC)
@pytest.mark.parametrize("kind", PLAIN)
@settings(max_examples=2)
@given(st.integers(0, 10**6))
def test_a_heuristic_finds_the_same_good_plans_at_each_scale(method, kind, seed):
    network = generate(4, 9, seed=seed)
    first, second = (
        [
            plan.total_cost
            for plan in run(
                kind(network, np.random.default_rng(seed), it), **HEURISTIC[method]
            ).front
            if plan.total_cost < 1e8
        ]
        for it in SCALES
    )
    assert first == pytest.approx(second)
