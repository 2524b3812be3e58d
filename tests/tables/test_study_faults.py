"""Ordinary files and what-ifs of a study, and the messages that they get."""

import pytest

from scn_deap.model.network import Status
from scn_deap.model.today import todays_network
from scn_deap.rerouting.baseline import price_baseline
from scn_deap.settings import Settings
from scn_deap.tables.load import read_network
from scn_deap.tables.writing.write import write_network
from tests.tables.forms import FAULTS, errors_of, rows_of, save_csv

REST = {"retailers": "name,demand|X,5", "lanes": "from,to,cost|A,X,1"}
JOIN = "sheet,column,means|one,,dcs|two,,dcs"


@pytest.mark.parametrize(
    "changes", [["open New"], ["close Old"], ["open New", "consider New"], ["open Old", "dcs=2"]]
)
def test_a_what_if_about_sites_leaves_the_cost_of_todays_network(tmp_path, changes):
    write_network(read_network(FAULTS / "forced-open", changes)[0], tmp_path)
    assert price_baseline(read_network(tmp_path)[0], Settings())[1]["total_cost"] == 600


@pytest.mark.parametrize("change", ["close S", "open T", "close P", "open Q", "close A"])
def test_suppliers_and_plants_of_today_stay_as_they_are(tmp_path, change):
    tables = rows_of(
        suppliers="name,status|S,|T,closed",
        plants="name|P|Q",
        dcs="name,status|A,open",
        retailers="name,demand,current_source|X,5,A",
        lanes="from,to,cost|S,P,1|T,Q,1|P,A,1|Q,A,1|A,X,1",
    )
    today = todays_network(read_network(save_csv(tmp_path, tables), [change])[0])
    assert today.status.tolist() == [0, Status.CLOSED, 0, 0, Status.OPEN]


def test_two_files_of_the_same_sites_are_joined_by_name():
    network, warnings = read_network(FAULTS / "two-files")
    assert (network.capacity.tolist(), network.fixed_cost.tolist()) == ([60, 100], [100, 300])
    assert warnings == []


def test_joined_files_may_differ_in_order_rows_and_units(tmp_path):
    one, two = "name,capacity,fixed_cost|A,9,|B,8,5|C,7,", "Depot,Fixed cost (k€),CO2|b,,1|A,2,3"
    network, warnings = read_network(
        save_csv(tmp_path, rows_of(**REST, one=one, two=two, mapping=JOIN))
    )
    assert (network.fixed_cost.tolist(), network.site_co2.tolist()) == ([2000, 5, 0], [3, 1, 0])
    assert "two.csv: no row for C, so co2 counts as blank." in warnings


@pytest.mark.parametrize(
    ("two", "message"),
    [
        (
            "name,capacity|B,|A,8",
            "two.csv, row 3, column 'capacity': this differs from one.csv, row",
        ),
        ("name,fixed_cost|B,1|A,lots", "two.csv, row 3, column 'fixed_cost': 'lots'"),
        ("name,fixed_cost|A,1|A,2", "two.csv, row 3, column 'name': 'A' is also in row 2"),
    ],
)
def test_a_fault_in_a_joined_file_is_named_there(tmp_path, two, message):
    tables = rows_of(**REST, one="name,capacity|A,9|B,7", two=two, mapping=JOIN)
    (error,) = errors_of(save_csv(tmp_path, tables))
    assert message in error


def test_the_peak_of_a_history_is_named():
    warning = read_network(FAULTS / "peak-history")[1][-1]
    assert "peaks at 160 on 2025-07-01" in warning
    assert "4 of the 12 months" in warning
    assert "87.7%" in warning


def test_a_history_of_unknown_retailers_says_so(tmp_path):
    tables = rows_of(**REST, dcs="name|A", demand_history="date,Y,Z|2025-01-01,4,3")
    (error,) = errors_of(save_csv(tmp_path, tables))
    assert "no retailer is named 'Y' and 'Z'" in error


@pytest.mark.parametrize(
    ("table", "titles", "row"),
    [("lanes", "from,to,cost", "A,X,1"), ("retailers", "name,demand", "X,5")],
)
def test_many_repeated_rows_are_one_error_that_names_what_tells_them_apart(
    tmp_path, table, titles, row
):
    rows = "|".join(f"{row},EU,band {number}" for number in range(200))
    tables = REST | {"dcs": "name|A", table: f"{titles},Region,Weight band|{rows}"}
    (error,) = errors_of(save_csv(tmp_path, rows_of(**tables)))
    assert "198 more rows" in error
    assert "'Weight band' tells them apart" in error


@pytest.mark.parametrize(("period", "count"), [("year", 1), ("month", 1), ("day", 0)])
def test_vehicles_on_long_periods_are_said_to_be_full(tmp_path, period, count):
    vehicles, lanes = "name,capacity,cost_per_trip|truck,2,9", "from,to,vehicle|A,X,truck"
    tables = rows_of(**REST | {"dcs": "name|A", "vehicles": vehicles, "lanes": lanes})
    warnings = read_network(save_csv(tmp_path, tables), [f"period={period}"])[1]
    assert ["vehicles.csv" in text and "to be full" in text for text in warnings] == [True] * count


def test_taking_an_option_from_a_site_of_today_is_said_to_change_the_baseline(tmp_path):
    options = "site,option,capacity,fixed_cost|A,as is,5,1|A,large,9,4"
    folder = save_csv(tmp_path, rows_of(**REST, dcs="name,status|A,existing", site_options=options))
    (warning,) = read_network(folder, ["open A.large"])[1]
    assert "today's network has only the options that are left" in warning
