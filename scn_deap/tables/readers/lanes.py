"""Lanes as columns, from which some can be picked and to which others can be joined."""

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
from scn_deap.tables.schema import held, plain_columns
from scn_deap.tables.vocabulary import MOST_LANES, MOST_VEHICLES

# The columns that belong to a whole lane, whatever it carries.
WHOLE_LANE = {name: spec for name, spec in plain_columns("lanes").items() if name != "unit_cost"}
BLANKS = {"vehicle": -1} | {name: spec.blank for name, spec in WHOLE_LANE.items()}
NO_RATES = ProductRates(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))
_ATTRIBUTES = {"vehicle": "lane_terms.vehicle"} | {n: it.attribute for n, it in WHOLE_LANE.items()}
_TERMS = [name for name, attribute in _ATTRIBUTES.items() if attribute.startswith("lane_terms.")]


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
        columns = {name: held(network, attribute) for name, attribute in _ATTRIBUTES.items()}
        given = {name: values for name, values in columns.items() if values is not None}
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
        return bool((~np.isnan(values) & (values != BLANKS[name])).any())

    def carry_something(self) -> Flags:
        return ~np.isnan(self.cost) | np.isin(np.arange(len(self)), self.rates.lane)

    def keys(self, node_count: int) -> Ints:
        """The same for the same ends and vehicle."""
        ends = self.origin * node_count + self.end
        return np.asarray(ends * (MOST_VEHICLES + 2) + self.column("vehicle") + 2)

    def places_in(self, others: "Lanes", node_count: int) -> Ints:
        """The first of the others that each lane is, or -1."""
        (known, first), keys = np.unique(others.keys(node_count), True), self.keys(node_count)
        at = np.searchsorted(known, keys)
        return np.where(np.append(known, -1)[at] == keys, np.append(first, -1)[at], -1)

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
        terms = None
        if any(map(self.uses, _TERMS)):
            terms = LaneTerms(**{name: self.column(name) for name in _TERMS})
        others = [name for name in _ATTRIBUTES if name not in _TERMS]
        return {
            "lane_from": self.origin,
            "lane_to": self.end,
            "lane_cost": self.cost,
            "lane_terms": terms,
            **{_ATTRIBUTES[it]: self.given[it] if self.uses(it) else None for it in others},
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
