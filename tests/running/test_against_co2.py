"""The front of cost against CO2, by hand and by brute force."""

import csv
import math
from dataclasses import replace

import numpy as np
import pytest

from scn_deap import InputError, InputWarning, Settings, load_network, optimize, resume
from scn_deap.exact import co2_ends
from scn_deap.model.front import cheapest_reaching
from scn_deap.model.proof import proven_gap
from scn_deap.parallel.pool import WorkerPool
from scn_deap.running.certify import certify
from scn_deap.running.co2_range import RangeFinder
from scn_deap.running.job import Job
from scn_deap.running.observer import Observer
from scn_deap.store.folder import load_run
from tests.general.draw import tiny_general_network
from tests.general.oracle import general_brute_force
from tests.processes import course
from tests.seasons import seasonal

BRIEFLY = {"against": "co2", "generations": 1, "islands": 1, "population": 4, "workers": 1}
EXACT = {"against": "co2", "method": "exact"}


@pytest.fixture(autouse=True)
def few_levels(monkeypatch):
    for module in ("local_search.levels", "exact.epsilon_constraint", "exact.certify"):
        monkeypatch.setattr(f"scn_deap.{module}.WHOLE_PERCENTS", (0.25, 0.5, 0.75, 1.0))


def three_ways(**more):
    """Barge is as cheap as Road and cleaner, but takes only 4 of the 10. Rail is the cleanest."""
    ways = {"Road": (1, 5), "Barge": (1, 3), "Rail": (3, 1)}
    return load_network(
        {
            "dcs": [{"name": name, "capacity": 4 if name == "Barge" else 10} for name in ways],
            "retailers": [{"name": "Town", "demand": 10}],
            "lanes": [
                {"from": name, "to": "Town", "unit_cost": cost, "co2": co2}
                for name, (cost, co2) in ways.items()
            ],
            "settings": [
                {"setting": name, "value": value}
                for name, value in ({"sourcing": "split"} | more).items()
            ],
        }
    )


def found_range(network, **chosen):
    job = Job(network, Settings(against="co2", **chosen).resolved(), 1, {})
    return RangeFinder(job, WorkerPool(), Observer()).ranged_job()


@pytest.mark.parametrize("how", [BRIEFLY, EXACT])
def test_the_front_runs_from_the_cleanest_of_the_cheapest_plans_to_the_least_co2(how, tmp_path):
    optimize(three_ways(), out=tmp_path, **how)
    run = load_run(tmp_path)
    assert run.network.co2_range == pytest.approx((42, 10))
    assert run.info["co2_range"]["proven"]
    # Rail first takes from Road, at 0.5 for a unit of CO2, and then from Barge, at 1.
    plans = [cheapest_reaching(run.front, level - 1e-7) for level in (0, 0.5, 0.75, 1)]
    assert [plan.total_cost for plan in plans] == pytest.approx([10, 18, 22, 30])
    assert [plan.co2 for plan in plans] == pytest.approx([42, 26, 18, 10])
    assert set(run.table("front")["service_level"]) == {1}
    assert "bottleneck" not in run.info


def test_certify_proves_each_plan_and_states_the_cap(tmp_path):
    run = certify(replace(optimize(three_ways(), **BRIEFLY), bounds=()), 600, placement=1)
    assert {proven_gap(run.bounds, plan) for plan in run.front} == {0}
    run.save(tmp_path)
    with (tmp_path / "bounds.csv").open() as file:
        half = next(row for row in csv.DictReader(file) if row["co2_avoided"] == "0.5")
    assert [float(half["max_co2"]), float(half["lower_bound"])] == pytest.approx([26, 18])
    assert load_run(tmp_path).bounds == run.bounds


@pytest.mark.parametrize("how", [BRIEFLY, EXACT])
def test_a_cheapest_plan_that_is_also_the_cleanest_is_the_whole_front(how):
    (plan,) = optimize(seasonal(), **how).front
    assert (plan.total_cost, plan.co2, plan.level) == (415, 240, 1)


def test_a_big_network_gets_its_cheapest_plan_from_the_search(monkeypatch):
    monkeypatch.setattr(co2_ends, "is_small", lambda network: False)
    monkeypatch.delattr(co2_ends, "cheapest")
    job = found_range(three_ways(co2_price=0.01))
    assert job.info["co2_range"] == {"most": 42, "least": 10, "proven": False}


def test_a_stop_before_the_first_generation_keeps_the_range(tmp_path, monkeypatch):
    def stop(*_, **__):
        raise KeyboardInterrupt

    optimize(three_ways(), out=tmp_path / "whole", **BRIEFLY)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("scn_deap.running.execute.search", stop)
        optimize(three_ways(), out=tmp_path / "run", **BRIEFLY)
    with monkeypatch.context() as patch:
        patch.delattr(RangeFinder, "ranged_job")
        resume(tmp_path / "run", workers=1)
    assert course(tmp_path / "run") == course(tmp_path / "whole")
    (tmp_path / "run" / "checkpoint.npz").unlink()
    resume(tmp_path / "run", generations=1, workers=1)
    assert course(tmp_path / "run") == course(tmp_path / "whole")


def test_the_network_of_such_a_run_serves_for_an_ordinary_one():
    network = optimize(three_ways(), **EXACT).network
    (plan,) = optimize(network, method="exact", service=0.5).front
    assert (plan.total_cost, plan.service_level, plan.co2_avoided) == (5, 0.5, None)


@pytest.mark.parametrize("how", [BRIEFLY, EXACT])
def test_demand_that_cannot_all_be_served_is_impossible_for_a_named_cause(how, tmp_path):
    with pytest.warns(InputWarning, match="^impossible: no plan serves all.*is max_co2 = 8"):
        optimize(three_ways(max_co2=8), out=tmp_path, **how)
    assert not load_run(tmp_path).front


@pytest.mark.parametrize(
    ("changes", "chosen", "message"),
    [
        ({}, {"service": 0.9}, "with --service: all demand is served"),
        ({}, {"min_service": 0.9}, "with --min-service"),
        ({}, {"demand": "gaussian"}, "Use --demand mean"),
        ({}, {"method": "paper"}, "with --method paper"),
        ({}, {"method": "weighted"}, "with --method weighted"),
        ({"service_km": 5.0}, {}, "either distance or CO2"),
        ({"lane_co2": np.zeros(3)}, {}, "needs emission factors"),
        ({"capacity": np.full(3, 3.0)}, {}, "impossible: Against CO2, all demand must be served"),
    ],
)
def test_what_cannot_go_with_it_is_refused(changes, chosen, message):
    with pytest.raises(InputError, match=message):
        optimize(replace(three_ways(), **changes), against="co2", **chosen)


def least_cost(network, cap):
    return general_brute_force(replace(network, max_co2=cap), [1.0]).costs[0]


@pytest.mark.parametrize("seed", [1, 9, 13, 19, 20, 22, 25])
def test_both_ends_agree_with_brute_force(seed):
    network, rng = tiny_general_network(seed), np.random.default_rng(seed)
    network = replace(
        network,
        service_km=None,
        max_co2=None,
        site_co2=1.0 * rng.integers(1, 4, network.site_count),
        lane_co2=1.0 * rng.integers(4, size=len(network.lane_to)),
    )
    job, cheapest = found_range(network), least_cost(network, None)
    assert (job is None) == (cheapest is None)
    if job:
        most, least = job.network.co2_range
        assert least_cost(network, most + 1e-6) == pytest.approx(cheapest)
        assert (least_cost(network, most - 0.01) or math.inf) > cheapest + 1e-7
        assert least_cost(network, least + 1e-6) is not None
        assert least_cost(network, least - 0.01) is None
