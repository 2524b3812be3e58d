"""Miles, pounds, hundredweights and tons. The expected numbers are worked out by hand."""

import pytest

from scn_deap.errors import DOUBT
from scn_deap.tables.load import read_network
from tests.tables.forms import FAULTS
from tests.tables.test_units import PLAIN, figures, tables

MILE, POUND = 1.609344, 0.45359237


def doubts(warnings):
    return [warning for warning in warnings if warning.endswith(DOUBT)]


def test_a_rate_per_cwt_is_for_100_lb():
    network, warnings = read_network(FAULTS / "cwt")
    assert (network.lane_cost[0] * network.demand[0], doubts(warnings)) == (20_000, [])


@pytest.mark.parametrize("name", ["short-ton", "miles-column"])
def test_tons_beside_pounds_are_short_tons(name):
    network, warnings = read_network(FAULTS / name)
    assert (network.capacity[0], doubts(warnings)) == (100_000, [])
    assert network.lane_cost[0] == pytest.approx(0.2 * 500 / 2000)
    assert "a ton is taken for 2,000 lb" in " ".join(warnings)


def test_metres_are_converted():
    network, (warning,) = read_network(FAULTS / "metres")
    assert network.lane_cost.tolist() == [2, 9, 8, 1]
    assert "converted from metres" in warning


@pytest.mark.parametrize(
    ("titles", "changed", "in_doubt"),
    [
        (["demand (lb)", "capacity tons"], {"capacity": 520 * 2000}, False),
        (["demand (lbs/yr)", "capacity (TPY)"], {"capacity": 520 * 2000}, False),
        (["demand (pounds)", "capacity (ktons)"], {"capacity": 520 * 2e6}, False),
        (["demand (t)", "capacity (tons, US)"], {"capacity": 520 * 2 * POUND}, False),
        (["demand (cwt)", "unit_cost per pound"], {"lane_cost": 300}, False),
        (["demand (cwt)", "capacity (tons)"], {"capacity": 520 * 20}, False),
        (["demand (tons)", "unit_cost per cwt"], {"lane_cost": 60}, False),
        (["demand (oz)", "unit_cost (¢/lb)"], {"lane_cost": 0.03 / 16}, False),
        (["demand (kg)", "capacity US tons"], {"capacity": 520 * 2000 * POUND}, False),
        (["demand (lb)", "capacity (long tons)"], {"capacity": 520 * 2240}, False),
        (["demand (lb)", "capacity (metric tons)"], {"capacity": 520_000 / POUND}, False),
        (["demand (lb)", "unit_cost ($ per 42,500 lb)"], {"lane_cost": 3 / 42_500}, False),
        (["demand (l)", "capacity (cu ft)"], {"capacity": 520 * 28.316846592}, False),
        (["demand (kg)", "capacity (tons)"], {"capacity": 520_000}, False),
        (["demand (kg)", "capacity (tons)", "km (miles)"], {"capacity": 520_000}, True),
        (["demand (lb)", "capacity (tons)", "fixed_cost (£)"], {"capacity": 520 * 2000}, True),
        (["demand (lb)", "unit_cost (£/cwt)"], {"lane_cost": 0.03}, True),
        (["unit_cost ($/cwt)"], {}, True),
        (["unit_cost ($/cwt)", "demand (pallets)"], {}, True),
        (["unit_cost ($/cwt)", "capacity (lb)"], {"lane_cost": 0.03}, True),
    ],
)
def test_masses(titles, changed, in_doubt):
    network, warnings = read_network(tables(*titles))
    assert figures(network) == pytest.approx(PLAIN | {"days": 1} | changed)
    assert bool(doubts(warnings)) == in_doubt


@pytest.mark.parametrize(
    ("title", "cell", "km"),
    [
        ("Miles", 10, 10 * MILE),
        ("Road miles", 10, 10 * MILE),
        ("Mileage", 10, 10 * MILE),
        ("distance_mi", 10, 10 * MILE),
        ("Distance in miles", 10, 10 * MILE),
        ("Distance", "10 mi", 10 * MILE),
        ("Distance (ft)", 5280, MILE),
        ("Distance (nautical miles)", 10, 18.52),
        ("dist_m", 500, 0.5),
        ("Meters", 500, 0.5),
        ("Length (m)", 500, 0.5),
        ("Road km", 7, 7),
    ],
)
def test_lengths(title, cell, km):
    given = tables(lanes=f"from,to,{title}|D,R,{cell}")
    network, warnings = read_network(given, ["cost_per_unit_km=1"])
    assert network.lane_cost[0] == pytest.approx(km)
    assert all("multiplied by" in warning for warning in warnings)


@pytest.mark.parametrize(
    ("corner", "km"), [("Miles", MILE), ("Distance (m)", 0.001), ("Metres", 0.001), ("km", 1)]
)
def test_a_matrix_of_lengths(corner, km):
    network, warnings = read_network(tables(lanes=f"{corner},R|D,10"), ["cost_per_unit_km=1"])
    assert (network.lane_cost[0], doubts(warnings)) == (pytest.approx(10 * km), [])


def test_the_name_of_a_matrix_may_give_its_unit():
    given = tables(lanes=None, distances_miles="from,R|D,10")
    mapping = [{"sheet": "distances_miles", "means": "lanes"}]
    network, _ = read_network(given, ["cost_per_unit_km=1"], mapping)
    assert network.lane_cost[0] == pytest.approx(10 * MILE)


def test_a_change_may_be_in_miles():
    network, _ = read_network(tables(), ["service_km=100 mi"])
    assert network.service_km == pytest.approx(100 * MILE)


def test_a_bare_distance_follows_a_rate_per_mile():
    network, warnings = read_network(tables(lanes="from,to,Rate ($/ton-mile),Distance|D,R,2,50"))
    assert (network.lane_cost[0], network.units.unit) == (pytest.approx(100), "tons")
    assert "read as miles" in doubts(warnings)[0]


def test_m_beside_pounds_may_be_miles():
    given = tables("demand (lb)", lanes="from,to,Distance (m)|D,R,50")
    assert "read as metres" in doubts(read_network(given, ["cost_per_unit_km=1"])[1])[0]


@pytest.mark.parametrize("service", ["service_km (miles)", "service_miles", "Within miles"])
def test_settings_and_vehicles_in_miles(service):
    given = tables(
        lanes="from,to,Miles,vehicle|D,R,100,van", vehicles="name,capacity,Cost per mile|van,9,2"
    )
    network, warnings = read_network(given | {"settings": {service: 200, "cost_per_unit_mile": 3}})
    assert (network.service_km, network.lane_cost[0]) == pytest.approx((200 * MILE, 300))
    assert (network.vehicles.cost_per_km[0], doubts(warnings)) == (pytest.approx(2 / MILE), [])
