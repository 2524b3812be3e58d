"""What deliveries are worth: the service level under mean or Gaussian demand."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self

import numpy as np

from scn_deap.model.network import Floats, Network

DemandModel = Literal["mean", "gaussian"]
MOST_DEVIATIONS = 4


@dataclass(frozen=True, eq=False)
class Demand:
    """Retailers' daily demand. Mean demand is Gaussian demand with no deviation.

    Methods take one quantity for each retailer, or rows of them.
    """

    mean: Floats
    sd: Floats
    min_service: Floats
    whole: bool

    @classmethod
    def of(cls, network: Network, model: DemandModel) -> Self:
        sd = network.demand_sd * (model == "gaussian")
        return cls(network.demand, sd, network.min_service, network.whole)

    @cached_property
    def uncertain(self) -> bool:
        return bool(self.sd.any())

    @cached_property
    def expected(self) -> Floats:
        """E[D], with negative demand set to zero."""
        return self._unmet(np.zeros_like(self.mean))

    @cached_property
    def total(self) -> float:
        return float(self.expected.sum())

    @cached_property
    def ceiling(self) -> Floats:
        """The most that each retailer may receive."""
        most = self.mean + MOST_DEVIATIONS * self.sd
        return np.floor(most + 1e-9) if self.whole else most

    @cached_property
    def floor(self) -> Floats:
        """The least delivery that meets each retailer's `min_service`, at most its ceiling."""
        wanted = self.min_service * self.expected
        least = wanted
        if self.uncertain and wanted.any():
            low, least = np.zeros_like(wanted), self.ceiling
            for _ in range(60):
                middle = (low + least) / 2
                enough = self.sales(middle) >= wanted
                low, least = np.where(enough, low, middle), np.where(enough, middle, least)
            least = np.where(wanted > 0, least, 0.0)
        return np.maximum(np.ceil(least - 1e-9), 0.0) if self.whole else least

    def sales(self, quantity: Floats) -> Floats:
        """E[min(quantity, D)]: concave in the quantity."""
        if not self.uncertain:
            return np.minimum(quantity, self.mean)
        return np.where(
            self.sd > 0, self.expected - self._unmet(quantity), np.minimum(quantity, self.mean)
        )

    def service_level(self, quantity: Floats) -> float:
        return float(self.sales(quantity).sum()) / self.total

    def _unmet(self, quantity: Floats) -> Floats:
        """E[max(D - quantity, 0)], the normal loss function."""
        certain = np.maximum(self.mean - quantity, 0.0)
        if not self.uncertain:
            return certain
        from scipy.special import ndtr  # slow to import, and mean demand never needs it

        z = (quantity - self.mean) / np.where(self.sd > 0, self.sd, 1.0)
        loss = np.exp(-z * z / 2) / np.sqrt(2 * np.pi) - z * ndtr(-z)
        return np.where(self.sd > 0, self.sd * loss, certain)
