"""The two projections of the map. Places are rows of longitude and latitude, in degrees.

Both give points in km at the centre of the map, with x to the east and y to the north.
"""

from dataclasses import dataclass

import numpy as np
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from scn_analysis.mapping import paths
from scn_deap.model.arrays import Floats, Ints
from scn_deap.model.transport import EARTH_RADIUS_KM, on_unit_sphere

# In degrees: the furthest place from the centre of a regional map, the narrowest space between
# places in which a world map is cut open, where it is cut otherwise, and the longest straight edge.
REGION_RADIUS = 45.0
NARROWEST_CUT = 20.0
BERING_STRAIT = -169.0
LONGEST_EDGE = 1.0
GLOBE = Bbox.from_extents(-180, -90, 180, 90)


@dataclass(frozen=True)
class Stereographic:
    """The oblique stereographic projection. It keeps shapes, also at a pole or the date line."""

    longitude: float
    latitude: float

    def __call__(self, places: Floats) -> Floats:
        x, east, z = on_unit_sphere(places[:, 1], places[:, 0] - self.longitude)
        sin, cos = np.sin(np.radians(self.latitude)), np.cos(np.radians(self.latitude))
        scale = 2 * EARTH_RADIUS_KM / np.maximum(1 + sin * z + cos * x, 1e-15)
        return np.column_stack([scale * east, scale * (cos * z - sin * x)])

    def outline(self, lines: Path, window: Bbox, *, filled: bool) -> Path:
        points, starts = paths.parts(paths.densified(lines, LONGEST_EDGE))
        path = paths.path_of(self(points), starts)
        inside = paths.clipped(path, window, filled=filled)
        start, end = paths.edges(path)
        # A ring around the far side of the Earth is turned inside out, and runs anticlockwise.
        if filled and np.sum(start[:, 0] * end[:, 1] - start[:, 1] * end[:, 0]) > 0:
            return paths.joined([paths.ring_around(window), *paths.lines_of(inside)])
        return inside

    def sea(self, window: Bbox) -> Path:
        return paths.joined([paths.ring_around(window)])


@dataclass(frozen=True)
class EqualEarth:
    """The world, cut open opposite `longitude`. Šavrič, Patterson and Jenny (2019)."""

    longitude: float

    def __call__(self, places: Floats) -> Floats:
        return _equal_earth(self._centred(places))

    def outline(self, lines: Path, window: Bbox, *, filled: bool) -> Path:
        laps = [np.array([turn - self.longitude, 0]) for turn in (-720, -360, 0, 360)]
        points, starts = paths.parts(lines)
        spans = points[np.roll(starts, -1), 0] - points[starts, 0]
        polar = filled & (np.abs(spans) > 180)[starts.cumsum() - 1]
        copies = [paths.path_of(points[~polar] + lap, starts[~polar]) for lap in laps]
        if polar.any():  # Antarctica's coast, which is closed by way of the pole
            coast = np.vstack([points[polar] + lap for lap in laps])
            pole = [[coast[-1, 0], -90], [coast[0, 0], -90]]
            copies.append(paths.joined([np.vstack([coast, pole, coast[:1]])]))
        return _bent(paths.clipped(Path.make_compound_path(*copies), GLOBE, filled=filled))

    def sea(self, window: Bbox) -> Path:
        return _bent(paths.joined([paths.ring_around(GLOBE)]))

    def crossings(self, start: Floats, end: Floats) -> tuple[Ints, Floats]:
        """The lanes whose shorter way crosses the cut, and where each leaves and comes back in."""
        start, end = self._centred(start), self._centred(end)
        lanes = np.flatnonzero(np.abs(end[:, 0] - start[:, 0]) > 180)
        (east, north), (to_east, to_north) = start[lanes].T, end[lanes].T
        edge = np.copysign(180, east)
        latitude = north + (to_north - north) * (edge - east) / (to_east + 2 * edge - east)
        sides = [_equal_earth(np.column_stack([side, latitude])) for side in (edge, -edge)]
        return lanes, np.stack(sides, axis=1)

    def _centred(self, places: Floats) -> Floats:
        return np.column_stack([(places[:, 0] - self.longitude + 180) % 360 - 180, places[:, 1]])


Projection = Stereographic | EqualEarth


def fitted_projection(places: Floats, start: Floats, end: Floats) -> Projection:
    """For these places, and for lanes from each `start` to each `end`."""
    points = on_unit_sphere(places[:, 1], places[:, 0])
    x, y, z = centre = (points.min(axis=1) + points.max(axis=1)) / 2
    if (centre @ points).min() > np.cos(np.radians(REGION_RADIUS)) * np.linalg.norm(centre):
        return Stereographic(*np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))
    # The cut goes where the fewest lanes cross it, and then into the widest space.
    west = np.sort(places[:, 0] % 360)
    spaces = np.diff(west, append=west[0] + 360)
    widest = np.argsort(-spaces, kind="stable")[: np.count_nonzero(spaces >= NARROWEST_CUT)]
    cuts = (west + spaces / 2)[widest].tolist() or [BERING_STRAIT]
    worlds = (EqualEarth(cut % 360 - 180) for cut in cuts)
    return min(worlds, key=lambda world: len(world.crossings(start, end)[0]))


def _bent(path: Path) -> Path:
    points, starts = paths.parts(paths.densified(path, LONGEST_EDGE))
    return paths.path_of(_equal_earth(points), starts)


def _equal_earth(places: Floats) -> Floats:
    height = np.polynomial.Polynomial([0, 1.340264, 0, -0.081106, 0, 0, 0, 0.000893, 0, 0.003796])
    east, north = np.radians(places).T
    angle = np.arcsin(np.sqrt(3) / 2 * np.sin(north))
    x = 2 / np.sqrt(3) * east * np.cos(angle) / height.deriv()(angle)
    return np.asarray(EARTH_RADIUS_KM * np.column_stack([x, height(angle)]))
