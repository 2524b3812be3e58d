import pytest

from scn_deap import load_network
from scn_deap.cli import main
from tests.tables.forms import (
    FAULTS,
    assert_same,
    renamed,
    rows_of,
    save_csv,
    water_rows,
    wide_rows,
)


def test_check_gives_totals_rules_and_the_bottleneck(capsys):
    assert main(["check", "--set", "close DC3", "--set", "max_plants=3"]) == 0
    out, err = capsys.readouterr()
    assert "capacity 15,500 a day, fixed costs 93,000" in out
    assert "demand 17,000 a day" in out
    assert "days 7, sourcing single, max_plants 3\n  closed: DC3" in out
    assert err.startswith("warning: DCs DC1 and DC2 can handle at most 14,000 a day")


def test_check_gives_the_totals_of_products_options_and_vehicles(tmp_path, capsys):
    assert main(["check", str(save_csv(tmp_path, wide_rows()))]) == 0
    out = " ".join(capsys.readouterr().out.split())
    assert "retailers 2 demand 40 a day, by size" in out
    assert "demand 3 in units a day: tea 10 and rice 35" in out
    assert "site_options 2 for 1 of the sites, capacities 20 to 50, fixed costs 7 to 9" in out
    assert "lanes 5 unit costs from 0 to 4, 2 with costs by product, 1 with a capacity" in out
    assert "vehicles 2 capacities 8 to 20; lanes: van 1 and truck 1" in out
    assert "sourcing per_product, min_dcs 1, service_km 50" in out


def test_bad_input_exits_2_with_every_error_as_text(tmp_path, capsys):
    tables = renamed(water_rows(), {"6500": "lots", "0.34": "\x1b[2J"})
    assert main(["check", str(save_csv(tmp_path, tables))]) == 2
    out, err = capsys.readouterr()
    assert not out
    assert "error: plants.csv, row 2, column 'capacity': 'lots'" in err
    assert "error: lanes.csv, row 4, column 'unit_cost': '\\x1b[2J'" in err


def test_rules_that_cannot_be_met_exit_2(capsys):
    assert main(["check", "--set", "min_service=100%"]) == 2
    assert "takes 17,000 a day. Plants P1, P2 and P3 can handle" in capsys.readouterr().err


def test_save_writes_what_was_read_but_over_nothing(tmp_path):
    arguments = ["check", "--set", "demand+20%", "--save", str(tmp_path)]
    assert main(arguments) == 0
    assert_same(load_network(tmp_path), load_network(None, ["demand+20%"]))
    assert main(arguments) == 2


@pytest.mark.parametrize(
    ("name", "period", "horizon"), [("net", "year", "1 year"), ("filled", "day", "7 days")]
)
def test_check_says_how_time_was_read(capsys, name, period, horizon):
    assert main(["check", str(FAULTS / "annual-data" / f"{name}.xlsx")]) == 0
    out, err = capsys.readouterr()
    assert f"read as per {period}. Costs are for a horizon of {horizon}," in out
    assert ("demand 140,106 t a year" in out) == (name == "net")
    assert not err


@pytest.mark.parametrize("command", ["check", "run"])
def test_an_error_comes_with_the_warning_that_explains_it(tmp_path, monkeypatch, capsys, command):
    monkeypatch.chdir(tmp_path)
    assert main([command, str(FAULTS / "errors-hide-warnings" / "first.xlsx")]) == 2
    warning, error = capsys.readouterr().err.splitlines()
    assert warning.startswith("warning: ")
    assert "'Freight per tonne-km', left out. Did you mean 'cost_per_unit_km'?" in warning
    assert error.startswith("error: ")
    assert "no lanes table" in error


EXPORT = {
    "Sheet1": "Depot,Rent,Manager,Notes|North,40,Ann,old|South,70,Bo,",
    "Sheet2": "Customer,Demand|Ash,10",
    "Sheet3": "Origin,Destination,Rate|North,Ash,1|South,Ash,2",
    "README": "This was exported last week.",
}


def test_the_proposed_mapping_grows_until_all_is_placed(tmp_path, capsys):
    folder = str(save_csv(tmp_path / "export", rows_of(**EXPORT)))
    assert main(["check", folder]) == 2
    assert "  Sheet2.csv,,retailers,\n  Sheet3.csv,,lanes," in capsys.readouterr().out
    first, second = str(tmp_path / "first.csv"), str(tmp_path / "export" / "mapping.csv")
    assert main(["check", folder, "--save-mapping", first]) == 2
    assert main(["check", folder, "--mapping", first, "--save-mapping", second]) == 2
    capsys.readouterr()
    assert main(["check", folder]) == 0
    out, err = capsys.readouterr()
    assert "fixed costs 110" in out
    assert "network:\n  README.csv\n  Sheet1.csv, column 'Manager'\n  Sheet1.csv, column 'No" in out
    assert not err
    assert main(["check", folder, "--save-mapping", second]) == 2
