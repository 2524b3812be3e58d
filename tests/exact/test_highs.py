"""The child process in which large programs are solved."""

import sys

import pytest

from scn_deap.exact.failure import SolverFailure
from scn_deap.exact.tasks import LevelSolver, LevelTask
from scn_deap.parallel.child import Child
from scn_deap.solving import highs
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
