"""The units of stock, lead times and CO2. The expected numbers are worked out by hand."""

import pytest

from scn_deap.errors import DOUBT
from scn_deap.tables.load import read_network
from scn_deap.tables.schema import held
from tests.tables.test_units import tables


def read(table, title):
    given = tables("demand (t/yr)", "fixed_cost (€)", vehicles="name,capacity|van,9")
    given["lanes"]["vehicle"] = ["van"]
    if table == "settings":
        given[table] = {title: 10}
    else:
        given[table][title] = [10]
    return read_network(given)


@pytest.mark.parametrize(
    ("table", "title", "attribute", "value"),
    [
        ("dcs", "Holding cost (€/t/month)", "stock_cost", 120),
        ("dcs", "Inventory cost (€/kg/week)", "stock_cost", 520_000),
        ("dcs", "Storage capacity (kg)", "storage", 0.01),
        ("dcs", "Lead time (days)", "lead_time", 10 / 365),
        ("dcs", "Lead time (weeks)", "lead_time", 10 / 52),
        ("dcs", "Lead time (hours)", "lead_time", 10 / 24 / 365),
        ("dcs", "Investment (k€)", "investment", 10_000),
        ("dcs", "CO2 (kg/t)", "site_co2", 10),
        ("dcs", "CO2 (per t)", "site_co2", 10),
        ("dcs", "CO2 (t)", "site_co2", 10_000),
        ("dcs", "CO2 (kg/kg)", "site_co2", 10_000),
        ("dcs", "Emissions (tCO2e/t)", "site_co2", 10_000),
        ("lanes", "CO2 (g CO₂/kg)", "lane_co2", 10),
        ("vehicles", "CO2 (g/mile)", "vehicles.co2_per_km", 0.01 / 1.609344),
        ("settings", "co2_per_unit_km (g/tkm)", "co2_per_unit_km", 0.01),
        ("settings", "max_co2 (t)", "max_co2", 10_000),
        ("settings", "max_co2 (t/month)", "max_co2", 120_000),
        ("settings", "Carbon price (€/t CO2)", "co2_price", 0.01),
    ],
)
def test_they_are_converted(table, title, attribute, value):
    network, warnings = read(table, title)
    assert held(network, attribute) == pytest.approx(value)
    assert not [warning for warning in warnings if warning.endswith(DOUBT)]


@pytest.mark.parametrize(
    ("table", "title"),
    [
        ("dcs", "Storage capacity (pallets)"),
        ("dcs", "Inventory cost ($/t/month)"),
        ("dcs", "CO2 (t/yr)"),
    ],
)
def test_what_cannot_be_converted_still_loads_and_is_in_doubt(table, title):
    assert any(title in w and w.endswith(DOUBT) for w in read(table, title)[1])
