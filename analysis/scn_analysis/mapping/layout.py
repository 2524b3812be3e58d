"""Projects a run's places and fits a frame to them."""

from dataclasses import dataclass, replace

import numpy as np
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from scn_analysis.mapping.background import background
from scn_analysis.mapping.projections import EqualEarth, fitted_projection
from scn_analysis.mapping.symbols import site_colours
from scn_deap.model.arrays import Floats, Ints
from scn_deap.store.run import Run

MARGIN = 0.06
"""Around the places, as a share of their longer side."""
NARROWEST = 0.45
"""A frame's shorter side, as a share of its longer one."""
WINDOW = 2.2
"""The side of the square that has outlines, in longer sides of the frame."""
SMALLEST_FRAME_KM, LONE_PLACE_KM, SMALLEST_WINDOW_KM = 2, 500, 600


@dataclass(frozen=True, eq=False)
class MapLayout:
    """All lengths are in km at the centre of the map, with y to the north."""

    points: Floats
    """A row for each node, NaN without coordinates."""
    frame: Bbox
    """What is shown at first."""
    window: Bbox
    """What zooming and panning can reach."""
    layers: dict[str, Path]
    crossings: dict[tuple[int, int], Floats]
    """For lanes across the edge of a world map, by their nodes: where they leave and come in."""
    colours: list[str]
    has_scale: bool
    """Whether one scale bar holds for all of it, which it does not for the world."""


def map_layout(run: Run) -> MapLayout | None:
    """None if no node has coordinates."""
    network = run.network
    places = np.column_stack([network.longitude, network.latitude])
    located = np.isfinite(places).all(axis=1)
    if not located.any():
        return None
    plans = [plan.flows for plan in run.front] + ([] if run.baseline is None else [run.baseline])
    lanes = np.unique(np.concatenate([plan.lanes for plan in plans]))
    pairs = np.column_stack([network.lane_from[lanes], network.lane_to[lanes]])
    layout = places_layout(places, pairs)
    return replace(layout, colours=site_colours(network, plans, layout.points))


def places_layout(places: Floats, pairs: Ints | None = None) -> MapLayout:
    """For rows of longitude and latitude, with lanes between `pairs` of them. It has no colours."""
    pairs = np.empty((0, 2), np.int64) if pairs is None else pairs
    located = np.isfinite(places.sum(axis=1))
    places = np.where(located[:, None], places, np.nan)
    ends = places[pairs[:, 0]], places[pairs[:, 1]]
    projection = fitted_projection(places[located], *ends)
    points = projection(places)
    crossings = {}
    if isinstance(projection, EqualEarth):
        crossing, sides = projection.crossings(*ends)
        crossings = dict(zip(map(tuple, pairs[crossing].tolist()), sides, strict=True))
    frame = _frame(np.vstack([points[located], *crossings.values()]))
    window = _box(
        frame.get_points().mean(axis=0), max(WINDOW * max(frame.size), SMALLEST_WINDOW_KM)
    )
    return MapLayout(
        points,
        frame,
        window,
        background(projection, frame, window),
        crossings,
        [],
        has_scale=not isinstance(projection, EqualEarth),
    )


def _frame(points: Floats) -> Bbox:
    low, high = points.min(axis=0), points.max(axis=0)
    longer = max(high - low)
    longer = max(longer, SMALLEST_FRAME_KM) if longer > 1e-6 else LONE_PLACE_KM
    size = np.maximum(high - low, NARROWEST * longer) + 2 * MARGIN * longer
    return _box((low + high) / 2, size)


def _box(centre: Floats, size: Floats | float) -> Bbox:
    return Bbox([centre - size / 2, centre + size / 2])
