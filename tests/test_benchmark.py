import csv
import subprocess
import sys

import numpy as np
import pytest

from scn_deap import load_network
from tests.builders import NETWORKS

RUNS = NETWORKS.parent


def script(name, *arguments):
    command = [sys.executable, RUNS / name, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True)


def test_a_folder_of_networks_is_measured_against_its_references(tmp_path):
    network = tmp_path / "networks" / "tiny"
    network.mkdir(parents=True)
    tables = {
        "dcs": "name,fixed_cost\nD,100",
        "retailers": "name,demand\nR,10",
        "lanes": "from,to,unit_cost\nD,R,1",
        "reference-mean": "service_level,best_cost,lower_bound\n1,100,",
    }
    for name, text in tables.items():
        (network / f"{name}.csv").write_text(text)
    options = "--methods", "highs", "paper", "--seeds", 1, "--time-limits", "none"
    done = script(
        "benchmark.py", "compare", "--networks", network.parent, "--out", tmp_path, *options
    )
    assert done.returncode == 0, done.stderr
    rows = list(csv.DictReader((tmp_path / "results.csv").read_text().splitlines()))
    assert [row["label"] for row in rows] == ["highs", "paper"]
    assert [float(row["mean_excess"]) for row in rows] == pytest.approx([10, 10])
    assert "| tiny | highs | 1 | 1 | 10.000% |" in (tmp_path / "results.md").read_text()
    assert (tmp_path / "excess.png").read_bytes().startswith(b"\x89PNG")


def test_the_generator_repeats_and_spares_a_full_folder(tmp_path):
    options = "--retailers", 50, "--dcs", 9, "--lanes", 4
    for folder in "ab":
        assert script("generate.py", tmp_path / folder, *options).returncode == 0
    assert (tmp_path / "a/lanes.csv").read_bytes() == (tmp_path / "b/lanes.csv").read_bytes()
    network = load_network(tmp_path / "a")
    assert np.bincount(network.lane_to)[network.site_count :].tolist() == [4] * 50
    assert script("generate.py", tmp_path / "a", *options).returncode == 2
