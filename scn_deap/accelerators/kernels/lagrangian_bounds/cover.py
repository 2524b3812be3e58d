"""The relaxation's selection of sites: least reduced cost, enough capacity, within counts.

This is a multiple-choice knapsack problem with a cardinality constraint. Its linear relaxation is
solved through the dual, and then the few options of low regret are enumerated.
"""

from typing import Any

import numpy as np

from scn_deap.accelerators.kernels.lagrangian_bounds.knapsack import fill, sort
from scn_deap.jit import inner
from scn_deap.model.arrays import Records, record

# For each of `Instance.options`. `cost` is its reduced cost, infinite if it is not allowed.
# `weight` is its part in the solution, and `regret` what it adds to the linear bound at least.
OFFER = record(
    cost=np.float64,
    capacity=np.float64,
    weight=np.float64,
    regret=np.float64,
    share=np.float64,  # the running mean of its weight
    site=np.int32,
    open=np.bool_,
)
# A site's option at the last price of capacity, in the cheap solution that is too small, and in the
# dear one that is large enough.
PICK = record(last=np.int32, small=np.int32, large=np.int32, flipped=np.int32)
_MOST_STEPS, _MOST_ENUMERATED, _MOST_NODES = 60, 26, 1500


@inner
def cover(
    sites: Records, offers: Records, picks: Records, items: Records, echelon: Any, volume: float
) -> tuple[float, float, int]:
    """Set the offers' weights and regrets. Gives a lower bound, the linear one, and the steps."""
    small_cost, small_capacity, count_price = _greedy(sites, offers, picks, items, echelon, 0.0)
    large_cost, large_capacity, price, steps = small_cost, small_capacity, 0.0, 1
    _keep(picks, echelon, False)
    _keep(picks, echelon, True)
    if small_cost < np.inf and small_capacity < volume:
        price = 1e12 * (1 + abs(small_cost) + _dearest(sites, offers, echelon)) / volume
        large_cost, large_capacity, _ = _greedy(sites, offers, picks, items, echelon, price)
        _keep(picks, echelon, True)
    if large_cost == np.inf or large_capacity < volume:
        return np.inf, np.inf, steps
    while small_capacity < volume:
        price = (large_cost - small_cost) / (large_capacity - small_capacity)
        cost, capacity, count_price = _greedy(sites, offers, picks, items, echelon, price)
        steps += 1
        margin = 1e-11 * (abs(cost) + price * capacity)
        if (
            cost - price * capacity >= large_cost - price * large_capacity - margin
            or steps > _MOST_STEPS
        ):
            break
        _keep(picks, echelon, capacity >= volume)
        if capacity >= volume:
            large_cost, large_capacity = cost, capacity
        else:
            small_cost, small_capacity = cost, capacity
    linear = price * volume + _regrets(sites, offers, picks, echelon, price, count_price)
    steps *= echelon.end - echelon.first
    part, bound = 1.0, large_cost
    if small_capacity < volume:
        least, nodes = _enumerate(sites, offers, picks, items, echelon, volume, large_cost, linear)
        steps += nodes
        part = (
            1.0 if least < np.inf else (volume - small_capacity) / (large_capacity - small_capacity)
        )
        bound = least if least < np.inf else linear
    for s in range(echelon.first, echelon.end):
        offers[picks[s].large].weight += part
        offers[picks[s].small].weight += 1 - part
    return bound, linear, steps


@inner
def _greedy(
    sites: Records, offers: Records, picks: Records, items: Records, echelon: Any, price: float
) -> tuple[float, float, float]:
    """The best sites when capacity earns `price`. Gives cost, capacity and the count's price."""
    listed = forced = gaining = 0
    for s in range(echelon.first, echelon.end):
        closed = sites[s].first_option
        best, gain = closed, -np.inf
        for at in range(closed + 1, sites[s].end_option):
            if price * offers[at].capacity - offers[at].cost > gain:
                best, gain = at, price * offers[at].capacity - offers[at].cost
        picks[s].last = best
        if offers[closed].cost == np.inf:
            forced += 1
        elif best != closed:
            items[listed].margin, items[listed].size, items[listed].key = gain, 1.0, s
            listed += 1
            gaining += gain > 0
    count = min(max(gaining, echelon.fewest - forced), echelon.most - forced)
    if count < 0 or count > listed:
        return np.inf, 0.0, 0.0
    count_price = 0.0
    if count != gaining:
        last = count if count < gaining else count - 1
        count_price = items[fill(items, 0, listed, last + 0.5)[0]].margin
    for at in range(listed):
        if items[at].margin <= 0 if count == gaining else at >= count:
            picks[items[at].key].last = sites[items[at].key].first_option
    cost = capacity = 0.0
    for s in range(echelon.first, echelon.end):
        cost, capacity = (
            cost + offers[picks[s].last].cost,
            capacity + offers[picks[s].last].capacity,
        )
    return cost, capacity, count_price


@inner
def _keep(picks: Records, echelon: Any, large: bool) -> None:
    for s in range(echelon.first, echelon.end):
        if large:
            picks[s].large = picks[s].last
        else:
            picks[s].small = picks[s].last


@inner
def _dearest(sites: Records, offers: Records, echelon: Any) -> float:
    dearest = 0.0
    for at in range(sites[echelon.first].first_option, sites[echelon.end - 1].end_option):
        dearest = max(dearest, offers[at].cost if offers[at].cost < np.inf else 0.0)
    return dearest


@inner
def _regrets(
    sites: Records, offers: Records, picks: Records, echelon: Any, price: float, count_price: float
) -> float:
    """Against the last solution. Gives that solution's cost less what its capacity earns."""
    total = 0.0
    for s in range(echelon.first, echelon.end):
        own = offers[picks[s].last]
        total += own.cost - price * own.capacity
        base = own.cost - price * own.capacity + count_price * own.open
        for at in range(sites[s].first_option, sites[s].end_option):
            offer = offers[at]
            offer.weight = 0.0
            offer.regret = offer.cost - price * offer.capacity + count_price * offer.open - base
    return total


@inner
def _enumerate(
    sites: Records,
    offers: Records,
    picks: Records,
    items: Records,
    echelon: Any,
    volume: float,
    best: float,
    linear: float,
) -> tuple[float, int]:
    """Depart from the last solution, depth first, while the regrets leave a chance to beat `best`.

    The optimum goes into `large`. Gives its cost, or infinity if it gave up; and the nodes.
    """
    listed, cost, capacity, count = 0, 0.0, 0.0, 0
    for s in range(echelon.first, echelon.end):
        own = offers[picks[s].last]
        cost, capacity, count = cost + own.cost, capacity + own.capacity, count + own.open
        picks[s].flipped = picks[s].last
        for at in range(sites[s].first_option, sites[s].end_option):
            if at != picks[s].last and linear + offers[at].regret < best:
                items[listed].margin, items[listed].key = -offers[at].regret, at
                listed += 1
    if listed > _MOST_ENUMERATED:
        return np.inf, listed
    sort(items, 0, listed)
    path, at, bound = 0, 0, linear  # the bits of `path` are the items taken
    for nodes in range(_MOST_NODES):
        if capacity >= volume and cost < best and echelon.fewest <= count <= echelon.most:
            best = cost
            for s in range(echelon.first, echelon.end):
                picks[s].large = picks[s].flipped
        forward = at < listed and bound - items[at].margin < best
        if not forward:
            if path == 0:
                return best, nodes
            at -= 1
            while not path >> at & 1:
                at -= 1
        pick = picks[offers[items[at].key].site]
        if not forward or pick.flipped == pick.last:
            old, pick.flipped = offers[pick.flipped], items[at].key if forward else pick.last
            new = offers[pick.flipped]
            cost, capacity = cost + new.cost - old.cost, capacity + new.capacity - old.capacity
            count, bound = count + new.open - old.open, bound + new.regret - old.regret
            path ^= 1 << at
        at += 1
    return np.inf, _MOST_NODES
