from itertools import product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from scn_deap.accelerators.kernels.facility_location.knapsack import cover
from scn_deap.accelerators.kernels.min_cost_flow.graph import build_graph
from scn_deap.model.demand import Demand
from tests.builders import build


@given(st.integers(0, 999))
def test_the_cover_is_the_cheapest_of_all_sets(seed):
    rng = np.random.default_rng(seed)
    capacity, reduced_cost = rng.integers(1, 30, 8), rng.integers(-2, 20, 8).astype(float)
    volume = float(rng.integers(1, capacity.sum()))
    network = build(
        dcs={f"D{at}": {"capacity": c, "fixed_cost": 1} for at, c in enumerate(capacity)},
        retailers={"R": {"demand": volume}},
        lanes={(f"D{at}", "R"): 1 for at in range(8)},
    )
    opened = cover(build_graph(network, Demand.of(network, "mean")), reduced_cost, volume)
    sets = np.array(list(product([0, 1], repeat=8)))
    assert capacity @ opened >= volume
    assert reduced_cost @ opened == (sets @ reduced_cost)[sets @ capacity >= volume].min()
