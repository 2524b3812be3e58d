"""Who wants how much: from the retailers, from a demand table, or from a history."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scn_deap.errors import listing
from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.network_data import History
from scn_deap.tables.cells.names import NameIndex, listing_of, look_up, names_used, without_totals
from scn_deap.tables.cells.rows import Rows, grouped, pair_keys
from scn_deap.tables.cells.table import Table
from scn_deap.tables.formats.sheet import Cells, cell_text
from scn_deap.tables.locating.inputs import Inputs
from scn_deap.tables.readers.history import estimates, read_history
from scn_deap.tables.readers.periods import UNDATED, Calendar, has_undated, with_one_period_column
from scn_deap.tables.readers.settings import NetworkSettings
from scn_deap.tables.schema import plain_columns
from scn_deap.tables.vocabulary import BARE_TOTAL, TEXT_COLUMNS, key

_NO_DEMAND = "blank. Type a number, 0 for no demand."
_ROUNDING = 1e-9
_ORDERS = plain_columns("demand")


class DemandTables(NamedTuple):
    """`retailers` has a row for each retailer, and `orders` has the demand if that lies apart."""

    retailers: Table
    orders: Table | None = None

    @property
    def by_product(self) -> bool:
        return self.orders is not None and "product" in self.orders.columns


def demand_tables(
    inputs: Inputs, listed: Table, lanes: Sequence[Table], in_lanes: Callable[[str], bool]
) -> DemandTables:
    """`listed` is the retailers table, or the demand table if there is no other."""
    listed = without_totals(listed, in_lanes)
    if _has_own_table(inputs, listed):
        retailers = _without_products(listed, f"{inputs.label('demand')} gives the demand")
        if (orders := inputs.table("demand", ["retailer", "demand"])) is None:
            return DemandTables(retailers, Table(inputs.reading, "", "", np.empty(0, np.int64), {}))
        orders = without_totals(orders, NameIndex(listed.distinct("name")[0]).knows, "retailer")
        orders = with_one_period_column(orders, inputs, "retailer")
        if not orders.fills("product"):
            return DemandTables(retailers, orders.without("product"))
        return DemandTables(retailers, _without_subtotals(inputs, orders))
    listed = with_one_period_column(listed, inputs, "name")
    if _is_by_product(inputs, listed, lanes):
        listed = _without_subtotals(inputs, listed)
    else:
        reason = "each retailer has one row. To plan by product, list them in a products table"
        listed = _without_products(listed, reason)
        if "period" not in listed.columns:
            return DemandTables(listed)
    if "demand" not in listed.columns:
        inputs.findings.error(
            f"{listed.label}, row {listed.title_row}", "no column 'demand'. Add it."
        )
    orders = replace(listed, columns={**listed.columns, "retailer": listed.columns["name"]})
    return DemandTables(_one_row_each(listed), orders)


def read_orders(
    orders: Table, retailers: Table, products: Sequence[str], size: Floats, calendar: Calendar
) -> dict[str, list[Floats]]:
    """Demand, its deviation and so on, by retailer and product: as is usual, and in each period."""
    names = [cell_text(cell) for cell in retailers.columns["name"].cells]
    shape = len(names), len(products)
    if not len(orders):
        return {spec.field: [np.full(shape, spec.blank)] for spec in _ORDERS.values()}
    named = orders.only(~orders.blank("retailer")) if "name" in orders.columns else orders
    retailer, by_product = look_up(named, "retailer", names), "product" in named.columns
    product = look_up(named, "product", products) if by_product else np.zeros_like(retailer)

    def subject(row: int) -> str:
        what = f" for '{products[product[row]]}'" if by_product else ""
        return f"the demand of '{names[retailer[row]]}'{what}"

    keys, period = pair_keys(retailer, product), calendar.periods_in(named)
    calendar.reject_repeats(named, "product" if by_product else "retailer", keys, period, subject)
    if "demand" in named.columns:
        shared = has_undated(keys, period) & np.isin(keys, keys[period != UNDATED])
        named.reject("demand", named.blank("demand") & ~shared, lambda _: _NO_DEMAND)
    found = {
        spec.field: calendar.spread(
            np.full(shape, spec.blank), (retailer, product), named.amounts(spec, math.nan), period
        )
        for spec in _ORDERS.values()
    }
    demand = np.mean(found["demand"][bool(calendar.names) :], axis=0)
    warn = orders.reading.findings.warn
    listed = set(retailer.tolist())
    if absent := [name for at, name in enumerate(names) if at not in listed]:
        warn(orders.label, f"no row for {listing(absent)}, which counts as no demand.")
    typed = retailers.numbers("demand", math.nan)
    differs = _differs(typed, demand @ size) & _differs(typed, demand.sum(axis=1))
    if differs.any():
        others = listing_of(names, differs)
        warn(
            retailers.where_title("demand"),
            f"{orders.label} gives another demand for {others}, which holds.",
        )
    if retailers.fills("demand_sd"):
        warn(
            retailers.where_title("demand_sd"),
            f"left out. Give it in {orders.label}, beside the demand.",
        )
    return found


def typed_or_recorded(
    table: Table, names: Sequence[str], recorded: Table | None, settings: NetworkSettings
) -> tuple[Floats, Floats, History | None]:
    """Mean, deviation and history. The history's figures replace those of the retailers table."""
    findings, history = table.reading.findings, None
    mean = sd = np.full(len(table), math.nan)
    if recorded is not None:
        history = read_history(recorded, names, settings)
        if settings.demand_from == "history":
            mean, sd = estimates(history, names, recorded)
    elif "demand" not in table.columns:
        findings.error(
            table.label, "no column 'demand'. Add it, or a demand or demand_history table."
        )
    if recorded is not None or "demand" in table.columns:
        table.reject("demand", table.blank("demand") & np.isnan(mean), lambda _: _NO_DEMAND)
    typed, typed_sd = table.numbers("demand", math.nan), table.numbers("demand_sd", math.nan)
    replaced = _differs(typed, mean) | _differs(typed_sd, sd)
    if replaced.any():
        findings.warn(
            table.label,
            f"the history replaces the demand and demand_sd typed for "
            f"{listing_of(names, replaced)}. "
            "To keep them, add the setting demand_from with the value retailers.",
        )
    sd = np.where(np.isnan(sd), np.nan_to_num(typed_sd), sd)
    return np.where(np.isnan(mean), typed, mean), sd, history


def _differs(typed: Floats, computed: Floats) -> Flags:
    """A blank differs from nothing."""
    return np.asarray(abs(typed - computed) > _ROUNDING * computed)


def _has_own_table(inputs: Inputs, retailers: Table) -> bool:
    """Whether a demand table beside the retailers is to be read."""
    if not (inputs.has_rows("demand") and inputs.has_rows("retailers")):
        return False
    if not retailers.fills("demand") and not inputs.has_rows("demand_history"):
        return True
    titles = set(inputs.titles("demand"))
    dated = {"retailer", "period", "demand"} <= titles or inputs.period_names()
    if inputs.has_proper_name("demand") and ("product" in titles or dated):
        return True
    inputs.leave_out(
        "demand",
        "the retailers have their demand. Demand by product needs a table named demand, with the "
        "columns retailer, product and demand",
    )
    return False


def _is_by_product(inputs: Inputs, table: Table, lanes: Sequence[Table]) -> bool:
    """A product column only describes the retailers, if each has one row and nothing uses it."""
    if not table.fills("product"):
        return False
    rows = set(zip(*(table.distinct(name)[1] for name in ("name", "product")), strict=True))
    repeated = len(table.distinct("name")[0]) < len(rows if table.fills("period") else table)
    if repeated or inputs.has_rows("site_products"):
        return True
    products, title = names_used([table], "product"), str(table.columns["name"].title)
    is_demand_table = inputs.has_rows("demand") and not inputs.has_rows("retailers")
    return not table.blank("product").any() and (
        (is_demand_table and key(title) == "retailer")
        or ("name" in inputs.titles("products") and any(map(inputs.lists_product(), products)))
        or (len(products) > 1 and any(part.fills("product") for part in lanes))
    )


def _without_subtotals(inputs: Inputs, orders: Table) -> Table:
    listed = inputs.lists_product()
    return without_totals(
        orders, lambda name: listed(name) or not BARE_TOTAL.fullmatch(name), "product"
    )


def _without_products(table: Table, reason: str) -> Table:
    if table.fills("product"):
        table.reading.findings.warn(table.where_title("product"), f"left out, as {reason}.")
    return table.without("product")


def _one_row_each(table: Table) -> Table:
    """The retailers of a table that has a row for each of their products or periods."""
    first, group = grouped(table.distinct("name")[1])
    retailers = table.only(first).without("product", "period", *_ORDERS)
    columns = dict(retailers.columns)
    if "current_source" in columns:
        columns["current_source"] = replace(
            columns["current_source"], cells=_one_source_each(table, group)
        )
    for name in [name for name in columns if name not in TEXT_COLUMNS]:
        values = Rows([table]).agreed(
            name, table.numbers(name, math.nan), group, lambda row: f"'{table.text('name', row)}'"
        )
        cells = np.where(np.isnan(values), "", values.astype(object))
        columns[name] = replace(columns[name], cells=cells, unit="")
    return replace(retailers, columns=columns)


def _one_source_each(table: Table, group: Ints) -> Cells:
    """The current source on which a retailer's rows agree."""
    names, codes = table.distinct("current_source")
    filled = np.where(table.blank("current_source"), math.nan, codes)
    agreed = table.leniently(
        lambda trial: Rows([trial]).agreed(
            "current_source", filled, group, lambda row: f"'{table.text('name', row)}'"
        )
    )
    chosen = np.full(group.max() + 1, -1) if agreed is None else np.nan_to_num(agreed, nan=-1)
    return np.array([*names, ""], dtype=object)[chosen.astype(np.int64)]
