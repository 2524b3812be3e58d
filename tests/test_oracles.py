"""The two oracles check each other, and brute force meets the water network's references."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

from scn_deap.model.network import Status
from tests.builders import NETWORKS, tiny_networks
from tests.oracles import brute_force, routing_lp


@given(tiny_networks(rules=True))
def test_the_oracles_agree_where_sites_are_free_and_sourcing_is_split(network):
    free = np.zeros_like(network.fixed_cost)
    network = replace(network, fixed_cost=free, split_sourcing=True, max_plants=None, max_dcs=None)
    levels = [0.1, 0.55, 1.0]
    expected = [routing_lp(network, network.status != Status.CLOSED, level) for level in levels]
    assert brute_force(network, levels).costs == pytest.approx(expected)


def test_brute_force_finds_the_reference_costs(water):
    rows = list(csv.DictReader((NETWORKS / "water/reference-mean.csv").read_text().splitlines()))
    optimum = brute_force(water, [float(row["service_level"]) for row in rows])
    assert optimum.costs == pytest.approx([float(row["best_cost"]) for row in rows])
    assert optimum.highest_service == pytest.approx(15500 / 17000)
