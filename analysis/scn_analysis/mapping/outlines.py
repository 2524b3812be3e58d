"""Natural Earth's outlines, in degrees. `runs/make_outlines.py` writes their file."""

import lzma
import pathlib
from collections.abc import Mapping, Sequence
from functools import cache
from io import BytesIO

import numpy as np
from matplotlib.path import Path

from scn_analysis.mapping.paths import path_of_sizes
from scn_deap.model.arrays import Floats

CREDIT = "Made with Natural Earth"
FILE = pathlib.Path(__file__).with_name("outlines.npz.xz")
STEPS_PER_DEGREE = 250


@cache
def load_outlines() -> dict[str, Path]:
    """The lines of each layer, in longitude and latitude.

    Land and lakes are closed clockwise rings, and their holes run the other way. Nothing is cut
    at the date line: longitudes go on beyond 180, and Antarctica's ring ends 360 from its start.
    """
    with np.load(BytesIO(lzma.decompress(FILE.read_bytes()))) as arrays:
        return {
            name: path_of_sizes(
                arrays[name].cumsum(axis=0) / STEPS_PER_DEGREE, arrays[f"{name} sizes"]
            )
            for name in arrays["layers"].tolist()
        }


def save_outlines(layers: Mapping[str, Sequence[Floats]]) -> None:
    """Points are stored as whole steps from the point before, which compress well."""
    arrays = {"layers": np.array(list(layers))}
    for name, lines in layers.items():
        points = np.rint(np.vstack(lines) * STEPS_PER_DEGREE)
        arrays[name] = np.diff(points, axis=0, prepend=0).astype("<i4")
        arrays[f"{name} sizes"] = np.array([len(line) for line in lines], "<i4")
    content = BytesIO()
    np.savez(content, allow_pickle=False, **arrays)
    filters = [{"id": lzma.FILTER_LZMA2, "preset": 6 | lzma.PRESET_EXTREME, "lp": 2, "lc": 2}]
    FILE.write_bytes(lzma.compress(content.getvalue(), filters=filters))
