"""Writes a network as clean CSV files that load back the same, in the same order."""

import csv
import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path

import numpy as np

from scn_deap.atomic import replacing
from scn_deap.model.network import Echelon, History, Network, Status
from scn_deap.tables.dates import read_date
from scn_deap.tables.layout import COMMENT_MARKS, is_total
from scn_deap.tables.vocabulary import COLUMNS, KINDS, NODE_TABLES, TABLES, key
from scn_deap.text import to_cell

Columns = Mapping[str, Sequence[str | float]]


def write_network(network: Network, folder: Path) -> None:
    """Optional tables and columns are written only where they are used."""
    folder.mkdir(parents=True, exist_ok=True)
    tables, quoted = network_tables(network), _needs_verbatim(network)
    for name in TABLES:
        if name in tables:
            write_table(tables[name], folder / f"{name}.csv", quoted=quoted)
        else:
            (folder / f"{name}.csv").unlink(missing_ok=True)


def write_table(columns: Columns, path: Path, *, quoted: bool = False) -> None:
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(
            file, lineterminator="\n", quoting=csv.QUOTE_ALL if quoted else csv.QUOTE_MINIMAL
        )
        writer.writerow(columns)
        writer.writerows(zip(*map(_cells, columns.values()), strict=True))


def network_tables(network: Network) -> dict[str, Columns]:
    """Each table's columns. A number that is not finite stands for a blank."""
    present = [echelon for echelon in Echelon if network.count(echelon)]
    tables = {NODE_TABLES[echelon]: _node_columns(network, echelon) for echelon in present}
    tables["lanes"] = _lane_columns(network)
    settings: dict[str, str | float | None] = {
        "days": network.days,
        "sourcing": "split" if network.split_sourcing else "single",
        "max_plants": network.max_plants,
        "max_dcs": network.max_dcs,
        "demand_from": "retailers" if network.history else None,
        "verbatim": "yes" if _needs_verbatim(network) else None,
    }
    used = {name: value for name, value in settings.items() if value is not None}
    tables["settings"] = {"setting": list(used), "value": list(used.values())}
    if network.history:
        tables["demand_history"] = _history_columns(network, network.history)
    return tables


def _cells(values: Sequence[str | float]) -> Iterable[str]:
    texts: dict[str, str] = {}
    for value in values:
        if isinstance(value, str):
            yield texts.get(value) or texts.setdefault(value, to_cell(value))
        else:
            yield repr(float(value)).removesuffix(".0") if math.isfinite(value) else ""


def _node_columns(network: Network, echelon: Echelon) -> Columns:
    nodes = network.nodes(echelon)
    columns: dict[str, Sequence[str | float]] = {"name": network.names[nodes]}
    for name in list(COLUMNS[NODE_TABLES[echelon]])[1:]:
        values = getattr(network, name.replace("holding_cost", "unit_cost"))
        if name in ("latitude", "longitude"):
            values = values[nodes]
            used = not np.isnan(values).all()
        else:
            values = values if echelon == Echelon.RETAILER else values[nodes]
            used = name in ("capacity", "demand") or values.any()
        if used and name == "status":
            columns[name] = [Status(code).name.lower() for code in values]
        elif used:
            columns[name] = values.tolist()
    return columns


def _lane_columns(network: Network) -> Columns:
    names, ends = np.array(network.names, dtype=object), (network.lane_from, network.lane_to)
    columns = {"from": names[ends[0]], "to": names[ends[1]], "unit_cost": network.lane_cost}
    if len(set(network.names)) < len(network.names):
        kinds = np.array([kind.lower() for kind in KINDS.values()], dtype=object)[network.echelon]
        columns |= {"from_type": kinds[ends[0]], "to_type": kinds[ends[1]]}
    return {name: column.tolist() for name, column in columns.items()}


def _history_columns(network: Network, history: History) -> Columns:
    retailers = network.names[network.site_count :]
    return {
        "date": [day for day in history.dates for _ in retailers],
        "retailer": retailers * len(history.dates),
        "quantity": history.quantity.ravel().tolist(),
    }


def _needs_verbatim(network: Network) -> bool:
    """Whether the reader would tidy a name or a date, or take it for something else."""
    dates = network.history.dates if network.history else ()
    ordered = sorted({read_date(day).get("dmy", date.min).isoformat() for day in dates})
    return list(dates) != ordered or any(
        name != name.strip()
        or not (name.isprintable() and key(name))
        or name.startswith(COMMENT_MARKS)
        or is_total(name)
        for name in network.names
    )
