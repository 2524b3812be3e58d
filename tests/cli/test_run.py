import errno
import json
import os
import signal

import numpy as np
import pytest

from scn_deap import __version__
from scn_deap.cli import main, session
from scn_deap.store.folder import load_run
from tests.builders import NETWORKS
from tests.processes import course, info

SMALL = ("run", NETWORKS / "small", "--workers", 1)


@pytest.fixture
def scn(tmp_path, monkeypatch, capsys):
    """Runs a command in an empty folder, without the report. Gives its status and its messages."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("scn_deap.cli.report.publish", lambda run, folder: "the summary")

    def scn(*words):
        return main([str(word) for word in words]), capsys.readouterr().err

    return scn


def test_a_bare_run_recommends_a_plan_in_a_fresh_folder_each_time(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "results" / "water-1").mkdir(parents=True)
    assert main(["run"]) == 0
    output, folder = capsys.readouterr(), tmp_path / "results" / "water-2"
    assert "water-2" in output.out
    assert "warning: " in output.err
    assert "generation " in output.err
    assert info(folder)["stopped_by"] == "stalled"
    assert json.loads((folder / "selection.json").read_text())["plan"] >= 1
    assert main(["status", str(folder)]) == 0


def test_flags_override_the_config(scn, tmp_path):
    (tmp_path / "c.toml").write_text(
        'method = "paper"\npopulation = 5\ngenerations = 9\nmigration-interval = 4\nweights=[1,2]'
    )
    scn("run", "--config", "c.toml", "--generations", 2, "--out", "out")
    run = load_run("out")
    assert (len(run.logbook), len(run.population)) == (2, 5)
    assert (run.settings.migration_interval, run.settings.weights) == (4, (1, 2))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--config", "typo.toml"), "typo.toml: There is no setting 'sed'. Did you mean 'seed'?"),
        (("--config", "broken.toml"), "broken.toml is not TOML"),
        (("--config", "absent.toml"), "absent.toml cannot be read"),
        (("--time-limit", "nan"), "--time-limit: 'nan'"),
        (("--operators", "real"), "--operators does not apply"),
        (("--within", "2 hours"), "--within: '2 hours'"),
        (("--workers", 0), "--workers: '0'"),
        (("--workers", 2, "--hostfile", "f"), "only one of"),
        (("--method", "exact", "--workers", 2), "one process"),
        (("--service", "95"), "impossible"),
        (("--out", "typo.toml/run"), "cannot write here"),
    ],
)
def test_mistakes_are_refused_before_anything_is_written(words, message, scn, tmp_path):
    (tmp_path / "typo.toml").write_text("sed = 1")
    (tmp_path / "broken.toml").write_text("seed = ")
    status, messages = scn("run", *words)
    assert status == 2
    assert message in messages
    assert len(list(tmp_path.iterdir())) == 2


def test_a_budget_that_no_plan_meets_names_the_nearest(scn):
    status, messages = scn("run", "--budget", 10, "--generations", 2, "--out", "out")
    assert status == 2
    assert "impossible: no plan keeps to a budget" in messages
    assert f"{load_run('out').front[0].total_cost:,.2f}" in messages


def test_the_version_is_told(capsys):
    assert main(["--version"]) == 0
    assert capsys.readouterr().out == f"scn-deap {__version__}\n"


def test_only_force_replaces_a_run(scn, tmp_path):
    assert scn("run", "--generations", 1, "--out", "out")[0] == 0
    assert scn("run", "--generations", 2, "--out", "out")[0] == 2
    assert scn("run", "--generations", 2, "--out", "out", "--force")[0] == 0
    assert info(tmp_path / "out")["generations"] == 2


@pytest.mark.parametrize("method", [(), ("--islands", 1), ("--method", "weighted")])
def test_five_generations_extended_to_ten_equal_ten(method, scn, tmp_path):
    scn(*SMALL, *method, "--generations", 10, "--out", "whole")
    scn(*SMALL, *method, "--generations", 5, "--out", "cut")
    assert "after generation 5" in scn("resume", "cut", "--generations", 10, "--workers", 1)[1]
    assert course(tmp_path / "cut") == course(tmp_path / "whole")
    assert scn("resume", "cut", "--generations", 9)[0] == 2


def test_a_full_disk_leaves_the_last_checkpoint_whole(scn, tmp_path, monkeypatch):
    scn(*SMALL, "--generations", 8, "--out", "whole")
    save, calls = np.savez, []

    def fill_up(path, **arrays):
        save(path, **arrays)
        calls.append(path)
        if len(calls) > 1:
            os.truncate(path, 100)
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(np, "savez", fill_up)
        status, messages = scn(*SMALL, "--generations", 8, "--out", "out")
    assert (status, info(tmp_path / "out")["status"]) == (1, "failed")
    assert "No space left" in messages
    assert "scn-deap resume out" in messages
    assert "Going on after generation" in scn("resume", "out", "--workers", 1)[1]
    assert course(tmp_path / "out") == course(tmp_path / "whole")


def test_a_checkpoint_that_does_not_fit_names_the_remedy(scn, tmp_path):
    scn("run", "--generations", 2, "--out", "out")
    path, lanes = tmp_path / "out" / "checkpoint.npz", tmp_path / "out" / "network" / "lanes.csv"
    text = lanes.read_text()
    lanes.write_text(text[: text.rstrip().rindex("\n") + 1])
    assert "have changed" in scn("resume", "out", "--generations", 4)[1]
    lanes.write_text(text)
    path.write_bytes(path.read_bytes()[:-50])
    status, messages = scn("resume", "out", "--generations", 4)
    assert status == 2
    assert "is damaged" in messages
    path.unlink()
    assert scn("resume", "out", "--generations", 4)[0] == 0


def test_within_is_the_change_of_service_km(scn, tmp_path):
    (tmp_path / "net").mkdir()
    for name, text in {
        "dcs": "name,fixed_cost\nFar,1\nNear,50",
        "retailers": "name,demand\nR,2",
        "lanes": "from,to,km,unit_cost\nFar,R,13,1\nNear,R,12.5,1",
    }.items():
        (tmp_path / "net" / f"{name}.csv").write_text(text)
    assert scn("run", "net", "--within", "12.5 km", "--method", "exact", "--out", "out")[0] == 0
    run = load_run("out")
    assert [(plan.total_cost, plan.service_level) for plan in run.front] == [(3, 0), (52, 1)]
    assert run.info["changes"] == ["service_km=12.5"]


def test_ctrl_c_keeps_the_levels_that_the_solver_has_solved(scn, monkeypatch):
    def interrupt(text):
        if text.startswith("level "):
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr("scn_deap.cli.progress.note", interrupt)
    assert scn("run", "--method", "exact", "--out", "out")[0] == session.INTERRUPTED
    run = load_run("out")
    assert run.info["status"] == "interrupted"
    assert run.bounds
    assert 0 < len(run.front) < 90


def test_extending_a_certified_run_keeps_its_bounds(scn):
    scn("run", "--service", "50%", "--generations", 2, "--out", "out")
    assert scn("certify", "out")[0] == 0
    bounds = load_run("out").bounds
    assert scn("resume", "out", "--generations", 4)[0] == 0
    assert load_run("out").bounds == bounds != ()
