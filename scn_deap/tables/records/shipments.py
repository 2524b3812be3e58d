"""The lines of the shipments, and what they give: demand, shipment sizes and today's flows."""

import math
from dataclasses import dataclass, replace

import numpy as np

from scn_deap.model.arrays import Flags, Floats, Ints, totals
from scn_deap.model.phrases import amount
from scn_deap.model.shipped import Shipped
from scn_deap.tables.cells.column import Column
from scn_deap.tables.cells.names import check_count, look_up
from scn_deap.tables.cells.numbers import rounded
from scn_deap.tables.cells.rows import Rows
from scn_deap.tables.cells.table import Table
from scn_deap.tables.formats.sheet import Cells
from scn_deap.tables.readers.nodes import Nodes
from scn_deap.tables.records.groups import Members
from scn_deap.tables.records.routes import Routes, texts_in
from scn_deap.tables.records.span import Span
from scn_deap.tables.vocabulary import MOST_ORDERS

_MOSTLY = 0.9
_DIGITS = 13  # of a sum, so that it does not depend on the order of the lines


@dataclass(frozen=True, eq=False)
class Lines:
    """The lines that count. `product` is as it is planned, or -1, and `quantity` in its units.

    `row` is each one's number among all rows, and `shipment` the same for those that went together.
    """

    row: Ints
    origin: Ints
    end: Ints
    product: Ints
    quantity: Floats
    volume: Floats
    revenue: Floats
    paid: Floats
    shipment: Ints
    span: Span

    def sizes(self) -> tuple[Ints, Floats]:
        """The end and the size of each shipment."""
        size = np.bincount(self.shipment, self.volume).astype(np.float64)
        end = np.zeros(len(size), np.int64)
        end[self.shipment] = self.end
        return end[size > 0], size[size > 0]

    def added_up(self) -> Shipped | None:
        if not len(kept := np.flatnonzero(self.origin >= 0)):
            return None
        parts = (self.origin, self.end, self.product + 1, np.isnan(self.paid))
        first, group = _groups(*(part[kept] for part in parts))
        sums = (totals(group, it[kept], len(first)) for it in (self.quantity, self.paid))
        quantity, paid = (rounded(it, _DIGITS) for it in sums)
        origin, end, product = (it[kept[first]] for it in (self.origin, self.end, self.product))
        return Shipped(origin, end, product, quantity, paid, self.span.periods)


def read_lines(routes: Routes, members: Members | None, span: Span, first_retailer: int) -> Lines:
    """Without `members`, the lines' products make no difference."""
    rows = routes.rows
    quantity = np.concatenate([table.numbers("quantity") for table in rows.tables])
    paid = np.concatenate([table.numbers("cost", math.nan) for table in rows.tables])
    product, volume, revenue = np.full(len(quantity), -1), quantity, quantity * 0
    kept = (routes.end >= 0) & (span.period >= 0) & (quantity >= 0)
    _name_returns(rows, quantity, paid)
    if members:
        listed = np.concatenate([_products(it, members, routes.give_demand) for it in rows.tables])
        named, kept = listed >= 0, kept & (listed >= -1)
        at = listed.clip(0)
        volume = quantity * np.where(named, members.size[at], 1.0)
        revenue = quantity * np.where(named, members.price[at], 0.0)
        product = np.where(named, members.group[at], -1)
        quantity = quantity * np.where(named, members.factor[at], 1.0)
    row = np.flatnonzero(kept)
    names, codes = texts_in(rows, "shipment")
    codes = np.where(
        codes == (names.index("") if "" in names else -1), len(names) + np.arange(len(codes)), codes
    )
    origin, end = routes.origin[row], routes.end[row]
    shipment = _groups(codes[row], origin + 1, end)[1]
    paid = _paid_by_line(rows, paid[row], quantity[row], shipment)
    between = np.count_nonzero(end < first_retailer)
    rows.tables[0].reading.findings.notes.append(
        f"Shipments: {len(quantity):,} lines"
        + f", of which {len(quantity) - len(row):,} are left out" * (len(row) < len(quantity))
        + f", in {shipment.max(initial=-1) + 1:,} shipments."
        + f" {between:,} lines go to a site, and are no demand." * bool(between)
    )
    columns = product, quantity, volume, revenue
    product, quantity, volume, revenue = (column[row] for column in columns)
    span = span._replace(period=span.period[row])
    return Lines(row, origin, end, product, quantity, volume, revenue, paid, shipment, span)


def orders_of(
    lines: Lines, rows: Rows, nodes: Nodes, members: Members | None, periods: tuple[str, ...]
) -> Table:
    """A demand table: the mean and the deviation for a period, or the demand of each."""
    to_retailer, span = lines.end >= nodes.site_count, lines.span
    end, product, period = (it[to_retailer] for it in (lines.end, lines.product, span.period))
    quantity, revenue = lines.quantity[to_retailer], lines.revenue[to_retailer]
    first, order = _groups(end, product + 1, period * (span.times is not None))
    shipments = rows.tables[0]
    check_count(shipments.label, len(first), MOST_ORDERS, "rows of demand", "Plan by group.")
    total = totals(order, quantity, len(first))
    numbers = {
        "demand": total / (span.periods if span.times is None else span.times[period[first]])
    }
    texts = {"retailer": _cells(nodes.names)[end[first]]}
    if span.times is not None:
        texts["period"] = _cells(periods)[period[first]]
    elif period.any() and (count := round(span.periods)) > 1:
        start, slot = _groups(order, period)
        squares = totals(order[start], totals(slot, quantity, len(start)) ** 2, len(first))
        spread = squares - total**2 / count
        numbers["demand_sd"] = np.sqrt(np.where(spread > 1e-12 * squares, spread, 0) / (count - 1))
    columns = {name: rounded(it, _DIGITS).astype(object) for name, it in numbers.items()}
    if members:
        texts["product"] = _cells(members.group_names)[product[first]]
        if revenue.any() and members.names != members.group_names:
            columns["price"] = (totals(order, revenue, len(first)) / total.clip(1e-300)).astype(
                object
            )
    row_numbers = np.concatenate([table.row_numbers for table in rows.tables])
    return replace(
        shipments,
        row_numbers=row_numbers[lines.row[to_retailer][first]],
        columns={name: Column(name, cells) for name, cells in (texts | columns).items()},
        kind="demand",
        unread={},
    )


def _cells(names: tuple[str, ...]) -> Cells:
    return np.array(names, dtype=object)


def _groups(*parts: Ints | Flags) -> tuple[Ints, Ints]:
    """The first row of each combination in rising order, and which of them each row has."""
    keys = np.zeros(len(parts[0]), np.int64)
    for part in parts:
        keys = keys * (int(part.max(initial=0)) + 1) + part
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    return first, group


def _products(table: Table, members: Members, needed: bool) -> Ints:
    if "product" in table.columns:
        return look_up(table, "product", members.names, needed=needed)
    if needed:
        table.reading.findings.error(table.label, "no column 'product', as others have. Add it.")
    return np.full(len(table), -1)


def _name_returns(rows: Rows, quantity: Floats, paid: Floats) -> None:
    if (returned := quantity < 0).any():
        table, row = rows.locate(int(returned.argmax()))
        freight = np.nansum(paid[returned])
        table.reading.findings.warn(
            table.where("quantity", row),
            f"a negative quantity is a return, and is left out: {returned.sum():,} of the rows, "
            f"with {amount(-quantity[returned].sum())} in all"
            + f" and a cost of {freight:,.2f}" * bool(freight)
            + ".",
        )


def _paid_by_line(rows: Rows, paid: Floats, quantity: Floats, shipment: Ints) -> Floats:
    """A shipment's cost may stand on one of its lines, or in parts on each."""
    count, known = shipment.max(initial=-1) + 1, ~np.isnan(paid)
    lines, total = np.bincount(shipment), totals(shipment, np.nan_to_num(paid), count)
    size = totals(shipment, quantity, count)

    def alike(values: Floats, sums: Floats) -> Flags:
        return np.asarray(
            totals(shipment, 1.0 * ~np.isclose(values, (sums / lines)[shipment]), count) == 0
        )

    telling = (lines > 1) & (total > 0) & ~alike(quantity, size)
    if telling.any() and alike(paid, total)[telling].mean() > _MOSTLY:
        rows.tables[0].reading.findings.doubt(
            rows.tables[0].where_title("cost"),
            "the lines of a shipment have equal costs, which are added up. If each is the whole "
            "shipment's, keep it on one of its lines.",
        )
    return np.where(
        (totals(shipment, 1.0 * known, count) > 0)[shipment], np.nan_to_num(paid), np.nan
    )
