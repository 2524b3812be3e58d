"""What all plots share: their look, their axes and how they are saved. No window ever opens."""

import base64
import io
import warnings
from os import PathLike
from pathlib import Path

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from scn_deap.atomic import replacing
from scn_deap.errors import InputError
from scn_deap.model.network import Network
from scn_deap.store.layout import PLOT_FORMATS
from scn_deap.text import printable

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00")
BLUE, ORANGE, GREEN, *_, RED = COLOURS
GREY, INK = "#9AA0A6", "#17222D"
PART_COLOURS = (
    *COLOURS[:4],
    "#7B5EA7",
    "#E5CF3A",
    *COLOURS[4:],
    "#6B7885",
    "#332288",
    "#8C5A2B",
    "#8FA31E",
    "#11606B",
    "#882255",
    "#C5CBD2",
)
LONGEST_NAME = 28
POINTS_AN_INCH = 72


class NothingToPlotError(InputError):
    """The run lacks what a plot shows, as an exact run lacks a population."""


def panels(title: str, columns: int = 1, rows: int = 1) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(3.5 + 4 * columns, 2.2 + 2.4 * rows), layout="constrained")
    figure.suptitle(title, parse_math=False)
    for axes in figure.subplots(rows, columns, squeeze=False).flat:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#E8EAED", linewidth=0.7)
        axes.set_axisbelow(True)
    return figure, figure.axes


def cost_axis(axis: Axis, label: str = "Total cost") -> None:
    axis.set_label_text(label, parse_math=False)
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 9) + 0:,.12g}"))


def service_axis(axis: Axis, label: str = "Service level") -> None:
    axis.set_label_text(label)
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(100 * value, 9) + 0:g}%"))


def objective_axes(axes: Axes, level: str, cost: str) -> None:
    service_axis(axes.xaxis, level)
    cost_axis(axes.yaxis, cost)


def cost_title(network: Network, what: str = "Total cost") -> str:
    """Such as 'Total cost over 1 year (€)'."""
    units = network.units
    return printable(units.money_label(f"{what} over {units.horizon(network.horizon)}"))


def circle(axes: Axes, x: float, y: float, label: str) -> None:
    axes.plot(x, y, "o", ms=15, mfc="none", mec=RED, mew=2, label=label, zorder=5)


def legend(axes: Axes) -> None:
    """A legend in which users' names stay text, whatever they start with."""
    drawn = [*axes.lines, *axes.collections]
    shown = [artist for artist in drawn if not str(artist.get_label()).startswith("_child")]
    labels = [str(artist.get_label()) for artist in shown]
    box = axes.legend(
        shown, [""] * len(shown), loc="best", edgecolor="#E8EAED", labelspacing=0.8, borderpad=0.7
    )
    for text, label in zip(box.get_texts(), labels, strict=True):
        text.set(text=label, parse_math=False)


def short(name: str) -> str:
    """A user's name on one short line."""
    line = " ".join(printable(name).split())
    return line if len(line) <= LONGEST_NAME else f"{line[: LONGEST_NAME - 9]}…{line[-8:]}"


def save_figure(figure: Figure, path: str | PathLike[str]) -> None:
    """Write PNG or SVG, as the file's name says. The same figure gives the same bytes."""
    path = Path(path)
    kind = path.suffix.lower().removeprefix(".")
    if kind not in PLOT_FORMATS:
        raise InputError(f"{path}: a plot's file name must end in .png or .svg.")
    style = rc_context({"svg.fonttype": "none", "svg.hashsalt": "scn-deap"})
    with style, warnings.catch_warnings(), replacing(path) as draft:
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(draft, dpi=130, metadata={"Date": None} if kind == "svg" else None)


def embedded(figure: Figure) -> str:
    """As a PNG in base 64, for a page."""
    content = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(content, format="png", dpi=110)
    return base64.b64encode(content.getvalue()).decode()
