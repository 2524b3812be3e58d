"""Writes an example network for a planner to fill in, with its units explained."""

import csv
import io
import textwrap
from pathlib import Path
from typing import Any, get_args

from scn_deap.atomic import replacing, together, write_text
from scn_deap.errors import InputError, suggestion
from scn_deap.model.units import Period
from scn_deap.tables.load import EXAMPLE
from scn_deap.tables.schema import SCHEMA, SETTING_SPECS, TABLE_SPECS
from scn_deap.tables.vocabulary import MOST_SITES, TEXT_COLUMNS
from scn_deap.tables.writing.write import write_table

Tables = dict[str, dict[str, list[str]]]

EXAMPLES = {
    "water": "An example network for scn-deap, with illustrative costs and capacities.",
    "europe": "An example for scn-deap: a made-up food maker whose four DCs are now far from much "
    "of its demand. Demand, costs and capacities are illustrative. The towns' positions are from "
    "Natural Earth, which is in the public domain. Deliveries from DCs are priced by distance: "
    "see cost_per_unit_km in the settings.",
    "seasons": "An example for scn-deap: a made-up ice cream maker in Spain, whose summer peak is "
    "above its plant's capacity and whose south grows fast. Demand, costs and capacities are "
    "illustrative. So are the CO2 factors: use your own.",
    "records": "An example for scn-deap: the files of a made-up pet food maker, as its systems "
    "export them. All figures are illustrative.",
}
TIME = {
    "water": "The example's demand and capacities are per day, and its costs are for 7 days. "
    "For yearly figures, change the settings: period to year, days to blank, and periods to 1.",
    "europe": "The example's demand and capacities are per year, and its costs are for 1 year. "
    "For other figures, change the settings period and periods.",
    "seasons": "The example's demand and capacities are per quarter, and its fixed costs are for "
    "all 8 quarters in the table periods.",
    "records": "The example's shipments are those of one year. Its titles need a mapping.",
}
RAW = "records"
"""The example that is written as it is, with its own titles."""
_STEPS = (
    "Replace its rows with yours. Use one currency and one unit of goods throughout.",
    "Then test it with `scn-deap check PATH`, and search with `scn-deap run PATH`.",
)
_TIME_SETTINGS = ("period", "days", "periods")
_STATUSES = ["consider", "existing", "open", "closed"]
_PERIODS = list(get_args(Period))
_LEFT = {"align": "left", "indent": 1}
_NAME_WIDTH, _TEXT_WIDTH, _GUIDE_WIDTH, _LINE_POINTS = 18, 82, 90, 15


TABLES = {name: table.description for name, table in TABLE_SPECS.items()}


def meanings(table: str) -> dict[str, str]:
    """The columns that a template offers, or for the settings their rows."""
    specs = SETTING_SPECS if table == "settings" else SCHEMA[table]
    return {name: spec.description for name, spec in specs.items() if "hidden" not in spec.traits}


SETTINGS = meanings("settings")


def write_template(path: Path, *, force: bool = False, example: str = "water") -> None:
    """A workbook if the path ends in .xlsx, and otherwise a folder of CSV files."""
    if example not in EXAMPLES:
        raise InputError(f"There is no example '{example}'. {suggestion(example, EXAMPLES)}")
    suffix = path.suffix.lower()
    if suffix in (".xls", ".xlsm", ".ods", ".csv"):
        raise InputError(f"{path}: end the name in .xlsx for a workbook, or name a folder for CSV.")
    workbook = suffix == ".xlsx"
    if workbook and example == RAW:
        raise InputError(f"{path}: the example {RAW} is a folder of files. Name one.")
    introduction = [EXAMPLES[example], TIME[example], *_STEPS]
    try:
        if not force and (path.is_file() or (path.is_dir() and any(path.iterdir()))):
            raise InputError(f"{path} already exists. Choose another name, or add --force.")
        (path.parent if workbook else path).mkdir(parents=True, exist_ok=True)
        with together():
            if example == RAW:
                for file in EXAMPLE.with_name(RAW).glob("*.csv"):
                    write_text(path / file.name, file.read_text(encoding="utf-8"))
                write_text(path / "README.txt", "\n".join(introduction[:2]) + "\n")
            else:
                write = _write_workbook if workbook else _write_folder
                write(_tables(example), introduction, path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None


def _tables(example: str) -> Tables:
    """The example, with the columns and settings that it does not use left blank."""
    rows = {
        file.stem: list(csv.DictReader(file.read_text(encoding="utf-8").splitlines()))
        for file in EXAMPLE.with_name(example).glob("*.csv")
    }
    tables = {
        table: {
            name: [row.get(name, "") for row in rows.get(table, ())] for name in meanings(table)
        }
        for table in TABLES
    }
    values = {row["setting"]: row["value"] for row in rows["settings"]}
    tables["settings"] = {
        "setting": list(SETTINGS),
        "value": [values.get(name, "") for name in SETTINGS],
        "note": list(SETTINGS.values()),
    }
    return tables


def _write_folder(tables: Tables, introduction: list[str], folder: Path) -> None:
    width, indent = _NAME_WIDTH + _TEXT_WIDTH, " " * (_NAME_WIDTH + 2)
    lines = [textwrap.fill(text, width) for text in introduction]
    for table, columns in tables.items():
        write_table(columns, folder / f"{table}.csv")
        lines += ["", f"{table}.csv: {TABLES[table]}"]
        lines += [
            textwrap.fill(f"  {name:{_NAME_WIDTH}}{meaning}", width, subsequent_indent=indent)
            for name, meaning in meanings(table).items()
        ]
    write_text(folder / "README.txt", "\n".join(lines) + "\n")


def _write_workbook(tables: Tables, introduction: list[str], path: Path) -> None:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "strings_to_numbers": True}) as book:
        marked = book.add_format({"bg_color": "#FFF2CC", **_LEFT})
        _write_guide(book, introduction)
        for table, columns in tables.items():
            _write_sheet(book, table, columns)
        settings, values = book.get_worksheet_by_name("settings"), tables["settings"]["value"]
        for row, (name, value) in enumerate(zip(SETTINGS, values, strict=True), 1):
            if name in _TIME_SETTINGS:
                settings.write(row, 1, value, marked)
            if name == "period":
                settings.data_validation(row, 1, row, 1, {"validate": "list", "source": _PERIODS})
    with replacing(path) as draft:
        draft.write_bytes(content.getvalue())


def _write_guide(book: Any, introduction: list[str]) -> None:
    plain = book.add_format({"text_wrap": True, "valign": "top"})
    bold = book.add_format({"text_wrap": True, "valign": "top", "bold": True})
    sheet = book.add_worksheet("Read me")
    sheet.set_column(0, 0, _NAME_WIDTH)
    sheet.set_column(1, 1, _GUIDE_WIDTH)
    sheet.fit_to_pages(1, 0)
    for row, text in enumerate(introduction):
        sheet.merge_range(row, 0, row, 1, text, plain)
        sheet.set_row(row, _LINE_POINTS * len(textwrap.wrap(text, _NAME_WIDTH + _TEXT_WIDTH)))
    row = len(introduction)
    for table, purpose in TABLES.items():
        sheet.write_row(row := row + 1, 0, (table, purpose), bold)
        for entry in meanings(table).items():
            sheet.write_row(row := row + 1, 0, entry, plain)
            sheet.set_row(row, _LINE_POINTS * len(textwrap.wrap(entry[1], _GUIDE_WIDTH)))
        row += 1


def _write_sheet(book: Any, table: str, columns: dict[str, list[str]]) -> None:
    title = {"bold": True, "bg_color": "#DDE6F0", "bottom": 1}
    formats = dict.fromkeys(TEXT_COLUMNS - {"status"}, "@")
    formats |= {"date": "yyyy-mm-dd", "min_service": "0%"}
    sheet = book.add_worksheet(table)
    sheet.freeze_panes(1, 0)
    sheet.fit_to_pages(1, 0)
    for at, (name, values) in enumerate(columns.items()):
        side = _LEFT if name in TEXT_COLUMNS or table == "settings" else {"align": "right"}
        style = book.add_format({"num_format": formats.get(name, "General"), **side})
        sheet.set_column(at, at, _TEXT_WIDTH if name == "note" else _NAME_WIDTH, style)
        sheet.write(0, at, name, book.add_format(title | side))
        sheet.write_column(1, at, values, style)
        if name in meanings(table):
            sheet.write_comment(0, at, meanings(table)[name], {"x_scale": 1.6})
        if name == "status":
            sheet.data_validation(1, at, MOST_SITES, at, {"validate": "list", "source": _STATUSES})
