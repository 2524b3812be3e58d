"""The fuzzy sets and scores behind a choice."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from scn_analysis.choosing.result import Choice
from scn_analysis.plots.front import choice_label
from scn_analysis.plots.style import (
    BLUE,
    GREEN,
    ORANGE,
    RED,
    NothingToPlotError,
    circle,
    cost_axis,
    panels,
    service_axis,
)
from scn_analysis.wording import level_title
from scn_deap.text import printable


def plot_memberships(choice: Choice) -> Figure:
    """The fuzzy sets of each input, and where the candidates and the choice lie in them."""
    label, choice = _label(choice), choice.fuzzy
    figure, each = panels("The fuzzy sets", columns=len(choice.objectives))
    ranking = choice.ranking
    titles = choice.units.money_label("Total cost"), *choice.objectives[1:]
    grid = np.linspace(ranking.values.min(axis=0), ranking.values.max(axis=0), 400)
    grades = ranking.membership(grid)
    colours = colormaps["viridis"](np.linspace(0, 0.85, ranking.sets))
    for column, (axes, title) in enumerate(zip(each, titles, strict=True)):
        x, values = grid[:, column], ranking.values[:, column]
        for score, name in enumerate(ranking.names):
            curve = grades[:, column, score]
            axes.plot(x, curve, color=colours[score])
            if np.ptp(x) or not score:
                axes.text(x[curve.argmax()], 1.02, name, ha="center", color=colours[score])
        axes.plot(values, np.full(len(values), -0.04), "|", color=BLUE, label="Candidates")
        axes.axvline(values[choice.row], ymax=0.9, color=RED, ls="--", label=label)
        axes.set(ylim=(-0.08, 1.12), ylabel="Membership")
        axes.xaxis.set_major_locator(MaxNLocator(5))
        cost_axis(axes.xaxis, printable(title))
    _legend_below(figure, each[0])
    return figure


def plot_oas(choice: Choice) -> Figure:
    """Each candidate's score, beside what the knee and TOPSIS would choose."""
    label, choice = _label(choice), choice.fuzzy
    figure, (axes,) = panels("Overall activation score along the front: the lowest wins")
    service = np.array([option.level for option in choice.candidates])
    order, oas = np.argsort(service), choice.ranking.oas
    axes.plot(
        service[order],
        oas[order],
        "o" if choice.objectives[2:] else "o-",
        ms=3.5,
        lw=0.8,
        color=BLUE,
        label="Candidates",
    )
    others = (choice.knee, "Knee", "s", GREEN), (choice.topsis, "TOPSIS", "^", ORANGE)
    for option, name, marker, colour in others:
        point = option.level, oas[choice.candidates.index(option)]
        axes.plot(*point, marker, ms=9, mfc="none", mec=colour, mew=1.5, label=name)
    circle(axes, choice.level, choice.oas, label)
    service_axis(axes.xaxis, level_title(choice.preferences))
    axes.set_ylabel("OAS")
    _legend_below(figure, axes)
    return figure


def _label(choice: Choice) -> str:
    if choice.by_profit:
        raise NothingToPlotError("The plan is chosen by its profit, and not by a score.")
    return choice_label(choice.fuzzy, "Second opinion" if choice.lost_sales else "Chosen")


def _legend_below(figure: Figure, axes: Axes) -> None:
    entries = axes.get_legend_handles_labels()
    box = figure.legend(
        *entries, loc="outside lower center", ncols=4, frameon=False, fontsize="small"
    )
    for text in box.get_texts():
        text.set_parse_math(False)
