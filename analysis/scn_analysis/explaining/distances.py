"""How far deliveries travel. A delivery's distance is the length of its last lane."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from scn_deap.model.arrays import Floats, Ints, totals
from scn_deap.model.network import Network
from scn_deap.model.plan import Plan
from scn_deap.model.units import KM_IN

MOST_EDGES = 10
COVERED_SHARE = 0.95
"""The bands of equal width cover this share of deliveries, so that outliers do not widen them."""


class Distances(NamedTuple):
    """`mean` is weighted by quantity. It and `longest` leave out the `unknown` quantity.

    `by_band` has the quantity up to and at each edge, and then that beyond the last.
    """

    mean: float
    longest: float
    furthest: int
    """The node of the retailer at the end of the longest delivery."""
    by_band: Floats
    unknown: float


class Deliveries(NamedTuple):
    """A plan's entries that reach a retailer over a lane of known length.

    Their volumes add up to those of a mean period.
    """

    node: Ints
    km: Floats
    volume: Floats

    @classmethod
    def of(cls, network: Network, plan: Plan) -> "Deliveries":
        node, km = network.lane_to[plan.lanes], network.lane_km[plan.lanes]
        known = (node >= network.site_count) & np.isfinite(km)
        return cls(node[known], km[known], plan.volume(network)[known] / network.period_count)


def distances(network: Network, plan: Plan, edges: Floats) -> Distances | None:
    """None if no delivery has a known length."""
    node, km, volume = Deliveries.of(network, plan)
    if not len(km):
        return None
    by_band = totals(np.searchsorted(edges, km), volume, len(edges) + 1)
    unmeasured = (network.lane_to[plan.lanes] >= network.site_count) & ~np.isfinite(
        network.lane_km[plan.lanes]
    )
    mean = np.average(km, weights=volume)
    unknown = plan.volume(network)[unmeasured].sum() / network.period_count
    return Distances(float(mean), float(km.max()), int(node[km.argmax()]), by_band, float(unknown))


def retailer_km(network: Network, plan: Plan) -> Floats:
    """Each retailer's mean distance, by quantity. NaN where none is known."""
    node, km, volume = Deliveries.of(network, plan)
    work, units = (totals(node, each, len(network.names)) for each in (km * volume, volume))
    return (work / np.where(units > 0, units, np.nan))[network.site_count :]


def band_edges(network: Network, plans: Iterable[Plan]) -> Floats:
    """Round distances that part these plans' deliveries into bands. `service_km` is one of them."""
    km = KM_IN[network.distance_unit]
    reach = max(_covering_km(Deliveries.of(network, plan)) for plan in plans) / km or 1.0
    decade = 10.0 ** math.floor(math.log10(reach / MOST_EDGES))
    width = next(m * decade for m in (1, 2, 2.5, 5, 10, 20) if m * decade * MOST_EDGES >= reach)
    edges = (km * width * np.arange(1, math.ceil(reach / width) + 1)).round(9)
    return np.asarray(np.union1d(edges, [network.service_km or edges[0]]), np.float64)


def _covering_km(deliveries: Deliveries) -> float:
    if not len(deliveries.km):
        return 0.0
    order = np.argsort(deliveries.km)
    gathered = np.cumsum(deliveries.volume[order])
    return float(deliveries.km[order[np.searchsorted(gathered, COVERED_SHARE * gathered[-1])]])
