"""Today and named scenarios in one page and workbook, from `sweep` and from `compare`.

Today Mid and East serve the three towns for 65 + 50 = 115, and at twice the freight for 165.
"""

import openpyxl
import pytest

from scn_deap.cli import main
from tests.analysis.test_report import rows, text
from tests.sweeps import QUICK, rows_of, sweep, write_towns

BEST, KEEP, DEARER = "<b>", "=1+1", "{{x}}"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("named")
    towns = write_towns(folder / "towns")
    table = f"{DEARER},lanes.unit_cost+100%", f"{BEST},", f"{KEEP},close W*"
    (towns / "scenarios.csv").write_text("\n".join(["scenario,change", *table]))
    today = "--set", "existing Mid", "--set", "existing East", "--set", "lanes.km=80"
    assert sweep(towns, folder / "out", *today, "--service", "100%", *QUICK) == 0
    return folder / "out"


def test_today_comes_first_and_each_row_opens_its_plan(out, visit):
    page = visit(out / "sweep.html", width=360)
    found = [[cell.strip() for cell in row[:1] + row[3:5]] for row in rows(page, "#like .costs")]
    assert found == [
        ["Today", "115", ""],
        [DEARER, "125", "40 (24.2%)"],
        [BEST, "75", "40 (34.8%)"],
        [KEEP, "115", "0 (0.0%)"],
    ]
    assert [row[1] for row in found[1:]] == [
        row["total_cost"] for row in rows_of(out / "sweep.csv")
    ]
    assert f"it costs 165 with {DEARER}" in text(page, "header")
    assert rows(page, "#by-part")[0] == ["Today", "65", "50", "115"]
    assert rows(page, "#service")[2] == [BEST, "100.00%", "80", "100.00%"]
    assert f"{BEST} Plan 1 Opens West Closes East" in text(page, ".networks")
    assert page.evaluate("document.documentElement.scrollWidth") == 360

    page.get_by_role("link", name=DEARER).first.click()
    assert "cost 125" in text(page, "#shown")
    page.get_by_role("link", name="Back to the comparison").first.click()
    assert page.url.endswith("/sweep.html")


def test_the_workbook_has_the_same_rows_as_text(out):
    sheet = openpyxl.open(out / "comparison.xlsx")["Scenarios"]
    columns = {title: cells for title, *cells in zip(*sheet.values, strict=True)}
    assert columns["Scenario"] == ["Today", DEARER, BEST, KEEP]
    assert columns["Saving"] == [None, 40, 40, 0]
    assert columns["Today, repriced"] == [None, 165, None, None]
    assert sheet["A5"].data_type == "s"


def test_compare_writes_them_too_and_spares_a_file_of_the_users(out, tmp_path, capsys):
    runs = [str(out / name) for name in ("b", "=1+1")]
    (tmp_path / "mine.xlsx").write_text("mine")
    for name in "both", "both", "mine":
        assert main(["compare", *runs, "--out", str(tmp_path / f"{name}.png")]) == 0
    assert capsys.readouterr().err.count("no page or workbook") == 1
    assert (tmp_path / "mine.xlsx").read_text() == "mine"
    costs = [row[3] for row in openpyxl.open(tmp_path / "both.xlsx")["Scenarios"].values]
    assert costs == ["Total cost", 115, 75, 115]
    assert "/report.html#plan=1" in (tmp_path / "both.html").read_text()


@pytest.mark.parametrize(("values", "is_said"), [("2,3", True), ("1..3", False)])
def test_a_best_at_the_edge_is_pointed_out(tmp_path, capsys, values, is_said):
    towns = write_towns(tmp_path / "towns")
    assert (
        sweep(towns, tmp_path / "out", "--vary", f"dcs={values}", "--service", "100%", *QUICK) == 0
    )
    said = " ".join(capsys.readouterr().out.split())
    assert ("at the edge of the sweep, at dcs=2: a lower value" in said) == is_said
