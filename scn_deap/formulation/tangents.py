"""An outer approximation of each order's expected sales under Gaussian demand.

It is refined as in Kelley (1960), "The cutting-plane method for solving convex programs".
"""

import numpy as np

from scn_deap.model.arrays import Floats, Ints
from scn_deap.model.demand import Demand

_FIRST = (-2.4, -1.6, -1.1, -0.7, -0.35, 0.0, 0.35, 0.7, 1.1, 1.6, 2.3, 3.2)
"""Where the first tangents touch, in deviations from the mean."""
_ERROR = 1e-8
"""No tangent is added where sales are overstated by less than this share of demand."""


class Tangents:
    """Line `i` says: sales of `order[i]` are at most `intercept[i] + slope[i] * delivery`.

    Sales are concave, so the lines overstate them and a cost found with them is a lower bound.
    Where quantities are whole, a line runs through two neighbouring whole quantities.
    """

    def __init__(self, demand: Demand) -> None:
        self._demand = demand
        self.order: Ints = np.empty(0, dtype=np.int64)
        self.intercept: Floats = np.empty(0)
        self.slope: Floats = np.empty(0)
        if demand.uncertain:
            self._add(np.zeros_like(demand.mean), np.arange(len(demand.mean)))
            for deviations in _FIRST:
                self.refine(np.maximum(demand.mean + deviations * demand.sd, 0.0))

    def refine(self, delivered: Floats) -> bool:
        """Add lines where the present ones overstate these deliveries. Tell if any did."""
        if not self._demand.uncertain:
            return False
        claimed = self._demand.expected.copy()
        heights = self.intercept + self.slope * delivered[self.order]
        np.minimum.at(claimed, self.order, heights)
        intercept, slope = self._lines(delivered)
        overstated = claimed - (intercept + slope * delivered)
        orders = np.flatnonzero(overstated > _ERROR * self._demand.expected)
        self._add(delivered, orders)
        return bool(len(orders))

    def _add(self, delivered: Floats, orders: Ints) -> None:
        intercept, slope = self._lines(delivered)
        self.order = np.concatenate([self.order, orders])
        self.intercept = np.concatenate([self.intercept, intercept[orders]])
        self.slope = np.concatenate([self.slope, slope[orders]])

    def _lines(self, delivered: Floats) -> tuple[Floats, Floats]:
        demand, at = self._demand, np.maximum(delivered, 0.0)
        if demand.whole:
            at = np.floor(at + 1e-9)
            slope = demand.sales(at + 1) - demand.sales(at)
        else:
            from scipy.special import ndtr  # slow to import, and mean demand never needs it

            slope = ndtr((demand.mean - at) / np.where(demand.sd > 0, demand.sd, 1.0))
        slope = np.where(demand.sd > 0, slope, 1.0)
        return np.where(demand.sd > 0, demand.sales(at) - slope * at, 0.0), slope
