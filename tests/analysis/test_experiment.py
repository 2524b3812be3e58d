import csv
from dataclasses import replace

import moocore
import numpy as np
import pytest

from scn_analysis.studying.attainment import attainment
from scn_analysis.studying.experiment import summarize_experiment
from scn_analysis.studying.significance import rank_tests
from scn_deap import InputError
from tests.store.samples import sample_run


def rows(path, **wanted):
    with path.open(newline="") as file:
        return [row for row in csv.DictReader(file) if wanted.items() <= row.items()]


@pytest.mark.filterwarnings("error")
def test_the_summary_ranks_settings_and_names_what_it_left_out(water, tmp_path):
    for seed in range(1, 6):
        for setting, generations in (("=long", 40), ("$short", 1)):
            run = sample_run(water, generations if seed < 5 else 1, seed=seed)
            info = {"status": "complete" if seed < 5 else "failed", "seconds": seed}
            replace(run, info=info).save(tmp_path / "water" / setting / f"seed-{seed}")
    (tmp_path / "water/=long/seed-5/run.json").write_text("{")
    (tmp_path / "water/=long/seed-6").mkdir()

    text = summarize_experiment(tmp_path)
    assert "=long beats $short on hypervolume" in text
    for cell in ("=long/seed-5 (unreadable)", "$short/seed-5 (failed)", "$short/seed-6 (missing)"):
        assert cell in text
    volumes = [float(row["hypervolume"]) for row in rows(tmp_path / "runs.csv", setting="$short")]
    (spread,) = rows(tmp_path / "summary.csv", setting="$short", indicator="hypervolume")
    assert spread["runs"] == "4"
    figures = [float(spread[key]) for key in ("min", "q1", "median", "q3", "max")]
    assert figures == pytest.approx(np.percentile(volumes, [0, 25, 50, 75, 100]))
    (test,) = rows(tmp_path / "rank_tests.csv", indicator="hypervolume")
    assert test["better"] == "'=long"
    assert (tmp_path / "attainment-water.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.filterwarnings("error")
def test_runs_without_plans_count_as_the_worst(water, tmp_path):
    for network, setting, generations in (("a", "x", 0), ("a", "y", 1), ("b", "x", 0)):
        sample_run(water, generations).save(tmp_path / network / setting / "seed-1")
    text = summarize_experiment(tmp_path)
    assert "b: no run found a plan" in text and "four seeds" in text
    medians = [row["median"] for row in rows(tmp_path / "summary.csv", setting="x")]
    assert medians[:3] == ["0", "inf", "inf"]


def test_a_folder_without_runs_is_refused(tmp_path):
    with pytest.raises(InputError, match="no runs"):
        summarize_experiment(tmp_path)


def test_p_values_are_exact_and_corrected_for_the_number_of_pairs():
    low = np.arange(5.0)[:, None] * np.ones(3)
    tests = rank_tests({"a": low, "b": low + 10, "c": low + 0.5})
    volume, _, _, igd_plus = tests[:4]
    assert (volume.first_wins, volume.better, igd_plus.better) == (0, "b", "a")
    assert (volume.p_value, volume.p_holm) == pytest.approx((2 / 252, 3 * 2 / 252))
    assert tests[1].better == ""
    assert {test.p_holm for test in rank_tests({"a": low * 0, "b": low * 0})} == {1}


@pytest.mark.parametrize("count", [1, 4, 5])
def test_attainment_agrees_with_moocore(count):
    fronts = np.sort(np.random.default_rng(count).random((count, 6, 2)), axis=1)
    sets = np.repeat(np.arange(1, count + 1), 6)
    for row, share in enumerate([100 / count, 50, 100]):
        surface = moocore.eaf(fronts.reshape(-1, 2) * [1, -1], sets, percentiles=[share])
        assert attainment(fronts, -surface[:, 1])[row].tolist() == surface[:, 0].tolist()
