"""Water as people save it gives the same network as the clean files."""

import copy
import dataclasses

import openpyxl
import pytest

from scn_deap.model.units import Units
from scn_deap.tables.load import read_network
from tests.tables.forms import (
    NAMED,
    WIDE,
    Formula,
    assert_same,
    assert_same_but_for_labels,
    errors_of,
    is_number,
    renamed,
    respelled,
    save_csv,
    save_workbook,
    water_rows,
    wide_rows,
    with_column,
)

WORKBOOKS = [".xlsx", ".xls", ".ods"]
CITIES = {"P1": "Алматы", "P2": "Астана", "DC1": "Склад 1", "R1": "Шымкент"}


def grouped(thousands, decimal):
    def spell(text, _):
        whole, point, fraction = text.partition(".")
        return f"{int(whole):,}".replace(",", thousands) + point.replace(".", decimal) + fraction

    return lambda tables: respelled(tables, spell)


def money(pattern, decimal="."):
    def spell(text, column):
        return pattern.format(text.replace(".", decimal)) if "cost" in column else text

    return lambda tables: respelled(tables, spell)


def each(change):
    return lambda tables: {name: change(rows) for name, rows in tables.items()}


def titled(titles):
    return each(lambda rows: [[titles.get(t, t) for t in rows[0]], *rows[1:]])


def with_totals(rows):
    columns = list(zip(*rows[1:], strict=True))[1:]
    sums = [f"{sum(map(float, c)):g}" if is_number(c[0]) else "" for c in columns]
    return [*rows, ["Total", *sums]]


def synonyms(tables):
    tables = titled({"from": "Origin", "to": "Destination", "demand_sd": "Std Dev"})(tables)
    tables["dcs"][0][0], tables["retailers"][0][0] = "Warehouse", "Customer name"
    files = {"dcs": "Warehouses", "retailers": "Customers", "plants": "Factories"}
    return {files.get(name, name): rows for name, rows in tables.items()}


UNITS = {
    "capacity": "Capacity (units/day)",
    "fixed_cost": "Fixed cost, $",
    "unit_cost": "unit_cost_usd",
    "holding_cost": "Holding cost [$/unit]",
    "demand": "Daily demand",
}
LAYOUTS = {
    "clean": lambda tables: tables,
    "case and spaces in titles": each(
        lambda rows: [[f" {t.replace('_', ' ').title()} " for t in rows[0]], *rows[1:]]
    ),
    "case and spaces in table names": lambda t: {f"{n.upper()} ": rows for n, rows in t.items()},
    "synonyms": synonyms,
    "units in titles": titled(UNITS),
    "a row of units": each(
        lambda rows: [rows[0], ["$" if "cost" in t else "" for t in rows[0]], *rows[1:]]
    ),
    "title rows": each(lambda rows: [["Network study; plants, 2024"], ["Name"], [], *rows]),
    "comments and a code fence": each(lambda rows: [["```csv"], *rows, ["# checked"], ["```"]]),
    "empty rows": each(lambda rows: [[], rows[0], [], rows[1], [""] * 3, *rows[2:], [" "]]),
    "an index column": each(lambda rows: [[str(n or ""), *row] for n, row in enumerate(rows)]),
    "a note column": each(lambda rows: with_column(rows, "Notes", ["a; b, c"] * len(rows[1:]))),
    "columns in another order": each(lambda rows: [row[::-1] for row in rows]),
    "an empty first column": each(lambda rows: [["", *row] for row in rows]),
    "spaces around cells": each(lambda rows: [[f" {c}\xa0" for c in row] for row in rows]),
    "another case in lanes": lambda t: t | {"lanes": [[c.lower() for c in r] for r in t["lanes"]]},
    "settings without titles": lambda tables: tables | {"settings": [["Horizon (days)", "7"]]},
    "thousands commas": grouped(",", "."),
    "currency before": money("${}"),
    "currency after": money("{} ₸", ","),
    "currency code": money("{} EUR"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("kind", [",", ";", "\t", *WORKBOOKS])
def test_layouts(tmp_path, water, layout, kind):
    tables = LAYOUTS[layout](water_rows())
    if kind not in WORKBOOKS:
        path = save_csv(tmp_path, tables, delimiter=kind)
    elif layout == "thousands commas":  # as text, like the decimals that are their clue
        path = save_workbook(tmp_path / f"water{kind}", money("${}")(tables))
    else:
        path = save_workbook(tmp_path / f"water{kind}", tables)
    network, warnings = read_network(path)
    assert_same_but_for_labels(network, water)
    assert warnings == []


LATER_TABLES = wide_rows(
    dcs="name,holding_cost,min_throughput,status,closing_cost|D,0.5,10,existing,4000|E,0,,open,",
    retailers="name,current_source|R,D|T,E",
    settings=WIDE["settings"] + "|period,week|periods,4|unit,t|lost_sale_cost,7.5",
)


@pytest.mark.parametrize(
    "layout", [n for n in LAYOUTS if n.split()[0] not in ("settings", "units")]
)
def test_the_further_tables_in_each_layout(tmp_path, layout):
    expected = read_network(save_csv(tmp_path / "clean", LATER_TABLES))[0]
    tables = LAYOUTS[layout](copy.deepcopy(LATER_TABLES))
    at = list(LAYOUTS).index(layout)
    separator, encoding = ",;\t"[at % 3], ("utf-8-sig", "utf-16")[at % 2]
    network, warnings = read_network(
        save_csv(tmp_path / "saved", tables, encoding, delimiter=separator),
    )
    assert_same(dataclasses.replace(network, units=expected.units), expected)
    assert warnings == []


@pytest.mark.parametrize("retailers", [None, "name|R|T"])
def test_demand_may_have_a_column_for_each_product(tmp_path, retailers):
    rows = "retailer,product,demand|R,tea,10|R,rice,30|T,rice,5"
    expected = read_network(save_csv(tmp_path / "list", wide_rows(demand=rows)))[0]
    tables = wide_rows(demand="Customer,Tea,Rice,Total|R,10,30,40|T,,5,5", retailers=retailers)
    network, warnings = read_network(save_csv(tmp_path / "matrix", tables))
    assert_same(network, expected)
    assert warnings == []


@pytest.mark.parametrize("thousands", ["", ".", " ", "\xa0", "\u202f", "'"])
@pytest.mark.parametrize("separator", [";", "\t", ","])
def test_decimal_commas(tmp_path, water, thousands, separator):
    save_csv(tmp_path, grouped(thousands, ",")(water_rows()), delimiter=separator)
    assert_same(read_network(tmp_path)[0], water)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_unicode(tmp_path, water, encoding, ending):
    tables = renamed(water_rows(), CITIES)
    network, warnings = read_network(save_csv(tmp_path, tables, encoding, lineterminator=ending))
    names = tuple(CITIES.get(name, name) for name in water.names)
    assert_same(network, dataclasses.replace(water, names=names))
    assert warnings == []


@pytest.mark.parametrize(
    ("page", "new"),
    [
        ("cp1251", CITIES),
        ("cp1251", {"DC1": "РЦ1"}),  # noqa: RUF001
        ("cp1251", {"R1": "Склад"}),
        ("cp866", CITIES),
        ("cp1252", {"R1": "Zürich"}),
        ("cp1252", {"P1": "São Paulo", "DC2": "Besançon", "R1": "Málaga", "R2": "Århus"}),
        ("cp1250", {"P1": "Łódź", "R1": "Wrocław", "R2": "Gdańsk"}),
        ("cp1253", {"P1": "Αθήνα", "R1": "Πάτρα"}),
        ("gbk", {"P1": "北京", "DC1": "上海仓库"}),
    ],
)
def test_windows_code_pages(tmp_path, water, page, new):
    network, warnings = read_network(save_csv(tmp_path, renamed(water_rows(), new), page))
    names = tuple(new.get(name, name) for name in water.names)
    assert_same(network, dataclasses.replace(water, names=names))
    assert f"code page {page}" in warnings[0]


@pytest.mark.parametrize("page", ["cp1251", "cp1252"])
def test_a_euro_sign_in_a_code_page(tmp_path, water, page):
    tables = grouped("\xa0", ".")(water_rows())
    tables = money("{}\xa0€", ",")(water_rows()) | {"retailers": tables["retailers"]}
    network, _ = read_network(save_csv(tmp_path, tables, page, delimiter=";"))
    assert_same(network, dataclasses.replace(water, units=Units(currency="€")))


def test_excels_separator_line_counts_as_a_row(tmp_path):
    save_csv(tmp_path, water_rows())
    (tmp_path / "suppliers.csv").write_text("sep=|\nname|capacity\nS1|9\nS2|x\n")
    assert "suppliers.csv, row 4, column 'capacity'" in errors_of(tmp_path)[0]


@pytest.mark.parametrize("kind", [".csv", *WORKBOOKS])
def test_totals_rows_are_left_out_and_reported(tmp_path, water, kind):
    tables = each(with_totals)(water_rows())
    path = (
        save_csv(tmp_path, tables)
        if kind == ".csv"
        else save_workbook(tmp_path / f"w{kind}", tables)
    )
    network, warnings = read_network(path)
    assert_same(network, water)
    assert len(warnings) == len(NAMED)
    assert all("'Total' is read as a row of totals" in warning for warning in warnings)


@pytest.mark.parametrize("kind", [".csv", *WORKBOOKS])
def test_names_stay_as_typed(tmp_path, water, kind):
    typed = [
        "007",
        "NA",
        "=1+1",
        "1,200",
        "7",
        "nan",
        "<script>",
        "$x_1$",
        "TRUE",
        "#1",
        "a;b",
        "Total",
    ]
    tables = renamed(water_rows(), dict(zip(water.names, typed, strict=True)))
    path = (
        save_csv(tmp_path, tables)
        if kind == ".csv"
        else save_workbook(tmp_path / f"w{kind}", tables)
    )
    assert_same(read_network(path)[0], dataclasses.replace(water, names=tuple(typed)))


def test_percent_signs(tmp_path):
    tables = water_rows()
    tables["retailers"] = with_column(
        tables["retailers"], "min_service", ["68,04 %", "95", "1", ""]
    )
    assert list(read_network(save_csv(tmp_path, tables))[0].min_service) == [0.6804, 0.95, 1, 0]
    tables["retailers"][0][-1] = "Min service (%)"
    assert list(read_network(save_csv(tmp_path, tables))[0].min_service) == [0.6804, 0.95, 0.01, 0]


def test_thousands_in_a_title_multiply(tmp_path, water):
    tables = respelled(water_rows(), lambda text, c: text[:-3] if c == "fixed_cost" else text)
    network, warnings = read_network(
        save_csv(tmp_path, titled({"fixed_cost": "Fixed cost (k$)"})(tables))
    )
    assert_same_but_for_labels(network, water)
    assert "multiplied by 1,000" in warnings[0]


def test_a_period_above_untitled_names_holds_for_the_table(tmp_path, water):
    tables = water_rows()
    tables["retailers"][0][0] = "(Units/month)"
    network, warnings = read_network(save_csv(tmp_path, tables))
    assert_same(network, dataclasses.replace(water, units=Units("month")))
    assert "so it is read as 7 months" in warnings[1]


def one_dc(tmp_path, capacity, separator, cost="1", settings=()):
    tables = {
        "dcs": [["name", "capacity"], ["D", capacity]],
        "retailers": [["name", "demand"], ["R", "5"]],
        "lanes": [["from", "to", "unit_cost"], ["D", "R", cost]],
        "settings": [["setting", "value"], *settings],
    }
    return save_csv(tmp_path, tables, delimiter=separator)


@pytest.mark.parametrize(("text", "separator"), [("1,200", ","), ("1,200", ";"), ("1.200", ";")])
def test_an_ambiguous_number_is_named(tmp_path, text, separator):
    (error,) = errors_of(one_dc(tmp_path, text, separator))
    assert error.startswith(f"dcs.csv, row 2, column 'capacity': '{text}' could be 1.2 or 1200")
    assert "decimal_mark" in error


@pytest.mark.parametrize(
    ("text", "separator", "clue", "value"),
    [
        ("1.234", ",", {}, 1.234),
        ("0.333", ";", {}, 0.333),
        ("0,333", ";", {}, 0.333),
        ("1,200", ",", {"cost": "0.5"}, 1200),
        ("1,200", ";", {"cost": "0,5"}, 1.2),
        ("1.200", ";", {"cost": "0,5"}, 1200),
        ("1,200", ";", {"settings": [["decimal_mark", "point"]]}, 1200),
        ("1.200", ",", {"settings": [["decimal_mark", "comma"]]}, 1200),
        ("1,200,000", ",", {}, 1_200_000),
        ("Unlimited", ",", {}, float("inf")),
    ],
)
def test_clues_settle_the_decimal_mark(tmp_path, text, separator, clue, value):
    assert read_network(one_dc(tmp_path, text, separator, **clue))[0].capacity[0] == value


def test_a_file_saved_another_way_is_no_clue(tmp_path):
    save_csv(tmp_path, water_rows())
    save_csv(tmp_path, {"retailers": grouped(".", ",")(water_rows())["retailers"]}, delimiter=";")
    assert "'4.000' could be 4 or 4000" in errors_of(tmp_path)[0]


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_formulas_give_their_values(tmp_path, water, kind):
    tables = water_rows()
    tables["dcs"][1][1] = Formula("=2*4000", 8000.0)
    assert_same(read_network(save_workbook(tmp_path / f"w{kind}", tables))[0], water)


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_failed_formula_is_not_an_unlimited_capacity(tmp_path, kind):
    tables = water_rows()
    tables["dcs"][1][1] = Formula("=1/0", "#DIV/0!")
    (error,) = errors_of(save_workbook(tmp_path / f"w{kind}", tables))
    assert error.startswith(f"w{kind}, sheet 'dcs', row 2, column 'capacity': '#DIV/0!'")


def edited(tmp_path, edit):
    path = save_workbook(tmp_path / "w.xlsx", water_rows())
    book = openpyxl.load_workbook(path)
    edit(book)
    book.save(path)
    return path


def test_a_formula_never_calculated_is_an_error(tmp_path):
    path = edited(tmp_path, lambda book: book["dcs"].cell(2, 2, "=2*4000"))
    assert "a formula without a saved value" in errors_of(path)[0]
    tables = water_rows()
    tables["dcs"][1][1] = Formula("=2*4000", 0)
    assert "a formula without a saved value" in errors_of(save_workbook(path, tables))[0]


def test_merged_cells_hold_for_each_of_their_rows(tmp_path, water):
    path = edited(tmp_path, lambda book: book["lanes"].merge_cells("A2:A4"))
    assert_same(read_network(path)[0], water)


def test_a_stray_cell_far_away_is_refused(tmp_path):
    path = edited(tmp_path, lambda book: book["dcs"].cell(50_000, 3000, "x"))
    assert "stray cells" in errors_of(path)[0]


def test_a_folder_of_workbooks_or_with_one_workbook(tmp_path, water):
    save_workbook(tmp_path / "study.xlsx", {"About": [["Our study"]]} | water_rows())
    assert_same(read_network(tmp_path)[0], water)
    (tmp_path / "study.xlsx").unlink()
    for name, rows in water_rows().items():
        save_workbook(tmp_path / f"{name}.xlsx", {"Sheet1": rows})
    (tmp_path / "~$dcs.xlsx").write_text("Excel's lock")
    (tmp_path / "history.txt").write_text("What we changed, and when")
    assert_same(read_network(tmp_path)[0], water)
