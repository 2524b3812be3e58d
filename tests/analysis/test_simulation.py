import math
import tracemalloc
from statistics import NormalDist

import numpy as np
import pytest

from scn_analysis import simulate
from scn_analysis.studying import simulation
from scn_deap import InputError
from scn_deap.model.network_data import History
from tests.analysis.made import run_of, scattered_run, three_plans, two_towns


def with_history(rows, days):
    dates = tuple(f"2025-03-{day + 1:02}" for day in range(len(rows)))
    return three_plans(two_towns(5, days=days, history=History(dates, np.array(rows, dtype=float))))


@pytest.mark.parametrize("plan", [1, 2, 3])
@pytest.mark.parametrize("sd", [8, 45])
def test_the_fill_rate_agrees_with_the_closed_form_within_sampling_error(plan, sd):
    run = three_plans(two_towns(sd, days=7))
    result = simulate(run, plan=plan, horizons=20_000, seed=3)
    error = result.fill_rates.std() / math.sqrt(20_000)
    assert 0 < error < 0.001
    assert result.fill_rate == pytest.approx(run.front[plan - 1].fill_rate, abs=4 * error)


def test_the_chance_of_missing_a_target_is_that_of_the_normal_distribution():
    network = two_towns(10)
    network.demand[1] = network.demand_sd[1] = 0
    result = simulate(run_of(network, [[54, 0, 0]]), target=0.8, horizons=50_000)
    # One day's fill rate is under 80% where demand exceeds 54 / 0.8.
    demand = NormalDist(60, 10)
    assert result.chance_of_missing == pytest.approx(1 - demand.cdf(54 / 0.8), abs=0.008)
    (near,) = result.retailers
    assert near.days_short == pytest.approx(1 - demand.cdf(54), abs=0.008)


def test_longer_horizons_spread_less():
    day, month = (simulate(three_plans(two_towns(5, days=n)), plan=3) for n in (1, 25))
    assert month.fill_rates.std() == pytest.approx(day.fill_rates.std() / 5, rel=0.1)


def test_the_seed_alone_decides_the_result_whatever_the_block_size(monkeypatch):
    run = three_plans(two_towns(9, days=7))
    first = simulate(run, horizons=50, seed=4)
    monkeypatch.setattr(simulation, "BLOCK", 6)
    assert simulate(run, horizons=50, seed=4).fill_rates.tolist() == first.fill_rates.tolist()
    assert simulate(run, horizons=50, seed=5).fill_rate != first.fill_rate


def test_memory_does_not_grow_with_the_demands_drawn():
    run = scattered_run(retailers=1000, dcs=12, plans=2)
    tracemalloc.start()
    simulate(run, plan=1, horizons=10_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 1000 * 10_000 / 4


def test_history_is_replayed_in_overlapping_horizons_without_its_unknown_days():
    run = with_history([[80, 40], [50, math.nan], [60, 50]], days=2)
    result = simulate(run, plan=3, history=True, target=0.9)
    assert result.fill_rates.tolist() == pytest.approx([150 / 170, 150 / 160])
    assert result.fill_rate == pytest.approx(250 / 280)
    assert result.chance_of_missing == 0.5
    near, far = result.retailers
    assert near == pytest.approx(("Near", 190 / 3, 60, 20 / 3, 170 / 190, 1 / 3))
    assert far == pytest.approx(("Far", 45, 40, 5, 80 / 90, 1 / 2))


def test_a_history_shorter_than_the_horizon_is_one_horizon():
    result = simulate(with_history([[80, 40], [50, 40]], days=30), plan=3, history=True)
    assert (result.days, result.fill_rates.tolist()) == (2, [190 / 210])


def test_the_target_is_the_runs_level_or_else_the_plans_service():
    network = two_towns(5)
    assert simulate(three_plans(network), plan=2).target == 0.6
    assert simulate(three_plans(network, min_service=0.55)).target == 0.55
    assert simulate(three_plans(network, min_service=0.55), target=0).target == 0


@pytest.mark.parametrize(
    ("sd", "options", "words"),
    [
        (0, {}, "demand_sd"),
        (5, {"history": True}, "no demand_history"),
        (5, {"history": True, "horizons": 9}, "does not apply"),
        (5, {"plan": 0}, "no plan 0"),
        (5, {"plan": 4}, "no plan 4"),
        (5, {"horizons": 0}, "--horizons"),
        (5, {"seed": -1}, "--seed"),
        (5, {"target": 95}, "fraction"),
    ],
)
def test_what_cannot_be_simulated_is_refused(sd, options, words):
    with pytest.raises(InputError, match=words):
        simulate(three_plans(two_towns(sd)), **options)
