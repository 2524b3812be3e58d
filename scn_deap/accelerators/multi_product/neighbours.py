"""Designs near a level's best, for the cases in which the relaxation proposes poor ones.

It takes lanes' charges for less than they come to, and so favours too many sites. And where a
level is out of reach, its designs nearly all fall short of the most that can be reached.
"""

import math
import random
from collections.abc import Callable

import numpy as np

from scn_deap.accelerators.instance import Design, Instance
from scn_deap.model.network import COUNTED_TABLES
from scn_deap.model.plan import Plan


def swapped(instance: Instance, plan: Plan) -> Design:
    """The plan's design with a random site's load at an idle one, if the rules allow that."""
    loads, echelon = plan.load(instance.network), instance.network.site_echelon
    options = instance.options
    may_open = np.isin(np.arange(len(loads)), options["site"][options["open"] & instance.allowed])
    old = random.choice(np.flatnonzero(plan.shipped(instance.network)).tolist())
    if idle := np.flatnonzero((echelon == echelon[old]) & (loads == 0) & may_open).tolist():
        loads[[old, random.choice(idle)]] = 0.0, loads[old]
    design = instance.design_for(loads)
    return design if _within_counts(instance, design) else instance.design_of(plan)


def pruned_union(
    instance: Instance, best: Design, other: Design, estimate: Callable[[Design], float]
) -> Design:
    """Take the larger option of the two at each site, and then the smaller wherever that pays.

    This is the drop heuristic of Feldman, Lehrer and Ray (Management Science 12, 1966). It tries
    first to do without what only the best design has. If nothing is feasible, that design stays.
    """

    def value_of(design: Design) -> float:
        return estimate(design) if _within_counts(instance, design) else math.inf

    capacity, differing = instance.options["max_volume"], np.flatnonzero(best != other).tolist()
    from_other = capacity[other] > capacity[best]
    design, smaller = np.where(from_other, other, best), np.where(from_other, best, other)
    lowest = value_of(design) if differing else math.inf
    for site in sorted(differing, key=lambda site: from_other[site] + random.random()):
        trial = design.copy()
        trial[site] = smaller[site]
        if (value := value_of(trial)) <= lowest:
            design, lowest = trial, value
    return design if lowest < math.inf else best


def _within_counts(instance: Instance, design: Design) -> bool:
    network, opened = instance.network, instance.options["open"][design]
    return all(
        network.site_minimum(tier) <= opened[network.nodes(tier)].sum() <= network.site_limit(tier)
        for tier in COUNTED_TABLES
    )
