"""Finds the files of a run that are not as they were written, and says what to do about each."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scn_deap.store import digests, layout
from scn_deap.store.exports import users_tables
from scn_deap.store.info import Damaged, reading
from scn_deap.store.saving import NETWORK_FILES
from scn_deap.text import command

_MADE_BY = {
    "report": layout.REPORT_FILES,
    "outages": (layout.OUTAGES, layout.OUTAGES_PLOT),
    "plot": layout.PLOT_FILES,
}


def refuse_damaged(folder: Path, name: str, info: dict[str, Any]) -> None:
    """For one of the files that `write_run` makes. It may be missing if the run never had it."""
    with reading(folder / name) as path:
        if digests.has_changed(folder, name, info):
            raise ValueError("it is not as it was written")
        if path.suffix == ".csv" and path.exists() and digests.is_cut_short(path):
            raise ValueError("it is cut short")


def damaged_exports(folder: Path, info: dict[str, Any]) -> Iterator[str]:
    """No command reads these tables, but people and other programs do."""
    users = users_tables(folder)
    for name in layout.EXPORTS:
        if name not in users:
            try:
                refuse_damaged(folder, name, info)
            except Damaged as error:
                yield str(error)


def damaged_views(folder: Path) -> Iterator[str]:
    """They are told by their endings, as other commands than the run's write them."""
    for maker, names in _MADE_BY.items():
        for path in filter(Path.is_file, layout.present(folder, names)):
            if digests.is_cut_short(path):
                yield f"{path} is damaged (it is cut short). {made_again(maker, folder)}"
    if (path := folder / layout.CHECKPOINT).is_file() and digests.is_cut_short(path):
        yield (
            f"{path} is damaged (it is cut short). Delete it: a further search then starts from "
            "the first generation."
        )


def edits(folder: Path, info: dict[str, Any]) -> Iterator[str]:
    """A user may edit these files, so a change that still loads is only a doubt."""
    for name in info.get(digests.KEY, ()):
        if name in (layout.INFO, layout.SWEEP, *NETWORK_FILES) and not (
            (folder / name).is_file() and not digests.has_changed(folder, name, info)
        ):
            yield (
                f"{folder / name} has changed since it was written. If you did not edit it, it "
                "is damaged: restore it from a copy, or give its command again with --force."
            )


def made_again(maker: str, folder: Path) -> str:
    return f"Make it again with `{command(maker, folder)}`."
