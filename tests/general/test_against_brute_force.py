"""The MILP and the general search, on networks that mix all rules."""

import math
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scn_deap
from scn_deap.exact.epsilon_constraint import EpsilonConstraint
from scn_deap.methods.memetic import local_search
from scn_deap.model.conflicts import rule_conflicts
from scn_deap.model.demand import Demand
from scn_deap.model.diagnosis import service_ceiling
from scn_deap.model.front import cheapest_reaching
from scn_deap.model.proof import least_cost, lower_bound
from scn_deap.model.violations import violations
from tests.general.draw import tiny_general_network
from tests.general.oracle import general_brute_force

LEVELS = [0.45, 1.0]


def check_the_milp(network, optimum):
    solver = EpsilonConstraint(network, scn_deap.Settings(method="exact"), None)
    assert solver.sweep(LEVELS)
    found = [(best := solver.cheapest(level)) and best.fitness.values[0] for level in LEVELS]
    assert found == pytest.approx(optimum.costs)
    proven = [lower_bound(solver.bounds(), level) for level in LEVELS]
    assert proven == pytest.approx([math.inf if c is None else c for c in optimum.costs], 2e-6)
    top, _ = solver.maximise_service()
    assert (top and top.fitness.values[1]) == pytest.approx(optimum.highest_service)


def check_what_needs_no_solver(network, optimum):
    demand = Demand.of(network, "mean")
    for level, cost in zip(LEVELS, optimum.costs, strict=True):
        if cost is not None:
            assert least_cost(network, demand, level) <= cost + 1e-6
            assert service_ceiling(network, demand) >= optimum.highest_service - 1e-9
            assert rule_conflicts(network, demand) == []


def check_the_general_search(network, optimum):
    demand, small = Demand.of(network, "mean"), {"islands": 2, "population": 4, "workers": 1}
    for level, cost in zip(LEVELS, optimum.costs, strict=True):
        with warnings.catch_warnings(action="ignore"), pytest.MonkeyPatch.context() as patch:
            patch.setattr(local_search, "is_accelerated", lambda _: False)
            patch.setattr("scn_deap.running.execute.with_bottleneck", lambda run, *_, **__: run)
            try:
                run = scn_deap.optimize(network, service=level, generations=1, **small)
            except scn_deap.InputError:
                assert cost is None
                continue
        plan = cheapest_reaching(run.front, level)
        assert (plan and plan.total_cost) == pytest.approx(cost)
        assert (lower_bound(run.bounds, level) or 0) <= (math.inf if cost is None else cost + 1e-6)
        assert not any(violations(network, demand, plan.flows) for plan in run.front)


@settings(max_examples=30)
@given(st.integers(0, 10**6).map(tiny_general_network))
def test_costs_bounds_and_the_highest_service_agree_with_brute_force(network):
    optimum = general_brute_force(network, LEVELS)
    check_the_milp(network, optimum)
    check_what_needs_no_solver(network, optimum)
    check_the_general_search(network, optimum)
