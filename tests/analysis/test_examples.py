import runpy
from pathlib import Path

import pytest

from scn_analysis import select
from tests.store.samples import sample_run

EXAMPLES = Path(__file__).parents[2] / "analysis"


@pytest.fixture
def example(water, tmp_path, monkeypatch, capsys):
    """Runs a script in a folder with the runs `long` and `short`, and returns its lines."""
    monkeypatch.chdir(tmp_path)
    sample_run(water, generations=12).save("long")
    sample_run(water, generations=1).save("short")

    def execute(script, *arguments):
        monkeypatch.setattr("sys.argv", [script, *arguments])
        runpy.run_path(EXAMPLES / script, run_name="__main__")
        return capsys.readouterr().out.splitlines()

    return execute


def test_sweep_weights(example):
    plans = [int(line.split()[1]) for line in example("sweep_weights.py", "long")[1:]]
    assert plans[0] < plans[2] == select("long").plan < plans[4]


def test_three_objectives(example):
    scores = [float(line[4:9]) for line in example("three_objectives.py", "long", "--out", "new")]
    assert len(scores) == 3 and scores == sorted(scores)
    assert select("new").objectives[2] == "lanes" and Path("new/objectives.png").exists()


def test_measure_runs(example):
    _, long, short = example("measure_runs.py", "long", "short")
    assert float(short.split()[0]) < float(long.split()[0]) <= 1


def test_annotate_front(example):
    example("annotate_front.py", "long", "front.svg")
    assert "stroke: #d2b48c" in Path("front.svg").read_text()
