"""The map of the report, in real Chromium."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from tests.analysis.made import scattered_run, three_plans, two_towns
from tests.analysis.places import NOWHERE, iberia, one_source, placed_run, round_the_world

MAP = ".map > svg"
DRAWN = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


def mark(page, name):
    return page.locator(f".map :is(.site, .retailer):has(title:text-matches('^{name}:'))")


def view(page):
    """Where the middle of the map's frame is drawn, and the scale."""
    page.evaluate(DRAWN)
    matrix = "g => { const m = g.transform.baseVal.consolidate().matrix; return [m.e, m.f, m.a] }"
    return np.array(page.eval_on_selector(".ground", matrix))


def middle(locator):
    box = locator.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def in_sight(page):
    page.eval_on_selector(MAP, "map => map.scrollIntoView({block: 'center'})")
    return middle(page.locator(MAP))


def test_retailers_stand_on_land_in_the_colour_of_their_largest_source(show):
    page = show(iberia())
    west, east = (mark(page, dc).locator("path").get_attribute("fill") for dc in ("West", "East"))
    fills = [mark(page, name).get_attribute("fill") for name in ("Madrid", "Lleida", "Bilbao")]
    assert fills == [west, east, "#fff"] and west != east
    drawn = page.text_content("#flows")
    assert "Madrid: 10 a day from West, East" in drawn
    assert "Sevilla: 5 a day from West, 5 short" in drawn
    assert "Old: closes" in drawn and "Made with Natural Earth" in drawn
    on_land = """(land, [x, y]) =>
        land.isPointInFill(new DOMPoint(x, y).matrixTransform(land.getScreenCTM().inverse()))"""
    bilbao, madrid = middle(mark(page, "Bilbao")), middle(mark(page, "Madrid"))
    biscay = bilbao + 0.15 * (bilbao - madrid)
    found = [page.eval_on_selector(".land", on_land, xy.tolist()) for xy in (madrid, biscay)]
    assert found == [True, False] and bilbao[1] < madrid[1]
    km = float(page.text_content(".map .margin").removesuffix(" km"))
    pixels = page.eval_on_selector(".scale", "bar => bar.getBBox().width")
    assert np.hypot(*(bilbao - madrid)) * km / pixels == pytest.approx(316.7, rel=0.02)


def test_the_mouse_zooms_and_pans_but_the_plain_wheel_scrolls(show):
    page = show(iberia())
    in_sight(page)
    fitted, madrid = view(page), middle(mark(page, "Madrid"))
    page.mouse.move(*madrid)
    page.keyboard.down("Control")
    page.mouse.wheel(0, -100)
    page.keyboard.up("Control")
    assert view(page)[2] > 1.2 * fitted[2]
    assert middle(mark(page, "Madrid")) == pytest.approx(madrid, abs=1)
    page.mouse.down()
    page.mouse.move(*madrid + np.array([40, -30]))
    page.mouse.up()
    moved = view(page)
    assert middle(mark(page, "Madrid")) - madrid == pytest.approx([40, -30], abs=1)
    top = page.evaluate("scrollY")
    page.mouse.wheel(0, -100)
    page.wait_for_function("top => scrollY < top", arg=top)
    assert view(page) == pytest.approx(moved)
    page.click("[aria-label='Show the whole network']")
    assert view(page) == pytest.approx(fitted)


def test_two_fingers_zoom_and_one_scrolls_the_page(show):
    page = show(iberia(), width=380)
    device = page.context.new_cdp_session(page)
    device.send("Emulation.setTouchEmulationEnabled", {"enabled": True, "maxTouchPoints": 2})
    (x, y), fitted = in_sight(page), view(page)
    top = page.evaluate("scrollY")

    def touch(*moments):
        for at, fingers in enumerate([*moments, []]):
            points = [{"x": x + dx, "y": y + dy, "id": n} for n, (dx, dy) in enumerate(fingers)]
            kind = "touchEnd" if not fingers else "touchMove" if at else "touchStart"
            device.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
            page.evaluate(DRAWN)

    touch(*([(0, -apart), (0, apart)] for apart in (30, 60, 90)))
    assert view(page)[2] == pytest.approx(3 * fitted[2], rel=0.02)
    assert page.evaluate("scrollY") == top
    touch(*([(0, down)] for down in (0, 40, 80)))
    assert page.evaluate("scrollY") < top


def test_keys_and_buttons_steer_the_map_and_the_view_outlasts_the_plan(show):
    places = {"latitude": np.array([50, 51, 50.2, 52]), "longitude": np.array([9, 5, 8, 4])}
    page = show(three_plans(replace(two_towns(), **places)), budget=130)
    fitted = view(page)
    page.press(MAP, "ArrowRight")
    assert page.inner_text("#shown").startswith("Plan 2")
    page.keyboard.press("+")
    page.keyboard.press("ArrowRight")
    assert view(page) == pytest.approx(fitted * [1, 1, 2] - [80, 0, 0])
    assert page.inner_text("#shown").startswith("Plan 2")
    page.click("#next")
    page.click("[aria-label='Zoom in']")
    assert view(page)[2] == pytest.approx(4 * fitted[2])
    page.set_viewport_size({"width": 60, "height": 900})
    page.evaluate(DRAWN)
    page.set_viewport_size({"width": 1280, "height": 900})
    page.press(MAP, "0")
    assert view(page) == pytest.approx(fitted)


def test_a_lane_across_the_edge_of_the_world_is_drawn_in_two_parts(show):
    page = show(round_the_world())
    lanes = page.eval_on_selector_all(".delivery", "all => all.map(l => l.getTotalLength())")
    assert len(lanes) == 5 and max(lanes) < page.locator(MAP).bounding_box()["width"] / 2


def test_places_without_coordinates_are_named_and_names_stay_text(show):
    dc, shop = "</script><script>alert(1)", "<img src=x> &amp;"
    flows = {(dc, shop): 10, (dc, "<b>Lost"): 10}
    page = show(placed_run({dc: (50, 8)}, {shop: (51, 9), "<b>Lost": NOWHERE}, flows))
    assert f"{dc} → {shop}: 10 a day" in page.text_content("#flows")
    assert shop in page.locator(".map .place").all_text_contents()
    note = "Not drawn for lack of coordinates: <b>Lost, with 1 lane."
    assert page.inner_text("#flows-note") == note


def test_a_single_place_has_a_map_behind_the_diagram(show):
    page = show(one_source((44.4, 8.9), NOWHERE))
    assert not page.is_visible(MAP)
    page.click("#view")
    assert mark(page, "DC").is_visible() and "NaN" not in page.inner_html("#flows")


def test_ten_thousand_retailers_are_few_paths_until_zoomed_in_and_names_never_overlap(show):
    page = show(scattered_run(retailers=10_000, dcs=60, plans=1))
    assert page.locator(".map *").count() < 400
    for zoom in range(2):
        boxes = page.eval_on_selector_all(
            ".map .place", "all => all.map(name => name.getBoundingClientRect().toJSON())"
        )
        assert len(boxes) > 10
        for a, b in combinations(boxes, 2):
            assert min(a["right"], b["right"]) < max(a["x"], b["x"]) or abs(a["y"] - b["y"]) > 12
        assert bool(page.locator(".retailer title").count()) == bool(zoom)
        for _ in range(4):
            page.press(MAP, "+")
        page.evaluate(DRAWN)
