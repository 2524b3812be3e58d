"""How HiGHS is run: its statuses, its threads, and the child process for large programs."""

import sys

import highspy
import pytest

import scn_deap
from scn_deap.errors import RunError
from scn_deap.exact.failure import SolverFailure
from scn_deap.exact.tasks import LevelSolver, LevelTask
from scn_deap.parallel.child import Child
from scn_deap.solving import highs
from tests.builders import NETWORKS
from tests.exact.test_front import reference, solve
from tests.parallel.windows import redirector


def test_the_child_answers_from_behind_a_redirector(water, monkeypatch, tmp_path):
    task, solver = LevelTask(0.5, float("inf"), linear=True), LevelSolver(water, "mean")
    in_process = solver(task)
    monkeypatch.setattr(highs, "_LARGE_PROGRAM", 0)
    monkeypatch.setattr(sys, "executable", str(redirector(tmp_path)))
    assert solver(task) == in_process
    assert 0 < in_process.bound <= reference("water")[0.5]


@pytest.mark.parametrize("status", [0, 9])
def test_a_child_that_dies_is_an_error_which_keeps_the_levels_solved(water, monkeypatch, status):
    def from_now_on_die(_done, _total):
        dying = [sys.executable, "-c", f"raise SystemExit({status})"]
        monkeypatch.setattr(highs, "_LARGE_PROGRAM", 0)
        monkeypatch.setattr(highs, "start_module", lambda _: Child(dying))

    with pytest.raises(SolverFailure, match=f"without an answer .exit status {status}") as failure:
        solve(water, from_now_on_die, min_service=0.5)
    run = failure.value.run
    assert run.info["status"] == "failed"
    assert [plan.total_cost for plan in run.front] == pytest.approx([reference("water")[0.5]])


def own_solve(threads):
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("threads", threads)
    solver.addConstr(solver.addIntegral(0, 3, obj=1) >= 1.5)
    return solver.run(), solver.getObjectiveValue()


@pytest.mark.parametrize("method", ["memetic", "exact"])
def test_we_and_a_caller_of_highspy_with_two_threads_leave_each_other_alone(method):
    network = scn_deap.load_network(NETWORKS / "products-small")
    briefly = {"generations": 1, "islands": 1, "population": 4} if method == "memetic" else {}
    try:
        for _ in range(2):  # first before the caller, then after
            assert scn_deap.optimize(
                network, method=method, service=0.2, workers=1, **briefly
            ).front
            assert own_solve(2) == (highspy.HighsStatus.kOk, 2)
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def test_a_status_of_error_is_not_passed_over():
    with pytest.raises(RunError, match="could not set no_such_option"):
        highs.new_solver({"no_such_option": 1})
