"""First-improvement local search over sets of sites, at one service level.

Its add, drop and swap moves go back to Kuehn and Hamburger (A heuristic program for locating
warehouses, Management Science 9, 1963). A set that was priced before is never priced again as a
neighbour. So a new descent from the same set goes on down its list of moves, and a descent whose
neighbours are all known ends.
"""

from typing import NamedTuple

import numpy as np

from scn_deap.accelerators.kernels.facility_location.archive import (
    PRICED,
    SetArchive,
    first_time,
    price_set,
)
from scn_deap.accelerators.kernels.facility_location.moves import MoveLimits, rank_moves
from scn_deap.accelerators.kernels.min_cost_flow.graph import Graph
from scn_deap.accelerators.kernels.min_cost_flow.residual import NONE
from scn_deap.accelerators.kernels.min_cost_flow.route import route
from scn_deap.jit import allocating, inner, kernel
from scn_deap.model.arrays import Flags, Floats, Records


class DescentParameters(NamedTuple):
    fewest_failures: int = 2
    """So many moves are tried even when the budget is spent."""
    failure_penalty: float = 0.1
    """The share of a failed move's estimate that counts against each of its sites."""
    most_worsening: float = 1.01
    """Moves are listed up to this factor on the set's value, if they could beat the best plan."""
    gaussian_slack: float = 0.003
    """A further share of the value, for the error of estimates under Gaussian demand."""


DESCENT = DescentParameters()


class DescentEffort(NamedTuple):
    """A descent ends when its `budget` of work is spent, or `patience` moves in a row fail."""

    budget: float
    patience: int
    to_beat: float = np.inf
    """If given, it starts only from a new set of lower value."""


@kernel
def seed(number: int) -> None:
    np.random.seed(number)


@kernel
def descend(
    graph: Graph, archive: SetArchive, start: Flags, at: int, effort: DescentEffort
) -> tuple[Flags, float]:
    """Take the first move that pays, again and again. Gives the set and the work."""
    level, opened = archive.levels[at], start.copy()
    unbanned = np.zeros(len(graph.lanes), np.bool_)
    budget, patience = effort.budget, effort.patience
    if not first_time(archive, opened, PRICED) and effort.to_beat < np.inf:
        return opened, 0.0
    value, work = price_set(graph, archive, opened, at, effort.to_beat)
    moved = value < np.inf or effort.to_beat == np.inf
    while moved and work < budget:
        flow = route(graph, opened, unbanned, level.target)
        moves = rank_moves(graph, flow, opened, _limits(graph, archive, opened, at, value))
        work += flow.totals[0].work
        penalties, moved, failures = np.zeros(len(opened)), False, 0
        while (
            not moved
            and failures < patience
            and (failures < DESCENT.fewest_failures or work < budget)
        ):
            chosen = _next_move(moves, penalties)
            if chosen == NONE:
                break
            move = moves[chosen]
            estimate, move.estimate = move.estimate, np.inf
            _toggle(opened, move.sites)
            work += 1000
            if first_time(archive, opened, PRICED):
                new_value, pricing = price_set(graph, archive, opened, at, value)
                work += pricing
                failures += 1
                moved = new_value < value * (1 - 1e-12)
                value = min(value, new_value)
            if not moved:
                _toggle(opened, move.sites)
                for s in move.sites:
                    if s != NONE:
                        penalties[s] += DESCENT.failure_penalty * abs(estimate)
    return opened, work


@allocating
def _limits(graph: Graph, archive: SetArchive, opened: Flags, at: int, value: float) -> MoveLimits:
    """Moves matter if they could beat this set, or the level's best plan."""
    level = archive.levels[at]
    cutoff = max(value, min(level.best, DESCENT.most_worsening * value))
    cutoff += DESCENT.gaussian_slack * value * graph.uncertain
    bound = level.offset
    for s, reduced_cost in enumerate(archive.reduced_cost[at]):
        bound += opened[s] * reduced_cost
    return MoveLimits(level.volume, cutoff - value, archive.reduced_cost[at], cutoff - bound)


@inner
def _next_move(moves: Records, penalties: Floats) -> int:
    """The best estimate, where the sites of failed moves count against a move."""
    chosen, lowest = NONE, np.inf
    for at, move in enumerate(moves):
        estimate = move.estimate
        if estimate < lowest:
            for s in move.sites:
                estimate += penalties[s] if s != NONE else 0.0
            if estimate < lowest:
                chosen, lowest = at, estimate
    return chosen


@inner
def _toggle(opened: Flags, sites: np.ndarray) -> None:
    for s in sites:
        if s != NONE:
            opened[s] = not opened[s]
