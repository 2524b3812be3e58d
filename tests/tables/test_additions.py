"""Products, options, vehicles and lane limits: what is read, refused and left out."""

import math

import numpy as np
import pytest

from scn_deap.tables.load import read_network
from scn_deap.tables.readers import products, reader, site_options, vehicles
from tests.builders import NETWORKS
from tests.tables.forms import (
    WIDE,
    assert_same,
    errors_of,
    renamed,
    rows_of,
    save_csv,
    save_workbook,
    water_rows,
    wide_rows,
    with_column,
)

INF, NAN = math.inf, math.nan
equal = np.testing.assert_array_equal


def quietly(path, changes=()):
    network, warnings = read_network(path, changes)
    assert warnings == []
    return network


def test_every_table_and_column_is_read(tmp_path):
    network = quietly(save_csv(tmp_path, wide_rows()))
    goods, options, terms = network.products, network.options, network.lane_terms
    assert network.names == tuple("PQDERT")
    assert (goods.names, options.names) == (("tea", "rice"), ("small", "large"))
    equal(goods.demand, [[10, 30], [0, 5]])
    equal([network.demand, network.demand_sd], [[35, 5], [5, 0]])
    equal(goods.handled, [[1, 1], [0, 1], [1, 1], [1, 1]])
    equal(goods.capacity[:2], [[40, INF], [INF, 9]])
    equal(goods.unit_cost[:2], [[0.25, 0], [0, 3]])
    equal(goods.usage[::2], [[2, 1], [0.5, 1]])
    equal([options.site, options.capacity, options.unit_cost], [[2, 2], [20, 50], [NAN, 0.25]])
    equal([network.capacity, network.fixed_cost], [[100, INF, 50, INF], [0, 0, 7, 0]])
    equal(network.min_throughput, [0, 0, 10, 0])
    equal([network.lane_from, network.lane_to], [[0, 2, 0, 1, 3], [2, 4, 2, 3, 5]])
    equal([network.lane_cost, network.listed_km], [[0, 2, 0.5, 1, NAN], [12, 30, NAN, NAN, 70]])
    equal(goods.rates, [[1, 4], [0, 1], [4, 3]])
    equal([terms.vehicle, terms.capacity], [[0, -1, 1, -1, -1], [INF, 60, INF, INF, INF]])
    equal([terms.fixed_cost, terms.min_load], [[0, 0, 11, 0, 0], [0, 5, 0, 0, 0]])
    equal(network.trip_cost, [9, 0, 6, 0, 0])
    assert (network.service_km, network.min_dcs, network.road_factor) == (50, 1, 1.25)
    assert network.per_product_sourcing


@pytest.mark.parametrize("name", ["all-small", "products-small", "vehicles-small", "reach-medium"])
def test_our_networks_load_without_a_warning(name):
    assert quietly(NETWORKS / name).additions


def test_synonyms_in_a_workbook_give_the_same_network(tmp_path):
    titles = {"product": "SKU", "site": "Facility", "vehicle": "Truck type", "option": "Size"}
    titles |= {"km": "Distance (km)", "min_load": "Minimum load", "cost_per_trip": "Trip cost"}
    sheets = {"products": "Items", "demand": "Customer demand", "vehicles": "Fleet"}
    sheets |= {"site_options": "DC sizes", "site_products": "Plant products"}
    tables = {sheets.get(name, name): rows for name, rows in renamed(wide_rows(), titles).items()}
    tables["Customer demand"] += [["T", "Total", "5"], ["Total", "", "45"]]
    tables["Plant products"][1][:2] = "p", "TEA"
    network, warnings = read_network(save_workbook(tmp_path / "wide.xlsx", tables))
    assert ["'Total' is read as a row of totals" in warning for warning in warnings] == [True] * 2
    assert_same(network, quietly(save_csv(tmp_path / "plain", wide_rows())))


def test_retailers_may_have_a_row_for_each_product(tmp_path):
    rows = "name,product,demand,demand_sd,min_service|R,tea,10,6,|T,rice,5,,|R,rice,30,4,90%"
    merged = quietly(save_csv(tmp_path / "a", wide_rows(demand=None, retailers=rows)))
    apart = wide_rows(retailers="name,min_service|R,0.9|T,")
    assert_same(merged, quietly(save_csv(tmp_path / "b", apart)))
    faulty = wide_rows(demand=None, retailers=rows.replace("6,|", "6,80%|"))
    (error,) = errors_of(save_csv(tmp_path / "a", faulty))
    assert (
        "row 4, column 'min_service': '90%' disagrees with '80%' in retailers.csv, row 2" in error
    )


def test_a_demand_table_may_hold_demand_without_products(tmp_path, water):
    tables = water_rows()
    tables["demand"] = [tables["retailers"][0], *tables["retailers"][:0:-1]]
    tables["retailers"] = [row[:1] for row in tables["retailers"]]
    assert_same(quietly(save_csv(tmp_path, tables)), water)


def test_demand_that_is_lacking_or_given_twice_is_named(tmp_path):
    tables = wide_rows(retailers="name,demand|R,40|T,6|U,")
    absent, twice = read_network(save_csv(tmp_path, tables))[1]
    assert absent == "demand.csv: no row for U, which counts as no demand."
    assert "column 'demand': demand.csv gives another demand for T, which holds" in twice


@pytest.mark.parametrize("dcs", [None, "name,capacity"])
def test_plants_may_deliver_without_dcs(tmp_path, dcs):
    tables = rows_of(
        plants="name|A", dcs=dcs, retailers="name,demand|A,1", lanes="from,to,cost|A,A,2"
    )
    assert quietly(save_csv(tmp_path, tables)).additions == ("no DCs",)


DEGREE = 2 * math.pi * 6371.0088 / 360
PLACES = {"dcs": "name,lat,lon|D,0,0", "retailers": "name,demand,lat,lon|R,1,0,1|T,1,2,0"}


def test_lanes_from_coordinates_are_offered_each_vehicle(tmp_path):
    tables = rows_of(**PLACES, vehicles=WIDE["vehicles"], settings="setting,value|road_factor,1.5")
    network = quietly(save_csv(tmp_path, tables))
    equal([network.lane_to, network.all_lane_terms.vehicle], [[1, 1, 2, 2], [0, 1, 0, 1]])
    assert network.trip_cost == pytest.approx([3 + 0.75 * DEGREE, 6, 3 + 1.5 * DEGREE, 6])
    priced = quietly(tmp_path, ["cost_per_unit_km=2", "max_delivery_km=300"])
    assert priced.lane_cost == pytest.approx([3 * DEGREE] * 2)


def test_a_blank_cost_comes_from_the_km_and_miles_are_converted(tmp_path):
    tables = rows_of(**PLACES, lanes="from,to,Distance (miles)|D,R,100|D,T,")
    assert (
        "row 1: no column 'unit_cost', which row 2 needs"
        in errors_of(save_csv(tmp_path, tables))[0]
    )
    network, (warning,) = read_network(tmp_path, ["cost_per_unit_km=2"])
    assert network.lane_cost == pytest.approx([321.8688, 4 * DEGREE])
    assert "converted from miles" in warning


def test_max_delivery_km_goes_by_the_listed_km(tmp_path):
    tables = rows_of(**PLACES, lanes="from,to,cost,km|D,R,1,400|D,T,1,250")
    equal(quietly(save_csv(tmp_path, tables), ["max_delivery_km=300"]).listed_km, [250])
    save_csv(tmp_path, rows_of(dcs="name|D"))
    equal(quietly(tmp_path, ["max_delivery_km=300"]).listed_km, [250])


def test_modes_run_side_by_side_without_a_vehicles_table(tmp_path):
    tables = rows_of(**PLACES, lanes="from,to,cost,Mode|D,R,1,rail|D,R,2,road|D,T,3,Road")
    network = quietly(save_csv(tmp_path, tables))
    assert network.vehicles.names == ("rail", "road")
    equal([network.all_lane_terms.vehicle, network.trip_cost], [[0, 1, 1], [0, 0, 0]])


FAULTS = [
    (
        "demand",
        "R,tea",
        "R,tee",
        "row 2, column 'product': no product is named 'tee'. Did you mean",
    ),
    ("demand", "R,tea", "R,", "row 2, column 'product': blank"),
    (
        "demand",
        "R,tea",
        "R,rice",
        "row 3, column 'product': the demand of 'R' for 'rice' is also in",
    ),
    ("demand", "tea,10", "tea,", "row 2, column 'demand': blank"),
    ("demand", "tea,10", "tea,-1", "row 2, column 'demand': '-1' is negative"),
    ("products", "0.5", "0", "row 2, column 'size': a size of zero"),
    ("products", "rice,", "rice,|tea,", "row 4, column 'name': 'tea' is also in row 2"),
    ("site_products", "Q,rice", "X,rice", "row 4, column 'site': no site is named 'X'"),
    ("site_products", "Q,rice", "R,rice", "row 4, column 'site': 'R' is a retailer, not a site"),
    ("site_products", "Q,rice", "Q,oil", "row 4, column 'product': no product is named 'oil'"),
    ("site_products", "Q,rice", "P,rice", "row 4, column 'product': 'rice' at 'P' is also in"),
    ("site_options", "D,small", "X,small", "row 2, column 'site': no site is named 'X'"),
    ("site_options", "small", "large", "row 3, column 'option': the option 'large' of 'D' is also"),
    ("site_options", "small", "", "row 2, column 'option': blank"),
    ("site_options", "50,9", "big,9", "row 3, column 'capacity': 'big' is not a number"),
    ("vehicles", "van,8", "van,0", "row 2, column 'capacity': a capacity of zero"),
    ("vehicles", "van,8", "van,", "row 2, column 'capacity': blank"),
    ("vehicles", "van,8", "van,unlimited", "row 2, column 'capacity': without a limit, no trips"),
    ("dcs", "0.5,10", "0.5,51", "row 2, column 'min_throughput': the min_throughput of 'D' is 51"),
    ("lanes", ",van", ",vann", "row 2, column 'vehicle': no vehicle is named 'vann'. Did you mean"),
    ("lanes", "T,rice", "T,oil", "row 7, column 'product': no product is named 'oil'"),
    (
        "lanes",
        "60,,5",
        "61,,5",
        "row 6, column 'capacity': '61' disagrees with '60' in lanes.csv, row 3",
    ),
    ("lanes", "2,,60", "2,31,60", "row 6, column 'km': '31' disagrees with '30'"),
    (
        "lanes",
        "60,,5",
        "60,,65",
        "row 6, column 'min_load': the min_load of the lane from 'D' to 'R'",
    ),
    ("lanes", ",truck", ",van", "row 4, column 'to': the lane from 'P' to 'D' by 'van' is also in"),
    (
        "lanes",
        "D,R,,",
        "D,R,tea,",
        "row 6, column 'to': the lane from 'D' to 'R' for 'tea' is also",
    ),
    (
        "lanes",
        "van,,12",
        "van,,",
        "row 2, column 'km': the lane from 'P' to 'D' has no length, but its",
    ),
    (
        "lanes",
        "3,70",
        "3,",
        "row 7, column 'km': the lane from 'E' to 'T' has no length, but service_km",
    ),
    ("lanes", "3,70", "3,far", "row 7, column 'km': 'far' is not a number"),
    ("lanes", "E,,,1", "E,,,", "row 5, column 'unit_cost': blank"),
    ("lanes", "capacity", "capcity", "row 1, column 'capcity': unknown column. Did you mean"),
    ("settings", "dcs,1", "dcs,3", "row 4, column 'value': min_dcs is 3, but the network has 2"),
    (
        "settings",
        "dcs,1",
        "dcs,2|max_dcs,1",
        "row 4, column 'value': min_dcs is 2, above max_dcs of 1",
    ),
    ("settings", "1.25", "0", "row 5, column 'value': road_factor must be more than zero"),
]


@pytest.mark.parametrize(("table", "right", "wrong", "message"), FAULTS)
def test_a_fault_gets_one_error_with_its_file_row_and_column(
    tmp_path, table, right, wrong, message
):
    tables = wide_rows(**{table: WIDE[table].replace(right, wrong, 1)})
    (error,) = errors_of(save_csv(tmp_path, tables))
    assert error.startswith(f"{table}.csv, {message}")


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"site_products": "site,product|P,rice|Q,rice"},
            "demand.csv, row 2, column 'product': no plant makes 'tea'",
        ),
        ({"site_products": "site,product|D,tea|E,tea"}, "row 3, column 'product': no DC handles"),
        ({"retailers": "name|R|T", "demand": WIDE["demand"] + "|U,tea,1"}, "no retailer is named"),
        ({"retailers": "name|R|T", "demand": "retailer,product|R,tea"}, "no column 'demand'"),
        ({"settings": None, "options": WIDE["site_options"]}, "Name it site_options"),
        (
            {"demand_history": "date,retailer,quantity|2024-01-01,R,3"},
            "cannot be used with products",
        ),
        ({"demand": "retailer,demand|R,1|T,2"}, "site_products.csv: the demand is not given by"),
        (
            {"demand": "retailer,demand|R,1|T,2"},
            "the lanes are given by product, but the demand is",
        ),
    ],
)
def test_tables_that_do_not_fit_together(tmp_path, tables, message):
    assert any(message in error for error in errors_of(save_csv(tmp_path, wide_rows(**tables))))


def test_a_name_that_two_sites_share_needs_their_kind(tmp_path):
    tables = renamed(wide_rows(site_options="site,option|D,only"), {"D": "Q"})
    errors = errors_of(save_csv(tmp_path, tables))
    assert "site_options.csv, row 2, column 'site': 'Q' is both a plant and a DC" in "".join(errors)
    tables["site_options"] = with_column(tables["site_options"], "site_type", ["dc"])
    tables["site_products"] = with_column(tables["site_products"], "site_type", ["", "", "plant"])
    tables["lanes"] = with_column(tables["lanes"], "from_type", ["", "dc", "", "", "dc", ""])
    equal(quietly(save_csv(tmp_path, tables)).options.site, [2])


def test_a_capacity_that_options_replace_is_named(tmp_path):
    (warning,) = read_network(save_csv(tmp_path, wide_rows(dcs="name,capacity|D,30|E,")))[1]
    assert warning.startswith("dcs.csv, row 2, column 'capacity': left out, as the options of 'D'")


@pytest.mark.parametrize(
    ("module", "limit", "most", "message"),
    [
        (products, "MOST_PRODUCTS", 1, "products.csv: 2 products"),
        (products, "MOST_ORDERS", 3, "demand.csv: 4 retailers times products"),
        (reader, "MOST_ARCS", 9, "lanes.csv: 10 lanes times products"),
        (site_options, "MOST_OPTIONS", 1, "site_options.csv: 2 options for 'D'"),
        (vehicles, "MOST_VEHICLES", 1, "vehicles.csv: 2 vehicles"),
    ],
)
def test_one_more_than_a_limit_is_refused(tmp_path, monkeypatch, module, limit, most, message):
    monkeypatch.setattr(module, limit, most + 1)
    quietly(save_csv(tmp_path, wide_rows()))
    monkeypatch.setattr(module, limit, most)
    (error,) = errors_of(tmp_path)
    assert error.startswith(f"{message} is over the limit of {most}.")


def _column(table, title, *cells):
    def add(tables):
        rows = tables[table]
        return {table: with_column(rows, title, (cells * len(rows))[: len(rows) - 1])}

    return add


@pytest.mark.parametrize(
    "remark",
    [
        _column("retailers", "Product", "still", "sparkling"),
        _column("lanes", "product", "water"),
        _column("lanes", "Carrier", "Ours", "", "Theirs"),
        _column("lanes", "Truck capacity", "20"),
        _column("lanes", "km", "about 30"),
        lambda _: rows_of(products="name,price|still,2|sparkling,3"),
        lambda _: rows_of(items="x", skus="a,b|c,d"),
        lambda _: rows_of(vehicles="name,capacity,driver|Ford,20,Ann"),
        lambda _: rows_of(demand="month,total|May,3"),
        lambda _: rows_of(dc_sizes="name,m2|DC1,900"),
    ],
)
def test_what_only_describes_a_network_is_left_out_with_a_warning(tmp_path, water, remark):
    tables = water_rows()
    network, (warning,) = read_network(save_csv(tmp_path, tables | remark(tables)))
    assert_same(network, water)
    assert "left out" in warning


def test_distances_alone_and_retailers_named_demand_add_nothing(tmp_path, water):
    tables = water_rows()
    tables |= _column("lanes", "Distance", "30", "")(tables)
    tables["demand"] = tables.pop("retailers")
    network = quietly(save_csv(tmp_path, tables))
    assert not network.additions
    equal(network.demand, water.demand)
    equal(network.listed_km[:2], [30, NAN])
