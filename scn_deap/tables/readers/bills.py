"""The bom table: what plants build products from."""

from graphlib import CycleError, TopologicalSorter

from scn_deap.model.products import NO_BILLS, Bills
from scn_deap.tables.cells.names import check_count, look_up
from scn_deap.tables.cells.rows import Rows, pair_keys
from scn_deap.tables.cells.table import Table
from scn_deap.tables.schema import SCHEMA
from scn_deap.tables.vocabulary import DEEPEST_BILL


def read_bills(table: Table, names: tuple[str, ...]) -> Bills:
    """An entry for each row; none if a row is at fault."""
    product, component = (look_up(table, name, names) for name in ("product", "component"))
    bills = Bills(product, component, table.amounts(SCHEMA["bom"]["quantity"]))
    keys = pair_keys(product, component)
    Rows([table]).reject_repeats(
        "component", keys, lambda row: f"'{names[component[row]]}' in '{names[product[row]]}'"
    )
    if (keys < 0).any():
        return NO_BILLS
    parts: dict[int, list[int]] = {}
    for whole, part in zip(product.tolist(), component.tolist(), strict=True):
        parts.setdefault(whole, []).append(part)
    depth: dict[int, int] = {}
    try:
        for one in TopologicalSorter(parts).static_order():
            depth[one] = max((depth[part] + 1 for part in parts.get(one, ())), default=0)
    except CycleError as error:
        circle = error.args[1][::-1]
        chain = " takes ".join(f"'{names[one]}'" for one in circle)
        table.reject(
            "component",
            (product == circle[-2]) & (component == circle[-1]),
            lambda _: f"the bill contains itself: {chain}. Delete one of these rows.",
        )
        return NO_BILLS
    remedy = "Merge the steps that one plant does in a row."
    check_count(table.label, max(depth.values()), DEEPEST_BILL, "levels in a bill", remedy)
    return bills
