"""What a release has stored must open in every later one. Never make these fixtures anew.

Each folder in fixtures/ is a complete run with its checkpoint, without its report, workbook and
plots. To test another one, add its folder.

format-1 is `scn-deap run --min-service 85% --generations 2 --population 4 --islands 2`, certified.
format-2 is the same command of version 0.2. format-2-additions is `scn-deap run all-small
--service 50% --generations 2 --population 4 --islands 2`. format-2-today has a baseline, and
format-3 is of the network in tests/seasons.py.

Each folder in killed/ is what SIGKILL left of a run after its first generation.
"""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from scn_analysis import load_run, select
from scn_deap import InputWarning, optimize, resume
from scn_deap.cli import main
from scn_deap.model.front import cheapest_reaching
from scn_deap.store.checkpoint import read_checkpoint
from scn_deap.store.fingerprint import fingerprint_of
from tests.processes import info

FIXTURES = Path(__file__).parent / "fixtures"
KILLED = Path(__file__).parent / "killed"


@pytest.fixture(params=sorted(path.name for path in FIXTURES.iterdir()))
def folder(request, tmp_path):
    return shutil.copytree(FIXTURES / request.param, tmp_path / "run")


@pytest.fixture
def format_1(tmp_path):
    return shutil.copytree(FIXTURES / "format-1", tmp_path / "run")


def test_a_finished_run_opens_whole(folder, tmp_path):
    run = load_run(folder)
    with (folder / "front.csv").open() as file:
        rows = [(float(r["total_cost"]), float(r["service_level"])) for r in csv.DictReader(file)]
    assert [(plan.total_cost, plan.service_level) for plan in run.front] == rows
    assert run.logbook.select("generation") == list(range(1, run.settings.generations + 1))
    assert select(run).plan == json.loads((folder / "selection.json").read_text())["plan"]
    run.save(tmp_path / "again")
    for path in folder.glob("*.csv"):
        assert (tmp_path / "again" / path.name).read_bytes() == path.read_bytes(), path.name


def test_format_1_keeps_its_settings_network_and_bounds(format_1):
    run = load_run(format_1)
    assert (run.settings.min_service, run.network.demand.sum()) == (0.85, 17_000)
    assert run.bounds[0] == (0.85, 240_624)


def test_the_islands_get_the_memories_that_were_stored(folder):
    run = load_run(folder)
    islands = read_checkpoint(folder, fingerprint_of(run.network, run.settings)).islands
    read = {f"memory/{at}/{name}" for at, (_, memory) in enumerate(islands) for name in memory}
    with np.load(folder / "checkpoint.npz") as stored:
        assert read == {name for name in stored if name.startswith("memory/")}


def test_the_checkpoint_alone_continues_a_killed_run(folder, capsys):
    before = load_run(folder)
    done = len(before.logbook)
    for path in [folder / "hall_of_fame.json", folder / "logbook.json", *folder.glob("*.csv")]:
        path.unlink()
    (folder / "run.json").write_text(json.dumps(info(folder) | {"status": "running"}))

    assert main(["resume", str(folder), "--generations", str(done + 2), "--workers", "1"]) == 0
    assert f"Going on after generation {done}" in capsys.readouterr().err
    after = load_run(folder)
    assert (len(after.logbook), after.logbook[:done]) == (done + 2, before.logbook[:done])
    for percent in range(int(100 * before.front[-1].service_level) + 1):
        earlier, later = (cheapest_reaching(run.front, percent / 100) for run in (before, after))
        assert later.total_cost <= earlier.total_cost
    assert (info(folder)["format"], (folder / "sites.csv").exists()) == (3, True)


@pytest.mark.parametrize(
    ("name", "cost"), [("format-2", 300), ("format-3", 415), ("format-3-co2", 565)]
)
def test_a_killed_run_is_resumed_with_all_that_it_had_found(name, cost, tmp_path, capsys):
    folder = shutil.copytree(KILLED / name, tmp_path / "run")
    assert main(["status", str(folder)]) == 1
    assert "dead, 1 generation" in capsys.readouterr().out
    run = resume(folder, generations=1, workers=1)
    assert (run.front[-1].total_cost, run.front[-1].level) == (cost, 1)
    assert run.info["hosts"] == info(KILLED / name)["hosts"]  # so nothing was searched again
    assert load_run(folder).table("stock") == run.table("stock")


def test_format_3_keeps_its_periods_and_stock():
    run = load_run(FIXTURES / "format-3")
    stock = [row[1:] for row in zip(*run.table("stock").values(), strict=True)]
    assert stock[-2:] == [("Store", None, "May", 20), ("Store", None, "June", 30)]
    assert run.front[-1].further_costs == {"stock_cost": 25}


def test_a_users_stock_csv_stays(tmp_path):
    folder = shutil.copytree(FIXTURES / "format-2-today", tmp_path / "run")
    for mine in (folder / "stock.csv", folder / "network" / "periods.csv"):
        mine.write_text("mine")
    with pytest.warns(InputWarning) as caught:
        load_run(FIXTURES / "format-3").save(folder, force=True)
    assert [str(it.message).split()[0] for it in caught] == [str(mine), str(folder / "stock.csv")]
    assert (folder / "stock.csv").read_text() == Path(f"{mine}.bak").read_text() == "mine"


def test_a_run_without_stock_leaves_no_stock_of_the_former_one(tmp_path):
    folder = shutil.copytree(FIXTURES / "format-3", tmp_path / "run")
    load_run(FIXTURES / "format-2").save(folder, force=True)
    assert not (folder / "stock.csv").exists()


def test_a_users_sites_csv_outlasts_a_resume_and_a_new_run(format_1, water, capsys, monkeypatch):
    monkeypatch.setattr("scn_deap.cli.report.publish", lambda run, folder: "the summary")
    mine = format_1 / "sites.csv"
    mine.write_text("site,visited\nDC1,yes\n")
    assert main(["resume", str(format_1), "--generations", "3"]) == 0
    assert f"warning: {mine} is not a run's table" in capsys.readouterr().err
    with pytest.warns(InputWarning, match="Rename it"):
        optimize(water, generations=1, out=format_1, force=True)
    assert mine.read_text() == "site,visited\nDC1,yes\n"
    mine.rename(format_1 / "visits.csv")
    resume(format_1, generations=2)
    assert mine.read_text().startswith("plan,site,option,load\n1,")


def test_a_users_file_with_the_name_of_a_new_table_is_not_lost(format_1, water):
    (format_1 / "network" / "vehicles.csv").write_text("mine")
    with pytest.warns(InputWarning, match=r"kept as .*vehicles\.csv\.bak"):
        optimize(water, generations=1, out=format_1, force=True)
    assert (format_1 / "network" / "vehicles.csv.bak").read_text() == "mine"
    assert load_run(format_1).front
