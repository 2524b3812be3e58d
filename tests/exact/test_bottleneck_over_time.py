"""The bottleneck of networks with periods, stock, limits and CO2."""

import pytest
from deap import tools
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from scn_deap import Settings
from scn_deap.exact.highest import highest_service
from scn_deap.exact.relaxations import REMOVALS, without
from scn_deap.model.demand import Demand
from scn_deap.model.front import HallOfFame
from scn_deap.model.violations import violations
from scn_deap.store.run import Run
from tests.exact.test_bottleneck import at_its_top, explained
from tests.general.draw import tiny_general_network
from tests.general.oracle import general_brute_force
from tests.seasons import seasonal

NETWORKS = st.integers(0, 10**6).map(tiny_general_network)


def causes_of(network):
    finding, text, _ = explained(at_its_top(network))
    return {tuple(cause["rules"]): cause["service"] for cause in finding["causes"]}, text


def test_a_rule_of_one_period_is_found_and_the_period_is_named():
    shut = [{"site": "Mill", "period": "May", "capacity": 0}]
    causes, text = causes_of(seasonal(plant={"capacity": 99}, site_periods=shut))
    assert causes == {("plant_capacity",): 1}
    assert "at most 83.3% service. The cause is the plants' capacity" in text
    assert "The plan of highest service falls short in May (0.0% served)." in text


@pytest.mark.parametrize(
    ("changes", "rule", "highest", "words"),
    [
        ({"dc": {"storage": 18}}, "storage", "90.0%", "with unlimited storage at every site"),
        ({"dc": {"final_stock": 6}}, "final_stock", "95.0%", "the final_stock: without it"),
        ({"settings": {"max_co2": 120}}, "max_co2", "50.0%", "max_co2 = 120: without it"),
        (
            {"dc": {"min_throughput": 25}, "plant": {"capacity": 99}},
            "phasing",
            "25.0%",
            "with phasing set to free",
        ),
    ],
)
def test_each_rule_over_time_can_be_a_cause(changes, rule, highest, words):
    causes, text = causes_of(seasonal(**changes))
    assert (rule,) in causes
    assert f"at most {highest} service" in text
    assert words in text.lower()


@pytest.mark.parametrize(
    ("press", "words"),
    [
        (99, "the limit 'oven': without it, service reaches 100.0%"),
        (35, "the limits 'oven' and 'press': without them, service reaches 100.0%"),
    ],
)
def test_the_limits_that_are_to_blame_are_named(press, words):
    limits = [
        {"name": "oven", "counts": "load", "site": "Mill", "period": "June", "max": 25},
        {"name": "press", "counts": "flow", "site": "Mill", "period": "July", "max": press},
        {"name": "yard", "counts": "stock", "site": "Store", "max": 30},
    ]
    causes, text = causes_of(seasonal(limits=limits))
    assert causes[("limits",)] == 1
    assert f"The cause is {words}" in text


@settings(max_examples=10)
@given(NETWORKS)
def test_a_plan_still_holds_without_any_rule(network):
    stated = network.all_products.initial_stock + network.all_products.final_stock
    assume(not stated[~network.keeps].any())  # which the reader refuses
    plan = highest_service(network, "mean", None, float("inf")).plan
    for rule, remove in REMOVALS.items() if plan else ():
        if (relaxed := remove(network)) and not relaxed.whole:
            assert violations(relaxed, Demand.of(relaxed, "mean"), plan) == [], rule


@settings(max_examples=5)
@given(NETWORKS)
def test_the_main_cause_agrees_with_brute_force(network):
    finding = explained(Run(network, Settings(), HallOfFame(), tools.Logbook()))[0]
    best = general_brute_force(network, []).highest_service
    assert finding["highest"] == pytest.approx(best, abs=2e-6)
    for cause in finding["causes"][:1]:
        relaxed = without(network, cause["rules"], cause.get("limits"))
        most = general_brute_force(relaxed, []).highest_service
        assert cause["service"] == pytest.approx(most, abs=2e-6)
