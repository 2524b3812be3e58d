"""How good fronts are, by moocore's hypervolume, IGD+ (Ishibuchi et al., 2015) and epsilon."""

from collections.abc import Iterable
from typing import NamedTuple

import moocore
import numpy as np
from numpy.typing import ArrayLike

from scn_deap.errors import InputError
from scn_deap.model.arrays import Floats
from scn_deap.model.indicators import MAXIMISE
from scn_deap.store.run import Run

REFERENCE_COST = 1.1
"""The hypervolume's reference cost, as a multiple of the reference front's highest."""


class Indicators(NamedTuple):
    """A front that equals the reference has 1, 0 and 0."""

    hypervolume: float
    igd_plus: float
    epsilon: float


def measure(front: Run | ArrayLike, reference: Run | ArrayLike) -> Indicators:
    """Measure a front against a reference. Each is a run, or pairs of cost and service level.

    Costs are divided by the reference's highest, so that both objectives are shares. The
    hypervolume is a share of the reference's own; epsilon is the additive one.

    >>> measure([(10, 0.5), (20, 0.75)], [(10, 0.5), (20, 1.0)]).epsilon
    0.25
    """
    best, found = best_front([reference]), points(front)
    if not len(best) or not best[:, 1].any():
        raise InputError("The reference front has no plan with any service.")
    if not len(found):
        return Indicators(0.0, np.inf, np.inf)
    unit = [best[:, 0].max() or 1.0, 1.0]
    best, found = best / unit, found / unit
    volume = moocore.Hypervolume(ref=[REFERENCE_COST, 0.0], maximise=MAXIMISE)
    return Indicators(
        float(volume(found) / volume(best)),
        float(moocore.igd_plus(found, ref=best, maximise=MAXIMISE)),
        float(moocore.epsilon_additive(found, ref=best, maximise=MAXIMISE)),
    )


def best_front(fronts: Iterable[Run | ArrayLike]) -> Floats:
    """The (cost, service) points of all fronts together that no other beats, cheapest first."""
    pooled = np.unique(np.concatenate([points(front) for front in fronts]), axis=0)
    return pooled[moocore.is_nondominated(pooled, maximise=MAXIMISE)] if len(pooled) else pooled


def points(front: Run | ArrayLike) -> Floats:
    if isinstance(front, Run):
        front = [(plan.total_cost, plan.level) for plan in front.front]
    pairs = np.array(front, dtype=np.float64)
    if pairs.size and (pairs.shape[1:] != (2,) or not np.isfinite(pairs).all()):
        raise InputError("A front is a run, or pairs of a finite cost and a service level.")
    return pairs.reshape(-1, 2)
