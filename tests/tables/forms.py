"""The water network as rows, and ways to save rows as people do."""

import csv
import dataclasses
import datetime
import io
from pathlib import Path

import numpy as np
import pytest

from scn_deap.errors import InputError
from scn_deap.model.attributes import same
from scn_deap.model.products import Bills, ProductRates
from scn_deap.tables.load import read_network
from tests.builders import NETWORKS

FAULTS = Path(__file__).parent / "faults"
NAMED = ("suppliers", "plants", "dcs", "retailers")


def water_rows():
    """Each table's rows of text, titles first."""
    files = {name: NETWORKS / "water" / f"{name}.csv" for name in (*NAMED, "lanes", "settings")}
    return {name: list(csv.reader(file.read_text().splitlines())) for name, file in files.items()}


WIDE = {
    "plants": "name,capacity,unit_cost|P,100,1|Q,,2",
    "dcs": "name,holding_cost,min_throughput|D,0.5,10|E,,",
    "products": "name,size|tea,0.5|rice,",
    "demand": "retailer,product,demand,demand_sd|R,tea,10,6|R,rice,30,4|T,rice,5,",
    "site_products": "site,product,capacity,unit_cost,usage|P,tea,40,0.25,2|P,rice,,,|Q,rice,9,3,",
    "site_options": "site,option,capacity,fixed_cost,unit_cost|D,small,20,7,|D,large,50,9,0.25",
    "vehicles": "name,capacity,cost_per_trip,cost_per_km|van,8,3,0.5|truck,20,6,",
    "lanes": "from,to,product,vehicle,unit_cost,km,capacity,fixed_cost,min_load"
    "|P,D,,van,,12,,,|D,R,tea,,4,30,60,,|P,D,,truck,0.5,,,11,|Q,E,,,1,,,,|D,R,,,2,,60,,5"
    "|E,T,rice,,3,70,,,",
    "settings": "setting,value|sourcing,per_product|service_km,50|min_dcs,1|road_factor,1.25",
}


def rows_of(**tables):
    """Rows of text from tables with | between their rows. None leaves a table out."""
    return {t: [row.split(",") for row in text.split("|")] for t, text in tables.items() if text}


def wide_rows(**others):
    """A network with something of everything, in which some tables may be replaced."""
    return rows_of(**WIDE | others)


def is_number(cell):
    return isinstance(cell, str) and cell.replace(".", "", 1).isdecimal()


def respelled(tables, spell):
    """With `spell(text, column)` in place of each number."""
    return {
        name: [
            [spell(c, title) if is_number(c) else c for c, title in zip(row, rows[0], strict=True)]
            for row in rows
        ]
        for name, rows in tables.items()
    }


def renamed(tables, names):
    return {t: [[names.get(c, c) for c in row] for row in rows] for t, rows in tables.items()}


def with_column(rows, title, values):
    return [[*row, cell] for row, cell in zip(rows, [title, *values], strict=True)]


def save_csv(folder, tables, encoding="utf-8", **dialect):
    folder.mkdir(exist_ok=True)
    for name, rows in tables.items():
        text = io.StringIO()
        csv.writer(text, **dialect).writerows(rows)
        file = name if "." in name else f"{name}.csv"
        (folder / file).write_bytes(text.getvalue().encode(encoding))
    return folder


@dataclasses.dataclass(frozen=True)
class Formula:
    text: str
    value: float | str


def save_workbook(path, tables):
    """Texts that look like numbers are stored as numbers, unless they start with 00."""
    typed = {
        name: [[float(c) if is_number(c) and c[:2] != "00" else c for c in row] for row in rows]
        for name, rows in tables.items()
    }
    {".xlsx": _save_xlsx, ".xls": _save_xls, ".ods": _save_ods}[path.suffix](path, typed)
    return path


def _cells(rows):
    return ((r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell != "")


def _save_xlsx(path, tables):
    import xlsxwriter

    options = {"strings_to_formulas": False, "default_date_format": "dd/mm/yy"}
    with xlsxwriter.Workbook(path, options) as book:
        for name, rows in tables.items():
            sheet = book.add_worksheet(name)
            for row, column, cell in _cells(rows):
                if isinstance(cell, Formula):
                    sheet.write_formula(row, column, cell.text, None, cell.value)
                else:
                    sheet.write(row, column, cell)


def _save_xls(path, tables):
    import struct

    import xlwt

    book, results = xlwt.Workbook(), []
    for name, rows in tables.items():
        sheet = book.add_sheet(name)
        for row, column, cell in _cells(rows):
            if isinstance(cell, Formula) and isinstance(cell.value, str):
                sheet.row(row).set_cell_error(column, cell.value)
            elif isinstance(cell, Formula):
                sheet.write(row, column, xlwt.Formula(cell.text[1:]))
                results.append(cell.value)
            elif isinstance(cell, datetime.date):
                sheet.write(row, column, cell, xlwt.easyxf(num_format_str="dd/mm/yy"))
            else:
                sheet.write(row, column, cell)
    book.save(path)
    data = path.read_bytes()
    for result in results:  # xlwt saves each formula with empty text as its result
        data = data.replace(struct.pack("<Q", 0xFFFF000000000003), struct.pack("<d", result), 1)
    path.write_bytes(data)


def _save_ods(path, tables):
    from odf import opendocument, table, text

    def element(cell):
        formula = {"formula": f"of:{cell.text}"} if isinstance(cell, Formula) else {}
        value = cell.value if formula else cell
        if isinstance(value, float):
            return table.TableCell(valuetype="float", value=value, **formula)
        if isinstance(value, datetime.date):
            return table.TableCell(valuetype="date", datevalue=value.isoformat())
        made = table.TableCell(valuetype="string", **formula)
        if formula:
            made.setAttribute("stringvalue", "")
        made.addElement(text.P(text=value))
        return made

    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in tables.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for cells in rows:
            sheet.addElement(row := table.TableRow())
            for cell in cells or [""]:
                row.addElement(element(cell))
    book.save(path)


def assert_same(network, expected):
    for field in dataclasses.fields(expected):
        found, wanted = getattr(network, field.name), getattr(expected, field.name)
        if dataclasses.is_dataclass(wanted):
            assert_same(found, wanted)
        elif field.name == "changes":
            assert list(map(set, found)) == list(map(set, wanted))
            assert all(same(a[n], b[n]) for a, b in zip(found, wanted, strict=True) for n in a)
        elif isinstance(wanted, ProductRates | Bills):
            assert [column.tolist() for column in found] == [column.tolist() for column in wanted]
        elif isinstance(wanted, np.ndarray):
            np.testing.assert_array_equal(found, wanted, field.name, strict=True)
        elif field.name not in ("warnings", "mapping", "read_from"):
            assert found == wanted, field.name


def assert_same_but_for_labels(network, expected):
    assert_same(dataclasses.replace(network, units=expected.units), expected)
    assert network.units.period == expected.units.period


def errors_of(path, changes=(), mapping=None):
    with pytest.raises(InputError) as caught:
        read_network(path, changes, mapping)
    return caught.value.problems
