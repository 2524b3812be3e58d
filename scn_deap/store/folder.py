"""Loading a run from its folder. The rest of the store is offered here too."""

import json
import warnings
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from deap import tools

from scn_deap.errors import InputError, InputWarning
from scn_deap.model.costs import objectives
from scn_deap.model.demand import Demand
from scn_deap.model.front import HallOfFame
from scn_deap.model.network import Network
from scn_deap.settings import Settings
from scn_deap.store import digests, layout, schema
from scn_deap.store.baseline import read_baseline
from scn_deap.store.columns import level_name
from scn_deap.store.damage import damaged_exports, edits, refuse_damaged
from scn_deap.store.exports import read_rows
from scn_deap.store.individuals import fits, from_json, is_as_saved
from scn_deap.store.info import (
    FORMAT,
    read_info,
    reading,
    remedy,
    settings_in,
    stamp,
    write_info,
)
from scn_deap.store.lock import is_live
from scn_deap.store.run import Bound, Run
from scn_deap.store.saving import claim, locked, replace_network, save_run, write_run
from scn_deap.tables.load import read_network
from scn_deap.text import command

__all__ = [
    "FORMAT",
    "claim",
    "inspect_run",
    "is_live",
    "load_run",
    "locked",
    "read_info",
    "replace_network",
    "save_run",
    "saved_network",
    "write_info",
    "write_run",
]


def load_run(folder: str | PathLike[str]) -> Run:
    """Load a run folder. It may have been moved, and may be read-only.

    A file that has changed, but does not keep the run from loading, gives a warning.
    """
    run, damaged, edited = inspect_run(Path(folder))
    for doubt in (*damaged, *edited):
        warnings.warn(doubt, InputWarning, stacklevel=2)
    return run


def inspect_run(folder: Path) -> tuple[Run, list[str], list[str]]:
    """The run, and sentences on its damaged exports and on the edits to it.

    It is read again if another process has replaced it meanwhile.
    """
    while True:
        before = stamp(folder / layout.HALL_OF_FAME)
        try:
            run = _read_run(folder, info := read_info(folder))
            found = run, list(damaged_exports(folder, info)), list(edits(folder, info))
        except InputError:
            if stamp(folder / layout.HALL_OF_FAME) == before:
                raise
        else:
            if stamp(folder / layout.HALL_OF_FAME) == before:
                return found


def _read_run(folder: Path, info: dict[str, Any]) -> Run:
    settings = settings_in(folder, info)
    for name in layout.LOADED:
        refuse_damaged(folder, name, info)
    with reading(folder / layout.LOGBOOK) as path:
        schema.check(records := json.loads(path.read_bytes()), schema.Logbook)
        logbook = _logbook_from_json(records)
    network = saved_network(folder, info)
    with reading(folder / layout.HALL_OF_FAME) as path:
        hall_of_fame = _read_hall_of_fame(path, network, settings)
    level = level_name(network)
    with reading(folder / layout.POPULATION) as path:
        population = tuple(
            tuple(map(float, (row.pop("total_cost"), row.pop(level), *row.values())))
            for row in read_rows(path)
        )
    with reading(folder / layout.BOUNDS) as path:
        bounds = tuple(
            Bound(float(row[level]), float(row["lower_bound"])) for row in read_rows(path)
        )
    with reading(folder / layout.CASES) as path:
        cases = tuple({key: float(cell) for key, cell in row.items()} for row in read_rows(path))
    apart = "format", "seed", "settings", digests.KEY
    rest = {key: value for key, value in info.items() if key not in apart}
    baseline = read_baseline(folder, network, settings, info)
    return Run(network, settings, hall_of_fame, logbook, rest, population, bounds, cases, baseline)


def saved_network(folder: Path, info: dict[str, Any]) -> Network:
    try:
        network = read_network(folder / layout.NETWORK)[0]
    except InputError as error:
        summary = f"{folder / layout.NETWORK} is damaged. {remedy(folder / layout.NETWORK)}"
        raise InputError(*error.problems, summary) from None
    ends = info.get("co2_range")
    return replace(network, co2_range=(ends["most"], ends["least"])) if ends else network


def _read_hall_of_fame(path: Path, network: Network, settings: Settings) -> HallOfFame:
    """Plans name their lanes by number, so each is priced again to see that network/ still fits."""
    stored = json.loads(path.read_bytes())["individuals"]
    members = list(map(from_json, stored))
    demand = Demand.of(network, settings.demand)
    for number, (member, data) in enumerate(zip(members, stored, strict=True), 1):
        plan = member.plan
        if plan is None:
            raise ValueError(f"plan {number} has no flows")
        if not fits(network, plan) or not all(
            is_as_saved(found, saved)
            for found, saved in zip(objectives(network, demand, plan), data["fitness"], strict=True)
        ):
            tables = path.with_name(layout.NETWORK)
            raise InputError(
                f"{path}: plan {number} does not fit {tables}; one of them has changed since the "
                f"run. Undo the change, or make a new run: {command('run', tables)}"
            )
    hall_of_fame = HallOfFame(settings.wished_levels)
    hall_of_fame.hold(members)
    return hall_of_fame


def _logbook_from_json(data: dict[str, Any]) -> tools.Logbook:
    logbook = tools.Logbook()
    # Without records, DEAP prints a logbook only if it has a header and leaves that out.
    logbook.log_header = bool(data["records"])
    logbook.header = data["header"] or (None if data["records"] else ["generation"])
    logbook.extend(map(dict, data["records"]))
    logbook.chapters.update({name: _logbook_from_json(it) for name, it in data["chapters"].items()})
    return logbook
