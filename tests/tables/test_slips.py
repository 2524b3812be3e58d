"""Values that are probably slips get a warning, and their harmless neighbours get none."""

import numpy as np
import pytest

from scn_deap.tables.load import read_network
from tests.tables.forms import rows_of, save_csv


def warnings_for(places):
    retailers = [
        {"name": f"R{n}", "demand": 1, "lat": a, "lon": b} for n, (a, b) in enumerate(places)
    ]
    dcs = [{"name": "D", "lat": places[-1][0], "lon": places[-1][1]}]
    return read_network({"dcs": dcs, "retailers": retailers, "settings": {"cost_per_unit_km": 1}})[
        1
    ]


@pytest.mark.parametrize("middle", [(50, 10), (20, 78), (-20, -48), (40, -80), (-28, 25)])
@pytest.mark.parametrize("count", [8, 300])
def test_only_the_swapped_place_is_named(middle, count):
    places = np.random.default_rng(count).normal(middle, 2, (count, 2))
    assert warnings_for(places) == []
    places[3] = places[3, ::-1].copy()
    (warning,) = warnings_for(places)
    assert "row 5, column 'lat': 'R3' lies" in warning


def test_a_place_overseas_is_no_slip_but_one_at_zero_is():
    places = np.random.default_rng(0).normal((50, 10), 2, (30, 2))
    places[:4] = (31, 121), (41, -74), (25, 55), (-34, 18)
    assert warnings_for(places) == []
    places[5] = 0
    assert "If 0, 0 stands for unknown" in warnings_for(places)[0]


@pytest.mark.parametrize(
    ("rows", "named"),
    [
        ("A,5,|B,6,|C,,", True),
        ("A,5,|B,6,|C,,closed", False),
        ("A,5,|B,6,|C,0,", False),
        ("A,0,|B,0,|C,,", False),
        ("A,5,|B,,|C,,", False),
    ],
)
def test_a_blank_among_filled_costs(tmp_path, rows, named):
    tables = rows_of(dcs=f"name,fixed_cost,status|{rows}", retailers="name,demand|R,1")
    warnings = read_network(save_csv(tmp_path, tables | rows_of(lanes="from,to,cost|A,R,1")))[1]
    assert ["row 4, column 'fixed_cost': blank for 'C'" in text for text in warnings] == [
        True
    ] * named


TOWNS = {"dcs": "name|A|B|C", "retailers": "name,demand|A,1|B,1|C,1|D,1"}


def costs(folder, lanes, changes=()):
    network, warnings = read_network(save_csv(folder, rows_of(**TOWNS, lanes=lanes)), changes)
    matrix = np.full((3, 4), -1.0)
    matrix[network.lane_from, network.lane_to - 3] = network.lane_cost
    return matrix.tolist(), warnings


FULL = [[0, 1, 2, 4], [1, 0, 3, 5], [2, 3, 0, 6]]


@pytest.mark.parametrize(
    "lanes",
    [
        ",A,B,C,D|A,0,1,2,4|B,,0,3,5|C,,,0,6",
        ",A,B,C,D|A,0,,,|B,1,0,,|C,2,3,0,|D,4,5,6,",
        "from,to,cost|A,A,0|B,B,0|C,C,0|A,B,1|B,A,1|C,A,2|B,C,3|D,A,4|B,D,5|D,C,6",
    ],
)
def test_half_a_table_is_read_both_ways(tmp_path, lanes):
    assert costs(tmp_path, lanes, ["both_ways=yes"]) == (FULL, [])


def test_a_listed_way_back_keeps_its_own_cost(tmp_path):
    matrix, _ = costs(tmp_path, ",A,B,C|A,0,1,2|B,9,0,3|C,,,0", ["both_ways=yes"])
    assert (matrix[0][1], matrix[1][0], matrix[2][0]) == (1, 9, 2)


def test_a_matrix_of_distances_is_priced_by_the_rate(tmp_path):
    lanes = "Distance (km),A,B,C,D|A,0,10,20,40|B,10,0,30,50|C,20,30,0,60"
    assert costs(tmp_path, lanes, ["cost_per_unit_km=0.1"]) == (FULL, [])


def test_marks_for_no_lane(tmp_path):
    matrix, warnings = costs(tmp_path, ",A,B,C,D|A,0,1,2,*|B,1,0,3,5|C,2,3,0,*")
    assert ([row[3] for row in matrix], warnings) == ([-1, 5, -1], [])
    matrix, (dash, own) = costs(tmp_path, ",A,B,C|A,-,1,2|B,1,-,3|C,2,3,-")
    assert matrix[0] == [-1, 1, 2, -1]
    assert "row 2, column 'A': '-' is read as no lane (3 in all)" in dash
    assert "no lane leads from a town to itself" in own
