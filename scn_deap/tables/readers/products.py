"""The tables products and site_products."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from scn_deap.errors import listing
from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.network import Echelon
from scn_deap.model.products import NO_BILLS, Bills, Products
from scn_deap.tables.cells.names import (
    NameIndex,
    check_count,
    listing_of,
    look_up,
    names_used,
    unique_names,
    without_totals,
)
from scn_deap.tables.cells.rows import pair_keys
from scn_deap.tables.cells.table import Table
from scn_deap.tables.locating.inputs import Inputs
from scn_deap.tables.readers.bills import read_bills
from scn_deap.tables.readers.demand import DemandTables, read_orders
from scn_deap.tables.readers.lanes import NO_RATES
from scn_deap.tables.readers.nodes import Nodes
from scn_deap.tables.readers.periods import Calendar, earliest
from scn_deap.tables.records.groups import Members
from scn_deap.tables.schema import having, plain_columns
from scn_deap.tables.vocabulary import MOST_ORDERS, MOST_PRODUCTS, fold

GROUP_THEM = "Group the products that are made and shipped alike, as the setting plan_by does."
NOT_BY_PRODUCT = "the demand is not given by product"


class ProductTables(NamedTuple):
    products: Table | None = None
    site_products: Table | None = None
    bom: Table | None = None
    # The products that the demand names, if `products` lists their groups.
    members: Members | None = None


def product_tables(inputs: Inputs, by_product: bool) -> ProductTables:
    if by_product:
        products, at_sites = (
            inputs.table(name, having("needed", name)) if inputs.has_rows(name) else None
            for name in ("products", "site_products")
        )
        return ProductTables(products, at_sites, inputs.optional("bom"))
    inputs.leave_out("products", NOT_BY_PRODUCT)
    inputs.leave_out("bom", NOT_BY_PRODUCT)
    if inputs.has_proper_name("site_products") and inputs.has_rows("site_products"):
        inputs.findings.error(
            inputs.label("site_products"),
            f"{NOT_BY_PRODUCT}. Add a demand table with the columns retailer, product and "
            "demand, or delete these rows.",
        )
    else:
        inputs.leave_out("site_products", NOT_BY_PRODUCT)
    return ProductTables()


def in_own_units(orders: Table, tables: ProductTables) -> tuple[Table, ProductTables]:
    """Where a column of units gives each product its own, there is nothing to convert."""
    column = orders.columns.get("demand")
    if column is None or column.row_units is None:
        return orders, tables
    goods = [column.unit_in(row).goods for row in range(len(orders))]
    pairs = {
        pair for pair in zip(orders.distinct("product")[1].tolist(), goods, strict=True) if pair[1]
    }
    units = sorted({unit for _, unit in pairs})
    if len(units) < 2 or len(dict(pairs)) < len(pairs):
        return orders, tables
    if not (tables.products and tables.products.fills("size")):
        orders.reading.findings.warn(
            orders.where_title("demand"),
            f"the products are counted in {listing(units)}, but one of each takes the same room "
            "and cost. Give their sizes in a products table.",
        )

    def plain(table: Table) -> Table:
        columns = {name: replace(c, row_units=None) for name, c in table.columns.items()}
        return replace(table, columns=columns)

    products, at_sites, bom = (table and plain(table) for table in tables[:3])
    return plain(orders), ProductTables(products, at_sites, bom)


def read_products(
    tables: ProductTables, demand: DemandTables, nodes: Nodes, complete: bool, calendar: Calendar
) -> tuple[Products | None, Bills]:
    """All but their rates on lanes. Without a products table, they are those that are named."""
    if demand.orders is None or not demand.by_product:
        return None, NO_BILLS
    names, own = _names_and_columns(tables, demand.orders)
    pairs, what = len(demand.retailers) * len(names), "retailers times products"
    check_count(demand.orders.label, pairs, MOST_ORDERS, what, GROUP_THEM)
    bills = read_bills(tables.bom, names) if tables.bom else NO_BILLS
    if members := tables.members:
        orders = members.merged(
            read_orders(demand.orders, demand.retailers, members.names, members.size, calendar)
        )
    else:
        orders = read_orders(demand.orders, demand.retailers, names, own["size"], calendar)
    found: dict[str, list[Any]] = {
        "handled": [handled_anyway(nodes.echelon[: nodes.site_count], len(names), bills)],
        **{name: [it] for name, it in site_defaults(nodes.site_count, own["size"]).items()},
        **orders,
    }
    if tables.site_products is not None:
        found |= _at_sites(tables.site_products, found, names, nodes, complete, calendar)
    columns: dict[str, Any] = {
        name: calendar.noted(f"products.{name}", each) for name, each in found.items()
    }
    columns.update(own)
    return Products(names, **columns, rates=NO_RATES), bills


def handled_anyway(echelon: Ints, product_count: int, bills: Bills) -> Flags:
    """By site and product: what a site without rows in site_products handles."""
    built = np.isin(np.arange(product_count), bills.product)
    return ~np.outer(echelon == Echelon.SUPPLIER, built)


def site_defaults(site_count: int, size: Floats) -> dict[str, Floats]:
    """What the blanks of site_products stand for, by site and product."""
    blanks = {spec.field: spec.blank for spec in plain_columns("site_products").values()}
    shape = site_count, len(size)
    return {name: np.full(shape, blank) for name, blank in (blanks | {"usage": size}).items()}


def _names_and_columns(
    tables: ProductTables, orders: Table
) -> tuple[tuple[str, ...], dict[str, Floats]]:
    specs = plain_columns("products").values()
    table, parts = tables.products, names_used([tables.bom] if tables.bom else [], "component")
    wanted = names_used([orders, *filter(None, [tables.bom])], "product")
    wanted += tuple(name for name in parts if fold(name) not in set(map(fold, wanted)))
    if table is None:
        check_count(orders.label, len(wanted), MOST_PRODUCTS, "products", GROUP_THEM)
        return wanted, {spec.field: np.full(len(wanted), spec.blank) for spec in specs}
    table = without_totals(table, NameIndex(wanted).knows)
    check_count(table.label, len(table), MOST_PRODUCTS, "products", GROUP_THEM)
    return tuple(unique_names(table, "products")), {it.field: table.amounts(it) for it in specs}


def _at_sites(
    table: Table,
    usual: Mapping[str, list[Any]],
    names: tuple[str, ...],
    nodes: Nodes,
    complete: bool,
    calendar: Calendar,
) -> dict[str, list[Any]]:
    """Each column as is usual, and in each period."""
    table = without_totals(table, nodes.index.knows, "site")
    at = site, product = nodes.named_in(table, complete), look_up(table, "product", names)
    keys, period = pair_keys(site, product), calendar.periods_in(table)
    calendar.reject_repeats(
        table,
        "product",
        keys,
        period,
        lambda row: f"'{names[product[row]]}' at '{nodes.names[site[row]]}'",
    )
    first, anyway = earliest(keys, period), usual["handled"][0]
    found: dict[str, list[Any]] = {
        it.field: calendar.spread(
            usual[it.field][0], at, table.amounts(it, math.nan), period, first
        )
        for it in plain_columns("site_products").values()
    }
    listed = calendar.spread(np.zeros_like(anyway), at, np.ones(len(table)), period)
    handled = [np.where(rows.any(axis=1, keepdims=True), rows, anyway) for rows in listed]
    lost = np.asarray(np.any([anyway & ~it for it in handled], axis=(0, 2)))
    narrowed = lost & ~listed[0].any(axis=1)
    for row in np.flatnonzero(np.isin(site, np.flatnonzero(narrowed)) & (keys >= 0))[:1].tolist():
        table.reading.findings.warn(
            table.where("period", row),
            f"in a period with rows, {listing_of(nodes.names, narrowed)} handle only those "
            "products. To keep the others, list them too, without a period.",
        )
    if (period >= 0).any():
        return found | {"handled": [np.any(handled[1:], axis=0), *handled[1:]]}
    return found | {"handled": handled[:1]}
