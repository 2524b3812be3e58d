"""How the multi-product search shares its effort among its steps and among the levels."""

from typing import NamedTuple

import numpy as np

from scn_deap.accelerators.instance import Instance
from scn_deap.accelerators.trees import TOP_EMPHASIS
from scn_deap.model.arrays import Flags, Floats, Records
from scn_deap.model.proof import CLOSED_GAP


class EffortParameters(NamedTuple):
    """Work is counted in units of about one routing of a design."""

    branching: float = 1.2
    """For each offspring."""
    charged_branching: float = 0.25
    routing: float = 1.5
    beside_exchange: float = 0.05
    """Where an offspring gets the exchange search, the two get this share of that work instead."""
    beside_covering: float = 0.15
    visit: float = 2.0
    """The branching that one level gets at a time, over that for an offspring."""
    few_options: int = 60
    """With no more, the trees soon find covers of every product by themselves."""
    first_stride: int = 5
    """At the start, one level in so many gets a dive: enough for a fair plan at each."""
    freed: tuple[float, float] = (0.15, 0.6)
    """The range of the share of an offspring's sites that its dive may change."""
    rest: int = 2
    most_rest: int = 30
    """With a single level, a try that finds a design's best plan once more suggests that there is
    no better. Its work counts `rest` times for each try so far, up to this."""
    diversity: float = 0.005
    """With a single level, offspring may cost this share more than the best plan."""
    pruning: float = 0.15
    """The share of offspring that are crossed with the best design of a level out of reach."""
    spare_capacity: float = 0.03
    spare_dives: float = 0.3
    """Single sources may not fit into sites that are just large enough. So the second share of
    the dives asks for up to the first share more capacity."""
    settled_weight: float = 0.01
    """The factor on the weight of a level that is proven, or out of reach."""


EFFORT = EffortParameters()


def proven(levels: Records) -> Flags:
    """The levels whose plans are optimal."""
    closed = levels["cost"] <= levels["bound"] * (1 + CLOSED_GAP)
    return np.asarray(closed & (levels["shortfall"] == 0))


def level_weights(instance: Instance, levels: Records) -> Floats:
    """By the square root of each level's gap, since much of a gap is the bound's fault."""
    cost, shortfall = levels["cost"], levels["shortfall"]
    weights = np.where(shortfall > 0, 1.0, EFFORT.settled_weight)
    if (unproven := (shortfall == 0) & ~proven(levels)).any():
        gaps = np.sqrt(1 - levels["bound"][unproven] / cost[unproven])
        weights[unproven] = (gaps / gaps.mean()).clip(EFFORT.settled_weight)
    top = min(int((shortfall == 0).sum()), len(levels) - 1)
    if 0 < shortfall[top] < np.inf:
        weights[top + 1 :] = EFFORT.settled_weight
    if shortfall[top] or instance.serves_all(levels["target"][top]):
        weights[top] *= TOP_EMPHASIS
    return weights
