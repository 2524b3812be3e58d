"""Reads a network from a folder of CSV files."""

import csv
import math
import warnings
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

import numpy as np

from scn_deap.errors import InputWarning
from scn_deap.model.network import Floats, Network, Status
from scn_deap.text import from_cell

EXAMPLE = Path(__file__).parents[1] / "examples" / "water"


def load_network(path: str | PathLike[str] | None = None, changes: Iterable[str] = ()) -> Network:
    network, notes = read_network(path, changes)
    for note in notes:
        warnings.warn(note, InputWarning, stacklevel=2)
    return network


def read_network(
    path: str | PathLike[str] | None = None, changes: Iterable[str] = ()
) -> tuple[Network, list[str]]:
    folder = EXAMPLE if path is None else Path(path)

    def rows(table: str) -> list[dict[str, str]]:
        if not (folder / f"{table}.csv").exists():
            return []
        with (folder / f"{table}.csv").open(newline="", encoding="utf-8-sig") as file:
            return list(csv.DictReader(file))

    def column(rows: list[dict[str, str]], key: str, blank: float = 0.0) -> Floats:
        return np.array([float(row.get(key) or blank) for row in rows])

    tables = [rows(table) for table in ("suppliers", "plants", "dcs", "retailers")]
    sites, shops, lanes = tables[0] + tables[1] + tables[2], tables[3], rows("lanes")
    node = {row["name"]: index for index, row in enumerate(sites + shops)}
    settings = {row["setting"]: row["value"] for row in rows("settings")}
    return Network(
        names=tuple(from_cell(row["name"]) for row in sites + shops),
        echelon=np.repeat(np.arange(4), [len(table) for table in tables]),
        latitude=column(sites + shops, "latitude", math.nan),
        longitude=column(sites + shops, "longitude", math.nan),
        capacity=column(sites, "capacity", math.inf),
        fixed_cost=column(sites, "fixed_cost"),
        unit_cost=column(sites, "unit_cost") + column(sites, "holding_cost"),
        status=np.array([Status[(row.get("status") or "consider").upper()] for row in sites]),
        demand=column(shops, "demand"),
        demand_sd=column(shops, "demand_sd"),
        min_service=column(shops, "min_service"),
        lane_from=np.array([node[row["from"]] for row in lanes]),
        lane_to=np.array([node[row["to"]] for row in lanes]),
        lane_cost=column(lanes, "unit_cost"),
        days=float(settings.get("days", 1)),
        split_sourcing=settings.get("sourcing") == "split",
        max_plants=int(settings["max_plants"]) if "max_plants" in settings else None,
        max_dcs=int(settings["max_dcs"]) if "max_dcs" in settings else None,
    ), []
