"""Titles that are inferred, asked about, or given their meaning by a mapping."""

import pytest

from scn_deap import load_network
from scn_deap.tables.load import examine, read_network
from tests.builders import NETWORKS
from tests.tables.forms import (
    assert_same,
    errors_of,
    rows_of,
    save_csv,
    save_workbook,
    water_rows,
    with_column,
)

BASE = {"dcs": "name|D", "retailers": "name,demand|R,10", "lanes": "from,to,unit_cost|D,R,3"}


def folder(path, mapping=None, **tables):
    rows = mapping and f"sheet,column,means,unit|{mapping}"
    return save_csv(path, rows_of(**BASE | tables, mapping=rows))


@pytest.mark.parametrize(
    "titles",
    [
        "RDC,DC Cap,Total fixed cost,Var Cost,DC Status",
        "Plant ID,Warehouse capacity,Site fixed costs,Cost per pallet,status",
        "Depot,Capacity limit,Fixed,Storage (€/t),status",
        "Hub code,Max tput,Fix cost 2025,Hdlg cost,status",
    ],
)
def test_titles_are_known_by_their_main_words(tmp_path, titles):
    lanes = "From DC,To customer,Trans cost|D,R,3"
    network = load_network(folder(tmp_path, dcs=f"{titles}|D,20,30,2,open", lanes=lanes))
    fields = (network.capacity, network.fixed_cost, network.unit_cost, network.status)
    assert [values[0] for values in (*fields, network.lane_cost)] == [20, 30, 2, 1, 3]


@pytest.mark.parametrize(
    ("dcs", "proposed"),
    [
        ("name,Rent|D,40", "fixed_cost"),
        ("name,Picking fee (€/pallet)|D,4", "holding_cost"),
        ("name,Max output|D,4", "capacity"),
        ("name,Labour cost|D,4", ""),
    ],
)
def test_the_only_cost_or_limit_needs_a_decision(tmp_path, dcs, proposed):
    outcome = examine(folder(tmp_path, dcs=dcs), (), None)
    assert "unknown column, which looks like a" in outcome.result.problems[0]
    ((sheet, title, means, _),) = outcome.findings.proposed
    assert (sheet, means) == ("dcs.csv", proposed)
    assert load_network(tmp_path, mapping=[{"sheet": sheet, "column": title, "means": "ignore"}])


def test_a_further_cost_is_named_and_can_be_added(tmp_path):
    dcs = "name,fixed_cost,Rent (k€),Cost centre|D,500,2,4711"
    network, (rent, centre) = read_network(folder(tmp_path, dcs=dcs))
    assert "'Rent (k€)': left out, but it looks like a cost" in rent
    assert "unknown column, left out" in centre
    assert network.fixed_cost[0] == 500
    mapping = "dcs,fixed_cost,fixed_cost,|dcs,rent (K€),Fixed cost,|,Cost centre,ignore,"
    network, (scaled,) = read_network(folder(tmp_path, mapping, dcs=dcs))
    assert (network.fixed_cost[0], "multiplied by 1,000" in scaled) == (2500, True)


@pytest.mark.parametrize("place", ["export.mapping.csv", "Mapping.CSV", "other/ours.csv"])
def test_a_mapping_makes_an_export_load_unchanged(tmp_path, water, place):
    tables = water_rows()
    tables["Lager"], tables["Kunden"] = tables.pop("dcs"), tables.pop("retailers")
    tables["Lager"][0] = ["Ort", "Menge", "Miete", "Umschlag"]
    tables["settings"][1][0] = "Tage"
    tables["dcs"] = [["name"], ["last year's"]]
    path = save_workbook(tmp_path / "export.xlsx", tables)
    text = (
        "Sheet;Column;Means|Lager;;dcs|Kunden;;customers|dcs;;ignore|Lager;Ort;name|*;Tage;days"
        "|Lager;Menge;capacity|Lager;Miete;fixed_cost|Lager;Umschlag;unit_cost"
    )
    (file := tmp_path / place).parent.mkdir(exist_ok=True)
    file.write_text(text.replace("|", "\r\n"), "utf-16")
    network = load_network(path, mapping=file if "/" in place else None)
    assert_same(network, water)
    file.write_text(network.mapping)
    assert_same(load_network(path, mapping=file), water)


def test_a_matrix_of_rates_can_give_the_sites_too(tmp_path):
    rates = "Freight ($/container),Rome,Oslo|Rome,0,900|Oslo,800,*"
    save_workbook(tmp_path / "freight_costs.xlsx", rows_of(Sheet1=rates))
    save_workbook(tmp_path / "demand.xlsx", rows_of(Sheet1="(Units/month),Demand|Rome,5|Oslo,7"))
    assert "no dcs table. Add the file dcs.csv" in errors_of(tmp_path)[0]
    assert "The lanes start at Rome and Oslo" in errors_of(tmp_path)[0]
    rows = [{"sheet": "freight_costs", "means": means} for means in ("lanes", "plants")]
    assert "the unit of goods is containers, but units" in errors_of(tmp_path, (), rows)[0]
    rows[0]["unit"] = "$ per 100 units"
    rows.append({"sheet": "demand", "column": "(Units/month)", "means": "name"})
    network, (_,) = read_network(tmp_path, (), rows)
    assert network.units == ("month", "", "$")
    assert (network.names, network.lane_cost.tolist()) == (("Rome", "Oslo") * 2, [0, 9, 8])


def test_one_sheet_may_hold_two_tables(tmp_path):
    towns = "name,demand,fixed_cost|D,0,9|R,10,8"
    path = folder(tmp_path, "towns,,dcs,|towns,,retailers,", dcs=None, retailers=None, towns=towns)
    network = load_network(path)
    assert (network.fixed_cost.tolist(), network.demand.tolist()) == ([9, 8], [0, 10])


@pytest.mark.parametrize(
    "titles",
    [
        "Customer,Demand,|,2025,2026",
        "Customer,Demand,|Code,2025,2026",
        ",Demand,|Customer,2025,2026",
    ],
)
def test_one_of_two_years_is_chosen_by_leaving_out_the_other(tmp_path, titles):
    retailers = f"{titles}|R,10,12"
    path = folder(tmp_path, "retailers,Demand (2025),ignore,", retailers=retailers)
    assert load_network(path).demand.tolist() == [12]


@pytest.mark.parametrize(
    ("row", "text"),
    [
        ("dcs,,dsc,", "mapping.csv, row 2, column 'means': 'dsc' is not a table. Did you mean"),
        ("dcs,name,capcity,", "'capcity' is not a column or setting. Did you mean 'capacity'?"),
        ("retailers,Area,capacity,", "column 'Area': mapped to capacity, which this table lacks"),
    ],
)
def test_a_fault_in_the_mapping_is_located(tmp_path, row, text):
    (error,) = errors_of(folder(tmp_path, row, retailers="name,demand,Area|R,10,5"))
    assert text in error


def test_a_row_that_meets_nothing_is_named(tmp_path):
    sheet, column = read_network(folder(tmp_path, "depots,,dcs,|dcs,Rent,fixed_cost,"))[1]
    assert sheet.startswith("mapping.csv, row 2: not used, as it needs a sheet or file 'depots'")
    assert column.startswith("mapping.csv, row 3: not used")


@pytest.mark.parametrize(
    ("retailers", "demand"),
    [
        ("name,OBJECTID|R,7", None),
        ("name,OBJECTID,POP2020,Shape_Area|R,7,900,1.5", "POP2020"),
        ("name,FID,ZIP,StoreNo,POINT_X,Menge|R,7,10115,4,1.5,900", "Menge"),
        ("name,lfd,Menge|R,1,5|S,2,9|T,3,4|U,4,4", "Menge"),
        ("name,Staff,Floors|R,7,2", None),
        ("name,Staff,Sales|R,7,2", "Sales"),
    ],
)
def test_only_a_likely_quantity_is_offered_as_the_demand(tmp_path, retailers, demand):
    proposed = examine(folder(tmp_path, retailers=retailers), (), None).findings.proposed
    offers = [(row.column, row.means) for row in proposed if row.means != "ignore"]
    assert offers == [(demand, "demand")] * bool(demand)


@pytest.mark.parametrize(
    ("name", "rows", "means"),
    [
        ("data", "customer,warehouse,distance|R,D,5|S,D,6", "lanes"),
        ("customer_distances", "demand_id,facility_id,dist_km|1,1,5|1,2,6|2,1,7", "lanes"),
        ("od", "distance,name,DestinationName,demand|5,D,R,9|6,D,S,9|7,E,R,9", "lanes"),
        ("store distances", "InputID,TargetID,Meters|1,1,5|1,2,6|2,1,7", "lanes"),
        ("cost1", ",W1,W2|P1,1,2|P2,3,4", "lanes"),
        ("cost2", "1,2,3|4,5,6|7,8,9", "lanes"),
        ("Sheet3", "From,R,S|D,1,2", "lanes"),
        ("dc costs", "DC,fixed cost,capacity|D,1,2", "dcs"),
        ("Sheet1", "Customer,Demand,Distance to port|R,5,9|S,6,9", "retailers"),
        ("Sheet1", "Depot code,Depot name,Fixed cost|1,D,5|2,E,6", "dcs"),
        ("summary", "name,value|objective,1234.5|status,Optimal|gap,0.01", "ignore"),
        ("solver parameters", "Parameter,Value|MIPGap,0.01|TimeLimit,60", "ignore"),
        ("Sheet2", "Parameter,Value|max_dcs,2|Author,Ann", "settings"),
    ],
)
def test_a_sheet_is_offered_as_what_it_holds(tmp_path, name, rows, means):
    (row,) = examine(folder(tmp_path, **{name: rows}), (), None).findings.proposed
    assert row.means.endswith(means)


def test_every_file_with_data_is_read_or_named(tmp_path):
    others = {"mapping": "old code,new code|1,2", "Budget": "year,sum|2025,9", "Empty": ""}
    others |= {"notes": "Ask Ann about it", "front": "service_level,cost|0.5,10"}
    save_csv(tmp_path, rows_of(**BASE | others))
    save_workbook(tmp_path / "extra.xlsx", rows_of(Sheet1="a,b|1,2"))
    (tmp_path / "plants.parquet").touch()
    findings = examine(tmp_path, (), None).findings
    named = sorted(warning.split(":")[0] for warning in findings.warnings)
    assert named == ["Budget.csv", "extra.xlsx", "mapping.csv", "plants.parquet"]
    assert findings.passed_over == ["front.csv", "notes.csv"]


@pytest.mark.parametrize("name", ["site_options", "site_products"])
def test_an_empty_file_is_named(tmp_path, name):
    (folder(tmp_path) / f"{name}.csv").touch()
    assert read_network(tmp_path)[1] == [f"{name}.csv: empty."]


def test_a_sheet_that_only_describes_plants_is_left_out(tmp_path, water):
    tables = {name: rows for name, rows in water_rows().items() if name != "lanes"}
    tables["dcs"] = with_column(tables["dcs"], "Unused", [""] * 3)
    tables |= {"Inbound": water_rows()["lanes"][:16], "lanes": water_rows()["lanes"][:1]}
    tables["lanes"] += water_rows()["lanes"][16:]
    network, (warning,) = read_network(save_csv(tmp_path / "a", tables))
    assert_same(network, water)
    assert warning.startswith("Inbound.csv: read as lanes")
    network, warnings = read_network(folder(tmp_path / "b", mills="name,built|Old mill,1890"))
    assert network.names == ("D", "R")
    assert "no route leads from the plants" in warnings[-1]


@pytest.mark.parametrize("name", ["water", "small", "options-medium", "vehicles-small"])
def test_our_networks_need_no_mapping(name):
    findings = examine(NETWORKS / name, (), None).findings
    assert (findings.warnings, findings.proposed) == ([], [])


def test_the_mapping_of_a_folders_only_workbook_is_found_in_any_case(tmp_path):
    book = save_workbook(tmp_path / "w.xlsx", rows_of(**BASE | {"dcs": "name,Rent|D,40"}))
    book.rename(tmp_path / "EXPORT.XLSX")
    (tmp_path / "EXPORT.mapping.csv").write_text("sheet,column,means\ndcs,Rent,fixed_cost\n")
    assert load_network(tmp_path).fixed_cost.tolist() == [40]
