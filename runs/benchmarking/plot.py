"""Excess cost against time, one panel for each network."""

import math
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from benchmarking.parts import METHODS
from scn_deap.atomic import replacing

Trace = list[dict[str, Any]]
COLOURS = dict(
    zip(METHODS, ("#0072B2", "#D55E00", "#E69F00", "#222222", "#009E73", "#CC79A7"), strict=True)
)
_LINEAR_BELOW = 0.01


def plot_excess(traces: dict[str, dict[str, Trace]], path: Path) -> None:
    columns = math.ceil(math.sqrt(len(traces)))
    rows = math.ceil(len(traces) / columns)
    figure = Figure(figsize=(max(4.6 * columns, 7), 3.2 * rows + 1), layout="constrained")
    for at, (network, solvers) in enumerate(traces.items(), 1):
        _panel(figure.add_subplot(rows, columns, at), network, solvers)
    shown = [name for name in METHODS if any(name in solvers for solvers in traces.values())]
    handles = [Line2D([], [], color=COLOURS[name], marker="o", label=name) for name in shown]
    handles.append(
        Line2D([], [], color="grey", marker="o", mfc="white", ls=":", label="some levels missed")
    )
    figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False)
    with replacing(path) as draft:
        figure.savefig(draft, dpi=130)


def _panel(axes: Axes, network: str, solvers: dict[str, Trace]) -> None:
    lowest, highest = 0.0, 1.0
    for name, trace in solvers.items():
        known = [entry for entry in trace if entry["mean_excess"] is not None]
        whole = [entry for entry in known if not entry["missed_levels"]]
        for entries, line, face in ((known, ":", "white"), (whole, "-", COLOURS[name])):
            if entries:
                seconds, excess = ([one[k] for one in entries] for k in ("seconds", "mean_excess"))
                style: dict[str, Any] = {"color": COLOURS[name], "ls": line, "mfc": face}
                axes.plot(seconds, excess, "o", markevery=[-1], drawstyle="steps-post", **style)
                lowest, highest = min(lowest, *excess), max(highest, *excess)
    axes.set_xscale("log")
    axes.set_yscale("symlog", linthresh=_LINEAR_BELOW, linscale=0.6)
    axes.set_ylim(2 * lowest - _LINEAR_BELOW / 2, 2 * highest)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
    axes.set_title(network, parse_math=False)
    axes.set(xlabel="Seconds", ylabel="Mean excess cost, %")
    axes.grid(alpha=0.25)
