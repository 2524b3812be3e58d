"""Runs the cells of an experiment or a sweep. Workers return whole runs, and never write."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from scn_deap.cli.session import Terminal
from scn_deap.cli.terminal import note, warn
from scn_deap.errors import InputError, InputWarning, failure_text
from scn_deap.islands.epoch import interrupted
from scn_deap.methods.toolbox import kernel_packages
from scn_deap.model.network import Network
from scn_deap.parallel.placement import Placement, open_pool
from scn_deap.running.api import optimize
from scn_deap.search import JOINING_SECONDS
from scn_deap.settings import Settings
from scn_deap.store.folder import save_run
from scn_deap.store.run import Run

PATIENCE = 120.0
"""Cells differ in length, so a worker gets this many more seconds before its cell is run again."""


class Cell(NamedTuple):
    """One run. `info` goes into its run.json."""

    network: Network
    settings: Settings
    info: dict[str, Any]


def run_cells(cells: dict[str, Cell], folder: Path, placement: Placement) -> dict[str, str]:
    """Run each cell, and save it in the folder under its name. Return why some have failed."""
    failed = {}
    for number, (name, result) in enumerate(_results(cells, placement), 1):
        if problem := result if isinstance(result, str) else _save(result, folder / name):
            failed[name] = problem
        note(f"{number}/{len(cells)} {name}: {f'failed: {problem}' if problem else 'done'}")
    return failed


def run_cell(cell: Cell) -> Run | str:
    """A run on one core, or what went wrong."""
    network = replace(cell.network)  # so that what the run caches on it goes with the run
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            run = optimize(network, cell.settings, workers=1)
    except (InputError, MemoryError) as error:
        return failure_text(error)
    except Exception as error:
        return repr(error)
    return replace(run, info=run.info | cell.info)


def _results(cells: dict[str, Cell], placement: Placement) -> Iterator[tuple[str, Run | str]]:
    if not cells:
        return
    if any(map(_will_compile, cells.values())):
        Terminal().compiling()
    with open_pool(placement, len(cells), warn, at_once=True, tell=note) as pool:
        pool.least_patience = PATIENCE
        pool.wait_for_workers(JOINING_SECONDS)
        for name, cell in cells.items():
            pool.submit(name, run_cell, cell)
        while pool.busy:
            answers = pool.collect()
            if interrupted.is_set():  # the cell in this process may have been cut short
                raise KeyboardInterrupt
            yield from answers


def _will_compile(cell: Cell) -> bool:
    if cell.settings.method == "exact":
        return False
    from scn_deap.jit import first_compile

    return first_compile(kernel_packages(cell.network, cell.settings))


def _save(run: Run, folder: Path) -> str | None:
    try:
        save_run(run, folder, force=True)
    except (InputError, OSError, MemoryError) as error:
        return failure_text(error)
    return None
