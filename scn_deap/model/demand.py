"""What deliveries are worth: the service level under mean or Gaussian demand."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self

import numpy as np

from scn_deap.model.arrays import Floats, Ints, totals
from scn_deap.model.network import Network

DemandModel = Literal["mean", "gaussian"]
MOST_DEVIATIONS = 4
"""No order receives more than so many standard deviations above its mean."""
_BISECTIONS = 60


@dataclass(frozen=True, eq=False)
class Demand:
    """The demand of each order in each period. Mean demand is Gaussian demand with no deviation.

    Methods take one quantity for each of the network's `orders`, period after period, or rows of
    them. Without products, that is one for each retailer. A retailer counts anew in each period.
    """

    mean: Floats
    sd: Floats
    size: Floats
    retailer: Ints
    min_service: Floats
    """By retailer."""
    whole: bool

    @classmethod
    def of(cls, network: Network, model: DemandModel) -> Self:
        (retailer, product, _), periods = network.orders, network.period_count
        mean, sd = (
            network.stacked(f"all_products.{name}")[:, retailer, product].ravel()
            for name in ("demand", "demand_sd")
        )
        return cls(
            mean,
            sd * (model == "gaussian"),
            np.tile(network.all_products.size[product], periods),
            (len(network.demand) * np.arange(periods)[:, None] + retailer).ravel(),
            np.tile(np.maximum(network.min_service, network.serves_all), periods),
            network.whole,
        )

    @cached_property
    def uncertain(self) -> bool:
        return bool(self.sd.any())

    @cached_property
    def expected(self) -> Floats:
        """E[D], with negative demand set to zero."""
        return self._unmet(np.zeros_like(self.mean))

    @cached_property
    def total(self) -> float:
        """All expected demand, by size."""
        return float((self.size * self.expected).sum())

    @cached_property
    def usual(self) -> Floats:
        """About what an order takes in a cheap plan, if it is served at all."""
        return np.maximum(self.mean - self.sd / 2, self.expected / 2)

    @cached_property
    def ceiling(self) -> Floats:
        """The most that each order may receive."""
        most = self.mean + MOST_DEVIATIONS * self.sd
        return np.floor(most + 1e-9) if self.whole else most

    @cached_property
    def floor(self) -> Floats:
        """The least delivery of each order that `min_service` implies, at most its ceiling."""
        wanted = np.where(self.shared_floor > 0, 0.0, self.min_service)[self.retailer]
        wanted = wanted * self.expected
        least = wanted
        if self.uncertain and wanted.any():
            low, least = np.zeros_like(wanted), self.ceiling
            for _ in range(_BISECTIONS):
                middle = (low + least) / 2
                enough = self.sales(middle) >= wanted
                low, least = np.where(enough, low, middle), np.where(enough, middle, least)
            least = np.where(wanted > 0, least, 0.0)
        return np.maximum(np.ceil(least - 1e-9), 0.0) if self.whole else least

    @cached_property
    def shared_floor(self) -> Floats:
        """The least sales, by size, of each retailer that may choose among its products."""
        several = np.bincount(self.retailer, minlength=len(self.min_service)) > 1
        wanted = self.min_service * self.by_retailer(self.expected)
        most = self.by_retailer(self.sales(self.ceiling))
        return np.where(several & (self.min_service < 1), np.minimum(wanted, most), 0.0)

    @property
    def retailer_floor(self) -> Floats:
        """The least delivery, by size, to each retailer."""
        return np.maximum(self.by_retailer(self.floor), self.shared_floor)

    def by_retailer(self, quantity: Floats) -> Floats:
        """Orders' quantities, summed by size."""
        return totals(self.retailer, self.size * quantity, len(self.min_service))

    def sales(self, quantity: Floats) -> Floats:
        """E[min(quantity, D)]: concave in the quantity."""
        if not self.uncertain:
            return np.minimum(quantity, self.mean)
        return np.where(
            self.sd > 0, self.expected - self._unmet(quantity), np.minimum(quantity, self.mean)
        )

    def service_level(self, quantity: Floats) -> float:
        """The share of demand that is sold."""
        return float((self.size * self.sales(quantity)).sum()) / self.total

    def _unmet(self, quantity: Floats) -> Floats:
        """E[max(D - quantity, 0)], the normal loss function."""
        certain = np.maximum(self.mean - quantity, 0.0)
        if not self.uncertain:
            return certain
        from scipy.special import ndtr  # slow to import, and mean demand never needs it

        z = (quantity - self.mean) / np.where(self.sd > 0, self.sd, 1.0)
        loss = np.exp(-z * z / 2) / np.sqrt(2 * np.pi) - z * ndtr(-z)
        return np.where(self.sd > 0, self.sd * loss, certain)
