"""Each rule of the general model, on a network that is small enough to work out by hand."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

import scn_deap
from scn_deap.model.demand import Demand
from scn_deap.model.design import CLOSED
from scn_deap.model.packing import packed, unpacked
from scn_deap.model.plan import Plan
from scn_deap.model.violations import violations

BRIEFLY = {"generations": 1, "islands": 1, "population": 4, "workers": 1}


def network(settings=(), **tables):
    """Each table is text: a row of titles, then rows, parted by semicolons."""

    def rows(text):
        titles, *lines = (line.strip().split(",") for line in text.split(";"))
        return [dict(zip(titles, line, strict=True)) for line in lines]

    given = {name: rows(text) for name, text in tables.items()}
    if settings:
        given["settings"] = [{"setting": name, "value": it} for name, it in settings.items()]
    with warnings.catch_warnings(action="ignore"):
        return scn_deap.load_network(given)


@pytest.fixture(params=[BRIEFLY, {"method": "exact"}], ids=["default", "exact"])
def cheapest(request):
    return lambda it, level=1.0: scn_deap.optimize(it, service=level, **request.param).front[0]


def two_dcs(limits):
    return network(
        dcs="name,fixed_cost; A,10; B,30",
        retailers="name,demand; R,10",
        lanes="from,to,unit_cost; A,R,1; B,R,2",
        settings={"sourcing": "split"},
        limits=limits,
    )


@pytest.mark.parametrize(
    ("limits", "cost"),
    [
        ("name,counts,site,max; quota,flow,A,6", 30 + 20),
        ("name,counts,site,min; keep,open,B,1", 30 + 20),
        ("name,counts,min; both,open,2", 40 + 10),
        ("name,counts,site,min; a,load,A,3; b,load,B,2", 40 + 8 + 4),
        (
            "name,counts,site,weight,min; half,load,B,1,0; half,load,A,-1,; a,load,A,1,1",
            40 + 5 + 10,
        ),
    ],
)
def test_limits(cheapest, limits, cost):
    assert cheapest(two_dcs(limits)).total_cost == pytest.approx(cost)


def seasonal(**settings):
    return network(
        plants="name,capacity,unit_cost,stock_cost; P,10,1,0.5",
        periods="name; spring; summer",
        demand="retailer,period,demand; R,spring,16; R,summer,4",
        lanes="from,to,unit_cost; P,R,2",
        settings={"period": "quarter", **settings},
    )


def test_only_a_cyclic_horizon_has_stock_for_a_peak_at_its_start(cheapest):
    plan = cheapest(seasonal(cyclic="yes"))
    assert (plan.total_cost, plan.further_costs) == (20 + 40 + 3, {"stock_cost": 3})
    assert [it.tolist() for it in plan.flows.stock] == [[1], [0], [0], [6]]
    assert cheapest(seasonal(), 0.7).total_cost == 14 * 3
    with pytest.warns(scn_deap.InputWarning, match="70%"):
        assert scn_deap.optimize(seasonal(), service=0.9, **BRIEFLY).front[-1].service_level == 0.7


def growing(phasing):
    return network(
        dcs="name,capacity,fixed_cost,investment,status; Old,10,30,,existing; New,10,60,40,",
        demand="retailer,period,demand; R,2030,8; R,2031,15; R,2032,8",
        lanes="from,to,unit_cost; Old,R,0; New,R,0",
        settings={
            "period": "year",
            "phasing": phasing,
            "discount_rate": "25%",
            "sourcing": "split",
        },
    )


@pytest.mark.parametrize(
    ("phasing", "cost"),
    [
        ("none", 40 + (10 + 20) * (1 + 0.8 + 0.64)),
        ("once", 10 + (40 + 30) * 0.8 + 20 * 0.64),  # Old closes again, as New cannot
        ("free", 10 + (40 + 30) * 0.8 + 10 * 0.64),
    ],
)
def test_phasing_with_discounted_investment(cheapest, phasing, cost):
    assert cheapest(growing(phasing)).total_cost == pytest.approx(cost)


def test_a_part_is_built_up_to_the_capacity_and_bought_beyond_it(cheapest):
    lorries = network(
        suppliers="name; S",
        plants="name; P",
        products="name; cart; axle; steel",
        bom="product,component,quantity; cart,axle,2; axle,steel,3",
        site_products="site,product,unit_cost,capacity; S,steel,1,; S,axle,9,;"
        "P,axle,2,6; P,cart,5,",
        demand="retailer,product,demand; R,cart,5",
        lanes="from,to,unit_cost; S,P,0; P,R,0",
    )
    assert cheapest(lorries).total_cost == 5 * 5 + 6 * (2 + 3) + 4 * 9


def hubs():
    return network(
        plants="name; P",
        dcs="name,min_throughput,status; A,,; B,10,open",
        retailers="name,demand; R,10",
        lanes="from,to,unit_cost; P,A,1; A,R,1; A,B,0; B,A,0; B,R,7",
    )


def test_a_minimum_is_not_met_by_sending_goods_round(cheapest):
    assert cheapest(hubs()).total_cost == 10 + 70
    circling = Plan(np.arange(4), np.full(4, 10.0))
    assert "in a circle" in " ".join(violations(hubs(), Demand.of(hubs(), "mean"), circling))


def pooled(**more):
    return network(
        dcs="name,stock_cost,lead_time,order_cost; A,2,4,9; B,2,4,9",
        retailers="name,demand,demand_sd; R,18,3; S,18,4",
        lanes="from,to,unit_cost; A,R,0; A,S,0.5; B,R,0.6; B,S,0",
        **more,
    )


def test_pooled_stock_is_worth_a_longer_way(cheapest):
    plan = cheapest(pooled())
    parts = {"safety_stock_cost": 2 * 1.6448536 * 2 * 5, "cycle_stock_cost": 36}
    assert (plan.open_dcs, plan.further_costs) == (("A",), pytest.approx(parts))
    assert plan.total_cost == pytest.approx(9 + sum(parts.values()))


def test_part_of_an_order_pays_its_share_of_the_stock(cheapest):
    share = 0.6  # of R, for 30% in all
    cost = 2 * 1.6448536 * (4 * 9 * share) ** 0.5 + (2 * 9 * 2 * 18 * share) ** 0.5
    assert cheapest(pooled(), 0.3).total_cost == pytest.approx(cost, 1e-6)


def test_the_judge_names_what_a_plan_over_time_breaks(cheapest):
    given = growing("once")
    demand, plan = Demand.of(given, "mean"), cheapest(growing("free")).flows
    assert violations(given, demand, plan) == ["New turns back in 2032"]
    shut = replace(plan, design=np.full_like(plan.design, CLOSED))
    assert "Old is used but not open in 2030" in violations(given, demand, shut)


def test_plans_are_packed_whole(cheapest):
    plans = [cheapest(seasonal(cyclic="yes")).flows, Plan.empty(seasonal())]
    np.testing.assert_equal([vars(it) for it in unpacked(packed(plans))], list(map(vars, plans)))


def test_gaussian_demand_over_periods_agrees_with_the_milp():
    given = network(
        plants="name,capacity,unit_cost,stock_cost,fixed_cost; P,12,1,0.5,10; Q,30,2,0.5,25",
        demand="retailer,period,demand,demand_sd; R,2030,5,1; R,2031,16,4",
        lanes="from,to,unit_cost; P,R,2; Q,R,1",
        settings={"period": "year"},
    )
    found, proven = (
        scn_deap.optimize(given, service=0.9, demand="gaussian", **fields).front[0]
        for fields in (BRIEFLY, {"method": "exact"})
    )
    assert (found.total_cost, found.service_level) == pytest.approx((proven.total_cost, 0.9), 1e-5)


def test_an_own_evaluate_steers_the_general_search():
    given = growing("free")
    toolbox = scn_deap.make_toolbox(given)
    usual = toolbox.evaluate

    def dislikes_old(individual):
        cost, service = usual(individual)
        return cost + 1000 * individual.plan.open_sites(given)[0], service

    toolbox.register("evaluate", dislikes_old)
    run = scn_deap.optimize(given, toolbox=toolbox, service=0.8, **BRIEFLY | {"generations": 2})
    assert run.front[0].open_dcs == ("New",)


def test_the_toolbox_works_on_an_individual_alone():
    toolbox = scn_deap.make_toolbox(two_dcs("name,counts,site,max; quota,flow,A,6"))
    individual = toolbox.individual()
    individual.genes = np.array([4095, 4095, 4095])
    assert toolbox.evaluate(individual) == (40 + 6 + 8, 1)
    assert toolbox.evaluate(toolbox.improve(individual)[0]) == (30 + 20, 1)


def test_a_large_networks_full_service_gets_a_search_of_its_own(monkeypatch, tmp_path):
    monkeypatch.setattr("scn_deap.local_search.general.FEW_COLUMNS", 0)
    given = network(
        dcs="name,capacity,fixed_cost; A,10,10; B,10,12; C,20,40",
        demand="retailer,period,demand; R,2030,7; R,2031,3; S,2030,3; S,2031,8",
        lanes="from,to,unit_cost; A,R,1; A,S,1; B,R,1; B,S,1; C,R,1; C,S,1",
        settings={"period": "year"},
    )
    run = scn_deap.optimize(given, min_service=0.9, out=tmp_path, **BRIEFLY | {"generations": 2})
    assert run.front[-1].total_cost == 10 + 12 + 21
    with np.load(tmp_path / "checkpoint.npz") as saved:
        assert any("full.cuts" in name for name in saved)
