"""Finds the cell that is behind a fault of a network."""

from collections.abc import Callable
from dataclasses import dataclass

from scn_deap.model.arrays import Ints
from scn_deap.model.network import Network
from scn_deap.tables.cells.names import look_up
from scn_deap.tables.cells.table import Table
from scn_deap.tables.checks.consistency import Contradiction
from scn_deap.tables.locating.table_set import Tables
from scn_deap.tables.readers.lane_rows import LaneRows


@dataclass(frozen=True, eq=False)
class FaultCells:
    """`network` is the one that the tables give. `limits` has a row for each of its terms."""

    network: Network
    tables: Tables
    lanes: LaneRows
    limits: Table | None
    where_set: Callable[[str], str]

    def where(self, fault: Contradiction) -> str:
        network, tables = self.network, self.tables
        if fault.subject == "setting":
            return self.where_set(fault.column)
        if fault.subject == "table":
            return next((it.label for it in tables.read if it.kind == fault.column), fault.column)
        if fault.subject == "site":
            return self._at_site(fault) or tables.nodes.where(fault.number, fault.column)
        if fault.subject == "lane":
            ends = network.lane_from, network.lane_to, network.all_lane_terms.vehicle
            origin, end, vehicle = (int(column[fault.number]) for column in ends)
            return self.lanes.where(origin, end, vehicle, fault.column)
        table = self.limits if fault.subject == "limit" else tables.products.bom
        if fault.subject == "product":
            assert tables.demand and tables.demand.orders
            table = tables.demand.orders
            return table.where("product", int((self._products(table) == fault.number).argmax()))
        assert table
        return table.where(fault.column, fault.number)

    def _at_site(self, fault: Contradiction) -> str:
        """The row of site_products, if the fault is about a product that has one."""
        if fault.product < 0 or not (table := self.tables.products.site_products):
            return ""
        site = self.tables.nodes.named_in(table.quietly(), True)
        rows = (site == fault.number) & (self._products(table) == fault.product)
        return table.where(fault.column, int(rows.argmax())) if rows.any() else ""

    def _products(self, table: Table) -> Ints:
        return look_up(table.quietly(), "product", self.network.all_products.names)
