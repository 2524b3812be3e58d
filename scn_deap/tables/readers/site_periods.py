"""The site_periods table: what is different at a site in one period."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from scn_deap.model.options import SiteOptions
from scn_deap.tables.cells.table import Table
from scn_deap.tables.readers.nodes import Nodes
from scn_deap.tables.readers.periods import Calendar
from scn_deap.tables.schema import plain_columns
from scn_deap.tables.vocabulary import STATUSES


def read_site_periods(
    table: Table,
    sites: Mapping[str, Any],
    options: SiteOptions | None,
    nodes: Nodes,
    complete: bool,
    calendar: Calendar,
) -> None:
    """Notes them in the calendar. `sites` has the usual values of each attribute."""
    if not calendar.names:
        table.reading.findings.error(
            table.label, "the network has no periods. List them in a periods table."
        )
        return
    table.reject(
        "period", np.full(len(table), not table.fills("period")), lambda _: "blank. Name one."
    )
    site, period = nodes.named_in(table, complete), calendar.periods_in(table)
    calendar.reject_repeats(table, "site", site, period, lambda row: f"'{nodes.names[site[row]]}'")
    status = table.choices("status", STATUSES, -1)
    columns = {
        it.attribute: table.amounts(it, math.nan) for it in plain_columns(table.kind).values()
    }
    table.reject(
        "capacity",
        np.isin(site, options.site if options else ()) & ~np.isnan(columns["capacity"]),
        lambda row: (
            f"the options of '{nodes.names[site[row]]}' give its capacity. To lower it in one "
            "period, limit the site's load in the limits table."
        ),
    )
    for name, values in (columns | {"status": np.where(status < 0, math.nan, status)}).items():
        calendar.noted(name, calendar.spread(sites[name], (site,), values, period))
