"""The map, as the scripts of report.html read it."""

from typing import Any

import numpy as np
from matplotlib.path import Path

from scn_analysis.mapping.background import LOOKS
from scn_analysis.mapping.layout import map_layout
from scn_analysis.mapping.outlines import CREDIT
from scn_analysis.mapping.paths import lines_of
from scn_analysis.mapping.symbols import NEUTRAL, SHAPES, SHORT
from scn_deap.model.arrays import Floats
from scn_deap.model.units import KM_IN
from scn_deap.store.run import Run

FRAME_UNITS = 6000
"""The frame's longer side in the page's units. Outlines are rounded to whole ones."""


def map_data(run: Run) -> dict[str, Any] | None:
    """Points count from the middle of the frame and of the window, with y to the south."""
    if (layout := map_layout(run)) is None:
        return None
    unit_km = max(layout.frame.size) / FRAME_UNITS
    centre = layout.frame.get_points().mean(axis=0)

    def placed(points: Floats) -> Floats:
        return np.asarray(np.round((points - centre) / [unit_km, -unit_km], 2))

    def outline(path: Path) -> str:
        return "".join(_svg_line(placed(line)) for line in lines_of(path))

    return {
        "points": [None if np.isnan(xy).any() else xy.tolist() for xy in placed(layout.points)],
        "frame": [side / unit_km for side in layout.frame.size],
        "window": layout.window.width / unit_km,
        "km": unit_km / KM_IN[run.network.distance_unit] if layout.has_scale else None,
        "layers": [[name, *LOOKS[name], outline(path)] for name, path in layout.layers.items()],
        "crossings": {f"{a} {b}": placed(xy).tolist() for (a, b), xy in layout.crossings.items()},
        "colours": layout.colours,
        "neutral": NEUTRAL,
        "short": SHORT,
        "shapes": SHAPES,
        "existing": []
        if run.network.existing is None
        else np.flatnonzero(run.network.existing).tolist(),
        "credit": CREDIT,
    }


def _svg_line(points: Floats) -> str:
    x, y, *steps = np.diff(np.rint(points), axis=0, prepend=0).astype(int).ravel().tolist()
    return f"M{x} {y}l{' '.join(map(str, steps))}".replace(" -", "-")
