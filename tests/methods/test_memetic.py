import csv
import warnings
from contextlib import suppress

import numpy as np
import pytest
from deap import tools
from hypothesis import given, settings

import scn_deap
from scn_deap.model.demand import Demand
from scn_deap.model.front import WHOLE_PERCENTS, cheapest_reaching
from scn_deap.model.proof import lower_bound, proven_gap
from scn_deap.model.violations import violations
from tests.builders import NETWORKS, build, tiny_networks
from tests.oracles import brute_force


def front_of(network, **fields):
    """Empty where no plan meets the rules."""
    with warnings.catch_warnings(action="ignore"):
        try:
            return scn_deap.optimize(network, workers=1, **fields).front
        except scn_deap.InputError:
            return ()


def figures(front):
    return [(plan.total_cost, plan.service_level) for plan in front]


def check_against_brute_force(network):
    front, optimum = front_of(network, generations=2), brute_force(network, WHOLE_PERCENTS)
    found = [cheapest_reaching(front, level) for level in WHOLE_PERCENTS]
    assert [plan and plan.total_cost for plan in found] == pytest.approx(optimum.costs)
    highest = front[-1].service_level if front else 0
    assert highest == pytest.approx(optimum.highest_service or 0)
    assert not any(violations(network, Demand.of(network, "mean"), p.flows) for p in front)


@settings(max_examples=60)
@given(tiny_networks() | tiny_networks(rules=True))
def test_the_whole_front_is_that_of_brute_force(network):
    check_against_brute_force(network)


@given(tiny_networks(rules=True))
def test_a_run_has_bounds_and_none_exceeds_the_optimum(network):
    with warnings.catch_warnings(action="ignore"), suppress(scn_deap.InputError):
        run = scn_deap.optimize(network, workers=1, generations=2)
        optima = brute_force(network, [level for level, _ in run.bounds]).costs
        for (_, bound), cost in zip(run.bounds, optima, strict=True):
            assert cost is None or bound <= cost + 1e-6
        assert run.bounds or not any(plan.total_cost for plan in run.front)


@settings(max_examples=10)
@given(tiny_networks(uncertain=True))
def test_no_gaussian_bound_exceeds_the_cost_of_the_milps_plan(network):
    with warnings.catch_warnings(action="ignore"), suppress(scn_deap.InputError):
        fields = {"demand": "gaussian", "service": 0.45, "workers": 1}
        bounds = scn_deap.optimize(network, generations=2, **fields).bounds
        for plan in scn_deap.optimize(network, method="exact", **fields).front:
            assert (lower_bound(bounds, plan.service_level) or 0) <= plan.total_cost + 1e-6


def excesses(name, front, demand="mean"):
    with (NETWORKS / name / f"reference-{demand}.csv").open() as file:
        rows = [(float(r["service_level"]), float(r["best_cost"])) for r in csv.DictReader(file)]
    return np.array([cheapest_reaching(front, level).total_cost / cost - 1 for level, cost in rows])


@pytest.mark.parametrize("name", ["water", "small"])
def test_the_default_stop_comes_at_the_proven_optimum(request, name):
    run = scn_deap.optimize(request.getfixturevalue(name), workers=1)
    assert run.info["stopped_by"] == "stalled"
    assert np.abs(excesses(name, run.front)).max() < 1e-6
    assert max(proven_gap(run.bounds, plan) for plan in run.front) < 0.05


@pytest.mark.parametrize("name", ["water", "small"])
def test_gaussian_fronts_lie_just_above_the_tangent_model(request, name):
    front = front_of(request.getfixturevalue(name), demand="gaussian", generations=8)
    found = excesses(name, front, "gaussian")
    assert found.min() >= 0
    assert found.max() < 0.001


def test_medium_is_served_in_full_for_less_than_highs_found():
    front = front_of(scn_deap.load_network(NETWORKS / "medium"), service=1, generations=3)
    assert [plan.service_level for plan in front] == [1]
    assert 672346 < front[0].total_cost < 676995


def test_the_front_has_the_corners_where_sites_run_full(water):
    delivered = {round(plan.service_level * 17000) for plan in front_of(water, generations=2)}
    assert {5000, 6500, 11500, 14000, 15500} <= delivered


def test_preferences_narrow_the_levels_that_are_searched(water):
    floor = front_of(water, min_service=0.805, generations=2)
    assert floor[0].service_level == pytest.approx(0.805)
    within = front_of(water, budget=100_000, generations=2)
    whole = [plan for plan in front_of(water, generations=2) if plan.total_cost <= 100_000]
    assert figures(within)[: len(whole)] == figures(whole)
    assert within[-1].service_level < 0.7


def test_a_network_whose_costs_are_all_zero_is_served_in_full():
    retailers = {"R": {"demand": 10, "demand_sd": 2}}
    network = build(dcs={"D": {}}, retailers=retailers, lanes={("D", "R"): 0})
    assert figures(front_of(network, generations=1)) == [(0, 1)]
    assert figures(front_of(network, generations=1, demand="gaussian")) == [
        (0, pytest.approx(1, 1e-4))
    ]


def test_without_its_improvement_step_the_search_does_worse(small):
    toolbox = scn_deap.make_toolbox(small)
    toolbox.register("improve", lambda individual: (individual,))
    plain = scn_deap.optimize(small, toolbox=toolbox, generations=2)
    usual = scn_deap.optimize(small, generations=2, workers=1)
    assert 0 < plain.logbook[-1]["hypervolume"] < 0.99 * usual.logbook[-1]["hypervolume"]


def test_the_toolbox_serves_a_loop_of_ones_own(water):
    toolbox = scn_deap.make_toolbox(water)
    individual = toolbox.individual()
    individual[-48:] = [1] * 48
    assert len(individual) == 120
    before = toolbox.evaluate(individual)
    (improved,) = toolbox.improve(toolbox.clone(individual))
    assert toolbox.evaluate(improved) == pytest.approx((252300, 15500 / 17000))
    assert before[1] <= 15500 / 17000 + 1e-9
    (mutant,) = tools.mutFlipBit(improved, 1.0)
    assert mutant.plan is None


def test_a_run_stops_once_every_level_is_proven():
    network = build(
        dcs={"D": {"fixed_cost": 50}, "E": {"fixed_cost": 900}},
        retailers={"R": {"demand": 10}},
        lanes={("D", "R"): 2, ("E", "R"): 1},
    )
    run = scn_deap.optimize(network, service=1, time_limit=600, workers=1)
    assert (run.info["stopped_by"], len(run.logbook), figures(run.front)) == ("proof", 1, [(70, 1)])
