"""The tables products and site_products."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scn_deap.errors import listing
from scn_deap.model.arrays import Floats
from scn_deap.model.products import Products
from scn_deap.tables.cells.names import (
    NameIndex,
    check_count,
    look_up,
    names_used,
    unique_names,
    without_totals,
)
from scn_deap.tables.cells.rows import Rows, pair_keys
from scn_deap.tables.cells.table import Table
from scn_deap.tables.locating.inputs import Inputs
from scn_deap.tables.readers.demand import DemandTables, read_orders
from scn_deap.tables.readers.lanes import NO_RATES
from scn_deap.tables.readers.nodes import Nodes
from scn_deap.tables.schema import having, plain_columns
from scn_deap.tables.vocabulary import MOST_ORDERS, MOST_PRODUCTS

GROUP_THEM = "Group the products that are made and shipped alike."
NOT_BY_PRODUCT = "the demand is not given by product"


class ProductTables(NamedTuple):
    products: Table | None = None
    site_products: Table | None = None


def product_tables(inputs: Inputs, by_product: bool) -> ProductTables:
    if by_product:
        return ProductTables(
            *(
                inputs.table(name, having("needed", name)) if inputs.has_rows(name) else None
                for name in ProductTables._fields
            )
        )
    inputs.leave_out("products", NOT_BY_PRODUCT)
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

    return plain(orders), ProductTables(*(table and plain(table) for table in tables))


def read_products(
    tables: ProductTables, demand: DemandTables, nodes: Nodes, complete: bool
) -> Products | None:
    """All but their rates on lanes. Without a products table, they are those of the demand."""
    if demand.orders is None or not demand.by_product:
        return None
    names, own = _names_and_columns(tables.products, demand.orders)
    pairs, what = len(demand.retailers) * len(names), "retailers times products"
    check_count(demand.orders.label, pairs, MOST_ORDERS, what, GROUP_THEM)
    orders = read_orders(demand.orders, demand.retailers, names, own["size"])
    sites = site_defaults(nodes.site_count, own["size"])
    handled = np.ones((nodes.site_count, len(names)), np.bool_)
    products = Products(names, **own, **orders, **sites, handled=handled, rates=NO_RATES)
    if tables.site_products is not None:
        _fill_in_sites(products, tables.site_products, nodes, complete)
    return products


def site_defaults(site_count: int, size: Floats) -> dict[str, Floats]:
    """What the blanks of site_products stand for, by site and product."""
    blanks = {spec.field: spec.blank for spec in plain_columns("site_products").values()}
    shape = site_count, len(size)
    return {name: np.full(shape, blank) for name, blank in (blanks | {"usage": size}).items()}


def _names_and_columns(
    table: Table | None, orders: Table
) -> tuple[tuple[str, ...], dict[str, Floats]]:
    specs = plain_columns("products").values()
    wanted = names_used([orders], "product")
    if table is None:
        check_count(orders.label, len(wanted), MOST_PRODUCTS, "products", GROUP_THEM)
        return wanted, {spec.field: np.full(len(wanted), spec.blank) for spec in specs}
    table = without_totals(table, NameIndex(wanted).knows)
    check_count(table.label, len(table), MOST_PRODUCTS, "products", GROUP_THEM)
    return tuple(unique_names(table, "products")), {it.field: table.amounts(it) for it in specs}


def _fill_in_sites(products: Products, table: Table, nodes: Nodes, complete: bool) -> None:
    table = without_totals(table, nodes.index.knows, "site")
    site, product = nodes.named_in(table, complete), look_up(table, "product", products.names)
    keys = pair_keys(site, product)
    Rows([table]).reject_repeats(
        "product",
        keys,
        lambda row: f"'{products.names[product[row]]}' at '{nodes.names[site[row]]}'",
    )
    sound = keys >= 0
    site, product = site[sound], product[sound]
    products.handled[site] = False
    products.handled[site, product] = True
    for spec in plain_columns("site_products").values():
        values, typed = getattr(products, spec.field), table.amounts(spec, math.nan)[sound]
        values[site, product] = np.where(np.isnan(typed), values[site, product], typed)
