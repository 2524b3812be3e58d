import random

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from scn_deap.accelerators.instance import Instance
from scn_deap.accelerators.kernels.min_cost_flow.graph import build_graph
from scn_deap.accelerators.single_product.repair import repaired
from scn_deap.model.demand import Demand
from scn_deap.model.network import Status
from tests.builders import build


@given(st.integers(0, 999), st.sampled_from([2, 8]))
def test_a_repaired_set_obeys_the_rules_and_holds_the_volume_if_they_allow(seed, most):
    rng = np.random.default_rng(seed)
    capacity, requested = rng.integers(1, 30, 8), rng.random(8) < 0.4
    volume = float(rng.integers(1, capacity[1:].sum()))
    dcs = {f"D{at}": {"capacity": c, "fixed_cost": 1} for at, c in enumerate(capacity)}
    dcs["D0"]["status"], dcs["D1"]["status"] = Status.CLOSED, Status.OPEN
    lanes = {(dc, "R"): 1 for dc in dcs}
    network = build(dcs=dcs, retailers={"R": {"demand": volume}}, lanes=lanes, max_dcs=most)
    graph = build_graph(Instance(network, Demand.of(network, "mean")))
    random.seed(seed)
    opened = repaired(graph, requested, np.zeros(8), volume)
    assert opened[:2].tolist() == [False, True] and opened.sum() <= most
    assert opened.sum() == most or (capacity @ opened >= volume and (opened >= requested)[1:].all())
