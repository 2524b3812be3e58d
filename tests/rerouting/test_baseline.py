"""The baseline against hand calculations, brute force and a linear program."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scn_deap
from scn_deap import InputError, Settings
from scn_deap.model.front import cheapest_reaching
from scn_deap.model.network import Echelon, Status
from scn_deap.model.proof import proven_gap
from scn_deap.rerouting import baseline
from scn_deap.rerouting.baseline import price_baseline
from scn_deap.rerouting.core import THOROUGH
from scn_deap.store.folder import load_run
from tests.builders import build, build_wide, tiny_network, tiny_wide_network
from tests.oracles import brute_force, routing_lp
from tests.wide_oracle import wide_brute_force

LANES = {("P", "A"): 1, ("P", "B"): 1, ("P", "C"): 1, ("Q", "A"): 0, ("Q", "B"): 0}
LANES |= {("A", "X"): 1, ("A", "Y"): 4, ("B", "X"): 3, ("B", "Y"): 2, ("C", "X"): 1, ("C", "Y"): 1}


def today(existing="PAB", sources="", builder=build, **changes):
    """A change that is named after a node updates its row."""
    tables = {
        "plants": {"P": {"fixed_cost": 7}, "Q": {"fixed_cost": 100}},
        "dcs": {
            "A": {"fixed_cost": 50, "capacity": 25},
            "B": {"fixed_cost": 60, "capacity": 25},
            "C": {"fixed_cost": 30},
        },
        "retailers": {"X": {"demand": 10}, "Y": {"demand": 20}},
    }
    for table in tables.values():
        for name, row in table.items():
            row |= changes.pop(name, {})
    network = builder(**tables, **{"lanes": LANES} | changes)
    return replace(
        network,
        existing=np.isin(network.names[:5], list(existing)),
        current_source=np.array(["PQABC".find(name) for name in sources]) if sources else None,
    )


def priced(network, **fields):
    return price_baseline(network, Settings(**fields).resolved())[1]


def test_todays_sites_serve_all_at_least_cost_and_pay_no_closing_cost():
    figures = priced(replace(today(), closing_cost=np.full(5, 1000.0)))
    assert figures == {
        "total_cost": 7 + 110 + 30 + 10 * 1 + 20 * 2,
        "service_level": 1,
        "delivered": 1,
        "proven": True,
        "problems": [],
        "notes": [],
    }


def test_current_sources_are_honoured_however_dear():
    assert priced(today(sources="BA"))["total_cost"] == 147 + 10 * 3 + 20 * 4
    assert priced(today(sources="B-"))["total_cost"] == 147 + 10 * 3 + 20 * 4  # B is too small
    assert priced(today(sources="B-", split_sourcing=True))["total_cost"] == 147 + 30 + 15 * 2 + 20


def test_an_idle_site_is_paid_for():
    figures = priced(today("PABC"))
    assert figures["total_cost"] == 7 + 140 + 30 + 30
    assert "pays for A and B, though idle" in figures["notes"][0]


def test_unmarked_plants_are_chosen_at_least_cost():
    assert priced(today("AB"))["total_cost"] == 197
    figures = priced(today("AB", Q={"fixed_cost": 20}))
    assert figures["total_cost"] == 20 + 110 + 50
    assert "No plant is marked" in figures["notes"][0]


def test_unmarked_dcs_stay_shut_where_plants_deliver_to_all():
    direct = LANES | {("P", "X"): 9, ("P", "Y"): 9}
    assert priced(today("P", lanes=direct))["total_cost"] == 7 + 270
    assert priced(today("P"))["total_cost"] == 7 + 30 + 60


def test_current_sources_alone_state_todays_dcs():
    figures = priced(today("", sources="AB"))
    assert (figures["total_cost"], figures["problems"]) == (197, [])


def test_a_site_that_a_what_if_closes_stays_in():
    figures = priced(today(A={"status": Status.CLOSED}))
    assert figures["total_cost"] == 197
    assert "keeps A" in figures["notes"][0]


def test_gaussian_demand_is_served_up_to_capacity():
    network = today("PA", X={"demand": 20, "demand_sd": 5}, Y={"demand": 0})
    figures = priced(network, demand="gaussian")
    assert figures["total_cost"] == 57 + 25 * 2
    assert figures["service_level"] == pytest.approx(1 - 5 * 0.0833155 / 20, abs=1e-5)


def test_with_service_by_distance_it_is_the_cheapest_way_to_serve_all():
    lanes = {
        lane: {"unit_cost": cost, "km": 5 if lane in (("A", "X"), ("A", "Y")) else 50}
        for lane, cost in LANES.items()
    }
    figures = priced(today(builder=build_wide, lanes=lanes, service_km=10.0))
    assert (figures["total_cost"], figures["delivered"]) == (197, 1)
    assert figures["service_level"] == pytest.approx(1 / 3)
    figures = priced(today("PA", builder=build_wide, lanes=lanes, service_km=10.0))
    assert "only 83.3% of demand, though service_km asks for all" in figures["problems"][0]


def test_minimums_are_kept_where_they_can_be():
    figures = priced(today(builder=build_wide, A={"min_throughput": 15}))
    assert (figures["total_cost"], figures["problems"]) == (147 + 30 + 80, [])
    figures = priced(today("PA", Y={"min_service": 1}))
    assert figures["total_cost"] == 57 + 25 + 5 * 1 + 20 * 4


@pytest.mark.parametrize(
    ("network", "cost", "words"),
    [
        (today(max_dcs=1), 197, "has 2 DCs, but max_dcs is 1"),
        (today(min_dcs=3), 197, "has 2 DCs, but min_dcs is 3"),
        (
            today(sources="AB", builder=build_wide, A={"min_throughput": 15}),
            197,
            "A has a load of 10 a day, under its min_throughput of 15",
        ),
        (
            today(sources="AA"),
            117 + 25 + 10 + 15 * 4,
            "current_source is A want a load of 30 a day, but its capacity is 25",
        ),
        (
            today("PA", X={"min_service": 1}, Y={"min_service": 1}),
            57 + 25 + 10 + 15 * 4,
            "misses the min_service of retailer Y",
        ),
        (today(sources="AC"), 147 + 30 + 30, "retailer Y is C, which is only a candidate"),
        (today(sources="AC", C={"status": Status.CLOSED}), 207, "is C, which is closed"),
        (today(sources="PB"), 197, "No lane leads to retailer X from the current_source (P)"),
        (
            today("AB", "PQ", max_plants=1, lanes=LANES | {("P", "X"): 2, ("Q", "Y"): 3}),
            217 + 20 + 60,
            "has 2 plants, but max_plants is 1",
        ),
        (today("QC"), 130, "delivers only 0.0% of demand"),
    ],
)
def test_a_broken_rule_is_named_with_its_cause(network, cost, words):
    figures = priced(network)
    assert figures["total_cost"] == cost
    assert words in " ".join(figures["problems"])


@settings(max_examples=16)
@given(st.integers(0, 10**6))
def test_it_agrees_with_brute_force(seed):
    network = tiny_wide_network(seed) if seed % 2 else tiny_network(seed, rules=True)
    echelon = network.echelon[: network.site_count]
    existing = (echelon > 0) & (np.random.default_rng(seed).random(len(echelon)) < 0.6)
    existing |= (echelon > 0) & (np.diff(echelon, prepend=0) > 0)
    network = replace(network, min_service=0 * network.min_service, min_throughput=None)
    opened = existing | (network.status == Status.OPEN)
    status = np.where(echelon > 0, np.where(opened, Status.OPEN, Status.CLOSED), network.status)
    limits = {"max_plants": None, "max_dcs": None, "min_plants": 0, "min_dcs": 0}
    fixed = replace(network, status=status, service_km=None, **limits)
    oracle = wide_brute_force if seed % 2 else brute_force
    top = oracle(fixed, []).highest_service
    figures = priced(replace(network, existing=existing))
    assert figures["delivered"] == pytest.approx(top, abs=1e-7)
    assert figures["total_cost"] == pytest.approx(oracle(fixed, [top]).costs[0], rel=1e-6)


@pytest.mark.parametrize("least", [0, 1], ids=["whole quantities", "any quantities"])
def test_big_networks_agree_with_a_linear_program_and_repeat(small, least, monkeypatch):
    monkeypatch.setattr(baseline, "THOROUGH", THOROUGH._replace(whole_size=0))
    existing = small.echelon[: small.site_count] > 0
    existing[small.nodes(Echelon.DC).start] = False
    network = replace(small, existing=existing, min_dcs=least)
    opened = existing | small.is_source
    bound = routing_lp(small, opened, 1.0) + small.fixed_cost[opened].sum()
    split = priced(replace(network, split_sourcing=True))
    assert (split["total_cost"], split["proven"]) == (pytest.approx(bound), True)
    single = priced(network)
    assert bound - 1e-6 <= single["total_cost"] < 1.01 * bound
    assert single["service_level"] == 1
    assert single == priced(network)


@pytest.mark.parametrize("method", ["memetic", "exact"])
def test_the_front_has_the_cheapest_plan_at_just_its_service(method):
    demand = {"X": {"demand": 1000}, "Y": {"demand": 2000}, "A": {"capacity": 2825}}
    network = today("PA", B={"capacity": 1}, **demand)
    limit = {"generations": 2} if method == "memetic" else {}
    run = scn_deap.optimize(network, method=method, min_service=0.93, workers=1, **limit)
    level = run.info["baseline"]["service_level"]
    plan = cheapest_reaching(run.front, level)
    assert plan.service_level == level == pytest.approx(2825 / 3000)
    assert plan.total_cost == brute_force(network, [level]).costs[0]
    assert method != "exact" or proven_gap(run.bounds, plan) == 0


def test_it_survives_saving_resuming_and_certifying(tmp_path):
    from scn_deap.cli import main

    folder, copy = tmp_path / "run", tmp_path / "copy"
    run = scn_deap.optimize(today(sources="BA"), generations=1, workers=1, out=folder)
    resumed = scn_deap.resume(folder, generations=2, workers=1)
    assert main(["certify", str(folder), "--time-limit", "0.2"]) == 0
    load_run(folder).save(copy)
    for later in (resumed, load_run(copy)):
        assert later.info["baseline"]["total_cost"] == 257
        assert later.baseline.lanes.tolist() == run.baseline.lanes.tolist()

    path = copy / "baseline_plan.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"quantity": [1, 1, 1, 1]}))
    with pytest.raises(InputError, match=r"baseline_plan\.json is damaged"):
        load_run(copy)
    scn_deap.optimize(today(""), generations=1, workers=1).save(copy, force=True)
    assert load_run(copy).baseline is None
    assert not path.exists()


@pytest.mark.filterwarnings("ignore:not found")
def test_the_papers_method_prices_it_too():
    run = scn_deap.optimize(today(), method="paper", generations=1, population=4, workers=1)
    assert run.info["baseline"]["total_cost"] == 197
