"""Existing sites, closing costs and current sources."""

import dataclasses

import numpy as np
import pytest

from scn_deap.model.network import Status
from scn_deap.model.units import Units
from scn_deap.tables.load import read_network
from scn_deap.tables.writing.write import write_network
from tests.tables.forms import assert_same, errors_of, rows_of, save_csv

TODAY = {
    "plants": "name,status|A,Current",
    "dcs": "name,status,Closure cost|A,existing,30|B,,|C,closed,|D,open,",
    "retailers": "name,demand,Served by|R,10,A|S,5,plant A|T,5,|U,1,d",
    "lanes": "from,to,unit_cost,from_type|A,A,1,|A,R,1,dc|A,S,1,plant|B,T,1,|C,T,1,|D,U,1,",
    "settings": "setting,value|period,Monthly|periods,12|unit,t|currency,€|lost_sale_cost,9",
}


def read(folder, changes=(), **others):
    return read_network(save_csv(folder, rows_of(**TODAY | others)), changes)


def test_todays_network_is_read(tmp_path):
    network, warnings = read(tmp_path)
    assert warnings == []
    assert network.existing.tolist() == [True, True, False, False, False]
    assert network.status.tolist() == [0, 0, 0, Status.CLOSED, Status.OPEN]
    assert network.cost_if_closed.tolist() == [0, 30, 0, 0, 0]
    assert network.current_source.tolist() == [1, 0, -1, 4]
    assert (network.horizon, network.lost_sale_cost) == (12, 9)
    assert network.units == Units("month", "t", "€")


@pytest.mark.parametrize("changes", [[], ["close dcs.A"], ["open dcs.A", "close plants.A"]])
def test_an_existing_site_loads_back_whatever_its_status(tmp_path, changes):
    network, _ = read(tmp_path / "in", changes)
    assert network.existing[:2].all()
    write_network(network, tmp_path / "out")
    loaded, warnings = read_network(tmp_path / "out")
    assert_same(loaded, network)
    assert warnings == []


def test_the_settings_can_be_changed(tmp_path):
    plain, _ = read(tmp_path)
    changes = ["period=week", "periods+1", "unit=pallets", "currency=none", "lost_sale_cost=0"]
    expected = dataclasses.replace(plain, units=Units("week", "pallets"), days=13, lost_sale_cost=0)
    assert_same(read(tmp_path, changes)[0], expected)


@pytest.mark.parametrize(
    ("source", "cause", "remedy"),
    [
        ("Z", "no site is named 'Z'", "add it to its table"),
        ("R", "'R' is a retailer", "Name the DC or plant"),
        ("C", "it is closed", "status existing"),
        ("B", "only a candidate", "status existing"),
        ("D", "no lane joins them", "Add the lane"),
    ],
)
def test_a_source_that_cannot_serve_is_named(tmp_path, source, cause, remedy):
    _, (warning,) = read(tmp_path, retailers=TODAY["retailers"].replace("T,5,", f"T,5,{source}"))
    assert warning.startswith("retailers.csv, row 4, column 'Served by': ")
    assert cause in warning
    assert remedy in warning


def test_a_closing_cost_needs_an_existing_site(tmp_path):
    network, (warning,) = read(tmp_path, dcs=TODAY["dcs"].replace("B,,", "B,,7"))
    assert warning.startswith("dcs.csv, row 3, column 'Closure cost': not used for B")
    assert network.cost_if_closed[2] == 0


def test_rows_by_product_share_their_source(tmp_path):
    rows = "name,product,demand,current_source|R,x,1,|R,y,2,A|S,x,1,|T,x,1,|U,x,1,D|U,y,1,D"
    np.testing.assert_array_equal(read(tmp_path, retailers=rows)[0].current_source, [1, -1, -1, 4])


def test_such_columns_may_only_describe(tmp_path):
    network, warnings = read(
        tmp_path,
        plants="name|A",
        dcs="name,Existing,closing_cost|A,since 1990,ask legal|B,,|C,,|D,,",
        retailers="name,demand,current_source|R,10,a rival|S,5,|T,5,|U,1,",
        settings="setting,value|period,FY 2024",
    )
    assert (network.existing, network.closing_cost, network.current_source) == (None, None, None)
    assert len(warnings) == 4
    assert all("left out" in warning for warning in warnings)
    (tmp_path / "dcs.csv").write_text("name,status,closing_cost\nA,existing,ask\nB\nC\nD")
    assert "'ask' is not a number" in errors_of(tmp_path)[0]
