"""The front, and what its costs are made of."""

import numpy as np
from matplotlib.figure import Figure

from scn_analysis.breakdown import shown_parts
from scn_analysis.caveats import Caveats
from scn_analysis.choosing.alternatives import non_dominated
from scn_analysis.choosing.result import Choice
from scn_analysis.explaining.priced import priced_baseline
from scn_analysis.plots.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PART_COLOURS,
    NothingToPlotError,
    circle,
    cost_title,
    legend,
    objective_axes,
    panels,
)
from scn_analysis.wording import SHOWN_PARTS, cost_text, percent
from scn_deap.model.arrays import Floats
from scn_deap.model.units import Units
from scn_deap.store.run import Run
from scn_deap.text import printable


def plot_front(run: Run, choice: Choice | None = None) -> Figure:
    """Cost against service, with the choice circled, today's network and any proven bounds."""
    cost, service = points = front_points(run)
    figure, (axes,) = panels(_title(run))
    steps = non_dominated(points.T)
    axes.plot(service[steps], cost[steps], color=GREY, linewidth=0.8, drawstyle="steps-pre")
    numbers = {option.plan for option in choice.candidates} if choice else set()
    inside = np.array([not choice or plan.plan in numbers for plan in run.front])
    kinds = (inside, BLUE, "Candidates" if choice else "Plans"), (~inside, GREY, "Other plans")
    for shown, colour, label in kinds:
        if shown.any():
            axes.plot(service[shown], cost[shown], "o", ms=3.5, color=colour, label=label)
    if bounds := [bound for bound in run.bounds if np.isfinite(bound.lower_bound)]:
        level, least = zip(*bounds, strict=True)
        axes.plot(level, least, "_", ms=7, color=GREEN, label="Proven lower bounds", zorder=1.5)
    if choice:
        circle(axes, choice.service_level, choice.total_cost, choice_label(choice))
    if choice and (fuzzy := choice.fuzzy).plan != choice.plan:
        label = choice_label(fuzzy, "Second opinion")
        axes.plot(
            fuzzy.service_level,
            fuzzy.total_cost,
            "s",
            ms=10,
            mfc="none",
            mec=ORANGE,
            mew=1.5,
            label=label,
        )
    if today := priced_baseline(run):
        label = f"Today: {_figures(today.service_level, today.total_cost, run.network.units)}"
        axes.plot(today.service_level, today.total_cost, "D", ms=7, color=INK, label=label)
    objective_axes(axes, run.network.service_km, cost_title(run.network))
    legend(axes)
    return figure


def plot_costs(run: Run) -> Figure:
    """The cost parts against service. Parts that are always zero are left out."""
    figure, (axes,) = panels("What the cost is made of")
    plans = [run.front[row] for row in non_dominated(front_points(run).T)]
    service = np.array([plan.service_level for plan in plans])
    parts = np.array([shown_parts(run.network, plan.flows) for plan in plans]).T
    # A plan is the cheapest for every level down to that of the plan before it.
    edges = np.concatenate([[service[0] - (min(service[0], 0.01) or 0.01)], service])
    below = np.zeros(len(service))
    for part, colour, label in zip(parts, PART_COLOURS, SHOWN_PARTS, strict=True):
        if part.any():
            axes.stairs(below + part, edges, baseline=below, fill=True, color=colour, label=label)
            below = below + part
    objective_axes(axes, run.network.service_km, cost_title(run.network))
    if parts.any():
        figure.legend(loc="outside right center", frameon=False, reverse=True)
    return figure


def front_points(run: Run) -> Floats:
    if not run.front:
        raise NothingToPlotError("The run holds no plan to plot.")
    return np.array([(plan.total_cost, plan.service_level) for plan in run.front]).T


def choice_label(choice: Choice, role: str = "Chosen") -> str:
    figures = _figures(choice.service_level, choice.total_cost, choice.units)
    return f"{role}: plan {choice.plan}, {figures}"


def _title(run: Run) -> str:
    title = "The cheapest plan found for each service level"
    if run.fitness_names:
        title = "The plans of the run's own fitness, at the model's cost"
    return title + " (unfinished)" * bool(Caveats(run).unfinished())


def _figures(service_level: float, cost: float, units: Units) -> str:
    return printable(f"{percent(service_level)} service for {cost_text(cost, units)}")
