"""Writes the example network for a planner to fill in, with its units explained."""

import io
import math
from pathlib import Path

from scn_deap.atomic import replacing, write_text
from scn_deap.errors import InputError
from scn_deap.tables.load import load_network
from scn_deap.tables.vocabulary import COLUMNS
from scn_deap.tables.write import Columns, network_tables, write_table

_TABLES = {
    "suppliers": "Who sells to the plants. Optional: delete the rows, and their lanes, if unused.",
    "plants": "Where goods are made. Optional, as suppliers are.",
    "dcs": "Distribution centres, open today or candidates.",
    "retailers": "The places to be served.",
    "lanes": "The routes that exist: to the next kind of site, or from a plant to a retailer.",
    "settings": "A blank value means the default.",
    "demand_history": "Optional. If filled, it gives each retailer's demand and demand_sd.",
}
_COLUMNS = {
    "name": "Any text, different in each row.",
    "capacity": "Units per day. Blank means no limit.",
    "fixed_cost": "Money for the whole horizon (the setting days), paid if the site is used.",
    "unit_cost": "Money per unit shipped.",
    "holding_cost": "Money per unit that the DC receives.",
    "status": "consider (or blank): the search decides. open: always paid for. closed: never used.",
    "latitude": "Optional. Degrees north, such as 43.24.",
    "longitude": "Optional. Degrees east, such as 76.89.",
    "demand": "Units per day, on average.",
    "demand_sd": "Optional. The standard deviation of daily demand, in units.",
    "min_service": "Optional. The share of its demand that this retailer must get, such as 90%.",
    "from": "The name of a supplier, plant or DC.",
    "to": "The name of a plant, DC or retailer.",
    "date": "A day, such as 2024-01-31.",
    "retailer": "The name of a retailer.",
    "quantity": "Units demanded on that day.",
}
_SETTINGS = {
    "days": "The length of the horizon in days. Default: 1.",
    "sourcing": "single: each retailer has one source (the default). split: it may have several.",
    "max_plants": "The most plants that may be open. Default: no limit.",
    "max_dcs": "The most DCs that may be open. Default: no limit.",
    "cost_per_unit_km": "Money per unit and km. Makes lanes from coordinates if none are listed.",
    "max_delivery_km": "The longest lane to a retailer, in straight-line km. Default: no limit.",
}
_INTRODUCTION = (
    "An example network for scn-deap, with illustrative costs and capacities.",
    "Replace its rows with yours. Use one currency and one unit of goods throughout.",
    "Then test it with `scn-deap check PATH`, and search with `scn-deap run PATH`.",
)
_LISTS = {"status": ["consider", "open", "closed"]}


def write_template(path: Path, *, force: bool = False) -> None:
    """A workbook if the path ends in .xlsx, and otherwise a folder of CSV files."""
    suffix = path.suffix.lower()
    if suffix in (".xls", ".xlsm", ".ods", ".csv"):
        raise InputError(f"{path}: end the name in .xlsx for a workbook, or name a folder for CSV.")
    workbook = suffix == ".xlsx"
    try:
        if not force and (path.is_file() or (path.is_dir() and any(path.iterdir()))):
            raise InputError(f"{path} already exists. Choose another name, or add --force.")
        (path.parent if workbook else path).mkdir(parents=True, exist_ok=True)
        (_write_workbook if workbook else _write_folder)(_tables(), path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None


def _tables() -> dict[str, Columns]:
    """The example, with its optional columns and settings left blank."""
    example = network_tables(load_network())
    tables: dict[str, Columns] = {}
    for table in _TABLES:
        filled = example.get(table, {})
        blank = [""] * len(next(iter(filled.values()), ()))
        tables[table] = {n: filled.get(n, blank) for n in COLUMNS[table] if n in _COLUMNS}
    values = dict(zip(*example["settings"].values(), strict=True))
    tables["settings"] = {
        "setting": list(_SETTINGS),
        "value": [values.get(name, "") for name in _SETTINGS],
        "note": list(_SETTINGS.values()),
    }
    return tables


def _guide(table: str) -> dict[str, str]:
    if table == "settings":
        return _SETTINGS
    return {name: _COLUMNS[name] for name in COLUMNS[table] if name in _COLUMNS}


def _write_folder(tables: dict[str, Columns], folder: Path) -> None:
    lines = list(_INTRODUCTION)
    for table, columns in tables.items():
        write_table(columns, folder / f"{table}.csv")
        lines += ["", f"{table}.csv: {_TABLES[table]}"]
        lines += [f"  {name:18}{meaning}" for name, meaning in _guide(table).items()]
    write_text(folder / "README.txt", "\n".join(lines) + "\n")


def _write_workbook(tables: dict[str, Columns], path: Path) -> None:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        title = book.add_format({"bold": True, "bg_color": "#DDE6F0", "bottom": 1})
        formats = dict.fromkeys(("name", "from", "to", "retailer"), "@")
        formats |= {"date": "yyyy-mm-dd", "min_service": "0%"}
        guide = book.add_worksheet("Read me")
        guide.set_column(0, 0, 18)
        guide.set_column(1, 1, 85)
        guide.write_column(0, 0, _INTRODUCTION)
        row = len(_INTRODUCTION) + 1
        for table, columns in tables.items():
            guide.write_row(row, 0, (table, _TABLES[table]), bold)
            guide.write_column(row + 1, 0, _guide(table).keys())
            guide.write_column(row + 1, 1, _guide(table).values())
            row += len(_guide(table)) + 2
            sheet = book.add_worksheet(table)
            sheet.freeze_panes(1, 0)
            for at, (name, values) in enumerate(columns.items()):
                style = book.add_format({"num_format": formats.get(name, "General")})
                sheet.set_column(at, at, 80 if name == "note" else 17, style)
                sheet.write(0, at, name, title)
                sheet.write_column(1, at, ["" if v == math.inf else v for v in values], style)
                if name in _COLUMNS:
                    sheet.write_comment(0, at, _COLUMNS[name])
                if name in _LISTS:
                    rule = {"validate": "list", "source": _LISTS[name]}
                    sheet.data_validation(1, at, 5000, at, rule)
    with replacing(path) as draft:
        draft.write_bytes(content.getvalue())
