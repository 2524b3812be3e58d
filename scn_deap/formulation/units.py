"""Units in which HiGHS's absolute tolerances, of about 1e-7, do no harm.

They are powers of two, which lose no digits.
"""

import math

from scn_deap.model.demand import Demand

BUDGET_RANGE = (1e3, 1e6)
"""A cap on money or CO2 is scaled into this range."""
_PLAIN_ORDERS = (1.0, 1e5)
"""Quantities stay as they are if the mean order lies in this range."""
_TYPICAL_ORDER = 100.0
"""Otherwise the mean order is scaled to about this."""
_LEAST_ORDER, _MOST_VOLUME = 1e-2, 1e7
"""A finer unit keeps the smallest order this large, unless all demand would exceed that."""


def quantity_unit(demand: Demand) -> float:
    """The amount, by size, that a program counts as one."""
    orders = demand.size * demand.ceiling
    if not orders.any():
        return 1.0
    typical, (low, high) = float(orders.mean()), _PLAIN_ORDERS
    unit = 1.0 if low <= typical <= high else typical / _TYPICAL_ORDER
    fine = max(orders[orders > 0].min() / _LEAST_ORDER, orders.sum() / _MOST_VOLUME)
    return float(2.0 ** round(math.log2(min(unit, fine))))


def unit_within(value: float, low: float, high: float) -> float:
    """The unit nearest to one in which a value is at least `low`, and if it can, at most `high`."""
    if value <= 0:
        return 1.0
    coarsest, finest = math.floor(math.log2(value / low)), math.ceil(math.log2(value / high))
    return float(2.0 ** min(coarsest, max(finest, 0)))
