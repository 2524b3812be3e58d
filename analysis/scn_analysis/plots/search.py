"""How the search went: its last population and its convergence."""

import moocore
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from scn_analysis.plots.style import (
    BLUE,
    COLOURS,
    GREY,
    ORANGE,
    NothingToPlotError,
    cost_axis,
    cost_title,
    legend,
    objective_axes,
    panels,
    service_axis,
)
from scn_analysis.wording import level_title
from scn_deap.model.indicators import MAXIMISE
from scn_deap.store.run import Run
from scn_deap.text import printable

SHOWN_RANKS = 5


def plot_population(run: Run) -> Figure:
    """The last generation by non-dominated rank, at the fitness that selection saw."""
    points = np.array(run.population).reshape(-1, len(run.fitness_names) or 2)
    points = points[np.isfinite(points).all(axis=1)]
    if not len(points):
        raise NothingToPlotError("This run saved no population.")
    figure, (axes,) = panels("The last population by non-dominated rank")
    ranks = moocore.pareto_rank(points, maximise=[*MAXIMISE, *[False] * (points.shape[1] - 2)])
    ranks = np.minimum(ranks - ranks.min(), SHOWN_RANKS)
    for rank in np.unique(ranks):
        cost, service = points[ranks == rank].T[:2]
        later = rank == SHOWN_RANKS
        label = f"Rank {rank + 1}{' and later' if later else ''} ({len(cost)})"
        colour = GREY if later else COLOURS[rank]
        axes.plot(service, cost, "os^Dv."[rank], ms=5, color=colour, label=label, zorder=9 - rank)
    if run.front and not run.fitness_names[2:]:
        cost, service = np.array([p.fitness or (p.total_cost, p.level) for p in run.front]).T
        axes.plot(service, cost, color=GREY, linewidth=0.8, label="The run's front")
    cost_label = "Cost in the run's own fitness" if run.fitness_names else cost_title(run.network)
    objective_axes(axes, level_title(run.network), cost_label)
    legend(axes)
    return figure


def plot_convergence(run: Run) -> Figure:
    """Hypervolume, the size of the front and its extremes, generation by generation."""
    if not any("hypervolume" in record for record in run.logbook):
        raise NothingToPlotError("This run's logbook has no generations.")
    figure, (volume, size, cost, service) = panels("Convergence", columns=2, rows=2)
    lines = (
        (volume, "hypervolume", BLUE, None),
        (size, "front_size", BLUE, None),
        (cost, "max_cost", ORANGE, "Dearest plan"),
        (cost, "min_cost", BLUE, "Cheapest plan"),
        (service, "max_service", ORANGE, "Highest"),
        (service, "min_service", BLUE, "Lowest"),
    )
    generations = run.logbook.select("generation")
    for axes, key, colour, label in lines:
        values = np.array(run.logbook.select(key), dtype=np.float64)
        marker = "." if len(values) < 50 else ""
        axes.plot(generations, values, marker=marker, color=colour, label=label)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set_xlabel("Generation")
    cost_axis(volume.yaxis, "Hypervolume")
    size.set_ylabel("Plans on the front")
    size.yaxis.set_major_locator(MaxNLocator(integer=True))
    cost_axis(cost.yaxis, printable(run.network.units.money_label("Total cost")))
    service_axis(service.yaxis, level_title(run.network))
    legend(cost)
    legend(service)
    return figure
