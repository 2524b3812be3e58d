"""Many lines as one Matplotlib path, and what a map does to all of them at once."""

from collections.abc import Sequence

import numpy as np
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from scn_deap.model.arrays import Flags, Floats, Ints


def path_of(points: Floats, starts: Flags) -> Path:
    """`starts` marks the first point of each line."""
    return Path(points, np.where(starts, Path.MOVETO, Path.LINETO))


def path_of_sizes(points: Floats, sizes: Ints) -> Path:
    """`sizes` has the number of points in each line."""
    starts = np.zeros(len(points), np.bool_)
    starts[sizes.cumsum() - sizes] = True
    return path_of(points, starts)


def joined(lines: Sequence[Floats]) -> Path:
    return path_of_sizes(np.vstack(lines), np.array([len(line) for line in lines]))


def parts(path: Path) -> tuple[Floats, Flags]:
    """The reverse of `path_of`."""
    codes = np.asarray(path.codes if len(path) else [])
    drawn = codes != Path.STOP
    return np.asarray(path.vertices)[drawn], codes[drawn] == Path.MOVETO


def lines_of(path: Path) -> list[Floats]:
    points, starts = parts(path)
    return np.split(points, np.flatnonzero(starts))[1:]


def ring_around(box: Bbox) -> Floats:
    """Clockwise, as land runs."""
    return np.asarray(box.corners()[[0, 1, 3, 2, 0]])


def clipped(path: Path, box: Bbox, *, filled: bool) -> Path:
    """What lies inside the box, by the method of Sutherland and Hodgman (1974).

    A filled shape is closed along the box's edges. `Path.clip_to_bbox` would join rings.
    """
    points, starts = parts(path)
    for axis, sign, limit in (0, -1, box.x0), (0, 1, box.x1), (1, -1, box.y0), (1, 1, box.y1):
        beyond = sign * (points[:, axis] - limit)
        outside = beyond > 0
        at = np.flatnonzero((outside != np.roll(outside, 1)) & ~starts)
        share = beyond[at - 1] / (beyond[at - 1] - beyond[at])
        crossings = points[at - 1] + share[:, None] * (points[at] - points[at - 1])
        # A ring keeps its ends, so that it stays closed. A line starts anew where it comes back.
        kept = np.insert(~outside | filled & (starts | np.roll(starts, -1)), at, True)
        starts = np.insert(starts, at, outside[at - 1] & (not filled))[kept]
        points = np.insert(points, at, crossings, axis=0)[kept]
        points[:, axis] = sign * np.minimum(sign * points[:, axis], sign * limit)
    return path_of(points, starts)


def densified(path: Path, longest: float) -> Path:
    """With points put into long edges, so that a projection can bend them."""
    points, starts = parts(path)
    steps = np.diff(points, axis=0, prepend=points[:1])
    pieces = np.where(starts, 1, np.hypot(*steps.T) // longest + 1).astype(np.int64)
    edge = np.repeat(np.arange(len(points)), pieces)
    to_go = (pieces.cumsum()[edge] - 1 - np.arange(len(edge))) / pieces[edge]
    return path_of(points[edge] - to_go[:, None] * steps[edge], starts[edge])


def simplified(path: Path, tolerance: float) -> Path:
    """Without the bends, islands and lakes that are smaller than the tolerance."""
    path.simplify_threshold = tolerance
    points, starts = parts(path.cleaned(simplify=True))
    first = np.flatnonzero(starts)
    sizes = np.maximum.reduceat(points, first) - np.minimum.reduceat(points, first)
    kept = (sizes.max(axis=1) > tolerance)[starts.cumsum() - 1]
    return path_of(points[kept], starts[kept])


def edges(path: Path) -> tuple[Floats, Floats]:
    """Where each edge starts, and where it ends."""
    points, starts = parts(path)
    return points[:-1][~starts[1:]], points[1:][~starts[1:]]
