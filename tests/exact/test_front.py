import csv
import math
import os
import signal
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings

from scn_deap.exact.epsilon_constraint import EpsilonConstraint
from scn_deap.exact.front import solve_front
from scn_deap.exact.tasks import LevelSolver, LevelTask
from scn_deap.model.demand import Demand
from scn_deap.model.front import WHOLE_PERCENTS, cheapest_reaching
from scn_deap.model.proof import lower_bound, proven_gap
from scn_deap.model.violations import violations
from scn_deap.settings import Settings
from scn_deap.solving import highs
from tests.builders import NETWORKS, build, tiny_networks
from tests.oracles import brute_force


def bounded_by_one_lp(network, levels):
    """A solver that knows only what the dual price at 40% service proves for some levels."""
    solver = EpsilonConstraint(network, Settings(), None)
    solver.merge(LevelSolver(network, "mean")(LevelTask(0.4, math.inf, linear=True)), levels)
    return solver


def solve(network, on_level=None, **preferences):
    run = solve_front(network, Settings(method="exact", **preferences), on_level)
    demand = Demand.of(network, run.settings.demand)
    assert not any(violations(network, demand, plan.flows) for plan in run.front)
    return run


def cost_at(run, level):
    plan = cheapest_reaching(run.front, level)
    return plan and plan.total_cost


def reference(name, demand="mean"):
    lines = (NETWORKS / name / f"reference-{demand}.csv").read_text().splitlines()
    return {float(row["service_level"]): float(row["best_cost"]) for row in csv.DictReader(lines)}


@pytest.fixture(scope="module")
def water_run(water):
    return solve(water)


@settings(max_examples=20)
@given(tiny_networks(rules=True))
def test_the_front_equals_brute_force(network):
    run, optimum = solve(network), brute_force(network, WHOLE_PERCENTS)
    assert [cost_at(run, level) for level in WHOLE_PERCENTS] == pytest.approx(optimum.costs)
    top = run.front[-1].service_level if run.front else 0
    assert top == pytest.approx(optimum.highest_service or 0)
    assert all(proven_gap(run.bounds, plan) == 0 for plan in run.front)


def test_water_meets_its_references_with_proof(water_run):
    costs = reference("water")
    assert [cost_at(water_run, level) for level in costs] == pytest.approx(list(costs.values()))
    assert {proven_gap(water_run.bounds, plan) for plan in water_run.front} == {0}
    assert lower_bound(water_run.bounds, 0.92) == math.inf


def test_the_logbook_prints_the_levels_solved(water, water_run):
    header, half, *_ = str(water_run.logbook).splitlines()
    assert header.split()[:3] == ["level", "total_cost", "lower_bound"]
    assert list(map(float, half.split()[:2])) == pytest.approx([0.5, reference("water")[0.5]], 1e-5)
    assert str(solve(water, time_limit=1e-9).logbook) == ""


def test_the_front_holds_the_corners_where_plants_run_full(water_run):
    volumes = {round(plan.service_level * 17000) for plan in water_run.front}
    assert {5000, 6500, 11500, 15500} <= volumes


@pytest.mark.parametrize("level", [0.35, 0.6, 1.0])
def test_one_level_of_small_meets_its_reference(small, level):
    (plan,) = solve(small, service=level).front
    assert plan.total_cost == pytest.approx(reference("small")[level])


@pytest.mark.parametrize("level", [0.1, 0.5, 0.75])
def test_gaussian_plans_lie_just_above_the_references_of_water(water, level):
    run = solve(water, service=level, demand="gaussian")
    assert 0 <= cost_at(run, level) / reference("water", "gaussian")[level] - 1 < 1e-4
    assert lower_bound(run.bounds, level) == pytest.approx(cost_at(run, level))


@pytest.mark.parametrize("level", [0.3, 0.62, 0.8, 0.9])
def test_gaussian_plans_equal_the_best_of_all_whole_deliveries(level):
    network = build(
        dcs={"D": {"capacity": 17, "fixed_cost": 5}},
        retailers={"A": {"demand": 6, "demand_sd": 3}, "B": {"demand": 9, "demand_sd": 2}},
        lanes={("D", "A"): 2, ("D", "B"): 3},
    )
    demand = Demand.of(network, "gaussian")
    best = min(
        5 + 2 * a + 3 * b
        for a, b in product(range(18), repeat=2)
        if a + b <= 17 and demand.service_level(np.array([a, b], dtype=float)) >= level
    )
    assert cost_at(solve(network, service=level, demand="gaussian"), level) == best


@settings(max_examples=20)
@given(tiny_networks(rules=True, uncertain=True))
def test_gaussian_levels_are_proven_or_impossible(network):
    run = solve(network, service=0.4, demand="gaussian")
    cost = cost_at(run, 0.4)
    assert lower_bound(run.bounds, 0.4) == pytest.approx(math.inf if cost is None else cost, 1e-4)


def test_a_floor_and_a_budget_cut_the_front(water, water_run):
    front = solve(water, min_service=0.555, budget=200_000).front
    assert front[0].service_level == pytest.approx(0.555)
    assert front[-1].total_cost <= 200_000
    unit_more = front[-1].service_level + 1 / 17000
    assert brute_force(water, [unit_more]).costs[0] > 200_000
    assert front[1].total_cost == cost_at(water_run, 0.56)


def test_a_level_out_of_reach_is_disproved_and_the_nearest_plan_kept(water):
    run = solve(water, service=0.95)
    assert lower_bound(run.bounds, 0.95) == math.inf
    assert run.front[-1].service_level == pytest.approx(15500 / 17000)
    poor = solve(water, budget=100)
    assert poor.front[0].total_cost == pytest.approx(reference("water")[0.01])


def test_ctrl_c_keeps_the_levels_solved(water):
    def interrupt(done, _total):
        if done == 3:
            raise KeyboardInterrupt

    run = solve(water, interrupt)
    assert run.info["status"] == "interrupted"
    assert len(run.front) == 3
    assert cost_at(run, 0.5) == pytest.approx(reference("water")[0.5])


def test_ctrl_c_gets_through_while_highs_is_working(small, monkeypatch):
    load = highs.load

    def load_and_interrupt(program, options):
        solver = load(program, options)
        solver.cbMipInterrupt.subscribe(lambda _: next(signals, None))
        return solver

    signals = map(os.kill, [os.getpid()], [signal.SIGINT])
    monkeypatch.setattr(highs, "load", load_and_interrupt)
    former = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert solve(small, service=0.65).info["status"] == "interrupted"
    finally:
        signal.signal(signal.SIGINT, former)


def test_without_time_nothing_is_claimed(water):
    run = solve(water, time_limit=1e-9)
    assert (run.front, run.bounds, run.info["stopped_by"]) == ((), (), "time limit")


def test_a_child_process_gives_the_same_answer(water, monkeypatch):
    monkeypatch.setattr(highs, "_LARGE_PROGRAM", 0)
    assert cost_at(solve(water, service=0.5), 0.5) == pytest.approx(reference("water")[0.5])
