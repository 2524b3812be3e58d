"""The MILP and the general search, on networks that mix all rules."""

import math
import warnings
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scn_deap
from scn_deap.exact.epsilon_constraint import EpsilonConstraint
from scn_deap.local_search import planning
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


def searched(network, level, *, by_highs_alone):
    """The run of the general search, even where an accelerator would do. None if it is refused."""
    with warnings.catch_warnings(action="ignore"), pytest.MonkeyPatch.context() as patch:
        patch.setattr(local_search, "is_accelerated", lambda _: False)
        patch.setattr("scn_deap.running.execute.with_bottleneck", lambda run, *_, **__: run)
        patch.setattr(planning, "_TINY", 1000 * by_highs_alone)
        briefly = {"generations": 1, "islands": 2, "population": 4, "workers": 1}
        with suppress(scn_deap.InputError):
            return scn_deap.optimize(network, service=level, **briefly)
    return None


def check_the_general_search(network, optimum):
    """At the first level it starts from cuts and dives, as it does on a large network."""
    demand = Demand.of(network, "mean")
    for level, cost in zip(LEVELS, optimum.costs, strict=True):
        run = searched(network, level, by_highs_alone=level == 1)
        plan = run and cheapest_reaching(run.front, level)
        assert (plan and plan.total_cost) == pytest.approx(cost)
        if plan:
            assert (lower_bound(run.bounds, level) or 0) <= cost + 1e-6
            assert not any(violations(network, demand, one.flows) for one in run.front)


@settings(max_examples=30)
@given(st.integers(0, 10**6).map(tiny_general_network))
def test_costs_bounds_and_the_highest_service_agree_with_brute_force(network):
    optimum = general_brute_force(network, LEVELS)
    check_the_milp(network, optimum)
    check_what_needs_no_solver(network, optimum)
    check_the_general_search(network, optimum)
