"""The limits table: the planner's own rules."""

import math

import numpy as np

from scn_deap.model.limits import ALL, COUNTS, Limits
from scn_deap.model.network import Echelon
from scn_deap.tables.cells.names import UNKNOWN, look_up, names_used
from scn_deap.tables.cells.rows import grouped
from scn_deap.tables.cells.table import Table
from scn_deap.tables.readers.nodes import Nodes
from scn_deap.tables.readers.periods import UNDATED, Calendar, has_undated
from scn_deap.tables.schema import plain_columns
from scn_deap.tables.vocabulary import key

_COUNTS = {word: at for at, name in enumerate(COUNTS) for word in (name, f"{name}s")}


def read_limits(
    table: Table, nodes: Nodes, products: tuple[str, ...], complete: bool, calendar: Calendar
) -> tuple[Limits | None, Table]:
    """With the first row of each term. A term counts nothing in a period that has no row for it."""
    findings, names = table.reading.findings, names_used([table], "name")
    known = len(findings.errors)
    table.reject(
        "counts", table.blank("counts"), lambda _: "blank. Type flow, load, stock or open."
    )
    table.reject(
        "name", table.blank("name"), lambda _: "blank. Name the limit in each of its rows."
    )
    alike: dict[str, str] = {}
    for name in names:
        if key(name) and (other := alike.setdefault(key(name), name)) != name:
            findings.warn(table.label, f"'{name}' and '{other}' look alike, but are two limits.")
    keys = {
        "limit": look_up(table, "name", names, needed=False),
        "counts": table.choices("counts", _COUNTS, -1, "thing that a limit counts"),
        "site": nodes.named_in(table, complete),
        "to": nodes.named_in(table, complete, "to", Echelon.RETAILER),
        "product": np.full(len(table), ALL),
    }
    if table.fills("product"):
        keys["product"] = look_up(table, "product", products, needed=False)
    table.reject(
        "to",
        (keys["to"] != ALL) & (keys["counts"] > COUNTS.index("flow")),
        lambda _: "only a flow has a destination. Clear the cell, or count flow.",
    )
    table.reject(
        "product",
        ~np.isin(keys["product"], (ALL, UNKNOWN)) & (keys["counts"] == COUNTS.index("open")),
        lambda _: "a site is open for all its products. Clear the cell, or count load.",
    )
    numbers = {it: table.amounts(it, math.nan) for it in plain_columns("limits").values()}
    period = calendar.periods_in(table)
    if not complete or len(findings.errors) > known:
        return None, table
    first, term = grouped(np.unique([*keys.values()], axis=1, return_inverse=True)[1].ravel())
    calendar.reject_repeats(table, "name", term, period, lambda _: "what this row counts")
    columns, bounded = {}, np.zeros(len(names), np.bool_)
    for spec, values in numbers.items():
        usual = np.full(len(first), spec.blank)
        if spec.name == "weight":
            own = (period == UNDATED) | ~has_undated(term, period)
            usual, values = 0 * usual, np.where(np.isnan(values) & own, spec.blank, values)
        else:
            bounded[keys["limit"][np.isfinite(values)]] = True
        each = calendar.spread(usual, (term,), values, period)
        columns[spec.field] = calendar.noted(spec.attribute, each)
    table.reject(
        "name",
        np.isin(np.arange(len(table)), grouped(keys["limit"])[0][~bounded]),
        lambda row: f"'{table.text('name', row)}' has no bound. Give it a min or a max.",
    )
    terms = {name: values[first] for name, values in keys.items()}
    return Limits(names, **terms, **columns), table.only(first)
