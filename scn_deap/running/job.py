"""What a run is to do: start anew, or go on from its folder."""

import os
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from deap import base

from scn_deap.errors import InputError
from scn_deap.methods.toolbox import Entries, changed_entries, kernel_packages
from scn_deap.model.diagnosis import network_warnings
from scn_deap.model.network import Network
from scn_deap.parallel.placement import Placement, check_placement
from scn_deap.preferences import refuse_impossible
from scn_deap.running.observer import Observer
from scn_deap.running.own_entries import check_entries, check_fitness, notes_on
from scn_deap.settings import Settings, combine
from scn_deap.store.checkpoint import Checkpoint, read_checkpoint
from scn_deap.store.fingerprint import fingerprint_of
from scn_deap.store.folder import inspect_run, saved_network, write_run
from scn_deap.store.info import Damaged, read_info, settings_in
from scn_deap.store.run import Run

_OUTDATED = ("format", "seed", "settings", "versions", "status", "stopped_by", "error", "process")
"""The keys of run.json that a resume writes anew."""


@dataclass(frozen=True)
class Job:
    """`info` goes into run.json, and `operators` replace entries of the method's toolbox.

    A resumed job has the `checkpoint` to start from and the run that was `saved`, if there are any.
    """

    network: Network
    settings: Settings
    placement: Placement
    info: dict[str, Any]
    operators: Entries = field(default_factory=dict)
    checkpoint: Checkpoint | None = None
    saved: Run | None = None
    is_resumed: bool = False


def new_job(
    network: Network,
    settings: Settings,
    placement: Placement,
    observer: Observer,
    *,
    toolbox: base.Toolbox | None = None,
    **info: Any,
) -> Job:
    """Refuse what cannot be done, before any file is touched."""
    network = _without_range(network)
    info["warnings"] = _warnings(network)
    for warning in info["warnings"]:
        observer.input_warning(warning)
    refuse_impossible(network, settings)
    _check_compiler(network, settings)
    operators = changed_entries(toolbox)
    placement = _placed(placement, settings, operators)
    return Job(network, settings, placement, info | notes_on(operators, network), operators)


def resumed_job(
    folder: Path,
    generations: int | str | None,
    time_limit: float | str | None,
    placement: Placement,
    toolbox: base.Toolbox | None = None,
) -> Job | None:
    """None for a complete run that gets no new limit and needs no search to be whole again.

    The caller holds the folder.
    """
    check_placement(placement)
    info = read_info(folder)
    settings = settings_in(folder, info).resolved()
    extended = generations is not None or time_limit is not None
    if info["status"] == "complete" and not extended:
        with suppress(Damaged):
            run, damaged, _ = inspect_run(folder)
            if damaged:
                write_run(run, folder)
            return None
    operators = changed_entries(toolbox)
    check_entries(folder, info, operators)
    network = saved_network(folder, info)
    _check_compiler(network, settings)
    checkpoint = read_checkpoint(folder, fingerprint_of(network, settings))
    network = network if checkpoint else _without_range(network)
    done, spent = (len(checkpoint.records), checkpoint.seconds) if checkpoint else (0, 0.0)
    if extended:  # new limits replace both old ones
        settings = combine(settings, {"generations": generations, "time_limit": time_limit})
        settings = replace(settings, time_limit=settings.time_limit and settings.time_limit + spent)
    if settings.generations is not None and settings.generations < done:
        raise InputError(
            f"{folder} has done {done} generations already. --generations counts from the start "
            "of the run, so give a higher number."
        )
    if checkpoint and "evaluate" in operators:
        check_fitness(folder, network, settings, operators, checkpoint)
    kept = {key: value for key, value in info.items() if key not in _OUTDATED}
    if "warnings" not in kept:  # format 1
        kept["warnings"] = _warnings(network)
    placement, kept = _placed(placement, settings, operators), kept | notes_on(operators, network)
    saved = _saved_run(folder)
    return Job(network, settings, placement, kept, operators, checkpoint, saved, is_resumed=True)


def _without_range(network: Network) -> Network:
    """That of an earlier run against CO2 has one. A search from the start finds its own."""
    return replace(network, co2_range=None) if network.co2_range else network


def _placed(placement: Placement, settings: Settings, operators: Entries) -> Placement:
    """A user's entries stay in this process unless workers are asked for."""
    if settings.method == "exact" or "map" in operators or (operators and placement is None):
        return 1
    check_placement(placement)
    return placement


def _check_compiler(network: Network, settings: Settings) -> None:
    if settings.method != "exact" and "NUMBA_DISABLE_JIT" in os.environ:
        from scn_deap.jit import first_compile  # it is slow to import

        first_compile(kernel_packages(network, settings))


def _warnings(network: Network) -> list[str]:
    return [*network.warnings, *network_warnings(network)]


def _saved_run(folder: Path) -> Run | None:
    """None for a run that has not saved a front yet, or whose front is to be rebuilt."""
    try:
        return inspect_run(folder)[0]
    except InputError:
        return None
