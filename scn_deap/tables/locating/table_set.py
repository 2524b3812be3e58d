"""Lays out all tables of an input, and settles which of them the network has."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from scn_deap.errors import listing
from scn_deap.model.network import Echelon
from scn_deap.tables.cells.names import without_totals
from scn_deap.tables.cells.rows import Rows
from scn_deap.tables.cells.table import Table
from scn_deap.tables.formats.sheet import Sheet
from scn_deap.tables.locating.inputs import Inputs
from scn_deap.tables.locating.lane_layout import lane_list, lane_matrix, mentions
from scn_deap.tables.locating.lane_names import edges
from scn_deap.tables.readers.demand import DemandTables, demand_tables
from scn_deap.tables.readers.history import history_table
from scn_deap.tables.readers.lane_ends import LaneTable, with_ways_back
from scn_deap.tables.readers.nodes import Nodes, check_node_counts
from scn_deap.tables.readers.products import ProductTables, in_own_units, product_tables
from scn_deap.tables.readers.settings import NetworkSettings
from scn_deap.tables.readers.site_options import options_table
from scn_deap.tables.readers.vehicles import vehicles_table
from scn_deap.tables.records.places import with_coordinates
from scn_deap.tables.records.routes import Routes, read_routes
from scn_deap.tables.vocabulary import NODE_TABLES

_NO_ROWS = "no rows under the titles. Add at least one."
_REPEATING = ("product", "period", "year")


@dataclass(frozen=True, eq=False)
class Tables:
    """`complete`: all tables of places could be laid out, so that an unknown name is a fault."""

    nodes: Nodes
    complete: bool
    demand: DemandTables | None
    lanes: Sequence[LaneTable]
    history: Table | None
    products: ProductTables
    site_options: Table | None
    vehicles: Table | None
    routes: Routes | None
    rates: Sequence[Table]

    @property
    def read(self) -> list[Table]:
        """All of them, the demand first."""
        lanes = [table for table, _ in self.lanes]
        some = [self.demand and self.demand.orders, self.history, *self.nodes.tables.values()]
        some += [*lanes, *self.products[:2], self.site_options, self.vehicles, *self.rates]
        if self.routes:
            at = 0 if self.routes.give_demand else len(some)
            some[at:at] = self.routes.rows.tables
        return [table for table in some if table]


def lay_out(inputs: Inputs, has_rate: bool, settings: NetworkSettings) -> Tables:
    """`has_rate`: the setting cost_per_unit_km is given."""
    shipments, rates = Rows(inputs.parts("shipments")), inputs.parts("rates")
    if any(inputs.has_rows(it) for it in ("shipments", "rates")):
        inputs.findings.raise_errors()  # or all that they give would be named as missing
    places, complete = _place_tables(inputs, bool(shipments.tables))
    check_node_counts({e: t for e, t in places.items() if not any(map(t.fills, _REPEATING))})
    lanes, matrices = _lane_sheets(inputs)
    lists, in_lanes = [table for table, _ in lanes], mentions(lanes, matrices)
    listed, demand = places.pop(Echelon.RETAILER, None), None
    places = {echelon: without_totals(table, in_lanes) for echelon, table in places.items()}
    routes, is_typed = None, not shipments.tables or _has_demand(inputs, listed)
    if listed is not None and is_typed:
        demand = demand_tables(inputs, listed, lists, in_lanes)
    if shipments.tables and (demand or not is_typed):
        own = demand.retailers if demand else listed and without_totals(listed, in_lanes)
        has_sites = complete and bool(places or not inputs.greenfield)
        if has_sites and not any(places.values()):
            inputs.missing("dcs", ", with the sites that the shipments came from")
            inputs.findings.raise_errors()
        routes, retailers = read_routes(shipments, Nodes(places), own, has_sites, not is_typed)
        demand = DemandTables(retailers, demand.orders if demand else _no_orders(shipments))
    if not is_typed or settings.plan_by == "group":
        inputs.findings.dispensable.clear()  # as it was made for what such titles mean here
    if demand:
        places[Echelon.RETAILER] = demand.retailers
        check_node_counts(places)
    by_distance = rates or inputs.greenfield or (has_rate and (routes or "lanes" not in inputs))
    needed = bool(by_distance or settings.country or inputs.has_rows("places"))
    places = with_coordinates(places, inputs, settings.country, needed)
    nodes = Nodes(places)
    if (
        complete
        and not places.get(Echelon.DC)
        and not inputs.greenfield
        and _needs_dcs(nodes, lists)
    ):
        complete = False
        if "dcs" in inputs:
            inputs.findings.error(inputs.label("dcs"), _NO_ROWS)
        else:
            plants = bool(places.get(Echelon.PLANT))
            inputs.missing("dcs", "" if plants else _without_sites(lists, matrices))
    for sheet in matrices if complete else ():
        with inputs.findings.collecting():
            table = lane_matrix(sheet, nodes, inputs.reading, has_rate)
            lanes.append(LaneTable(table, sheet.meanings.title))
    if settings.both_ways and complete:
        lanes = with_ways_back(lanes, nodes)
    products = product_tables(inputs, demand.by_product) if demand else ProductTables()
    if demand and demand.orders and demand.by_product:
        orders, products = in_own_units(demand.orders, products)
        demand = demand._replace(orders=orders)
    return Tables(
        nodes,
        complete,
        demand,
        lanes,
        _history_table(inputs, nodes),
        products,
        options_table(inputs),
        vehicles_table(inputs, lists, not rates and (has_rate or not (matrices or any(lists)))),
        routes,
        rates,
    )


def _has_demand(inputs: Inputs, retailers: Table | None) -> bool:
    """Whether another table than the shipments gives it."""
    listed = retailers is not None and retailers.fills("demand")
    return listed or inputs.has_rows("demand") or inputs.has_rows("demand_history")


def _no_orders(shipments: Rows) -> Table:
    """Stands for the demand until the shipments are added up. It tells if that is by product."""
    named = [table for table in shipments.tables if table.fills("product")]
    table = (named or shipments.tables)[0].only(np.empty(0, np.int64))
    return replace(table, columns={"product": table.columns["product"]} if named else {})


def _place_tables(inputs: Inputs, has_shipments: bool) -> tuple[dict[Echelon, Table], bool]:
    """Without a retailers table, that of the demand stands in for it."""
    tables, complete = {}, True
    for echelon, kind in NODE_TABLES.items():
        needed = echelon == Echelon.RETAILER
        name = kind
        if needed and "demand" in inputs and not inputs.has_rows(kind):
            name = "demand" if inputs.has_rows("demand") or kind not in inputs else kind
        if needed and has_shipments and not inputs.has_rows(name):
            continue
        if (table := inputs.table(name, ["name"], read_as=kind)) is None:
            if needed and name not in inputs:
                empty = inputs.label("shipments")
                inputs.missing(kind, empty and f", or rows to {empty}")
            complete &= name not in inputs and not needed
        elif needed and not len(table):
            inputs.findings.error(table.label, _NO_ROWS)
            complete = False
        else:
            tables[echelon] = table
    return tables, complete


def _needs_dcs(nodes: Nodes, lanes: Sequence[Table]) -> bool:
    """Without plants, or if lanes lead both to and from a place that no table has."""
    origins, ends = (
        {n for table in lanes for n in table.distinct(end)[0]} for end in ("from", "to")
    )
    passed = [name for name in origins & ends if name and not nodes.index.knows(name)]
    return Echelon.PLANT not in nodes.echelon or bool(passed)


def _without_sites(lists: Sequence[Table], matrices: Sequence[Sheet]) -> str:
    """The ways out, if there are neither plants nor DCs."""
    origins = [name for table in lists for name in table.distinct("from")[0]]
    origins += [name for sheet in matrices for name in edges(sheet).down]
    if not origins:
        return ", or plants that deliver"
    return (
        f", or plants that deliver. The lanes start at {listing(list(dict.fromkeys(origins)))}: to "
        "have those as sites without costs or limits, map their sheet to lanes and also to dcs"
    )


def _lane_sheets(inputs: Inputs) -> tuple[list[LaneTable], list[Sheet]]:
    """Lists, and matrices, which can be laid out only once the names are known."""
    lists, matrices = [], []
    for source in inputs.sources.get("lanes", []):
        with inputs.findings.collecting():
            sheet = inputs.sheet(source)
            if (table := lane_list(sheet, inputs.reading)) is not None:
                lists.append(LaneTable(table, source.title))
            elif len(sheet.cells):
                matrices.append(sheet)
    return lists, matrices


def _history_table(inputs: Inputs, nodes: Nodes) -> Table | None:
    for source in inputs.sources.get("demand_history", []):
        with inputs.findings.collecting():
            sheet, retailers = inputs.sheet(source), nodes.names[nodes.site_count :]
            return history_table(sheet, retailers, inputs.reading) if retailers else None
    return None
