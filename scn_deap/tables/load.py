"""Reads a network from a folder of CSV files, a workbook, or tables in memory."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from scn_deap.errors import InputError, InputWarning
from scn_deap.model.network import Echelon, Network
from scn_deap.tables.changes import parse_changes
from scn_deap.tables.edits import change_network
from scn_deap.tables.inputs import Inputs
from scn_deap.tables.reader import network_of
from scn_deap.tables.sources import find_sources, frame_sources
from scn_deap.tables.table import Reading
from scn_deap.tables.today import check_today
from scn_deap.tables.vocabulary import NODE_TABLES

EXAMPLE = Path(__file__).parents[1] / "examples" / "water"


NetworkInput = str | PathLike[str] | Mapping[str, object] | None
MappingInput = str | PathLike[str] | Sequence[Mapping[str, object]] | None


def load_network(
    path: NetworkInput = None, changes: Iterable[str] = (), mapping: MappingInput = None
) -> Network:
    """Read a folder of CSV files or a workbook; without a path, the bundled `water` example.

    In place of a path, a dict may give each table under its name: as a pandas or Polars frame,
    a list of dicts, or a dict of columns.

    `changes` are what-if changes as `--set` takes them, such as "close DC1" or "demand+20%".
    Raises InputError with all that is wrong, and issues an InputWarning for each doubt.
    """
    network, doubts = read_network(path, changes, mapping)
    for doubt in doubts:
        warnings.warn(doubt, InputWarning, stacklevel=2)
    return network


def read_network(
    path: NetworkInput = None, changes: Iterable[str] = (), mapping: MappingInput = None
) -> tuple[Network, list[str]]:
    """As `load_network`, with the warnings as a list."""
    reading = Reading()
    findings = reading.findings
    parsed = parse_changes([changes] if isinstance(changes, str) else list(changes), findings)
    if isinstance(path, Mapping):
        inputs = Inputs(None, frame_sources(path, findings), reading)
    else:
        location = EXAMPLE if path is None else Path(path)
        inputs = Inputs(location, find_sources(location, findings), reading)
    network, options, nodes = network_of(inputs, parsed)
    findings.raise_errors()
    network = change_network(network, parsed, options, findings)
    findings.raise_errors()
    _check_usable(network, inputs)
    check_today(network, nodes, findings)
    doubts = tuple(dict.fromkeys(findings.warnings))
    return replace(network, warnings=doubts), list(doubts)


def _check_usable(network: Network, inputs: Inputs) -> None:
    """Some retailer must have demand, and some such retailer a route from a source."""
    if not network.demand.any():
        table = "demand" if inputs.has_rows("demand") else "retailers"
        where = f"{inputs.label(table)}, column 'demand'"
        raise InputError(f"{where}: there is no demand. Give some retailer more than zero.")
    reached = network.echelon == network.echelon[0]
    for _ in Echelon:
        reached[network.lane_to[reached[network.lane_from]]] = True
    if not reached[network.site_count :][network.demand > 0].any():
        first, last = (NODE_TABLES[Echelon(e)] for e in network.echelon[reached][[0, -1]])
        raise InputError(
            f"{inputs.label('lanes') or 'max_delivery_km'}: no route leads from the {first} to any "
            f"retailer with demand; the lanes get no further than the {last}. "
            "Add the missing lanes."
        )
