"""The ε-constraint front: one least-cost program for each service level."""

import math
import time
from itertools import pairwise

import numpy as np

from scn_deap.errors import RunError
from scn_deap.exact.epsilon_constraint import EpsilonConstraint, OnLevel, wanted_levels
from scn_deap.exact.failure import SolverFailure
from scn_deap.exact.parameters import PARAMETERS
from scn_deap.formulation.subproblem import Restriction
from scn_deap.model.front import SERVICE_SLACK
from scn_deap.model.network import Network
from scn_deap.settings import Settings
from scn_deap.store.checkpoint import Checkpoint
from scn_deap.store.run import Run


def solve_front(
    network: Network,
    settings: Settings,
    on_level: OnLevel | None = None,
    start: Checkpoint | None = None,
) -> Run:
    """Solve every level that the settings ask for. Ctrl-C keeps what is solved.

    `start` holds the plans that are known, and the time that they took.
    """
    start, limit = start or Checkpoint([], [], []), settings.time_limit
    began = time.monotonic() - start.seconds
    solver = EpsilonConstraint(network, settings, limit and limit - start.seconds)
    solver.hall_of_fame.hold(start.hall_of_fame)

    def ended(**info: str) -> Run:
        seconds = {"seconds": round(time.monotonic() - began, 3)}
        front, bounds = solver.hall_of_fame, solver.bounds()
        return Run(network, settings, front, solver.logbook, info | seconds, (), bounds)

    try:
        finished = _solve(solver, network, settings, on_level)
    except KeyboardInterrupt:
        return ended(status="interrupted", stopped_by="signal")
    except RunError as error:
        raise SolverFailure(str(error), ended(status="failed", error=str(error))) from error
    return ended(status="complete", stopped_by="solved" if finished else "time limit")


def _solve(
    solver: EpsilonConstraint, network: Network, settings: Settings, on_level: OnLevel | None
) -> bool:
    """Tell whether everything was finished in time."""
    if settings.service:
        finished = solver.sweep([settings.service], on_level)
        if not solver.hall_of_fame.items:
            _solve_top(solver, settings)  # the nearest level that can be had
        return finished
    reserve = PARAMETERS.rerouting_share * (settings.time_limit or 0.0)
    solver.deadline -= reserve
    levels = wanted_levels(network, settings)
    # The top is the hardest level. It comes first only to span the front in time, or to end it.
    top_first = settings.time_limit is not None or settings.budget is not None
    ceiling = _solve_top(solver, settings) if top_first else 1 - SERVICE_SLACK
    # The lowest level is solved even if it is out of reach, to say what it would take.
    levels = [level for level in levels if level <= ceiling] or [min(levels)]
    finished = solver.sweep(levels, on_level)
    if not top_first:
        _solve_top(solver, settings)
    solver.deadline += reserve
    if not finished:
        for level in sorted(levels, reverse=True):
            solver.reroute(level)
    return _solve_corners(solver, network) and finished


def _solve_top(solver: EpsilonConstraint, settings: Settings) -> float:
    """Find the plan of highest service, and return a level that no plan within budget exceeds."""
    full = 1.0
    if settings.budget is None and settings.demand == "mean" and not settings.service:
        solver.solve_level(full, solver.next_deadline())
        if solver.cheapest(full):
            return full
    top, ceiling = solver.maximise_service()
    # A millionth higher and rounded up, the level is out of reach whatever the tolerances.
    ceiling = float(np.ceil(max(ceiling, 0.0) * 1e6 + 1) / 1e6)
    if settings.budget is None and ceiling <= full:
        solver.record(ceiling, math.inf)
    if top:
        solver.solve_level_of(top)
    return ceiling


def _solve_corners(solver: EpsilonConstraint, network: Network) -> bool:
    """Where the next plan has other sites or options, solve the level at which these run full."""
    finished = True
    for lower, upper in pairwise(list(solver.hall_of_fame)):
        design = lower.plan.options(network)
        if np.array_equal(design, upper.plan.options(network)):
            continue
        if time.time() >= solver.deadline:
            return False
        low, high = lower.fitness.values[1], upper.fitness.values[1]
        corner, _ = solver.maximise_service(Restriction.to_design(network, design))
        if corner and low + SERVICE_SLACK < corner.fitness.values[1] < high - SERVICE_SLACK:
            finished &= solver.solve_level_of(corner)
    return finished
