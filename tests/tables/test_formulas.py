"""A formula that failed, or was never calculated, is neither a blank nor a zero.

The files in faults/libreoffice were calculated and saved by LibreOffice.
"""

import re
import struct
import zipfile

import pytest

from scn_deap.tables.load import read_network
from tests.tables.forms import FAULTS, Formula, errors_of, rows_of, save_workbook

SAVED = FAULTS / "libreoffice"
KINDS = ["xlsx", "xls", "ods"]
SHEET = "xl/worksheets/sheet1.xml"
NO_VALUE = "row 3, column 'capacity': a formula without a saved value"


def rewritten(source, path, *edits, moved=None):
    """Each edit is a pattern and what replaces it, in any file of the archive."""
    with zipfile.ZipFile(source) as old:
        files = {name: old.read(name) for name in old.namelist()}
    for pattern, new in edits:
        before = files
        files = {name: re.sub(pattern.encode(), new.encode(), xml) for name, xml in files.items()}
        assert files != before, pattern
    with zipfile.ZipFile(path, "w") as archive:
        for name, xml in files.items():
            archive.writestr((moved or {}).get(name, name), xml)
    return path


def scripted(path, capacity):
    tables = rows_of(retailers="name,demand|X,10", lanes="from,to,unit_cost|A,X,1|B,X,2")
    return save_workbook(
        path, {"dcs": [["name", "capacity"], ["A", "5"], ["B", capacity]]} | tables
    )


@pytest.mark.parametrize("name", ["excel.ods", "libreoffice.ods"])
def test_a_failed_formula_in_ods(name):
    errors = errors_of(FAULTS / "error-cells" / name)
    assert len(errors) == 2
    assert all("'#DIV/0!' is a spreadsheet's error" in error for error in errors)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_error_is_named(kind):
    errors = errors_of(SAVED / f"failed.{kind}")
    assert ["is a spreadsheet's error" in error for error in errors] == [True] * 6
    assert "row 2, column 'capacity': '#DIV/0!' is" in errors[0]


@pytest.mark.parametrize("kind", KINDS)
def test_calculated_zeros_and_blanks_are_results(kind):
    network, warnings = read_network(SAVED / f"calculated.{kind}")
    assert network.capacity.tolist() == [float("inf"), 60]
    assert (network.fixed_cost.tolist(), warnings) == ([0, 2], [])


ODS_CELL = r'<table:table-cell table:formula="of:=2\*30".*?</table:table-cell>'


@pytest.mark.parametrize(
    ("rest", "text"),
    [
        ('office:value-type="float" office:value="0"><text:p>#WERT!</text:p>', "'#WERT!' is a sp"),
        ('office:value-type="error" office:string-value="#N/A">', "'#N/A' is a spreadsheet's"),
        ('office:value-type="string" office:string-value=""><text:p>Fehler:502</text:p>', "error"),
        (">", NO_VALUE),
        (">\n  ", NO_VALUE),
        ('office:value-type="float">', NO_VALUE),
        ('office:value-type="float" office:value="0">', NO_VALUE),
        ('office:value-type="string"><text:p/>', NO_VALUE),
        ("><office:annotation><text:p>60</text:p></office:annotation>", NO_VALUE),
        ("><text:p>=2*30</text:p>", "'=2*30' is not a number"),
    ],
)
def test_other_programs_ods(tmp_path, rest, text):
    cell = f"<table:table-cell table:formula='of:=IF(2>1;6;5)' {rest}</table:table-cell>"
    edits = (ODS_CELL, cell), ("generator>LibreOffice[^<]*", "generator>ODFPY")
    (error,) = errors_of(rewritten(SAVED / "calculated.ods", tmp_path / "w.ods", *edits))
    assert text in error


XLSX_CELL = r'<c r="B3">.*?</c>'


@pytest.mark.parametrize(
    "edits",
    [
        [],
        [('fullCalcOnLoad="1"', "fullCalcOnLoad='true'")],
        [('fullCalcOnLoad="1"', 'calcCompleted="0"')],
        [("><(?=[cfv][ >]|/c>)", ">\n    <")],
        [("<v>0</v>", "<v>0.0</v>")],
        [('<c r="B3">', '<c r="B3" t="str">')],
        [
            ('<c r="B3">', '<c r="B3" t="str">'),
            ("<v>0</v></c></row></sheetD", "<v/></c></row></sheetD"),
        ],
        [(XLSX_CELL, '<c r="B3"><f><![CDATA[IF(1<2,6,5)]]></f></c>'), ("fullCalc", "no")],
        [(XLSX_CELL, '<c r="B3" t="n"><f>IF(2>1,6,5)</f><v></v></c>'), ("fullCalc", "no")],
        [(XLSX_CELL, '<c r="B3"><f t="shared" si="0"/></c>')],
        [(r'<(c|row) r="\w+"', r"<\1")],
    ],
)
def test_a_script_s_xlsx(tmp_path, edits):
    source = scripted(tmp_path / "a.xlsx", Formula("=2*30", 0))
    (error,) = errors_of(rewritten(source, tmp_path / "w.xlsx", *edits))
    assert NO_VALUE in error


@pytest.mark.parametrize("target", ["worksheets/all/One.xml", "/xl/worksheets/a.bin", "dcs.xml"])
def test_a_sheet_may_be_stored_anywhere(tmp_path, target):
    source = scripted(tmp_path / "a.xlsx", Formula("=2*30", 0))
    edit = ('Target="worksheets/sheet1.xml"', f'Target="{target}"')
    moved = {SHEET: "xl/" + target.removeprefix("/xl/")}
    (error,) = errors_of(rewritten(source, tmp_path / "w.xlsx", edit, moved=moved))
    assert NO_VALUE in error


def test_a_column_of_such_formulas_is_still_known_by_its_main_words(tmp_path):
    tables = rows_of(retailers="name,demand|X,10", lanes="from,to,unit_cost|A,X,1")
    tables["dcs"] = [["name", "DC Cap"], ["A", Formula("=2*30", 0)]]
    (error,) = errors_of(save_workbook(tmp_path / "w.xlsx", tables))
    assert "column 'DC Cap': a formula without a saved value" in error


def test_an_array_formula_covers_its_cells(tmp_path):
    edit = ('<c r="B2"><v>5', '<c r="B2"><f t="array" ref="B2:B3">D2:D3</f><v>0')
    errors = errors_of(rewritten(scripted(tmp_path / "a.xlsx", "0"), tmp_path / "w.xlsx", edit))
    assert NO_VALUE in errors[1]


def test_an_error_that_is_new_to_the_parser(tmp_path):
    source = scripted(tmp_path / "a.xlsx", Formula("=1/0", "#DIV/0!"))
    (error,) = errors_of(rewritten(source, tmp_path / "w.xlsx", ("#DIV/0!", "#SPILL!")))
    assert "'#SPILL!' is a spreadsheet's error" in error


def test_a_zero_in_an_xls_sheet_that_is_marked_as_not_calculated(tmp_path):
    path = scripted(tmp_path / "w.xls", Formula("=2*30", 0.0))
    assert read_network(path)[0].capacity[1] == 0
    calc_mode = struct.pack("<HH", 0x0D, 2)  # a record of the same size, at the sheet's start
    path.write_bytes(path.read_bytes().replace(calc_mode, struct.pack("<HH", 0x5E, 2), 1))
    assert NO_VALUE in errors_of(path)[0]


@pytest.mark.parametrize("number", [4915112345678.0, 1e300, -1e9, 3e6])
@pytest.mark.parametrize("kind", ["xls", "xlsx"])
def test_a_number_too_large_for_its_date_format(tmp_path, kind, number):
    import xlsxwriter
    import xlwt

    path, lanes = tmp_path / f"lanes.{kind}", [["from", "to", "cost", "Note"], ["A", "X", 2]]
    if kind == "xls":
        book, style = xlwt.Workbook(), xlwt.easyxf(num_format_str="dd/mm/yy")
        sheet = book.add_sheet("lanes")
    else:
        book = xlsxwriter.Workbook(path)
        sheet, style = book.add_worksheet("lanes"), book.add_format({"num_format": "dd/mm/yy"})
    for row, cells in enumerate(lanes):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    sheet.write(1, 3, number, style)
    book.save(path) if kind == "xls" else book.close()
    (tmp_path / "dcs.csv").write_text("name\nA\n")
    (tmp_path / "retailers.csv").write_text("name,demand\nX,1\n")
    assert read_network(tmp_path)[0].lane_cost.tolist() == [2]


def test_a_panic_of_the_parser_names_the_file(tmp_path, monkeypatch):
    class Panicking:
        @staticmethod
        def from_filelike(_):
            raise type("PanicException", (BaseException,), {})("index out of bounds")

    monkeypatch.setattr("python_calamine.CalamineWorkbook", Panicking)
    (error,) = errors_of(scripted(tmp_path / "w.xlsx", "7"))
    assert error.startswith("w.xlsx: cannot be read as a workbook (index out of bounds)")
