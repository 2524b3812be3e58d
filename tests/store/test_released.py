"""What a release has stored must open in every later one. Never make these fixtures anew.

format-1 is `scn-deap run --min-service 85% --generations 2 --population 4 --islands 2`, certified.
"""

import csv
import json
import shutil
from pathlib import Path

import pytest

from scn_analysis import load_run, select
from scn_deap.cli import main

FIXTURES = sorted((Path(__file__).parent / "fixtures").iterdir())


@pytest.fixture(params=FIXTURES, ids=lambda path: path.name)
def folder(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "run")


def test_a_finished_run_opens_whole(folder):
    run = load_run(folder)
    with (folder / "front.csv").open() as file:
        rows = [(float(r["total_cost"]), float(r["service_level"])) for r in csv.DictReader(file)]
    assert [(plan.total_cost, plan.service_level) for plan in run.front] == rows
    assert run.logbook.select("generation") == [1, 2]
    assert (run.settings.min_service, run.network.demand.sum()) == (0.85, 17_000)
    assert run.bounds[0] == (0.85, 240_624)
    assert run.population
    assert select(run).plan == json.loads((folder / "selection.json").read_text())["plan"]


def test_the_checkpoint_alone_continues_a_killed_run(folder, capsys):
    before = load_run(folder)
    for name in ("hall_of_fame.json", "logbook.json", "front.csv", "flows.csv", "bounds.csv"):
        (folder / name).unlink()
    info = json.loads((folder / "run.json").read_text())
    (folder / "run.json").write_text(json.dumps(info | {"status": "running"}))

    assert main(["resume", str(folder), "--generations", "4"]) == 0
    assert "Going on after generation 2" in capsys.readouterr().err
    after = load_run(folder)
    assert (len(after.logbook), after.logbook[:2]) == (4, before.logbook[:2])
    assert [p.total_cost for p in after.front] == [p.total_cost for p in before.front]
