"""Reads a network from a folder of CSV files, a workbook, or tables in memory."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from scn_deap.errors import InputError, InputWarning, listing
from scn_deap.model.as_shipped import CLOSE_ENOUGH, books, verdict
from scn_deap.model.network import Echelon, Network
from scn_deap.tables.cells.table import Reading
from scn_deap.tables.checks.remarks import profit_faults, remarks
from scn_deap.tables.checks.stock import stock_faults
from scn_deap.tables.findings import Findings
from scn_deap.tables.formats.files import in_memory, on_disk
from scn_deap.tables.locating.inputs import Inputs
from scn_deap.tables.locating.mapping import MappingInput, TitleMapping, mapping_text, read_mapping
from scn_deap.tables.locating.sources import IN_MEMORY, find_sources
from scn_deap.tables.readers.distances import Distances
from scn_deap.tables.readers.made_lanes import require_coordinates
from scn_deap.tables.readers.reader import network_of
from scn_deap.tables.readers.today import check_today
from scn_deap.tables.vocabulary import NODE_TABLES
from scn_deap.tables.what_if.changes import parse_changes
from scn_deap.tables.what_if.edits import change_network

EXAMPLE = Path(__file__).parents[1] / "examples" / "water"


NetworkInput = str | PathLike[str] | Mapping[str, object] | None


@dataclass(frozen=True, eq=False)
class Outcome:
    """The network, or the error that says why there is none, with all that was found."""

    result: Network | InputError
    findings: Findings
    mapping: TitleMapping
    # The tables that were read although their names only suggest what they are.
    likely: Sequence[str] = ()
    distances: Distances | None = None

    def network(self) -> Network:
        """Raises the error, with the warnings that may explain it."""
        doubts = tuple(dict.fromkeys(self.findings.warnings))
        if isinstance(self.result, InputError):
            self.result.warnings = doubts
            raise self.result
        return replace(self.result, warnings=doubts, mapping=mapping_text(self.mapping.rows))


def load_network(
    path: NetworkInput = None, changes: Iterable[str] = (), mapping: MappingInput = None
) -> Network:
    """Read a folder of CSV files or a workbook; without a path, the bundled `water` example.

    In place of a path, a dict may give each table under its name: as a pandas or Polars frame,
    a list of dicts, or a dict of columns.

    `changes` are what-if changes as `--set` takes them, such as "close DC1" or "demand+20%".
    `mapping` says what sheets and columns mean: a CSV file, or its rows as a list of dicts.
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
    network = examine(path, changes, mapping).network()
    return network, list(network.warnings)


def examine(
    path: NetworkInput, changes: Iterable[str], mapping: MappingInput, *, greenfield: bool = False
) -> Outcome:
    """Reads as `load_network` does, but returns what is wrong with the tables.

    A sheet or column that may be there for another purpose is left out, if only that loads.
    For `greenfield`, the retailers and their places are enough.
    """
    texts = [changes] if isinstance(changes, str) else list(changes)
    tables = path if isinstance(path, Mapping) else EXAMPLE if path is None else Path(path)
    titles = read_mapping(mapping, tables if isinstance(tables, Path) else None)
    first = _attempt(tables, texts, titles, with_likely=True, greenfield=greenfield)
    if isinstance(first.result, Network):
        return first
    problems = first.result.problems
    doubted = [] if problems[0].startswith("--set") else first.findings.dispensable
    blamed = [row for row in doubted if any(f"'{row.column}'" in text for text in problems)]
    trials = [(blamed, ()), (doubted, ()), ([], first.likely), (doubted, first.likely)]
    for rows, sheets in dict.fromkeys((tuple(rows), tuple(sheets)) for rows, sheets in trials):
        if not (rows or sheets):
            continue
        without = replace(titles, rows={**dict.fromkeys(rows, ""), **titles.rows})
        second = _attempt(tables, texts, without, with_likely=not sheets, greenfield=greenfield)
        if isinstance(second.result, Network):
            left = [
                *sheets,
                *(f"'{row.column}' in " * bool(row.column) + row.sheet for row in rows),
            ]
            second.findings.warn(listing(left), f"not read, as that gives an error. {problems[0]}")
            return replace(second, mapping=titles)
    return first


def _attempt(
    tables: Path | Mapping[str, object],
    changes: Sequence[str],
    mapping: TitleMapping,
    *,
    with_likely: bool,
    greenfield: bool,
) -> Outcome:
    reading, likely = Reading(), []
    findings, path = reading.findings, tables if isinstance(tables, Path) else None
    try:
        found = (
            on_disk(tables, mapping, findings) if isinstance(tables, Path) else in_memory(tables)
        )
        origin = str(path or IN_MEMORY)
        sources = find_sources(found, origin, mapping, findings, with_likely=with_likely)
        likely = [source.label for some in sources.values() for source in some if source.likely]
        network, distances = _network(Inputs(path, sources, reading, greenfield), changes, mapping)
    except InputError as error:
        return Outcome(error, findings, mapping, likely)
    except OSError as error:
        problem = f"{error.filename or path}: cannot be read: {error.strerror}."
        return Outcome(InputError(problem), findings, mapping)
    read_from = tuple(str(one.resolve()) for one in (path, mapping.path) if one)
    return Outcome(replace(network, read_from=read_from), findings, mapping, likely, distances)


def _network(
    inputs: Inputs, texts: Sequence[str], mapping: TitleMapping
) -> tuple[Network, Distances]:
    findings = inputs.findings
    changes = parse_changes(texts, findings)
    network, distances, cells = network_of(inputs, changes)
    mapping.check_used(findings, columns=True)
    findings.raise_errors()
    network = change_network(network, changes, distances.settings, findings)
    if inputs.greenfield:
        require_coordinates(
            cells.tables.nodes, network.echelon == Echelon.RETAILER, "greenfield needs"
        )
    findings.raise_errors()
    _check_usable(network, inputs)
    for fault in [*stock_faults(network), *profit_faults(network)]:
        findings.error(cells.where(fault), fault.text)
    findings.raise_errors()
    for remark in remarks(network):
        findings.warn(cells.where(remark), remark.text)
    check_today(network, cells.tables.nodes, findings)
    if (found := books(network)) and abs(found.total.miss) > CLOSE_ENOUGH:
        advice = "Check the rates and road_factor before you trust a saving."
        findings.warn(inputs.label("shipments"), f"{verdict(network, found)} {advice}")
    return network, distances


def _check_usable(network: Network, inputs: Inputs) -> None:
    """Some retailer must have demand, and some such retailer a route from a source."""
    if not network.demand.any():
        table = "demand" if inputs.has_rows("demand") else "retailers"
        where = f"{inputs.label(table)}, column 'demand'"
        raise InputError(f"{where}: there is no demand. Give some retailer more than zero.")
    if inputs.greenfield:
        return
    reached = network.echelon == network.echelon[0]
    while not reached[ends := network.lane_to[reached[network.lane_from]]].all():
        reached[ends] = True
    if not reached[network.site_count :][network.demand > 0].any():
        first, last = (NODE_TABLES[Echelon(e)] for e in network.echelon[reached][[0, -1]])
        raise InputError(
            f"{inputs.label('lanes') or 'max_delivery_km'}: no route leads from the {first} to any "
            f"retailer with demand; the lanes get no further than the {last}. "
            "Add the missing lanes."
        )
