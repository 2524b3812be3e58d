import numpy as np
import pytest
from hypothesis import given

from scn_deap.model.indicators import hypervolume, reference_point
from tests.builders import build, tiny_networks
from tests.oracles import brute_force


def test_hypervolume_is_the_dominated_area():
    points = [(2, 0.5), (6, 1.0), (7, 0.9), (11, 1.0)]
    assert hypervolume(points, (10, 0)) == pytest.approx(8 * 0.5 + 4 * 0.5)
    assert hypervolume([], (10, 0)) == 0


def test_the_reference_lies_just_beyond_all_sites_and_the_dearest_routes():
    network = build(
        plants={"P": {"fixed_cost": 100, "unit_cost": 1}},
        dcs={"A": {"fixed_cost": 10}, "B": {"fixed_cost": 20, "holding_cost": 2}},
        retailers={"R": {"demand": 6, "demand_sd": 1}},
        lanes={("P", "A"): 3, ("P", "B"): 1, ("A", "R"): 1, ("B", "R"): 2},
        days=2,
    )
    assert reference_point(network) == (130 + 2 * 10 * (1 + 1 + 2 + 2) + 1, 0)


@given(tiny_networks(rules=True))
def test_every_optimal_plan_counts_towards_the_hypervolume(network):
    costs = brute_force(network, np.linspace(0, 1, 11)).costs
    assert all(cost < reference_point(network)[0] for cost in costs if cost is not None)
