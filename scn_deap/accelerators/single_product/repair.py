"""Makes a set of sites obey the rules and carry a volume, by a greedy heuristic."""

import random

import numpy as np

from scn_deap.accelerators.kernels.min_cost_flow.graph import Graph
from scn_deap.model.arrays import Flags, Floats

_KEPT = 0.7
"""The chance that a requested site stays although its reduced cost is positive."""
_FIXED_COST_WEIGHT = 0.1
"""A site is added by its absolute reduced cost and this share of its fixed cost."""


def repaired(graph: Graph, requested: Flags, reduced_cost: Floats, volume: float) -> Flags:
    """Requested sites come first. Others follow by their cost for a unit, with some noise."""
    sites, chance = graph.sites, np.random.default_rng(random.getrandbits(64))
    capacity = sites["capacity"].clip(graph.tolerance, max(volume, graph.tolerance))
    kept = requested & ((reduced_cost <= 0) | (chance.random(len(sites)) < _KEPT))
    cost = abs(reduced_cost) + _FIXED_COST_WEIGHT * sites["fixed_cost"] + graph.tolerance
    rate = cost / capacity * (0.5 + chance.random(len(sites)))
    order = np.lexsort((rate, ~requested, ~kept, ~sites["always"]))
    opened = np.zeros(len(sites), np.bool_)
    for tier in graph.echelons:
        own = order[(order >= tier["first"]) & (order < tier["end"]) & ~sites["never"][order]]
        before = capacity[own].cumsum() - capacity[own]
        needed = before < volume * tier["unavoidable"] - graph.tolerance
        opened[own[needed | kept[own] | sites["always"][own]][: tier["most"]]] = True
    return opened
