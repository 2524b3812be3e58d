import csv
import itertools

import numpy as np
import pytest
from scipy.optimize import minimize

import scn_deap
from scn_deap.cli import main
from scn_deap.model.transport import on_unit_sphere
from scn_deap.siting import weber
from scn_deap.tables.load import read_network
from tests.tables.forms import rows_of, save_csv

pytestmark = pytest.mark.filterwarnings("ignore::scn_deap.InputWarning")
RETAILERS = "name,demand,latitude,longitude|X,9,48.85,2.35|Y,1,50.8,4.3|Z,5,40.4,-3.7|W,1,41.4,2.2"


def cost_of(points, weight, sites):
    chords = np.linalg.norm(points[:, None] - sites, axis=2)
    return weight @ (2 * np.arcsin(chords / 2)).min(axis=1)


@pytest.mark.parametrize("seed", range(2))
def test_two_sites_match_the_best_of_all_partitions(seed):
    """Across the date line, with each part's median from a general minimiser."""
    rng = np.random.default_rng(seed)
    degrees, weight = rng.uniform((30, 150), (70, 210), (6, 2)), rng.uniform(1, 2, 6)
    points = on_unit_sphere(*degrees.T).T

    def least(part):
        def cost(at):
            return cost_of(points[part], weight[part], on_unit_sphere(*at)[None])

        return minimize(cost, degrees[part].mean(axis=0), method="Nelder-Mead").fun

    parts = [np.array([False, *it]) for it in itertools.product((True, False), repeat=5)][:-1]
    sites = weber.best_sites(points, weight, [2], np.empty((0, 3)))[2]
    best = min(least(part) + least(~part) for part in parts)
    assert cost_of(points, weight, sites) == pytest.approx(best, rel=1e-4)


def test_many_points_are_merged_at_little_loss(monkeypatch):
    rng = np.random.default_rng(1)
    points, weight = on_unit_sphere(*rng.uniform(0, 9, (2, 200))).T, rng.uniform(1, 2, 200)
    arguments = points, weight, [3], points[:1]
    whole = weber.best_sites(*arguments)[3]
    assert np.array_equal(weber.best_sites(*arguments)[3], whole)
    monkeypatch.setattr(weber, "MOST_POINTS", 60)
    merged = weber.best_sites(*arguments)[3]
    assert np.array_equal(merged[0], points[0])
    assert cost_of(points, weight, merged) < 1.02 * cost_of(points, weight, whole)


def test_the_command_needs_only_retailers(tmp_path, capsys):
    folder, out = save_csv(tmp_path / "in", rows_of(retailers=RETAILERS)), tmp_path / "out"
    command = ["greenfield", str(folder), "--dcs", "2", "--out", str(out)]
    assert main(command) == 0
    rows = list(csv.DictReader((out / "greenfield.csv").read_text().splitlines()))
    assert [list(row.values()) for row in rows] == [
        ["2", "Near Paris", "48.85", "2.35", "Paris, FR", "10"],
        ["2", "Near Madrid", "40.4", "-3.7", "Madrid, ES", "6"],
    ]
    assert "Near Madrid" in (out / "greenfield.html").read_text()
    network, _ = read_network(out / "network")
    assert (network.names[:2], len(network.lane_to)) == (("Near Paris", "Near Madrid"), 8)
    assert main(command) == main([*command[:-1], str(folder), "--force"]) == 2
    assert "--force" in capsys.readouterr().err


def test_kept_sites_stay_and_candidates_are_priced_by_the_cards(tmp_path):
    tables = rows_of(
        retailers=RETAILERS,
        plants="name,latitude,longitude|P,45,0",
        dcs="name,status,fixed_cost,latitude,longitude|Old,existing,70,50,3",
        rates="cost_per_km,capacity|2,10",
    )
    found = scn_deap.greenfield(
        save_csv(tmp_path / "in", tables), "1..2", tmp_path / "out", keep=True
    )
    assert [(it.name, it.latitude) for it in found.sitings[2].centres] == [
        ("Old", 50),
        ("Near Madrid", 40.4),
    ]
    assert found.sitings[1].mean_km == found.today.mean_km
    network, _ = read_network(tmp_path / "out" / "network")
    assert (network.fixed_cost.tolist(), len(network.lane_to)) == ([0, 70, 70], 10)
    np.testing.assert_allclose(network.lane_cost, 0.2 * network.lane_km, atol=1e-6)


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ({"dcs": "8..2"}, "Write it like"),
        ({"dcs": 0}, "from 1 to 100"),
        ({"dcs": 5}, "more than 4 places"),
        ({"keep": True}, "no DC is open today"),
    ],
)
def test_refusals(tmp_path, arguments, text):
    with pytest.raises(scn_deap.InputError, match=text):
        scn_deap.greenfield(save_csv(tmp_path, rows_of(retailers=RETAILERS)), **arguments)
