from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.csgraph import maximum_flow

from scn_analysis import simulate
from scn_analysis.studying.capacity import Capacity
from scn_deap.model.limits import ALL, Limits
from scn_deap.model.network_data import History
from scn_deap.model.plan import Plan
from scn_deap.model.products import Bills
from tests.analysis.made import run_of
from tests.builders import build, build_wide

MONTHS = [60, 60, 70, 80, 110, 140, 160, 120, 80, 70, 60, 50]


def test_a_history_gives_the_plans_fill_rate_and_that_which_its_capacity_allows():
    dates, mean = tuple(f"2025-{month:02}-01" for month in range(1, 13)), np.mean(MONTHS)
    network = build(
        dcs={"A": {"capacity": 100}},
        retailers={"X": {"demand": mean}},
        lanes={("A", "X"): 1},
        history=History(dates, np.array(MONTHS, float)[:, None]),
    )
    result = simulate(run_of(network, [[mean]]), history=True)
    assert result.fill_rate == pytest.approx((530 + 4 * mean) / 1060)
    assert result.capacity.fill_rate == pytest.approx(930 / 1060)
    assert list(result.capacity.short) == [dates[at] for at in (6, 5, 7, 4)]
    assert list(result.capacity.short.values()) == pytest.approx([60, 40, 20, 10])


@pytest.mark.parametrize(
    ("split", "spare_lane", "sold"),
    [
        (False, 1, 15),
        (True, 1, 30),
        (True, {"unit_cost": 1, "capacity": 4}, 19),
        (True, {"unit_cost": 1, "fixed_cost": 1}, 15),
    ],
)
def test_another_open_site_helps_out_where_the_design_lets_it(split, spare_lane, sold):
    network = build_wide(
        dcs={"A": {"capacity": 10}, "B": {"capacity": 20}, "Shut": {"fixed_cost": 1}},
        retailers={"X": {"demand": 5}, "Y": {"demand": 5}},
        lanes={("A", "X"): 1, ("B", "Y"): 1, ("B", "X"): spare_lane, ("Shut", "X"): 1},
        split_sourcing=split,
    )
    plan = Plan.from_flows(np.array([5.0, 5, 0, 0]))
    assert Capacity(network, plan).sales(np.array([50.0, 5])) == pytest.approx(sold)


def test_a_site_stays_in_the_option_that_the_plan_builds():
    sizes = {"small": {"capacity": 8, "fixed_cost": 1}, "big": {"capacity": 80, "fixed_cost": 9}}
    network = build_wide(
        dcs={"A": {"options": sizes}}, retailers={"X": {"demand": 5}}, lanes={("A", "X"): 1}
    )
    plan = Plan.from_flows(np.array([5.0]))
    assert Capacity(network, plan).sales(np.array([50.0])) == pytest.approx(8)


def test_products_count_by_size_within_their_own_and_the_shared_capacity():
    rows = {"p": {"capacity": 4, "usage": 1}, "q": {"usage": 3}}
    network = build_wide(
        products={"p": 2, "q": 1},
        dcs={"A": {"capacity": 10, "products": rows}},
        retailers={"X": {"demand": {"p": 1, "q": 1}}},
        lanes={("A", "X"): 1},
    )
    plan = Plan(np.array([0, 0]), np.ones(2), np.array([0, 1]))
    assert Capacity(network, plan).sales(np.array([9.0, 9])) == pytest.approx(4 * 2 + 2)


def test_components_and_the_planners_limits_cap_what_is_built():
    network = build_wide(
        products={"bike": 1, "wheel": 1},
        suppliers={"S": {"capacity": 14, "products": {"wheel": {}}}},
        plants={"P": {}},
        retailers={"X": {"demand": {"bike": 1}}},
        lanes={("S", "P"): 1, ("P", "X"): 1},
    )
    network = replace(network, bills=Bills(np.array([0]), np.array([1]), np.array([2.0])))
    plan = Plan(np.array([0, 1]), np.array([2.0, 1]), np.array([1, 0]))
    assert Capacity(network, plan).sales(np.array([9.0])) == pytest.approx(7)
    quota = Limits(("quota",), *np.array([[0, 0, 0, ALL, ALL]]).T, *np.array([[1.0, 0, 10]]).T)
    assert Capacity(replace(network, limits=quota), plan).sales(np.array([9.0])) == pytest.approx(5)


@given(st.lists(st.integers(2, 30), min_size=7, max_size=7), st.sampled_from([1e-6, 1, 1e9]))
def test_with_one_product_it_is_the_maximum_flow(amounts, scale):
    names = ["P", "Q", "A", "B", "X", "Y", "Z"]
    lanes = ["PA", "QA", "QB", "AX", "AY", "BY", "BZ"]
    sites = {name: {"capacity": it * scale} for name, it in zip(names, amounts, strict=True)}
    network = build(
        plants={name: sites[name] for name in "PQ"},
        dcs={name: sites[name] for name in "AB"},
        retailers={name: {"demand": scale} for name in "XYZ"},
        lanes={tuple(lane): 1 for lane in lanes},
        split_sourcing=True,
    )
    plan = Plan.from_flows(scale * np.array([1.0, 0, 2, 1, 0, 1, 1]))
    # Node n is entered at n and left at n + 7. The source is 14, and the sink 15.
    graph = np.zeros((16, 16), np.int32)
    graph[range(7), range(7, 14)] = amounts
    graph[network.lane_from + 7, network.lane_to] = graph[14, :2] = graph[11:14, 15] = 1000
    most = maximum_flow(sparse.csr_array(graph), 14, 15).flow_value
    sold = Capacity(network, plan).sales(scale * np.array(amounts[4:], float))
    assert sold == pytest.approx(scale * most, rel=1e-9)
