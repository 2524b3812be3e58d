"""A manager's questions, as the summary, the page, the workbook and the plots answer them."""

import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest

from scn_analysis import compare, plots, select, write_report
from scn_analysis.explaining.cost_to_serve import cost_to_serve
from scn_analysis.wording import amount, per_unit
from scn_deap.cli import main
from scn_deap.model.plan import NO_PLAN, Plan
from scn_deap.model.units import Units
from scn_deap.store.run import Bound
from tests.analysis.made import against_today, run_of, three_plans, two_towns
from tests.analysis.test_plots import line
from tests.analysis.test_report import rows, text
from tests.analysis.test_summary import words
from tests.analysis.wide import all_features, by_distance

approx = pytest.approx


def with_info(run, **info):
    return replace(run, info=run.info | info)


@pytest.fixture
def everywhere(show, sheets):
    """The text of the summary, of the page and of the workbook's first sheet."""

    def texts(run, **preferences):
        facts = sheets(run, **preferences)["Recommendation"]
        book = " ".join(str(cell) for row in facts for cell in row)
        return words(run, **preferences), text(show(run, **preferences), "main"), book

    return texts


def test_the_answers_are_the_same_everywhere_and_speak_in_the_networks_units(everywhere):
    info = {"problems": ["Old is over capacity."], "notes": ["No plant is marked."]}
    run = with_info(against_today(), warnings=["Row 3 looks odd."], baseline=info)
    for said in everywhere(run, min_service=0, budget=100):
        for expected in (
            "lan 2, 100% service at a total cost of €160",
            "The step from plan 1 costs €80 for 20 t a year more: €2 per t.",
            "lan 2 saves €230 (59.0%) at the same service",
            "Today's network gives 100% service at a total cost of €390.",
            "Closing costs of €20 are counted",
            "lan 1 saves €310 (79.5%), with less service: 33.33%",
            "Without them, plan 1 costs €330 less than today.",
            "Plan 1 opens New; closes Old and Spare.",
            "It changes the source of 1 retailer (10 t a year) and stops serving 1",
            "€4 per t on average in plan 1",
            "Deliveries travel 100 km on average",
            "are read as per year. Costs are for a horizon of 2 years",
            *("Old is over capacity.", "No plant is marked.", "Row 3 looks odd."),
        ):
            assert expected in said
        assert not [word for word in (" day", "daily") if word in said.lower()]


def test_without_a_preference_all_lead_with_the_plan_that_serves_everyone(everywhere, tmp_path):
    run = three_plans()
    summary, *others = everywhere(run)
    assert summary.startswith("Recommended: plan 3, 100% service")
    assert all("Open 2 DCs to serve 100% of demand at a cost of 360" in said for said in others)
    for said in summary, *others:
        assert "lan 2, 60% service at a total cost of 140" in said
        assert "(not served: Far)." in said
        assert "That saves 220 against plan 3: 5.50 a unit unmet." in said
    assert write_report(run, tmp_path / "files").plan == 2


@pytest.mark.parametrize(
    ("settings", "preferences"),
    [({}, {"min_service": 0.5}), ({}, {"weights": (2, 1)}), ({"method": "paper"}, {})],
)
def test_a_preference_or_the_papers_method_keeps_the_fuzzy_choice(settings, preferences):
    assert words(three_plans(**settings), **preferences).startswith("Recommended: plan 2,")


def test_the_plan_of_highest_service_comes_with_its_sites():
    said = words(three_plans(), budget=130)
    assert "Serving everyone: plan 3, 100% service at a total cost of 360 Open DCs (2 of 2)" in said
    assert "for 50 a day more: 4.70 a unit" in said
    assert "Serving everyone" not in words(three_plans(), min_service=1)
    short = words(against_today(plans=[[0, 0, 10, 0], [0, 0, 10, 5]]), min_service=0, budget=80)
    assert "Highest service found: plan 2, 50% service" in short
    assert "No plan found gives as much service as today's network" in short
    assert "for 30 a day more from within 100 km" in words(by_distance(100), budget=200)


@pytest.mark.parametrize(
    ("today", "plans", "expected"),
    [
        ([10, 5, 0, 0], None, "plan 2 saves €110 (40.7%), with more service: 100%"),
        ([10, 20, 0, 0], [[10, 20, 0, 0]], "plan 1 saves €25 (6.4%) at the same service"),
        ([1, 0, 0, 0], [[10, 20, 0, 0]], "plan 1 costs €225 (160.7%) more, with more service"),
        ([10, 0, 0, 0], [[0, 0, 0, 10]], "starts to serve 1 retailer (10 t a year) and stops"),
        ([0, 0, 0, 0], None, "no saving can be stated, as today's sites deliver nothing"),
    ],
)
def test_the_saving_says_where_service_is_not_the_same(today, plans, expected):
    baseline = Plan.from_flows(np.array(today, dtype=float))
    assert expected in words(replace(against_today(plans=plans), baseline=baseline))


def test_a_baseline_that_leaves_demand_unmet_does_not_compare_with_service_by_distance(sheets):
    run = against_today(plans=[[0, 0, 10, 20]])
    part = Plan.from_flows(np.array([10.0, 0, 0, 0]))
    run = replace(run, network=replace(run.network, service_km=600), baseline=part)
    assert "the costs do not compare, as today's network delivers 33.33% of demand" in words(run)
    assert "Against today" not in sheets(run)
    assert "Side by side" in sheets(replace(run, baseline=NO_PLAN))


def test_a_site_that_is_dearer_to_close_stays_idle_with_that_reason():
    network = replace(against_today().network, closing_cost=np.array([15.0, 31, 0]))
    assert "idle, as closing costs more: Spare." in words(run_of(network, [[0, 0, 10, 20]]))


def test_the_workbook_bears_the_answers_out(sheets):
    book = sheets(against_today(), min_service=0, budget=100)
    assert book["Against today"] == [
        ("Cost part", "Today (€)", "Plan 1 (€)", "Saving (€)"),
        ("DCs, fixed", 130, 40, 90),
        ("Delivery from DCs", 260, 20, 240),
        ("Closing costs", 0, 20, -20),
        ("Total", 390, 80, 310),
    ]
    assert book["Moves"][1:] == [("B", "Old", "not served", 20), ("A", "Old", "New", 10)]
    side = {title.strip(): cells for title, *cells in book["Side by side"]}
    assert side["Total cost (€)"] == [390, 80, 160]
    assert side["Mean distance (km)"] == approx([1300 / 3, 100, 200])
    assert (side["Spare"], side["New"]) == (["open", None, None], [None, "open", "open"])
    assert book["Cost to serve"][1][:9] == ("A", "New", 100, 10, 20, 40, 20, 80, 4)
    # B costs 4 on its lane and a share of 130 today, and 2 and a share of 60 in plan 2.
    assert book["Cost to serve"][2][-3:] == (None, approx(4 + 130 / 60), 3)
    assert ("450 to 500 km", 10, approx(1 / 3), 0, 0, 0, 0) in book["Distances"]
    assert [row[-2:] for row in book["Sites"][1:]] == [(0, 15), (0, 5), (40, None)]


def test_the_baseline_is_a_point_on_the_front(show):
    run = against_today()
    figure = plots.plot_front(run, select(run))
    assert line(figure, "Today: 100% service for €390").get_data() == (1, 390)
    assert figure.axes[0].get_ylabel() == "Total cost over 2 years (€)"
    page = show(run, width=360, min_service=1)
    today, chosen = (page.locator(f"#front .{look}").bounding_box() for look in ("today", "ring"))
    assert today["x"] + today["width"] / 2 == approx(chosen["x"] + chosen["width"] / 2, abs=1)
    assert page.locator("#front svg").bounding_box()["y"] < today["y"] < chosen["y"]
    assert rows(page, ".moves") == [["Old", "New", "2", "30"]]
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_page_has_the_cost_to_serve_and_the_distances_of_the_plan_on_show(show):
    run = all_features()
    page = show(run, budget=100)
    assert rows(page, "#serving") == [["Near", "Hub", "50", "35", "71", "1.01"]]
    page.click("#answers button[value='2']")
    near, far = map(amount, cost_to_serve(run.network, run.front[1].flows).total)
    assert rows(page, "#serving") == [
        ["Far", "Hub", "300", "30", far, "1.70"],
        ["Near", "Hub", "50", "40", near, "0.965"],
    ]
    lead = "157 km on average, by quantity. The longest delivery is 300 km, to Far."
    assert lead in text(page, "#distances")
    assert [row for row in rows(page, "#distances") if row[1] != "0"] == [
        ["Up to 50 km", "40", "57%"],
        ["250 to 300 km", "30", "43%"],
    ]


def test_lost_sales_are_shown_with_their_range_and_the_second_opinion(everywhere, show):
    # Plan 2 leaves 40 unmet for 140. It ties with plan 1 at 15 / 10, and with plan 3 at 220 / 40.
    preferences = {"lost_sale_cost": 2, "weights": (1, 9)}
    for said in everywhere(three_plans(), **preferences):
        assert "t 2 a unit, plan 2 has the least cost plus lost sales, 220" in said
        assert "holds while a lost sale costs from 1.50 to 5.50 a unit" in said
        assert "the fuzzy score chooses plan 3" in said
    page = show(three_plans(), **preferences)
    assert ["Cost plus lost sales", "220", "360"] in rows(page, "#side-by-side")
    assert page.locator("#lost-sales .ring").count() == page.locator("#oas .ring").count() == 1
    choice = select(three_plans(), **preferences)
    assert line(plots.plot_oas(choice), "Second opinion").get_xdata() == 1


def test_a_report_can_be_made_again_for_another_cost_of_a_lost_sale(tmp_path, capsys):
    three_plans().save(tmp_path)
    assert main(["report", str(tmp_path), "--lost-sale-cost", "6"]) == 0
    assert "Recommended: plan 3" in capsys.readouterr().out
    assert write_report(tmp_path, tmp_path, lost_sale_cost=1).plan == 1
    assert json.loads((tmp_path / "selection.json").read_text())["lost_sale_cost"] == 1


def test_a_wide_gap_is_called_wide_with_what_to_do(everywhere):
    run = replace(three_plans(), bounds=(Bound(1.0, 300),))
    for said in everywhere(run, min_service=1):
        assert "The gap of 20.00% is wide" in said
        assert "the bound is weak" in said
    assert "`scn-deap resume 'my run' --time-limit 60`" in words(run, min_service=1)
    assert "wide" not in words(replace(run, bounds=(Bound(1.0, 350),)), min_service=1)


CUT_SHORT = {"ended_by": "unfinished", "go_on": "resume", "uncertain": False, "causes": []}
CUT_SHORT |= {"highest": 1.0, "at_most": 1.0, "settled": True}


@pytest.mark.parametrize(
    ("info", "advice"),
    [
        ({"bottleneck": CUT_SHORT, "seconds": 50}, "resume 'my run' --time-limit 200`"),
        ({"bottleneck": CUT_SHORT | {"go_on": "default_method"}}, "Leave out --method"),
        ({"status": "interrupted"}, "To go on: `scn-deap resume 'my run'`"),
        ({"status": "interrupted", "changed_entries": ["mate"]}, "your toolbox"),
        ({"stopped_by": "time limit"}, "resume 'my run' --time-limit 60`"),
    ],
)
def test_an_unfinished_front_says_so_first_and_never_that_nothing_limits_it(info, advice):
    run = with_info(against_today(plans=[[0, 0, 10, 0]]), **info)
    first, rest = words(run).split("Recommended: ")
    assert "unfinished" in first
    assert advice in first
    assert "No capacity limits" not in rest
    assert plots.plot_front(run).get_suptitle().endswith("(unfinished)")


def test_the_page_and_the_workbook_say_unfinished_and_name_the_true_bottleneck(everywhere):
    run = against_today(plans=[[0, 0, 10, 0]])
    for said in everywhere(with_info(run, bottleneck=CUT_SHORT)):
        assert "The front is unfinished: it ends at 33.3% service" in said
    cause = {"rules": ["single_sourcing"], "service": 1.0, "at_most": 1.0}
    ruled = CUT_SHORT | {"ended_by": "rules", "highest": 1 / 3, "at_most": 1 / 3, "causes": [cause]}
    for said in everywhere(with_info(run, bottleneck=ruled, stopped_by="time limit")):
        assert "The cause is single sourcing" in said
        assert "unfinished" not in said
    assert "unfinished" not in words(with_info(against_today(), stopped_by="time limit"))


def test_a_fitness_of_the_users_stands_beside_the_models_cost(everywhere, show, sheets):
    # The user charges 50 for East, which the model finds the cheaper way to 60% service.
    name, plans = "=CO2 <b>$^$", [[0, 0, 60], [0, 40, 0], [60, 40, 0], [60, 0, 0]]
    run = with_info(run_of(two_towns(), plans), objectives=[name])
    fitness = (220, 0.6, 9), (220, 0.4, 2), (410, 1, 7), (420, 0.6, 1)
    for member, values in zip(run.hall_of_fame, fitness, strict=True):
        member.fitness.values = values
    run, preferences = replace(run, bounds=(Bound(0.0, 1),)), {"weights": (0, 0, 1)}
    for said in everywhere(run, **preferences):
        assert "cost of 140" in said
        assert f"gives it fitness_cost 420 and {name} 1." in said
        assert "lan 3, 100% service at a total cost of 360" in said
        assert not [word for word in ("optimal", "certify", "wide") if word in said]
    front = {title: cells for title, *cells in zip(*sheets(run)["Front"], strict=True)}
    assert (front["Total cost"], front[name]) == ([220, 220, 360, 140], [9, 2, 7, 1])
    page = show(run, **preferences)
    page.fill("#slider", "1")
    assert "Costs 80 more for the same service." in text(page, "#difference")
    assert "NaN" not in page.inner_html("main")
    plots.plot_memberships(select(run)).draw_without_rendering()
    assert list(plots.plot_costs(run).axes[0].patches[-1].get_data().values) == [140, 360]


def test_the_summary_cuts_many_warnings_short_and_the_report_prints_all(everywhere, show):
    run = with_info(three_plans(), warnings=[f"Doubt {n}." for n in range(9)])
    summary, _, book = everywhere(run)
    assert "Doubt 2. Warning: 6 more are in the report." in summary
    assert "Doubt 8." in book
    page = show(run)
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert "Doubt 8." in text(page, ".warnings")


def test_names_units_and_warnings_stay_text(tmp_path, monkeypatch, visit):
    names = "=old", "<img src=x>", "$\\new{$", "</script><b>a", "=SUM(A1)"
    unit, currency, warning = "<i>$^", "$_{!A1", "=1+1 <script>alert(1)</script>"
    monkeypatch.chdir(tmp_path)
    with_info(against_today(names, ("week", unit, currency)), warnings=[warning]).save("run")
    assert main(["report", "run", "--lost-sale-cost", "1"]) == 0
    drawn = ["front", "costs", "oas", "memberships", "flows"]
    assert main(["plot", "run", *drawn, "--format", "svg", "--lost-sale-cost", "9"]) == 0
    for name in drawn:
        assert currency in "".join(ElementTree.parse(f"run/plots/{name}.svg").getroot().itertext())
    cells = [cell for sheet in openpyxl.open("run/plans.xlsx") for row in sheet for cell in row]
    assert {cell.value for cell in cells} > {*names, warning}
    assert "f" not in {cell.data_type for cell in cells}
    page = visit(tmp_path / "run/report.html")
    assert all(word in text(page, "header") for word in (*names[:3], unit, currency, warning))
    assert rows(page, "#serving")[0][:2] == [names[3], names[2]]
    assert (page.locator("script").count(), page.locator("img, header b").count()) == (2, 0)


def test_a_price_is_for_one_of_the_unit():
    singulars = {"t": "t", "pallets": "pallet", "boxes": "box", "cases": "case", "gross": "gross"}
    for label, singular in singulars.items():
        assert per_unit(Units(unit=label)) == f"per {singular}"


def test_lost_sales_are_added_to_the_cost_that_the_choice_goes_by(everywhere, show, sheets):
    # By the model, plan 2 is best: 360 against 140 + 40 * 6. The user charges 100 more for it.
    run = with_info(run_of(two_towns(), [[60, 0, 0], [60, 40, 0]]), objectives=[])
    for member, values in zip(run.hall_of_fame, [(150, 0.6), (460, 1)], strict=True):
        member.fitness.values = values
    for said in everywhere(run, lost_sale_cost=6):
        assert "plan 1 has the least fitness cost plus lost sales, 390" in said
    front = {
        title: cells for title, *cells in zip(*sheets(run, lost_sale_cost=6)["Front"], strict=True)
    }
    assert front["Fitness cost plus lost sales"] == [390, 460]
    page = show(run, lost_sale_cost=6)
    assert page.evaluate("plans.map((plan) => plan.lost[1])") == [390, 460]
    assert "Fitness cost plus lost sales" in text(page, "#lost-sales")


def test_the_plan_of_highest_service_need_not_be_the_last():
    run = with_info(run_of(two_towns(), [[60, 40, 0], [60, 0, 0]]), objectives=["CO2"])
    for member, values in zip(run.hall_of_fame, [(360, 1, 9), (400, 0.6, 1)], strict=True):
        member.fitness.values = values
    assert [plan.plan for plan in compare({"a": run, "b": run}).highest.values()] == [1, 1]


@pytest.mark.parametrize(("generations", "unfinished"), [(1, True), (40, False)])
def test_a_thin_front_is_unfinished_only_if_time_ran_out_at_the_start(generations, unfinished):
    run = with_info(against_today(), stopped_by="time limit", generations=generations)
    said = words(replace(run, settings=run.settings.resolved()))
    assert ("whole percents of service have no plan" in said) == unfinished
