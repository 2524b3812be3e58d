"""Finding a town, sharing a view and using the keyboard, in real Chromium."""

from dataclasses import replace

import numpy as np

from tests.analysis.made import against_today, scattered_run
from tests.analysis.test_report import click_centre, rows, text


def towns():
    """Plan 1 serves the first twelve towns, and plan 2 all."""
    run = scattered_run(retailers=24, dcs=3, plans=2, lanes_each=3)
    names = ("DC5", "DC51", "DC7", "Zürich", *(f"R{n}" for n in range(22, 0, -1)), "Łódź")
    return replace(run, network=replace(run.network, names=names))


def test_a_search_finds_the_town_that_is_meant_and_the_view_can_be_shared(show):
    page = show(towns(), width=390, min_service=1)
    for search, town in ("zurich", "Zürich"), ("R1", "R1"), ("Lodz", "Łódź"):
        page.fill("#serving input", search)
        assert rows(page, "#serving")[0][0] == town
    source = rows(page, "#serving")[0][1]
    assert page.locator("#serving td").nth(1).is_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    page.fill("#lanes input", f"{source} lodz")
    assert rows(page, "#lanes")[0][:2] == [source, "Łódź"]

    page.click("#previous")
    page.reload()
    assert text(page, "#shown").startswith("Plan 1 ")
    page.emulate_media(media="print")
    assert text(page, "#serving .filter") == "0 of 12 rows for “Lodz”. Łódź in plan 1: not served."


def test_the_keyboard_changes_only_a_plan_in_view_and_a_click_tells_of_a_town(show):
    run = against_today()
    places = {"latitude": np.arange(48.0, 53), "longitude": np.array([8.0, 10, 7, 11, 9])}
    page = show(replace(run, network=replace(run.network, **places)), budget=100, min_service=0)
    page.keyboard.press("ArrowRight")
    assert text(page, "#shown").startswith("Plan 1")
    page.press("#answers button[value='2']", "Enter")
    page.keyboard.press("Tab")
    assert page.evaluate("document.activeElement.id") == "previous"
    assert (
        text(page, "#saving")
        == "Plan 2 against today Costs €230 less, at 100% service against 100%."
    )

    click_centre(page, page.locator("#flows .retailer", has_text="B: "))
    told = "B in plan 2: 20 t a year from New. It costs €120 to serve over 2 years, or €3 per t."
    assert text(page, "#place") == told
    assert "Delivered a year Cost over 2 years (€)" in text(page, "#serving thead")
