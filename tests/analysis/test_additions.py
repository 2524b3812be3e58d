"""Products, options, vehicles and service by distance, in all but the page."""

from xml.etree import ElementTree

import openpyxl
import pytest

from scn_analysis import compare, plots, select, simulate
from scn_deap import InputError
from scn_deap.cli import main
from tests.analysis.made import three_plans
from tests.analysis.test_summary import words
from tests.analysis.wide import ALL_BY_HUB, all_features, by_distance, without_dcs

approx = pytest.approx


def labels(figure):
    return {text.get_text() for text in figure.axes[0].texts}


def test_the_summary_names_options_idle_sites_products_and_trips():
    text = words(all_features(), budget=100)
    for expected in (
        "50% service at a total cost of 71",
        "Open DCs (2 of 2): Hub (small) and Spare",
        "Paid for but idle, as min_dcs asks for 2: Spare.",
        "It leaves 35 a day unmet (not served: Far; served in part: Near).",
        "Short Service can 50 15 35 30.00% crate 10 10 0 100.00%",
        "van 1 35 2 70.00% 16 truck 1 35 1 58.33% 18",
    ):
        assert expected in text


def test_the_workbook_breaks_a_plan_down_and_its_costs_add_up(sheets):
    book = sheets(all_features(), min_service=1)
    _, hub, spare = book["Sites"][1:]
    assert hub == ("Hub", "DC", "yes", "large", 80, 200, 0.4, 60, None)
    assert spare[-1].startswith("Idle")
    assert ("Hub", "Near", "DC to retailer", "van", "crate", 50, 10, 0) in book["Flows"]
    assert ("Works", "Hub", "plant to DC", "truck", 10, 60, 60, 1, 1, 18) in book["Lanes"]
    assert ("Hub", "Far", "DC to retailer", None, 300, 30, None, None, None, 60) in book["Lanes"]
    assert book["Vehicles"][1:] == [
        ("van", 2, 50, 3, approx(2 / 3), 24),
        ("truck", 1, 60, 1, 1, 18),
    ]
    assert sum(row[-1] for row in book["Lanes"][1:]) + sum(s[-2] for s in book["Sites"][1:]) == 179

    book = sheets(all_features(), budget=100)
    assert book["Products"][1:] == [("crate", 10, 10, 0, 1), ("can", 50, 15, 35, approx(0.3))]
    assert book["Retailers"][1:] == [
        ("Near", "crate", "Hub", 10, 10, 0, 1),
        ("Near", "can", "Hub", 20, 15, 5, 0.75),
        ("Far", "can", None, 30, 0, 30, 0),
    ]


def test_a_network_without_dcs_hears_nothing_of_them(sheets):
    run = without_dcs()
    text, book = words(run, min_service=1), sheets(run, min_service=1)
    assert "rail 1 20 - - 20 road 1 10 - - 20" in text
    assert "DC" not in text + str(book)
    assert "Handling" not in str(book)
    assert book["Retailers"][1][:2] == ("Shop", "Works")


def test_by_distance_nobody_is_short(sheets):
    text, book = words(by_distance(100), budget=200), sheets(by_distance(100), budget=200)
    assert "All demand is served. Service is the share delivered from within 100 km." in text
    assert "It delivers 30 a day from further away (wholly: Far)." in text
    assert "all demand, 57.14% of it from within 100 km, at" in book["Recommendation"][0][0]
    assert book["Retailers"][0][-2:] == ("From further a day", "Share from within 100 km")
    assert book["Retailers"][3] == ("Far", "can", "Hub", 30, 30, 30, 0)
    everything = (text + str(book)).lower()
    assert not [word for word in ("short", "unmet", "not served") if word in everything]
    assert "Every retailer is served from within 100 km." in words(by_distance(100), min_service=1)


def test_by_distance_there_is_no_floor_and_a_plan_without_service_can_win():
    choice = select(by_distance(45), weights=(2, 1))
    assert (choice.plan, choice.service_level, len(choice.candidates)) == (1, 0, 2)
    saved = choice.to_json()
    assert (saved["floor_reason"], saved["scale"], saved["service_km"]) == ("none", "linear", 45)
    assert select(by_distance(100)).preferences.scale == "inverse"

    inverse = select(by_distance(45), weights=(2, 1), scale="inverse")
    assert inverse.plan == 2
    assert "Left out, since 1 / service has no value at 0%: 1." in inverse.explanation
    with pytest.raises(InputError, match=r"impossible.* at most 42\.857.% from within 45 km"):
        select(by_distance(45), min_service=0.5)


def test_plots_of_a_front_that_starts_at_no_service():
    run = by_distance(45)
    choice = select(run)
    for figure in plots.plot_front(run, choice), plots.plot_oas(choice), plots.plot_costs(run):
        assert figure.axes[0].get_xlabel() == "Share from within 45 km"
    edges = figure.axes[0].patches[0].get_data().edges
    assert edges[0] < edges[1] == 0
    assert plots.plot_flows(run, 1).get_suptitle().endswith("0% of demand from within 45 km")


def test_the_flow_plot_shows_loads_or_one_product():
    run = all_features()
    assert {"Works: 70", "Hub (large): 80 of 200", "Near: 40 of 40"} < labels(
        plots.plot_flows(run, 2)
    )
    cans = plots.plot_flows(run, 2, "can")
    assert {"Works: 50", "Hub (large): 50", "Near: 20 of 20"} < labels(cans)
    works, _, near, far = (
        bar.get_datalim(cans.axes[0].transData) for bar in cans.axes[0].collections[:4]
    )
    assert works.height == approx(near.height + far.height)
    with pytest.raises(InputError, match=r"no product 'cans'.*can"):
        plots.plot_flows(run, 2, "cans")
    with pytest.raises(InputError, match="has no products"):
        plots.plot_flows(three_plans(), 1, "can")


def test_each_product_is_sampled_apart():
    # An order that gets its mean loses 0.3989 deviations, and is short on half of the days.
    result = simulate(all_features(), plan=2, horizons=50_000)
    lost = {(order.name, order.product): order.short for order in result.orders}
    expected = {("Near", "crate"): 0.798, ("Near", "can"): 1.596, ("Far", "can"): 0}
    assert lost == approx(expected, abs=0.03)
    near = result.retailers[0]
    assert (near.name, near.delivered) == ("Near", 40)
    assert (near.short, near.days_short) == approx((3.19, 0.75), rel=0.015)
    assert result.fill_rate == approx(1 - 3.19 / 70, abs=0.001)


def test_a_share_from_nearby_is_no_target_for_the_fill_rate(tmp_path, capsys):
    by_distance(100, min_service=0.5).save(tmp_path / "run")
    out = tmp_path / "orders.csv"
    assert main(["simulate", str(tmp_path / "run"), "--plan", "1", "--out", str(out)]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert "Plan 1: 57.14% of demand from within 100 km" in said
    assert "from however far they come" in said
    assert "Chance of missing 100.00%" in said
    assert "Days short Near can" in said
    assert out.read_text().startswith("name,product,demand,delivered,short,fill_rate,days_short\n")


def test_compare_shows_a_change_of_option_and_of_what_service_means(tmp_path, monkeypatch, capsys):
    runs = {
        "base": all_features(),
        "full": all_features(plans=[ALL_BY_HUB]),
        "near": by_distance(100),
    }
    assert compare(runs, service=0.5).options["full"] == (("Hub", "small", "large"),)
    result = compare(runs, service=1)
    assert result.options == {"full": (), "near": ()}
    assert result.option_changes(result.highest)["near"] == (("Hub", "large", "small"),)
    monkeypatch.chdir(tmp_path)
    for name, run in runs.items():
        run.save(name)
    assert main(["compare", "base", "full", "--service", "50%"]) == 0
    said, warned = capsys.readouterr()
    assert "full: options changed: Hub from small to large" in said
    assert not warned
    assert main(["compare", "base", "near"]) == 0
    assert "in near, the share of demand from within 100 km" in capsys.readouterr().err


def test_odd_names_of_products_options_and_vehicles_stay_text(tmp_path, monkeypatch):
    names = {"can": "=$\\bad{$", "large": "=$x_1$", "van": "=1+1"}
    monkeypatch.chdir(tmp_path)
    all_features(names, min_service=1).save("run")
    assert main(["report", "run"]) == main(["simulate", "run", "--out", "orders.csv"]) == 0
    assert main(["plot", "run", "flows", "--product", names["can"], "--format", "svg"]) == 0
    cells = [cell for sheet in openpyxl.open("run/plans.xlsx") for row in sheet for cell in row]
    assert {cell.value for cell in cells} > set(names.values())
    assert "f" not in {cell.data_type for cell in cells}
    assert f",'{names['can']}," in (tmp_path / "orders.csv").read_text()
    drawn = "".join(ElementTree.parse("run/plots/flows.svg").getroot().itertext())
    assert f"flows of {names['can']} in plan 2" in drawn
    assert f"Hub ({names['large']})" in drawn


def test_inbound_freight_is_a_part_of_its_own(sheets):
    book = sheets(all_features(), min_service=1)
    _, *lanes = book["Lanes"]
    inbound = sum(lane[-1] for lane in lanes if lane[2] == "plant to DC")
    assert (
        dict(zip(book["Front"][0], book["Front"][-1], strict=True))["Inbound freight"]
        == inbound
        > 0
    )
