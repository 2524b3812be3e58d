"""Reads an experiment file."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from scn_deap.cli.options import read_toml, setting_names
from scn_deap.errors import InputError, suggestion
from scn_deap.settings import Settings, combine

_KEYS = ("networks", "seeds", "settings")
_FOLDER_NAME = re.compile(r"\w[\w .,=+%-]*")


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
        return Grid(
            _networks(_listed(table, "networks", None), file.parent),
            {name: [replace(one, seed=seed) for seed in seeds] for name, one in settings.items()},
        )
    except InputError as error:
        raise InputError(*(f"{file}: {problem}" for problem in error.problems)) from None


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
