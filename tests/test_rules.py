"""The planner's rules, on networks too big for brute force: the search against the solver."""

from dataclasses import replace

import numpy as np
import pytest

import scn_deap
from runs.generate import generate
from scn_deap.model.demand import Demand
from scn_deap.model.network import Echelon, Status
from scn_deap.model.violations import violations

LEVEL = 0.45


def with_status(network, name, status):
    statuses = network.status.copy()
    statuses[network.names.index(name)] = status
    return replace(network, status=statuses)


def force_open(network, best):
    unused = [
        name for name in network.names[network.nodes(Echelon.DC)] if name not in best.open_dcs
    ]
    return with_status(network, unused[0], Status.OPEN)


def force_closed(network, best):
    return with_status(network, best.open_dcs[0], Status.CLOSED)


def limit_sites(network, best):
    roomy = replace(network, capacity=3 * network.capacity, fixed_cost=network.fixed_cost / 50)
    return replace(roomy, max_plants=1, max_dcs=1)


def promise_service(network, best):
    return replace(network, min_service=0.4 * (best.flows.delivered(network) == 0))


def add_direct_lanes(network, best):
    plant = network.names.index(best.open_plants[0])
    ends = network.site_count + np.arange(3)
    return replace(
        network,
        lane_from=np.append(network.lane_from, [plant] * 3),
        lane_to=np.append(network.lane_to, ends),
        lane_cost=np.append(network.lane_cost, [0.5] * 3),
    )


def cheapest(network, **settings):
    return scn_deap.optimize(network, service=LEVEL, **settings).front[0]


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize(
    "rule", [force_open, force_closed, limit_sites, promise_service, add_direct_lanes]
)
def test_the_search_agrees_with_the_exact_method(rule, seed):
    free = generate(14, 9, seed=seed)
    before = cheapest(free, generations=4, workers=1)
    network = rule(free, before)
    found, proven = cheapest(network, generations=8, workers=1), cheapest(network, method="exact")
    assert found.total_cost == pytest.approx(proven.total_cost, rel=1e-6)
    assert found.total_cost != before.total_cost
    assert violations(network, Demand.of(network, "mean"), found.flows) == []
