import datetime
import statistics

import numpy as np
import pytest

from scn_deap.tables.load import read_network
from tests.tables.forms import errors_of, save_csv, save_workbook, water_rows

DAYS = [datetime.date(2024, 1, 1) + datetime.timedelta(n) for n in range(40)]
SHOPS = ["R1", "R2", "R3", "R4"]
SALES = np.random.default_rng(1).normal(4000, 900, (len(DAYS), len(SHOPS))).round()


def rows_of(sales=SALES, spell=str):
    return [
        [spell(day), shop, f"{amount:g}"]
        for day, amounts in zip(DAYS, sales, strict=False)
        for shop, amount in zip(SHOPS, amounts, strict=True)
    ]


def tables_with(rows, *settings):
    tables = water_rows() | {"retailers": [["name"], *zip(SHOPS)]}
    tables["settings"] += settings
    return tables | {"demand_history": [["date", "retailer", "quantity"], *rows]}


def assert_complete(network):
    assert network.history.dates == tuple(map(str, DAYS))
    assert (network.history.quantity == SALES).all()
    assert list(network.demand) == pytest.approx([statistics.mean(shop) for shop in SALES.T])
    assert list(network.demand_sd) == pytest.approx([statistics.stdev(shop) for shop in SALES.T])


@pytest.mark.parametrize(
    "pattern",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%Y-%m-%dT08:30:00Z", "%Y-%m-%d 00:00:00"),
        *("%d.%m.%Y", "%d.%m.%y", "%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y 1:30 PM", "%d-%m-%Y"),
        *("%d %b %Y", "%d-%b-%y", "%B %d, %Y", "%a, %d %B %Y", "serial"),
    ],
)
def test_history_gives_mean_and_deviation_however_dates_are_spelled(tmp_path, pattern):
    def spell(day):
        return 45292 + DAYS.index(day) if pattern == "serial" else day.strftime(pattern)

    network, warnings = read_network(save_csv(tmp_path, tables_with(rows_of(spell=spell)[::-1])))
    assert_complete(network)
    assert warnings == []


@pytest.mark.parametrize("kind", [".xlsx", ".xls", ".ods"])
def test_dates_of_a_workbook(tmp_path, kind):
    tables = tables_with(rows_of(spell=lambda day: day))
    assert_complete(read_network(save_workbook(tmp_path / f"w{kind}", tables))[0])


def test_a_column_for_each_retailer(tmp_path):
    wide = [["Date", *SHOPS], *([day, *row] for day, row in zip(DAYS, SALES, strict=True))]
    assert_complete(read_network(save_csv(tmp_path, tables_with([]) | {"demand_history": wide}))[0])


def test_ambiguous_dates_are_named_and_a_setting_settles_them(tmp_path):
    rows = rows_of(SALES[:3], lambda day: day.strftime("%m/%d/%Y"))
    error = errors_of(save_csv(tmp_path, tables_with(rows)))[0]
    assert error.startswith("demand_history.csv, row 6, column 'date': '01/02/2024' is ambiguous")
    network, _ = read_network(save_csv(tmp_path, tables_with(rows, ["date_order", "mdy"])))
    assert network.history.dates == tuple(map(str, DAYS[:3]))


def test_missing_days(tmp_path):
    rows = rows_of(np.full((4, 4), 6))
    rows[1][2] = ""  # R2 is unknown on the first day
    rows.append(rows[2])  # R3 orders twice
    del rows[8:12], rows[0]  # nobody has the third day, and R1 lacks the first
    network, warnings = read_network(save_csv(tmp_path, tables_with(rows)))
    assert list(network.demand) == [4, 6, 8, 6]
    for words in ("added up for R3", "no row for R1", "1 days have no row at all", "is short"):
        assert any(words in warning for warning in warnings)
    assert list(read_network(tmp_path, ["missing_days=skip"])[0].demand) == [6, 6, 8, 6]


def test_history_replaces_typed_demand_only_where_it_has_rows(tmp_path):
    rows = [row for row in rows_of() if row[1] == "R1"]
    assert "row 3, column 'demand': blank" in errors_of(save_csv(tmp_path, tables_with(rows)))[0]
    save_csv(tmp_path, {"retailers": water_rows()["retailers"]})
    network, (warning,) = read_network(tmp_path)
    assert list(network.demand) == [pytest.approx(SALES[:, 0].mean()), 5000, 4500, 3500]
    assert np.isnan(network.history.quantity[:, 1:]).all()
    assert "typed for R1." in warning
    assert read_network(tmp_path, ["demand_from=retailers"])[0].demand[0] == 4000


def test_a_demand_table_that_overrides_the_history_says_so(tmp_path):
    demand = [["retailer", "product", "demand"], *([shop, "", 7] for shop in SHOPS)]
    network, warnings = read_network(
        save_csv(tmp_path, tables_with(rows_of()) | {"demand": demand})
    )
    assert list(network.demand) == [7] * 4
    assert any("serves only simulate" in warning for warning in warnings)


def test_demand_far_from_gaussian_is_reported(tmp_path):
    sales = SALES.copy()
    sales[:, 1] = [5000 * (day % 10 == 0) for day in range(len(DAYS))]
    sales[:, 2] = 0.1
    _, (warning,) = read_network(save_csv(tmp_path, tables_with(rows_of(sales))))
    assert "the demand of R2 is far from Gaussian" in warning


def test_faults_are_located(tmp_path):
    rows = rows_of()
    rows[0][0], rows[1][1], rows[2][2] = "2024-02-30", "DC1", "-3"
    day, shop, amount = errors_of(save_csv(tmp_path, tables_with(rows)))
    assert "row 2, column 'date': '2024-02-30' is not a date" in day
    assert "row 3, column 'retailer': no retailer is named 'DC1'" in shop
    assert "row 4, column 'quantity': '-3' is negative" in amount


def test_a_short_history_is_counted_in_the_networks_periods(tmp_path):
    rows = [[f"2024-0{month}-01", shop, month] for month in (1, 2, 3) for shop in SHOPS]
    _, warnings = read_network(save_csv(tmp_path, tables_with(rows)), ["period=month", "days=none"])
    assert any("under 28 months, down to 3" in warning for warning in warnings)
