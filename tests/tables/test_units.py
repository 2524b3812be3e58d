"""Units in titles, captions, columns and cells. The expected numbers are worked out by hand."""

from fractions import Fraction

import pytest

from scn_deap.model.units import Units
from scn_deap.tables.cells.unit_words import Unit, read_unit
from scn_deap.tables.load import read_network
from tests.tables.forms import errors_of, rows_of

BASE = {
    "dcs": "name,capacity,fixed_cost,holding_cost|D,520,730,2",
    "retailers": "name,demand|R,100",
    "lanes": "from,to,unit_cost,km|D,R,3,50",
}


def tables(*retitled, **others):
    """Each of `retitled` replaces the title that it starts with."""
    new = {title.split()[0]: title for title in retitled}
    return {
        name: {new.get(title, title): cells for title, *cells in zip(*rows, strict=True)}
        for name, rows in rows_of(**BASE | others).items()
    }


def figures(network):
    fields = ("capacity", "fixed_cost", "unit_cost", "demand", "lane_cost")
    return {name: getattr(network, name)[0] for name in fields} | {"days": network.horizon}


PLAIN = {"capacity": 520, "fixed_cost": 730, "unit_cost": 2, "demand": 100, "lane_cost": 3}


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("t/a", Unit(goods="t", period="year")),
        ("ktpa", Unit(goods="ktons", period="year")),
        ("pallets a week", Unit(goods="pallets", period="week")),
        ("k€ p.a.", Unit(Fraction(1000), ("€",), period="year")),
        ("TEUR", Unit(Fraction(1000), ("€",))),
        ("$m", Unit(Fraction(10**6), ("$",))),
        ("EUR/tkm", Unit(currencies=("€",), goods="t", distance="km")),
        ("ct/kg", Unit(Fraction(1, 100), goods="kg")),
        ("$ per 1,000 lbs", Unit(Fraction(1, 1000), ("$",), "lb")),
        ("per 24 t", Unit(Fraction(1, 24), goods="t")),
        ("per 10.5 t", Unit(Fraction(2, 21), goods="t")),
        ("per 10.0 t", Unit(Fraction(1, 10), goods="t")),
        ("($/100 kg)", Unit(Fraction(1, 100), ("$",), "kg")),
        ("(000s)", Unit(Fraction(1000))),
        ("($ thousands)", Unit(Fraction(1000), ("$",))),
        ("kUSD", Unit(Fraction(1000), ("usd",))),
        ("(1,000 units)", Unit(Fraction(1000), goods="units", lot=1000)),
        ("(2000)", Unit()),
        ("тыс. т/год", Unit(Fraction(1000), goods="t", period="year", lot=1000)),
        ("machine hours/week", Unit(goods="hours", period="week")),
        ("m³, 2025 forecast", Unit(goods="m3")),
        ("12 months", Unit(unknown=("12", "months"))),
        ("sqft", Unit(unknown=("sqft",))),
    ],
)
def test_units_as_people_write_them(text, unit):
    assert read_unit(text)._replace(per="") == unit


@pytest.mark.parametrize(
    ("titles", "changes", "changed"),
    [
        (["demand (t)", "capacity (kg)"], [], {"capacity": 0.52}),
        (["demand (kg)", "unit_cost (€/t)"], [], {"lane_cost": 0.003}),
        (["demand (hl)", "capacity (m3)"], [], {"capacity": 5200}),
        (["demand (kt)", "capacity (Mt)"], [], {"capacity": 520_000}),
        (["demand (kg)", "capacity (t)"], ["unit=t"], {"demand": 0.1}),
        (["demand per week", "capacity p.a."], [], {"capacity": 10}),
        (["demand (per year)"], ["period=month"], {"demand": 100 / 12}),
        (
            ["demand (per day)", "fixed_cost (per year)"],
            ["days=30"],
            {"fixed_cost": 60, "days": 30},
        ),
        (["demand (per year)", "fixed_cost (€/month)"], [], {"fixed_cost": 8760}),
        (["fixed_cost (per day)"], ["days=7"], {"fixed_cost": 5110, "days": 7}),
        (["unit_cost (EUR/t/km)"], [], {"lane_cost": 150}),
        (["unit_cost ($ per ton-mile)"], [], {"lane_cost": 150 / 1.609344}),
        (["unit_cost (per 24 units)"], [], {"lane_cost": 0.125}),
    ],
)
def test_a_unit_that_is_understood_is_converted(titles, changes, changed):
    network, warnings = read_network(tables(*titles), changes)
    assert figures(network) == pytest.approx(PLAIN | {"days": 1} | changed)
    assert warnings
    assert all("multiplied by" in warning for warning in warnings)


@pytest.mark.parametrize(
    ("titles", "changes", "units"),
    [
        (["demand (kt/a)", "capacity (kt p.a.)"], [], Units("year", "kt")),
        (["demand (MT)", "capacity (tonnes)", "unit_cost (USD/t)"], [], Units("day", "t", "USD")),
        (["fixed_cost (per year)"], ["days=365"], Units()),
        (["demand per month", "fixed_cost (€/yr)"], ["periods=12"], Units("month", "", "€")),
        (["demand (trucks)", "unit_cost (per truck)"], [], Units(unit="trucks")),
        (["unit_cost ($/unit)", "demand (t)"], ["currency=CAD"], Units("day", "t", "CAD")),
    ],
)
def test_titles_that_agree_name_the_units(titles, changes, units):
    network, warnings = read_network(tables(*titles), changes)
    assert (network.units, warnings) == (units, [])
    assert figures(network).items() >= PLAIN.items()


@pytest.mark.parametrize(
    ("titles", "changes", "text"),
    [
        (["capacity (sqft)"], [], "'sqft' is not understood as a unit"),
        (["unit_cost (€/pallet/month)"], [], "per month, but read as for one unit"),
        (["fixed_cost (per year)"], [], "read as the cost of the whole horizon"),
        (["fixed_cost (per year)"], ["days=250"], "taken for a working year"),
        (["demand (units)", "capacity (pallets)"], [], "They are read as the same"),
        (["capacity (kt)"], [], "The demand states no unit"),
        (["demand per hour"], [], "per hour, but read as per day"),
        (["demand per month"], ["days=12"], "read as 12 months"),
        (["unit_cost (€)"], ["currency=USD"], "'USD' is left out"),
    ],
)
def test_a_unit_that_is_not_converted_is_named(titles, changes, text):
    network, (warning,) = read_network(tables(*titles), changes)
    assert text in warning
    assert figures(network).items() >= PLAIN.items()


@pytest.mark.parametrize(
    ("titles", "changes", "text"),
    [
        (["demand (t)", "capacity (pallets)"], [], "the unit of goods is pallets, but t"),
        (["demand (t)", "unit_cost (per truck)"], [], "such as 'EUR per 24 units'"),
        (["capacity (t)", "unit_cost (per kg)"], [], "Or name one in the setting unit"),
        (["fixed_cost (SEK)", "unit_cost (NOK)"], [], "the currency is sek, but nok"),
        (["fixed_cost ($)", "unit_cost (€)"], [], "the currency is $, but €"),
        (["demand per month"], ["days=30"], "Replace it by the setting periods"),
        ([], ["period=year", "days=7"], "--set 'days=7': days is 7"),
    ],
)
def test_units_that_conflict_are_refused(titles, changes, text):
    (error,) = errors_of(tables(*titles), changes)
    assert text in error


@pytest.mark.parametrize(
    ("caption", "changed"),
    [
        ("Fixed costs in thousand EUR", {"fixed_cost": 730_000}),
        ("DCs (all costs in k$)", {"fixed_cost": 730_000, "unit_cost": 2000}),
        ("Capacity in kg; fixed costs in kEUR", {"capacity": 0.52, "fixed_cost": 730_000}),
        ("Our 1000 sites in Spain (daily)", {}),
    ],
)
def test_a_caption_gives_its_unit_to_the_columns_that_it_means(tmp_path, caption, changed):
    for name, text in (BASE | {"dcs": f"{caption}|{BASE['dcs']}"}).items():
        (tmp_path / f"{name}.csv").write_text(text.replace("|", "\n"))
    network, warnings = read_network(tmp_path, ["unit=t", "days=7"])
    assert figures(network) == PLAIN | {"days": 7} | changed
    assert len(warnings) == len(changed)
    (tmp_path / "dcs.csv").write_text(f"Figures in thousands|{BASE['dcs']}".replace("|", "\n"))
    assert "'Figures in thousands' is not applied" in read_network(tmp_path)[1][0]


@pytest.mark.parametrize(
    "retailers", ["name,demand,UoM|R,2,t|S,500,kg|T,3,", "name,demand|R,2 t|S,500 kg|T,3"]
)
def test_each_row_may_have_its_own_unit(retailers):
    network, (warning,) = read_network(tables(retailers=retailers))
    assert (network.demand.tolist(), network.units.unit) == ([2, 0.5, 3], "t")
    assert "row 3, column 'demand': multiplied by 0.001" in warning


def test_each_row_may_have_its_own_period():
    network, _ = read_network(tables(retailers="name,demand,Period|R,5,month|S,24,year"))
    assert (network.demand.tolist(), network.units.period) == ([5, 2], "month")


def test_products_keep_their_own_units_and_sizes_join_them():
    demand = "retailer,product,demand,unit|R,tea,10,cases|R,oil,500,l"
    given = tables("capacity (t)", retailers="name|R", demand=demand)
    assert "counted in cases and l" in read_network(given)[1][0]
    network, (warning,) = read_network(
        given | {"products": {"name": ["tea", "oil"], "size (kg)": [20, 1]}}
    )
    assert (network.demand[0], network.capacity[0], network.units.unit) == (700, 520_000, "kg")
    assert "converted from t to kg" in warning


@pytest.mark.parametrize(
    ("settings", "days"),
    [
        ({"Horizon (weeks)": 2}, 14),
        ({"horizon": "2 years", "period": "month"}, 24),
        ({"days": 7, "period": "year", "periods": 3}, 3),
        ({"days": 7, "periods": 12}, 7),
    ],
)
def test_the_horizon_is_counted_in_periods(settings, days):
    network, warnings = read_network(tables() | {"settings": settings})
    assert (network.horizon, len(warnings)) == (days, 1)


def test_a_history_has_a_row_for_each_period():
    def history(step):
        dates = [45_000 + step * week for week in range(30)]
        return tables(retailers="name|R") | {"history": {"date": dates, "R": [70] * 30}}

    network, warnings = read_network(history(7), ["period=week"])
    assert (network.demand[0], warnings) == (70, [])
    assert "read as the demand of a week" in errors_of(history(1), ["period=week"])[0]


def test_phrases():
    units = Units("year", "t", "€")
    assert (units.flow("5"), units.money("-5"), units.horizon(1)) == ("5 t a year", "-€5", "1 year")
    assert (Units().flow("5"), Units(currency="CHF").money("5")) == ("5 a day", "5 CHF")


def test_a_rate_without_a_length_is_an_error_of_its_own_table():
    titles = "from,to,unit_cost (EUR/tkm),km"
    lanes = {"lanes": f"{titles}|D,R,3,50", "lanes 2": f"{titles}|D,S,3,"}
    (error,) = errors_of(tables(retailers="name,demand|R,100|S,10", **lanes))
    assert error.startswith("table 'lanes 2', column")
    assert "the lane in table 'lanes 2', row 2 has no length" in error
