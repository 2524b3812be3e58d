"""Finds cheaper designs for a level that is out of reach.

The relaxation's own designs there nearly all fall short of the most that can be reached.
"""

import math
import random
from collections.abc import Callable

import numpy as np

from scn_deap.accelerators.instance import Design, Instance
from scn_deap.model.network import COUNTED_TABLES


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
