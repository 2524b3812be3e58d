"""Knapsack problems over a stretch of items, which get reordered so that those taken come first."""

import numpy as np

from scn_deap.jit import inner
from scn_deap.model.arrays import Records, record

# `margin` is the profit for each unit of `size`; `key` is the caller's.
ITEM = record(margin=np.float64, size=np.float64, key=np.int32, taken=np.bool_, best=np.bool_)
_MOST_NODES = 400


@inner
def fill(items: Records, low: int, high: int, capacity: float) -> tuple[int, float]:
    """Divisible items, by Balas and Zemel's partitioning in linear time.

    Gives the critical item, before which all are taken, and the capacity that is left for it.
    """
    while low < high:
        swap(items, (low + high) // 2, high - 1)
        pivot, above, size = items[high - 1].margin, low, 0.0
        for at in range(low, high - 1):  # without a branch, which could not be predicted
            margin = items[at].margin
            better = (margin > pivot) | ((margin == pivot) & (at & 1 == 1))
            size += items[at].size * better
            swap(items, at, above)
            above += better
        if size > capacity:
            high = above
            continue
        swap(items, above, high - 1)
        capacity -= size
        if items[above].size > capacity:
            return above, capacity
        capacity -= items[above].size
        low = above + 1
    return low, capacity


@inner
def pack(items: Records, low: int, high: int, capacity: float) -> tuple[int, int]:
    """Indivisible items, by Horowitz and Sahni's branch and bound.

    Gives the end of those taken, or -1 if that was not settled within the limit; and the nodes.
    """
    sort(items, low, high)
    for at in range(low, high):
        items[at].taken = items[at].best = False
    at, profit, best, nodes = low, 0.0, 0.0, 0
    while True:
        while at < high and items[at].size > capacity:
            at += 1
        nodes += 1
        if at < high and profit + _dantzig_bound(items, at, high, capacity) > best * (1 + 1e-12):
            items[at].taken = True
            capacity, profit = capacity - items[at].size, profit + items[at].margin * items[at].size
            at += 1
            continue
        if profit > best:
            best = profit
            for other in range(low, high):
                items[other].best = items[other].taken
        while at > low and not items[at - 1].taken:
            at -= 1
        if at == low:
            break
        if nodes > _MOST_NODES + high - low:
            return -1, nodes
        item = items[at - 1]
        item.taken, capacity, profit = False, capacity + item.size, profit - item.margin * item.size
    end = low
    for at in range(low, high):
        if items[at].best:
            swap(items, at, end)
            end += 1
    return end, nodes


@inner
def _dantzig_bound(items: Records, low: int, high: int, capacity: float) -> float:
    profit, left = 0.0, capacity
    for at in range(low, high):
        item = items[at]
        if item.size <= capacity:
            if item.size >= left:
                return float(profit + item.margin * left)
            profit, left = profit + item.margin * item.size, left - item.size
    return profit


@inner
def sort(items: Records, low: int, high: int) -> None:
    """Highest margin first. Shell's sort compiles in a fraction of the time of Numba's own."""
    gap = (high - low) // 9 + 1
    while gap:
        for at in range(low + gap, high):
            while at >= low + gap and items[at - gap].margin < items[at].margin:
                swap(items, at, at - gap)
                at -= gap
        gap = 0 if gap == 1 else gap // 3 + 1


@inner
def swap(items: Records, one: int, two: int) -> None:
    first, second = items[one], items[two]
    first.margin, second.margin = second.margin, first.margin
    first.size, second.size = second.size, first.size
    first.key, second.key = second.key, first.key
