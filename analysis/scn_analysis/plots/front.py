"""The front, and what its costs are made of."""

import numpy as np
from matplotlib.figure import Figure

from scn_analysis.breakdown import full_revenue, shown_parts
from scn_analysis.caveats import Caveats
from scn_analysis.choosing.alternatives import Alternative, non_dominated
from scn_analysis.choosing.leading import leading_plan
from scn_analysis.choosing.result import Choice
from scn_analysis.explaining.priced import PricedPlan, priced_baseline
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
from scn_analysis.wording import (
    SHOWN_PARTS,
    Measure,
    cost_text,
    level_text,
    level_title,
    profit_text,
)
from scn_deap.model.arrays import Floats
from scn_deap.model.units import Units
from scn_deap.store.run import Bound, Run
from scn_deap.text import printable

LEVEL_MARGIN, WEAKEST_BOUND = 0.01, 0.25


def plot_front(run: Run, choice: Choice | None = None) -> Figure:
    """Cost or profit against the level, with the choice, today's network and proven bounds."""
    cost, service = points = front_points(run)
    figure, (axes,) = panels(_title(run))
    steps, network = non_dominated(points.T), run.network
    for_profit = network.objective == "profit"
    start, sign = (full_revenue(run), -1) if for_profit else (0.0, 1)
    cost = start + sign * cost
    axes.plot(service[steps], cost[steps], color=GREY, linewidth=0.8, drawstyle="steps-pre")
    numbers = {option.plan for option in choice.candidates} if choice else set()
    inside = np.array([not choice or plan.plan in numbers for plan in run.front])
    kinds = (inside, BLUE, "Candidates" if choice else "Plans"), (~inside, GREY, "Other plans")
    for shown, colour, label in kinds:
        if shown.any():
            axes.plot(service[shown], cost[shown], "o", ms=3.5, color=colour, label=label)
    if bounds := bounds_in_view(run):
        level, least = np.array(bounds).T
        label = f"Proven {'upper' if for_profit else 'lower'} bounds"
        axes.plot(level, start + sign * least, "_", ms=7, color=GREEN, label=label, zorder=1.5)
    if choice:
        lead = choice.options[leading_plan(run, choice) - 1]
        role = "Chosen" if lead.plan == choice.plan else "Recommended"
        label = f"{role}: plan {lead.plan}, {_figures(lead, network, network.units)}"
        circle(axes, lead.level, cost[lead.plan - 1], label)
    if choice and (fuzzy := choice.fuzzy).plan != lead.plan:
        label = choice_label(fuzzy, "Second opinion" if choice.lost_sales else "Compromise")
        axes.plot(
            fuzzy.level,
            cost[fuzzy.plan - 1],
            "s",
            ms=10,
            mfc="none",
            mec=ORANGE,
            mew=1.5,
            label=label,
        )
    if today := priced_baseline(run):
        label = f"Today: {_figures(today, network, network.units)}"
        axes.plot(today.level, start + sign * today.total_cost, "D", ms=7, color=INK, label=label)
    title = cost_title(network, "Profit" if for_profit else "Total cost")
    objective_axes(axes, level_title(network), title)
    legend(axes)
    return figure


def plot_costs(run: Run) -> Figure:
    """The cost parts against service. Parts that are always zero are left out."""
    figure, (axes,) = panels("What the cost is made of")
    plans = [run.front[row] for row in non_dominated(front_points(run).T)]
    service = np.array([plan.level for plan in plans])
    parts = np.array([shown_parts(run.network, it.flows, it.further_costs) for it in plans]).T
    # A plan is the cheapest for every level down to that of the plan before it.
    edges = np.concatenate([[service[0] - (min(service[0], 0.01) or 0.01)], service])
    below = np.zeros(len(service))
    for part, colour, label in zip(parts, PART_COLOURS, SHOWN_PARTS, strict=True):
        if part.any():
            axes.stairs(below + part, edges, baseline=below, fill=True, color=colour, label=label)
            below = below + part
    objective_axes(axes, level_title(run.network), cost_title(run.network))
    if parts.any():
        figure.legend(loc="outside right center", frameon=False, reverse=True)
    return figure


def bounds_in_view(run: Run) -> list[Bound]:
    """Those near the plans. One at a far level, or a very weak one, would stretch the axes."""
    cost, level = front_points(run)
    least = cost.min() - max(np.ptp(cost), WEAKEST_BOUND * cost.min())
    return [
        bound
        for bound in run.bounds
        if least <= bound.lower_bound < np.inf
        and level.min() - LEVEL_MARGIN <= bound[0] <= level.max() + LEVEL_MARGIN
    ]


def front_points(run: Run) -> Floats:
    if not run.front:
        raise NothingToPlotError("The run holds no plan to plot.")
    return np.array([(plan.total_cost, plan.level) for plan in run.front]).T


def choice_label(choice: Choice, role: str = "Chosen") -> str:
    figures = _figures(choice.chosen, choice.preferences, choice.units)
    return f"{role}: plan {choice.plan}, {figures}"


def _title(run: Run) -> str:
    best = "most profitable" if run.network.objective == "profit" else "cheapest"
    level = "cut in CO2" if run.network.co2_range else "service level"
    title = f"The {best} plan found for each {level}"
    if run.fitness_names:
        title = "The plans of the run's own fitness, at the model's cost"
    return title + " (unfinished)" * bool(Caveats(run).unfinished())


def _figures(plan: Alternative | PricedPlan, measure: Measure, units: Units) -> str:
    cost = cost_text(plan.total_cost, units)
    worth = cost if plan.profit is None else profit_text(plan.profit, units)
    return printable(f"{level_text(plan.level, measure)} for {worth}")
