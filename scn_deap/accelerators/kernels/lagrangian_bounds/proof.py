"""Bounds the cost of a service level by a tree of its own, as a pure task."""

import time
from typing import NamedTuple

import numpy as np

from scn_deap.accelerators.instance import Instance
from scn_deap.accelerators.kernels.lagrangian_bounds.problem import Relaxation
from scn_deap.accelerators.kernels.lagrangian_bounds.tree import TREE, Brancher, OpenNodes
from scn_deap.model.demand import Demand, DemandModel
from scn_deap.model.network import Network

_MOST_NODES = 20_000


class Claim(NamedTuple):
    """That no plan reaches `level` for less than `cost`. It gets `seconds`, up to `deadline`."""

    level: float
    cost: float
    seconds: float
    deadline: float


class Prover:
    def __init__(self, network: Network, demand: DemandModel) -> None:
        self.instance = Instance(network, Demand.of(network, demand))
        self.relaxation = Relaxation(self.instance, valid=True)
        Brancher(self.relaxation).compile()

    def prove(self, claim: Claim) -> float:
        """A lower bound: at least the claim's cost, if that could be proven in its time."""
        end, instance = min(claim.deadline, time.time() + claim.seconds), self.instance
        if time.time() >= end:
            return 0.0
        brancher = Brancher(self.relaxation)
        goal = self.relaxation.goal(float(instance.service_for(claim.level)))
        prices, root = self.relaxation.first_multipliers(goal), 0.0
        for schedule in (TREE.root, TREE.refining):
            root = max(
                root, brancher.solve(goal, instance.allowed, prices, schedule, claim.cost)[0]
            )
        width = (len(instance.options) + 7) // 8
        nodes = OpenNodes(np.zeros(_MOST_NODES + 1), np.zeros((_MOST_NODES, width), np.uint8))
        nodes.restart(instance.allowed)

        def late() -> bool:
            return time.time() > end

        # No bound above that of a finished leaf can be proven, so that is a cutoff too.
        while max(root, nodes.lowest_waiting) < (cutoff := min(claim.cost, nodes.lowest_closed)):
            brancher.plunge(nodes, goal, prices, cutoff, lambda _: late(), late)
            if late():
                break
        return max(root, nodes.bound)
