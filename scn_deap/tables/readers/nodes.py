"""The tables of suppliers, plants, DCs and retailers."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from scn_deap.errors import listing
from scn_deap.model.arrays import Ints
from scn_deap.model.network import Echelon, Status
from scn_deap.tables.cells.names import NameIndex, check_count, unique_names
from scn_deap.tables.cells.table import Table
from scn_deap.tables.locating.layout import is_total
from scn_deap.tables.schema import SCHEMA, having, plain_columns
from scn_deap.tables.vocabulary import (
    ECHELONS,
    KINDS,
    MOST_RETAILERS,
    MOST_SITES,
    NODE_TABLES,
    SITE_TABLES,
    STATUSES,
)

_PLAIN = {
    spec.attribute: spec for table in SITE_TABLES[::-1] for spec in plain_columns(table).values()
}


class Nodes:
    """The rows of the four tables, numbered as a Network numbers them."""

    def __init__(self, tables: Mapping[Echelon, Table]) -> None:
        self.tables = {echelon: tables[echelon] for echelon in Echelon if echelon in tables}
        counts = [len(tables.get(echelon, ())) for echelon in Echelon]
        self.echelon: Ints = np.repeat(np.arange(len(Echelon), dtype=np.int64), counts)
        self.site_count = sum(counts[:-1])
        self.names = tuple(
            name for table in self.tables.values() for name in unique_names(table, "places")
        )
        self.index = NameIndex(self.names, self.echelon)

    def where(self, node: int, column: str) -> str:
        echelon = Echelon(self.echelon[node])
        return self.tables[echelon].where(
            column, node - int(np.searchsorted(self.echelon, echelon))
        )

    def columns(self) -> dict[str, Any]:
        """The plain columns of the sites, and the coordinates of all nodes, by attribute."""
        found = {}
        for attribute, spec in _PLAIN.items():
            parts = [np.empty(0)]
            for echelon, table in self.tables.items():
                specs = SCHEMA[NODE_TABLES[echelon]].values()
                if own := [it for it in specs if it.attribute == attribute]:
                    parts.append(table.amounts(own[0]))
                elif echelon < Echelon.RETAILER:
                    parts.append(np.full(len(table), spec.blank))
            found[attribute] = np.concatenate(parts)
        return found

    def named_in(
        self, table: Table, complete: bool, column: str = "site", last: Echelon = Echelon.DC
    ) -> Ints:
        """The node of each row, or -1. Unless `complete`, it may be in an unread table.

        `last` is the last echelon that the column may name.
        """
        if column not in table.columns:
            return np.full(len(table), -1)
        (names, codes), echelons = table.distinct(column), np.arange(last + 1)
        stated = table.choices(f"{column}_type", ECHELONS, -1)
        found = [self.index.find(name) for name in names]
        nodes = np.array([[f.get(e, -1) for f in found] for e in echelons.tolist()], np.int64)
        nodes = np.where((stated < 0) | (stated == echelons[:, None]), nodes[:, codes], -1)
        meanings = (nodes >= 0).sum(axis=0)
        any_kind = "site or retailer" if last == Echelon.RETAILER else "site"

        def unknown(row: int) -> str:
            name = names[codes[row]]
            if kinds := [KINDS[Echelon(echelon)] for echelon in found[codes[row]]]:
                wanted = KINDS[Echelon(stated[row])] if 0 <= stated[row] <= last else any_kind
                return f"'{name}' is a {kinds[0]}, not a {wanted}. Correct or delete the row."
            return self.index.unknown(name, any_kind)

        def ambiguous(row: int) -> str:
            kinds = [KINDS[Echelon(it)] for it in np.flatnonzero(nodes[:, row] >= 0).tolist()]
            return (
                f"'{names[codes[row]]}' is both a {' and a '.join(kinds)}. Rename one, or add the "
                f"column {column}_type with {' or '.join(kinds).lower()}."
            )

        blank, needed = table.blank(column), column in having("needed", table.kind)
        table.reject(column, np.where(blank, needed, (meanings == 0) & complete), unknown)
        table.reject(column, meanings > 1, ambiguous)
        return np.where(meanings == 1, nodes.max(axis=0), -1)

    def status(self, column: str = "status", blank: int = Status.CONSIDER) -> Ints:
        sites = [table for echelon, table in self.tables.items() if echelon < Echelon.RETAILER]
        found = [table.choices(column, STATUSES, blank) for table in sites]
        return np.concatenate([np.empty(0, np.int64), *found])


def check_node_counts(tables: Mapping[Echelon, Table]) -> None:
    sites = [table for echelon, table in tables.items() if echelon < Echelon.RETAILER]
    retailers = [table for table in tables.values() if table not in sites]
    limits = (
        (sites, MOST_SITES, "suppliers, plants and DCs"),
        (retailers, MOST_RETAILERS, "retailers"),
    )
    for group, most, what in limits:
        if sum(map(len, group)) > most:
            count = sum(not is_total(name) for t in group for name in t.columns["name"].cells)
            check_count(listing([table.label for table in group]), count, most, what)
