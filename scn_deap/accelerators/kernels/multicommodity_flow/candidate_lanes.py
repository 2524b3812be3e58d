"""The lanes among which the annealing chooses, picked by the prices of the linear program.

A lane's *regret* is how much dearer a unit comes by it than by the best lane to the same place.
"""

import random
from typing import NamedTuple

import numpy as np

from scn_deap.accelerators.instance import Instance
from scn_deap.accelerators.kernels.multicommodity_flow.linear import Flow
from scn_deap.model.arrays import Floats, Ints, totals


class CandidateParameters(NamedTuple):
    sources: int = 4
    more_sources: float = 2.0
    """Each order is offered the first number of sources, and on average the second on top."""
    least_core: int = 150
    core_share: float = 0.1
    """A core has so many unused lanes, and on average this share of the retailers on top."""


CANDIDATES = CandidateParameters()


class CandidateLanes:
    """If `bundled`, all of a retailer's products come from one source."""

    def __init__(self, instance: Instance) -> None:
        self.instance, network = instance, instance.network
        self.origin, self.end = (instance.lanes[at].astype(np.int64) for at in ("origin", "end"))
        self.inner = self.end < instance.site_count
        self.bundled = not (network.split_sourcing or network.per_product_sourcing)
        orders, nodes = network.orders, len(network.names)
        ends = instance.site_count + orders.retailer
        self._size = totals(ends, instance.ceiling, nodes)
        self._mix = np.zeros((nodes, instance.product_count))
        self._mix[ends, orders.product] = instance.ceiling / self._size[ends].clip(1e-300)

    def links(self, lanes: Ints) -> Ints:
        """A number that lanes share if they join the same two places."""
        return self.end[lanes] * self.instance.site_count + self.origin[lanes]

    def prices(self, lanes: Ints, priced: Flow) -> Floats:
        """What each product costs at the end of each lane, less a reward for coming from nearby."""
        instance = self.instance
        reward = min(priced.service_price, instance.dearest_unit) * instance.lanes["near"][lanes]
        extra = instance.charge_rates[lanes] - reward
        return np.asarray(
            priced.price_out[self.origin[lanes]] + instance.cost[lanes] + extra[:, None]
        )

    def regrets(self, lanes: Ints, priced: Flow, *, whole: bool = False) -> Floats:
        """For each lane's most favoured product, or if `whole` for its retailer's mix of them."""
        prices, ends = self.prices(lanes, priced), self.end[lanes]
        if whole:
            mix = self._mix[ends]
            prices = (np.where(mix > 0, prices, 0.0) * mix).sum(axis=1, keepdims=True)
        starts = np.flatnonzero(np.diff(ends, prepend=-1))
        lowest = np.minimum.reduceat(prices, starts)[np.searchsorted(ends[starts], ends)]
        return np.asarray((prices - np.where(lowest < np.inf, lowest, 0.0)).min(axis=1))

    def offered(self, priced: Flow, used: Ints, *, upstream: bool, whole: bool) -> Ints:
        """The lanes in use and the cheapest others, each with the modes beside it.

        Where `whole` demands move and nothing else does, only a core of all those is kept: the
        lanes of least regret (Balas and Zemel, Operations Research 28, 1980).
        """
        instance, lanes = self.instance, priced.lanes
        starts = np.flatnonzero(np.diff(self.links(lanes), prepend=-1))
        if not len(starts):
            return lanes
        regrets = np.minimum.reduceat(self.regrets(lanes, priced, whole=whole), starts)
        ends, inner = self.end[lanes[starts]], self.inner[lanes[starts]]
        order = np.lexsort((regrets, ends))
        rank = np.empty(len(order), np.int64)
        rank[order] = np.arange(len(order)) - np.searchsorted(ends, ends[order])
        count = CANDIDATES.sources + int(random.expovariate(1 / CANDIDATES.more_sources))
        chosen = rank < count + (0 if self.bundled else instance.product_count // 2)
        if whole:
            others = np.flatnonzero(chosen & (rank > 0) & ~inner)
            others = others[np.argsort(regrets[others] * self._size[ends[others]], kind="stable")]
            more = random.expovariate(1 / CANDIDATES.core_share) * len(instance.network.demand)
            chosen[others[CANDIDATES.least_core + int(more) :]] = False
        chosen |= np.logical_or.reduceat(np.isin(lanes, used, assume_unique=True), starts)
        chosen = np.where(inner, upstream, chosen)
        return np.asarray(lanes[np.repeat(chosen, np.diff(starts, append=len(lanes)))])
