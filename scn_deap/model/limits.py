"""The planner's own rules: weighted sums of flows, loads, stock or open sites, within bounds."""

from dataclasses import dataclass

import numpy as np

from scn_deap.model.arrays import Floats, Ints

COUNTS = ("flow", "load", "stock", "open")
ALL = -1


@dataclass(frozen=True, eq=False)
class Limits:
    """One entry for each row. The rows of one limit add up, and each row's bounds hold for the sum.

    `limit` is a place in `names`, and `counts` one in `COUNTS`. `site`, `to` and `product` may be
    `ALL`. A bound that is not given is infinite.
    """

    names: tuple[str, ...]
    limit: Ints
    counts: Ints
    site: Ints
    to: Ints
    product: Ints
    weight: Floats
    min: Floats
    max: Floats

    def bounds(self) -> tuple[Floats, Floats]:
        """The least and the most of each limit's sum."""
        least, most = np.full(len(self.names), -np.inf), np.full(len(self.names), np.inf)
        np.maximum.at(least, self.limit, self.min)
        np.minimum.at(most, self.limit, self.max)
        return least, most

    def terms(
        self, counts: str, site: Ints, to: Ints | int = ALL, product: Ints | int = ALL
    ) -> tuple[Ints, Ints, Floats]:
        """Which limits count which of these amounts: the limit, the amount's place, the weight."""
        rows = np.flatnonzero(self.counts == COUNTS.index(counts))
        keys = (self.site, site), (self.to, to), (self.product, product)
        places = [
            np.flatnonzero(
                np.all([(own[row] == ALL) | (own[row] == key + 0 * site) for own, key in keys], 0)
            )
            for row in rows
        ]
        row = np.repeat(rows, [len(it) for it in places])
        return self.limit[row], np.concatenate([row[:0], *places]), self.weight[row]
