"""The ε-constraint front: one least-cost program for each service level."""

import math
import time
from itertools import pairwise

import numpy as np
from deap import tools

from scn_deap.exact.prover import OnLevel, Prover, wanted_levels
from scn_deap.exact.rounding import lanes_within
from scn_deap.model.front import SERVICE_SLACK
from scn_deap.model.network import Network
from scn_deap.settings import Settings
from scn_deap.store.run import Run

_REROUTING_SHARE = 0.1
"""The end of a time limit is kept for filling in the levels that HiGHS did not come to."""


def solve_front(network: Network, settings: Settings, on_level: OnLevel | None = None) -> Run:
    """Solve every level that the settings ask for. Ctrl-C keeps what is solved."""
    began, prover = time.monotonic(), Prover(network, settings, settings.time_limit)
    try:
        stopped_by = "solved" if _solve(prover, network, settings, on_level) else "time limit"
    except KeyboardInterrupt:
        stopped_by = "signal"
    info = {
        "status": "interrupted" if stopped_by == "signal" else "complete",
        "stopped_by": stopped_by,
        "seconds": round(time.monotonic() - began, 3),
    }
    return Run(network, settings, prover.hall_of_fame, tools.Logbook(), info, (), prover.bounds())


def _solve(prover: Prover, network: Network, settings: Settings, on_level: OnLevel | None) -> bool:
    """Tell whether everything was finished in time."""
    if settings.service:
        finished = prover.sweep([settings.service], on_level)
        if not prover.hall_of_fame.items:
            _solve_top(prover, settings)  # the nearest level that can be had
        return finished
    reserve = _REROUTING_SHARE * (settings.time_limit or 0.0)
    prover.deadline -= reserve
    levels = wanted_levels(settings)
    # The top is the hardest level. It comes first only to span the front in time, or to end it.
    top_first = settings.time_limit is not None or settings.budget is not None
    ceiling = _solve_top(prover, settings) if top_first else 1 - SERVICE_SLACK
    # The lowest level is solved even if it is out of reach, to say what it would take.
    levels = [level for level in levels if level <= ceiling] or [min(levels)]
    finished = prover.sweep(levels, on_level)
    if not top_first:
        _solve_top(prover, settings)
    prover.deadline += reserve
    if not finished:
        for level in sorted(levels, reverse=True):
            prover.reroute(level)
    return _solve_corners(prover, network) and finished


def _solve_top(prover: Prover, settings: Settings) -> float:
    """Find the plan of highest service, and return a level that no plan within budget exceeds."""
    full = 1.0
    if settings.budget is None and settings.demand == "mean" and not settings.service:
        prover.settle(full, prover.share())
        if prover.cheapest(full):
            return full
    top, ceiling = prover.highest()
    ceiling = float(np.ceil(max(ceiling, 0.0) * 1e6 + 1) / 1e6)
    if settings.budget is None and ceiling <= full:
        prover.record(ceiling, math.inf)
    if top:
        prover.settle_like(top)
    return ceiling


def _solve_corners(prover: Prover, network: Network) -> bool:
    """Where the next plan opens other sites, solve the level at which these ones run full."""
    finished = True
    for lower, upper in pairwise(list(prover.hall_of_fame)):
        if np.array_equal(lower.plan.open_sites(network), upper.plan.open_sites(network)):
            continue
        if time.time() >= prover.deadline:
            return False
        low, high = lower.fitness.values[1], upper.fitness.values[1]
        corner, _ = prover.highest(lanes_within(network, lower.plan))
        if corner and low + SERVICE_SLACK < corner.fitness.values[1] < high - SERVICE_SLACK:
            finished &= prover.settle_like(corner)
    return finished
