"""The figure of a map, with its outlines, its scale bar and its credit."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.transforms import Bbox

from scn_analysis.mapping.background import LOOKS
from scn_analysis.mapping.layout import MapLayout
from scn_analysis.mapping.outlines import CREDIT
from scn_analysis.mapping.symbols import NEUTRAL
from scn_analysis.plots.style import POINTS_AN_INCH
from scn_deap.model.units import KM_IN

# In inches: the map's width, its most height, and the room at its sides, above it and below it.
WIDTH, MOST_HEIGHT, SIDE, TITLE, KEY = 9.0, 7.4, 0.12, 0.45, 0.6
LONGEST_SCALE_BAR = 0.12
"""As a share of the width."""


def map_figure(layout: MapLayout, title: str, unit: str = "km") -> tuple[Figure, Axes, list[Bbox]]:
    """Also gives the boxes of the scale bar and the credit, in points of the axes."""
    frame = layout.frame
    height = min(WIDTH * frame.height / frame.width, MOST_HEIGHT)
    size = np.array([WIDTH + 2 * SIDE, height + TITLE + KEY])
    figure = Figure(figsize=tuple(size))
    figure.suptitle(title, y=1 - TITLE / 2 / size[1], va="center", parse_math=False)
    axes = figure.add_axes((SIDE / size[0], KEY / size[1], WIDTH / size[0], height / size[1]))
    shown = frame.expanded(frame.height * WIDTH / height / frame.width, 1)
    axes.set(xlim=shown.intervalx, ylim=shown.intervaly)
    axes.set_axis_off()
    for name, path in layout.layers.items():
        fill, stroke, width = LOOKS[name]
        axes.add_artist(PathPatch(path, fc=fill, ec=stroke, lw=0.7 * width, joinstyle="round"))
    small: dict[str, Any] = {"xycoords": "axes points", "size": 7, "color": NEUTRAL, "zorder": 9}
    axes.annotate(CREDIT, (POINTS_AN_INCH * WIDTH - 4, 4), ha="right", **small)
    if layout.has_scale:
        length = _round_down(LONGEST_SCALE_BAR * shown.width / KM_IN[unit])
        km = length * KM_IN[unit]
        point = shown.width / WIDTH / POINTS_AN_INCH
        x, y = shown.x0 + 7 * point, shown.y0 + 7 * point
        bar = [x, x, x + km, x + km], [y + 3 * point, y, y, y + 3 * point]
        axes.plot(*bar, color=NEUTRAL, linewidth=0.8, zorder=9)
        axes.annotate(f"{length:,g} {unit}", (10, 10), **small)
    corners = (
        Bbox.from_bounds(0, 0, 90, 18),
        Bbox.from_bounds(POINTS_AN_INCH * WIDTH - 95, 0, 95, 12),
    )
    return figure, axes, list(corners)


def _round_down(length: float) -> float:
    unit = 10.0 ** np.floor(np.log10(length))
    return float(max(step * unit for step in (1, 2, 5) if step * unit <= length * 1.001))
