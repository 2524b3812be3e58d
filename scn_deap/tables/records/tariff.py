"""What one unit costs on a lane by the rate cards, given the sizes of its shipments."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scn_deap.model.arrays import Flags, Floats, Ints, totals
from scn_deap.model.network import Echelon
from scn_deap.model.units import distance_text
from scn_deap.tables.findings import Findings
from scn_deap.tables.records.rates import ANY_LEG, LEGS, Card

_AT_A_TIME = 200_000  # pairs of a lane and a shipment


@dataclass(frozen=True, eq=False)
class Tariff:
    """The shipments to node `n` have the `sizes` from `starts[n]` to `starts[n + 1]`."""

    cards: Sequence[Card]
    names: Sequence[str]
    echelon: Ints
    starts: Ints
    sizes: Floats
    label: str
    distance_unit: str
    findings: Findings

    def covers(self, first: Ints | int, second: Ints | int) -> Flags:
        """Whether some card is for the lanes between these echelons."""
        return np.asarray(np.any([self._suits(card, first, second) for card in self.cards], axis=0))

    def unit_costs(self, origin: Ints, end: Ints, km: Floats, size: Floats | None = None) -> Floats:
        """NaN where no card is for the leg, or the km are not known. `size` is a lane's own."""
        first, second = self.echelon[origin], self.echelon[end]
        wanted = self.covers(first, second) & ~np.isnan(km) & (origin >= 0)
        cost = np.where(wanted, 0.0, np.nan)
        if self.findings.errors:  # a place or a rate may be at fault
            return cost
        size = np.full(len(end), np.nan) if size is None else size
        leg = first * len(Echelon) + second
        for number in np.unique(leg[wanted]).tolist():
            at = np.flatnonzero(wanted & (leg == number))
            cards = [it for it in self.cards if self._suits(it, *divmod(number, len(Echelon)))]
            cost[at] = self._on_leg(cards, end[at], km[at], size[at])
            if len(far := at[np.isinf(cost[at])]):
                self._too_far(cards, origin[far], end[far], km[far])
                cost[far] = 0.0
        return cost

    def check_used(self, origin: Ints, end: Ints) -> None:
        """Of the network's lanes."""
        legs = np.unique(self.echelon[origin] * len(Echelon) + self.echelon[end])
        for card in self.cards:
            if card.leg != ANY_LEG and not self._suits(card, *np.divmod(legs, len(Echelon))).any():
                self.findings.warn(
                    self.label,
                    f"the card for {LEGS[card.leg]} lanes is not used, as there are none. List "
                    "them in a lanes table, with their costs blank.",
                )

    def _suits(self, card: Card, first: Ints | int, second: Ints | int) -> Flags:
        """Without DCs, a delivery from a plant is outbound too."""
        delivers, from_dc = np.equal(second, Echelon.RETAILER), np.equal(first, Echelon.DC)
        legs = {
            "inbound": ~delivers & np.less(first, second),
            "outbound": delivers & (from_dc | (Echelon.DC not in self.echelon)),
            "direct": delivers & ~from_dc,
            "transfer": np.greater_equal(first, second),
        }
        return np.asarray(delivers | True if card.leg == ANY_LEG else legs[LEGS[card.leg]])

    def _on_leg(self, cards: Sequence[Card], end: Ints, km: Floats, size: Floats) -> Floats:
        start, count = self.starts[end], np.diff(self.starts)[end]
        delivers = self.echelon[end[0]] == Echelon.RETAILER
        full = max(it.capacity[np.isfinite(it.capacity)].max(initial=0) for it in cards)
        usual = np.isnan(size) & ((count == 0) | bool(full and not delivers))
        if usual.any():
            size = np.where(usual, self._usual_size(cards, float(full), end[usual]), size)
        own, which = np.unique(size[~np.isnan(size)], return_inverse=True)
        start[~np.isnan(size)], count[~np.isnan(size)] = len(self.sizes) + which, 1
        sizes, cost = np.r_[self.sizes, own], np.empty(len(end))
        order = np.argsort(start, kind="stable")
        part = count[order].cumsum() // _AT_A_TIME
        for at in np.split(order, np.flatnonzero(np.diff(part)) + 1):
            cost[at] = _mean_charge(cards, sizes, start[at], count[at], km[at])
        return cost

    def _usual_size(self, cards: Sequence[Card], full: float, ends: Ints) -> float:
        """Where none is given: a full load, unless the size makes no difference."""
        if not any((it.min_charge + it.cost_per_km + it.from_quantity).any() for it in cards):
            return 1.0
        delivers, count = self.echelon[ends[0]] == Echelon.RETAILER, len(np.unique(ends))
        who = f"'{self.names[ends[0]]}'" + f" and {count - 1:,} more" * (count > 1)
        text = f"the rates depend on the size of a shipment, which is not known for {who}."
        remedy = "Give each a shipment_size in retailers."
        if not delivers:
            remedy = "Give the rates a capacity, or those lanes a shipment_size."
        if not full:
            self.findings.error(self.label, f"{text} {remedy}")
        elif delivers:
            self.findings.doubt(self.label, f"{text} They are priced as full loads. {remedy}")
        return full or 1.0

    def _too_far(self, cards: Sequence[Card], origin: Ints, end: Ints, km: Floats) -> None:
        at, card = km.argmax(), max(cards, key=lambda it: it.bands[-1])
        limit = ", or set max_delivery_km" * bool(self.echelon[end[0]] == Echelon.RETAILER)
        self.findings.error(
            card.last,
            f"the last band ends at {distance_text(card.bands[-1], self.distance_unit)}, but the "
            f"lane from '{self.names[origin[at]]}' to '{self.names[end[at]]}' has "
            f"{distance_text(km[at], self.distance_unit)}"
            + f", and {len(km) - 1:,} more are beyond it" * (len(km) > 1)
            + f". Add a band, or leave this cell blank for any distance{limit}.",
        )


def _mean_charge(
    cards: Sequence[Card], sizes: Floats, start: Ints, count: Ints, km: Floats
) -> Floats:
    """For each lane, the least charges for its run of the sizes, over their sum."""
    lane = np.repeat(np.arange(len(km)), count)
    size = np.arange(len(lane)) + (start - start.min() - count.cumsum() + count)[lane]
    sizes = sizes[start.min() : (start + count).max()]
    least = np.min([card.charges(sizes, size, lane, km) for card in cards], axis=0)
    return np.asarray(totals(lane, least, len(km)) / totals(lane, sizes[size], len(km)))
