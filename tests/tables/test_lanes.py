"""Lanes as matrices, from coordinates, and between places that share a name."""

import math

import pytest

from scn_deap.tables.load import read_network
from tests.tables.forms import (
    assert_same,
    assert_same_but_for_labels,
    errors_of,
    renamed,
    save_csv,
    save_workbook,
    water_rows,
)


def lanes_of(network):
    ends = zip(network.lane_from, network.lane_to, network.lane_cost, strict=True)
    return {(network.names[a], network.names[b]): cost for a, b, cost in ends}


def matrix(rows, corner="from"):
    costs = {(origin, end): cost for origin, end, cost in rows}
    origins, ends = (list(dict.fromkeys(side)) for side in zip(*costs, strict=True))
    return [[corner, *ends], *([a, *(costs.get((a, b), "") for b in ends)] for a in origins)]


def by_leg(rows):
    return [[row for row in rows[1:] if row[0][0] == letter] for letter in "SPD"]


MATRICES = {
    "one for all": lambda rows: {"lanes": matrix(rows[1:], "")},
    "a data frame": lambda rows: {
        "Freight costs": [[str(n - 1) if n else "", *row] for n, row in enumerate(matrix(rows[1:]))]
    },
    "titles and totals": lambda rows: {
        "lanes": [
            ["Freight, 2024"],
            *(
                [*row, "9" if n else "Total"]
                for n, row in enumerate(matrix(rows[1:], "Cost ($/unit)"))
            ),
            ["Total", "9", "9"],
        ]
    },
    "one for each leg": lambda rows: {
        f"lanes {n}": matrix(leg) for n, leg in enumerate(by_leg(rows), start=1)
    },
    "a list and a matrix": lambda rows: {
        "inbound lanes": rows[:16],
        "outbound lanes": matrix(rows[16:]),
    },
}


@pytest.mark.parametrize("layout", MATRICES)
@pytest.mark.parametrize("workbook", [False, True])
def test_matrices_give_the_same_network(tmp_path, water, layout, workbook):
    tables = water_rows()
    tables |= MATRICES[layout](tables.pop("lanes"))
    path = save_workbook(tmp_path / "w.xlsx", tables) if workbook else save_csv(tmp_path, tables)
    network, warnings = read_network(path)
    assert_same_but_for_labels(network, water)
    assert warnings == []


def test_a_matrix_may_have_its_origins_along_the_top(tmp_path, water):
    tables = water_rows()
    tables["lanes_outbound"] = list(zip(*matrix(tables["lanes"][16:], ""), strict=True))
    del tables["lanes"][16:]
    assert_same(read_network(save_csv(tmp_path, tables))[0], water)


def test_faults_in_a_matrix_are_located(tmp_path):
    tables = renamed(water_rows(), {"R2": "Target"})
    rows = tables["lanes"] = matrix(tables["lanes"][1:])
    rows[0][-1], rows[1][2] = "R44", "n/a"
    name, cell = errors_of(save_csv(tmp_path, tables))
    assert name.startswith("lanes.csv, row 1, column 'R44': no site or retailer is named 'R44'.")
    assert "Did you mean 'R4'?" in name
    assert cell.startswith("lanes.csv, row 2, column 'P2': 'n/a' is not a number")


def test_a_plant_and_a_market_may_share_a_name(tmp_path, water):
    network, _ = read_network(save_csv(tmp_path, renamed(water_rows(), {"P1": "USA", "R1": "USA"})))
    assert list(network.lane_from) == list(water.lane_from)
    assert list(network.lane_to) == list(water.lane_to)


def test_an_ambiguous_lane_is_named_and_a_tables_name_settles_it(tmp_path, water):
    tables = renamed(water_rows(), {"DC1": "Almaty", "R1": "Almaty"})
    errors = errors_of(save_csv(tmp_path / "a", tables))
    assert len(errors) == 3
    assert "from plant 'P1' to DC or retailer 'Almaty' is ambiguous" in errors[0]
    rows = tables.pop("lanes")
    tables |= {"lanes 1": rows[:7], "lanes 2 plants to DCs": matrix(rows[7:16])}
    network, _ = read_network(save_csv(tmp_path / "b", tables | {"lanes 3": rows[:1] + rows[16:]}))
    assert list(network.lane_to) == list(water.lane_to)


DEGREE = 2 * math.pi * 6371.0088 / 360


def on_the_map(*settings, **tables):
    return {
        "plants": [["name", "lat", "lon"], ["P", 90, 0]],
        "dcs": [["name", "lat", "lon"], ["A", 0, 179.5], ["B", 0, 170]],
        "retailers": [["name", "demand", "lat", "lon"], ["R", 1, 0, -179.5], ["T", 1, 2, 170]],
        "settings": [["setting", "value"], *settings],
    } | tables


def test_lanes_from_coordinates_and_only_deliveries_are_limited(tmp_path):
    save_csv(tmp_path, on_the_map(["cost_per_unit_km", 0.01], ["max_delivery_km", 300]))
    degrees = {("P", "A"): 90, ("P", "B"): 90, ("A", "R"): 1, ("B", "T"): 2}
    expected = {lane: 0.01 * DEGREE * angle for lane, angle in degrees.items()}
    assert lanes_of(read_network(tmp_path)[0]) == pytest.approx(expected)
    assert len(read_network(tmp_path, ["max_delivery_km=none"])[0].lane_to) == 6
    assert "max_delivery_km: no route" in errors_of(tmp_path, ["max_delivery_km=5"])[0]


def test_coordinates_price_only_the_steps_without_listed_lanes(tmp_path):
    listed = [["from", "to", "cost"], ["P", "A", 7], ["P", "T", 8]]
    save_csv(tmp_path, on_the_map(["cost_per_unit_km", 1], ["max_delivery_km", 120], lanes=listed))
    assert lanes_of(read_network(tmp_path)[0]) == pytest.approx({("P", "A"): 7, ("A", "R"): DEGREE})


def test_missing_coordinates_are_located(tmp_path):
    tables = on_the_map(["cost_per_unit_km", 1], plants=[["name", "lat"], ["P", ""]])
    blank, column = errors_of(save_csv(tmp_path, tables))
    assert blank.startswith("plants.csv, row 2, column 'lat': blank")
    assert column.startswith("plants.csv: no column 'longitude'")
