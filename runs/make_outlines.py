"""Makes the map's outlines from Natural Earth's 1:10m shapefiles, which are in the public domain.

    python runs/make_outlines.py FOLDER

FOLDER holds the .shp files named in SOURCES, from https://www.naturalearthdata.com/downloads/.
"""

import struct
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from scn_analysis.mapping.outlines import save_outlines
from scn_deap.model.arrays import Floats

# For each layer: its file, how far a line may move, and the smallest shape kept, in degrees.
SOURCES = {
    "land": ("ne_10m_land.shp", 0.006, 0.03),
    "lakes": ("ne_10m_lakes.shp", 0.01, 0.25),
    "provinces": ("ne_10m_admin_1_states_provinces_lines.shp", 0.015, 0.0),
    "borders": ("ne_10m_admin_0_boundary_lines_land.shp", 0.006, 0.0),
}
DATE_LINE, SOUTH_POLE = 179.9999, -89.9


def read_shapefile(path: Path) -> Iterator[Floats]:
    """The rings or lines, as rows of longitude and latitude. Offsets are those of ESRI's format."""
    content, at = path.read_bytes(), 100
    while at < len(content):
        words = struct.unpack_from(">i", content, at + 4)[0]
        if struct.unpack_from("<i", content, at + 8)[0]:
            parts, count = struct.unpack_from("<2i", content, at + 44)
            starts = np.frombuffer(content, "<i4", parts, at + 52)
            points = np.frombuffer(content, "<f8", 2 * count, at + 52 + 4 * parts)
            yield from np.split(points.reshape(-1, 2), starts[1:])
        at += 8 + 2 * words


def joined_at_date_line(rings: list[Floats]) -> list[Floats]:
    """Natural Earth cuts land at 180 degrees, where a map would then show a coast."""
    whole, pieces = [], []
    for ring in rings:
        on_cut = (np.abs(ring[:, 0]) > DATE_LINE) | (ring[:, 1] < SOUTH_POLE)
        if not on_cut.any():
            whole.append(ring)
            continue
        ring, on_cut = np.roll(ring, -on_cut.argmax(), axis=0), np.roll(on_cut, -on_cut.argmax())
        pieces += [part[1:] for part in np.split(ring, np.flatnonzero(on_cut)) if len(part) > 1]
    while pieces:
        ring = pieces.pop()
        while True:
            gaps = np.array([piece[0] for piece in (ring, *pieces)]) - ring[-1]
            nearest = int(np.hypot((gaps[:, 0] + 180) % 360 - 180, gaps[:, 1]).argmin())
            if not nearest:
                break
            ring = np.vstack([ring, pieces.pop(nearest - 1)])
        ring = np.vstack([ring, ring[:1]])
        whole.append(np.column_stack([np.unwrap(ring[:, 0], period=360), ring[:, 1]]))
    return whole


def simplified(line: Floats, tolerance: float) -> Floats:
    """By the method of Douglas and Peucker (1973), on points held as complex numbers."""
    places = line[:, 0] * np.cos(np.radians(line[:, 1])) + 1j * line[:, 1]
    kept, spans = [0, len(line) - 1], [(0, len(line) - 1)]
    while spans:
        first, last = spans.pop()
        chord, rest = places[last] - places[first], places[first:last] - places[first]
        away = np.abs((rest / chord).imag * chord if chord else rest)
        if away.max() > tolerance:
            kept.append(middle := first + int(away.argmax()))
            spans += [(first, middle), (middle, last)]
    return line[sorted(kept)]


def main(folder: Path) -> None:
    layers = {}
    for name, (file, tolerance, smallest) in SOURCES.items():
        lines = list(read_shapefile(folder / file))
        if name == "land":
            lines = joined_at_date_line(lines)
        large = (line for line in lines if np.ptp(line, axis=0).max() > smallest)
        layers[name] = [simplified(line, tolerance) for line in large]
        print(f"{name}: {len(layers[name]):,} lines, {sum(map(len, layers[name])):,} points")
    save_outlines(layers)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
