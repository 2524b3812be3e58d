"""A front with objectives beyond cost and service."""

import numpy as np
from matplotlib.figure import Figure

from scn_analysis.choosing.result import Choice
from scn_analysis.plots.front import choice_label
from scn_analysis.plots.style import (
    NothingToPlotError,
    circle,
    cost_axis,
    cost_title,
    objective_axes,
    panels,
    short,
)
from scn_analysis.wording import level_title
from scn_deap.store.run import Run


def plot_objectives(run: Run, choice: Choice | None = None) -> Figure:
    """For each further objective: cost against service in its colours, and the other way round."""
    further = run.fitness_names[2:]
    if not (further and run.front):
        raise NothingToPlotError("The run has no plans with objectives beyond cost and service.")
    figure, grid = panels("Each plan by all objectives: darker is better", 2, len(further))
    service = np.array([plan.level for plan in run.front])
    cost = np.array([plan.total_cost for plan in run.front]), cost_title(run.network)
    for row, name in enumerate(further):
        own = np.array([plan.fitness[2 + row] for plan in run.front]), short(name)
        views = zip(grid[2 * row : 2 * row + 2], (cost, own), (own, cost), strict=True)
        for axes, (height, title), (shade, shade_title) in views:
            dots = axes.scatter(service, height, s=12, c=shade, cmap="viridis")
            objective_axes(axes, level_title(run.network), title)
            cost_axis(figure.colorbar(dots, ax=axes).ax.yaxis, shade_title)
            if choice:
                circle(axes, choice.level, height[choice.plan - 1], choice_label(choice))
    if choice:
        entries = grid[0].get_legend_handles_labels()
        box = figure.legend(*entries, loc="outside lower center", frameon=False)
        box.get_texts()[0].set_parse_math(False)
    return figure
