"""Proves how far a run's plans can lie above the optimum."""

import time
from dataclasses import replace

from scn_deap.exact.prover import OnLevel, Prover, wanted_levels
from scn_deap.store.run import Run

_LINEAR_LEVELS = 10
_LINEAR_SHARE = 6


def certify(
    run: Run, time_limit: float, first: float | None = None, on_level: OnLevel | None = None
) -> Run:
    """Add lower bounds and any cheaper plans to a run, beginning with the level `first`.

    Ctrl-C keeps what is proven, and sets `info["certify"]["interrupted"]`.
    """
    began, prover = time.monotonic(), Prover(run.network, run.settings, time_limit)
    prover.hall_of_fame.items = list(run.hall_of_fame.items)
    prover.hall_of_fame.keys = list(run.hall_of_fame.keys)
    for level, bound in run.bounds:
        prover.record(level, bound)
    interrupted = False
    try:
        _prove(prover, _levels(run, first), on_level)
    except KeyboardInterrupt:
        interrupted = True
    note = {"seconds": round(time.monotonic() - began, 3), "interrupted": interrupted}
    info = run.info | {"certify": note}
    return replace(run, hall_of_fame=prover.hall_of_fame, bounds=prover.bounds(), info=info)


def _levels(run: Run, first: float | None) -> list[float]:
    """Then come the levels that the run was asked for, and those of its other plans."""
    wished, services = run.settings.wished_levels, [plan.service_level for plan in run.front]
    top = max(services, default=1.0)
    wanted = [level for level in wanted_levels(run.settings) if level <= top or level in wished]
    return list(dict.fromkeys([*([first] if first else []), *wanted, *reversed(services)]))


def _prove(prover: Prover, levels: list[float], on_level: OnLevel | None) -> None:
    """Linear programs come first, since they give some bound soonest."""
    prover.relax(levels[0], levels, prover.deadline)
    deadline = prover.share(_LINEAR_SHARE)
    for level in [min(levels), *levels[1:_LINEAR_LEVELS]] if levels[1:] else []:
        prover.relax(level, levels, deadline)
    if prover.sweep(levels, on_level):
        # A cheaper plan may lie at a level of its own.
        services = [member.fitness.values[1] for member in prover.hall_of_fame]
        prover.sweep([level for level in services if level not in levels])
