"""Shipments and rate cards, against sums and charges that are worked out here one by one."""

import math
import random
import statistics

import numpy as np
import pytest

from scn_deap import Settings
from scn_deap.cli import main
from scn_deap.model.as_shipped import books
from scn_deap.model.diagnosis import bottleneck
from scn_deap.rerouting.baseline import price_baseline
from scn_deap.tables.load import examine, read_network
from scn_deap.tables.writing.write import write_network
from tests.tables.forms import assert_same, errors_of, rows_of, save_csv

BASE = {
    "dcs": "name,latitude,longitude|A,0,0|B,0,5|New,0,3",
    "retailers": "name,latitude,longitude|X,0,1|Y,0,4",
    "shipments": "date,shipment,from,to,product,quantity,cost"
    "|2025-01-10,1,A,X,tea,30,40|2025-01-10,1,A,X,rice,10,|2025-02-03,2,B,X,tea,20,50"
    "|2025-03-20,3,B,Y,rice,60,70|2025-03-21,4,B,Y,rice,-5,9",
    "rates": "to_km,unit_cost,min_charge|200,1,25|,2,25",
    "settings": "setting,value|period,month",
}


@pytest.fixture
def folder(tmp_path):
    return lambda **tables: save_csv(tmp_path / "in", rows_of(**BASE | tables))


def costs(network):
    ends = zip(network.lane_from, network.lane_to, network.lane_cost, strict=True)
    return {(network.names[a], network.names[b]): cost for a, b, cost in ends}


def test_shipments_give_demand_and_its_deviation_and_name_returns(folder):
    network, warnings = read_network(folder())
    assert network.products.names == ("tea", "rice")
    np.testing.assert_allclose(network.products.demand, [[50 / 3, 10 / 3], [0, 20]])
    assert network.products.demand_sd[0, 0] == pytest.approx(statistics.stdev([30, 20, 0]))
    assert any("row 6, column 'quantity'" in it and "return" in it for it in warnings)
    assert network.existing.tolist() == [True, True, False]
    assert network.current_source.tolist() == [0, 1]


def test_the_model_is_held_against_the_freight_paid(folder):
    found = books(read_network(folder())[0])
    near, far = (40 + 25) / 60, 2.0  # to X, of shipments of 40 and 20
    assert [tuple(site) for site in found.sites] == [
        ("A", 40, pytest.approx(40 * near), 40),
        ("B", 80, pytest.approx(20 * far + 60), 120),
    ]
    assert found.total.miss == pytest.approx((40 * near + 100) / 160 - 1)


def test_the_baseline_keeps_each_sources_real_share(folder):
    network, _ = read_network(folder(settings="setting,value|period,month|periods,3"))
    _, figures = price_baseline(network, Settings())
    assert figures["total_cost"] == pytest.approx(books(network).total.model)
    assert (figures["service_level"], figures["problems"]) == (pytest.approx(1), [])
    moved, _ = read_network(folder(), ["X.current_source=B"])
    assert price_baseline(moved, Settings())[1]["total_cost"] == pytest.approx(20 * 2 + 20)


@pytest.mark.parametrize(
    "tables",
    [
        {},
        {"periods": "name|Jan|Feb|Mar"},
        {"settings": "setting,value|period,quarter|distance_unit,mi|max_delivery_km,300"},
        {"rates": None},
        {"plants": "name,latitude,longitude|P,1,1", "rates": "unit_cost|2"}
        | {"shipments": "from,to,quantity|P,A,9|A,B,4|B,X,4|P,Y,3|A,X,5"},
    ],
)
def test_the_clean_tables_load_back_the_same(folder, tmp_path, tables):
    network, _ = read_network(folder(**tables))
    write_network(network, tmp_path / "clean")
    assert_same(read_network(tmp_path / "clean")[0], network)


@pytest.mark.parametrize(
    "names", ["Jan|Feb|Mar", "2025-01|2025-02|2025-03", "2025-01-01|2025-02-01|2025-03-01", "a|b|c"]
)
def test_with_periods_the_demand_is_by_period(folder, names):
    network, _ = read_network(folder(periods=f"name|{names}"))
    assert network.stacked("demand").tolist() == [[40, 0], [20, 0], [0, 60]]


@pytest.mark.parametrize(
    ("period", "start", "days", "count"),
    [
        ("year", "2024-07-01", 365, 1),
        ("year", "2024-01-01", 731, 2),
        ("year", "2024-01-01", 547, 1.5),
        ("month", "2024-12-31", 365, 12),
        ("week", "2025-01-01", 365, 52),
        ("day", "2025-01-01", 40, 40),
    ],
)
def test_the_dates_tell_how_many_periods_are_covered(folder, period, start, days, count):
    rows = "|".join(f"{np.datetime64(start) + day},A,X,1" for day in range(days))
    path = folder(
        shipments=f"date,from,to,quantity|{rows}", settings=f"setting,value|period,{period}"
    )
    assert read_network(path)[0].demand[0] == pytest.approx(days / count)


def test_a_stray_date_and_part_of_a_year_are_doubted(folder):
    rows = "|".join(f"{np.datetime64('2025-01-01') + day},A,X,1" for day in range(90))
    tables = {"shipments": f"date,from,to,quantity|{rows}", "settings": "setting,value|period,year"}
    assert any("0.25 of a year" in it for it in read_network(folder(**tables))[1])
    tables["shipments"] += "|2015-02-01,A,X,1"
    assert any("row 92, column 'date'" in it for it in read_network(folder(**tables))[1])


def test_groups_keep_the_totals_by_size_and_the_revenue(folder):
    tables = {
        "products": "name,group,size,price|tea,dry,1,4|rice,dry,3,1",
        "settings": "setting,value|period,quarter|plan_by,group",
    }
    typed = "retailer,product,demand|X,tea,50|X,rice,10|Y,rice,60"
    for network, _ in (read_network(folder(**tables, demand=it)) for it in (None, typed)):
        assert network.products.names == ("dry",)
        np.testing.assert_allclose(network.demand, [80, 180])
        np.testing.assert_allclose(network.products.demand * network.order_price, [[210], [60]])


def test_a_customer_is_a_retailer_in_each_of_its_places(folder):
    lines = "from,to,quantity,latitude,longitude|A,Z,5,0,1|A,z,1,0,1|B,Z,7,0,4|A,A,2,0,0"
    network, _ = read_network(folder(shipments=lines, retailers=None))
    assert network.names[3:] == ("Z (0, 1)", "Z (0, 4)", "A")
    assert network.demand.tolist() == [6, 7, 2]


def charge(cards, size, km):
    found = []
    for card in cards:
        band = min((row["to_km"] for row in card if row["to_km"] >= km), default=None)
        for row in (row for row in card if row["to_km"] == band):
            loads = math.ceil(size / row["capacity"])
            billed = row["unit_cost"] * max(size, row["from_quantity"])
            found.append(max(loads * row["min_charge"], billed + loads * row["cost_per_km"] * km))
    return min(found)


@pytest.mark.parametrize("seed", range(8))
def test_a_lane_costs_what_its_shipments_would(seed, monkeypatch):
    monkeypatch.setattr("scn_deap.tables.records.tariff._AT_A_TIME", 7)
    draw = random.Random(seed)
    cards = [
        [
            {"name": name, "to_km": km, "from_quantity": least, "capacity": draw.choice([30, 80])}
            | {it: draw.choice([0, 1, 3]) for it in ("unit_cost", "cost_per_km")}
            | {"min_charge": draw.choice([0, 90])}
            for km in bands
            for least in (0, 40)
        ]
        for name, bands in {"near": (150, 300), "far": (250, 900)}.items()
    ]
    sizes = {name: [draw.randint(1, 120) for _ in range(draw.randint(1, 5))] for name in "XYZ"}

    def places(names):
        return [{"name": it, "latitude": 0, "longitude": draw.uniform(0, 5)} for it in names]

    network, _ = read_network(
        {"plants": places("P"), "dcs": places("AB"), "retailers": places("XYZ")}
        | {"shipments": [{"from": "A", "to": to, "quantity": q} for to in sizes for q in sizes[to]]}
        | {"rates": [row for card in cards for row in card]}
    )
    full = [max(row["capacity"] for card in cards for row in card)]
    assert len(network.lane_to) == 8
    for end, km, cost in zip(network.lane_to, network.lane_km, network.lane_cost, strict=True):
        own = sizes.get(network.names[end], full)
        assert cost == pytest.approx(sum(charge(cards, it, km) for it in own) / sum(own))


def test_legs_typed_sizes_and_listed_lanes(folder):
    network, _ = read_network(
        folder(
            plants="name,latitude,longitude|P,0,0",
            retailers="name,latitude,longitude,shipment_size|X,0,1,5|Y,0,4,",
            rates="leg,min_charge,capacity|inbound,100,50|outbound,30,|direct,120,",
            lanes="from,to,unit_cost,shipment_size|P,A,7,|P,B,,10|P,Y,,",
            settings="setting,value|period,month|unlisted_lanes,computed",
        )
    )
    found = costs(network)
    assert [found["P", end] for end in ("A", "B", "New", "Y")] == [7, 10, 2, 2]
    assert (found["New", "X"], found["New", "Y"]) == (6, 0.5)


@pytest.mark.parametrize(
    ("tables", "where", "text"),
    [
        ({"shipments": "from,to,quantity" + "|Neww,X,1" * 10_000}, "row 2, column 'from'", "9,999"),
        (
            {"shipments": "from,to,quantity|" + "|".join(f"A,X,no{n}" for n in range(200))},
            "row 2, column 'quantity'",
            "199 more rows",
        ),
        ({"rates": "to_km,unit_cost|100,1|400,2"}, "row 3, column 'to_km'", "Add a band"),
        ({"rates": "to_km,unit_cost|900,1|900,2"}, "row 3, column 'to_km'", "overlap"),
        (
            {"rates": "from_km,to_km,unit_cost|0,200,1|150,900,2"},
            "row 3, column 'from_km'",
            "overlap",
        ),
        ({"rates": "to_km,unit_cost|900,"}, "row 2, column 'unit_cost'", "no charge"),
        ({"rates": "leg,unit_cost|inbound,1"}, "rates.csv", "from dcs to retailers"),
        ({"products": "name,size|tea,1"}, "row 3, column 'product'", "'rice'"),
        ({"settings": "setting,value|period,month|plan_by,group"}, "plan_by", "products table"),
    ],
)
def test_one_fault_is_one_error_at_its_cell(folder, tables, where, text):
    (error,) = errors_of(folder(**tables))
    assert where in error
    assert text in error


def test_sheets_that_earlier_releases_read_otherwise_still_load(tmp_path):
    tables = rows_of(
        dcs="RDC No,City,lat,lon|7,Nowhere at all,1,1",
        retailers="name,demand|X,5",
        rates="from,to,cost|Nowhere at all,X,2",
        shipments="from,to,quantity|Gone,X,5",
    )
    network, _ = read_network(save_csv(tmp_path, tables))
    assert costs(network) == {("Nowhere at all", "X"): 2}


def test_a_mapping_is_proposed_for_files_in_another_language(tmp_path):
    files = {
        "Sendungen": "Versanddatum=date,Lieferschein=shipment,Abgangslager=from,Kunde=to,Ort=city,"
        "Artikel=product,Kartons=ignore,Gewicht (kg)=quantity,Fracht (EUR)=cost"
        "|31.01.2025,L1,Nord,Abel,Köln,A1,3,50,12|01.02.2025,L2,Nord,Bode,Bonn,A2,4,70,19",
        "Artikelstamm": "Artikelnummer=name,Warengruppe=group|A1,Saft|A2,Saft",
        "Lager": "Standort=name,Stadt=city,Kapazität (t/Jahr)=capacity,Fixkosten (EUR/Jahr)="
        "fixed_cost,Umschlag (EUR/t)=holding_cost|Nord,Kassel,900,5000,8",
        "Stückgut": "Bis km=to_km,Ab kg=from_quantity,Preis (EUR/100 kg)=unit_cost,"
        "Mindestfracht (EUR)=min_charge|300,0,20,30|900,0,30,30",
    }
    tables = rows_of(**files)
    meant = {(name, *it.split("=")) for name, rows in tables.items() for it in rows[0]}
    meant |= set(zip(files, [""] * 4, ("shipments", "products", "dcs", "rates"), strict=True))
    for rows in tables.values():
        rows[0] = [title.partition("=")[0] for title in rows[0]]
    proposed = examine(save_csv(tmp_path, tables), (), None).findings.proposed
    assert {row[:3] for row in proposed[: len(meant)]} == meant


def test_a_lanes_co2_per_km_is_multiplied_by_its_length(tmp_path):
    lanes = "from,to,cost,km,CO2 (g/tkm)|A,X,1,200,60"
    tables = rows_of(dcs="name|A", retailers="name,Demand (t)|X,5", lanes=lanes)
    assert read_network(save_csv(tmp_path, tables))[0].lane_co2 == pytest.approx([12])
    tables["lanes"][1][3] = ""
    assert "has no length" in read_network(save_csv(tmp_path, tables))[1][-1]


def test_miles_in_titles_and_changes(folder):
    path = folder(rates="Up to (miles),Rate ($/mile)|1000,2")
    network, _ = read_network(path, ["service_km=50mi"])
    assert (network.distance_unit, network.service_km) == ("mi", pytest.approx(80.4672))
    assert costs(network)["B", "Y"] == pytest.approx(2 * 69.093 / 60, rel=1e-4)
    assert "within 50 mi" in bottleneck(network)


def test_names_that_differ_by_a_full_stop_are_named(folder):
    _, warnings = read_network(folder(shipments="from,to,product,quantity|A,X,tea,1|A,Y,tea.,2"))
    assert any("row 3, column 'product': 'tea.' and 'tea' look alike" in it for it in warnings)


def test_a_blank_rate_among_filled_ones_is_doubted(folder):
    _, warnings = read_network(folder(rates="to_km,unit_cost,min_charge|200,,25|,2,25"))
    assert any("row 2, column 'unit_cost': blank" in it for it in warnings)


def test_the_report_has_the_books_in_miles_and_the_run_reloads(folder, tmp_path, capsys):
    path, out = folder(rates="Up to (miles),unit_cost|1000,2"), tmp_path / "run"
    flags = ["--within", "100mi", "--service", "100%", "--method", "exact", "--workers", "1"]
    assert main(["run", str(path), *flags, "--out", str(out)]) == 0
    summary = " ".join(capsys.readouterr().out.split())
    assert "the model is 50.0% above the 160 paid" in summary
    assert "from within 100 mi" in summary
    assert "Does the model match the freight" in (out / "report.html").read_text()
    assert_same(read_network(out / "network")[0], read_network(path, ["service_km=100mi"])[0])
