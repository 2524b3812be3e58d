"""What two other ways of choosing make of the same candidates.

Each takes rows of cost, service and any further objectives, and gives the row that it chooses.
"""

import numpy as np

from scn_analysis.choosing.alternatives import lowest, non_dominated
from scn_deap.model.arrays import Floats


def knee(values: Floats) -> int:
    """The plan furthest below the line from the cheapest plan to that of highest service."""
    rows = non_dominated(values[:, :2])
    cost, service = values[rows, :2].T
    above = cost - np.interp(service, service[[0, -1]], cost[[0, -1]])
    return rows[lowest(above / (np.ptp(cost) or 1.0), values[rows])]


def topsis(values: Floats, weights: Floats) -> int:
    """TOPSIS (Hwang and Yoon, 1981), with columns scaled to unit length."""
    rows = non_dominated(values)
    length = np.linalg.norm(values[rows], axis=0)
    losses = values[rows] / np.where(length > 0, length, 1.0) * weights
    losses[:, 1] *= -1
    to_best = np.linalg.norm(losses - losses.min(axis=0), axis=1)
    to_worst = np.linalg.norm(losses - losses.max(axis=0), axis=1)
    return rows[lowest(to_best / np.maximum(to_best + to_worst, 1e-300), values[rows])]
