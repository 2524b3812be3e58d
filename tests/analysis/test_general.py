"""The figures and the answers for networks with periods, stock, bills, limits, CO2 or profit."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from scn_analysis import plots, select, simulate
from scn_analysis.explaining.periods import earnings, spending
from scn_analysis.reporting.answers import answers
from scn_analysis.reporting.recommendation import Recommendation
from scn_deap import InputError, Settings
from scn_deap.exact.epsilon_constraint import EpsilonConstraint
from scn_deap.model.inventory import inventory_of
from scn_deap.model.network_data import History
from scn_deap.model.violations import violations
from tests.analysis.general import assembly, green, growth, peak, pooled
from tests.analysis.made import run_of
from tests.analysis.test_summary import words
from tests.general.draw import tiny_general_network

approx = pytest.approx
PROFIT = {"price": {"Ash": 6, "Birch": 3}, "settings": {"objective": "profit"}}
LIMITS = [
    {"name": "room", "counts": "stock", "site": "Store", "max": 30},
    {"name": "contract", "counts": "flow", "site": "Store", "to": "Ash", "min": 4},
]


def recommended(run, **preferences):
    return Recommendation(run, select(run, **preferences))


@pytest.mark.parametrize("made", [peak, growth, assembly, green, pooled])
def test_the_plans_laid_down_by_hand_are_feasible(made):
    for plan in recommended(made()).priced:
        assert violations(plan.network, plan.demand, plan.flows) == []


@settings(max_examples=25)
@given(st.integers(0, 10**6).map(tiny_general_network))
def test_all_figures_add_up_to_the_judges_totals(network):
    best, _ = EpsilonConstraint(network, Settings(method="exact"), None).maximise_service()
    assume(best and best.fitness.values[1] > 0)
    shown = recommended(run_of(network, [best.plan]))
    plan, total = shown.chosen, shown.plan.total_cost
    assert sum(plan.parts) == approx(total)
    assert network.discount @ spending(plan) == approx(plan.spent)
    assert sum(plan.co2_parts) == approx(shown.plan.co2 or 0)
    costs = plan.cost_to_serve
    assert (costs.total.sum(), costs.by_product.sum()) == approx((plan.spent, plan.spent))
    assert np.min(costs.parts) >= -1e-7
    busy = plan.ledger.load.any(axis=0) & (plan.flows.shipped(network) > 0)
    if (busy == plan.opened).all() and not plan.flows.held(network)[-1].any():
        assert costs.parts.overhead.sum() == approx(plan.part("closing_cost"), abs=1e-6)
    tables = {sheet.name: sheet.columns for it in answers(shown) for sheet in it.sheets}
    if network.objective == "profit":
        assert plan.profit == approx(shown.choice.chosen.profit)
        assert network.discount @ earnings(plan) == approx(plan.revenue)
        assert sum(tables["Margins by retailer"][3].cells) == approx(plan.profit)


def test_the_cost_of_stock_goes_to_those_who_get_it_later():
    plan = recommended(peak()).fullest
    # May's 10 is shared by June's 60 units. July's 70 get half of that, and June's 15.
    stock = np.array([5 * 20 / 30 + 20 * 40 / 70, 5 * 10 / 30 + 20 * 30 / 70])
    assert plan.cost_to_serve.parts.stock == approx(stock)
    assert plan.cost_to_serve.total == approx(stock + np.array([70, 50]) * (3 + 30 / 120))


def test_components_carry_their_cost_into_the_product_and_through_a_hub():
    costs = recommended(assembly()).chosen.cost_to_serve
    assert costs.total == approx([5 * (4 * 3 + 3) + 20, 10 * (3 + 1)])


def test_quantities_are_those_of_a_mean_period():
    said = words(peak(), budget=300)
    assert "It leaves 10 a month unmet (served in part: Birch)." in said
    assert "The step from plan 1 costs 115 for 10 a month more: 3.83 a unit." in said
    choice = select(peak(), lost_sale_cost=2)
    assert choice.lost_sales.totals == approx([300 + 2 * 30, 415])


def test_which_period_is_short_and_why():
    said = words(peak(), budget=300)
    assert "plan 1 is short in 1 of 3 periods, most in July: 30, at 57.14% service" in said
    assert "In July, it reaches the capacity of Mill. Plan 2 serves every period in full" in said
    assert "May 20 0 100.00% 0 70 June 30 0 100.00% 0 100 July 70 30 57.14% 0 130" in said


def test_how_stock_builds_before_the_peak():
    said = words(peak(), min_service=1)
    assert "plan 2 holds at most 30, at the end of June" in said
    assert "Stock builds in May to June, and is drawn on in July. Demand peaks in July." in said
    assert "it reaches the capacity of Mill; the storage of Store." in said
    assert "Store 30 June 30 25" in said


def test_what_opens_grows_and_closes_and_what_is_invested_when(sheets):
    run = growth()
    assert run.front[0].total_cost == approx(20 + 78 / 2 + 60 / 4)
    said, book = words(run), sheets(run)
    assert "Old (2030) and New (small, then large, 2031 to 2032)" in said
    assert "It invests 40 in 2031." in said
    assert "DCs, fixed 20 27% Delivery from DCs 30 41% Closing costs 4 5% Investment 20 27%" in said
    assert book["Changes"][1:] == [
        ("Old", "2031", "closes", None, 8),
        ("New", "2031", "opens", "small", 40),
        ("New", "2032", "grows", "large", None),
    ]
    assert [row[-2:] for row in book["Periods"][1:]] == [(20, 20), (78, 39), (60, 15)]
    assert [row[:3] for row in book["Retailers"][1:3]] == [
        ("Town", "2030", "Old"),
        ("Town", "2031", "New"),
    ]


def test_each_limit_stands_against_its_bounds(sheets):
    run = peak(limits=LIMITS)
    assert "Limits: none binds in plan 1" in words(run, budget=300)
    assert "Limits: 1 of 2 binds in plan 2: room" in words(run, min_service=1)
    book = sheets(run, min_service=1)
    assert book["Limits"][1:] == [
        ("room", "June", None, 30, 30, 0, "June"),
        ("contract", "May", 4, 10, None, 6, "no"),
    ]
    assert [row[3] for row in book["Limits by period"][1:]] == [20, 30, 0, 10, 20, 40]


def test_the_most_profitable_plan_is_recommended_with_its_margins(sheets):
    run = peak(**PROFIT)  # 420 + 60 - 300, against 420 + 150 - 415
    choice, said = select(run), words(run)
    assert (choice.plan, choice.to_json()["profit"], choice.to_json()["method"]) == (
        1,
        180,
        "profit",
    )
    assert "Recommended: plan 1, 75% service at a profit of 180 over 3 months" in said
    assert "gives up 25 of profit" in said
    assert "Retailers that bring less than their cost to serve: Birch." in said
    margins = {row[0]: row[1:4] for row in sheets(run)["Margins by retailer"][1:]}
    assert margins["Birch"] == approx((60, 200 / 3, -20 / 3))
    assert margins["Ash"] == approx((420, 700 / 3, 560 / 3))
    assert select(run, min_service=0.9).describe(choice.options[1]).startswith("plan 2, profit 155")
    assert plots.plot_front(run, choice).axes[0].lines[0].get_ydata() == approx([180, 155])


def test_those_whom_a_profitable_plan_leaves_out_are_named():
    run = peak(**PROFIT)
    flows = run.front[0].flows
    to_ash = run.network.lane_to[flows.lanes] != run.network.names.index("Birch")
    quantity = np.repeat([10.0, 20, 40], 2)
    alone = replace(
        flows, lanes=flows.lanes[to_ash], periods=flows.periods[to_ash], quantity=quantity
    )
    assert "Retailers left out: Birch." in words(run_of(run.network, [alone]))


@pytest.mark.parametrize("co2_price", [0, 0.001])
def test_against_co2_the_choice_is_on_cost_and_co2_and_a_tonne_has_a_cost(co2_price, sheets):
    run, middle = green(co2_price), {"min_service": 0.4, "budget": 366 + 5400 * co2_price}
    choice, said = select(run, **middle), words(run, **middle)
    assert (choice.plan, choice.service_level, choice.level) == (2, 1, 0.5)
    assert (select(run, weights=(1, 0)).plan, select(run, weights=(0, 1)).plan) == (1, 3)
    assert "Recommended: plan 2, 5,400 kg of CO2 (50% of the possible cut)" in said
    assert "The step from plan 1 to plan 2 avoids 1,000 kg, at 5 a tonne." in said
    front = {title: cells for title, *cells in zip(*sheets(run)["Front"], strict=True)}
    assert front["CO2 (kg)"] == front["CO2 (kg): transport from DCs"] == [6400, 5400, 4400]
    assert front["Cost of the step, a tonne avoided"][1:] == approx([5, 5])


def test_each_dc_has_its_inventory(sheets):
    safety, cycle = 1.6448536 * 2 * 50, (2 * 50 * 200 / 0.5) ** 0.5 / 2
    (name, *figures), book = sheets(pooled())["Inventory"][1], sheets(pooled())
    assert (name, figures) == ("Hub", approx([200, safety, cycle, safety / 2, cycle]))
    assert book["Front"][1][1] == approx(200 + safety / 2 + cycle)
    assert "without drawing on safety stock" in words(pooled())


@pytest.mark.parametrize("stock_service", [0.8, 0.95])
def test_a_dc_run_day_by_day_has_the_stated_stock_service(stock_service):
    """It orders when its stock, with what is on the way, falls to the reorder point.

    That happens during a day, so the order comes at the same time of day, four days on. The
    safety stock has served if some is left then.
    """
    lead_time, sd, rng = 4, (12, 16), np.random.default_rng(1)
    run = pooled(sd, lead_time)
    network = replace(run.network, stock_service=stock_service, order_cost=np.array([2500.0]))
    safety, cycle = (float(it.sum()) for it in inventory_of(network, run.front[0].flows))
    reorder_point, size = 200 * lead_time + safety, 2 * cycle
    on_hand, due, outcomes = reorder_point + size, None, []
    for day, wanted in enumerate(rng.normal(100, sd, (60_000, 2)).sum(axis=1).tolist()):
        if due and due[0] == day:
            outcomes.append(on_hand >= due[1] * wanted)
            on_hand, due = on_hand + size, None
        if not due and on_hand - wanted <= reorder_point:
            due = day + lead_time, (on_hand - reorder_point) / wanted
        on_hand -= wanted
    error = (stock_service * (1 - stock_service) / len(outcomes)) ** 0.5
    assert len(outcomes) > 8000
    assert np.mean(outcomes) == approx(stock_service, abs=4 * error)


def test_a_simulation_sets_each_periods_deliveries_against_its_demand():
    run = peak(sd=2)
    result = simulate(run, plan=1, horizons=4000)
    assert result.fill_rate == approx(run.front[0].fill_rate, abs=1e-3)
    assert result.retailers[0][:3] == ("Birch", approx(50 / 3, abs=0.1), approx(20 / 3))
    recorded = replace(run.network, history=History(("2030-01-01",), np.ones((1, 2))))
    with pytest.raises(InputError, match="which period a record is for"):
        simulate(replace(run, network=recorded), history=True)


def test_the_plot_of_flows_shows_a_period_and_gives_each_tier_a_column():
    def texts(*arguments, **keywords):
        return [text.get_text() for text in plots.plot_flows(*arguments, **keywords).axes[0].texts]

    assert {"Mill: 40 of 40", "Store: 70", "Birch: 30 of 30"} <= {*texts(peak(), 2, period="July")}
    assert {"Store: 40", "Birch: 16.67 of 16.67"} <= {*texts(peak(), 2)}
    assert [it for it in texts(assembly(), 1) if it in ("DCs", "Hub: 5", "Depot: 5")] == [
        *("DCs", "Hub: 5", "DCs", "Depot: 5")
    ]
    with pytest.raises(InputError, match=r"no period 'Juli'.*July"):
        plots.plot_flows(peak(), 1, period="Juli")
