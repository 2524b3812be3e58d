import dataclasses
import math

import numpy as np
import pytest

from scn_deap import load_network
from scn_deap.model.network_data import History
from scn_deap.tables.writing.write import write_network
from tests.tables.forms import assert_same, errors_of, renamed, save_csv, water_rows

CAPACITY = [9000, 8000, 6500, 5000, 4000]
MORE_DEMAND = {"demand": [4800, 6000, 5400, 4200], "demand_sd": [2040] * 4}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        (["close DC1", "open p2"], {"status": [0, 0, 0, 1, 0, 2, 0, 0]}),
        (["dcs.status=closed", "consider DC2"], {"status": [0, 0, 0, 0, 0, 2, 0, 2]}),
        (["demand+20%"], MORE_DEMAND),
        (["demand +20 %"], MORE_DEMAND),
        (["retailers.demand=+20%"], MORE_DEMAND),
        (
            ["R2.demand-50%"],
            {"demand": [4000, 2500, 4500, 3500], "demand_sd": [1700, 850, 1700, 1700]},
        ),
        (["R1.demand=10", "R1 demand+5"], {"demand": [15, 5000, 4500, 3500]}),
        (
            ["DC1.capacity=9e+3", "DC3.capacity=unlimited"],
            {"capacity": [*CAPACITY, 9000, 6000, math.inf]},
        ),
        (["warehouses.capacity-100%"], {"capacity": [*CAPACITY, 0, 0, 0]}),
        (["fixed_cost=0"], {"fixed_cost": [0] * 8}),
        (["DC2.holding_cost=1.234"], {"unit_cost": [0.4, 0.62, 0, 0, 0, 0.08, 1.234, 0.1]}),
        (
            ["min_service=10%", "R1.min_service=95", "R2.min_service+5%"],
            {"min_service": [0.95, 0.15, 0.1, 0.1]},
        ),
        (["days=30", "days+10%", "max_dcs=2"], {"days": 33, "max_dcs": 2}),
        (["sourcing=split", "max_plants=1", "max_plants=none"], {"split_sourcing": True}),
    ],
)
def test_a_change_alters_what_it_names_and_nothing_else(water, changes, expected):
    fields = {
        name: np.array(value, getattr(water, name).dtype) if isinstance(value, list) else value
        for name, value in expected.items()
    }
    assert_same(load_network(None, changes), dataclasses.replace(water, **fields))


def test_lane_changes(water):
    for change in ("lanes.unit_cost+10%", "lane costs +10%"):
        assert load_network(None, [change]).lane_cost == pytest.approx(1.1 * water.lane_cost)
    network = load_network(None, ["S1->P2.unit_cost=5", "dcs->R1.cost+1", "close S1 -> P1"])
    costs = water.lane_cost + (water.lane_to == water.names.index("R1"))
    assert list(network.lane_cost) == pytest.approx([5, *costs[2:]])
    assert list(network.lane_to) == list(water.lane_to[1:])


def test_history_grows_with_demand(tmp_path, water):
    history = History(("2024-01-01",), np.array([[10.0, 10, 10, math.nan]]))
    write_network(dataclasses.replace(water, history=history), tmp_path)
    changed = load_network(tmp_path, ["R1.demand+50%"])
    np.testing.assert_array_equal(changed.history.quantity, [[15, 10, 10, math.nan]])


def test_names_may_hold_the_grammars_signs_or_be_shared(tmp_path):
    names = {"DC1": "St. Louis-2", "DC2": "=1+1", "DC3": "Open Air", "S1": "Ulm", "P1": "Ulm"}
    save_csv(tmp_path, renamed(water_rows(), names))
    changes = ["St. Louis-2.capacity-1", "=1+1.capacity=2", "Open Air.capacity=3"]
    changes += ["plant Ulm.capacity=4", "Ulm.fixed_cost=5", "close St. Louis-2", "open =1+1"]
    network = load_network(tmp_path, changes)
    assert list(network.capacity) == [9000, 8000, 4, 5000, 4000, 7999, 2, 3]
    assert (network.fixed_cost[2], *network.status[5:]) == (5, 2, 1, 0)
    assert "both a supplier and a plant" in errors_of(tmp_path, ["close Ulm"])[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("close DC9", "no site or retailer is named 'DC9'. Did you mean"),
        ("close R1", "'R1' has no status"),
        ("DC1.capcity=5", "Did you mean 'capacity'?"),
        ("DC1.capacity=-5", "is negative"),
        ("DC1.capacity=1,200", "could be 1.2 or 1200"),
        ("capacity-unlimited", "is not a number"),
        ("demand=20%", "is a percentage"),
        ("demand-120%", "below zero"),
        ("unit_cost+10%", "say whose cost"),
        ("close S1->R1", "no lane S1->R1"),
        ("open DC1->R1", "a lane can only be closed"),
        ("DC1.status=shut", "open, closed or consider"),
        ("max_dcs+1", "has no number to move"),
        ("sourcing=both", "sourcing cannot be 'both'"),
        ("dcs+1", "give their number with '='"),
        ("period=fortnight", "day, week, month, quarter or year"),
        ("DC1.existing=maybe", "yes or no"),
        ("R1.closing_cost=5", "only plants and dcs"),
        ("R1.current_source=DC9", "no site is named 'DC9'"),
        ("R1.current_source=R2", "is a retailer"),
        ("cheaper", 'Write it like "close DC1"'),
    ],
)
def test_a_bad_change_is_explained(change, message):
    (error,) = errors_of(None, [change])
    assert error.startswith(f"--set '{change}': ")
    assert message in error


def test_a_number_of_sites_is_both_the_least_and_the_most(water):
    network = load_network(None, ["dcs=2", "Plants = 1"])
    assert_same(
        network, dataclasses.replace(water, min_dcs=2, max_dcs=2, min_plants=1, max_plants=1)
    )
    assert_same(load_network(None, ["dcs=2", "warehouses=none"]), water)
    assert errors_of(None, ["dcs=4"])[0].startswith("--set 'dcs=4': min_dcs is 4, but")


def test_todays_network_can_be_set_and_outlasts_a_change_of_status(tmp_path):
    save_csv(tmp_path, renamed(water_rows(), {"DC3": "St. Louis-2"}))
    today = ["existing DC1", "DC2.status=existing", "P1.existing=yes", "P1.existing=no"]
    today += ["dcs.closing_cost=100", "DC2.closing_cost+50%"]
    today += ["current_source=DC1", "R2.current_source=St. Louis-2", "R4.current_source=none"]
    network = load_network(tmp_path, [*today, "existing St. Louis-2", "close DC1", "open DC2"])
    write_network(network, tmp_path / "saved")
    for each in (network, load_network(tmp_path / "saved")):
        assert list(each.existing) == [0, 0, 0, 0, 0, 1, 1, 1]
        assert list(each.status[5:]) == [2, 1, 0]
        assert list(each.closing_cost) == [0, 0, 0, 0, 0, 100, 150, 0]
        assert list(each.current_source) == [5, 7, 5, -1]


def test_closing_a_site_that_was_forced_open_leaves_it_in_todays_network(tmp_path):
    write_network(load_network(None, ["open P1"]), tmp_path)
    assert list(load_network(tmp_path, ["existing DC1", "close P1"]).existing.nonzero()[0]) == [
        2,
        5,
    ]
    assert load_network(tmp_path, ["close P1"]).existing is None


def test_time_units_and_lost_sales_can_be_set(water):
    changes = ["periods=4", "period=week", "periods+50%", "unit=t", "currency=EUR"]
    network = load_network(None, [*changes, "lost_sale_cost=50", "lost_sale_cost+10%"])
    assert (network.horizon, network.units, network.lost_sale_cost) == (6, ("week", "t", "EUR"), 55)
    assert load_network(None, ["periods=4", "periods=none"]).days == 1
