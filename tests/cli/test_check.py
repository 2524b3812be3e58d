import pytest

from scn_deap import load_network
from scn_deap.cli import main
from scn_deap.tables.load import read_network
from tests.tables.forms import assert_same, renamed, save_csv, water_rows


def test_check_gives_totals_rules_and_the_bottleneck(capsys):
    assert main(["check", "--set", "close DC3", "--set", "max_plants=3"]) == 0
    out, err = capsys.readouterr()
    assert "capacity 15,500 a day, fixed costs 93,000" in out
    assert "demand 17,000 a day" in out
    assert "days 7, sourcing single, max_plants 3\n  closed: DC3" in out
    assert err.startswith("warning: DCs DC1 and DC2 can handle at most 14,000 a day")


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


@pytest.mark.parametrize("name", ["my network", "new/network.xlsx"])
def test_a_template_loads_as_it_is_and_is_not_overwritten(tmp_path, water, name):
    path = tmp_path / name
    assert main(["template", str(path)]) == 0
    network, warnings = read_network(path)
    assert_same(network, water)
    assert warnings == []
    assert main(["template", str(path)]) == 2
    assert main(["template", str(path), "--force"]) == 0


def test_a_template_explains_its_units(tmp_path):
    assert main(["template", str(tmp_path)]) == 0
    assert "Units per day. Blank means no limit." in (tmp_path / "README.txt").read_text()
    assert main(["template", str(tmp_path / "network.ods")]) == 2
    assert main(["template", str(tmp_path / "README.txt" / "network.xlsx")]) == 2
