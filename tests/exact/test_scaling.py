"""Plans and proofs do not depend on the units of money and quantity."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scn_deap import load_network, optimize
from scn_deap.errors import RunError
from scn_deap.formulation.builder import Builder
from scn_deap.model.proof import lower_bound, proven_gap
from scn_deap.running.certify import certify
from scn_deap.solving import highs
from tests.builders import build, tiny_network, tiny_wide_network
from tests.exact.scaled import costs_times, quantities_times
from tests.exact.test_front import cost_at, solve

FAULTS = Path(__file__).parent / "faults"
SEEDS = st.integers(0, 10**6)
# Counted in thousands, a level is a whole number of units, so that no factor changes its rounding.
NETWORKS = SEEDS.map(tiny_wide_network) | SEEDS.map(
    lambda seed: quantities_times(tiny_network(seed, rules=True), 1000)
)
FACTORS = st.tuples(st.sampled_from([1e-12, 1e-6, 1e9, 1e18]), st.just(1.0)) | st.tuples(
    st.just(1.0), st.sampled_from([1e-6, 1e4, 1e9])
)


def in_units(network, money, quantity):
    return costs_times(quantities_times(network, quantity), money)


def figures(run, level, money=1.0):
    """The cost and the bound at a level."""
    cost = cost_at(run, level)
    return [(math.inf if cost is None else cost) / money, lower_bound(run.bounds, level) / money]


@settings(max_examples=15)
@given(NETWORKS, FACTORS)
def test_exact_and_certify_scale_with_the_units(network, factors):
    expected = pytest.approx(figures(solve(network, service=0.6), 0.6), 2e-6)
    run = solve(in_units(network, *factors), service=0.6)
    assert figures(run, 0.6, factors[0]) == expected
    assert figures(certify(replace(run, bounds=()), 600), 0.6, factors[0]) == expected


@pytest.mark.filterwarnings("ignore::scn_deap.InputWarning")
@settings(max_examples=6)
@given(NETWORKS, FACTORS)
def test_the_default_search_scales_with_the_units(network, factors):
    best = cost_at(solve(network, service=0.6), 0.6)
    if best is not None:
        run = optimize(in_units(network, *factors), service=0.6, generations=3, workers=1)
        assert cost_at(run, 0.6) / factors[0] == pytest.approx(best, 2e-6)
        assert (lower_bound(run.bounds, 0.6) or 0) / factors[0] <= best * (1 + 2e-6)


@pytest.mark.parametrize("level", [0.3, 1])
def test_tiny_costs_are_proven_as_ordinary_ones_are(level):
    tiny = load_network(FAULTS / "tiny-costs")
    ordinary = figures(solve(costs_times(tiny, 1e9), service=level), level)
    assert figures(solve(tiny, service=level), level, 1e-9) == pytest.approx(ordinary, 2e-6)


def test_huge_demand_is_served_to_the_last_unit():
    network = load_network(FAULTS / "huge-demand")
    run = solve(network, service=1)
    assert np.array_equal(run.front[0].flows.delivered(network), network.demand)
    ordinary = figures(solve(quantities_times(network, 1e-8), service=1), 1)
    assert figures(run, 1) == pytest.approx(ordinary, 2e-6)


def with_dear_lanes(never):
    """A costs 10 + 2 a unit from D, or 30 + 1 from E. B costs 3 from E. C has no cheap lane."""
    lanes = {(dc, shop): never for dc in "DE" for shop in "ABC"}
    return build(
        dcs={"D": {"fixed_cost": 10}, "E": {"fixed_cost": 30}},
        retailers={"A": {"demand": 40}, "B": {"demand": 50}, "C": {"demand": 10}},
        lanes=lanes | {("D", "A"): 2, ("E", "A"): 1, ("E", "B"): 3},
    )


@pytest.mark.parametrize("never", [1e12, 1e25])
def test_a_prohibitive_lane_hides_no_other_cost(never):
    network = with_dear_lanes(never)
    for level, cost in {0.1: 30, 0.3: 60, 0.9: 220, 1: 10 * never}.items():
        assert figures(solve(network, service=level), level) == pytest.approx([cost, cost], 2e-6)
    run = solve(network, budget=200, min_service=0.82)
    assert [(plan.total_cost, plan.service_level) for plan in run.front] == [
        (196, 0.82),
        (199, 0.83),
    ]
    assert {proven_gap(run.bounds, plan) for plan in run.front} == {0}


def test_a_dear_lane_that_capacity_makes_necessary_is_paid_in_full():
    network = build(
        dcs={"D": {"capacity": 9}, "E": {}, "F": {}},
        retailers={"R": {"demand": 10}},
        lanes={("D", "R"): 1, ("E", "R"): 1e15, ("F", "R"): 1e9},
        split_sourcing=True,
    )
    assert figures(solve(network, service=1), 1) == pytest.approx([1e9 + 9] * 2, 2e-6)


def test_a_tiny_retailer_beside_a_huge_one_gets_its_site():
    network = build(
        plants={"P": {"fixed_cost": 5}, "Q": {"fixed_cost": 7}},
        dcs={"D": {"fixed_cost": 10}, "E": {"fixed_cost": 30}},
        retailers={"huge": {"demand": 1e9}, "tiny": {"demand": 1}},
        lanes={("P", "D"): 0, ("Q", "E"): 0, ("D", "huge"): 1e-8, ("E", "tiny"): 1},
    )
    assert figures(solve(network, service=1), 1) == pytest.approx([63, 63], 2e-6)


def test_no_coefficient_is_dropped_in_silence():
    builder = Builder()
    column = builder.variables([1e12], value=None)
    builder.require(column * 1e-10 >= 50)
    program = builder.program(np.ones(1))
    assert highs.solve(program, math.inf).bound <= 5e11  # without its entry, the row cannot hold
    for entry in (1e-10, 1e16):
        faulty = program._replace(rows=np.zeros(1, np.int32), entries=np.array([entry]))
        with pytest.raises(RunError, match="proofs would not hold"):
            highs.solve(faulty, math.inf)
