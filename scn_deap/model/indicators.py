"""The hypervolume of a front, on a scale that only the network decides."""

import moocore
import numpy as np
from numpy.typing import ArrayLike

from scn_deap.model.demand import MOST_DEVIATIONS
from scn_deap.model.network import Echelon, Network

MAXIMISE = [False, True]


def reference_point(network: Network) -> tuple[float, float]:
    """No service, at more than it costs to open every site and use each dearest route in full."""
    dearest = np.zeros(len(network.names))
    for echelon in list(Echelon)[1:]:
        lanes = network.echelon[network.lane_to] == echelon
        landed = dearest[network.lane_from[lanes]] + network.shipping_cost[lanes]
        np.maximum.at(dearest, network.lane_to[lanes], landed)
    most = network.demand + MOST_DEVIATIONS * network.demand_sd
    return float(network.fixed_cost.sum() + dearest[network.site_count :] @ most) + 1.0, 0.0


def hypervolume(points: ArrayLike, reference: tuple[float, float]) -> float:
    """The area that (cost, service) points dominate, up to the reference point."""
    front = np.asarray(points, dtype=np.float64).reshape(-1, 2)
    if not len(front):
        return 0.0
    return float(moocore.hypervolume(front, ref=reference, maximise=MAXIMISE))
