"""Holding a run folder, and writing a run into it."""

import shutil
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from deap import tools

from scn_deap.atomic import write_text
from scn_deap.errors import InputError, InputWarning
from scn_deap.model.network import Network
from scn_deap.store import layout
from scn_deap.store.baseline import write_baseline
from scn_deap.store.exports import has_foreign_sites, write_exports
from scn_deap.store.individuals import to_json
from scn_deap.store.info import as_json, holds_run, read_info, write_info
from scn_deap.store.lock import holding, is_live
from scn_deap.store.result import Result
from scn_deap.tables.write import TABLES, write_network

NETWORK_FILES = tuple(f"{layout.NETWORK}/{table}.csv" for table in TABLES)


def save_run(run: Result, folder: Path, *, force: bool = False) -> None:
    with claim(folder, force=force):
        write_run(run, folder)


@contextmanager
def claim(folder: Path, *, force: bool = False) -> Iterator[None]:
    """Hold a folder for a new run. With `force`, a former run's files go.

    Its network/ stays until `write_run` replaces it, since that may be the new run's input.
    """
    if (folder / layout.SWEEP).exists():
        raise InputError(f"{folder} holds a sweep. Choose another folder.")
    if folder.is_dir() and not holds_run(folder):
        _spare_users_files(folder, force)
    with holding(folder):
        if not force and layout.present(folder, layout.RESULT_FILES + NETWORK_FILES):
            raise InputError(
                f"{folder} holds a run already. Choose another folder, or replace the run with "
                "--force (in Python, force=True)."
            )
        _copy_users_tables(folder)
        layout.remove(folder, layout.RESULT_FILES + layout.VIEW_FILES)
        if not has_foreign_sites(folder):
            layout.remove(folder, [layout.SITES])
        with suppress(OSError):
            (folder / layout.PLOTS).rmdir()
        yield


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder of an existing run."""
    if not is_live(folder):
        read_info(folder)
    with holding(folder):
        yield


def write_run(run: Result, folder: Path) -> None:
    """Write all of a run, run.json last. The caller holds the folder.

    If the front has changed, the choice, report and plots of the former one go.
    """
    replace_network(run.network, folder)
    path = folder / layout.HALL_OF_FAME
    members = as_json({"individuals": _members_to_json(run)})
    if not path.exists() or path.read_bytes() != members.encode():
        layout.remove(folder, layout.VIEW_FILES)
        write_text(path, members)
    write_text(folder / layout.LOGBOOK, as_json(_logbook_to_json(run.logbook)))
    write_exports(run, folder)
    write_baseline(run.baseline, folder)
    write_info(folder, run.settings, run.info)


def _spare_users_files(folder: Path, force: bool) -> None:
    """A folder that holds no run is shared only with `force`, and only if no name clashes."""
    patterns = NETWORK_FILES + layout.RESULT_FILES + layout.VIEW_FILES
    if clashes := layout.present(folder, patterns):
        raise InputError(
            f"{folder} holds no run, and a run would overwrite {clashes[0]}. Choose another folder."
        )
    if not force and any(folder.glob("[!.]*")):
        raise InputError(
            f"{folder} is not empty. Choose another folder, or put the run beside its files with "
            "--force (in Python, force=True)."
        )


def replace_network(network: Network, folder: Path) -> None:
    """All tables are written before any is replaced, and those the network lacks are removed."""
    (folder / layout.NETWORK).mkdir(parents=True, exist_ok=True)
    _copy_users_tables(folder)
    draft = folder / ".network.part"
    shutil.rmtree(draft, ignore_errors=True)  # what a killed process left
    write_network(network, draft / layout.NETWORK)
    for table in NETWORK_FILES:
        if (draft / table).exists():
            (draft / table).replace(folder / table)
        else:
            (folder / table).unlink(missing_ok=True)
    shutil.rmtree(draft)
    if network.mapping:
        write_text(folder / layout.MAPPING, network.mapping)


def _copy_users_tables(folder: Path) -> None:
    """Format 1 had fewer tables, so a file in network/ with a newer one's name is the user's."""
    with suppress(InputError):
        if read_info(folder)["format"] > 1:
            return
        for path in layout.present(folder, NETWORK_FILES):
            if path.stem not in layout.FORMAT_1_TABLES:
                copy = shutil.copy2(path, f"{path}.bak")
                message = f"{path} has the name of one of the run's tables. It is kept as {copy}."
                warnings.warn(message, InputWarning, stacklevel=2)


def _members_to_json(run: Result) -> list[dict[str, Any]]:
    if not run.fitness_names:
        return [to_json(member) for member in run.hall_of_fame]
    pairs = zip(run.hall_of_fame, run.front, strict=True)
    return [to_json(member, (plan.total_cost, plan.service_level)) for member, plan in pairs]


def _logbook_to_json(logbook: tools.Logbook) -> dict[str, Any]:
    chapters = {name: _logbook_to_json(chapter) for name, chapter in logbook.chapters.items()}
    return {"header": logbook.header, "records": list(logbook), "chapters": chapters}
