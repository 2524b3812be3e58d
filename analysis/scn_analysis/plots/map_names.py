"""Puts names beside the marks of a map, as many as find room."""

import warnings
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Bbox

from scn_analysis.plots.style import INK, POINTS_AN_INCH
from scn_deap.model.arrays import Floats

SIDES = ((0, 1), (1, 0), (0, -1), (-1, 0), (0.7, 0.9), (-0.7, 0.9), (0.7, -0.9), (-0.7, -0.9))
"""Where a name is tried, seen from its mark."""


class Mark(NamedTuple):
    """In points from the lower left corner of the axes."""

    centre: Floats
    radius: float
    name: str

    @property
    def box(self) -> Bbox:
        return Bbox([self.centre - self.radius, self.centre + self.radius])


def size_in_points(axes: Axes) -> Floats:
    return np.asarray(np.array(axes.bbox.size) * POINTS_AN_INCH / axes.figure.dpi)


def place_names(
    axes: Axes, marks: Iterable[Mark], taken: list[Bbox], minor: list[Bbox], *, bold: bool = False
) -> None:
    """The earlier marks go first.

    Names keep clear of the boxes in `taken`, which they join, and if they can of those in `minor`.
    """
    size = 8.5 if bold else 7.5
    font = FontProperties(size=size, weight="bold" if bold else "normal")
    room = Bbox.from_bounds(0, 0, *size_in_points(axes))
    for centre, radius, name in marks:
        with warnings.catch_warnings(action="ignore"):  # of letters that the font lacks
            width = text_to_path.get_text_width_height_descent(name, font, ismath=False)[0]
        half = np.array([0.52 * width + 1, 0.62 * size])
        middles = centre + (half + radius + 0.5) * SIDES
        boxes = (Bbox([middle - half, middle + half]) for middle in middles)
        inside = (box for box in boxes if room.count_contains(box.get_points()) == 2)
        if free := [box for box in inside if not box.count_overlaps(taken)]:
            taken.append(box := min(free, key=lambda box: box.count_overlaps(minor)))
            middle = box.get_points().mean(axis=0)
            text = axes.annotate(name, tuple(middle), xycoords="axes points", parse_math=False)
            text.set(fontproperties=font, color=INK, ha="center", va="center", zorder=9)
            text.set_bbox({"boxstyle": "round,pad=0.08", "fc": "white", "alpha": 0.6, "lw": 0})
