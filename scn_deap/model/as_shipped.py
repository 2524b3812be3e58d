"""Today's network as it was shipped: its freight by the model, against what was paid."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scn_deap.model.arrays import Flags, Floats, Ints, totals
from scn_deap.model.network import Echelon, Network
from scn_deap.model.phrases import amount
from scn_deap.model.shipped import Shipped

CLOSE_ENOUGH = 0.05
"""A model that misses the books by more than this share gets a warning."""


class Freight(NamedTuple):
    """What left a site. With costs in the records, only the lines that have one are counted."""

    site: str
    quantity: float
    model: float
    paid: float

    @property
    def miss(self) -> float:
        """By which share the model exceeds what was paid; NaN if nothing was."""
        return self.model / self.paid - 1 if self.paid > 0 else np.nan

    @property
    def against_paid(self) -> str:
        """Such as '1.8% below'."""
        if not round(self.miss, 3):
            return "within 0.1% of"
        return f"{abs(self.miss):.1%} {'above' if self.miss > 0 else 'below'}"


class Books(NamedTuple):
    """The quantities that are not compared have no lane in the model, or no cost in the records."""

    total: Freight
    sites: list[Freight]
    without_lane: float
    without_cost: float
    periods: float


def books(network: Network) -> Books | None:
    """Over the time that the shipments cover. None without shipments."""
    if (shipped := network.shipped) is None:
        return None
    volume, (lane, cost) = _volume(network, shipped), _cheapest_lanes(network, shipped)
    unpaid = np.isnan(shipped.paid) & ~np.isnan(shipped.paid).all()
    counted = (lane >= 0) & ~unpaid
    origin = shipped.origin[counted]
    columns = (volume, cost * shipped.quantity, shipped.paid)
    sums = np.array([totals(origin, it[counted], network.site_count) for it in columns])
    return Books(
        Freight("All sites", *sums.sum(axis=1).tolist()),
        [Freight(network.names[at], *sums[:, at].tolist()) for at in np.unique(origin).tolist()],
        float(volume[lane < 0].sum()),
        float(volume[unpaid & (lane >= 0)].sum()),
        shipped.periods,
    )


def verdict(network: Network, found: Books) -> str:
    """The total in sentences, with what is not in it."""
    units, total = network.units, found.total
    model = units.money(amount(total.model))
    text = f"As shipped over {units.horizon(found.periods)}, the model's freight is {model}"
    if total.paid > 0:
        text += f": {total.against_paid} the {units.money(amount(total.paid))} paid"
    left = {"on no lane of the model": found.without_lane, "without a cost": found.without_cost}
    parts = [f"{units.quantity(amount(size))} {why}" for why, size in left.items() if size]
    return f"{text}." + f" That leaves out {' and '.join(parts)}." * bool(parts)


def main_sources(shipped: Shipped, volume: Floats, node_count: int) -> Ints:
    """For each node, the site from which it got most, or -1."""
    pairs, pair = np.unique(shipped.end * node_count + shipped.origin, return_inverse=True)
    sums = totals(pair, volume, len(pairs))
    pairs = pairs[np.argsort(-sums, kind="stable")[: np.count_nonzero(sums > 0)]]
    ends, first = np.unique(pairs // node_count, return_index=True)
    source = np.full(node_count, -1)
    source[ends] = pairs[first] % node_count
    return source


def real_shares(network: Network) -> Floats:
    """For each lane, its share of what its end received; NaN where the records do not tell.

    Nor do they for a retailer whose `current_source` is another than the one that sent it most.
    """
    if (shipped := network.shipped) is None:
        return np.broadcast_to(np.nan, len(network.lane_to))
    volume, (lane, _) = _volume(network, shipped), _cheapest_lanes(network, shipped)
    count, first = len(network.names), network.site_count
    load = totals(lane[lane >= 0], volume[lane >= 0], len(network.lane_to))
    received = totals(network.lane_to, load, count)
    known: Flags = received > 0
    known[:first] &= (network.site_echelon == Echelon.DC) & network.passes_through
    if network.current_source is not None:
        known[first:] &= network.current_source == main_sources(shipped, volume, count)[first:]
    return np.asarray(load / np.where(known, received, np.nan)[network.lane_to])


def held_to_real_shares(network: Network) -> Network:
    """With lanes that can carry no more than their real share of the demand behind them."""
    share = real_shares(network)
    if not ((share > 0) & (share < 1)).any():
        return network
    first, count, ends = network.site_count, len(network.names), network.lane_to

    def held(period: Network) -> Network:
        wanted = np.r_[np.zeros(first), period.demand]
        delivered = np.where(ends >= first, share * wanted[ends], 0.0)
        wanted[:first] = totals(network.lane_from, np.nan_to_num(delivered), count)[:first]
        recorded = totals(ends, np.nan_to_num(share), count)[first:] > 0
        if not recorded[period.demand > 0].all():  # so the DCs' loads are not known
            wanted[:first] = np.nan
        most = np.fmin(
            period.all_lane_terms.capacity, np.where(share < 1, share, np.nan) * wanted[ends]
        )
        terms = replace(period.all_lane_terms, capacity=most)
        return replace(period, lane_terms=terms, split_sourcing=True)

    return network.edited(held)


def _volume(network: Network, shipped: Shipped) -> Floats:
    return np.asarray(shipped.quantity * np.append(network.all_products.size, 1.0)[shipped.product])


def _cheapest_lanes(network: Network, shipped: Shipped) -> tuple[Ints, Floats]:
    """For each total, the cheapest lane between its ends or -1, and its cost for one unit.

    Trips count as full, and a lane's fixed cost is left out.
    """
    count, size = len(network.names), np.append(network.all_products.size, 1.0)[shipped.product]
    keys = network.lane_from * count + network.lane_to
    order = np.argsort(keys, kind="stable")
    wanted = shipped.origin * count + shipped.end
    start, stop = (np.searchsorted(keys[order], wanted, side) for side in ("left", "right"))
    trips = network.trip_cost / network.horizon / network.vehicle_capacity
    best, least = np.full(len(wanted), -1), np.full(len(wanted), np.inf)
    for step in range((stop - start).max(initial=0)):
        lane = order[np.minimum(start + step, len(order) - 1)]
        own = network.freight(lane, shipped.product.clip(0))
        cost = np.where(shipped.product < 0, network.lane_cost[lane], own) + trips[lane] * size
        better = (start + step < stop) & (cost < least)
        best[better], least[better] = lane[better], cost[better]
    return best, np.where(best < 0, 0.0, least)
