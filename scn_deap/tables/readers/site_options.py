"""The site_options table."""

from collections.abc import Mapping

import numpy as np

from scn_deap.model.arrays import Floats
from scn_deap.model.options import SiteOptions
from scn_deap.tables.cells.names import check_count, without_totals
from scn_deap.tables.cells.rows import Rows, pair_keys
from scn_deap.tables.cells.table import Table
from scn_deap.tables.locating.inputs import Inputs
from scn_deap.tables.readers.nodes import Nodes
from scn_deap.tables.schema import having, plain_columns
from scn_deap.tables.vocabulary import MOST_OPTIONS

_REQUIRED, _PLAIN = having("needed", "site_options"), plain_columns("site_options")
_SHOWN = 3


def options_table(inputs: Inputs) -> Table | None:
    name = "site_options"
    if inputs.has_proper_name(name) and inputs.has_rows(name):
        return inputs.table(name, _REQUIRED)
    return inputs.optional(name)


def read_options(
    table: Table, nodes: Nodes, own: Mapping[str, Floats], complete: bool
) -> SiteOptions | None:
    """`own` has the columns of the sites themselves."""
    table = without_totals(table, nodes.index.knows, "site")
    site, (names, codes) = nodes.named_in(table, complete), table.distinct("option")
    if (counts := np.bincount(site[site >= 0])).any():
        what = f"options for '{nodes.names[counts.argmax()]}'"
        check_count(table.label, counts.max(), MOST_OPTIONS, what, "Offer fewer sizes.")
    blank = table.blank("option")
    table.reject("option", blank, lambda _: "blank. Name the option, such as small or large.")
    Rows([table]).reject_repeats(
        "option",
        pair_keys(site, np.where(blank, -1, codes)),
        lambda row: f"the option '{names[codes[row]]}' of '{nodes.names[site[row]]}'",
    )
    order = np.argsort(site, kind="stable")[np.count_nonzero(site < 0) :]
    columns = {spec.field: table.amounts(spec)[order] for spec in _PLAIN.values()}
    options = SiteOptions(site[order], tuple(names[code] for code in codes[order]), **columns)
    for name in ("capacity", "fixed_cost"):
        offered = options.site[getattr(options, name) == own[name][options.site]]
        lost = np.setdiff1d(options.site[own[name][options.site] != _PLAIN[name].blank], offered)
        for node in lost[:_SHOWN].tolist():
            table.reading.findings.warn(
                nodes.where(node, name),
                f"left out, as the options of '{nodes.names[node]}' replace it. If the site may "
                f"stay as it is, add that to {table.label} as an option.",
            )
    return options if len(order) else None
