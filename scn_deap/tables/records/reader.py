"""Reads a company's records, once the units are settled, into the tables that they stand for."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from scn_deap.errors import listing
from scn_deap.model.arrays import Floats, Ints
from scn_deap.model.as_shipped import main_sources
from scn_deap.model.network import Echelon
from scn_deap.model.shipped import Shipped
from scn_deap.tables.cells.names import listing_of, names_used, without_totals
from scn_deap.tables.locating.inputs import Inputs
from scn_deap.tables.locating.table_set import Tables
from scn_deap.tables.readers.nodes import Nodes
from scn_deap.tables.readers.periods import Calendar
from scn_deap.tables.readers.products import ProductTables
from scn_deap.tables.readers.settings import NetworkSettings
from scn_deap.tables.records.groups import Members, groups_table, members_of
from scn_deap.tables.records.rates import read_cards
from scn_deap.tables.records.routes import warn_of_twins
from scn_deap.tables.records.shipments import Lines, orders_of, read_lines
from scn_deap.tables.records.span import read_span
from scn_deap.tables.records.tariff import Tariff
from scn_deap.tables.schema import SCHEMA


class Records(NamedTuple):
    tables: Tables
    shipped: Shipped | None
    tariff: Tariff | None


def read_records(
    inputs: Inputs, tables: Tables, settings: NetworkSettings, calendar: Calendar
) -> Records:
    tables, members = _by_group(inputs, tables, settings)
    lines, routes = None, tables.routes
    if routes and tables.demand:
        span = read_span(routes.rows, settings, calendar.names if routes.give_demand else ())
        lines = read_lines(routes, members, span, tables.nodes.site_count)
        if routes.give_demand:
            inputs.findings.raise_errors()  # or each retailer would be named as having no demand
            orders = orders_of(lines, routes.rows, tables.nodes, members, calendar.names)
            demand, products = tables.demand._replace(orders=orders), tables.products
            tables = replace(tables, demand=demand, products=products._replace(members=None))
    tariff = None
    if tables.rates:
        nodes, unit = tables.nodes, distance_unit(inputs, settings)
        cards, label = read_cards(tables.rates), listing([it.label for it in tables.rates])
        starts, sizes = _sizes(nodes, lines, bool(routes and routes.give_demand))
        tariff = Tariff(
            cards, nodes.names, nodes.echelon, starts, sizes, label, unit, inputs.findings
        )
        count = sum(map(len, tables.rates))
        inputs.findings.notes.append(f"Rate cards: {len(cards):,}, with {count:,} rows in all.")
    return Records(tables, lines.added_up() if lines else None, tariff)


def distance_unit(inputs: Inputs, settings: NetworkSettings) -> str:
    return settings.distance_unit or ("mi" if inputs.reading.measures.in_miles else "km")


def as_shipped(
    today: dict[str, Any], shipped: Shipped, nodes: Nodes, size: Floats
) -> dict[str, Any]:
    """The fields on today's network, with what the shipments say where the tables do not."""
    count, today = nodes.site_count, dict(today)
    if "current_source" not in nodes.tables[Echelon.RETAILER].columns:
        volume = shipped.quantity * np.append(size, 1.0)[shipped.product]
        source = main_sources(shipped, volume, len(nodes.names))[count:]
        today["current_source"] = source if (source >= 0).any() else None
    sites = [table for echelon, table in nodes.tables.items() if echelon < Echelon.RETAILER]
    unsaid = np.concatenate([table.blank("status") & table.blank("existing") for table in sites])
    used = unsaid & np.isin(np.arange(count), np.r_[shipped.origin, shipped.end])
    if used.any():
        today["existing"] = used if today["existing"] is None else used | today["existing"]
    return today


def _by_group(
    inputs: Inputs, tables: Tables, settings: NetworkSettings
) -> tuple[Tables, Members | None]:
    """With groups in place of the products, if the setting says so. Also the products as listed."""
    demand, table, by_group = tables.demand, tables.products.products, settings.plan_by == "group"
    if demand is None or demand.orders is None or not demand.by_product:
        return tables, None
    if by_group and not (table and table.fills("group")):
        text = "group needs a products table with the columns name and group. Add it."
        inputs.findings.error("plan_by", text)
        by_group = False
    if not (by_group or tables.routes):
        return tables, None
    if table is None:
        if tables.routes and tables.routes.give_demand:
            warn_of_twins(tables.routes.rows, "product", "products")
            names = names_used(tables.routes.rows.tables, "product")
        else:
            names = names_used([demand.orders], "product")
        ones = np.ones(len(names))
        return tables, Members(names, ones, ones * 0, np.arange(len(names)), ones, names)
    table = without_totals(table, lambda _: False)
    members = members_of(table, by_group)
    if not by_group:
        return tables, members
    others = (
        it and members.renamed(it) for it in (tables.products.site_products, tables.products.bom)
    )
    at_sites, bom = others
    lanes = [part._replace(table=members.renamed(part.table)) for part in tables.lanes]
    products = ProductTables(groups_table(table, members), at_sites, bom, members)
    count = len(members.group_names)
    inputs.findings.notes.append(
        f"{len(members.names):,} products are planned as {count:,} groups."
    )
    return replace(tables, lanes=lanes, products=products), members


def _sizes(nodes: Nodes, lines: Lines | None, give_demand: bool) -> tuple[Ints, Floats]:
    """Where each node's shipments start, and their sizes. A shipment_size goes first.

    A retailer with neither gets the median of the past ones.
    """
    end, size = lines.sizes() if lines else (np.empty(0, np.int64), np.empty(0))
    if retailers := nodes.tables.get(Echelon.RETAILER):
        typed = retailers.amounts(SCHEMA["retailers"]["shipment_size"], math.nan)
        delivered = end >= nodes.site_count
        unknown = np.isnan(typed) & ~np.isin(nodes.site_count + np.arange(len(typed)), end)
        if unknown.any() and delivered.any():
            typed[unknown] = np.median(size[delivered])
            if not give_demand:  # or they have no demand
                who = listing_of(nodes.names[nodes.site_count :], unknown)
                text = f"no shipments to {who}, so the rates go by the median one."
                retailers.reading.findings.doubt(retailers.label, f"{text} Give a shipment_size.")
        given = np.flatnonzero(~np.isnan(typed))
        past = ~np.isin(end, nodes.site_count + given)
        end, size = np.r_[end[past], nodes.site_count + given], np.r_[size[past], typed[given]]
    order = np.lexsort((size, end))
    return np.searchsorted(end[order], np.arange(len(nodes.names) + 1)), size[order]
