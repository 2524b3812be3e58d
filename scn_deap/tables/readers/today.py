"""Today's network: the sites that exist, what closing them costs, and who serves each retailer."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from scn_deap.errors import listing
from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.network import Echelon, Network, Status
from scn_deap.model.today import todays_status
from scn_deap.tables.cells.names import NameIndex
from scn_deap.tables.cells.table import Table
from scn_deap.tables.findings import Findings
from scn_deap.tables.readers.nodes import Nodes
from scn_deap.tables.vocabulary import EXISTING, KINDS, YES_OR_NO, echelon_named, key

_SHOWN = 5


def today_fields(nodes: Nodes, complete: bool) -> dict[str, Any]:
    """The fields of a Network that describe it, each None if the tables do not use it."""
    tables = [table for echelon, table in nodes.tables.items() if echelon < Echelon.RETAILER]
    flags = [_existing(table) for table in tables]
    existing = np.concatenate([np.empty(0, np.bool_), *flags])
    closing = np.concatenate([[], *map(_closing_cost, tables, flags)])
    retailers = nodes.tables.get(Echelon.RETAILER)
    source = _sources(retailers, nodes) if retailers and complete else np.empty(0, np.int64)
    return {
        "existing": existing if existing.any() else None,
        "closing_cost": closing if closing.any() else None,
        "current_source": source if (source >= 0).any() else None,
    }


def source_named(index: NameIndex, name: str) -> int:
    """A site's number, or -1. Of a DC and a plant Lyon, it is the DC unless 'plant Lyon'."""
    found = index.find(name)
    if not found:
        kind, _, rest = name.partition(" ")
        found = {e: node for e, node in index.find(rest).items() if e == echelon_named(kind)}
    sites = [node for echelon, node in found.items() if echelon < Echelon.RETAILER]
    return max(sites, default=-1)


def check_today(network: Network, nodes: Nodes, findings: Findings) -> None:
    """Warns of what the baseline cannot use. The network may have been changed by `--set`."""
    existing = np.zeros(network.site_count, bool) if network.existing is None else network.existing
    if network.closing_cost is not None:
        unused = np.flatnonzero((network.closing_cost > 0) & ~existing).tolist()
        for site in unused[:1]:
            findings.warn(
                nodes.where(site, "closing_cost"),
                f"not used for {listing([network.names[site] for site in unused])}: only a site "
                "that is open today can be closed. Give it the status existing, or clear the cost.",
            )
    if (source := network.current_source) is None:
        return
    for faulty, problem in _source_faults(network, source, existing):
        retailers = np.flatnonzero(faulty & (source >= 0))
        sites, first, counts = np.unique(source[retailers], return_index=True, return_counts=True)
        for site, retailer, count in zip(sites[:_SHOWN], retailers[first], counts, strict=False):
            node = network.site_count + int(retailer)
            who = f"'{network.names[node]}'" + f" and {count - 1:,} more" * int(count > 1)
            findings.warn(
                nodes.where(node, "current_source"),
                f"{KINDS[Echelon(network.echelon[site])]} '{network.names[site]}' is the current "
                f"source of {who}, but {problem}, or name another source.",
            )


def _source_faults(network: Network, source: Ints, existing: Flags) -> Iterator[tuple[Flags, str]]:
    today = existing | (todays_status(network) == Status.OPEN)
    closed = ~today & (todays_status(network) == Status.CLOSED)
    yield closed[source], "it is closed. Give it the status existing"
    yield (~today & ~closed)[source], "it is only a candidate. Give it the status existing"
    expected = np.r_[np.full(network.site_count, -1), source]
    linked = np.zeros(len(expected), np.bool_)
    linked[network.lane_to[network.lane_from == expected[network.lane_to]]] = True
    yield (
        ~linked[network.site_count :] & (network.demand > 0),
        "no lane joins them. Add the lane",
    )


def _existing(table: Table) -> Flags:
    """The column `existing` can mark a site that is also forced open or closed."""
    flagged = np.zeros(len(table), np.bool_)
    if "existing" in table.columns:
        marks = table.leniently(lambda trial: trial.choices("existing", YES_OR_NO, 0))
        flagged = flagged if marks is None else marks == 1
    if "status" in table.columns:
        texts, codes = table.distinct("status")
        flagged |= np.array([key(text) in EXISTING for text in texts], np.bool_)[codes]
    return flagged


def _closing_cost(table: Table, existing: Flags) -> Floats:
    if existing.any():
        return table.numbers("closing_cost", 0.0)
    costs = table.leniently(lambda trial: trial.numbers("closing_cost", 0.0))
    return np.zeros(len(table)) if costs is None else costs


def _sources(retailers: Table, nodes: Nodes) -> Ints:
    if "current_source" not in retailers.columns:
        return np.full(len(retailers), -1)
    names, codes = retailers.distinct("current_source")
    sites = np.array([source_named(nodes.index, name) for name in names], np.int64)
    unknown = [code for code, name in enumerate(names) if name and sites[code] < 0]
    for code in unknown[:_SHOWN]:
        rows, name = np.flatnonzero(codes == code), names[code]
        cause = nodes.index.unknown(name, "site")
        if nodes.index.knows(name):
            cause = f"'{name}' is a retailer. Name the DC or plant that delivers."
        others = f" and in {len(rows) - 1:,} more rows" * (len(rows) > 1)
        retailers.reading.findings.warn(
            retailers.where("current_source", rows[0]),
            f"{cause} Until then it is left out here{others}.",
        )
    if len(unknown) > _SHOWN:
        retailers.reading.findings.warn(
            retailers.where_title("current_source"),
            f"{len(unknown) - _SHOWN:,} more of its names are no site's, and are left out.",
        )
    return np.asarray(sites[codes])
