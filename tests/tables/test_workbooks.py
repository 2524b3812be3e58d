"""Merged cells, hidden rows and formulas without a value are read alike in xlsx, xls and ods."""

import pytest

from scn_deap.tables.load import read_network
from tests.tables.forms import errors_of, rows_of, save_csv

pytestmark = pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
BASE = {
    "dcs": "name,capacity,fixed_cost|A,50,1|B,60,2",
    "retailers": "name,demand|X,10|Y,20",
    "lanes": "from,X,Y|A,1,2|B,3,4",
}


def save(folder, kind, sheet, text=None, *, merged=(), hide=False):
    """`merged`: first and last row and column, from 0. `hide`: the sheet, row 3 and column B."""
    tables = {
        name: [[float(cell) if cell.isdecimal() else cell for cell in row] for row in rows]
        for name, rows in rows_of(**BASE | ({sheet: text} if text else {})).items()
    }
    path = folder / f"w.{kind}"
    {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[kind](path, tables, sheet, merged, hide)
    return path


def _xlsx(path, tables, special, merged, hide):
    import openpyxl

    book = openpyxl.Workbook()
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    sheet = book[special]
    for top, bottom, left, right in merged:
        sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    if hide:
        sheet.sheet_state = "hidden"
        sheet.row_dimensions[3].hidden = sheet.column_dimensions["B"].hidden = True
    book.save(path)


def _xls(path, tables, special, merged, hide):
    import xlwt

    book = xlwt.Workbook()
    for name, rows in tables.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                sheet.write(row, column, xlwt.Formula(cell[1:]) if str(cell)[:1] == "=" else cell)
        for span in merged if name == special else ():
            sheet.merge(*span)
        if hide and name == special:
            sheet.visibility = sheet.row(2).hidden = sheet.col(1).hidden = 1
    book.save(path)


def _ods(path, tables, special, merged, hide):
    from odf import opendocument, style, table, text

    book = opendocument.OpenDocumentSpreadsheet()
    book.automaticstyles.addElement(unseen := style.Style(name="unseen", family="table"))
    unseen.addElement(style.TableProperties(display="false"))
    for name, rows in tables.items():
        spans, hidden = merged if name == special else (), hide and name == special
        sheet = table.Table(name=name, **{"stylename": unseen} if hidden else {})
        book.spreadsheet.addElement(sheet)
        sheet.addElement(table.TableColumn())
        sheet.addElement(table.TableColumn(visibility="collapse" if hidden else "visible"))
        for at, cells in enumerate(rows):
            row = table.TableRow(visibility="filter" if hidden and at == 2 else "visible")
            sheet.addElement(row)
            for column, cell in enumerate(cells):
                if isinstance(cell, float):
                    made = table.TableCell(valuetype="float", value=cell)
                elif cell[:1] == "=":
                    made = table.TableCell(formula=f"of:{cell}")
                else:
                    made = table.TableCell(valuetype="string")
                    made.addElement(text.P(text=cell))
                for top, bottom, left, right in spans:
                    if (top, left) == (at, column):
                        made.setAttribute("numberrowsspanned", bottom - top + 1)
                        made.setAttribute("numbercolumnsspanned", right - left + 1)
                    elif top <= at <= bottom and left <= column <= right:
                        made = table.CoveredTableCell()
                row.addElement(made)
    book.save(path)


def test_a_merged_rate_holds_for_all_its_lanes(tmp_path, kind):
    path = save(tmp_path, kind, "lanes", "from,X,Y|A,7,|B,,", merged=[(1, 2, 1, 2)])
    network, warnings = read_network(path)
    assert (network.lane_cost.tolist(), warnings) == ([7] * 4, [])


def test_a_merged_amount_is_named(tmp_path, kind):
    dcs = "name,capacity,fixed_cost|A,50,1|B,,2|C,9,"
    network, warnings = read_network(
        save(tmp_path, kind, "dcs", dcs, merged=[(1, 2, 1, 1), (3, 3, 1, 2)])
    )
    assert network.capacity.tolist() == [50, 50, 9]
    assert "row 2, column 'capacity': '50' is merged over rows 2 to 3" in warnings[0]
    assert "row 4, column 'capacity': '9' is merged with fixed_cost" in warnings[1]


@pytest.mark.parametrize(
    "titles",
    [
        "Name,Capacity,Costs in k€,|,,Fixed cost,Handling cost",
        "DC,Capacity,Cost (k€),|,,Fixed,Handling",
    ],
)
def test_two_rows_of_titles_are_read_as_one(tmp_path, kind, titles):
    dcs, merged = f"{titles}|A,50,1,3|B,60,2,4", [(0, 1, 0, 0), (0, 1, 1, 1), (0, 0, 2, 3)]
    exported = save_csv(tmp_path / "csv", rows_of(**BASE | {"dcs": dcs}))
    for path in (save(tmp_path, kind, "dcs", dcs, merged=merged), exported):
        network, _ = read_network(path)
        assert (network.names[:2], network.capacity.tolist()) == (("A", "B"), [50, 60])
        assert [*network.fixed_cost, *network.unit_cost] == [1000, 2000, 3000, 4000]


@pytest.mark.parametrize(("sheet", "title"), [("dcs", "capacity"), ("lanes", "X")])
def test_what_is_hidden_is_read_and_named(tmp_path, kind, sheet, title):
    network, warnings = read_network(save(tmp_path, kind, sheet, hide=True))
    assert (network.capacity.tolist(), len(network.lane_to)) == ([50, 60], 4)
    label = f"w.{kind}, sheet '{sheet}'"
    places = [warning.split(": hidden, but read")[0] for warning in warnings]
    assert places == [label, f"{label}, row 3", f"{label}, column '{title}'"]


def test_a_formula_without_a_value_is_no_blank(tmp_path, kind):
    (error,) = errors_of(save(tmp_path, kind, "dcs", "name,capacity|A,50|B,=2*30"))
    assert "row 3, column 'capacity': a formula without a saved value" in error


def test_a_hidden_column_under_a_number_is_named_as_it_is_shown(tmp_path, kind):
    tables = rows_of(dcs="name|A|B", retailers="name,demand|7,1|8,1")
    tables["lanes"] = [["from", 7.0, 8.0], ["A", 1.0, 2.0], ["B", 3.0, 4.0]]
    path = tmp_path / f"w.{kind}"
    {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[kind](path, tables, "lanes", (), True)
    assert any("column '7': hidden" in warning for warning in read_network(path)[1])
