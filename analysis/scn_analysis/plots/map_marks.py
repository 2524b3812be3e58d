"""The lanes, sites and retailers of a map, and their key."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from scn_analysis.mapping.layout import MapLayout
from scn_analysis.mapping.symbols import NEUTRAL, SHAPES, SHORT
from scn_analysis.plots.amounts import Amounts
from scn_analysis.plots.map_names import Mark, size_in_points
from scn_analysis.plots.style import INK, POINTS_AN_INCH, short
from scn_analysis.wording import KINDS, capitalised, counted, within_km
from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.model.network import Network

MOST_SIZED_RETAILERS = 300
"""With more, all retailers have one size, and deliveries are hairlines."""
OPEN_SITE, SHUT_SITE = 5.0, 3.0
"""Half the side of a site's mark, in points."""
SITE_ROOM, LEAST_SITE_SCALE = 65, 0.45
"""Sites with less room than this, in points, shrink: at most to that share of their size."""
RETAILER_RADIUS, LANE_WIDTH = (0.9, 4.4), (0.7, 5.0)
"""The least and the most, in points."""
DELIVERY_ALPHA, SUPPLY_ALPHA = 0.65, 0.35
SITE_REACH = 1.25
"""Names keep this far from a site's centre, as a multiple of half its side."""


@dataclass(frozen=True)
class Drawing:
    """Marks shrink as they get crowded. `key` collects a sample of each kind that is drawn."""

    axes: Axes
    network: Network
    layout: MapLayout
    amounts: Amounts
    key: dict[str, Line2D]

    @property
    def located(self) -> Flags:
        return np.asarray(np.isfinite(self.layout.points[:, 0]))

    def lanes(self) -> None:
        layout, first = self.layout, self.network.site_count
        crowd = np.count_nonzero(self.located[first:])
        most = max(self.amounts.flows.values(), default=1.0)
        lines, colours, widths = [], [], []
        for (origin, end), quantity in self.amounts.flows.items():
            start, stop = layout.points[[origin, end]]
            if np.isfinite([start, stop]).all():
                ends = np.array([start, *layout.crossings.get((origin, end), ()), stop])
                thin = end >= first and crowd > MOST_SIZED_RETAILERS
                width = 8 / np.sqrt(crowd) if thin else np.interp(quantity, (0, most), LANE_WIDTH)
                delivery = layout.colours[origin], DELIVERY_ALPHA
                for line in ends.reshape(-1, 2, 2):
                    lines.append(line)
                    colours.append(delivery if end >= first else (NEUTRAL, SUPPLY_ALPHA))
                    widths.append(width)
                if self.network.echelon[end] <= self.network.echelon[origin]:
                    self._arrow(*ends[:2])
        lanes = LineCollection(lines, colors=colours, linewidths=widths, capstyle="round")
        self.axes.add_collection(lanes, autolim=False)

    def sites(self, is_open: Flags) -> tuple[list[Mark], list[Mark], list[Mark]]:
        """Gives the marks of the open sites, of those that close, and of the others."""
        network = self.network
        sites = np.flatnonzero(self.located[: network.site_count])
        sites = sites[np.argsort(-self.amounts.load[sites], kind="stable")]
        scale = float(np.clip(self._room(len(sites)) / SITE_ROOM, LEAST_SITE_SCALE, 1))
        closes = ~is_open & (False if network.existing is None else network.existing)
        opened, closing = sites[is_open[sites]], sites[closes[sites]]
        unused = sites[~(is_open | closes)[sites]]
        for echelon, shape in enumerate(SHAPES):
            reach, own = np.abs(shape).max(), sites[network.echelon[sites] == echelon]
            corners = np.array([*shape, shape[0]])
            used, shut = own[is_open[own]], own[~is_open[own]]
            colours = [self.layout.colours[site] for site in used]
            label = f"{capitalised(KINDS[echelon])}s"
            self._scatter(label, used, scale * reach * OPEN_SITE, corners, colours, INK, 0.9, 7)
            label = "Not used" if np.isin(shut, unused).any() else ""
            self._scatter(label, shut, scale * reach * SHUT_SITE, corners, "white", NEUTRAL, 0.7, 3)
        self._scatter("Closes", closing, scale * OPEN_SITE, "x", SHORT, None, 1.4, 6)
        return (
            self._marks(opened, SITE_REACH * scale * OPEN_SITE),
            self._marks(closing, scale * OPEN_SITE),
            self._marks(unused, SITE_REACH * scale * SHUT_SITE),
        )

    def retailers(self, lacking: Flags) -> list[Mark]:
        """`lacking` marks those with demand that does not count as service."""
        (flows, got, wanted), first = self.amounts, self.network.site_count
        nodes = first + np.flatnonzero(self.located[first:])
        nodes = nodes[np.argsort(-wanted[nodes], kind="stable")]
        source = {end: origin for origin, end in sorted(flows, key=flows.__getitem__)}
        colours = np.array(
            [self.layout.colours[source[n]] if n in source else NEUTRAL for n in nodes.tolist()]
        )
        usual = np.clip(self._room(len(nodes)) / 10, *RETAILER_RADIUS)
        radius = usual * (0.45 + 0.8 * np.sqrt(wanted[nodes] / (wanted[first:].max() or 1)))
        if len(nodes) > MOST_SIZED_RETAILERS:
            radius = np.full(len(nodes), 0.7 * usual + 0.2)
        km, lacks, served = self.network.service_km, lacking[nodes - first], got[nodes] > 0
        part = (
            "Served in part"
            if km is None
            else f"Not all {within_km(km, self.network.distance_unit)}"
        )
        ring = min(1.1, usual / 4)
        for label, own, fill, edge, width in (
            ("Retailer, in its source's colour", ~lacks, None, "white", 0.4 * (usual > 2)),
            (part, lacks & served, None, SHORT, ring),
            ("Not served", lacks & ~served, "white", SHORT, ring),
        ):
            self._scatter(label, nodes[own], radius[own], "o", fill or colours[own], edge, width, 4)
        return self._marks(nodes, radius)

    def legend(self) -> None:
        self.axes.legend(
            self.key.values(),
            self.key,
            loc="upper center",
            ncols=len(self.key),
            bbox_to_anchor=(0.5, 0),
            frameon=False,
            fontsize=8.5,
            handletextpad=0.1,
            columnspacing=0.9,
        )
        if lacking := int(np.count_nonzero(~self.located)):
            note = f"Not drawn for lack of coordinates: {counted(lacking, 'place')}."
            self.axes.figure.text(0.5, 0.012, note, ha="center", size=8.5, color=NEUTRAL)

    def _arrow(self, start: Floats, stop: Floats) -> None:
        """On a lane whose direction does not follow from the kinds of its ends."""
        tail, head = (tuple(start + along * (stop - start)) for along in (0.59, 0.6))
        look = {"arrowstyle": "-|>", "color": NEUTRAL, "shrinkA": 0, "shrinkB": 0}
        self.axes.annotate("", head, tail, arrowprops={**look, "mutation_scale": 14})

    def _scatter(
        self,
        label: str,
        nodes: Ints,
        radius: Floats | float,
        marker: Any,
        fill: Any,
        edge: str | None,
        width: float,
        layer: int,
    ) -> None:
        if not len(nodes):
            return
        x, y = self.layout.points[nodes].T
        look = {"marker": marker, "edgecolors": edge, "linewidths": width, "zorder": layer}
        self.axes.scatter(x, y, (2 * radius) ** 2, fill, label=label, **look)
        if label:
            sample = fill if isinstance(fill, str) else NEUTRAL
            self.key[label] = Line2D(
                [], [], ls="", marker=marker, mfc=sample, mec=edge or sample, ms=7
            )

    def _room(self, count: int) -> float:
        """The side of the square that each of so many marks has, in points."""
        return float(np.sqrt(size_in_points(self.axes).prod() / max(count, 1)))

    def _marks(self, nodes: Ints, radius: Floats | float) -> list[Mark]:
        pixels = self.axes.transData.transform(self.layout.points[nodes]) - self.axes.bbox.min
        names = (short(self.network.names[node]) for node in nodes)
        radii = np.broadcast_to(radius, len(nodes))
        return list(map(Mark, pixels * POINTS_AN_INCH / self.axes.figure.dpi, radii, names))
