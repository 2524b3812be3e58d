"""Real processes, real signals: the front is the same whatever happens to them."""

import os
import signal
import sys

import psutil
import pytest

import scn_deap
from scn_deap.cli import main
from scn_deap.store.folder import load_run
from scn_deap.tables.writing.write import write_network
from tests.builders import NETWORKS
from tests.processes import RUNS, SCN_DEAP, SCOOP, course, info, started, workers_in
from tests.seasons import seasonal

GENERATIONS = 200
"""Enough for a run to outlast three checkpoints, on a quick machine too."""
RUN = (NETWORKS / "small", "--seed", 7, "--generations", GENERATIONS, "--out", "out")
POOL = (*SCN_DEAP, "run", *RUN, "--workers", 2)
UNDER_SCOOP = (*SCOOP, "-n", 2, RUNS / "optimize.py", *RUN)

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


@pytest.fixture(scope="module")
def expected(small, tmp_path_factory):
    folder = tmp_path_factory.mktemp("one-worker")
    scn_deap.optimize(small, seed=7, generations=GENERATIONS, workers=1).save(folder)
    return course(folder)


def scoop_worker(run):
    (worker,) = (p for p in run.family("scoop.bootstrap.__main__") if "--origin" not in p.cmdline())
    return worker


def test_two_workers_give_the_same_front_and_open_no_port(expected, tmp_path):
    with started(*POOL, folder=tmp_path) as run:
        run.until(lambda: workers_in(tmp_path / "out") == 2)
        assert len(run.family()) == 2
        assert not [line for process in run.family() for line in process.net_connections("all")]
        assert run.finish() == 0
    assert course(tmp_path / "out") == expected


def test_a_killed_pool_worker_changes_nothing(expected, tmp_path):
    with started(*POOL, folder=tmp_path) as run:
        run.until(lambda: workers_in(tmp_path / "out") == 2)
        max(run.family(), key=lambda process: len(process.parents())).kill()
        assert run.finish() == 0
    assert "has died" in run.output
    assert course(tmp_path / "out") == expected


def test_scoop_gives_the_same_front(expected, tmp_path):
    with started(*UNDER_SCOOP, folder=tmp_path) as run:
        run.finish()
    assert run.output.count("whoever can reach its ports") == 1
    assert "Traceback" not in run.output
    assert workers_in(tmp_path / "out") == 2
    assert course(tmp_path / "out") == expected


def test_a_killed_scoop_worker_changes_nothing(expected, tmp_path):
    with started(*UNDER_SCOOP, folder=tmp_path) as run:
        run.until(lambda: workers_in(tmp_path / "out") == 2)
        scoop_worker(run).kill()
        run.finish()
    assert "the others take over" in run.output
    assert course(tmp_path / "out") == expected


def test_a_network_with_periods_and_stock_gives_the_same_front_in_every_way(tmp_path):
    write_network(seasonal(), tmp_path / "net")
    flags = ("net", "--min-service", 0.96, "--population", 4, "--generations")
    endless = (*SCN_DEAP, "run", *flags, 100_000, "--out", "killed", "--workers", 2)
    with started(*endless, folder=tmp_path) as run:
        run.until(lambda: workers_in(tmp_path / "killed") == 2)
        run.process.kill()
        run.finish()
    last = info(tmp_path / "killed")["generations"] + 2
    settings = scn_deap.resume(tmp_path / "killed", generations=last, workers=1).settings
    scn_deap.optimize(seasonal(), settings, workers=1, out=tmp_path / "one")
    under_scoop = (*SCOOP, "-n", 2, RUNS / "optimize.py", *flags, last, "--out", "scoop")
    with started(*under_scoop, folder=tmp_path) as run:
        run.finish()
    assert workers_in(tmp_path / "scoop") == 2

    one, *others = (
        (course(tmp_path / name), (tmp_path / name / "stock.csv").read_text())
        for name in ("one", "scoop", "killed")
    )
    assert others == [one, one]


def test_a_run_that_is_stopped_and_killed_is_resumed_to_the_same_front(expected, tmp_path, capsys):
    out = tmp_path / "out"

    def status():
        return main(["status", str(out)]), capsys.readouterr().out

    def goes_on(run):
        done = info(out).get("generations", 0)
        run.until(
            lambda: info(out).get("generations", 0) > done and info(out)["status"] == "running"
        )

    with started(*POOL, folder=tmp_path) as run:
        goes_on(run)
        coordinator = psutil.Process(run.process.pid)
        coordinator.suspend()
        assert status()[0] == 1
        assert f"process {coordinator.pid}" in status()[1]
        assert main(["resume", str(out)]) == main(["run", "--out", str(out), "--force"]) == 2
        assert capsys.readouterr().err.count("another process is writing") == 2
        coordinator.kill()
        run.finish()
    assert status()[0] == 1
    assert "dead" in status()[1]

    for number in (signal.SIGINT, signal.SIGTERM):
        with started(*SCN_DEAP, "resume", "out", "--workers", 2, folder=tmp_path) as run:
            goes_on(run)
            os.killpg(run.process.pid, number)
            assert run.finish() == 130
        assert "Traceback" not in run.output
        assert "interrupted" in status()[1]
        assert load_run(out).front
        assert (out / "selection.json").exists()

    assert main(["resume", str(out), "--workers", "1"]) == 0
    assert status()[0] == 0
    assert course(out) == expected


@pytest.mark.parametrize("whole_group", [True, False])
def test_stopping_scoops_launcher_saves_the_front_and_leaves_no_process(whole_group, tmp_path):
    with started(*UNDER_SCOOP, "--generations", 100_000, folder=tmp_path) as run:
        run.until(lambda: workers_in(tmp_path / "out") == 2)
        if whole_group:
            os.killpg(run.process.pid, signal.SIGINT)
        else:
            run.process.terminate()
        run.finish()
    assert "Traceback" not in run.output
    assert info(tmp_path / "out")["status"] == "interrupted"
    assert load_run(tmp_path / "out").front


def test_a_script_without_a_main_guard_can_use_the_pool(tmp_path):
    (tmp_path / "script.py").write_text(
        "import scn_deap\n"
        "print('the script runs')\n"
        "network = scn_deap.load_network()\n"
        "assert scn_deap.optimize(network, generations=20, workers=2).front\n"
    )
    with started(sys.executable, "script.py", folder=tmp_path) as run:
        assert run.finish() == 0
    assert run.output == "the script runs\n"


def test_a_script_under_scoop_can_use_its_own_futures_around_a_search(tmp_path):
    (tmp_path / "script.py").write_text(
        "import scn_deap\n"
        "from scoop import futures\n"
        "if __name__ == '__main__':\n"
        "    for _ in range(2):\n"
        "        assert list(futures.map(abs, range(-9, 0))) == list(range(9, 0, -1))\n"
        "        run = scn_deap.optimize(scn_deap.load_network(), generations=6)\n"
        "        print('workers:', sum(work['workers'] for work in run.info['hosts'].values()))\n"
    )
    with started(*SCOOP, "-n", 2, "script.py", folder=tmp_path) as run:
        run.finish()
    assert run.output.count("workers: 2") == 2, run.output
