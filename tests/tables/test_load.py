"""Clean input, bad input and the size limits."""

import math
import tracemalloc
import zipfile

import pytest

import scn_deap
from scn_deap.errors import InputWarning
from scn_deap.model.network import Status
from scn_deap.tables.load import read_network
from scn_deap.tables.readers import lanes
from tests.builders import build
from tests.tables.forms import assert_same, errors_of, save_csv, water_rows, with_column


def test_every_column_and_setting_is_read(tmp_path):
    files = {
        "suppliers": "name,capacity,unit_cost,status\nS,,0.4,\n",
        "plants": "name,capacity,fixed_cost,unit_cost,status\nP,9,30,1.234,Open\nQ,0,,,closed\n",
        "dcs": "name,holding_cost,latitude,longitude\nD,0.1,43.238,-76.5\n",
        "retailers": "name,demand,demand_sd,min_service\nR,4.5,,90%\nT,0,2,\n",
        "lanes": "from,to,unit_cost\nD,R,1e-3\nS,P,0\nP,T,3\nP,D,0.333\n",
        "settings": "setting,value\ndays,7\nsourcing,Split\nmax_plants,1\nmax_dcs,2\n",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)
    expected = build(
        suppliers={"S": {"unit_cost": 0.4}},
        plants={
            "P": {"capacity": 9, "fixed_cost": 30, "unit_cost": 1.234, "status": Status.OPEN},
            "Q": {"capacity": 0, "status": Status.CLOSED},
        },
        dcs={"D": {"holding_cost": 0.1, "latitude": 43.238, "longitude": -76.5}},
        retailers={"R": {"demand": 4.5, "min_service": 0.9}, "T": {"demand_sd": 2}},
        lanes={("D", "R"): 0.001, ("S", "P"): 0, ("P", "T"): 3, ("P", "D"): 0.333},
        **{"days": 7, "split_sourcing": True, "max_plants": 1, "max_dcs": 2},
    )
    assert_same(scn_deap.load_network(tmp_path), expected)


def test_the_default_is_water(water):
    assert_same(scn_deap.load_network(), water)


FAULTS = [
    ("dcs", 1, 1, "-5", "dcs.csv, row 2, column 'capacity': '-5' is negative"),
    ("dcs", 2, 2, "(13)", "dcs.csv, row 3, column 'fixed_cost': '(13)' is negative"),
    ("dcs", 3, 1, "NaN", "dcs.csv, row 4, column 'capacity': 'NaN' is not a number"),
    ("dcs", 3, 3, "5%", "row 4, column 'holding_cost': '5%' is a percentage"),
    ("plants", 1, 2, "inf", "plants.csv, row 2, column 'fixed_cost': 'inf' is not a number"),
    ("plants", 2, 2, "1e300", "row 3, column 'fixed_cost': '1e300' is too large"),
    ("plants", 3, 1, "4k", "plants.csv, row 4, column 'capacity': '4k' is not a number"),
    ("suppliers", 1, 1, "9_000", "row 2, column 'capacity': '9_000' is not a number"),
    (
        "suppliers",
        0,
        2,
        "unit_cots",
        "row 1, column 'unit_cots': unknown column. Did you mean 'unit_cost'",
    ),
    ("retailers", 1, 1, "", "retailers.csv, row 2, column 'demand': blank"),
    ("lanes", 1, 1, "P9", "lanes.csv, row 2, column 'to': no site or retailer is named 'P9'"),
    (
        "lanes",
        3,
        1,
        "P2",
        "row 4, column 'to': the lane from 'S1' to 'P2' is also in lanes.csv, row 3",
    ),
    (
        "lanes",
        4,
        1,
        "R1",
        "row 5, column 'to': no lane can run from supplier 'S2' to retailer 'R1'",
    ),
    ("lanes", 5, 2, "", "lanes.csv, row 6, column 'unit_cost': blank"),
    ("lanes", 6, 0, "", "lanes.csv, row 7, column 'from': blank"),
    ("settings", 1, 1, "0", "settings.csv, row 2, column 'value': days must be more than zero"),
]


@pytest.mark.parametrize("faults", [*([fault] for fault in FAULTS), FAULTS])
def test_all_faults_are_reported_at_once_and_no_others(tmp_path, faults):
    tables = water_rows()
    for table, row, column, text, _ in faults:
        tables[table][row][column] = text
    errors = errors_of(save_csv(tmp_path, tables))
    assert len(errors) == len(faults)
    for *_, message in faults:
        assert any(message in error for error in errors), errors


@pytest.mark.parametrize(
    ("table", "change", "message"),
    [
        ("dcs", lambda r: [*r, r[1]], "row 5, column 'name': 'DC1' is also in row 2"),
        ("dcs", lambda r: [*r, ["", "9"]], "row 5, column 'name': blank"),
        ("dcs", lambda r: [["name", "Capacity today"], *(x[:2] for x in r[1:])], "'capacity'?"),
        (
            "dcs",
            lambda r: [["name", "capacity (t)", "fixed", "cost per unit ($/kg)"], *r[1:]],
            "goods is kg, but t",
        ),
        ("settings", lambda r: [r[0], ["dyas", "7"]], "Did you mean 'days'?"),
        ("dcs", lambda r: r[:1], "dcs.csv: no rows"),
        ("dcs", lambda r: [], "dcs.csv: empty"),
        ("dcs", lambda r: [row[1:] for row in r], "dcs.csv, row 1: no column 'name'"),
        (
            "dcs",
            lambda r: [*r, ["DC4", "8", "000", "9", "0"]],
            "row 5, column E: '0' is in a column without",
        ),
        ("dcs", lambda r: with_column(r, "Capacity", "123"), "could each be capacity"),
        ("dcs", lambda r: with_column(r, "status", ["", "opne", ""]), "Did you mean 'open'?"),
        ("dcs", lambda r: with_column(r, "lat", ["", "95", ""]), "not between -90 and 90"),
        ("dcs", lambda r: [r[0], ["DC1", "1", "$5", "€1"], *r[2:]], "the currency is €, but $ in"),
        ("retailers", lambda r: [row[::2] for row in r], "no column 'demand'"),
        ("retailers", lambda r: [r[0], *([n, 0, 0] for n, *_ in r[1:])], "there is no demand"),
        (
            "retailers",
            lambda r: with_column(r, "min_service", ["", "", "", "120%"]),
            "between 0 and 100%",
        ),
        (
            "retailers",
            lambda r: [["name", "demand per day", "sd (per hour)"], *r[1:]],
            "the period is hour, but day",
        ),
        ("lanes", lambda r: [row[:2] for row in r], "lanes.csv, row 1: no column 'unit_cost'"),
        ("lanes", lambda r: r[1:], "lanes.csv: found no lanes"),
        ("lanes", lambda r: [["from", "to", "cost ($/km)"], *r[1:]], "use cost_per_unit_km"),
        ("lanes", lambda r: [row for row in r if row[0][0] != "P"], "no further than the plants"),
        (
            "settings",
            lambda r: [*r, ["max_dc", "2"]],
            "unknown setting 'max_dc'. Did you mean 'max_dcs'?",
        ),
        ("settings", lambda r: [*r, ["max_dcs", "1.5"]], "max_dcs must be a whole number"),
        ("settings", lambda r: [*r, ["sourcing", "singel"]], "Did you mean 'single'?"),
        ("settings", lambda r: [*r, ["Days", "8"]], "days is also in row 2"),
        ("settings", lambda r: [r[0], ["Days per week", "5"]], "must be given in days"),
    ],
)
def test_a_faulty_table_gets_one_message(tmp_path, table, change, message):
    tables = water_rows()
    (error,) = errors_of(save_csv(tmp_path, tables | {table: change(tables[table])}))
    assert message in error


@pytest.mark.parametrize("table", ["dcs", "retailers", "lanes"])
def test_a_missing_table_causes_no_further_errors(tmp_path, table):
    (save_csv(tmp_path, water_rows()) / f"{table}.csv").unlink()
    (error,) = errors_of(tmp_path)
    assert f"no {table} table. Add the file {table}.csv" in error


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b'name,capacity\nDC1,1\n"DC2,2\nDC3,3\n', "row 3: a quotation mark"),
        (b"PK\x03\x04 and so on", "this is a workbook"),
        ("name\nZürich São\n".encode() + b"Zo\xeb\n", "row 3: a character is not in the encoding"),
    ],
)
def test_a_broken_file_is_explained(tmp_path, data, message):
    (save_csv(tmp_path, water_rows()) / "dcs.csv").write_bytes(data)
    (error,) = errors_of(tmp_path)
    assert message in error


def test_what_is_not_a_network_is_explained(tmp_path):
    assert "no such folder or workbook" in errors_of(tmp_path / "nothing")[0]
    assert "scn-deap template" in errors_of(tmp_path)[0]
    for name, message in (("a.csv", "Give the folder"), ("a.xlsx", "cannot be read as a workbook")):
        (tmp_path / name).write_text("name\n")
        assert message in errors_of(tmp_path / name)[0]


def test_what_is_left_out_is_reported(tmp_path, water):
    tables = water_rows()
    tables["dcs"] = with_column(tables["dcs"], "Manager", "ABC")
    tables["settings"].append(["company", "Ours"])
    save_csv(tmp_path, tables | {"lanes_old": [], "warehouses": [], "invoices": []})
    with pytest.warns(InputWarning) as caught:
        assert_same(scn_deap.load_network(tmp_path), water)
    second, old, setting, column = (str(warning.message) for warning in caught)
    assert old.startswith("lanes_old.csv: left out")
    assert second == "warehouses.csv: left out, as dcs.csv is the dcs table."
    assert "unknown setting 'company'" in setting
    assert "column 'Manager': unknown column" in column


def test_a_flood_of_one_fault_is_cut_short(tmp_path):
    tables = water_rows()
    tables["retailers"] += [[f"X{n}", "many", ""] for n in range(1000)]
    errors = errors_of(save_csv(tmp_path, tables))
    assert len(errors) == 51
    assert "949 more rows" in errors[-1]


@pytest.mark.parametrize(
    ("table", "count", "message"),
    [
        ("retailers", 99_997, "100,001 retailers is over the limit of 100,000"),
        (
            "retailers",
            150_000,
            "retailers.csv: 150,005 rows is over the limit of 100,000 retailers",
        ),
        ("dcs", 4_993, "5,001 suppliers, plants and DCs is over the limit of 5,000"),
    ],
)
def test_too_many_rows_are_refused(tmp_path, table, count, message):
    tables = water_rows()
    tables[table] += [[f"X{n}", "1"] for n in range(count)]
    (error,) = errors_of(save_csv(tmp_path, tables))
    assert message in error


def test_too_many_lanes_are_refused(tmp_path, monkeypatch):
    (save_csv(tmp_path, water_rows()) / "lanes.csv").write_bytes(b"a\n" * 10_001_000)
    assert "over the limit of 10,000,000 lanes" in errors_of(tmp_path)[0]
    monkeypatch.setattr(lanes, "MOST_LANES", 26)
    assert "over the limit of 26" in errors_of(None)[0]


def test_too_many_bytes_are_refused_unread(tmp_path):
    with (save_csv(tmp_path, water_rows()) / "lanes.csv").open("wb") as file:
        file.truncate(1_200_000_000)
    assert "1.2 GB of input once unpacked is over the limit of 1 GB" in errors_of(tmp_path)[0]
    with zipfile.ZipFile(tmp_path / "large.xlsx", "w") as archive:
        archive.writestr("xl/worksheets/sheet1.xml", "")
        archive.filelist[0].file_size = 1_500_000_000
    assert "1.5 GB of input once unpacked" in errors_of(tmp_path / "large.xlsx")[0]


def test_memory_grows_in_step_with_the_lanes(tmp_path):
    def peak(retailers):
        dcs, shops = [f"D{n}" for n in range(40)], [f"R{n}" for n in range(retailers)]
        tables = {
            "dcs": [["name"], *zip(dcs)],
            "retailers": [["name", "demand"], *([name, 1] for name in shops)],
            "lanes": [["from", "to", "unit_cost"], *([a, b, math.pi] for a in dcs for b in shops)],
        }
        save_csv(tmp_path, tables)
        tracemalloc.start()
        try:
            assert len(read_network(tmp_path)[0].lane_to) == 40 * retailers
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(1000) < min(4.5 * peak(250), 40_000 * 250)
