"""One plan's flows as ribbons, from its sources to the retailers."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scn_analysis.breakdown import built_options, product_units
from scn_analysis.plots.amounts import (
    Amounts,
    Flows,
    amounts_of,
    numbered_plan,
    period_number,
    period_text,
    worth_text,
)
from scn_analysis.plots.style import COLOURS, NothingToPlotError, short
from scn_analysis.wording import (
    KINDS,
    capitalised,
    level_text,
    money,
    percent,
    with_option,
    within_km,
)
from scn_deap.model.front import FrontPlan
from scn_deap.model.network import Echelon, Network
from scn_deap.store.run import Run
from scn_deap.text import printable

MOST_RETAILERS = 30
"""Beyond this, the retailers that one site serves are drawn as one."""
LINE, BAR = 0.17, 0.03
"""In inches, the height that a label needs; in columns, the width of a bar."""
COLUMN_WIDTH, FLOW_HEIGHT, FLOW_HEIGHT_A_BAR = 3.0, 3.0, 0.02
"""In inches. All flows together grow higher with each bar of the longest column."""


@dataclass(frozen=True)
class Bar:
    echelon: int
    size: float
    label: str


def plot_flows(
    run: Run, plan: int, product: str | None = None, period: str | None = None
) -> Figure:
    """One period's flows of the plan with this number: of one product, or of all by size.

    With periods they are those of the one with this name, or else the mean of all.
    Sites that ship nothing are left out, and lanes side by side are one ribbon.
    """
    network, shown = run.network, numbered_plan(run, plan)
    when = period_number(network, period)
    amounts = amounts_of(network, shown.flows, product, when)
    if not amounts.flows:
        what = f" of '{product}'" * bool(product) + f" in {period}" * bool(period)
        raise NothingToPlotError(f"Plan {plan} ships nothing{what}.")
    bars, flows = _diagram(network, amounts, built_options(network, shown.flows, when)[0])
    columns = _columns(bars, flows)
    longest = max(map(len, columns))
    scale = (FLOW_HEIGHT + FLOW_HEIGHT_A_BAR * longest) / max(
        sum(bars[node].size for node in column) for column in columns
    )
    height = max(sum(bars[node].size * scale + LINE for node in column) for column in columns)
    figure = Figure(
        figsize=(COLUMN_WIDTH * max(len(columns), 3 * bool(network.additions)) + 0.5, height + 1.0),
        layout="constrained",
    )
    lines = _title(run, shown, amounts, product), capitalised(period_text(network, when))
    figure.suptitle("\n".join(filter(None, lines)), parse_math=False)
    axes = figure.subplots()
    axes.set(xlim=(-0.02, len(columns) - 0.15), ylim=(height, 0))
    axes.set_axis_off()
    _ribbons(axes, flows, _draw_bars(axes, bars, columns, height, scale), scale)
    return figure


def _title(run: Run, plan: FrontPlan, amounts: Amounts, product: str | None) -> str:
    network = run.network
    what = "" if product is None else f"{short(product)} in "
    units = network.units if product is None else product_units(network)
    flows = f"{units.adjective.capitalize()} flows" + f" ({short(units.unit)})" * bool(units.unit)
    worth = "cost " * (network.objective == "cost") + printable(worth_text(run, plan))
    title = f"{flows} of {what}plan {plan.plan}: {worth}"
    if network.co2_range:
        return f"{title}, {level_text(plan.level, network)}"
    if network.service_km is not None:
        near = within_km(network.service_km, network.distance_unit)
        return f"{title}, {percent(plan.service_level)} of demand {near}"
    unserved = np.sum(((amounts.load == 0) & (amounts.limit > 0))[network.site_count :])
    return f"{title}, service {percent(plan.service_level)}, retailers not served: {unserved:,}"


def _diagram(
    network: Network, amounts: Amounts, options: list[str]
) -> tuple[dict[int, Bar], Flows]:
    """Bars by node. A group of retailers has the number of its main source, counted from -1."""
    (flows, load, limit), first = amounts, network.site_count
    sent, got = np.zeros((2, len(load)))
    for (origin, end), quantity in flows.items():
        sent[origin] += quantity
        got[end] += quantity
    size, bars = np.maximum(sent, got), {}
    for node in np.flatnonzero(size).tolist():
        name = with_option(short(network.names[node]), short(options[node]) if node < first else "")
        bars[node] = Bar(network.echelon[node], size[node], _label(name, load[node], limit[node]))
    if np.count_nonzero(load[first:]) <= MOST_RETAILERS:
        return bars, flows
    by_size = sorted(flows, key=flows.__getitem__)
    group = {end: -1 - origin for origin, end in by_size if end >= first}
    members = defaultdict(list)
    for retailer, key in group.items():
        members[key].append(retailer)
        del bars[retailer]
    for key, nodes in members.items():
        name = f"{len(nodes):,} retailers" if len(nodes) > 1 else network.names[nodes[0]]
        total = load[nodes].sum()
        bars[key] = Bar(Echelon.RETAILER, total, _label(short(name), total, limit[nodes].sum()))
    merged: Flows = defaultdict(float)
    for (origin, end), quantity in flows.items():
        merged[origin, group.get(end, end)] += quantity
    return bars, merged


def _label(name: str, load: float, limit: float) -> str:
    return f"{name}: {money(load)}" + (f" of {money(limit)}" if np.isfinite(limit) else "")


def _columns(bars: dict[int, Bar], flows: Flows) -> list[list[int]]:
    """Each node stands level with the mean of its sources, so that few ribbons cross."""
    columns: list[list[int]] = []
    place: dict[int, float] = {}
    stages = _stages(bars, flows)
    for stage in sorted(set(stages.values())):
        pull: dict[int, float] = defaultdict(float)
        for (origin, end), quantity in flows.items():
            pull[end] += place.get(origin, 0.0) * quantity / bars[end].size
        column = [node for node in bars if stages[node] == stage]
        columns.append(sorted(column, key=lambda node: round(pull[node], 9)))
        place |= {node: (at + 0.5) / len(column) for at, node in enumerate(columns[-1])}
    return columns


def _stages(bars: dict[int, Bar], flows: Flows) -> dict[int, tuple[int, int]]:
    """Each node's echelon, and how many sites of that echelon come before it on a route.

    Products or periods together may form a circle. It is cut where the fewest lanes come in.
    """
    feeders: dict[int, set[int]] = {node: set() for node in bars}
    for origin, end in flows:
        if bars[origin].echelon == bars[end].echelon:
            feeders[end].add(origin)
    depth = {node: 0 for node in bars if not feeders[node]}
    while left := [node for node in bars if node not in depth]:
        node = min(left, key=lambda it: len(feeders[it].difference(depth)))
        depth[node] = 1 + max(depth.get(feeder, -1) for feeder in feeders[node])
    return {node: (bar.echelon, depth[node]) for node, bar in bars.items()}


def _draw_bars(
    axes: Axes, bars: dict[int, Bar], columns: list[list[int]], height: float, scale: float
) -> dict[int, tuple[int, float]]:
    """Gives the upper left corner of each."""
    corners = {}
    for x, column in enumerate(columns):
        echelon = bars[column[0]].echelon
        axes.text(x, -0.25, f"{capitalised(KINDS[echelon])}s", weight="bold")
        unit = "delivered, of mean demand" if echelon == Echelon.RETAILER else "load, of capacity"
        axes.text(x, -0.08, unit, size=8.5, style="italic")
        gap = (height - scale * sum(bars[node].size for node in column)) / len(column)
        top = gap / 2
        for node in column:
            corners[node], size = (x, top), scale * bars[node].size
            axes.fill_between([x, x + BAR], top, top + size, color="#3C4043", linewidth=0.3)
            place = x + 1.5 * BAR, top + size / 2
            axes.text(*place, bars[node].label, va="center", size=8.5, parse_math=False)
            top += size + gap
    return corners


def _ribbons(axes: Axes, flows: Flows, corners: dict[int, tuple[int, float]], scale: float) -> None:
    along = np.linspace(0, 1, 30)
    bend = along**2 * (3 - 2 * along)
    colour = {node: COLOURS[at % len(COLOURS)] for at, node in enumerate(corners)}
    sent: dict[int, float] = defaultdict(float)
    received: dict[int, float] = defaultdict(float)
    for origin, end in sorted(flows, key=lambda lane: (corners[lane[0]], corners[lane[1]][1])):
        (left, start), (right, stop) = corners[origin], corners[end]
        start, stop, size = start + sent[origin], stop + received[end], scale * flows[origin, end]
        x, top = left + BAR + (right - left - BAR) * along, start + (stop - start) * bend
        axes.fill_between(x, top, top + size, color=colour[origin], alpha=0.35, linewidth=0.3)
        sent[origin] += size
        received[end] += size
