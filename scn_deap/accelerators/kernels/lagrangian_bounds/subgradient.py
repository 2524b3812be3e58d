"""Raises the Lagrangian bound by Polyak's steps along a running mean of the subgradients.

The running mean of the solutions estimates a fractional optimum, as in Barahona and Anbil's
volume algorithm (Mathematical Programming 87, 2000).
"""

from typing import NamedTuple

import numpy as np

from scn_deap.accelerators.kernels.lagrangian_bounds.dual import evaluate
from scn_deap.accelerators.kernels.lagrangian_bounds.problem import FAR_ROW, Goal, RelaxedProblem
from scn_deap.accelerators.kernels.lagrangian_bounds.workspace import Workspace
from scn_deap.jit import inner, kernel, overdue
from scn_deap.model.arrays import Flags, Floats


class Schedule(NamedTuple):
    """A step aims at a gain, as a share of the cost, that falls from `first` to `last`."""

    rounds: int
    first: float
    last: float
    renew_core: int = 12
    """Rounds between two passes over all arcs; a quarter of that while the steps are long."""
    memory: float = 0.6
    """The weight of the earlier subgradients."""
    steepest: float = 3.0
    """A row's subgradient counts as at most this many times its scale."""
    fresh: bool = True
    """False if the workspace holds a core for these prices, and for all the sites allowed."""


_LONG_STEP, _NORM_MEMORY, _STRIDE_GROWTH = 0.01, 0.7, 1.4
_OWN_SHARE, _MEAN_SHARE = 0.2, 0.1
"""A step changes a multiplier by at most these shares of itself and of the orders' mean."""


@kernel
def ascend(
    problem: RelaxedProblem,
    space: Workspace,
    goal: Goal,
    allowed: Flags,
    prices: Floats,
    schedule: Schedule,
    cutoff: float,
    deadline: float,
) -> tuple[float, float, float]:
    """Improve `prices`. Gives what `evaluate` does at the new ones, and all the work."""
    fresh = schedule.fresh
    best, work, norm, worth, renewal = -np.inf, 0.0, 0.0, 0.0, 0 if fresh else schedule.renew_core
    for row in range(len(problem.orders)):
        worth += prices[row] / len(problem.orders)
    stride = 0.0
    for offer in space.offers:
        offer.share = 0.0 if fresh else offer.share
    for round_ in range(schedule.rounds):
        aim = schedule.first * (schedule.last / schedule.first) ** (round_ / schedule.rounds)
        full = round_ >= renewal
        bound, linear, effort = evaluate(problem, space, goal, allowed, prices, full)
        if bound >= cutoff and not full:
            work, full = work + effort, True
            bound, linear, effort = evaluate(problem, space, goal, allowed, prices, full)
        work += effort
        if bound >= cutoff:
            return bound, linear, work
        if full:
            renewal = round_ + schedule.renew_core // (4 if aim > _LONG_STEP else 1)
            if bound > best:
                best = bound
                _blend(space.best, prices, 1.0)
        weight = max(1 / (round_ + 1), min(4 / schedule.rounds, 0.25))
        for offer in space.offers:
            offer.share += weight * (offer.weight - offer.share)
        _blend(space.mean, prices, max(1 / (round_ + 1), min(15 / schedule.rounds, 0.4)))
        raw, smooth = _turn(problem, space, prices, schedule, round_)
        norm += max(1 - _NORM_MEMORY, 1 / (round_ + 1)) * (raw - norm)
        cost = min(max(best, bound, 0.3 * worth * goal.least_volume), cutoff)
        step = aim * cost / np.sqrt(norm * smooth + 1e-300)
        if problem.by_distance:
            stride = _move_toll(problem, space, goal, prices, stride, 2 * aim * worth)
        for at, row in enumerate(problem.rows):
            most = _OWN_SHARE * prices[at] + _MEAN_SHARE * worth + 1e-9
            change = min(max(step * space.direction[at], -most), most)
            prices[at] = max(prices[at] + change, row.least)
        if full and overdue(deadline):
            break
    bound = linear = -np.inf
    for attempt in range(2):
        _blend(prices, space.best if attempt else space.mean, 1.0 if schedule.rounds else 0.0)
        bound, linear, effort = evaluate(problem, space, goal, allowed, prices, True)
        work += effort
        if bound >= best:
            break
    return bound, linear, work


@inner
def _turn(
    problem: RelaxedProblem, space: Workspace, prices: Floats, schedule: Schedule, round_: int
) -> tuple[float, float]:
    """Take the subgradient into the direction. Gives the squared norms of both."""
    raw, smooth, weight = 0.0, 0.0, max(1 - schedule.memory, 1 / (round_ + 1))
    for at, row in enumerate(problem.rows):
        if row.scale > 0:
            lowest = -schedule.steepest if prices[at] > row.least else 0.0
            slope = min(max(space.excess[at] / row.scale, lowest), schedule.steepest)
            space.direction[at] += weight * (slope - space.direction[at])
            raw += row.scale * slope**2
            smooth += row.scale * space.direction[at] ** 2
    return raw, smooth


@inner
def _move_toll(
    problem: RelaxedProblem,
    space: Workspace,
    goal: Goal,
    prices: Floats,
    stride: float,
    least: float,
) -> float:
    """Move the multiplier on deliveries from afar, and the prices of the orders that pay it.

    Its stride grows while its direction holds, and halves when that turns. Gives the stride.
    """
    far = 0.0
    for o, order in enumerate(problem.orders):
        sent = order.floor - space.excess[o]
        if sent > 1e-9 * order.floor:
            space.farness[o] = space.sent_far[o] / sent
        far += order.floor * space.farness[o]
    sign = 1.0 if far > goal.far + 1e-9 * goal.least_volume else -1.0
    length = max(abs(stride) * (_STRIDE_GROWTH if sign * stride > 0 else 0.5), least)
    change = max(sign * min(length, 0.3 * prices[FAR_ROW] + least), -prices[FAR_ROW])
    prices[FAR_ROW] += change
    for o in range(len(problem.orders)):
        prices[o] += change * space.farness[o]
    return float(change)


@inner
def _blend(target: Floats, source: Floats, weight: float) -> None:
    for at in range(len(target)):
        target[at] = (1 - weight) * target[at] + weight * source[at]
