"""Writes a network as clean CSV files."""

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from scn_deap.model.network import Echelon, Network, Status
from scn_deap.store.atomic import replacing
from scn_deap.text import to_cell


def write_network(network: Network, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)

    def cell(value: object) -> object:
        if isinstance(value, float):
            return repr(float(value)).removesuffix(".0") if math.isfinite(value) else ""
        return to_cell(str(value))

    def write(table: str, header: Iterable[str], rows: Iterable[Sequence[object]]) -> None:
        with replacing(folder / f"{table}.csv") as draft, draft.open("w", encoding="utf-8") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerows([header, *(map(cell, row) for row in rows)])

    for echelon in Echelon:
        nodes = network.nodes(echelon)
        columns: dict[str, Iterable[object]] = {"name": network.names[nodes]}
        if echelon == Echelon.RETAILER:
            columns |= {k: getattr(network, k) for k in ("demand", "demand_sd", "min_service")}
        else:
            columns["capacity"] = network.capacity[nodes]
            columns["fixed_cost"] = network.fixed_cost[nodes]
            cost = "holding_cost" if echelon == Echelon.DC else "unit_cost"
            columns[cost] = network.unit_cost[nodes]
            if network.status[nodes].any():
                columns["status"] = [Status(code).name.lower() for code in network.status[nodes]]
        columns |= {k: getattr(network, k)[nodes] for k in ("latitude", "longitude")}
        write(f"{echelon.name.lower()}s", columns, zip(*columns.values(), strict=True))
    lanes = zip(network.lane_from, network.lane_to, network.lane_cost, strict=True)
    names = network.names
    write("lanes", ("from", "to", "unit_cost"), ((names[a], names[b], c) for a, b, c in lanes))
    settings = {
        "days": network.days,
        "sourcing": "split" if network.split_sourcing else "single",
        "max_plants": network.max_plants,
        "max_dcs": network.max_dcs,
    }
    write("settings", ("setting", "value"), (s for s in settings.items() if s[1] is not None))
