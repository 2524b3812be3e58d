"""Each cost and rule beyond the paper's model, against a calculation by hand."""

import numpy as np
import pytest

from scn_deap.model.costs import cost_parts, objectives
from scn_deap.model.demand import Demand
from scn_deap.model.network import Status
from scn_deap.model.plan import Plan
from scn_deap.model.violations import violations
from tests.builders import build_wide

SIZES = {"a": 1, "b": 2}
BOTH = {"demand": {"a": 10, "b": 5}}


def plan_of(network, *entries):
    """Entries are (lane number, quantity), or (lane number, product number, quantity)."""
    *numbers, quantity = map(np.array, zip(*entries, strict=True))
    return Plan(numbers[0], quantity.astype(float), *numbers[1:])


def judged(network, *entries):
    """A plan's cost, service level and violations."""
    demand, plan = Demand.of(network, "mean"), plan_of(network, *entries)
    return *objectives(network, demand, plan), violations(network, demand, plan)


def direct(plant=None, lane=None, retailer=None, **rest):
    """Plant P delivers to R at 1 for each unit of size, for two days."""
    wants = BOTH if "products" in rest else {"demand": 20}
    return build_wide(
        plants={"P": plant or {}},
        retailers={"R": wants | (retailer or {})},
        lanes={("P", "R", *rest.get("vehicles", ())): {"unit_cost": 1} | (lane or {})},
        days=2.0,
        **rest,
    )


def test_products_pay_by_size_rate_usage_and_their_own_charge():
    making = {"a": {"usage": 0.5}, "b": {"unit_cost": 3}}
    network = build_wide(
        products=SIZES,
        plants={"P": {"fixed_cost": 100, "unit_cost": 4, "products": making}},
        dcs={"D": {"fixed_cost": 30, "holding_cost": 0.1}},
        retailers={"R": BOTH},
        lanes={("P", "D"): 1, ("D", "R"): {"unit_cost": 2, "rates": {"b": 7}}},
        days=2.0,
    )
    entries = (0, 0, 10), (0, 1, 3), (1, 0, 10), (1, 1, 3)
    production = 2 * (4 * (10 * 0.5 + 3 * 2) + 3 * 3 + 1 * 16)
    by_hand = 100, 30, 0, production, 2 * (2 * 10 + 7 * 3), 2 * 0.1 * 16
    assert cost_parts(network, plan_of(network, *entries)) == pytest.approx(by_hand)
    assert judged(network, *entries) == (pytest.approx(sum(by_hand)), 16 / 20, [])
    swapped = judged(network, (0, 0, 2), (1, 1, 1))[2]
    assert swapped == ["D ships more than it receives", "D ships less than it receives"]


@pytest.mark.parametrize(
    ("load", "site_cost"),
    [(4, 10 + 2 * 3 * 4), (6, 40 + 2 * 0 * 6), (15, 40), (16, 70 + 2 * 3 * 16)],
)
def test_a_site_takes_the_cheapest_option_that_holds_its_load(load, site_cost):
    options = {
        "small": {"capacity": 8, "fixed_cost": 10},
        "automated": {"capacity": 15, "fixed_cost": 40, "unit_cost": 0},
        "large": {"capacity": 18, "fixed_cost": 70},
    }
    network = direct({"unit_cost": 3, "fixed_cost": 999, "options": options})
    assert judged(network, (0, load)) == (site_cost + 2 * load, load / 20, [])
    assert judged(network, (0, 19))[2] == ["P is over capacity"]


@pytest.mark.parametrize(("b", "trips"), [(1, 1), (1.01, 2), (4, 2), (5, 3)])
def test_products_share_whole_trips_and_one_fixed_cost(b, trips):
    van = {"van": {"capacity": 6, "cost_per_trip": 5, "cost_per_km": 0.1}}
    network = direct(lane={"km": 30, "fixed_cost": 11}, products=SIZES, vehicles=van)
    cost, _, _ = judged(network, (0, 0, 4), (0, 1, b))
    assert cost == pytest.approx(11 + 2 * (4 + 2 * b + trips * (5 + 3)))


def test_the_cheapest_idle_sites_that_may_open_make_up_a_least_number():
    plants = {"P": {"fixed_cost": 50}, "closed": {"status": Status.CLOSED}}
    plants |= {"busy": {"min_throughput": 1}, "dear": {"fixed_cost": 9}, "cheap": {"fixed_cost": 7}}

    def with_least(count):
        shops, lanes = {"R": {"demand": 1}}, {("P", "R"): 0}
        return judged(
            build_wide(plants=plants, retailers=shops, lanes=lanes, min_plants=count), (0, 1)
        )

    assert [with_least(count) for count in (1, 2, 3)] == [(50, 1, []), (57, 1, []), (66, 1, [])]
    assert with_least(4)[2] == ["fewer sites are open than min_plants asks for"]


@pytest.mark.parametrize(
    ("rules", "fault"),
    [
        ({"plant": {"capacity": 9.9}}, "P is over capacity"),
        ({"plant": {"capacity": 10, "min_throughput": 10}}, None),
        (
            {"plant": {"capacity": 10, "products": {"a": {"usage": 1.1}, "b": {}}}},
            "P is over capacity",
        ),
        ({"plant": {"products": {"a": {}, "b": {"capacity": 3}}}}, None),
        (
            {"plant": {"products": {"a": {}, "b": {"capacity": 2}}}},
            "P is over its capacity for a product",
        ),
        ({"plant": {"products": {"a": {}}}}, "P does not handle a product that passes"),
        ({"plant": {"min_throughput": 10.1}}, "P is under its min_throughput"),
        ({"lane": {"capacity": 10, "min_load": 10}}, None),
        ({"lane": {"capacity": 9.9}}, "P->R is over capacity"),
        ({"lane": {"min_load": 10.1}}, "P->R is under its min_load"),
        (
            {"lane": {"unit_cost": np.nan, "rates": {"a": 1}}},
            "P->R does not carry a product that is sent",
        ),
        ({"retailer": {"min_service": 0.5}}, None),
        ({"retailer": {"min_service": 0.51}}, "R gets less than its min_service"),
        ({"retailer": {"demand": {"a": 10, "b": 2}}}, "R gets more than it can sell"),
        ({"retailer": {"demand": {"a": 10}}}, "R gets what it did not order"),
    ],
)
def test_each_rule_holds_up_to_its_limit_for_a_load_of_ten(rules, fault):
    found = judged(direct(products=SIZES, **rules), (0, 0, 4), (0, 1, 3))[2]
    assert found == ([fault] if fault else [])


def two_plants(**settings):
    """Lanes 0 and 1 lead from P, side by side and near; lane 2 from Q, far."""
    near, far = ({"unit_cost": 1, "km": km} for km in (50, 51))
    return build_wide(
        products=SIZES,
        vehicles={"rail": {}},
        plants={"P": {}, "Q": {}},
        retailers={"R": BOTH},
        lanes={("P", "R"): near, ("P", "R", "rail"): near, ("Q", "R"): far},
        **settings,
    )


@pytest.mark.parametrize(
    ("settings", "allowed"),
    [({}, 1), ({"per_product_sourcing": True}, 2), ({"split_sourcing": True}, 3)],
)
def test_lanes_side_by_side_are_one_source(settings, allowed):
    plans = [(0, 0, 1), (1, 0, 1)], [(0, 0, 1), (2, 1, 1)], [(0, 0, 1), (2, 0, 1)]
    found = [judged(two_plants(**settings), *entries)[2] for entries in plans]
    assert found == [[]] * allowed + [["R has more than one source"]] * (3 - allowed)


def test_by_distance_all_is_served_and_service_is_the_near_share():
    network = two_plants(split_sourcing=True, service_km=50.0)
    assert judged(network, (0, 1, 3), (2, 0, 10), (2, 1, 2)) == (20, 6 / 20, [])
    assert judged(network, (0, 1, 3), (2, 0, 10))[2] == ["R gets less than its demand"]
