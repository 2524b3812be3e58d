"""Saving a run to its folder and loading it back."""

import json
import math
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path
from typing import Any

from deap import tools

from scn_deap.atomic import write_text
from scn_deap.errors import InputError
from scn_deap.model.demand import Demand
from scn_deap.model.front import HallOfFame
from scn_deap.model.network import Network
from scn_deap.model.plan import objectives
from scn_deap.settings import Settings
from scn_deap.store import layout
from scn_deap.store.exports import read_rows, write_exports
from scn_deap.store.individuals import from_json, to_json
from scn_deap.store.info import (
    FORMAT,
    as_json,
    holds_run,
    read_info,
    reading,
    remedy,
    settings_in,
    write_info,
)
from scn_deap.store.lock import holding, is_live
from scn_deap.store.run import Bound, Run
from scn_deap.tables.load import read_network
from scn_deap.tables.write import write_network

__all__ = [
    "FORMAT",
    "claim",
    "is_live",
    "load_run",
    "locked",
    "read_info",
    "save_run",
    "write_info",
    "write_run",
]


def save_run(run: Run, folder: Path, *, force: bool = False) -> None:
    with claim(folder, force=force):
        write_run(run, folder)


@contextmanager
def claim(folder: Path, *, force: bool = False) -> Iterator[None]:
    """Hold a folder for a new run. With `force`, a former run's files go.

    Its network/ stays until `write_run` replaces it, since that may be the new run's input.
    """
    if folder.is_dir() and not holds_run(folder):
        _spare_users_files(folder, force)
    with holding(folder):
        if not force and layout.present(folder, layout.RESULT_FILES + layout.NETWORK_FILES):
            raise InputError(
                f"{folder} holds a run already. Choose another folder, or replace the run with "
                "--force (in Python, force=True)."
            )
        layout.remove(folder, layout.RESULT_FILES + layout.VIEW_FILES)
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


def write_run(run: Run, folder: Path) -> None:
    """Write all of a run, run.json last. The caller holds the folder.

    If the front has changed, the choice, report and plots of the former one go.
    """
    replace_network(run.network, folder)
    path = folder / layout.HALL_OF_FAME
    members = as_json({"individuals": [to_json(member) for member in run.hall_of_fame]})
    if not path.exists() or path.read_bytes() != members.encode():
        layout.remove(folder, layout.VIEW_FILES)
        write_text(path, members)
    write_text(folder / layout.LOGBOOK, as_json(_logbook_to_json(run.logbook)))
    write_exports(run, folder)
    write_info(folder, run.settings, run.info)


def load_run(folder: str | PathLike[str]) -> Run:
    """Load a run folder. It may have been moved, and may be read-only."""
    folder = Path(folder)
    info = read_info(folder)
    settings = settings_in(folder, info)
    with reading(folder / layout.LOGBOOK) as path:
        logbook = _logbook_from_json(json.loads(path.read_bytes()))
    network = _read_network(folder)
    with reading(folder / layout.HALL_OF_FAME) as path:
        hall_of_fame = _read_hall_of_fame(path, network, settings)
    with reading(folder / layout.POPULATION) as path:
        population = tuple(
            (float(row["total_cost"]), float(row["service_level"])) for row in read_rows(path)
        )
    with reading(folder / layout.BOUNDS) as path:
        bounds = tuple(
            Bound(float(row["service_level"]), float(row["lower_bound"])) for row in read_rows(path)
        )
    with reading(folder / layout.CASES) as path:
        cases = tuple({key: float(cell) for key, cell in row.items()} for row in read_rows(path))
    rest = {key: value for key, value in info.items() if key not in ("format", "seed", "settings")}
    return Run(network, settings, hall_of_fame, logbook, rest, population, bounds, cases)


def _spare_users_files(folder: Path, force: bool) -> None:
    """A folder that holds no run is shared only with `force`, and only if no name clashes."""
    patterns = layout.NETWORK_FILES + layout.RESULT_FILES + layout.VIEW_FILES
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
    draft = folder / ".network.part"
    shutil.rmtree(draft, ignore_errors=True)  # what a killed process left
    write_network(network, draft / layout.NETWORK)
    for table in layout.NETWORK_FILES:
        if (draft / table).exists():
            (draft / table).replace(folder / table)
        else:
            (folder / table).unlink(missing_ok=True)
    shutil.rmtree(draft)


def _read_network(folder: Path) -> Network:
    try:
        return read_network(folder / layout.NETWORK)[0]
    except InputError as error:
        summary = f"{folder / layout.NETWORK} is damaged. {remedy(folder)}"
        raise InputError(*error.problems, summary) from None


def _read_hall_of_fame(path: Path, network: Network, settings: Settings) -> HallOfFame:
    """Plans name their lanes by number, so each is priced again to see that network/ still fits."""
    members = [from_json(data) for data in json.loads(path.read_bytes())["individuals"]]
    demand = Demand.of(network, settings.demand)
    for number, member in enumerate(members, 1):
        plan = member.plan
        if plan is None:
            raise ValueError(f"plan {number} has no flows")
        if plan.lanes.max(initial=0) >= len(network.lane_to) or not all(
            math.isclose(found, saved, rel_tol=1e-7, abs_tol=1e-9)
            for found, saved in zip(
                objectives(network, demand, plan), member.fitness.values, strict=True
            )
        ):
            tables = path.with_name(layout.NETWORK)
            raise InputError(
                f"{path}: plan {number} does not fit {tables}; one of them has changed since the "
                f"run. Undo the change, or make a new run of {tables}."
            )
    hall_of_fame = HallOfFame(settings.wished_levels)
    hall_of_fame.items = members
    hall_of_fame.keys = [member.fitness for member in reversed(members)]
    return hall_of_fame


def _logbook_to_json(logbook: tools.Logbook) -> dict[str, Any]:
    chapters = {name: _logbook_to_json(chapter) for name, chapter in logbook.chapters.items()}
    return {"header": logbook.header, "records": list(logbook), "chapters": chapters}


def _logbook_from_json(data: dict[str, Any]) -> tools.Logbook:
    logbook = tools.Logbook()
    logbook.header = data["header"]
    logbook.extend(map(dict, data["records"]))
    logbook.chapters.update({name: _logbook_from_json(it) for name, it in data["chapters"].items()})
    return logbook
