"""Reads an experiment file, and lists the cells that it asks for."""

import re
import sys
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from scn_analysis.studying.experiment import SUMMARY_FILES
from scn_deap.atomic import check_replaceable
from scn_deap.cli.cells import Cell
from scn_deap.cli.options import read_toml, setting_names
from scn_deap.cli.terminal import note, warn
from scn_deap.errors import InputError, suggestion
from scn_deap.settings import Settings, combine
from scn_deap.store import layout
from scn_deap.store.fingerprint import fingerprint_of
from scn_deap.store.info import read_info, settings_in
from scn_deap.store.overwriting import spare_input
from scn_deap.store.saving import files_of
from scn_deap.tables.load import read_network

_KEYS = ("networks", "seeds", "settings")
_FOLDER_NAME = re.compile(r"\w[\w .,=+%-]*")
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)


@dataclass(frozen=True)
class Grid:
    """`networks` maps names to paths, None being the bundled one; each setting has all seeds."""

    networks: dict[str, Path | None]
    settings: dict[str, list[Settings]]


def read_grid(file: Path) -> Grid:
    table = read_toml(file)
    try:
        if unknown := [key for key in table if key not in _KEYS]:
            raise InputError(*(f"there is no key '{k}'. {suggestion(k, _KEYS)}" for k in unknown))
        seeds = dict.fromkeys(Settings(seed=seed).seed for seed in _listed(table, "seeds", [1]))
        named = table.get("settings", {"default": {}})
        if not (isinstance(named, dict) and named):
            raise InputError("write each setting as a table, such as [settings.default].")
        settings = {name: _settings(name, given) for name, given in named.items()}
        if len({one.against for one in settings.values()}) > 1:
            raise InputError(
                "fronts against CO2 and against service do not compare. Give all settings the "
                "same 'against', or make two experiments."
            )
        networks = _networks(_listed(table, "networks", None), file.parent)
        _check_folder_names(settings)
        _check_folder_names(networks)
        return Grid(
            networks,
            {name: [replace(one, seed=seed) for seed in seeds] for name, one in settings.items()},
        )
    except InputError as error:
        raise InputError(*(f"{file}: {problem}" for problem in error.problems)) from None


def missing_cells(
    grid: Grid, folder: Path, mapping: Path | None, *, force: bool
) -> tuple[dict[str, Cell], list[str]]:
    """The cells that are yet to be run, and the names of those that cannot be."""
    failed, cells, inputs = [], {}, set[str]()
    for name, cell in _cells(grid, mapping):
        if isinstance(cell, Cell):
            inputs.update(cell.network.read_from)
        if isinstance(cell, Cell) and not force and _saved(folder / name):
            if not holds_other_run(folder / name, cell):
                continue
            cell = "it holds a run of other settings or data. Use --force, or another --out."
        if isinstance(cell, str):
            note(f"error: {name}: {cell}")
            failed.append(name)
        else:
            cells[name] = cell
    written = layout.present(folder, SUMMARY_FILES)
    written += [path for name in cells for path in files_of(folder / name)]
    spare_input(inputs, written, folder)
    check_replaceable(written)
    return cells, failed


def holds_other_run(folder: Path, cell: Cell) -> bool:
    """Whether the cell's folder holds a complete run of other settings or data."""
    return _saved(folder) not in (None, (cell.settings, cell.info["fingerprint"]))


def _cells(grid: Grid, mapping: Path | None) -> Iterator[tuple[str, Cell | str]]:
    for network_name, path in grid.networks.items():
        try:
            network, remarks = read_network(path, (), mapping)
        except InputError as error:
            yield network_name, str(error)
            continue
        for remark in remarks:
            warn(remark)
        for setting_name, seeded in grid.settings.items():
            for settings in seeded:
                cell = Cell(network, settings, {"fingerprint": fingerprint_of(network, settings)})
                yield f"{network_name}/{setting_name}/seed-{settings.seed}", cell


def _saved(folder: Path) -> tuple[Settings, str | None] | None:
    """What a complete run was made of."""
    try:
        info = read_info(folder)
        settings = settings_in(folder, info)
    except InputError:
        return None
    return (settings, info.get("fingerprint")) if info["status"] == "complete" else None


def _listed(table: dict[str, Any], key: str, default: list[Any] | None) -> list[Any]:
    if not (isinstance(entries := table.get(key, default), list) and entries):
        raise InputError(f"'{key}' must be a list with one entry or more, in [ ].")
    return entries


def _networks(entries: list[Any], base: Path) -> dict[str, Path | None]:
    networks: dict[str, Path | None] = {}
    for entry in entries:
        path = base / str(entry)
        name = path.resolve().name if path.is_dir() else path.stem
        if name in networks:
            raise InputError(f"two networks are named '{name}'. Rename one.")
        networks[name] = None if entry == "water" and not path.exists() else path
    return networks


def _check_folder_names(names: Collection[str]) -> None:
    """Windows and macOS tell no letter case apart, and Windows keeps some names for devices."""
    if sys.platform not in ("win32", "darwin"):
        return
    seen: dict[str, str] = {}
    for name in names:
        if (twin := seen.setdefault(name.casefold(), name)) != name:
            raise InputError(f"'{twin}' and '{name}' would share a folder. Rename one.")
        if sys.platform == "win32" and (_DEVICE.match(name) or name.endswith((".", " "))):
            raise InputError(f"Windows allows no folder named '{name}'. Choose another name.")


def _settings(name: str, given: Any) -> Settings:
    try:
        if not _FOLDER_NAME.fullmatch(name):
            raise InputError("the name becomes a folder's. Use letters, digits and '-'.")
        if not isinstance(given, dict):
            raise InputError("write each setting as a table, such as [settings.default].")
        if "seed" in given:
            raise InputError("list the seeds in 'seeds', at the top of the file.")
        return combine(Settings(), setting_names(given)).resolved()
    except InputError as error:
        raise InputError(*(f"[settings.{name}]: {problem}" for problem in error.problems)) from None
