"""The plot of a sweep: each scenario's cost by part, in a panel for each view."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from scn_analysis.plots.style import GREY, INK, PART_COLOURS, RED, cost_axis, panels, short
from scn_analysis.sweeps.comparison import SweepComparison
from scn_analysis.sweeps.view import View
from scn_analysis.wording import SHOWN_PARTS, amount, co2_text, percent
from scn_deap.text import printable

LOST_SALES = "Lost sales"
COLOUR_OF = dict(zip((*SHOWN_PARTS, LOST_SALES), (*PART_COLOURS, "#E3E6EA"), strict=True))
PANEL_INCHES, ROW_INCHES, LETTER_INCHES, MARGIN_INCHES = 5.0, 0.3, 0.09, 2.1
LABEL_ROOM = 1.7
"""The axis is this many times as long as the longest bar, to hold the figures beside it."""


def plot_sweep(comparison: SweepComparison) -> Figure:
    views, outcomes = comparison.views, comparison.rows
    title = (
        f"Cost by scenario: {' by '.join(map(short, comparison.sweep.request.vary))}".removesuffix(
            ": "
        )
    )
    figure, all_axes = panels(title, columns=len(views))
    names = [
        short(one.scenario.title) or ", ".join(map(short, one.scenario.changes)) for one in outcomes
    ]
    width = MARGIN_INCHES + LETTER_INCHES * max(map(len, names)) + PANEL_INCHES * len(views)
    figure.set_size_inches(width, MARGIN_INCHES + ROW_INCHES * len(outcomes))
    for axes, view in zip(all_axes, views, strict=True):
        _draw(axes, comparison, view)
        axes.set_xlim(0, LABEL_ROOM * dearest(comparison))
        axes.set_ylim(len(outcomes) - 0.4, -0.6)
        axes.set_yticks([])
    all_axes[0].set_yticks(range(len(names)), names, parse_math=False)
    keys = [Patch(color=COLOUR_OF[part], label=part) for part in used_parts(comparison)]
    figure.legend(handles=keys, loc="outside lower center", ncols=3 * len(views), frameon=False)
    return figure


def parts_of(view: View) -> dict[str, list[float]]:
    """What each of the view's plans pays for each part."""
    rows = [
        (*plan.parts, (plan.lost_sales or 0.0) * view.with_lost_sales)
        for plan in view.shown.values()
    ]
    return dict(zip(COLOUR_OF, map(list, zip(*rows, strict=True)), strict=True))


def used_parts(comparison: SweepComparison) -> list[str]:
    views = [parts_of(view) for view in comparison.views]
    return [part for part in COLOUR_OF if any(any(parts[part]) for parts in views)]


def dearest(comparison: SweepComparison) -> float:
    """All bars share one scale, which ends here."""
    return max(view.cost(one) for view in comparison.views for one in view.shown) or 1.0


def _draw(axes: Axes, comparison: SweepComparison, view: View) -> None:
    rows = [row for row, one in enumerate(comparison.rows) if one.plans]
    left = np.zeros(len(rows))
    for part, costs in parts_of(view).items():
        axes.barh(rows, costs, 0.66, left, color=COLOUR_OF[part], linewidth=0)
        left = left + costs
    for row, outcome in enumerate(comparison.rows):
        text, end, colour = outcome.status, 0.0, RED
        if plan := view.shown.get(outcome):
            end, colour = view.cost(outcome), INK
            text = f"profit {amount(view.worth(outcome))}" if view.by_profit else amount(end)
            if comparison.against_co2:
                text += f" at {co2_text(plan.co2 or 0.0)}"
            elif view.kind != "like" or outcome is view.today:
                text += f" at {percent(plan.service_level)}"
        text += f" ({view.reference_word})" * (outcome is view.reference)
        axes.text(end, row, f" {text}", va="center", color=colour, size=9)
    axes.set_title(view.title, loc="left", size=11)
    axes.grid(visible=False, axis="y")
    axes.spines["left"].set_color(GREY)
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5]))
    title = "Cost" + " and lost sales" * view.with_lost_sales
    title += f" over {comparison.horizon}" * bool(comparison.horizon)
    cost_axis(axes.xaxis, printable(comparison.units.money_label(title)))
