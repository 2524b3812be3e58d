import csv
import json
import os
import shutil
import signal
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from deap import tools

from scn_deap import InputError, load_network
from scn_deap.model.individual import Individual
from scn_deap.store import folder as store
from scn_deap.store.individuals import from_json, to_json
from scn_deap.store.run import Bound
from scn_deap.text import from_cell
from tests.builders import NETWORKS
from tests.store.samples import NASTY, nasty_network, sample_run


@pytest.fixture(scope="module")
def run(water):
    made = sample_run(water, seed=3, weights=(1, 2), min_service=0.333)
    made.logbook.record(generation=np.int64(4), spread={"cost": np.float64(2)}, islands=[{"a": 1}])
    bounds = Bound(0.25, 70_000.0), Bound(1.0, np.inf)
    return replace(made, bounds=bounds, cases=({"cost_weight": 0.8, "violation": 0.0},))


@pytest.fixture
def saved(run, tmp_path):
    run.save(tmp_path / "run")
    return tmp_path / "run"


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_a_run_loads_back_as_it_was_saved(run, saved):
    loaded = store.load_run(saved)
    assert isinstance(loaded.hall_of_fame, tools.ParetoFront)
    assert isinstance(loaded.logbook, tools.Logbook)
    for name in ("settings", "logbook", "population", "bounds", "cases"):
        assert getattr(loaded, name) == getattr(run, name)
    assert loaded.logbook.chapters["spread"].select("cost") == [2.0]
    assert run.info.items() <= loaded.info.items()
    assert loaded.info["versions"]["numpy"] == np.__version__
    assert loaded.hall_of_fame.levels == run.hall_of_fame.levels
    for before, after in zip(run.hall_of_fame, loaded.hall_of_fame, strict=True):
        assert (after, after.fitness.values) == (before, before.fitness.values)
        assert after.plan.lanes.tolist() == before.plan.lanes.tolist()
        assert after.plan.quantity.tolist() == before.plan.quantity.tolist()


def test_saving_a_loaded_run_gives_the_same_bytes(saved, tmp_path):
    store.load_run(saved).save(tmp_path / "again")
    assert contents(tmp_path / "again") == contents(saved)


def test_an_individual_needs_neither_fitness_nor_plan_nor_whole_bytes():
    copy = from_json(json.loads(json.dumps(to_json(Individual([1, 0, 1] * 4)))))
    assert (list(copy), copy.fitness.valid, copy.plan) == ([1, 0, 1] * 4, False, None)


def test_the_csv_files_alone_give_each_plans_figures(saved):
    def table(name):
        return {row["name"]: row for row in rows(saved / "network" / f"{name}.csv")}

    sites = table("suppliers") | table("plants") | table("dcs")
    lanes = {(r["from"], r["to"]): float(r["unit_cost"]) for r in rows(saved / "network/lanes.csv")}
    for plan in rows(saved / "front.csv"):
        flows = [flow for flow in rows(saved / "flows.csv") if flow["plan"] == plan["plan"]]
        used = {flow["from"] for flow in flows}
        cost = sum(float(sites[site].get("fixed_cost") or 0) for site in used)
        for flow in flows:
            site = sites[flow["from"]]
            charge = float(site.get("unit_cost") or site.get("holding_cost") or 0)
            cost += 7 * int(flow["quantity"]) * (lanes[flow["from"], flow["to"]] + charge)
        delivered = sum(int(flow["quantity"]) for flow in flows if flow["to"].startswith("R"))
        assert float(plan["total_cost"]) == pytest.approx(cost, rel=1e-10)
        assert sum(map(float, list(plan.values())[4:10])) == pytest.approx(cost, rel=1e-10)
        assert float(plan["service_level"]) == pytest.approx(delivered / 17_000, abs=1e-11)
        assert 0 < float(plan["fill_rate"]) < float(plan["service_level"])
        assert set(plan["open_dcs"].split("; ")) == {site for site in used if site[0] == "D"}


def test_bounds_stand_beside_the_cheapest_plan_of_their_level(run, saved):
    proven, impossible = rows(saved / "bounds.csv")
    cost = min(plan.total_cost for plan in run.front if plan.service_level >= 0.25)
    assert float(proven["gap"]) == pytest.approx(cost / 70_000 - 1)
    assert (impossible["lower_bound"], impossible["plan"], impossible["gap"]) == ("inf", "", "")


def test_names_stay_text_and_fractions_stay_exact(tmp_path):
    run = sample_run(nasty_network())
    run.save(tmp_path)
    flows, front = rows(tmp_path / "flows.csv"), rows(tmp_path / "front.csv")
    assert not any(cell.startswith("=") for row in flows + front for cell in row.values())
    assert {from_cell(flow[end]) for flow in flows for end in ("from", "to")} == set(NASTY)
    quantities = [quantity for plan in run.front for quantity in plan.flows.quantity]
    assert [float(flow["quantity"]) for flow in flows] == quantities
    assert "fill_rate" not in front[0]
    assert store.load_run(tmp_path).network.names == tuple(NASTY)


def test_a_run_without_plans_saves_and_loads(water, tmp_path):
    replace(sample_run(water, generations=0), info={"status": "interrupted"}).save(tmp_path)
    loaded = store.load_run(tmp_path)
    assert (loaded.front, loaded.info["status"]) == ((), "interrupted")
    assert (tmp_path / "flows.csv").read_text() == "plan,from,to,quantity\n"


def test_a_run_is_not_replaced_without_force(run, saved):
    before = contents(saved)
    with pytest.raises(InputError, match="--force"):
        run.save(saved)
    assert contents(saved) == before


def test_force_clears_the_former_run_and_spares_the_users_files(saved, tmp_path):
    former = ["checkpoint.npz", "selection.json", "front.png", "report.html", "plans.xlsx"]
    former += ["plots/oas.svg", ".front.123.part.csv"]
    mine = ["notes.txt", "checkpoint-notes.txt", "plots/mine.png", "network/sources.txt"]
    (saved / "plots").mkdir()
    for name in former + mine:
        (saved / name).write_text("mine")
    other = replace(sample_run(nasty_network()), population=())
    other.save(saved, force=True)
    other.save(tmp_path / "fresh")
    assert contents(saved) == contents(tmp_path / "fresh") | dict.fromkeys(mine, b"mine")


def test_force_keeps_the_network_that_the_new_run_reads(saved):
    whole, before = contents(saved), contents(saved / "network")
    with pytest.raises(KeyboardInterrupt), store.claim(saved, force=True):
        raise KeyboardInterrupt
    assert contents(saved) == whole
    sample_run(load_network(saved / "network")).save(saved, force=True)
    assert contents(saved / "network") == before


def test_a_folder_of_the_users_is_shared_only_with_force(run, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="not empty"):
        run.save(tmp_path)
    assert contents(tmp_path) == {"notes.txt": b"mine"}
    run.save(tmp_path, force=True)
    assert contents(tmp_path)["notes.txt"] == b"mine"


@pytest.mark.parametrize("name", ["network/dcs.csv", "report.html", "run.json"])
def test_not_even_force_overwrites_a_users_file_of_the_same_name(run, tmp_path, name):
    (tmp_path / "network").mkdir()
    (tmp_path / name).write_text("{}")
    with pytest.raises(InputError, match="would overwrite"):
        run.save(tmp_path, force=True)
    assert contents(tmp_path) == {name: b"{}"}


def test_an_unwritable_folder_is_refused(run, tmp_path):
    (tmp_path / "file").touch()
    for folder in (tmp_path / "file", tmp_path / "file" / "run"):
        with pytest.raises(InputError, match="cannot write here"):
            run.save(folder)


def test_the_report_of_a_former_front_does_not_outlive_it(run, saved):
    (saved / "report.html").touch()
    store.write_run(run, saved)
    assert (saved / "report.html").exists()
    store.write_run(sample_run(run.network, generations=1), saved)
    assert not (saved / "report.html").exists()


def test_a_killed_process_frees_the_lock(run, saved):
    script = "import sys, pathlib; from scn_deap.store.folder import locked\n"
    script += "with locked(pathlib.Path(sys.argv[1])): print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, saved], **pipes) as holder:
        holder.stdout.readline()
        assert store.is_live(saved)
        with pytest.raises(InputError, match="another process"):
            run.save(saved, force=True)
        assert len(store.load_run(saved).front) == len(run.front)
        holder.send_signal(signal.SIGKILL)
    assert not store.is_live(saved)
    with store.locked(saved):
        assert store.is_live(saved)


def test_reading_opens_nothing_for_writing(run, saved):
    """Rights do not bind root, so the test watches what is opened instead."""
    script = f"""
import sys, pathlib
from scn_deap.store.folder import is_live, load_run
def watch(event, arguments):
    if event == "open" and str(arguments[0]).startswith(sys.argv[1]):
        assert not arguments[2] & {os.O_WRONLY | os.O_RDWR | os.O_CREAT}, arguments
sys.addaudithook(watch)
print(is_live(pathlib.Path(sys.argv[1])), len(load_run(sys.argv[1]).front))
"""
    printed = subprocess.check_output([sys.executable, "-c", script, saved], text=True)
    assert printed.split() == ["False", str(len(run.front))]


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("run.json", '"format": 3', '"format": 4', "format 4.*Upgrade"),
        ("run.json", '"migrants"', '"nomads"', "'nomads'. Upgrade"),
        ("run.json", '"format"', '"form"', "run.json is damaged.*--force"),
        ("run.json", '"memetic"', '"magic"', "run.json is damaged.*--force"),
        ("hall_of_fame.json", "]}}]}", "", "hall_of_fame.json is damaged.*--force"),
        ("hall_of_fame.json", '"lanes":[', '"lanes":[1,', "hall_of_fame.json is damaged"),
        ("logbook.json", '"records"', '"r"', "logbook.json is damaged"),
        ("population.csv", "\n", "\nx", "population.csv is damaged"),
        ("network/settings.csv", "7", "8", "has changed since the run"),
        ("network/dcs.csv", "8000", "many", "network is damaged"),
    ],
)
def test_a_damaged_or_newer_run_names_the_remedy(saved, name, old, new, message):
    text = (saved / name).read_text()
    assert old in text
    (saved / name).write_text(text.replace(old, new))
    with pytest.raises(InputError, match=message):
        store.load_run(saved)


def test_a_missing_file_points_to_the_checkpoint(saved):
    (saved / "hall_of_fame.json").unlink()
    (saved / "checkpoint.npz").touch()
    with pytest.raises(InputError, match=r"hall_of_fame.json is missing.*scn-deap resume"):
        store.load_run(saved)


def test_what_is_no_run_is_told_so_and_left_alone(tmp_path):
    network = shutil.copytree(NETWORKS / "water", tmp_path / "water")
    with pytest.raises(InputError, match="not a run folder"), store.locked(network):
        pass
    with pytest.raises(InputError, match="no such run folder"):
        store.load_run(tmp_path / "absent")
    assert contents(network) == contents(NETWORKS / "water")
