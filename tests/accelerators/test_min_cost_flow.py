import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from scn_deap.accelerators.instance import Instance
from scn_deap.accelerators.kernels.min_cost_flow.graph import build_graph, to_plan
from scn_deap.accelerators.kernels.min_cost_flow.residual import lanes_in_use
from scn_deap.accelerators.kernels.min_cost_flow.route import route, trace
from scn_deap.accelerators.single_product.levels import sales_for
from scn_deap.model.costs import objectives
from scn_deap.model.demand import Demand
from scn_deap.model.network import Status
from tests.builders import tiny_networks
from tests.oracles import routing_lp

LEVELS = [0.1, 0.35, 0.6, 0.85, 1.0]


def graph_of(network, demand):
    """Sites cost nothing, as in the programs that it is held against."""
    graph = build_graph(Instance(network, demand))
    graph.sites["fixed_cost"] = 0.0
    return graph


def some_sites(network, seed):
    drawn = np.random.default_rng(seed).random(network.site_count) < 0.8
    return drawn & (network.status != Status.CLOSED)


def routed(graph, opened, target):
    flow = route(graph, opened, np.zeros(len(graph.lanes), bool), target)
    return flow.totals[0], to_plan(graph, *lanes_in_use(graph, flow))


def check_against_lp(network, opened):
    graph = graph_of(network, Demand.of(network, "mean"))
    targets = np.array([sales_for(graph, level) for level in LEVELS])
    values, _ = trace(graph, opened, targets, np.full(len(targets), np.inf))
    for level, target, value in zip(LEVELS, targets, values, strict=True):
        optimum = routing_lp(network, opened, level)
        if optimum is None:
            assert value > graph.big_m
        else:
            _, plan = routed(graph, opened, target)
            assert value == pytest.approx(optimum)
            assert network.shipping_cost[plan.lanes] @ plan.quantity == pytest.approx(optimum)
            assert plan.delivered(network).sum() >= target - 1e-9


@settings(max_examples=80)
@given(tiny_networks() | tiny_networks(rules=True), st.integers(0, 99))
def test_one_solve_prices_every_level_as_an_lp_does(network, seed):
    check_against_lp(network, some_sites(network, seed))


@pytest.mark.parametrize("seed", range(4))
def test_long_chains_of_moves_agree_with_an_lp(small, seed):
    check_against_lp(small, np.random.default_rng(seed).random(small.site_count) < 0.6)


def test_a_trace_above_its_cutoffs_stops_early_with_lower_bounds(small):
    graph, opened = graph_of(small, Demand.of(small, "mean")), np.ones(small.site_count, bool)
    targets = np.array([sales_for(graph, level) for level in LEVELS])
    values, work = trace(graph, opened, targets, np.full(len(targets), np.inf))
    bounds, less_work = trace(graph, opened, targets, values / 2)
    assert less_work < work
    assert np.all((values / 2 <= bounds) & (bounds <= values + 1e-6))


def gaussian_lp(network, demand, opened, level):
    """Fine chords of each sales curve as columns of an LP; None if the level is out of reach."""
    marks = np.linspace(demand.floor, demand.ceiling, 201)
    if network.whole:
        marks = np.rint(marks)
    lengths, sales = np.diff(marks, axis=0).ravel(), np.diff(demand.sales(marks), axis=0).ravel()
    nodes, sites = np.arange(len(network.names))[:, None], network.site_count
    leaves, enters = 1.0 * (network.lane_from == nodes), 1.0 * (network.lane_to == nodes)
    pieces = np.zeros((len(nodes), len(lengths)))
    pieces[sites:] = np.tile(np.eye(len(demand.mean)), 200) * lengths
    kept = np.append(~network.is_source, np.ones(len(demand.mean), bool))
    result = linprog(
        np.append(network.shipping_cost, 0 * lengths),
        A_ub=np.block([[leaves[:sites], pieces[:sites]], [0 * leaves[0], -sales]]),
        b_ub=np.append(
            opened * np.minimum(network.capacity, 1e6),
            demand.sales(demand.floor).sum() - level * demand.total,
        ),
        A_eq=np.hstack([enters - leaves, -pieces])[kept],
        b_eq=np.append(np.zeros(sites), demand.floor)[kept],
        bounds=[(0, None)] * len(network.lane_to) + [(0, 1)] * len(lengths),
    )
    return result.fun if result.status == 0 else None


@given(tiny_networks(uncertain=True, rules=True), st.sampled_from([0.2, 0.5, 0.8, 0.95]))
def test_gaussian_routing_agrees_with_an_lp(network, level):
    demand, opened = Demand.of(network, "gaussian"), network.status != Status.CLOSED
    graph = graph_of(network, demand)
    totals, plan = routed(graph, opened, level * demand.total)
    optimum = gaussian_lp(network, demand, opened, level)
    if optimum is None:
        assert totals["exhausted"] or totals["missing"] > 0
        return
    one_unit = 3 * network.shipping_cost.max() if network.whole else 0
    assert objectives(network, demand, plan)[1] >= level - 1e-9
    assert optimum * 0.998 - 1e-6 <= totals["cost"] <= optimum * 1.002 + one_unit + 1e-6


def test_sites_that_run_full_shift_goods_to_where_they_sell(water):
    demand = Demand.of(water, "gaussian")
    opened = np.isin(water.names[: water.site_count], ["S1", "P1", "DC1"])
    _, plan = routed(graph_of(water, demand), opened, math.inf)
    # With equal deviations, the most is sold when each retailer is equally far below its mean.
    below = water.demand - plan.delivered(water)
    assert below == pytest.approx(np.full(4, (17000 - 6500) / 4), abs=80)
