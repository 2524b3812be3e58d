import csv

import numpy as np
import openpyxl
import pytest

from scn_deap.cli import main
from scn_deap.model.units import Units
from scn_deap.tables.load import EXAMPLE, load_network, read_network
from scn_deap.tables.writing.template import SETTINGS
from tests.tables.forms import assert_same, save_csv, wide_rows


@pytest.mark.parametrize("example", ["water", "europe"])
@pytest.mark.parametrize("name", ["my network", "new/network.xlsx"])
def test_a_template_loads_as_its_example_and_is_not_overwritten(tmp_path, example, name):
    command = ["template", str(tmp_path / name), *(["--example", example] * (example != "water"))]
    assert main(command) == 0
    network, warnings = read_network(tmp_path / name)
    assert_same(network, load_network(EXAMPLE.with_name(example)))
    assert warnings == []
    assert main(command) == 2
    assert main([*command, "--force"]) == 0


def test_a_template_can_be_filled_with_products_options_and_vehicles(tmp_path):
    assert main(["template", str(tmp_path / "filled")]) == 0
    tables = wide_rows()
    for file in (tmp_path / "filled").glob("*.csv"):
        titles = file.read_text().splitlines()[0].split(",")
        given, *rows = tables.get(file.stem, [[]])
        assert set(given) <= set(titles)
        cells = [[dict(zip(given, row, strict=True)).get(t, "") for t in titles] for row in rows]
        save_csv(file.parent, {file.stem: [titles, *cells]})
    assert_same(load_network(tmp_path / "filled"), load_network(save_csv(tmp_path, tables)))


def test_the_advice_for_yearly_figures_is_given_and_works(tmp_path, capsys):
    assert main(["template", str(tmp_path)]) == 0
    for text in capsys.readouterr().out, (tmp_path / "README.txt").read_text():
        assert "period to year, days to blank, and periods to 1" in " ".join(text.split())
    rows = list(csv.reader((tmp_path / "settings.csv").read_text().splitlines()))
    advised = {"period": "year", "days": "", "periods": "1"}
    save_csv(tmp_path, {"settings": [[a, advised.get(a, b), note] for a, b, note in rows]})
    network, warnings = read_network(tmp_path)
    assert (network.units.period, network.horizon, warnings) == ("year", 1, [])


def test_the_workbook_has_numbers_as_numbers_and_explains_todays_network(tmp_path):
    assert main(["template", str(tmp_path / "a.xlsx"), "--example", "europe"]) == 0
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert list(book["site_options"].values)[1] == ("DC Antwerp", "as is", 45000, 820000, None)
    assert [row[0] for row in book["settings"].values][1:] == list(SETTINGS)
    guide = dict(book["Read me"].values)
    assert {"closing_cost", "current_source", "lost_sale_cost", "currency"} <= set(guide)
    assert "existing" in guide["status"]
    assert "Natural Earth" in next(iter(guide))


def test_europe_has_products_sizes_and_a_network_of_today_that_holds_its_demand():
    network = load_network(EXAMPLE.with_name("europe"))
    assert network.units == Units("year", "pallets", "€")
    assert network.all_products.names == ("Juice", "Cereal", "Coffee")
    assert network.lost_sale_cost is None
    assert np.isfinite(network.latitude + network.longitude).all()
    load = np.bincount(network.current_source, network.demand, network.site_count)
    assert np.array_equal(load > 0, network.existing)
    assert np.array_equal(network.closing_cost > 0, network.existing)
    as_is = network.all_options.capacity[np.array(network.all_options.names) == "as is"]
    assert (load[network.existing] <= as_is).all()


def test_what_cannot_be_written_is_refused(tmp_path, capsys):
    assert main(["template", str(tmp_path / "a.xlsx"), "--example", "Europa"]) == 2
    assert "Did you mean 'europe'?" in capsys.readouterr().err
    assert main(["template", str(tmp_path / "network.ods")]) == 2
    assert not list(tmp_path.iterdir())
    (tmp_path / "file").touch()
    assert main(["template", str(tmp_path / "file" / "network.xlsx")]) == 2
