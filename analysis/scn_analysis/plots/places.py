"""Maps without a plan: where a network's places are, and where greenfield puts its DCs."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from scn_analysis.mapping.layout import places_layout
from scn_analysis.plots.map_ground import map_figure
from scn_analysis.plots.style import BLUE, COLOURS, GREY, INK, RED, NothingToPlotError, short
from scn_analysis.wording import KINDS, capitalised
from scn_deap.model.arrays import Floats
from scn_deap.model.greenfield import Siting
from scn_deap.model.network import Echelon, Network

_MARKERS = {Echelon.SUPPLIER: "D", Echelon.PLANT: "^", Echelon.DC: "s"}
_MOST_NAMED = 60
_FAINT = "#6B7885"


def plot_places(network: Network, found: Mapping[tuple[float, float], bool]) -> Figure:
    """`found` has the places that were looked up by name, and whether each is in doubt."""
    places = np.column_stack([network.longitude, network.latitude])
    located = np.isfinite(places.sum(axis=1))
    if not located.any():
        raise NothingToPlotError("No site or retailer has a place. Give cities or coordinates.")
    layout, first = places_layout(places), network.site_count
    title = f"{located.sum():,} of {len(places):,} sites and retailers have a place"
    figure, axes, taken = map_figure(layout, title, network.distance_unit)
    points = layout.points
    axes.scatter(*_xy(points[first:]), _areas(network), BLUE, alpha=0.6, lw=0, label="Retailer")
    for echelon, marker in _MARKERS.items():
        if len(own := points[network.nodes(echelon)]):
            label = capitalised(KINDS[echelon])
            axes.scatter(*_xy(own), 36, "white", marker=marker, ec=INK, label=label, zorder=4)
    doubtful = np.flatnonzero([found.get((north, east), False) for east, north in places.tolist()])
    if len(doubtful):
        axes.scatter(
            *_xy(points[doubtful]), 160, "none", ec=RED, lw=1.5, label="In doubt", zorder=5
        )
    named = [at for at in dict.fromkeys([*doubtful.tolist(), *range(first)]) if located[at]]
    _name(axes, [network.names[at] for at in named], points[named], taken)
    figure.legend(loc="lower center", ncols=5, frameon=False)
    return figure


def plot_siting(network: Network, siting: Siting, title: str) -> Figure:
    """Each retailer has the colour of its DC, and an area by its demand."""
    first, centres = network.site_count, siting.centres
    places = np.column_stack([network.longitude, network.latitude])[first:]
    layout = places_layout(np.vstack([places, [(it.longitude, it.latitude) for it in centres]]))
    figure, axes, taken = map_figure(layout, title, network.distance_unit)
    retailers, sites = layout.points[: len(places)], layout.points[len(places) :]
    palette = np.resize([*COLOURS, _FAINT, "#7A4FA3"], len(centres))
    colours, dense = palette[siting.source].tolist(), len(places) > 10 * _MOST_NAMED
    if layout.has_scale and not dense:
        ends = np.stack([retailers, sites[siting.source]], axis=1)
        axes.add_collection(LineCollection(list(ends), colors=colours, linewidths=0.5, alpha=0.5))
    axes.scatter(*_xy(retailers), _areas(network), colours, alpha=0.7, lw=0)
    for kept, marker, label in ((False, "*", "New DC"), (True, "s", "DC of today")):
        if (own := np.array([centre.kept == kept for centre in centres])).any():
            size = 70 if kept else 230
            axes.scatter(
                *_xy(sites[own]), size, palette[own].tolist(), marker=marker, ec=INK, zorder=5
            )
            axes.scatter([], [], size, "white", marker=marker, ec=INK, label=label)
    axes.scatter([], [], 40, GREY, label="Retailer, by its demand")
    _name(axes, [centre.name for centre in centres], sites, taken)
    figure.legend(loc="lower center", ncols=3, frameon=False)
    return figure


def _xy(points: Floats) -> tuple[Floats, Floats]:
    return points[:, 0], points[:, 1]


def _areas(network: Network) -> Floats:
    largest = min(220, 20_000 / len(network.demand) + 20)
    return np.asarray(4 + largest * network.demand / network.demand.max())


def _name(axes: Axes, names: list[str], points: Floats, taken: list[Bbox]) -> None:
    """Beside their points, where there is room. `taken` is in points of the axes."""
    scale = 72 / axes.figure.dpi
    spots = (axes.transData.transform(points.reshape(-1, 2)) - axes.bbox.p0) * scale
    for name, point, (x, y) in zip(map(short, names[:_MOST_NAMED]), points, spots, strict=False):
        width = 4.9 * len(name)
        for dx, dy in ((8, -3), (-8 - width, -3), (-width / 2, 9), (-width / 2, -16)):
            box = Bbox.from_bounds(x + dx, y + dy - 2, width, 11)
            if box.x0 > 0 and box.x1 < axes.bbox.width * scale and not box.count_overlaps(taken):
                taken.append(box)
                halo = {"fc": "white", "ec": "none", "alpha": 0.7, "pad": 1}
                axes.annotate(
                    name,
                    point,
                    (dx, dy),
                    textcoords="offset points",
                    size=8,
                    color=INK,
                    bbox=halo,
                    parse_math=False,
                    zorder=6,
                )
                break
