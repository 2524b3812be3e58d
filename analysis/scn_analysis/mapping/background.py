"""What lies under the flows: sea, land, lakes and borders, with the detail that a map needs."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from scn_analysis.mapping import paths
from scn_analysis.mapping.outlines import load_outlines
from scn_analysis.mapping.projections import Projection, Stereographic

FINEST = 1 / 5000
"""The smallest bend that is kept, as a share of the frame."""
MOST_POINTS = 30_000
"""Outlines are simplified until they have no more, which keeps a page small."""
COARSENING = 1.3
"""The smallest bend grows by this factor with each try."""
MOST_PROVINCE_LENGTH = 14
"""Borders of provinces would hide the flows if together they crossed the frame more often."""
GRATICULE_DEGREES = 10


class Look(NamedTuple):
    """Colours, and the width of the line in pixels."""

    fill: str
    stroke: str
    width: float


SEA, COAST = "#DFEBF3", "#A9BFCE"
LOOKS = {
    "sea": Look(SEA, "none", 0),
    "graticule": Look("none", "#CFDFEA", 0.7),
    "land": Look("#F9F7F0", COAST, 0.7),
    "provinces": Look("none", "#D5D0C3", 0.7),
    "lakes": Look(SEA, COAST, 0.5),
    "borders": Look("none", "#A9A294", 0.9),
}
"""The layers, from the bottom up."""


def background(projection: Projection, frame: Bbox, window: Bbox) -> dict[str, Path]:
    """The layers that have something in the window, in the order of `LOOKS`."""
    return _background(projection, tuple(frame.extents), tuple(window.extents))


@lru_cache(maxsize=1)  # a report draws it twice
def _background(projection: Projection, *extents: tuple[float, ...]) -> dict[str, Path]:
    frame, window = (Bbox.from_extents(*box) for box in extents)
    outlines = load_outlines() | {"graticule": _graticule()}
    if not isinstance(projection, Stereographic):
        del outlines["provinces"]
    layers = {
        name: projection.outline(lines, window, filled=LOOKS[name].fill != "none")
        for name, lines in outlines.items()
    }
    side = max(frame.size)
    if "provinces" in layers and _length(layers["provinces"], frame) > MOST_PROVINCE_LENGTH * side:
        del layers["provinces"]
    tolerance = FINEST * side
    while True:
        simple = {name: paths.simplified(path, tolerance) for name, path in layers.items()}
        if sum(map(len, simple.values())) <= MOST_POINTS:
            break
        tolerance *= COARSENING
    simple["sea"] = projection.sea(window)
    return {name: simple[name] for name in LOOKS if len(simple.get(name, ()))}


def _graticule() -> Path:
    step = GRATICULE_DEGREES
    meridians = ([[east, step - 90], [east, 90 - step]] for east in range(-180, 180, step))
    parallels = ([[-180, north], [180, north]] for north in range(step - 90, 90, step))
    return paths.joined([np.array(line, np.float64) for line in (*meridians, *parallels)])


def _length(path: Path, box: Bbox) -> float:
    start, end = paths.edges(paths.clipped(path, box, filled=False))
    return float(np.hypot(*(end - start).T).sum())
