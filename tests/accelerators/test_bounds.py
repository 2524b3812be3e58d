"""Every bound of the relaxation holds, whatever its multipliers."""

import math

import numpy as np
from hypothesis import given, settings

from scn_deap.accelerators.instance import Instance
from scn_deap.accelerators.kernels.lagrangian_bounds.problem import Relaxation
from scn_deap.accelerators.kernels.lagrangian_bounds.tree import TREE, Brancher, OpenNodes
from scn_deap.accelerators.proof import Claim, Prover
from scn_deap.model.demand import Demand
from tests.builders import tiny_networks, tiny_wide_networks
from tests.oracles import brute_force
from tests.wide_oracle import wide_brute_force

LEVELS = [0.25, 0.7, 1.0]


def bounds(network, level):
    """At random multipliers, at the root, and from the whole tree with nothing to cut it off."""
    instance = Instance(network, Demand.of(network, "mean"))
    relaxation = Relaxation(instance, valid=True)
    brancher, goal = Brancher(relaxation), relaxation.goal(level * instance.demand.total)
    first, rows = relaxation.first_multipliers(goal), relaxation.problem.rows
    noise = np.random.default_rng(0).random(len(rows)) * (rows["scale"] > 0)
    for prices, rounds in ((first + 5 * noise, 0), (first, 100)):
        schedule = TREE.root._replace(rounds=rounds)
        yield brancher.solve(goal, instance.allowed, prices, schedule, instance.big_m)[0]
    nodes = OpenNodes(np.zeros(9), np.zeros((8, (len(instance.options) + 7) // 8), np.uint8))
    nodes.restart(instance.allowed)
    while nodes.lowest_waiting < instance.big_m:
        brancher.plunge(nodes, goal, first, instance.big_m, lambda _: False)
    yield nodes.bound
    yield Prover(network, "mean").prove(Claim(level, instance.big_m, math.inf, math.inf))


def check(network, optimum):
    for level, cost in zip(LEVELS, optimum.costs, strict=True):
        assert max(bounds(network, level)) <= (math.inf if cost is None else cost + 1e-6)


@given(tiny_networks(rules=True))
def test_no_bound_exceeds_the_optimum_in_the_papers_model(network):
    check(network, brute_force(network, LEVELS))


@settings(max_examples=25)
@given(tiny_wide_networks())
def test_no_bound_exceeds_the_optimum_with_additions(network):
    check(network, wide_brute_force(network, LEVELS))
