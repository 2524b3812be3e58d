"""Closing costs, against trying every set of the existing sites on networks without them."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scn_deap.model.demand import Demand
from scn_deap.model.network import Echelon, Status
from scn_deap.model.proof import least_cost, lower_bound
from tests.builders import build, tiny_wide_network
from tests.exact.test_front import bounded_by_one_lp, solve
from tests.wide_oracle import wide_brute_force


def with_closing_costs(network, seed):
    rng, sites = np.random.default_rng(seed), network.site_count
    existing = (rng.random(sites) < 0.6) & (network.echelon[:sites] != Echelon.SUPPLIER)
    return replace(network, existing=existing, closing_cost=rng.choice([5.0, 30, 90], sites))


def least_by_trial(network, level):
    plain, best = replace(network, existing=None, closing_cost=None), math.inf
    free = np.flatnonzero(network.existing & (network.status == Status.CONSIDER))
    for states in product([Status.OPEN, Status.CLOSED], repeat=len(free)):
        status = network.status.copy()
        status[free] = states
        (cost,) = wide_brute_force(replace(plain, status=status), [level]).costs
        if cost is not None:
            shut = network.existing & (status == Status.CLOSED)
            best = min(best, cost + network.closing_cost[shut].sum())
    return best


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.sampled_from([0.2, 0.6]))
def test_the_milp_and_its_bounds_count_closing_costs(seed, level):
    network = with_closing_costs(tiny_wide_network(seed), seed)
    best = least_by_trial(network, level)
    assert least_cost(network, Demand.of(network, "mean"), level) <= best + 1e-6
    solver = bounded_by_one_lp(network, [level])
    assert (lower_bound(solver.bounds(), level) or 0) <= best + 1e-6
    assert solver.sweep([level])
    found = solver.cheapest(level)
    assert (found.fitness.values[0] if found else math.inf) == pytest.approx(best)
    assert lower_bound(solver.bounds(), level) == pytest.approx(best, 2e-6)


@pytest.mark.parametrize(("max_dcs", "cost", "least"), [(3, 42, 35), (2, 67, 35), (1, 117, 60)])
def test_sites_that_are_dear_to_close_idle_as_far_as_the_count_allows(max_dcs, cost, least):
    network = build(
        dcs={"new": {"fixed_cost": 7}, "old": {"fixed_cost": 10}, "older": {"fixed_cost": 15}},
        retailers={"R": {"demand": 10}},
        lanes={("new", "R"): 1},
        max_dcs=max_dcs,
        existing=np.array([False, True, True]),
        closing_cost=np.array([0.0, 60, 40]),
    )
    (plan,) = solve(network, service=1).front
    assert (plan.total_cost, len(plan.open_dcs)) == (cost, max_dcs)
    assert solve(network, budget=cost - 3, min_service=0.69).front[
        -1
    ].service_level == pytest.approx(0.7)
    assert least_cost(network, Demand.of(network, "mean"), 1) == pytest.approx(least)
