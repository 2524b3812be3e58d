"""Tells the costs with which a planner says "never", such as 999,999 or 1e9, from all others.

Such a cost is still paid where nothing else will do. But tolerances, penalties and temperatures
are shares of the other costs alone, so that its size makes no difference.
"""

import numpy as np

from scn_deap.model.arrays import Floats

GAP = 100.0


def first_gap(rates: Floats, paid: float) -> float:
    """Going up from a rate that plans pay, the first multiple `GAP` with no rate on the way."""
    steps = np.sort(np.append(rates[(rates > paid) & (rates < np.inf)], [paid, np.inf]))
    steps = steps[steps > 0]
    before = steps[:-1][steps[1:] >= GAP * steps[:-1]]
    return GAP * float(before[0]) if len(before) else 1.0


def marginal_rate(rates: Floats, capacities: Floats, volume: float) -> float:
    """The dearest rate that is needed for a volume, if the cheapest capacity is taken first."""
    order = np.argsort(rates)
    before = capacities[order].cumsum() - capacities[order]
    return float(rates[order].max(initial=0.0, where=(before < volume) & (capacities[order] > 0)))
