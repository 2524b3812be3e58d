"""The limits table: the planner's own rules."""

import numpy as np

from scn_deap.model.limits import ALL, COUNTS, Limits
from scn_deap.model.network import Echelon
from scn_deap.tables.cells.names import UNKNOWN, look_up, names_used
from scn_deap.tables.cells.rows import Rows
from scn_deap.tables.cells.table import Table
from scn_deap.tables.readers.nodes import Nodes
from scn_deap.tables.schema import plain_columns

_COUNTS = {word: at for at, name in enumerate(COUNTS) for word in (name, f"{name}s")}


def read_limits(table: Table, nodes: Nodes, products: tuple[str, ...], complete: bool) -> Limits:
    findings, names = table.reading.findings, names_used([table], "name")
    known = len(findings.errors)
    table.reject(
        "counts", table.blank("counts"), lambda _: "blank. Type flow, load, stock or open."
    )
    keys = {
        "limit": look_up(table, "name", names),
        "counts": table.choices("counts", _COUNTS, -1),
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
    numbers = {spec.field: table.amounts(spec) for spec in plain_columns("limits").values()}
    limits = Limits(names, **keys, **numbers)
    if complete and len(findings.errors) == known:
        term = np.unique(np.stack(list(keys.values())), axis=1, return_inverse=True)[1].ravel()
        Rows([table]).reject_repeats("name", term, lambda _: "what this row counts")
        least, most = limits.bounds()
        unbounded = np.flatnonzero(np.isinf(least) & np.isinf(most))
        first = np.unique(limits.limit, return_index=True)[1]
        table.reject(
            "name",
            np.isin(np.arange(len(table)), first[unbounded]),
            lambda row: f"'{table.text('name', row)}' has no bound. Give it a min or a max.",
        )
    return limits
