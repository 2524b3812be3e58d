"""A number in a title is a scale only if it surely is one. What is not understood is in doubt."""

import pytest

from scn_deap.errors import DOUBT
from scn_deap.tables.load import read_network
from tests.tables.forms import rows_of, save_csv
from tests.tables.test_units import BASE, PLAIN, figures, tables

FIELDS = {"unit_cost": "lane_cost"}


def factor_and_doubt(title, *changes):
    network, warnings = read_network(tables(title), changes)
    field = FIELDS.get(name := title.split()[0], name)
    return figures(network)[field] / PLAIN[field], any(w.endswith(DOUBT) for w in warnings)


@pytest.mark.parametrize(
    ("title", "factor"),
    [
        ("capacity (t/a, 100%)", 1),
        ("capacity (t/a, 100 %)", 1),
        ("capacity 100%", 1),
        ("capacity (MTPY)", 1),
        ("fixed_cost M€", 1e6),
        ("fixed_cost (thousand pounds)", 1e3),
        ("unit_cost (pounds)", 1),
        ("unit_cost (EUR per 2 500 kg)", 0.4),
        ("capacity (MTPD)", 1),
        ("capacity (Mtpa)", 1e6),
        ("capacity (MMTPA)", 1e6),
        ("capacity (10^3 t)", 1e3),
        ("capacity (10³ t)", 1e3),
        ("capacity (x10^6)", 1e6),
        ("capacity (1e3 t)", 1e3),
        ("capacity (x 1,000)", 1e3),
        ("capacity ('000 t)", 1e3),
        ("capacity (100 kg)", 0.1),
        ("capacity (t/a, thousands)", 1e3),
        ("capacity per year (000s)", 1e3),
        ("capacity (2025 000s)", 1e3),
        ("fixed_cost (T€)", 1e3),
        ("fixed_cost T€", 1e3),
        ("fixed_cost in T€", 1e3),
        ("fixed_cost (10^3 EUR)", 1e3),
        ("fixed_cost ($000)", 1e3),
        ("fixed_cost (k€) [thousands]", 1e3),
        ("fixed_cost (INR lakh)", 1e5),
        ("unit_cost (€/t, in thousands)", 1e3),
        ("unit_cost (EUR per 2,5 t)", 0.4),
        ("unit_cost (EUR per 2.000 kg)", 0.5),
        ("unit_cost (EUR per 10k kg)", 0.1),
        ("unit_cost (EUR per 1000)", 1e-3),
    ],
)
def test_a_sure_scale_is_applied(title, factor):
    assert factor_and_doubt(title, "unit=t") == (pytest.approx(factor), False)


@pytest.mark.parametrize(
    "title",
    [
        "unit_cost (USD per 20' container)",
        "unit_cost (USD per 40 ft container)",
        "unit_cost (USD per 40 container)",
        "unit_cost (EUR per 2.500 kg)",
        "unit_cost (EUR per 2,500 kg)",
        "unit_cost (EUR per 10 t truck)",
        "unit_cost (EUR per 100 kg bag)",
        "unit_cost (EUR per 2024 t)",
        "unit_cost (EUR per 5 million t)",
        "unit_cost (1000 kg)",
        "unit_cost ($/stone)",
        "fixed_cost (EUR, 10 years)",
        "fixed_cost (EUR per 1000 m2)",
        "fixed_cost (100)",
        "fixed_cost (10%)",
        "capacity (t/a, 85%)",
        "capacity (10 docks)",
        "capacity (10 t trucks)",
        "capacity (m)",
        "capacity (%)",
        "capacity (t/1000)",
        "capacity (t, scenario 1000)",
        "capacity (1000 t silos)",
        "capacity (bi-weekly)",
        "fixed_cost 10 years",
        "unit_cost (USD/20ft)",
        "unit_cost (% of value)",
        "unit_cost (EUR/t, min 500 kg)",
        "capacity (sq ft)",
        "demand (per 1000 inhabitants)",
    ],
)
def test_any_other_number_or_word_leaves_the_figures_as_typed_and_in_doubt(title):
    assert factor_and_doubt(title) == (1, True)


@pytest.mark.parametrize("title", ["Max cap MTPA", "Max cap (t/a, 10 lines)"])
def test_a_doubt_does_not_hide_the_column(title):
    given = tables() | {"dcs": {"name": ["D"], title: [5]}}
    network, warnings = read_network(given)
    assert (network.capacity[0], warnings[0].endswith(DOUBT)) == (5, True)


def test_mtpa_may_be_metric_tons():
    assert factor_and_doubt("capacity (MTPA)", "unit=t") == (1e6, True)


@pytest.mark.parametrize(
    "other",
    [
        {"lanes": f"Rates in $ per stone|{BASE['lanes']}"},
        {"retailers": "name,demand,UoM|R,100,bushels"},
        {"settings": "setting,value|service_km (hours),4"},
        {"settings": "setting,value|currency,EUR", "lanes": "from,to,cost|D,R,$3"},
        {
            "dcs": "name,capacity (hours)|D,9",
            "demand": "retailer,product,demand|R,tea,5",
            "retailers": "name|R",
            "site_products": "site,product,usage (minutes)|D,tea,3",
        },
    ],
)
def test_a_unit_elsewhere_that_is_not_understood_is_in_doubt(tmp_path, other):
    _, warnings = read_network(save_csv(tmp_path, rows_of(**BASE | other)))
    assert sum(warning.endswith(DOUBT) for warning in warnings) == 1
