"""The step from one plan to another: what it costs and gains, and what opens, closes and moves."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scn_analysis.explaining.priced import PricedPlan
from scn_analysis.wording import KG_A_TONNE, difference
from scn_deap.model.demand import Demand
from scn_deap.model.front import SERVICE_SLACK
from scn_deap.model.network import Echelon

LEAST_MOVE = 1e-6
"""The share of a retailer's deliveries that must change to count as more than rounding."""


class Rebuilt(NamedTuple):
    site: str
    before: str
    after: str


class Move(NamedTuple):
    """A retailer whose deliveries change their source. One without any is not served.

    `quantity` is what changes source in a mean period, by size: all of it, if a side has no source.
    """

    retailer: str
    before: tuple[str, ...]
    after: tuple[str, ...]
    quantity: float


@dataclass(frozen=True, eq=False)
class Step:
    before: PricedPlan
    after: PricedPlan
    demand: Demand

    @property
    def cost(self) -> float:
        """Negative for a saving."""
        return difference(self.after.total_cost, self.before.total_cost)

    @property
    def gain(self) -> float:
        """How much more counts as service in a mean period, by size."""
        rise = self.after.service_level - self.before.service_level
        return (
            rise * self.demand.total / self.after.network.period_count
            if abs(rise) > SERVICE_SLACK
            else 0.0
        )

    @property
    def unit_cost(self) -> float:
        """The cost for each unit of a `gain` that is not zero."""
        return self.cost / (self.gain * self.after.network.horizon)

    @property
    def avoided(self) -> float:
        """How much less CO2 is emitted over the horizon."""
        return difference(self.before.co2 or 0.0, self.after.co2 or 0.0)

    @property
    def tonne_cost(self) -> float | None:
        """The cost for each tonne that is `avoided`, if any is. A price of CO2 does not count."""
        if self.avoided <= 0:
            return None
        return (self.cost / self.avoided + self.after.network.co2_price) * KG_A_TONNE

    @property
    def opens(self) -> list[int]:
        return [site for site in self._sites(self.after) if not self.before.opened[site]]

    @property
    def closes(self) -> list[int]:
        """Those that are not open after the step: at all, or no longer at the horizon's end."""
        gone = ~self.after.opened | (self.before.is_open[-1] & ~self.after.is_open[-1])
        return [site for site in self._sites(self.before) if gone[site]]

    @property
    def rebuilds(self) -> list[Rebuilt]:
        before, after = self.before, self.after
        return [
            Rebuilt(after.network.names[site], before.options[site], after.options[site])
            for site in self._sites(after)
            if before.opened[site] and before.options[site] != after.options[site]
        ]

    @cached_property
    def moves(self) -> list[Move]:
        """The largest first."""
        network, found = self.after.network, []
        names, first = network.names, network.site_count
        both = zip(names[first:], sources(self.before), sources(self.after), strict=True)
        for retailer, old, new in both:
            sizes = sum(old.values()), sum(new.values())
            stays = sum(min(volume, new.get(site, 0.0)) for site, volume in old.items())
            moved = (min(sizes) or max(sizes)) - stays
            if moved > LEAST_MOVE * max(sizes):
                before, after = (tuple(names[site] for site in side) for side in (old, new))
                found.append(Move(retailer, before, after, moved))
        return sorted(found, key=lambda move: -move.quantity)

    @staticmethod
    def _sites(plan: PricedPlan) -> list[int]:
        """The open plants and DCs."""
        tiers = plan.network.echelon
        return [s for s in np.flatnonzero(plan.opened).tolist() if tiers[s] != Echelon.SUPPLIER]


def sources(plan: PricedPlan) -> list[dict[int, float]]:
    """What each retailer gets from each of its sources in a mean period, by size."""
    network, lanes, first = plan.network, plan.flows.lanes, plan.network.site_count
    found: list[dict[int, float]] = [{} for _ in network.demand]
    volumes = plan.flows.volume(network) / network.period_count
    entries = network.lane_from[lanes], network.lane_to[lanes], volumes
    for origin, end, volume in zip(*(column.tolist() for column in entries), strict=True):
        if end >= first:
            found[end - first][origin] = found[end - first].get(origin, 0.0) + volume
    return found
