"""Cost to serve, distances and the step between two plans, against hand calculations."""

import numpy as np
import pytest
from hypothesis import given

from scn_analysis.breakdown import shown_parts
from scn_analysis.explaining.cost_to_serve import cost_to_serve
from scn_analysis.explaining.distances import band_edges, distances, retailer_km
from scn_analysis.explaining.priced import PricedPlan, priced_baseline
from scn_analysis.explaining.step import Step
from scn_deap.model.costs import cost_parts
from scn_deap.model.demand import Demand
from scn_deap.model.plan import Plan
from tests.analysis.made import against_today, run_of, two_towns
from tests.analysis.wide import all_features, by_distance
from tests.builders import build, build_wide, tiny_networks_of_today, tiny_wide_networks

approx = pytest.approx


def step(run, before, after):
    demand = Demand.of(run.network, "mean")
    plans = [priced_baseline(run), *(PricedPlan.of(run.network, demand, it) for it in run.front)]
    return Step(plans[before], plans[after], demand)


def test_costs_follow_each_product_through_trips_options_and_an_idle_site():
    run = all_features()
    parts = cost_to_serve(run.network, run.front[1].flows).parts
    # Near gets all 10 crates and 20 of the 50 cans. Into Hub, the crates fill a third of the
    # truck (18); the cans pay for the rest, and for the van (8).
    assert parts.supply == approx([6 + 20 * 0.4, 20 * 0.6])
    # The crates are 20 of a load of 70 at Works (10), and 30 of 80 at the large Hub (60).
    crates, cans = 10 * 2 / 7 + 60 * 3 / 8, 10 * 5 / 7 + 60 * 5 / 8
    assert parts.sites == approx([crates + cans * 0.4, cans * 0.6])
    assert parts.delivery == approx([16, 60])
    assert parts.overhead == approx([4, 3])  # Spare (7), by 40 and 30 delivered


def test_a_product_pays_for_its_own_supplier_and_handling():
    network = build_wide(
        products={"tea": 1, "oil": 2},
        suppliers={"Farm": {"unit_cost": 3}, "Press": {"unit_cost": 5}},
        plants={"P": {"unit_cost": 1, "products": {"tea": {"unit_cost": 7}, "oil": {"usage": 4}}}},
        retailers={"T": {"demand": {"tea": 10}}, "O": {"demand": {"oil": 10}}, "None": {}},
        lanes={("Farm", "P"): 0, ("Press", "P"): 0, ("P", "T"): 0, ("P", "O"): 0},
        days=3,
    )
    costs = cost_to_serve(network, Plan(np.arange(4), np.full(4, 10.0), np.array([0, 1, 0, 1])))
    assert costs.total == approx([30 * (3 + 1 + 7), 30 * (5 * 2 + 4), 0])
    assert costs.per_unit == approx([11, 7, np.nan], nan_ok=True)


def test_closing_costs_are_spread_by_quantity_and_shown_apart():
    run = against_today()
    flows = run.front[1].flows
    assert cost_to_serve(run.network, flows).total == approx([20 + 60 / 3, 80 + 60 * 2 / 3])
    assert shown_parts(run.network, flows, {}) == (0, 40, 0, 0, 0, 0, 100, 0, 20, *[0] * 6)
    assert priced_baseline(run).parts == (0, 130, 0, 0, 0, 0, 260, *[0] * 8)


@given(tiny_wide_networks() | tiny_networks_of_today())
def test_the_costs_to_serve_add_up_to_the_total_even_where_goods_are_left_lying(network):
    rng, arcs = np.random.default_rng(1), network.arcs
    quantity = rng.integers(0, 3, len(arcs.lane)) * 1.5
    plan = Plan.from_arcs(network, np.arange(len(quantity)), quantity)
    costs, total = cost_to_serve(network, plan), sum(cost_parts(network, plan))
    assert costs.total.sum() == approx(total if costs.units.any() else 0)
    assert sum(shown_parts(network, plan, {})) == approx(total)
    assert np.min(costs.parts) >= -1e-9


def test_distances_are_those_of_the_last_lane_weighted_by_quantity():
    run = all_features()  # 40 go 50 km, and 30 go 300 km
    far = distances(run.network, run.front[1].flows, np.array([50.0, 100]))
    assert (far.mean, far.longest, far.unknown) == approx((11_000 / 70, 300, 0))
    assert (run.network.names[far.furthest], list(far.by_band)) == ("Far", [40, 0, 30])


def test_a_lane_of_unknown_length_is_counted_apart():
    plan = Plan.from_flows(np.array([45.0, 40, 15]))
    assert distances(two_towns(), plan, np.ones(1)) is None
    network = two_towns(listed_km=np.array([10, np.nan, 50]))
    far = distances(network, plan, np.array([20.0]))
    assert (far.mean, far.unknown, list(far.by_band)) == (20, 40, [45, 15])
    assert retailer_km(network, plan) == approx([20, np.nan], nan_ok=True)


def test_bands_are_round_ignore_an_outlier_and_part_at_the_service_distance():
    network = two_towns(listed_km=np.array([130.0, 9000, 0]))
    plan = Plan.from_flows(np.array([60.0, 1, 0]))
    assert list(band_edges(network, [plan])) == [20, 40, 60, 80, 100, 120, 140]
    run = by_distance(45)
    assert list(band_edges(run.network, [run.front[0].flows]))[:3] == [45, 50, 100]


def test_a_step_costs_so_much_for_each_unit_over_the_horizon():
    assert step(against_today(), 1, 2).unit_cost == approx(80 / (20 * 2))
    up = step(all_features(), 1, 2)
    assert (up.gain, up.unit_cost) == approx((35, 108 / 70))
    assert (up.opens, up.closes, up.rebuilds) == ([], [], [("Hub", "small", "large")])


def test_what_opens_closes_and_moves_against_today():
    saving = step(against_today(), 0, 1)
    assert (saving.cost, saving.opens, saving.closes) == (80 - 390, [2], [0, 1])
    assert saving.moves == [("B", ("Old",), (), 20), ("A", ("Old",), ("New",), 10)]


def test_only_what_changes_its_source_has_moved():
    run = run_of(two_towns(split_sourcing=True), [[30, 10, 30], [45, 40, 15]])
    assert step(run, 1, 2).moves == [("Near", ("East", "West"), ("East", "West"), 15)]


def test_a_supplier_is_no_site_that_opens():
    network = build(
        suppliers={"S": {}, "T": {}},
        plants={"P": {}},
        dcs={},
        retailers={"R": {"demand": 2}},
        lanes={("S", "P"): 1, ("T", "P"): 2, ("P", "R"): 0},
    )
    change = step(run_of(network, [[1, 0, 1], [0, 2, 2]]), 1, 2)
    assert (change.opens, change.closes) == ([], [])
