"""Bounds the cost of a service level by growing its tree, as a pure task."""

import time
from typing import NamedTuple

import numpy as np

from scn_deap.accelerators.instance import Instance
from scn_deap.accelerators.kernels.lagrangian_bounds.problem import Relaxation
from scn_deap.accelerators.kernels.lagrangian_bounds.tree import Brancher
from scn_deap.accelerators.trees import Relaxations, Trees
from scn_deap.model.demand import Demand, DemandModel
from scn_deap.model.network import Network
from scn_deap.model.proof import CLOSED_GAP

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
        both = Relaxations(self.relaxation, self.relaxation)
        trees = Trees(both, instance.service_for(np.array([claim.level])), end, nodes=_MOST_NODES)
        level, nodes = trees.levels[0], trees.nodes[0]
        level["cost"], level["shortfall"] = claim.cost * (1 + CLOSED_GAP), 0.0
        trees.refine_root(0)
        while level["bound"] < min(claim.cost, nodes.lowest_closed) and not trees.brancher.late:
            # No bound above that of a finished leaf can be proven, so that is a cutoff too.
            level["cost"] = min(level["cost"], nodes.lowest_closed)
            if not trees.grow(np.ones(1), 0.0, lambda *_: None):
                break
        return float(level["bound"])
