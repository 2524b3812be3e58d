"""Holding a run folder, and writing a run into it."""

import os
import shutil
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from deap import tools

from scn_deap.atomic import check_replaceable, settle, together, write_text
from scn_deap.errors import InputError, InputWarning
from scn_deap.model.network import Network
from scn_deap.store import digests, layout
from scn_deap.store.baseline import write_baseline
from scn_deap.store.exports import users_tables, write_exports
from scn_deap.store.individuals import to_json
from scn_deap.store.info import as_json, holds_run, read_info, write_info
from scn_deap.store.lock import holding, is_live
from scn_deap.store.overwriting import direct, is_among, own_input, spare_input
from scn_deap.store.result import Result
from scn_deap.tables.load import read_network
from scn_deap.tables.writing.clean import network_tables
from scn_deap.tables.writing.write import TABLES, write_network

NETWORK_FILES = tuple(f"{layout.NETWORK}/{table}.csv" for table in TABLES)


def save_run(run: Result, folder: Path, *, force: bool = False) -> None:
    """A former run stays until the new one is whole on disk."""
    with claim(folder := direct(folder), force=force, network=run.network), vacating(folder):
        write_run(run, folder)


@contextmanager
def vacating(folder: Path) -> Iterator[None]:
    """What is written within it takes the place of a former run. The caller holds the folder.

    That run's network/ stays until `replace_network`, since it may be the new run's input.
    """
    with together():
        layout.remove(folder, _results(folder))
        yield
    with suppress(OSError):
        (folder / layout.PLOTS).rmdir()


@contextmanager
def locked(folder: Path, files: Iterable[str] = layout.RUN_FILES) -> Iterator[None]:
    """Hold the folder of an existing run, to replace these of its `files`."""
    if not is_live(folder):
        read_info(folder)
    with holding(folder):
        check_replaceable(layout.present(folder, files))
        yield


@contextmanager
def locked_for_views(source: Path, out: Path) -> Iterator[None]:
    """Hold the run in `source` if pictures or tables of it go into its own folder.

    They may not go into that of another run, where they would pass for that run's.
    """
    real = Path(os.path.realpath(out))
    owner = real.parent if real.name == layout.PLOTS else real
    if is_among(owner, [source]) or out == source / layout.PLOTS:
        with locked(source, ()):
            yield
    elif (owner / layout.INFO).exists() and holds_run(owner):
        raise InputError(f"--out: {out} belongs to another run. Choose another folder.")
    else:
        yield


def files_of(folder: Path) -> list[Path]:
    """All that a new run in this folder would replace."""
    return layout.present(folder, [*_results(folder), *NETWORK_FILES])


@together()
def write_run(run: Result, folder: Path) -> None:
    """Write all of a run or nothing. The caller holds the folder.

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
    exports = (name for name in _results(folder) if name in layout.EXPORTS)
    written = digests.digests_of(folder, [*layout.LOADED, *exports, *NETWORK_FILES])
    write_info(folder, run.settings, run.info | {digests.KEY: written})


@contextmanager
def claim(folder: Path, *, force: bool = False, network: Network | None = None) -> Iterator[None]:
    """Hold a folder, once it is sure that a run may take it, and that nothing is in the way."""
    settle(folder)
    if (folder / layout.SWEEP).exists():
        raise InputError(f"{folder} holds a sweep. Choose another folder.")
    files = files_of(folder)
    if network and _is_read_from(folder, network):
        if not (holds_run(folder) and _reads_as(folder, network)):
            raise own_input(folder / layout.NETWORK)
        files = layout.present(folder, _results(folder))
    spare_input(network.read_from if network else (), files, folder)
    if folder.is_dir() and not holds_run(folder):
        _spare_users_files(folder, force)
    with holding(folder):
        if not force and layout.present(folder, layout.RESULT_FILES + NETWORK_FILES):
            raise InputError(
                f"{folder} holds a run already. Choose another folder, or replace the run with "
                "--force (in Python, force=True)."
            )
        check_replaceable(files)
        _copy_users_tables(folder)
        if network and is_among(folder, network.read_from):
            message = f"{folder} is also the input. Move the run out before you read that again."
            warnings.warn(message, InputWarning, stacklevel=2)
        yield


def _results(folder: Path) -> list[str]:
    users = users_tables(folder)
    return [name for name in layout.RUN_FILES if name not in users]


def _is_read_from(folder: Path, network: Network) -> bool:
    """Whether the tables of this run folder are the network's input."""
    tables = folder / layout.NETWORK
    return is_among(tables, network.read_from) and any(tables.glob("[!.]*"))


def _reads_as(folder: Path, network: Network) -> bool:
    with suppress(InputError):
        saved = read_network(folder / layout.NETWORK)[0]
        return as_json(network_tables(saved)) == as_json(network_tables(network))
    return False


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


@together()
def replace_network(network: Network, folder: Path) -> None:
    """All tables or none. Those that the network was read from stay, with all the user added."""
    if _is_read_from(folder, network):
        _copy_users_tables(folder)  # the new format takes them for the run's own
    else:
        write_network(network, folder / layout.NETWORK)
    if network.mapping:
        write_text(folder / layout.MAPPING, network.mapping)


def _copy_users_tables(folder: Path) -> None:
    """Earlier formats had fewer tables. A file in network/ with a newer one's name is a user's."""
    with suppress(InputError):
        if not (own := layout.FORMER_TABLES.get(read_info(folder)["format"])):
            return
        for path in layout.present(folder, NETWORK_FILES):
            if path.stem not in own:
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
