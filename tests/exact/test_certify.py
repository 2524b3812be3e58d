import csv
import json
import math
import pickle

import pytest
from hypothesis import given

from scn_deap import optimize
from scn_deap.cli import main
from scn_deap.exact.certify import Certification
from scn_deap.exact.tasks import LevelSolver
from scn_deap.model.front import WHOLE_PERCENTS, cheapest_reaching
from scn_deap.model.proof import gap, lower_bound, proven_gap
from scn_deap.running.certify import certify
from scn_deap.running.observer import Observer
from scn_deap.store.folder import locked
from tests.builders import tiny_networks
from tests.exact.test_front import bounded_by_one_lp
from tests.oracles import brute_force


@pytest.fixture(scope="module")
def rough(water):
    return optimize(water, method="paper", generations=15, min_service=0.6, workers=1)


class Interrupting(Observer):
    """After so many tasks."""

    def __init__(self, tasks):
        self.tasks = tasks

    def level(self, done, total):
        self.tasks -= 1
        if not self.tasks:
            raise KeyboardInterrupt


@given(tiny_networks(rules=True))
def test_one_linear_program_bounds_every_level_from_below(network):
    solver = bounded_by_one_lp(network, WHOLE_PERCENTS)
    for level, cost in zip(WHOLE_PERCENTS, brute_force(network, WHOLE_PERCENTS).costs, strict=True):
        assert cost is None or (lower_bound(solver.bounds(), level) or 0) <= cost + 1e-6


def test_cheaper_plans_are_kept_and_proven(water, rough):
    costs = [plan.total_cost for plan in rough.front]
    run = certify(rough, 600)
    levels = [plan.service_level for plan in run.front]
    assert [plan.total_cost for plan in run.front] == pytest.approx(
        brute_force(water, levels).costs
    )
    assert {proven_gap(run.bounds, plan) for plan in run.front} == {0}
    assert [member.fitness.values[0] for member in rough.hall_of_fame] == costs


def test_an_interrupt_keeps_the_trees_bounds_and_earlier_bounds_stay(water, rough):
    once = certify(rough, 600, 0.333, 1, Interrupting(5))
    assert once.info["certify"]["interrupted"]
    assert len(once.bounds) == 4
    optima = brute_force(water, [level for level, _ in once.bounds]).costs
    assert all(
        0.9 * cost < bound <= cost + 1e-6
        for (_, bound), cost in zip(once.bounds, optima, strict=True)
    )
    assert certify(once, 1e-9).bounds == once.bounds


def test_two_workers_prove_what_one_does(water):
    run = optimize(water, method="paper", generations=5, service=0.5, workers=1)
    certified = certify(run, 600, placement=2)
    assert lower_bound(certified.bounds, 0.5) == pytest.approx(brute_force(water, [0.5]).costs[0])


def test_tasks_run_side_by_side_the_first_level_first_and_then_the_widest_gaps(water, rough):
    def copied(value):
        return pickle.loads(pickle.dumps(value))

    work, solver = Certification(rough, math.inf, 0.7), copied(LevelSolver(water, "mean"))
    while (first := work.next_task(3)).linear:
        work.merge(copied(solver(copied(first))))
    before = work.result()
    gaps = {plan.service_level: proven_gap(before.bounds, plan) for plan in before.front}
    assert None not in gaps.values()
    tasks = [first, work.next_task(3), work.next_task(3)]
    levels = [task.level for task in tasks]
    assert (levels[0], len(set(levels)), work.running) == (0.7, 3, 3)
    assert gap(cheapest_reaching(before.front, levels[1]).total_cost, tasks[1].bound) >= max(
        gaps.values()
    )
    for task in reversed(tasks):
        work.merge(copied(solver(copied(task))))
    bounds = [lower_bound(work.result().bounds, level) for level in levels]
    assert bounds == pytest.approx(brute_force(water, levels).costs)


def test_a_gap_is_zero_only_with_a_proof():
    assert (gap(110, 100), gap(100, 100), gap(0, 0)) == (pytest.approx(0.1), 0, 0)
    assert gap(100, None) is gap(100, 0) is None
    assert lower_bound([(0.5, 10), (0.7, 20)], 0.6) == 10
    assert lower_bound([(0.5, 10)], 0.4) is None


def test_the_command_rewrites_the_folder_and_keeps_the_planners_preferences(
    rough, tmp_path, capsys
):
    rough.save(tmp_path)
    assert main(["report", str(tmp_path), "--min-service", "10%", "--weights", "1,5"]) == 0
    assert main(["certify", str(tmp_path), "--time-limit", "600"]) == 0
    assert "Cheaper plans found and kept" in capsys.readouterr().out
    rows = csv.DictReader((tmp_path / "bounds.csv").read_text().splitlines())
    assert {row["service_level"]: row["gap"] for row in rows}["0.6"] == "0.0"
    choice = json.loads((tmp_path / "selection.json").read_text())
    assert (choice["floor"], choice["weights"]) == (0.1, [1, 5])


def test_the_command_refuses_a_bad_limit_and_a_folder_in_use(rough, tmp_path, capsys):
    rough.save(tmp_path)
    assert main(["certify", str(tmp_path), "--time-limit", "-1"]) == 2
    assert "--time-limit" in capsys.readouterr().err
    with locked(tmp_path):
        assert main(["certify", str(tmp_path)]) == 2
    assert not (tmp_path / "bounds.csv").exists()
