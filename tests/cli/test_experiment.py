import pytest

import scn_deap
from scn_deap.cli import main
from scn_deap.cli.grid import read_grid
from scn_deap.errors import InputError
from tests.processes import RUNS, SCOOP, course, info, started

GRID = """
networks = ["water"]
seeds = [1, 2]
[settings.short]
generations = 2
[settings.greedy]
service = "99%"
[settings.lone]
islands = 1
generations = 2
"""


def test_an_experiment_passes_failed_cells_and_skips_finished_ones(tmp_path, capsys, water):
    file, out = tmp_path / "grid.toml", tmp_path / "out"
    command = ["experiment", str(file), "--out", str(out), "--workers", "1"]
    file.write_text(GRID.replace('"water"', '"absent", "water"'))
    assert main(command) == 1
    assert "absent, water/greedy/seed-1, water/greedy/seed-2." in capsys.readouterr().err
    assert "lone" in (out / "summary.csv").read_text()
    scn_deap.optimize(water, seed=2, islands=1, generations=2).save(tmp_path / "alone")
    assert course(out / "water/lone/seed-2") == course(tmp_path / "alone")

    finished = (out / "water/short/seed-1/run.json").stat().st_mtime_ns
    file.write_text(GRID.replace('service = "99%"', "generations = 1"))
    assert main(command) == 0
    assert "2 runs to do" in capsys.readouterr().err
    assert (out / "water/short/seed-1/run.json").stat().st_mtime_ns == finished

    file.write_text(GRID.replace('service = "99%"', "generations = 3"))
    assert main(command) == 1
    assert "other settings" in capsys.readouterr().err
    assert info(out / "water/greedy/seed-1")["generations"] == 1


def test_an_experiment_runs_under_scoop(tmp_path):
    (tmp_path / "grid.toml").write_text(GRID)
    with started(*SCOOP, "-n", 2, RUNS / "experiment.py", "grid.toml", folder=tmp_path) as run:
        run.finish()
    assert "Traceback" not in run.output
    assert "2 of the runs failed" in run.output
    assert len(list(tmp_path.glob("results/grid/water/*/seed-?/front.csv"))) == 4


def test_the_example_names_networks_that_exist():
    grid = read_grid(RUNS / "examples" / "methods.toml")
    assert [path.is_dir() for path in grid.networks.values()] == [True, True]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('network = ["water"]', "Did you mean 'networks'"),
        ('networks = "water"', "must be a list"),
        ('networks = ["water"]\nseeds = [-1]', "whole number"),
        ('networks = ["a/x", "b/x"]', "two networks are named 'x'"),
        ('networks = ["water"]\n[settings."../up"]', "becomes a folder"),
        ('networks = ["water"]\n[settings.a]\nisland = 2', r"\[settings.a\].*'islands'"),
    ],
)
def test_a_bad_grid_is_refused(text, message, tmp_path):
    (tmp_path / "grid.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_grid(tmp_path / "grid.toml")
