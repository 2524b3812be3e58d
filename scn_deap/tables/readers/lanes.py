"""Lanes as columns, from which some can be picked and to which others can be joined."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.network import Network
from scn_deap.model.products import ProductRates
from scn_deap.model.transport import LaneTerms
from scn_deap.tables.findings import TooLarge
from scn_deap.tables.vocabulary import MOST_LANES

BLANKS = {"vehicle": -1, "km": math.nan, "capacity": math.inf, "fixed_cost": 0.0, "min_load": 0.0}
NO_RATES = ProductRates(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))
_TERMS = ("vehicle", "capacity", "fixed_cost", "min_load")


@dataclass(frozen=True, eq=False)
class Lanes:
    """`given` has those of the columns in BLANKS that the input has. The others take no memory."""

    origin: Ints
    end: Ints
    cost: Floats
    given: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    rates: ProductRates = NO_RATES

    @classmethod
    def of(cls, network: Network) -> Self:
        terms = network.lane_terms
        given = {name: getattr(terms, name) for name in _TERMS} if terms else {}
        if network.listed_km is not None:
            given["km"] = network.listed_km
        rates = network.products.rates if network.products else NO_RATES
        return cls(network.lane_from, network.lane_to, network.lane_cost, given, rates)

    def __len__(self) -> int:
        return len(self.end)

    def column(self, name: str) -> NDArray[Any]:
        return self.given[name] if name in self.given else np.full(len(self), BLANKS[name])

    def uses(self, name: str) -> bool:
        if name not in self.given:
            return False
        values = self.given[name]
        return bool((~np.isnan(values) if name == "km" else values != BLANKS[name]).any())

    def only(self, kept: Flags | Ints) -> "Lanes":
        """These lanes, in this order."""
        origin, rates = self.origin[kept], self.rates
        if len(rates.lane):
            number = np.full(len(self), -1)
            number[kept] = np.arange(len(origin))
            rates = sorted_rates(number[rates.lane], rates.product, rates.cost)
        given = {name: values[kept] for name, values in self.given.items()}
        return Lanes(origin, self.end[kept], self.cost[kept], given, rates)

    def network_fields(self) -> dict[str, Any]:
        """All that a Network holds of them, apart from the rates."""
        terms = LaneTerms(*map(self.column, _TERMS)) if any(map(self.uses, _TERMS)) else None
        return {
            "lane_from": self.origin,
            "lane_to": self.end,
            "lane_cost": self.cost,
            "lane_terms": terms,
            "listed_km": self.given["km"] if self.uses("km") else None,
        }


def sorted_rates(lane: Ints, product: Ints, cost: Floats) -> ProductRates:
    """Without those of lane -1."""
    order = np.lexsort((product, lane))
    order = order[lane[order] >= 0]
    return ProductRates(lane[order], product[order], cost[order])


def joined(parts: Sequence[Lanes]) -> Lanes:
    """Only the first part may have rates."""
    if len(parts) == 1:
        return parts[0]
    parts = parts or [Lanes(*NO_RATES)]
    names = {name for part in parts for name in part.given}
    return Lanes(
        np.concatenate([part.origin for part in parts]),
        np.concatenate([part.end for part in parts]),
        np.concatenate([part.cost for part in parts]),
        {name: np.concatenate([part.column(name) for part in parts]) for name in names},
        parts[0].rates,
    )


def check_lane_count(count: int, label: str, remedy: str = "") -> None:
    if count > MOST_LANES:
        raise TooLarge(f"{label}: the lanes are over the limit of {MOST_LANES:,}.{remedy}")
