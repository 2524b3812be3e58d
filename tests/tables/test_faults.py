"""Ordinary files that are easy to misread, each with its right result."""

import numpy as np
import pytest

from scn_deap import load_network
from scn_deap.errors import InputError
from scn_deap.model.units import Units
from scn_deap.tables.load import read_network
from tests.tables.forms import FAULTS, assert_same, errors_of
from tests.wide_oracle import wide_brute_force


def full_cost(network):
    return wide_brute_force(network, [1.0])[0][0]


@pytest.mark.parametrize(
    ("name", "changes", "cost"),
    [
        ("lane-capacity-dropped", [], 280),
        ("var-cost-and-cap-dropped", [], 700),
        ("half-distance-table", ["both_ways=yes"], 100),
        ("half-distance-table", ["both_ways=no"], 150),
        ("product-rows", [], 40),
        ("no-dcs", [], 70),
        ("inbound-shared-names", [], 80),
    ],
)
def test_the_cost_of_serving_all(name, changes, cost):
    network, warnings = read_network(FAULTS / name, changes)
    assert (full_cost(network), warnings) == (pytest.approx(cost), [])


@pytest.mark.parametrize(
    ("name", "text", "field", "values"),
    [
        ("units/cap-kt", "converted from kt to t", "capacity", [900, 5e5, 6e5]),
        ("units/demand-ta", "from per day to per year", "capacity", [900, 182_500, 219_000]),
        ("units/merged-2row-thousands", "multiplied by 1,000", "fixed_cost", [100, 1000, 2000]),
        ("units/merged-2row-thousands", "multiplied by 1,000", "unit_cost", [0, 1, 2]),
        ("units/cost-per-truck", "a cost for whole trucks", "demand", [100, 200, 300]),
        ("merged-cells/hidden-row", "'retailers', row 3: hidden", "demand", [100, 200, 300]),
        ("merged-cells/hidden-sheet", "'plants': hidden", "capacity", [900, 500, 600]),
        ("merged-cells/merged-shared-capacity", "rows 2 to 3", "capacity", [900, 500, 500]),
        ("sheet-silently-ignored/products-sheet", "sheet 'Inbound': left out", "days", 1),
        ("listed-lane-drops-others/geo-two-contracts", "the 3 others", "lane_to", [1, 2, 3, 5, 4]),
    ],
)
def test_what_is_converted_or_doubtful_is_named(name, text, field, values):
    network, warnings = read_network(FAULTS / f"{name}.xlsx")
    assert text in warnings[0]
    assert sorted(np.ravel(getattr(network, field))) == sorted(np.ravel(values))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("half-distance-table", "lanes.csv: 3 pairs of towns are listed one way only"),
        ("implausible-values/swapped", "retailers.csv, row 3, column 'latitude': 'Hamburg' lies"),
        ("implausible-values/blank", "dcs.csv, row 6, column 'capacity': blank for 'DC Frankfurt'"),
        ("implausible-values/blank", "dcs.csv, row 6, column 'fixed_cost': blank for 'DC Frank"),
        ("merged-cells/merged_down.ods", "merged_down.ods, sheet 'dcs', row 2, column 'capacity'"),
    ],
)
def test_a_probable_slip_is_located(name, text):
    assert any(warning.startswith(text) for warning in read_network(FAULTS / name)[1])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("units/rate-per-tkm.xlsx", "'Rate (EUR/tkm)': a rate per unit and km, but the lane"),
        ("units/unit-column.xlsx", "row 4, column 'demand': the unit of goods is pallets, but t"),
        ("annual-data/net365.xlsx", "days is 365, but demand and capacities are per year"),
        ("formulas/formula.xls", "row 3, column 'capacity': a formula without a saved value"),
        ("formulas/formula_xprefix.xlsx", "row 3, column 'capacity': a formula without a saved"),
        ("matrix-names-mismatch", "unknown names: S1, S2 and S3 along the top"),
    ],
)
def test_what_would_be_misread_is_refused(name, text):
    (error,) = errors_of(FAULTS / name)
    assert text in error


def test_yearly_titles_give_the_units():
    network = load_network(FAULTS / "annual-data" / "net.xlsx")
    assert (network.units, network.horizon) == (Units("year", "t", "€"), 1)
    assert (network.demand[0], network.fixed_cost[3]) == (11_300, 820_000)
    assert_same(load_network(FAULTS / "annual-data" / "net365.xlsx", ["periods=1"]), network)


def test_production_sites_are_plants():
    network, (warning,) = read_network(FAULTS / "sheet-silently-ignored" / "prod.xlsx")
    assert_same(network, load_network(FAULTS / "annual-data" / "net.xlsx"))
    assert "sheet 'Production sites': read as plants" in warning


def test_a_rate_merged_across_holds_for_each_lane():
    network = load_network(FAULTS / "merged-cells" / "merged-matrix-flat-rate.xlsx")
    assert network.lane_cost.tolist() == [1, 2, 3, 3, 3, 6, 7, 8]


def test_contract_rates_may_stand_beside_computed_lanes():
    folder = FAULTS / "listed-lane-drops-others"
    base = load_network(folder / "geo-base.xlsx")
    both = load_network(folder / "geo-two-contracts.xlsx", ["unlisted_lanes=computed"])

    def costs(network):
        ends = zip(network.lane_from, network.lane_to, strict=True)
        names = [network.names[a] + network.names[b] for a, b in ends]
        return dict(zip(names, network.lane_cost, strict=True))

    assert (costs(both), len(both.lane_to)) == (costs(base) | {"AX": 3, "BY": 3, "AZ": 3}, 8)
    closed = load_network(folder / "geo-two-contracts.xlsx", ["unlisted_lanes=closed"])
    assert len(closed.lane_to) == 5


def test_the_warning_behind_an_error_is_part_of_it():
    path = FAULTS / "errors-hide-warnings" / "first.xlsx"
    with pytest.raises(InputError, match=r"no lanes table.*\nwarning: .*Freight per tonne-km"):
        load_network(path)
    row = {"sheet": "Settings", "column": "Freight per tonne-km", "means": "cost_per_unit_km"}
    network, base = load_network(path, mapping=[row]), load_network(FAULTS / "annual-data/net.xlsx")
    assert network.lane_cost.tolist() == base.lane_cost.tolist()
