"""Keeps what a command writes off what it reads, under any spelling and through links."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from scn_deap.errors import InputError
from scn_deap.store import layout
from scn_deap.store.info import holds_run
from scn_deap.tables.locating.table_names import table_named

LONGEST_HEADER = 1000
_SIGNS_OF_RESULTS = (layout.INFO, layout.SELECTION, "rank_tests.csv")
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")


def direct(path: Path) -> Path:
    """A path such as new/../old seems not to exist, until making it leads into old."""
    return Path(os.path.realpath(path)) if ".." in path.parts and not path.exists() else path


def is_among(path: Path, others: Iterable[str | Path]) -> bool:
    """Whether it exists, and is one of these files or folders."""
    return bool(_identities([path]) & _identities(map(Path, others)))


def spare_input(inputs: Iterable[str | Path], outputs: Iterable[Path], folder: Path) -> None:
    """Refuse `outputs` in `folder` that are among the inputs, or among the files of an input.

    Where `folder` is itself an input, it may hold earlier results beside the tables.
    """
    read = list(map(Path, inputs))
    shared = [folder] if layout.present(folder, _SIGNS_OF_RESULTS) else []
    read += [file for one in read if not is_among(one, shared) for file in one.glob("*")]
    known = _identities(read)
    for path in outputs:
        if _identities([path]) & known:
            raise own_input(path)


def own_input(path: Path) -> InputError:
    return InputError(
        f"This would overwrite its own input, {path}. Choose another folder for the results."
    )


def spare_runs_and_networks(path: Path, option: str) -> None:
    """Refuse a file that would pass for a run's own, or for a table of the network beside it."""
    folder, name = Path(os.path.realpath(path.parent)), path.name.casefold()
    if is_network_of_run(folder):
        what = "lie among the tables of a run"
    elif (folder / layout.INFO).exists() and holds_run(folder) and name in layout.RUN_FILES:
        what = "take the place of one of a run's files"
    elif (table := _table_of(path)) and set(map(_table_of, folder.glob("*"))) - {"", table}:
        what = f"be the {table} table of the network in its folder"
    else:
        return
    raise InputError(f"{option}: {path} would {what}. Choose another name or folder.")


def spare_other_table(path: Path, own_title: str, option: str) -> None:
    """A command replaces only a table that it wrote itself, as one of its titles tells.

    With a mapping, any other may be some network's input.
    """
    if path.is_file():
        with path.open("rb") as file:
            header = file.readline(LONGEST_HEADER)
        if header and own_title.encode() not in header:
            raise InputError(
                f"{option}: {path} holds another table, which may be a network's input. Choose "
                "another name or folder, or delete that file first."
            )


def is_network_of_run(folder: Path) -> bool:
    run = Path(os.path.realpath(folder)).parent
    return is_among(folder, [run / layout.NETWORK]) and holds_run(run)


def _table_of(path: Path) -> str:
    named = path.suffix.lower() in _TABLE_SUFFIXES and table_named(path.stem.removesuffix(".csv"))
    return named.table if named else ""


def _identities(paths: Iterable[Path]) -> set[object]:
    """Some network drives number all their files 0."""
    found: set[object] = set()
    for path in paths:
        with suppress(OSError):
            status = path.stat()
            name = os.path.normcase(os.path.realpath(path))
            found.add((status.st_dev, status.st_ino) if status.st_ino else name)
    return found
