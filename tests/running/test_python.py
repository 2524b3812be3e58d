"""Runs from Python that live in a folder."""

import shutil
import signal
import subprocess
import sys

import pytest

import scn_analysis
from scn_deap import InputError, InputWarning, load_network, make_toolbox, optimize, resume
from scn_deap.cli import main
from scn_deap.running.observer import Observer
from scn_deap.store.folder import is_live
from tests.builders import NETWORKS
from tests.processes import HANG, course, info

SCRIPT = """
import numpy as np, pandas as pd, scn_analysis, scn_deap

rng = np.random.default_rng(1)
dcs = pd.DataFrame({"name": list("ABCDE"), "capacity": 150, "fixed_cost": rng.integers(99, 300, 5)})
shops = pd.DataFrame({"name": [f"R{n}" for n in range(15)], "demand": rng.integers(9, 50, 15)})
lanes = pd.DataFrame([(a, b) for a in dcs["name"] for b in shops["name"]], columns=["from", "to"])
lanes["unit_cost"] = rng.integers(1, 9, len(lanes))

network = scn_deap.load_network({"dcs": dcs, "retailers": shops, "lanes": lanes})
run = scn_deap.optimize(network, out="out", generations=8, workers=1)
scn_analysis.write_report(run, "out")
"""
KILL_AFTER_A_CHECKPOINT = """
import os, sys
def kill(event, _):
    if event == "open" and os.path.exists("out/checkpoint.npz"):
        os.kill(os.getpid(), 9)
sys.addaudithook(kill)
"""


@pytest.fixture(scope="module")
def whole(small, tmp_path_factory):
    """The course of eight generations, as a run without a folder saves it."""
    folder = tmp_path_factory.mktemp("whole")
    optimize(small, generations=8, workers=1).save(folder)
    return course(folder)


def at_generation(monkeypatch, generation, act):
    def epoch(self, history):
        if len(history.logbook) == generation:
            monkeypatch.undo()
            act()

    monkeypatch.setattr(Observer, "epoch", epoch)


def test_three_frames_give_a_report_and_a_killed_script_resumes_to_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    killed = subprocess.run([sys.executable, "-c", KILL_AFTER_A_CHECKPOINT + SCRIPT], timeout=HANG)
    assert (killed.returncode, [*tmp_path.iterdir()]) == (-signal.SIGKILL, [tmp_path / "out"])
    folder = (tmp_path / "out").rename(tmp_path / "killed")
    assert not (folder / "front.csv").exists()

    exec(SCRIPT, {})
    assert "R14" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    resume(folder, workers=1)
    assert course(folder) == course(tmp_path / "out")


def test_ctrl_c_stops_the_program_and_leaves_a_run_to_resume(small, whole, tmp_path, monkeypatch):
    at_generation(monkeypatch, 6, lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        optimize(small, generations=8, workers=1, out=tmp_path)
    assert (info(tmp_path)["status"], is_live(tmp_path)) == ("interrupted", False)
    assert info(tmp_path)["generations"] in (1, 2, 4)
    assert resume(tmp_path, workers=1).info["status"] == "complete"
    assert course(tmp_path) == whole


def test_ctrl_c_within_a_kernel_is_ctrl_c_still(water, tmp_path, monkeypatch):
    def as_numba_does():
        raise SystemError from KeyboardInterrupt()

    at_generation(monkeypatch, 0, as_numba_does)
    with pytest.raises(KeyboardInterrupt):
        optimize(water, generations=2, out=tmp_path)
    assert len(resume(tmp_path).logbook) == 2


def test_ctrl_c_saves_what_the_solver_has_and_stops_the_program(water, tmp_path, monkeypatch):
    monkeypatch.setattr(Observer, "level", lambda *_: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        optimize(water, method="exact", out=tmp_path)
    run = scn_analysis.load_run(tmp_path)
    assert (run.info["status"], bool(run.bounds)) == ("interrupted", True)


def test_python_and_the_command_extend_each_others_runs(small, whole, tmp_path, monkeypatch):
    monkeypatch.setattr("scn_deap.cli.report.publish", lambda run, folder: "the summary")
    first = optimize(small, generations=3, workers=1, out=str(tmp_path))
    assert resume(tmp_path).logbook == first.logbook, "a complete run is only loaded"
    assert main(["resume", str(tmp_path), "--generations", "5", "--workers", "1"]) == 0
    run = resume(str(tmp_path), generations=8, workers=1)
    assert (len(run.logbook), course(tmp_path)) == (8, whole)
    with pytest.raises(InputError, match="8 generations already"):
        resume(tmp_path, generations=7)


def test_the_folder_is_held_while_the_search_goes_on(water, tmp_path, monkeypatch):
    at_generation(monkeypatch, 2, lambda: optimize(water, out=tmp_path, force=True))
    with pytest.raises(InputError, match="another process is writing"):
        optimize(water, generations=4, out=tmp_path)
    assert info(tmp_path)["status"] == "failed"


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({}, "force=True"),
        ({"force": True, "workers": 0}, "workers"),
        ({"force": True, "service": 0.99}, "impossible"),
        ({"force": True, "toolbox": {}}, "toolbox"),
    ],
)
def test_a_refused_call_leaves_the_former_run(water, tmp_path, keywords, message):
    optimize(water, generations=1, out=tmp_path)
    before = course(tmp_path)
    with pytest.raises(InputError, match=message):
        optimize(water, generations=2, out=tmp_path, **keywords)
    assert course(tmp_path) == before
    optimize(water, generations=2, out=tmp_path, force=True)
    assert info(tmp_path)["generations"] == 2


def test_a_stopped_run_is_not_resumed_without_the_users_operators(water, tmp_path, monkeypatch):
    toolbox = make_toolbox(water)
    toolbox.register("mutate", lambda one: (one,))
    at_generation(monkeypatch, 4, lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        optimize(water, toolbox=toolbox, generations=6, out=tmp_path)
    with pytest.raises(InputError, match=r"toolbox of your own \(mutate\)"):
        resume(tmp_path)


def test_the_readers_and_the_networks_warnings_outlast_a_resume(tmp_path):
    source, out = shutil.copytree(NETWORKS / "water", tmp_path / "water"), tmp_path / "out"
    header, *rows = (source / "dcs.csv").read_text().splitlines()
    (source / "dcs.csv").write_text("\n".join([f"{header},rent", *(f"{row},5" for row in rows)]))
    with pytest.warns(InputWarning, match="rent"):
        network = load_network(source)
    of_reader, of_network = optimize(network, generations=1, out=out).info["warnings"]
    assert ("rent" in of_reader, "15,500" in of_network) == (True, True)
    resume(out, generations=2)
    assert info(out)["warnings"] == [of_reader, of_network]


@pytest.mark.parametrize("method", ["memetic", "paper", "weighted", "exact"])
def test_every_logbook_prints_fresh_and_loaded(water, tmp_path, method):
    limit = {"service": 0.5} if method == "exact" else {"generations": 2}
    run = optimize(water, method=method, workers=1, out=tmp_path, **limit)
    loaded = scn_analysis.load_run(tmp_path)
    assert str(loaded.logbook) == str(run.logbook)
    assert len(loaded.logbook.stream.splitlines()) == len(run.logbook) + bool(run.logbook)
