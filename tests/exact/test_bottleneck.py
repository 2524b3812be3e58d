"""The cause of a front's end, against hand calculations and brute force without the rule."""

import json
from dataclasses import replace

import numpy as np
import pytest
from deap import tools
from hypothesis import given, settings

from scn_deap.exact import highest
from scn_deap.exact.bottleneck import with_bottleneck
from scn_deap.exact.relaxations import REMOVALS
from scn_deap.model.bottleneck import limit_text, unfinished_text
from scn_deap.model.diagnosis import bottleneck, network_warnings
from scn_deap.model.front import HallOfFame
from scn_deap.model.units import Units
from scn_deap.preferences import unmet_preference
from scn_deap.settings import Settings
from scn_deap.solving import highs
from scn_deap.store.run import Run
from tests.builders import build, build_wide, tiny_wide_networks
from tests.exact.test_front import cost_at, solve
from tests.model.test_diagnosis import CLOSED, OPEN
from tests.model.test_diagnosis_additions import ONLY_A, steel
from tests.wide_oracle import wide_brute_force

AMPLE = 600


def explained(run, seconds=AMPLE):
    finding = with_bottleneck(run, seconds).info["bottleneck"]
    assert json.loads(json.dumps(finding, allow_nan=False)) == finding
    reached = run.front[-1].service_level if run.front else None
    return finding, limit_text(run.network, finding, reached), unfinished_text(finding, reached)


def at_its_top(network, **preferences):
    return replace(solve(network, service=1, **preferences), settings=Settings(**preferences))


def cut_at(network, level, stopped_by="time limit", **preferences):
    info = {"status": "complete", "stopped_by": stopped_by}
    return replace(solve(network, service=level), settings=Settings(**preferences), info=info)


def three_towns(**rules):
    rates = {"North": (1, 2, 3), "South": (3, 2, 1)}
    towns = {"Ash": {"demand": 40}, "Birch": {"demand": 30}, "Cedar": {"demand": 30}}
    lanes = {(dc, town): rates[dc][at] for dc in rates for at, town in enumerate(towns)}
    return build(dcs={dc: {"capacity": 50} for dc in rates}, retailers=towns, lanes=lanes, **rules)


def one_dc_each():
    towns = {name: {"demand": 33} for name in ("Ash", "Birch", "Cedar")} | {"Dune": {"demand": 1}}
    lanes = {("North", "Ash"): 1, ("Mid", "Birch"): 1, ("South", "Cedar"): 1}
    return build(dcs={dc: {} for dc, _ in lanes}, retailers=towns, lanes=lanes, max_dcs=1)


def test_single_sourcing_is_named():
    finding, text, unfinished = explained(at_its_top(three_towns()))
    assert (finding["ended_by"], finding["settled"], unfinished) == ("rules", True, "")
    assert text.startswith(
        "The rules allow at most 90.0% service. The cause is single sourcing: "
        "with sourcing set to split, service reaches 100.0%."
    )
    assert cost_at(solve(three_towns(split_sourcing=True), service=1), 1) == 130
    assert "held back by single sourcing" in bottleneck(three_towns())


def test_max_dcs_is_named_before_the_demand_that_no_lane_reaches():
    network = replace(one_dc_each(), units=Units("year", "t"))
    assert (
        "cause is max_dcs = 1: without it, service reaches 99.0%"
        in (explained(at_its_top(network))[1])
    )
    assert network_warnings(network)[0].startswith(
        "With max_dcs = 1, the DCs can handle at most 33 t a year"
    )


@pytest.mark.parametrize(
    ("rules", "cause", "words"),
    [
        ({"px": {"capacity": 8}, "q": CLOSED | {"capacity": 0}}, "lane_capacity", "Lane P->X"),
        ({"p": ONLY_A}, "closed_sites", "the status closed of plant Q"),
        ({"p": ONLY_A, "q": ONLY_A}, "product_range", "if every site handles every product"),
        ({"p": {"capacity": 9}, "q": {"min_throughput": 41}}, "min_throughput", "without it"),
        ({"p": OPEN | {"capacity": 9}, "q": {}, "max_plants": 1}, "max_plants", "status open"),
        ({"service_km": 50.0}, "service_km", "service_km = 50: at any distance"),
    ],
)
def test_each_kind_of_rule_can_be_the_cause(rules, cause, words):
    finding, text, _ = explained(at_its_top(steel(**rules)))
    assert finding["causes"][0] == {"rules": [cause], "service": 1, "at_most": 1}
    assert words in text


@pytest.mark.parametrize("tight", [2, 3])
def test_rules_that_help_only_together_are_named_together(tight):
    network = build(
        suppliers={"S": {"capacity": 6 if tight == 3 else 99}},
        plants={"P": {"capacity": 6}},
        dcs={"D": {"capacity": 6}},
        retailers={"R": {"demand": 10}},
        lanes={("S", "P"): 1, ("P", "D"): 1, ("D", "R"): 1},
    )
    finding, text, _ = explained(at_its_top(network))
    (cause,) = finding["causes"]
    assert cause["rules"] == ["supplier_capacity", "plant_capacity", "dc_capacity"][-tight:]
    assert "the DCs' capacity, only together: without them, service reaches 100.0%" in text


@settings(max_examples=12)
@given(tiny_wide_networks())
def test_the_finding_agrees_with_brute_force(network):
    def most(rules):
        relaxed = network
        for rule in rules:
            relaxed = REMOVALS[rule](relaxed) or relaxed
        return wide_brute_force(relaxed, []).highest_service

    finding, text, _ = explained(Run(network, Settings(), HallOfFame(), tools.Logbook()))
    assert finding["settled"]
    best = most([])
    assert finding["highest"] == pytest.approx(best, abs=2e-6)
    assert (best == pytest.approx(1)) == text.endswith("allow full service.")
    for cause in finding["causes"]:
        assert cause["service"] == pytest.approx(most(cause["rules"]), abs=2e-6)
    named = [cause["rules"] for cause in finding["causes"]]
    for rule in (rule for rule, remove in REMOVALS.items() if remove(network)):
        if [rule] not in named and best != pytest.approx(1):
            assert most([rule]) == pytest.approx(best, abs=4e-6)


def test_a_front_that_was_cut_short_is_unfinished():
    sites, towns = [f"D{n}" for n in range(150)], [f"R{n}" for n in range(40)]
    costs = iter(np.random.default_rng(1).integers(1, 99, len(sites) * len(towns)))
    network = build(
        dcs={site: {} for site in sites},
        retailers={town: {"demand": 5} for town in towns},
        lanes={(site, town): next(costs) for site in sites for town in towns},
    )
    finding, text, unfinished = explained(cut_at(network, 0.25))
    assert (finding["ended_by"], finding["causes"]) == ("unfinished", [])
    assert unfinished.startswith(
        "The front is unfinished: it ends at 25.0% service, but the rules allow 100.0%. To go on"
    )
    assert "No capacity limits" not in text


@pytest.mark.parametrize(
    ("preferences", "ended_by", "words"),
    [
        ({"method": "paper"}, "unfinished", "the rules allow 90.0%. Leave out --method"),
        ({"service": 0.4}, "service", "ends at the service level that was asked for"),
        ({"budget": 40.5}, "budget", "ends at the budget. The rules allow at most 90.0%"),
        ({"budget": 60}, "unfinished", "`--method exact`"),
    ],
)
def test_a_preference_is_told_from_an_unfinished_front(preferences, ended_by, words):
    finding, *texts = explained(cut_at(three_towns(), 0.4, "stalled", **preferences))
    assert finding["ended_by"] == ended_by
    assert words in " ".join(texts)


def test_capacity_that_only_just_covers_the_mean_limits_uncertain_demand():
    network = build(
        dcs={"D": {"capacity": 100}},
        retailers={"R": {"demand": 100, "demand_sd": 25}},
        lanes={("D", "R"): 1},
    )
    _, text, unfinished = explained(at_its_top(network, demand="gaussian"))
    assert "at most 90.0% service. The cause is the DCs' capacity" in text  # 1 - 0.25 × 0.399
    assert not unfinished


def test_without_time_or_after_ctrl_c_no_cause_is_claimed(monkeypatch):
    def interrupt(*_args, **_options):
        raise KeyboardInterrupt

    run = at_its_top(three_towns())
    late = explained(run, 0)
    monkeypatch.setattr(highs, "solve", interrupt)
    assert explained(run) == late
    finding, text, unfinished = late
    assert (finding["ended_by"], finding["causes"], finding["settled"]) == ("unknown", [], False)
    assert "between 90.0% and 100.0%. The cause was not found" in text
    assert "may be unfinished" in unfinished


def test_full_service_takes_no_work_and_drops_an_earlier_finding(monkeypatch):
    run = at_its_top(three_towns(split_sourcing=True))
    monkeypatch.delattr(highest, "highest_service")
    assert with_bottleneck(replace(run, info={"bottleneck": {}})).info == {}


def test_a_level_that_the_search_missed_is_disproven_by_the_finding():
    run = replace(at_its_top(three_towns()), settings=Settings(service=0.95), bounds=())
    assert unmet_preference(run).startswith("not found")
    verdict = unmet_preference(with_bottleneck(run, AMPLE))
    assert verdict.startswith("impossible")
    assert "The cause is single sourcing" in verdict


def test_demand_that_no_single_sources_can_pack_is_proven_impossible():
    network = build_wide(
        plants={name: {"capacity": 9} for name in "PQ"},
        retailers={name: {"demand": 6} for name in "ABC"},
        lanes={(plant, shop): {"unit_cost": 1, "km": 9} for plant in "PQ" for shop in "ABC"},
        service_km=50.0,
    )
    verdict = unmet_preference(with_bottleneck(solve(network), AMPLE))
    assert verdict.startswith("impossible")
    assert "must be served. No plan meets the rules. The cause is single sourcing" in verdict


def test_an_empty_front_is_not_unfinished_where_only_the_empty_plan_is_left():
    finding, text, unfinished = explained(at_its_top(steel(p={"min_throughput": 41}, q=CLOSED)))
    assert (finding["ended_by"], unfinished) == ("rules", "")
    assert "The cause is the status closed of plant Q" in text
