from dataclasses import replace
from pathlib import Path

import pytest

from scn_analysis import select
from scn_analysis.reporting.recommendation import Recommendation
from scn_analysis.reporting.summary import summarise
from scn_analysis.wording import share
from scn_deap.errors import DOUBT
from scn_deap.store.run import Bound
from tests.analysis.made import scattered_run, three_plans, two_towns


def summary(run, **preferences):
    return summarise(Recommendation(run, select(run, **preferences)), Path("my run"))


def words(run, **preferences):
    return " ".join(summary(run, **preferences).split())


def test_the_summary_holds_what_a_planner_acts_on():
    text = words(three_plans(), min_service=0.55, budget=200)
    for expected in (
        "Recommended: plan 2, 60% service at a total cost of 140 over 1 day",
        "Open DCs (1 of 2): East",
        "It leaves 40 a day unmet (not served: Far).",
        "at least 55% service",
        "DCs, fixed 50 36% Delivery from DCs 60 43% Handling 30 21%",
        "1 50.00% 125 -15 (-10.7%) 1 2 60.00% 140 recommended 1 3 100.00% 360 +220 (+157.1%) 2",
        "Bottleneck: None, as the front reaches 100%.",
        "my run/report.html",
        "scn-deap certify 'my run'",
    ):
        assert expected in text
    assert "plants" not in text.lower()
    assert "fill rate" not in text.lower()


def test_a_doubt_about_a_unit_goes_before_every_figure():
    warned = (*(f"Warning {number}." for number in range(9)), f"'<stone>' is unknown. {DOUBT}")
    run = three_plans(replace(two_towns(), warnings=warned))
    text = words(run)
    assert text.startswith("The figures may be wrong")
    assert text.index("'<stone>' is unknown.") < text.index("Recommended")
    assert text.count("stone") == 1


def test_the_fill_rate_is_shown_wherever_demand_varies():
    # Each town gets its mean, and so loses 0.3989 of its deviation: 100 - 2 * 1.995 is sold.
    network = two_towns(sd=5)
    assert "expected fill rate is 96.01%" in words(three_plans(network), min_service=1)
    gaussian = words(three_plans(network, demand="gaussian"), min_service=0.9)
    assert "96.01% service" in gaussian
    assert "service here is the expected fill rate" in gaussian
    assert "It leaves 3.99 a day unmet" in gaussian


@pytest.mark.parametrize(
    ("bounds", "claim"),
    [
        ((), None),
        ((Bound(1.0, 360),), None),
        ((Bound(0.6, 140),), "Proven optimal"),
        ((Bound(0.6, 139.999),), "at most 0.01% above optimal"),
        ((Bound(0.5, 125),), "at most 12.00% above optimal"),
    ],
)
def test_optimal_is_said_only_with_a_proof_for_the_recommended_plan(bounds, claim):
    text = words(replace(three_plans(), bounds=bounds), min_service=0.6, budget=140)
    assert claim in text if claim else "optimal" not in text


def test_the_cases_of_a_weighted_run_are_listed_with_their_violation():
    case = {"cost_weight": 0.8, "service_weight": 0.2, "total_cost": 1234.5, "service_level": 0.5}
    run = replace(three_plans(method="weighted"), cases=({**case, "violation": 0.025},))
    assert "Violation 0.8 0.2 1,234 50.00% 0.025" in words(run)


def test_a_what_if_and_an_unfinished_search_are_pointed_out():
    text = words(
        replace(three_plans(), info={"status": "interrupted", "changes": ["days=2", "unit=t"]})
    )
    assert "did not finish" in text
    assert "network changed: days=2." in text


def test_the_summary_stays_short_with_seventy_open_sites():
    lines = summary(scattered_run(retailers=1000, dcs=210, plans=100, lanes_each=30)).splitlines()
    assert "Open DCs (70 of 210)" in lines[1]
    assert len(lines) <= 40
    assert max(map(len, lines)) <= 100


def test_a_shortfall_never_rounds_to_full_service():
    assert (share(0.99999), share(1.0)) == ("99.99%", "100.00%")
