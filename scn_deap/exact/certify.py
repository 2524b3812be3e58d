"""Proves how far a run's plans can lie above the optimum."""

import time
from dataclasses import replace

from scn_deap.exact.prover import OnLevel, Prover, wanted_levels
from scn_deap.model.front import SERVICE_SLACK, WHOLE_PERCENTS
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
    """After `first`, the levels that the run was asked for, up to the highest that it reached."""
    top = max((plan.service_level for plan in run.front), default=1.0)
    wished = run.settings.wished_levels
    wanted = [
        level
        for level in wanted_levels(run.settings)
        if level <= top + SERVICE_SLACK or level in wished
    ]
    return list(dict.fromkeys([*([first] if first else []), *wanted])) or [top]


def _prove(prover: Prover, levels: list[float], on_level: OnLevel | None) -> None:
    """Linear programs come first, since they give some bound soonest."""
    lowest, highest = min(_services(prover) + levels), max(_services(prover) + levels)
    spanned = [*levels, lowest, *(level for level in WHOLE_PERCENTS if lowest < level < highest)]
    prover.relax(levels[0], spanned, prover.deadline)
    deadline = prover.share(_LINEAR_SHARE)
    for level in list(dict.fromkeys([levels[0], lowest, *levels]))[1 : _LINEAR_LEVELS + 1]:
        prover.relax(level, spanned, deadline)
    tried: set[float] = set()
    while levels and prover.sweep(levels, on_level):
        # Corners and the top lie at levels of their own, and so may a cheaper plan.
        tried.update(levels)
        levels = [level for level in reversed(_services(prover)) if level not in tried]


def _services(prover: Prover) -> list[float]:
    return [member.fitness.values[1] for member in prover.hall_of_fame]
