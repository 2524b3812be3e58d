"""Takes a folder for a sweep: what is refused, what is kept, and what is removed."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from scn_deap.atomic import check_replaceable, remove, together
from scn_deap.errors import InputError
from scn_deap.store import layout
from scn_deap.store.info import holds_run, read_info
from scn_deap.store.lock import holding
from scn_deap.store.overwriting import is_among, spare_input
from scn_deap.store.saving import claim, files_of
from scn_deap.store.sweep import VIEW_FILES, Request, Sweep, is_sweep, read_sweep, write_sweep


@contextmanager
def claim_sweep(sweep: Sweep, folder: Path, *, force: bool) -> Iterator[None]:
    """Hold a folder for a sweep. With `force`, another sweep goes, but for the runs of both."""
    _refuse_other_files(sweep, folder, force)
    with holding(folder):
        stale = _stale_runs(sweep, folder)
        if not force and (stale or (is_sweep(folder) and not sweep.is_in(folder))):
            raise InputError(
                f"{folder} holds a sweep of other data, changes or settings. Choose another "
                "folder, or replace it with --force, which keeps the scenarios that both have."
            )
        _spare_input(sweep.request, folder, [*stale, *(folder / name for name in sweep.possible)])
        stale_files = (path for run in stale for path in files_of(run))
        check_replaceable([*layout.present(folder, VIEW_FILES), *stale_files])
        with ExitStack() as held, together():
            if not sweep.is_in(folder):
                layout.remove(folder, VIEW_FILES)
            for run in stale:
                held.enter_context(claim(run, force=True))
                for path in files_of(run):
                    remove(path)
            write_sweep(sweep, folder)
        for run in stale:
            _remove_emptied(run)
        yield


def _refuse_other_files(sweep: Sweep, folder: Path, force: bool) -> None:
    if sweep.request.input and is_among(folder, [sweep.request.input]):
        raise InputError(f"{folder} is the sweep's input. Choose another folder for --out.")
    if is_sweep(folder) or not folder.is_dir():
        return
    if (folder / layout.INFO).exists():
        raise InputError(f"{folder} holds a run. Choose another folder for the sweep.")
    if clashes := layout.present(folder, VIEW_FILES):
        raise InputError(
            f"{folder} holds no sweep, and a sweep would overwrite {clashes[0]}. Choose another "
            "folder."
        )
    if not force and any(folder.glob("[!.]*")):
        raise InputError(
            f"{folder} is not empty. Choose another folder, or put the sweep beside its files "
            "with --force."
        )


def _stale_runs(sweep: Sweep, folder: Path) -> list[Path]:
    """Runs of a former sweep, or in a scenario's place, that are not this sweep's."""
    names = dict.fromkeys(sweep.folders)
    with suppress(InputError):
        names |= dict.fromkeys(read_sweep(folder).folders)
    stale = []
    for name in (name for name in names if holds_run(folder / name)):
        wanted = sweep.possible.get(name)
        with suppress(InputError):  # what was left half written is simply written again
            if not wanted or read_info(folder / name).get("fingerprint") != wanted.fingerprint:
                stale.append(folder / name)
    return stale


def _spare_input(request: Request, folder: Path, runs: list[Path]) -> None:
    written = [path for run in runs for path in (run, run / layout.NETWORK, *files_of(run))]
    inputs = filter(None, (request.input, request.mapping))
    spare_input(inputs, [*written, *layout.present(folder, VIEW_FILES)], folder)


def _remove_emptied(folder: Path) -> None:
    """Files of the user's stay, and the folder with them."""
    (folder / layout.LOCK).unlink(missing_ok=True)
    for emptied in (folder / layout.NETWORK, folder / layout.PLOTS, folder):
        with suppress(OSError):
            emptied.rmdir()
