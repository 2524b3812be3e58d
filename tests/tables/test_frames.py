"""Tables in memory give the same networks and messages as files."""

import datetime
import io
import math

import pandas as pd
import polars as pl
import pytest

from scn_deap import load_network
from scn_deap.tables.load import read_network
from tests.tables.forms import WIDE, assert_same, errors_of, save_csv, water_rows, wide_rows


def text(rows):
    return io.StringIO("\n".join(map(",".join, rows)))


def indexed(name, rows, titled):
    levels = {"demand": 2, "site_products": 2, "site_options": 2, "lanes": 2}.get(name, 1)
    frame = pd.read_csv(text(rows), index_col=list(range(levels)))
    return frame if titled else frame.rename_axis([None] * levels)


FORMS = {
    "pandas": lambda _, rows: pd.read_csv(text(rows)),
    "with NA": lambda _, rows: pd.read_csv(text(rows)).convert_dtypes(),
    "filtered": lambda _, rows: (f := pd.read_csv(text(rows))).set_axis(3 * f.index + 1),
    "titled index": lambda name, rows: indexed(name, rows, True),
    "untitled index": lambda name, rows: indexed(name, rows, False),
    "index and column": lambda _, rows: pd.read_csv(text(rows)).set_index(rows[0][0], drop=False),
    "polars": lambda _, rows: pl.read_csv(text(rows)),
    "lazy and single": lambda _, rows: (
        pl.read_csv(text(rows)).cast({pl.Float64: pl.Float32}).lazy()
    ),
    "dicts": lambda _, rows: [
        {k: v for k, v in zip(rows[0], r, strict=True) if v} for r in rows[1:]
    ],
    "columns": lambda _, rows: {title: cells for title, *cells in zip(*rows, strict=True)},
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("tables", [water_rows, wide_rows])
def test_each_form_gives_the_network_of_the_files(tmp_path, form, tables):
    network, warnings = read_network({n: FORMS[form](n, rows) for n, rows in tables().items()})
    assert_same(network, load_network(save_csv(tmp_path, tables())))
    assert warnings == []


@pytest.mark.parametrize("form", ["pandas", "titled index", "polars", "dicts"])
def test_the_messages_are_those_of_the_files(tmp_path, form):
    faulty = WIDE["lanes"].replace("van", "vann").replace("60,,5", "61,,5")
    tables = wide_rows(lanes=faulty, plants="name,capacity|P,-1|Q,")
    expected = "\n".join(errors_of(save_csv(tmp_path, tables)))
    for name in tables:
        expected = expected.replace(f"{name}.csv", f"table '{name}'")
    errors = errors_of({name: FORMS[form](name, rows) for name, rows in tables.items()})
    assert (len(errors), "\n".join(errors)) == (3, expected)


def test_matrices_and_names_that_are_numbers():
    days = pd.date_range("2024-01-01", periods=30)
    network = load_network(
        {
            "dcs": pd.DataFrame({"capacity": [math.inf, 5]}, index=pd.Index([7, 8], name="No")),
            "retailers": pd.Series({11: 2, 12: math.nan}, name="demand").rename_axis("Town"),
            "lanes": pd.DataFrame([[1, None], [3, 4]], index=[7, 8], columns=[11, 12]),
            "demand_history": pd.DataFrame({12: 6.0}, index=days),
            "settings": {"days": 7, "max_dcs": None},
            "plants": [],
        }
    )
    assert network.names == ("7", "8", "11", "12")
    assert (network.capacity.tolist(), network.demand.tolist()) == ([math.inf, 5], [2, 6])
    assert (network.lane_cost.tolist(), network.horizon) == ([1, 3, 4], 7)


PLACES = {
    "dcs": {"name": [0, 1, 2]},
    "retailers": {"name": [0, 1, 2], "demand": [30, 10, 20]},
    "lanes": {"from": [0, 0, 0], "to": [0, 1, 2], "unit_cost": [3, 1, 2]},
}


@pytest.mark.parametrize("rows", [[1, 2, 0], [0, 2]])
def test_the_labels_of_sorted_or_filtered_rows_are_no_lane_ends(rows):
    lanes = pd.DataFrame(PLACES["lanes"]).drop(columns="to").iloc[rows]
    assert "no column 'to'" in errors_of(PLACES | {"lanes": lanes})[0]


def test_nor_are_they_products():
    demand = pd.DataFrame({"retailer": [0, 1, 2], "demand": [30, 10, 20]}).sort_values("demand")
    network, _ = read_network(PLACES | {"retailers": {"name": [0, 1, 2]}, "demand": demand})
    assert (network.products, network.demand.tolist()) == (None, [30, 10, 20])


def test_they_are_names_only_where_nothing_else_can_be_and_then_in_doubt():
    frame = pd.DataFrame({"demand": [30, 10, 20]})
    assert "no column 'name'" in errors_of(PLACES | {"retailers": frame.sort_values("demand")})[0]
    lanes = {"from": [0, 0], "to": [0, 2], "unit_cost": [3, 2]}
    (warning,) = read_network(PLACES | {"retailers": frame.iloc[[0, 2]], "lanes": lanes})[1]
    assert "may be left from a filter" in warning
    towns = frame.assign(Ort=["Ulm", "Hof", "Aue"]).iloc[[0, 2]]
    network, _ = read_network(
        PLACES | {"retailers": towns, "lanes": lanes | {"to": ["Ulm", "Aue"]}}
    )
    assert network.names[3:] == ("Ulm", "Aue")


def test_a_column_of_codes_goes_before_them():
    dcs = pd.DataFrame({"Depot no": [9, 8, 0], "capacity": [1, 2, 3]}).iloc[1:]
    network, warnings = read_network(PLACES | {"dcs": dcs})
    assert (network.names[:2], warnings) == (("8", "0"), [])


def test_series_are_paired_by_their_labels():
    frame = pd.DataFrame({"name": ["A", "B", "C"], "capacity": [30, 10, 20], "fixed": [3, 1, 2]})
    named, others = (
        frame.set_index("name"),
        PLACES | {"lanes": PLACES["lanes"] | {"from": list("ABC")}},
    )
    for dcs in (
        {"name": frame["name"], "capacity": frame.capacity.sort_values(), "fixed": frame.fixed},
        {"capacity": named.capacity, "fixed": named.fixed.sort_values()},
    ):
        network = load_network(others | {"dcs": dcs})
        assert (network.names[:3], network.capacity.tolist()) == (("A", "B", "C"), [30, 10, 20])
        assert network.fixed_cost.tolist() == [3, 1, 2]
    for dcs in (
        {"name": frame["name"], "capacity": named.capacity},
        {"name": list("ABC"), "capacity": frame.capacity.sort_values(), "fixed": frame.fixed},
    ):
        assert "cannot be paired" in errors_of(others | {"dcs": dcs})[0]


def test_a_missing_date_is_a_blank():
    history = pd.DataFrame({"date": [datetime.date(2024, 1, 1), None], "retailer": "R1", "qty": 1})
    tables = {name: FORMS["dicts"](name, rows) for name, rows in water_rows().items()}
    (error,) = errors_of(tables | {"history": history.astype({"date": "datetime64[ns]"})})
    assert error.startswith("table 'history', row 3, column 'date': ")
    assert "NaT" not in error


def test_what_is_no_table_is_explained():
    tables = {name: FORMS["dicts"](name, rows) for name, rows in water_rows().items()}
    assert "a str like this is not a table" in errors_of(tables | {"dcs": "dcs.csv"})[0]
    assert "differ in length" in errors_of(tables | {"dcs": {"name": ["A"], "cap": [1, 2]}})[0]
    assert "no lanes table. Add the key 'lanes'" in errors_of(tables | {"lanes": None})[0]
    (warning,) = read_network(tables | {"invoices": [{"a": 1}]})[1]
    assert warning.startswith("table 'invoices': unknown table, left out")
