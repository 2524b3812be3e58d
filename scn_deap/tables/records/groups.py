"""The setting plan_by: products merged by their group."""

from dataclasses import dataclass, replace

import numpy as np

from scn_deap.model.arrays import Floats, Ints, totals
from scn_deap.tables.cells.column import Column, numbered
from scn_deap.tables.cells.names import NameIndex, unique_names
from scn_deap.tables.cells.table import Table
from scn_deap.tables.formats.sheet import cell_text
from scn_deap.tables.schema import SCHEMA
from scn_deap.tables.vocabulary import fold


@dataclass(frozen=True, eq=False)
class Members:
    """The listed products, each with the `group` that it is planned in.

    One unit of it is `factor` units of that group, which keeps every total by size.
    """

    names: tuple[str, ...]
    size: Floats
    price: Floats
    group: Ints
    factor: Floats
    group_names: tuple[str, ...]

    def merged(self, orders: dict[str, list[Floats]]) -> dict[str, list[Floats]]:
        """Arrays by retailer and product, as those by retailer and group."""
        member = np.eye(len(self.group_names))[self.group]
        demand = [(it * self.factor) @ member for it in orders["demand"]]
        count = max(map(len, orders.values()))
        prices = []
        for t in range(count):
            price = orders["order_price"][t]
            revenue = (orders["demand"][t] * np.where(np.isnan(price), self.price, price)) @ member
            prices.append(np.where(revenue > 0, revenue / demand[t].clip(1e-300), np.nan))
        sd = [np.sqrt((it * self.factor) ** 2 @ member) for it in orders["demand_sd"]]
        return {"demand": demand, "demand_sd": sd, "order_price": prices}

    def renamed(self, table: Table) -> Table:
        """With groups in place of their products. Rows that then say the same count once."""
        columns, index = dict(table.columns), NameIndex(self.names)
        for name in [it for it in ("product", "component") if table.fills(it)]:
            texts, codes = table.distinct(name)
            found = [index.find(text).get(0) for text in texts]
            names = [
                t if at is None else self.group_names[self.group[at]]
                for t, at in zip(texts, found, strict=True)
            ]
            columns[name] = replace(columns[name], cells=np.array(names, dtype=object)[codes])
        if columns == table.columns:
            return table
        rows = list(zip(*(column.cells.tolist() for column in columns.values()), strict=True))
        return replace(table, columns=columns).only(
            np.unique(numbered(rows)[1], return_index=True)[1]
        )


def members_of(table: Table, by_group: bool) -> Members:
    """Of the products table. A product without a group stays on its own."""
    names = tuple(unique_names(table, "products"))
    size, price = (table.amounts(SCHEMA["products"][name]) for name in ("size", "price"))
    if not by_group:
        return Members(names, size, price, np.arange(len(names)), np.ones(len(names)), names)
    cells = table.columns["group"].cells
    titles = [cell_text(cell) or name for cell, name in zip(cells, names, strict=True)]
    group = numbered(list(map(fold, titles)))[1]
    first = np.unique(group, return_index=True)[1]
    spread = totals(group, size - size[first][group], len(first)) / np.bincount(group)
    factor = size / (size[first] + spread)[group]
    return Members(names, size, price, group, factor, tuple(titles[at] for at in first.tolist()))


def groups_table(table: Table, members: Members) -> Table:
    """In place of the products table. A group has the mean size of its products."""
    first = np.unique(members.group, return_index=True)[1]
    size = np.nan_to_num(members.size / members.factor, nan=1.0)[first]
    names = replace(table.columns["group"].only(first), cells=np.array(members.group_names, object))
    return replace(
        table.only(first), columns={"name": names, "size": Column("size", size.astype(object))}
    )
