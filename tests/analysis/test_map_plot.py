from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.colors import to_hex

from scn_analysis import write_report
from scn_analysis.mapping.layout import map_layout
from scn_analysis.plots import NothingToPlotError, plot_map
from scn_deap.cli import main
from scn_deap.model.plan import Plan
from tests.analysis.made import scattered_run, three_plans
from tests.analysis.places import NOWHERE, iberia, one_source, placed_run, round_the_world
from tests.analysis.wide import all_features

FULL = "Retailer, in its source's colour"


def marks(run, *arguments):
    """For each entry of the key, the names of the places so drawn, with their fill."""
    names = dict(zip(map(tuple, map_layout(run).points), run.network.names, strict=True))
    return {
        drawn.get_label(): {
            names[tuple(xy)]: to_hex(colour).upper()
            for xy, colour in zip(drawn.get_offsets(), drawn.get_facecolors(), strict=False)
        }
        for drawn in plot_map(run, *arguments).axes[0].collections[1:]
    }


def test_retailers_have_the_colour_of_their_largest_source():
    drawn = marks(iberia(), 1)
    west, east = drawn["DCs"]["West"], drawn["DCs"]["East"]
    assert west != east
    assert drawn[FULL] == {"Madrid": west, "Lleida": east}
    assert drawn["Served in part"] == {"Sevilla": west}
    assert drawn["Not served"] == {"Bilbao": "#FFFFFF"}
    assert list(drawn["Closes"]) == ["Old"]


def test_todays_network_is_drawn_from_the_baseline():
    with pytest.raises(NothingToPlotError, match="today"):
        plot_map(iberia(), "today")
    drawn = marks(replace(iberia(), baseline=Plan.from_flows(np.array([0.0, 10, 0, 0]))), "today")
    assert drawn[FULL] == {"Madrid": drawn["DCs"]["East"]}


def test_one_product_shows_only_its_own_lanes():
    run = all_features()
    spread = np.arange(len(run.network.names), dtype=float)
    run = replace(run, network=replace(run.network, latitude=45 + spread % 3, longitude=spread))
    network, plan, points = run.network, run.front[-1].flows, map_layout(run).points
    for product, name in enumerate(network.all_products.names):
        lanes = plan.lanes[plan.product_index == product]
        ends = np.hstack([points[network.lane_from[lanes]], points[network.lane_to[lanes]]])
        lines = plot_map(run, len(run.front), name).axes[0].collections[0].get_segments()
        assert {tuple(line.ravel()) for line in lines} == set(map(tuple, ends))


def test_no_lane_runs_the_long_way_round_the_world():
    axes = plot_map(round_the_world(), 1).axes[0]
    lines = axes.collections[0].get_segments()
    assert len(lines) == 5 + 1
    assert max(np.ptp(line[:, 0]) for line in lines) < np.ptp(axes.get_xlim()) / 2


def test_names_do_not_overlap_among_many_sites():
    figure = plot_map(scattered_run(retailers=400, dcs=150, plans=1), 1)
    boxes = [text.get_window_extent() for text in figure.axes[0].texts]
    assert len(boxes) > 30
    assert not [pair for pair in combinations(boxes, 2) if pair[0].overlaps(pair[1])]


def test_names_stay_text_and_the_outlines_are_credited(tmp_path):
    dc, shop = r"$\frac{$ <b>&", "_倉庫 $x_1$"
    run = placed_run({dc: (50, 8)}, {shop: (51, 9), "Lost": NOWHERE}, {(dc, shop): 10})
    run.save(tmp_path)
    assert main(["plot", str(tmp_path), "map", "--format", "svg"]) == 0
    written = "".join(ElementTree.parse(tmp_path / "plots/map.svg").getroot().itertext())
    assert dc in written and shop in written
    assert "Made with Natural Earth" in written
    assert "Not drawn for lack of coordinates: 1 place." in written


def test_a_report_has_a_map_only_with_coordinates(tmp_path):
    write_report(one_source((44.4, 8.9), (44.4, 8.9)), tmp_path)
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")
    write_report(three_plans(), tmp_path)
    assert not (tmp_path / "map.png").exists()
