"""Projection, fitting and outlines, against distances on the sphere and known geography."""

import numpy as np
import pytest
from matplotlib.transforms import Bbox

from scn_analysis.mapping import paths
from scn_analysis.mapping.background import MOST_POINTS
from scn_analysis.mapping.layout import map_layout
from scn_analysis.mapping.outlines import FILE
from scn_analysis.mapping.projections import EqualEarth
from scn_analysis.mapping.symbols import NEUTRAL, PALETTE
from tests.analysis.made import three_plans
from tests.analysis.places import NOWHERE, one_source, placed_run, round_the_world

# Places on land, then places at sea. Opposite Spain, Argentina and the North Pole lies land.
REGIONS = {
    "province": ([(45.07, 7.69), (44.7, 8.03)], [(43.9, 8.8)]),
    "Spain": ([(40.4, -3.7), (41.6, -0.9)], [(39, 1), (40.2, -10)]),
    "Argentina": ([(-31.4, -64.2), (-36, -60)], [(-38, -55)]),
    "date line": ([(67, 178), (67, -178), (65.3, -163)], [(62, -178), (69, -170)]),
    "North Pole": ([(75, -40), (70, 100), (68, -150)], [(90, 0), (80, 180)]),
    "South Pole": ([(-90, 0), (-75, 100), (-87, 180)], [(-62, 0), (-70, 180)]),
    "Pacific": ([(35, 110), (-25, 135), (40, -105), (-85, 179)], [(0, 180), (30, -150)]),
    "world": ([(50, 20), (40, -100), (-10, -55), (67, 179), (-80, 60)], [(0, -25), (-30, 80)]),
}


def winding(path, point):
    start, end = (ends @ [1, 1j] - complex(*point) for ends in paths.edges(path))
    return round(np.angle(end / start).sum() / (2 * np.pi))


def area(path):
    start, end = paths.edges(path)
    return np.sum(start[:, 1] * end[:, 0] - start[:, 0] * end[:, 1]) / 2


@pytest.mark.parametrize("region", REGIONS)
def test_places_lie_on_land_or_at_sea_in_the_frame_and_to_scale(region):
    land, sea = REGIONS[region]
    layout = map_layout(run := one_source(*land, *sea))
    found = [winding(layout.layers["land"], point) for point in layout.points]
    assert found == [-1] * len(land) + [0] * len(sea)
    assert layout.frame.count_contains(layout.points) == len(found)
    assert max(layout.frame.size) < 1.5 * np.ptp(layout.points, axis=0).max()
    assert sum(len(path) for name, path in layout.layers.items() if name != "sea") <= MOST_POINTS
    if layout.has_scale:
        km = np.hypot(*(layout.points[1:] - layout.points[0]).T)
        assert km == pytest.approx(run.network.lane_km, rel=0.03)
    assert layout.has_scale == (region not in ("Pacific", "world"))


def test_north_is_up_and_east_is_right_across_the_date_line():
    suva, apia = map_layout(one_source((-18.1, 178.4), (-13.8, -171.8))).points
    assert apia - suva == pytest.approx([1047, 478], rel=0.02)


def test_the_world_map_has_the_area_of_the_earth_and_of_its_land():
    layers = map_layout(round_the_world()).layers
    assert area(layers["sea"]) == pytest.approx(510.07e6, rel=1e-3)
    assert area(layers["land"]) == pytest.approx(147e6, rel=0.02)


def test_the_world_is_cut_where_no_lane_runs():
    # The widest space is the Pacific, but the lanes run there and not over the Atlantic.
    layout = map_layout(one_source((31, 121), (53, 13), (42, -88)))
    shanghai, berlin, chicago = layout.points[:, 0]
    assert berlin < shanghai < chicago
    assert not layout.crossings


def test_a_lane_across_the_edge_leaves_and_comes_back_at_one_latitude():
    world = EqualEarth(0)
    lanes, sides = world.crossings(np.array([[170, 0], [-10, 0]]), np.array([[-150, 40], [9, 9]]))
    edge = world(np.array([[180 - 1e-9, 10]]))[0]
    assert lanes.tolist() == [0]
    assert sides[0] == pytest.approx(np.array([edge, edge * [-1, 1]]))


def test_one_place_gets_its_surroundings_and_no_place_no_map():
    layout = map_layout(one_source((44.4, 8.9), NOWHERE, (44.4, np.nan)))
    assert np.isnan(layout.points[1:]).all()
    assert 200 < min(layout.frame.size) < 1000
    assert {"land", "borders"} <= set(layout.layers)
    assert map_layout(three_plans()) is None


def test_sources_share_a_colour_only_when_far_apart():
    count = 2 * len(PALETTE)
    dcs = {f"D{at}": (50, at) for at in range(count + 1)}
    retailers = {f"R{at}": (51, at) for at in range(count)}
    run = placed_run(dcs, retailers, {(f"D{at}", f"R{at}"): 10 for at in range(count)})
    *colours, unused = map_layout(run).colours
    assert unused == NEUTRAL
    assert all(len(set(colours[at : at + 8])) == 8 for at in range(count - 7))


def test_clipping_keeps_shapes_apart_and_breaks_lines():
    box = Bbox.from_extents(0, 0, 10, 10)
    corners = (-5, -5, 2, 3), (20, 20, 30, 30), (8, 4, 15, 5)
    rings = paths.joined([paths.ring_around(Bbox.from_extents(*each)) for each in corners])
    assert area(paths.clipped(rings, box, filled=True)) == pytest.approx(2 * 3 + 2 * 1)
    line = paths.joined([np.array([[5.0, 5], [15, 5], [15, 7], [-5, 7]])])
    pieces = paths.lines_of(paths.clipped(line, box, filled=False))
    assert [piece.tolist() for piece in pieces] == [[[5, 5], [10, 5]], [[10, 7], [0, 7]]]


def test_the_outlines_add_less_than_a_megabyte():
    assert FILE.stat().st_size < 1_000_000
