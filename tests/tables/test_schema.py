"""Each plain column and setting goes through reading, writing, --set and the fingerprint."""

import re
from pathlib import Path

import numpy as np
import pytest

from scn_deap.model.attributes import attributes
from scn_deap.settings import Settings
from scn_deap.store.fingerprint import fingerprint_of
from scn_deap.tables.load import read_network
from scn_deap.tables.schema import SCHEMA, SETTING_SPECS, SPECS, held, plain_columns
from scn_deap.tables.writing.write import write_network
from tests.tables.forms import FAULTS, assert_same, errors_of, rows_of, save_csv

WHO = {
    **{"suppliers": "S", "plants": "P", "dcs": "D", "retailers": "R", "lanes": "S->P"},
    **{"products": "tea", "demand": "R.tea", "site_products": "D.tea", "site_options": "E.big"},
    **{"vehicles": "van", "limits": "quota", "bom": "tea.leaf", "site_periods": "P.Jan"},
}


def tables_with(table="", column="", value=None):
    place = {"latitude": 1, "longitude": 2}
    tables = {
        "suppliers": [{"name": "S", **place, "latitude": 3}],
        "plants": [{"name": "P", "storage": 50, **place}],
        "dcs": [{"name": name, "storage": 50, **place} for name in "DE"],
        "retailers": [{"name": "R", "demand": 5, "price": 1, **place}],
        "lanes": [{"from": a, "to": b, "unit_cost": 1} for a, b in ("SP", "PD", "DR")],
        "site_options": [{"site": "E", "option": "big"}],
        "vehicles": [{"name": "van", "capacity": 9}],
        "limits": [{"name": "quota", "counts": "load", "max": 40}],
        "periods": [{"name": "Jan"}, {"name": "Feb"}],
        "site_periods": [{"site": "P", "period": "Jan"}],
        "settings": [{"setting": "sourcing", "value": "single"}],
    }
    tables["lanes"][0]["vehicle"] = "van"
    if table in ("products", "demand", "site_products", "bom"):
        tables |= {
            "retailers": [{"name": name, **place} for name in "RT"],
            "products": [{"name": "tea"}, {"name": "leaf"}],
            "demand": [{"retailer": "R", "product": "tea", "demand": 5}],
            "site_products": [{"site": "D", "product": "tea"}],
            "bom": [{"product": "tea", "component": "leaf", "quantity": 2}],
        }
    if table == "settings" and value is not None:
        tables[table].append({"setting": column, "value": value})
    elif value is not None:
        tables[table][0][column] = value
    return tables


def unusual(spec):
    values = [*dict.fromkeys(spec.choices.values())]
    if spec.kind == "switch":
        return "yes"
    return values[-1] if values else 1 if spec.kind == "count" else 0.75


COLUMNS = [(t, it) for t in SCHEMA for it in plain_columns(t).values() if it.kind != "degrees"]
COLUMNS += [("settings", spec) for spec in SETTING_SPECS.values() if spec.attribute]


@pytest.mark.parametrize(("table", "spec"), COLUMNS, ids=[f"{t}.{it.name}" for t, it in COLUMNS])
def test_a_row_of_the_schema_is_all_that_a_column_needs(tmp_path, table, spec):
    value = unusual(spec)
    usual, stated = (read_network(tables_with(table, spec.name, it))[0] for it in (None, value))
    assert np.any(held(stated.timeline[0], spec.attribute) == (value == "yes" or value))
    change = f"{WHO[table]}.{spec.name}" if table in WHO else spec.name
    assert_same(read_network(tables_with(table), [f"{change}={value}"])[0], stated)
    write_network(stated, tmp_path)
    assert_same(read_network(tmp_path)[0], stated)
    if spec.name != "lost_sale_cost":  # it only chooses among plans
        assert fingerprint_of(stated, Settings()) != fingerprint_of(usual, Settings())


def test_blanks_are_those_of_the_model():
    network = read_network(tables_with("products"))[0]
    blanks = {spec.attribute: spec.blank for spec in SPECS} | {"status_today": -1}
    for prefix in ("", "products.", "vehicles."):
        for it in attributes(held(network, prefix[:-1]) if prefix else network):
            assert np.array_equal(blanks[prefix + it.name], it.blank, equal_nan=True), it.name


def test_the_page_on_input_has_every_column_and_setting():
    page = (Path(__file__).parents[2] / "docs" / "input.md").read_text()
    rows = dict(
        re.findall(r"(?m)^\| `(\w+)` \| (.*) \|$", page.split("## Tables\n")[1].split("##")[0])
    )
    listed = {table: re.findall(r"\w+", columns) for table, columns in rows.items()}
    assert {t: set(it) for t, it in listed.items()} == {t: set(it) for t, it in SCHEMA.items()}
    assert [name for name in SETTING_SPECS if f"`{name}`" not in page] == []


def small(folder, **tables):
    base = {"dcs": "name|A", "retailers": "name,demand|X,5", "lanes": "from,to,cost,km|A,X,1,10"}
    return save_csv(folder, rows_of(**base | tables))


def test_lead_time_co2_and_a_monthly_holding_cost_are_read():
    network, warnings = read_network(FAULTS / "inventory")
    assert (network.stock_cost[0], network.unit_cost[0], network.lane_co2[0]) == (180, 0, 12)
    assert network.lead_time[0] == pytest.approx(5 / 365)
    left_out = [re.search("column '(.*?)'", text)[1] for text in warnings if "left out" in text]
    assert left_out == ["Inventory turns", "Transit days"]


@pytest.mark.parametrize(
    ("tables", "attribute", "expected"),
    [
        ({"dcs": "name,CO2 (t CO2e/t)|A,2"}, "site_co2", 2000),
        ({"dcs": "name,CO2 (g/kg)|A,2"}, "site_co2", 2),
        ({"dcs": "name,CO2 per t|A,2"}, "site_co2", 2),
        ({"dcs": "name,Storage (kg)|A,2000"}, "storage", 2),
        ({"dcs": "name,Investment (k€)|A,2"}, "investment", 2000),
        ({"dcs": "name,Lead time (weeks)|A,26"}, "lead_time", 2),
        ({"dcs": "name,Stock cost (€/t/year)|A,8"}, "stock_cost", 2),
        ({"settings": "setting,value|CO2 price (EUR/t),80"}, "co2_price", 0.08),
        ({"settings": "setting,value|max_co2,3 t"}, "max_co2", 3000),
        ({"settings": "setting,value|co2_per_unit_km (g/tkm),62"}, "co2_per_unit_km", 0.062),
        ({"settings": "setting,value|Discount rate,8"}, "discount_rate", 0.08),
    ],
)
def test_units_of_stock_time_and_co2_are_converted(tmp_path, tables, attribute, expected):
    folder = small(tmp_path, retailers="name,demand (t per quarter)|X,5", **tables)
    network = read_network(folder)[0]
    assert held(network, attribute) == pytest.approx(expected)
    assert network.units[:2] == ("quarter", "t")


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"dcs": "name,co2|A,-1"}, "dcs.csv, row 2, column 'co2': '-1' is negative"),
        ({"settings": "setting,value|stock_service,40%"}, "not between 50 and just under 100%"),
        ({"settings": "setting,value|stock_service,100%"}, "not between 50 and just under 100%"),
        ({"settings": "setting,value|phasing,onse"}, "Did you mean 'once'?"),
        ({"settings": "setting,value|objective,profit"}, "row 2, column 'value': the objective"),
        (
            {"settings": "setting,value|co2_per_unit_km,1", "lanes": "from,to,cost|A,X,1"},
            "has no length, but co2_per_unit_km needs it",
        ),
    ],
)
def test_a_faulty_value_is_named(tmp_path, tables, message):
    (error,) = errors_of(small(tmp_path, **tables))
    assert message in error


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"dcs": "name,lead_time|A,2"}, "safety stock needs a stock_cost"),
        ({"dcs": "name,lead_time,stock_cost|A,2,1"}, "no demand has a demand_sd"),
        ({"dcs": "name,stock_cost|A,1"}, "no stock is kept there"),
        ({"settings": "setting,value|max_co2,5"}, "nothing has a co2"),
        ({"settings": "setting,value|phasing,once"}, "there is no periods table"),
        ({"dcs": "name,storage|A,chilled"}, "'storage' in dcs.csv: not read"),
        ({"dcs": "name,Lead time|A,2-3 days"}, "'Lead time' in dcs.csv: not read"),
        ({"dcs": "name,Carrying cost (%)|A,25"}, "a share of the value"),
        ({"dcs": "name,Opening stock|A,25"}, "Give the site a storage"),
        ({"dcs": "name,Storage m2|A,25"}, "unknown column, left out"),
        ({"lanes": "from,to,cost,CO2 (g/tkm)|A,X,1,60"}, "has no length"),
        ({"lanes": "from,to,cost,period|A,X,1,2024"}, "the network has no periods"),
        ({"settings": "setting,value|Objective,least cost"}, "'Objective' in settings.csv: not"),
        ({"periods": "start,end|1,2"}, "it lacks the columns name"),
    ],
)
def test_what_cannot_take_effect_is_named_and_the_network_loads(tmp_path, tables, message):
    (warning,) = read_network(small(tmp_path, **tables))[1]
    assert message in warning
