"""The tables of suppliers, plants, DCs and retailers."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from scn_deap.errors import listing
from scn_deap.model.arrays import Floats, Ints
from scn_deap.model.network import Echelon, Status
from scn_deap.tables.cells.names import NameIndex, check_count, unique_names
from scn_deap.tables.cells.table import Table
from scn_deap.tables.locating.layout import is_total
from scn_deap.tables.vocabulary import ECHELONS, KINDS, MOST_RETAILERS, MOST_SITES, STATUSES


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

    def site_columns(self) -> dict[str, Floats]:
        return {
            "capacity": self._of_sites(lambda table: table.numbers("capacity", math.inf)),
            "fixed_cost": self._of_sites(lambda table: table.numbers("fixed_cost", 0.0)),
            "unit_cost": self._of_sites(
                lambda table: table.numbers("unit_cost", 0.0) + table.numbers("holding_cost", 0.0)
            ),
        }

    def min_throughput(self) -> Floats:
        return self._of_sites(lambda table: table.numbers("min_throughput", 0.0))

    def sites_in(self, table: Table, complete: bool) -> Ints:
        """The site of each row, or -1. Unless `complete`, it may be in an unread table."""
        names, codes = table.distinct("site")
        stated = table.choices("site_type", ECHELONS, -1)
        found = [self.index.find(name) for name in names]
        sites = np.array([[f.get(e, -1) for f in found] for e in range(Echelon.RETAILER)], np.int64)
        fits = (stated < 0) | (stated == np.arange(Echelon.RETAILER)[:, None])
        sites = np.where(fits, sites[:, codes], -1)
        meanings = (sites >= 0).sum(axis=0)

        def unknown(row: int) -> str:
            name = names[codes[row]]
            if kinds := [KINDS[Echelon(echelon)] for echelon in found[codes[row]]]:
                wanted = (
                    KINDS[Echelon(stated[row])] if 0 <= stated[row] < Echelon.RETAILER else "site"
                )
                return f"'{name}' is a {kinds[0]}, not a {wanted}. Correct or delete the row."
            return self.index.unknown(name, "site")

        def ambiguous(row: int) -> str:
            kinds = [
                KINDS[Echelon(echelon)] for echelon in np.flatnonzero(sites[:, row] >= 0).tolist()
            ]
            return (
                f"'{names[codes[row]]}' is both a {' and a '.join(kinds)}. Rename one, or add the "
                "column site_type with supplier, plant or dc."
            )

        table.reject("site", meanings == 0 if complete else table.blank("site"), unknown)
        table.reject("site", meanings > 1, ambiguous)
        return np.where(meanings == 1, sites.max(axis=0), -1)

    def status(self) -> Ints:
        status = self._of_sites(lambda table: table.choices("status", STATUSES, Status.CONSIDER))
        return status.astype(np.int64)

    def coordinate(self, name: str) -> Floats:
        return np.concatenate([[], *(t.numbers(name, math.nan) for t in self.tables.values())])

    def _of_sites(self, column: Callable[[Table], Floats | Ints]) -> Floats:
        sites = [table for echelon, table in self.tables.items() if echelon < Echelon.RETAILER]
        return np.concatenate([np.empty(0), *map(column, sites)])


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
