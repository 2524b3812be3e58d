"""The exact method on networks beyond the paper's model."""

import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from scipy.optimize import minimize

from scn_deap.model.conflicts import rule_conflicts
from scn_deap.model.demand import Demand
from scn_deap.model.diagnosis import service_ceiling
from scn_deap.model.indicators import reference_point
from scn_deap.model.proof import is_disproven, least_cost, lower_bound, proven_gap
from scn_deap.model.violations import violations
from scn_deap.running.certify import certify
from tests.builders import build_wide, tiny_wide_networks
from tests.exact.test_front import bounded_by_one_lp, cost_at, solve
from tests.wide_oracle import wide_brute_force


def points(run):
    return [(plan.total_cost, plan.service_level) for plan in run.front]


@settings(max_examples=30)
@given(tiny_wide_networks())
def test_the_milp_and_all_bounds_agree_with_brute_force(network):
    levels = [0.0 if network.service_km else 0.13, 0.6, 1.0]
    optimum, demand = wide_brute_force(network, levels), Demand.of(network, "mean")
    solver = bounded_by_one_lp(network, levels)
    for level, cost in zip(levels, optimum.costs, strict=True):
        if cost is not None:
            assert (lower_bound(solver.bounds(), level) or 0) <= cost + 1e-6
            assert least_cost(network, demand, level) - 1e-6 <= cost < reference_point(network)[0]
            assert service_ceiling(network, demand) >= optimum.highest_service - 1e-9
            assert rule_conflicts(network, demand) == []

    assert solver.sweep(levels[::-1])
    found = [(best := solver.cheapest(level)) and best.fitness.values[0] for level in levels]
    assert found == pytest.approx(optimum.costs)
    proven = [lower_bound(solver.bounds(), level) for level in levels]
    assert proven == pytest.approx([math.inf if c is None else c for c in optimum.costs], 2e-6)
    assert not any(violations(network, demand, member.plan) for member in solver.hall_of_fame)
    top, _ = solver.maximise_service()
    assert (top and top.fitness.values[1]) == pytest.approx(optimum.highest_service)


@settings(max_examples=12)
@given(tiny_wide_networks(uncertain=True))
def test_gaussian_levels_are_proven_or_impossible(network):
    run = solve(network, service=0.45, demand="gaussian")
    cost = cost_at(run, 0.45)
    assert lower_bound(run.bounds, 0.45) == pytest.approx(math.inf if cost is None else cost, 1e-4)
    if cost is not None:
        assert not is_disproven(network, Demand.of(network, "gaussian"), [], 0.45, cost)


def test_a_gaussian_min_service_is_met_with_the_cheapest_mix_of_products():
    wants = {"demand": {"a": 10, "b": 4}, "demand_sd": {"a": 3, "b": 2}, "min_service": 0.8}
    network = build_wide(
        products={"a": 1, "b": 2},
        plants={"P": {}},
        retailers={"R": wants},
        lanes={("P", "R"): {"rates": {"a": 1, "b": 5}}},
    )
    demand = Demand.of(network, "gaussian")
    enough = {"type": "ineq", "fun": lambda quantity: demand.service_level(quantity) - 0.8}
    best = minimize(lambda quantity: quantity @ [1, 5], [10, 4], constraints=enough, tol=1e-10)
    run = solve(network, service=0.1, demand="gaussian")
    assert cost_at(run, 0.1) == pytest.approx(best.fun, 1e-5)


@pytest.mark.parametrize(("site", "lane"), [({"min_throughput": 7}, {}), ({}, {"min_load": 7})])
def test_a_minimum_makes_a_plan_serve_more_than_its_level(site, lane):
    network = build_wide(
        plants={"P": site},
        retailers={"R": {"demand": 10}},
        lanes={("P", "R"): {"unit_cost": 2} | lane},
    )
    assert points(solve(network, service=0.2)) == [(14, 0.7)]


def test_a_product_that_adds_no_load_still_opens_its_site():
    network = build_wide(
        products={"a": 1},
        plants={"P": {"capacity": 1, "fixed_cost": 9, "products": {"a": {"usage": 0}}}},
        retailers={"R": {"demand": {"a": 10}}},
        lanes={("P", "R"): 2},
    )
    assert points(solve(network, service=1)) == [(29, 1)]


def test_the_front_holds_the_corner_where_an_option_runs_full():
    sizes = {"small": {"capacity": 95.5, "fixed_cost": 10}, "large": {"fixed_cost": 90}}
    network = build_wide(
        plants={"P": {"options": sizes}}, retailers={"R": {"demand": 100}}, lanes={("P", "R"): 1}
    )
    assert points(solve(network, min_service=0.95))[:3] == [
        (105, 0.95),
        (105.5, 0.955),
        (186, 0.96),
    ]


@pytest.fixture(scope="module")
def far_or_near():
    return build_wide(
        plants={"far": {"capacity": 10}, "near": {"fixed_cost": 50, "capacity": 4}},
        retailers={"A": {"demand": 4}, "B": {"demand": 6}},
        lanes={
            ("far", "A"): {"unit_cost": 1, "km": 90},
            ("far", "B"): {"unit_cost": 1, "km": 90},
            ("near", "A"): {"unit_cost": 1, "km": 50},
        },
        service_km=50.0,
    )


def test_by_distance_the_front_starts_with_the_cheapest_plan_though_nothing_is_near(far_or_near):
    run = solve(far_or_near)
    assert points(run) == [(10, 0), (60, 0.4)]
    assert points(solve(far_or_near, budget=59)) == [(10, 0)]
    certified = certify(replace(run, bounds=()), 600)
    assert [proven_gap(certified.bounds, plan) for plan in certified.front] == [0, 0]
