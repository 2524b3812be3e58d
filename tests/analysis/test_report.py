"""The report, in real Chromium."""

import csv
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from scn_analysis import load_run
from scn_deap.cli import main
from scn_deap.errors import DOUBT
from scn_deap.store.run import Bound
from scn_deap.text import from_cell
from tests.analysis.made import run_of, scattered_run, three_plans, two_towns
from tests.analysis.wide import all_features, by_distance, without_dcs
from tests.builders import build, tiny_network
from tests.store.samples import greedy_plans, sample_run


def text(page, selector):
    return " ".join(page.inner_text(selector).split())


def rows(page, selector):
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.eval_on_selector_all(f"{selector} tbody tr", cells)


def click_centre(page, target):
    target.scroll_into_view_if_needed()
    box = target.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def test_clicking_a_point_of_the_front_shows_that_plan(show):
    page = show(three_plans(), budget=130)
    assert text(page, "h1") == "Open 1 DC to serve 50% of demand at a cost of 125"
    assert text(page, "#shown") == "Plan 1, recommended · 50% service · cost 125"
    assert "East 83% 50 of 60 Not used: West" in text(page, "#sites")
    assert rows(page, "#short") == [
        ["Far", "40", "0", "40", "0%"],
        ["Near", "60", "50", "10", "83.3%"],
    ]

    click_centre(page, page.locator("#front circle", has_text="Plan 3:"))
    assert text(page, "#shown") == "Plan 3 · 100% service · cost 360"
    assert [row[:2] for row in rows(page, "#parts")] == [
        ["DCs, fixed", "150"],
        ["Delivery from DCs", "180"],
        ["Handling", "30"],
    ]
    assert "Costs 235 more for 50 points more service. Opens West." in text(page, "#difference")
    assert "East 100% 60 of 60 West 50% 40 of 80" in text(page, "#sites")
    assert "West → Far: 40 a day" in page.text_content("#flows")
    assert "Nobody" in text(page, "#short")
    assert "cost of 125" in text(page, "h1")


def test_keys_and_buttons_move_along_the_front_and_stop_at_its_ends(show):
    page = show(three_plans(), budget=130)
    page.locator("#shown").scroll_into_view_if_needed()
    for key, plan in ("Left", 1), ("Right", 2), ("Right", 3), ("Right", 3), ("Left", 2):
        page.keyboard.press(f"Arrow{key}")
        assert text(page, "#shown").startswith(f"Plan {plan}")
    for control, key, plan in [
        ("#reset", "Enter", 1),
        ("#slider", "ArrowRight", 2),
        ("#next", "Space", 3),
        ("#previous", "Enter", 2),
        ("#alternatives button[value='3']", "Enter", 3),
    ]:
        page.press(control, key)
        assert text(page, "#shown").startswith(f"Plan {plan}")


def test_each_sites_bar_spans_the_levels_at_which_it_is_open(show):
    page = show(three_plans(), budget=130)
    east, west = (page.locator("#along g", has_text=name) for name in ("East", "West"))
    sixty, hundred = (page.locator("#along text").get_by_text(t) for t in ("60%", "100%"))
    bar = west.locator("path").nth(1)
    box, ticks = bar.bounding_box(), [tick.bounding_box() for tick in (sixty, hundred)]
    middles = [tick["x"] + tick["width"] / 2 for tick in ticks]
    assert [box["x"], box["x"] + box["width"]] == pytest.approx(middles, abs=2)
    assert east.locator("path").nth(1).bounding_box()["x"] < box["x"]
    click_centre(page, bar)
    assert text(page, "#shown").startswith("Plan 3")


def test_the_flows_of_every_plan_are_those_of_flows_csv(show, water, tmp_path):
    run = sample_run(water)
    run.save(tmp_path / "run")
    saved = list(csv.reader((tmp_path / "run/flows.csv").read_text().splitlines()))
    page = show(run)
    assert page.locator("#progress .trace").count() == page.locator("#oas .ring").count() == 1
    for plan in run.front:
        page.fill("#slider", str(plan.plan))
        expected = [[a, b, f"{int(q):,}"] for number, a, b, q in saved if number == str(plan.plan)]
        if page.is_visible("#lanes button"):
            page.click("#lanes button")
        assert sorted(rows(page, "#lanes")) == sorted(expected)
        assert f"fill rate {round(100 * plan.fill_rate, 2):g}%" in text(page, "#shown")


def test_the_page_says_optimal_only_of_plans_with_a_proof(show):
    assert "optimal" not in text(show(three_plans()), "main")
    page = show(replace(three_plans(), bounds=(Bound(0.6, 140), Bound(1.0, 300))), budget=130)
    assert "Nothing is proven of the recommended plan" in text(page, "#proof")
    page.locator("#shown").scroll_into_view_if_needed()
    for claim in "cost 125", "proven optimal", "at most 20.00% above optimal":
        assert text(page, "#shown").endswith(claim)
        page.keyboard.press("ArrowRight")


def test_one_plan_that_passes_by_every_dc(show):
    network = build(
        plants={"P": {}}, dcs={"D": {}}, retailers={"R": {"demand": 0.5}}, lanes={("P", "R"): 0}
    )
    page = show(run_of(network, [[0.5]]))
    assert text(page, "h1") == "Open 1 plant to serve 100% of demand at a cost of 0"
    assert "P → R: 0.5 a day" in page.text_content("#flows")
    assert not page.is_visible("#slider")
    assert "NaN" not in page.inner_html("main")


def test_odd_networks_draw_without_a_fault(show):
    networks = (tiny_network(seed, rules=True, uncertain=True) for seed in range(12))
    rng = np.random.default_rng(1)
    served = [one for one in networks if any(len(plan.lanes) for plan in greedy_plans(one, rng))]
    assert len(served) > 6
    for network in served:
        page = show(sample_run(network))
        page.keyboard.press("Shift+ArrowRight")
        drawn = page.inner_html("main")
        assert not [word for word in ("NaN", "undefined", "Infinity", "null") if word in drawn]


def test_a_phone_needs_no_sideways_scrolling_and_print_fits_the_paper(show, water):
    page = show(sample_run(water), width=360)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    drawn_width = "document.querySelector('#front svg').viewBox.baseVal.width"
    page.evaluate(f"addEventListener('beforeprint', () => window.printed = {drawn_width})")
    assert page.pdf(format="A4").startswith(b"%PDF")
    assert page.evaluate(drawn_width) < 360 < 600 < page.evaluate("window.printed") < 690


def test_a_large_report_is_small_and_keeps_few_elements_on_the_page(show, tmp_path):
    page = show(scattered_run(retailers=1000, dcs=80, plans=200), budget=150_000)
    assert (tmp_path / "report.html").stat().st_size < 2_000_000
    assert len(rows(page, "#short")) == 10
    page.click("#short button")
    assert len(rows(page, "#short")) == 50
    page.fill("#short input", "shop 999")
    assert [row[0] for row in rows(page, "#short")] == ["Shop 999"]
    for _ in ("map", "diagram"):
        assert page.locator("*").count() < 3000
        page.click("#view")


def test_odd_names_stay_text_from_the_input_to_every_output(visit, tmp_path, capsys):
    names = "</script><script>alert(1)</script>", "=1+1", "$x_1$", "{{7*7}} <b>&amp; Ақтау\\"
    supplier, plant, dc, shop = names
    tables = {
        "suppliers": [["name"], [supplier]],
        "plants": [["name", "fixed_cost"], [plant, 5]],
        "dcs": [["name", "capacity"], [dc, 8]],
        "retailers": [["name", "demand", "demand_sd"], [shop, 10, 2]],
        "lanes": [["from", "to", "unit_cost"], [supplier, plant, 1], [plant, dc, 1], [dc, shop, 1]],
    }
    for table, cells in tables.items():
        with (tmp_path / f"{table}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(cells)
    out = tmp_path / "out"
    assert main(["run", str(tmp_path), "--out", str(out), "--method", "exact"]) == 0
    assert main(["simulate", str(out), "--out", str(tmp_path / "retailers out.csv")]) == 0
    assert main(["plot", str(out), "flows", "--format", "svg"]) == 0

    said = capsys.readouterr().out
    assert all(name in said for name in (plant, dc, shop))
    assert load_run(out).network.names == names
    assert f">{dc}" in (out / "plots/flows.svg").read_text()
    for path in *out.rglob("*.csv"), tmp_path / "retailers out.csv":
        assert plant not in {cell for row in read_csv(path) for cell in row}
    assert {from_cell(cell) for row in read_csv(out / "flows.csv") for cell in row} > set(names)
    cells = [cell for sheet in openpyxl.open(out / "plans.xlsx") for row in sheet for cell in row]
    assert {cell.value for cell in cells} > set(names)
    assert "f" not in {cell.data_type for cell in cells}

    page = visit(out / "report.html")
    assert [row[:2] for row in rows(page, "#lanes")] == [[supplier, plant], [plant, dc], [dc, shop]]
    assert page.locator(".chips li").all_inner_texts() == [plant, dc]
    assert shop in text(page, "#recommendation")
    assert page.locator("script").count() == 2


def test_the_page_shows_options_trips_and_the_flows_of_one_product(show):
    page = show(all_features(), budget=100)
    assert "Hub small 90% 45 of 50 Spare Idle, but paid for" in text(page, "#sites")
    assert rows(page, "#products")[1] == ["can", "50", "15", "35", "30%"]
    assert rows(page, "#short") == [
        ["Far", "can", "30", "0", "30", "0%"],
        ["Near", "can", "20", "15", "5", "75%"],
    ]
    page.select_option("#product", label="crate")
    assert "crate: Nobody" in text(page, "#short")

    page.click("#next")
    assert "Hub large 40% 80 of 200" in text(page, "#sites")
    assert "Builds Hub as large instead of small." in text(page, "#difference")
    assert rows(page, "#vehicles") == [
        ["van", "2", "50", "3", "67%", "24"],
        ["truck", "1", "60", "1", "100%", "18"],
    ]
    assert "Works → Hub: 10 a day" in page.text_content("#flows")
    assert len(rows(page, "#lanes")) == 2
    page.select_option("#product", label="All products")
    assert "Works → Hub: 70 a day" in page.text_content("#flows")
    assert rows(page, "#lanes") == [
        ["Works", "Hub", "truck", "60", "1", "100%", "60", "can: 40; crate: 10"],
        ["Hub", "Near", "van", "40", "2", "80%", "-", "can: 20; crate: 10"],
        ["Hub", "Far", "-", "30", "-", "-", "-", "can: 30"],
        ["Works", "Hub", "van", "10", "1", "40%", "-", "can: 10"],
    ]
    assert page.locator("#lanes th").count() == 8


def test_a_product_that_a_plan_does_not_ship_has_no_flows(show):
    cans = {("Works", "Hub", "van"): {"can": 5}, ("Hub", "Near", "van"): {"can": 5}}
    page = show(all_features(plans=[cans]))
    page.select_option("#product", label="crate")
    assert text(page, "#flows-note") == "This plan ships nothing of this product."
    assert rows(page, "#short") == [["Near", "crate", "10", "0", "10", "0%"]]


def test_the_page_speaks_of_distance_and_shows_a_plan_with_no_service(show):
    page = show(by_distance(45), width=360, budget=200)
    assert text(page, "#shown").startswith("Plan 1, recommended · 0% from within 45 km")
    assert "Wholly from further: 2." in text(page, "#short")
    assert rows(page, "#short")[0] == ["Far", "can", "30", "0", "30", "0%"]
    assert "short" not in text(page, "main").lower()
    assert "NaN" not in page.inner_html("main")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_page_of_a_network_without_dcs_names_none(show):
    page = show(without_dcs(), min_service=1)
    assert "DC" not in text(page, "main")
    assert rows(page, "#lanes") == [
        ["Works", "Shop", "rail", "20", "20"],
        ["Works", "Shop", "road", "10", "-"],
    ]


def test_odd_names_of_products_options_and_vehicles_stay_text(show):
    product, option, vehicle = "</select></script><script>alert(1)", "<img src=x>", "{{7*7}}<b>&lt;"
    page = show(all_features({"can": product, "large": option, "van": vehicle}), min_service=1)
    page.select_option("#product", label=product)
    assert f"Hub ({option})" in page.locator(".chips li").all_inner_texts()
    assert f"Hub {option}" in text(page, "#sites")
    assert rows(page, "#vehicles")[0][0] == vehicle
    assert [vehicle, f"{product}: 10"] in [[row[2], row[-1]] for row in rows(page, "#lanes")]
    assert (page.locator("script").count(), page.locator("img").count()) == (2, 0)


def read_csv(path):
    return csv.reader(path.read_text(encoding="utf-8").splitlines())


def test_a_doubt_about_a_unit_stands_above_the_headline(show):
    warned = (*(f"Warning {number}." for number in range(20)), f"'<stone>' is unknown. {DOUBT}")
    page = show(three_plans(replace(two_towns(), warnings=warned)))
    top = text(page, "header")
    assert top.index("may be wrong") < top.index("'<stone>' is unknown.") < top.index("Open ")
