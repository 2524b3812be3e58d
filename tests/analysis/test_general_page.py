"""The page of a network with periods, tiers, CO2 or profit, in real Chromium."""

from dataclasses import replace

import numpy as np

from tests.analysis.general import assembly, green, growth, peak
from tests.analysis.test_general import LIMITS, PROFIT
from tests.analysis.test_report import click_centre, rows, text


def test_the_sites_and_the_flows_step_through_the_periods(show):
    page = show(growth())
    assert "small, then large" in text(page, "#sites")
    for sites, lane in [
        ("Old 10 a year, no limit Not used: New", ["Old", "Town", "10"]),
        ("New small 100% 20 of 20 Not used: Old", ["New", "Town", "20"]),
        ("New large 80% 40 of 50 Not used: Old", ["New", "Town", "40"]),
    ]:
        page.click("#later")
        assert sites in text(page, "#sites")
        assert rows(page, "#lanes") == [lane]
        assert f"{lane[0]} → Town: {lane[2]} a year" in page.text_content("#flows")
        assert rows(page, "#serving")[0][-2] == "74"
    page.click("#later")
    assert text(page, "#flows-note") == "The mean of all periods."


def test_a_click_on_a_period_shows_it_on_the_map(show):
    run = peak()
    places = {"latitude": np.arange(48.0, 53), "longitude": np.array([8.0, 10, 7, 11, 9])}
    page = show(
        replace(run, network=run.network.edited(lambda it: replace(it, **places))), budget=300
    )
    click_centre(page, page.locator("#timeline g", has_text="July: demand 70, 30 short"))
    assert rows(page, "#short") == [["Birch", "30", "0", "30", "0%"]]
    assert "Not served" in text(page, "#flows-key")
    page.click("#next")
    page.click("#earlier")
    assert "Store: 40 a month, 30 in stock" in page.text_content("#flows .map")
    assert [row[-2] for row in rows(page, "#serving")] == ["242.26", "172.74"]


def test_a_hub_has_its_own_column_and_a_component_can_be_shown_alone(show):
    page = show(assembly())
    assert page.locator("#flows text", has_text="DCs").count() == 2
    page.select_option("#product", label="wheel")
    assert [row[:3] for row in rows(page, "#lanes")] == [
        ["Forge", "Works", "30"],
        ["Works", "B", "10"],
    ]


def test_the_page_speaks_of_profit(show):
    page = show(peak(**PROFIT))
    assert text(page, "h1") == "Open 1 plant and 1 DC to serve 75% of demand at a profit of 180"
    assert "They share 300" in text(page, "#serving")
    page.click("#next")
    assert text(page, "#shown") == "Plan 2 · 100% service · profit 155 · CO2 240 kg"
    assert text(page, "#parts tfoot") == "Total 415 Revenue of all demand 570 Profit 155"
    assert "Earns 25 less for 25 points more service." in text(page, "#difference")


def test_every_plan_has_its_co2_and_its_step(show):
    page = show(green(), weights=(1, 0))
    page.click("#next")
    assert rows(page, "#co2") == [["Transport from DCs", "5,400", "100%"]]
    assert "Costs 5 more for 1,000 kg less CO2." in text(page, "#difference")
    assert "The step costs 5 a tonne." in text(page, "#difference")


def test_names_stay_text_and_a_phone_needs_no_sideways_scrolling(show, sheets):
    names = {"June": "<b>x</b>", "Store": "=1+1", "Birch": "{{x}}", "room": "<img src=x>"}
    run = peak(names, limits=LIMITS, **PROFIT)
    page = show(run, width=360, min_service=1)
    assert all(name in text(page, "#answers") for name in names.values())
    assert page.locator("#answers b, img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert sheets(run, min_service=1)["Stock"][2] == ("=1+1", "<b>x</b>", 30)
