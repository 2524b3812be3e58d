import openpyxl
from python_calamine import CalamineWorkbook
from xlsxwriter.worksheet import Worksheet

from scn_analysis import select
from scn_analysis.reporting import workbook
from scn_analysis.reporting.recommendation import Recommendation
from scn_analysis.reporting.workbook import write_workbook
from tests.analysis.made import run_of, three_plans
from tests.builders import build


def test_the_workbook_holds_the_front_and_the_chosen_plan(tmp_path):
    run = three_plans()
    write_workbook(Recommendation(run, select(run, budget=130)), tmp_path / "plans.xlsx")
    book = {sheet.title: list(sheet.values) for sheet in openpyxl.open(tmp_path / "plans.xlsx")}

    assert book["Recommendation"][0][0] == "Open 1 DC to serve 50% of demand at a cost of 125"
    assert ("Total cost over 1 day", 125) in book["Recommendation"]
    front = {title: cells for title, *cells in zip(*book["Front"], strict=True)}
    assert front["Total cost"] == [125, 140, 360]
    assert front["Service level"] == [0.5, 0.6, 1]
    assert front["Recommended"] == ["yes", None, None]
    assert front["Handling"] == [25, 30, 30]
    assert front["Open DCs"] == ["East", "East", "East; West"]
    assert not {"Open plants", "Proven gap", "Expected fill rate"} & set(front)
    east, west = book["Sites"][1:]
    assert (*east[:5], round(east[5], 3), east[6]) == ("East", "DC", "yes", 50, 60, 0.833, 50)
    assert west == ("West", "DC", "no", 0, 80, 0, 0)
    assert book["Flows"][1:] == [("East", "Near", "DC to retailer", 50, 1)]
    assert [row[:5] for row in book["Retailers"][1:]] == [
        ("Near", "East", 60, 50, 10),
        ("Far", None, 40, 0, 40),
    ]


def test_names_that_a_spreadsheet_would_read_as_something_else_stay_text(tmp_path):
    names = ["=1+1", "{=A1}", "007", "http://example.org", "<r>a & b</r>", "_x0041_", "-3", "TRUE"]
    network = build(
        dcs={"D": {}},
        retailers={name: {"demand": 1} for name in names},
        lanes={("D", name): 1 for name in names},
    )
    run, path = run_of(network, [[1] * len(names)]), tmp_path / "plans.xlsx"
    write_workbook(Recommendation(run, select(run)), path)
    rows = CalamineWorkbook.from_path(path).get_sheet_by_name("Retailers").to_python()
    assert [row[0] for row in rows[1:]] == names
    cells = openpyxl.open(path)["Retailers"]["A"][1:]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}
    assert cells[0].quotePrefix


def test_rows_that_a_sheet_cannot_hold_go_on_in_further_sheets(tmp_path, monkeypatch):
    def written(name):
        write_workbook(Recommendation(run, select(run)), tmp_path / name)
        return {sheet.title: list(sheet.values) for sheet in openpyxl.open(tmp_path / name)}

    assert Worksheet().xls_rowmax == workbook.MOST_ROWS
    run = three_plans()
    whole = written("whole.xlsx")
    monkeypatch.setattr(workbook, "MOST_ROWS", 3)
    split = written("split.xlsx")
    assert [len(split[name]) for name in ("Front", "Front (2)")] == [3, 2]
    assert "goes on in 'Front (2)'" in str(split.pop("Recommendation"))
    for name in whole.keys() - {"Recommendation"}:
        parts = [rows for title, rows in split.items() if title.split(" (")[0] == name]
        assert [row for rows in parts for row in rows[1:]] == whole[name][1:]
        assert {rows[0] for rows in parts} == {whole[name][0]}


def test_a_text_that_a_cell_cannot_hold_says_that_it_is_cut(tmp_path):
    run = three_plans()
    run.info["warnings"] = ["word " * 7000]
    write_workbook(Recommendation(run, select(run)), tmp_path / "plans.xlsx")
    facts = dict(openpyxl.open(tmp_path / "plans.xlsx")["Recommendation"].values)
    assert facts["Warning"].endswith("[cut short]")
