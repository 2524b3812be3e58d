"""The baseline and outages of tiny networks with periods, stock and limits, calculated by hand."""

import pytest

import scn_deap
from scn_deap import Settings
from scn_deap.model.costs import objectives
from scn_deap.model.demand import Demand
from scn_deap.rerouting import baseline
from scn_deap.rerouting import outages as module
from scn_deap.rerouting.baseline import price_baseline
from scn_deap.rerouting.core import QUICK, THOROUGH
from scn_deap.rerouting.outages import outages
from scn_deap.tables.load import read_network
from tests.tables.forms import rows_of, save_csv

SEASON = {
    "periods": "name|Jan|Feb",
    "plants": "name,capacity,status|P,20,existing",
    "dcs": "name,status,fixed_cost,stock_cost,closing_cost,investment|"
    "A,existing,10,3,900,700|B,existing,20,,,|New,,2,,,500",
    "retailers": "name|X",
    "demand": "retailer,period,demand|X,Jan,10|X,Feb,30",
    "lanes": "from,to,unit_cost|P,A,0|P,B,0|P,New,0|A,X,2|B,X,1|New,X,0",
}
SPLIT = {"settings": "setting,value|sourcing,split"}


@pytest.fixture(params=["whole", "by a linear program"])
def read(request, tmp_path_factory, monkeypatch):
    if request.param != "whole":
        monkeypatch.setattr(baseline, "THOROUGH", THOROUGH._replace(whole_size=-1))
        monkeypatch.setattr(module, "QUICK", QUICK._replace(whole_size=-1))

    def read(changes=(), **tables):
        folder = save_csv(tmp_path_factory.mktemp("network"), rows_of(**SEASON | tables))
        return read_network(folder, changes)[0]

    return read


def priced(network):
    figures = price_baseline(network, Settings())[1]
    return figures["total_cost"], figures["service_level"], " ".join(figures["problems"])


def studied(network, plan=None):
    plan = plan or price_baseline(network, Settings())[0]
    found = outages(network, Settings(), plan)
    return {one.site: (one.lost_sales, one.added_cost) for one in found}


def test_today_builds_stock_for_the_peak_and_neither_invests_nor_closes(read):
    assert priced(read()) == (30 + 40 * 2 + 10 * 3, 1, "")
    assert priced(read(**SPLIT)) == (30 + 30 * 1 + 10 * (2 + 3), 1, "")


def test_todays_sites_stay_open_and_money_is_discounted(read):
    network = read(
        site_periods="site,period,status|B,Feb,closed",
        settings="setting,value|phasing,free|period,year|discount_rate,25%",
    )
    assert priced(network) == (15 + 10 * 1 + 10 * 3 + (15 + 30 * 2) / 1.25, 1, "")


def test_a_short_period_is_named(read):
    cost, service, problems = priced(read(["A.storage=4"]))
    assert (cost, service) == (30 + 34 * 2 + 4 * 3, 34 / 40)
    assert "delivers only 85.0% of demand. It is short in Feb." in problems


def test_only_todays_sites_have_their_initial_stock(read):
    network = read(["A.initial_stock=5", "New.storage=50", "New.initial_stock=50"], **SPLIT)
    assert priced(network) == (30 + 30 * 1 + 10 * (2 + 3), 1, "")
    assert priced(read(["A.initial_stock=15"], **SPLIT))[0] == 30 + 25 + 15 * 2 + 10 * 3


def test_a_limit_that_today_can_keep_holds_and_one_that_it_cannot_is_named(read):
    limits = "name,counts,site,min,max|dock,load,B,,5|new,open,New,1,"
    cost, service, problems = priced(read(limits=limits, **SPLIT))
    assert (cost, service) == (30 + 10 * 1 + 30 * 2 + 10 * 3, 1)
    assert problems == (
        "In the baseline, the limit 'new' comes to 0 in Jan, but its min is 1: a rule that only "
        "the plans keep."
    )


def test_a_final_stock_comes_before_service_unless_it_is_out_of_reach(read):
    assert priced(read(["A.final_stock=5"], **SPLIT))[:2] == (
        30 + 30 + 5 * (2 + 3) + 5 * 3 + 15,
        7 / 8,
    )
    plants = "name,capacity,status|P,20,existing|Q,99,"
    network = read(["A.final_stock=50"], plants=plants, lanes=SEASON["lanes"] + "|Q,A,0")
    cost, service, problems = priced(network)
    assert (cost, service) == (140, 1)
    assert "A ends with a stock of 0, but its final_stock is 50" in problems


def test_max_co2_is_kept_only_where_it_costs_no_service(read):
    assert priced(read(["B.co2=1", "max_co2=20"], **SPLIT)) == (30 + 20 + 20 * 2 + 30, 1, "")
    cost, service, problems = priced(read(["P.co2=1", "max_co2=20"], **SPLIT))
    assert (cost, service) == (110, 1)
    assert "CO2 is 40, but max_co2 is 20" in problems


def test_a_site_that_a_what_if_opens_pays_its_investment(read):
    network = read(["open New"], **SPLIT)
    assert priced(network)[0] == 110
    run = scn_deap.optimize(network, method="exact", service=1)
    assert run.front[0].total_cost == 500 + 2 + 10 + 10 * (2 + 3)


def test_a_site_is_down_in_every_period_and_stock_may_bridge_it(read):
    assert studied(read(**SPLIT)) == {"P": (20, -80), "A": (5, -50), "B": (0, 30)}


def test_the_stock_of_a_site_that_is_down_is_lost_and_that_of_others_is_not(read):
    found = studied(read(["A.initial_stock=10", "P.capacity=15"], **SPLIT))
    before = 25 * 1 + 15 * (2 + 3)
    assert found["A"] == (7.5, 25 - before)
    assert found["P"] == (15, 10 * 2 - before)


def test_a_site_steps_in_only_while_the_plan_has_it_open(read):
    network = read(
        ["P.capacity=99", "New.investment=0"],
        site_periods="site,period,status|New,Jan,closed|B,Jan,closed|B,Feb,closed",
        settings="setting,value|phasing,once",
    )
    plan = scn_deap.optimize(network, method="exact", service=1).front[0].flows
    assert objectives(network, Demand.of(network, "mean"), plan)[0] == 10 + 1 + 10 * 2
    assert studied(network, plan) == {"P": (20, -20), "A": (5, -20), "New": (0, 60)}


def test_a_limit_holds_in_an_outage_unless_it_needs_the_site(read):
    limits = "name,counts,site,min,max|dock,load,A,,15|quota,load,B,1,"
    assert studied(read(limits=limits, **SPLIT))["B"] == (7.5, 25 * 2 - 80)


def test_with_profit_the_added_cost_has_the_lost_revenue(read):
    demand = "retailer,period,demand,price|X,Jan,10,9|X,Feb,30,9"
    found = studied(read(["objective=profit"], demand=demand, **SPLIT))
    assert found["A"] == (5, 10 * 9 - 50)


def test_components_and_hubs_are_routed_too(read):
    network = read(
        suppliers="name,unit_cost|S,1|T,4",
        products="name|bike|wheel",
        bom="product,component,quantity|bike,wheel,2",
        demand="retailer,product,period,demand|X,bike,Jan,10|X,bike,Feb,20",
        lanes="from,to,unit_cost|S,P,0|T,P,0|P,A,0|A,B,1|B,X,1|A,X,5",
    )
    assert priced(network) == (30 + 60 * 1 + 30 * 2, 1, "")
    found = studied(network)
    assert (found["S"], found["B"]) == ((0, 60 * 3), (0, 30 * 3))


def test_against_co2_both_are_about_service(tmp_path):
    network = read_network(save_csv(tmp_path, rows_of(**SEASON | SPLIT)), ["New.co2=1"])[0]
    run = scn_deap.optimize(network, method="exact", against="co2", out=tmp_path / "run")
    assert (run.info["baseline"]["total_cost"], run.info["baseline"]["service_level"]) == (110, 1)
    found = {one.site: one for one in outages(run.network, run.settings, run.baseline)}
    assert (found["A"].service_level, found["A"].added_cost) == (0.75, -50)
