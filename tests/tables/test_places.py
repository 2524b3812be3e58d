import pytest

from scn_deap.tables.load import read_network
from scn_deap.tables.records.gazetteer import Place, locate
from tests.tables.forms import errors_of, rows_of, save_csv


@pytest.mark.parametrize(
    ("spellings", "north", "east"),
    [
        (
            ["St. Louis|MO|US", "SAINT LOUIS|Missouri|USA", "st louis, mo||United States"],
            38.6,
            -90.2,
        ),
        (
            ["München||DE", "Munich||Germany", "Muenchen||Deutschland", "Munchen|Bayern|DE"],
            48.1,
            11.6,
        ),
        (["Saint-Étienne||FR", "St Etienne||France"], 45.4, 4.4),
        (["Łódź||PL", "Lodz||Poland"], 51.8, 19.5),
        (["Portland|ME|US", "||US|04101", "||US|4101", "||US|04101-1234"], 43.7, -70.3),
    ],
)
def test_spellings_of_a_town(spellings, north, east):
    for text in spellings:
        assert locate(Place(*text.split("|")))[:2] == pytest.approx((north, east), abs=0.1), text


def network(tmp_path, retailers, **others):
    settings = "setting,value|country,US|cost_per_unit_km,1"
    tables = rows_of(dcs="City|Chicago", retailers=retailers, settings=settings, **others)
    return save_csv(tmp_path, tables)


@pytest.mark.parametrize(
    ("place", "text"),
    [
        ("Cincinnatu,OH", "'Cincinnati, OH, US'"),
        ("Springfield,", "fits several towns"),
        ("Albuquerque,OH", "'Albuquerque, NM, US'"),
    ],
)
def test_an_unknown_or_ambiguous_town_is_one_error(tmp_path, place, text):
    (error,) = errors_of(network(tmp_path, f"name,demand,Town,State|X,1,{place}|Y,1,{place}"))
    assert "retailers.csv, row 2, column 'Town'" in error
    assert text in error


def test_a_much_larger_namesake_is_taken_with_a_warning(tmp_path):
    loaded, (warning,) = read_network(network(tmp_path, "name,demand,city|X,1,Portland"))
    assert loaded.names == ("Chicago", "X")
    assert loaded.longitude == pytest.approx([-87.7, -122.7], abs=0.1)
    assert "not Portland, ME" in warning


def test_typed_coordinates_go_first_and_then_the_places_table(tmp_path):
    retailers = "name,demand,city,postcode,lat,lon|X,1,Boston,,41,-80|Y,1,Boston,,,|Z,1,,A1,,"
    places = "city,postcode,latitude,longitude|boston,,42,-81|,a1,43,-82"
    loaded, _ = read_network(network(tmp_path, retailers, places=places))
    assert loaded.latitude[1:].tolist() == [41, 42, 43]


def test_a_country_that_was_a_mere_heading_refuses_no_network(tmp_path):
    tables = rows_of(
        dcs="name,city|A,Paris",
        retailers="name,demand|X,1",
        lanes="from,to,cost|A,X,1",
        settings="setting,value|Country,our home market",
    )
    assert len(read_network(save_csv(tmp_path, tables))[0].lane_to) == 1


def test_other_towns_show_what_a_region_stands_for(tmp_path):
    retailers = "name,demand,city,province,country|X,1,Halifax,NS,CA|Y,1,Windsor,NS,CA"
    loaded, (warning,) = read_network(network(tmp_path, retailers))
    assert loaded.latitude[2] == pytest.approx(45, abs=0.1)
    assert "'Windsor, NS, CA' is taken for" in warning
