"""`optimize` and `resume`: the run function as Python calls it."""

import warnings
from contextlib import nullcontext
from os import PathLike
from pathlib import Path
from typing import Any

from deap import base

from scn_deap.errors import InputWarning
from scn_deap.islands.epoch import keeping_random
from scn_deap.model.network import Network
from scn_deap.preferences import unmet_preference
from scn_deap.running.execute import execute
from scn_deap.running.job import new_job, resumed_job
from scn_deap.running.observer import Observer
from scn_deap.settings import Settings, combine
from scn_deap.store.folder import claim, load_run, locked
from scn_deap.store.overwriting import direct
from scn_deap.store.run import Run


def optimize(
    network: Network,
    settings: Settings | None = None,
    *,
    toolbox: base.Toolbox | None = None,
    workers: int | None = None,
    out: str | PathLike[str] | None = None,
    force: bool = False,
    **fields: Any,
) -> Run:
    """Search for the cheapest plan at every service level.

    `fields` are those of `Settings`, and override `settings`. Entries that were registered anew on
    `toolbox` replace the method's own; the search then stays in this process unless `workers` is
    given. The result does not depend on `workers`. A service level that provably cannot be met
    raises `InputError`; a level or budget that the search has not met gives a warning.

    With `out`, the run is saved in that folder, and checkpoints let `resume` go on after Ctrl-C or
    a kill. A run that is there already is replaced only with `force`.
    """
    folder = None if out is None else direct(Path(out))
    with keeping_random():  # even importing Numba draws from it
        settings = combine(settings or Settings(), fields).resolved()
        job = new_job(network, settings, workers, Observer(), toolbox=toolbox)
        with claim(folder, force=force, network=network) if folder else nullcontext():
            return _concluded(execute(job, folder, Observer()), folder)


def resume(
    folder: str | PathLike[str],
    *,
    generations: int | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    toolbox: base.Toolbox | None = None,
) -> Run:
    """Continue a stopped or killed run in its folder, or extend a finished one.

    The search goes on to the run's own limit, or else up to generation `generations`, or for
    `time_limit` seconds more. A complete run that gets neither is only loaded. A run with
    entries of the user's own needs the same `toolbox` again.
    """
    folder = Path(folder)
    with keeping_random(), locked(folder):
        job = resumed_job(folder, generations, time_limit, workers, toolbox)
        return _concluded(execute(job, folder, Observer()) if job else load_run(folder), folder)


def _concluded(run: Run, folder: Path | None) -> Run:
    """`exact` returns what it has solved at a Ctrl-C. Once that is saved, the program may stop."""
    if folder and run.info["status"] == "interrupted":
        raise KeyboardInterrupt
    if shortfall := unmet_preference(run):
        warnings.warn(shortfall, InputWarning, stacklevel=3)
    return run
