"""Finds the table on a sheet, among titles, units, notes and totals."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from scn_deap.errors import InputError, listing
from scn_deap.model.arrays import Flags
from scn_deap.tables.cells.column import Column
from scn_deap.tables.cells.table import Reading, Table
from scn_deap.tables.formats.sheet import HEADER_ROWS, Cell, Cells, Sheet, cell_text, column_letters
from scn_deap.tables.locating.captions import with_captions, with_unit_columns
from scn_deap.tables.locating.header import Header, find_header, holds_numbers, is_number
from scn_deap.tables.locating.left_out import OtherColumns, is_aside, is_index
from scn_deap.tables.locating.meanings import IGNORE, Meaning
from scn_deap.tables.locating.merged import check_hidden, check_merged
from scn_deap.tables.locating.titles import INFERRED, MAPPED, table_of
from scn_deap.tables.vocabulary import (
    COST_COLUMNS,
    LATER_COLUMNS,
    TEXT_COLUMNS,
    TOTAL,
    Synonyms,
    key,
    split_unit,
)

COMMENT_MARKS = ("# ", "```")
_PLACE = ("city", "region", "country", "postcode")  # each may also be what a site is called
# These never make a row a note by being blank.
_OPTIONAL_TEXTS = {"status", "from_type", "to_type", "site_type"}


def list_table(
    sheet: Sheet,
    synonyms: Synonyms,
    required: Sequence[str],
    reading: Reading,
    header: Header | None = None,
    side: Collection[str] = (),
) -> Table:
    """The rows under the header. Raises InputError if a required column is missing.

    The columns in `side` have no say in which rows count, and doubts about them are warnings.
    """
    if not len(sheet.cells):
        raise InputError(f"{sheet.label}: empty. It needs the columns {listing(required)}.")
    header, findings = header or find_header(sheet, synonyms), reading.findings
    if "name" in required and "name" not in header.columns and header.columns:
        header = _with_untitled_names(sheet, header, reading)
    places = {name: at for name, (at, _) in header.columns.items()}
    # Costs that the mapping gives one meaning are added up.
    added = {
        at: title.name
        for at, title in header.found.items()
        if title.rank == MAPPED and title.name in COST_COLUMNS and at != places[title.name]
    }
    for at, (name, rank, _) in header.found.items():
        title, cells = header.titles[at], sheet.cells[header.last + 1 :, at]
        sure = rank == MAPPED or (title == name and (name in TEXT_COLUMNS or holds_numbers(cells)))
        if name in LATER_COLUMNS.get(table_of(synonyms), ()) and not sure:
            findings.dispensable.append(Meaning(sheet.meanings.sheet, title, IGNORE))
        if name == "name" and rank == INFERRED and "city" in places:  # which may be the names
            city = header.titles[places["city"]]
            findings.dispensable.append(Meaning(sheet.meanings.sheet, city, "name"))
    missing = [name for name in required if name not in places]
    if places or sheet.meanings.sheet:
        others = OtherColumns(sheet, header, synonyms, side, findings)
        others.report([*places.values(), *added], missing)
    if missing:
        titles = listing([f"'{title[:40]}'" for title in header.titles if title])
        where = f"{sheet.label}, row {sheet.row_numbers[header.row]}"
        remedy = "Add it" + ", or say in a mapping which it is" * bool(sheet.meanings.sheet)
        raise InputError(*(f"{where}: no column '{n}' among {titles}. {remedy}." for n in missing))
    main = {name: at for name, at in places.items() if name not in side} or places
    _check_above(sheet, header.row, list(main.values()), reading)
    top, columns = _columns(sheet, header, main, added, reading)
    numbers, title_row = sheet.row_numbers[top:], int(sheet.row_numbers[header.row])
    table = Table(
        reading, sheet.label, sheet.separator, numbers, columns, title_row, table_of(synonyms)
    )
    unread = {it: at for at, it in enumerate(header.titles) if it and at not in places.values()}
    table = replace(table, unread={title: sheet.cells[top:, at] for title, at in unread.items()})
    if not reading.verbatim and (asides := _asides(table, main, sheet.cells[top:])).any():
        table = table.only(~asides)
    check_merged(table, places, sheet)
    check_hidden(table, {at: header.titles[at] for at in [*places.values(), *added]}, sheet)
    reading.tables.append(table)
    return table


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(TOTAL.fullmatch(cell))


def _columns(
    sheet: Sheet,
    header: Header,
    main: Mapping[str, int],
    added: Mapping[int, str],
    reading: Reading,
) -> tuple[int, dict[str, Column]]:
    """The first row of data, and each column with all that the sheet says of its unit."""
    top, units = header.last + 1, np.full(sheet.cells.shape[1], "", dtype=object)
    if top < len(sheet.cells) and not reading.verbatim and _is_unit_row(sheet.cells[top], main):
        units, top = sheet.cells[top], top + 1
    # A title that is only a unit, as '(Units/month)' above the names, speaks for the table.
    names = header.titles[header.columns["name"][0]] if "name" in header.columns else ""
    word, corner = split_unit(names, {})
    corner = "" if word else corner

    def column(at: int, unit: str) -> Column:
        title = header.titles[at]
        unit = f"{unit or corner}; {cell_text(units[at])}"
        return Column(title or column_letters(at), sheet.cells[top:, at], unit)

    columns = {name: column(at, unit) for name, (at, unit) in header.columns.items()}
    places = {name: at for name, (at, _) in header.columns.items()}
    columns = with_captions(columns, places, sheet, header.last, reading.findings)
    columns = with_unit_columns(columns, sheet, header, top, reading.findings)
    for name, at in places.items():
        if stated := sheet.meanings.unit(header.titles[at]):
            columns[name] = replace(columns[name], unit=stated, row_units=None)
    for at, name in added.items():
        part = {name: column(at, header.found[at].unit)}
        if not sheet.meanings.unit(header.titles[at]):
            part = with_captions(part, {name: at}, sheet, header.last, reading.findings)
        columns[name] = replace(columns[name], added=(*columns[name].added, part[name]))
    return top, columns


def _with_untitled_names(sheet: Sheet, header: Header, reading: Reading) -> Header:
    """The first column of text holds the names, unless its title means something else."""
    for at, title in enumerate(header.titles):
        if not is_index(cells := sheet.cells[header.last + 1 :, at]):
            main = split_unit(title, {})[0]
            worded = not any(map(is_number, cells[:HEADER_ROWS])) and not is_aside(title)
            known = at in header.found and header.found[at].name not in _PLACE
            mapped = any(row.means not in _PLACE for row in sheet.meanings.of(title))
            if known or mapped or (main and not worded):
                break
            if title:
                reading.findings.warn(f"{sheet.label}, column '{title}'", "read as the names.")
                reading.findings.proposed.append(Meaning(sheet.meanings.sheet, title, "name"))
            return replace(header, columns={**header.columns, "name": (at, "")})
    town = {"name": header.columns["city"]} if "city" in header.columns else {}
    return replace(header, columns=header.columns | town)


def _check_above(sheet: Sheet, top: int, places: list[int], reading: Reading) -> None:
    """Sorting a sheet can carry rows of data above their header."""
    for number, cells in zip(sheet.row_numbers, sheet.cells[:top, places], strict=False):
        if (cells != "").all() and any(map(is_number, cells)):
            where = f"{sheet.label}, row {number}"
            reading.findings.warn(where, "left out, as it is above the titles of the columns.")


def _is_unit_row(cells: Cells, places: Mapping[str, int]) -> bool:
    labels = [cell_text(cells[at]) for name, at in places.items() if name in TEXT_COLUMNS]
    unlabelled = all(split_unit(label, {})[0] in ("", "unit", "units") for label in labels)
    others = [cells[at] for name, at in places.items() if name not in TEXT_COLUMNS]
    worded = any(others) and not any(map(is_number, others))
    return bool(labels) and unlabelled and worded and not any(map(key, labels[1:]))


def _asides(table: Table, names: Collection[str], cells: Cells) -> Flags:
    """Rows with only notes, comment lines, and totals that lack a name."""
    blanks = np.array([table.blank(name) for name in names])
    keys = [name for name in names if name in TEXT_COLUMNS - _OPTIONAL_TEXTS] or list(names)
    asides = np.asarray(blanks.all(axis=0))
    unnamed = np.any([table.blank(name) for name in keys], axis=0)
    for row in np.flatnonzero((blanks.any(axis=0) | (len(names) == 1)) & ~asides):
        if cell_text(cells[row, 0]).startswith(COMMENT_MARKS):
            asides[row] = not any(map(is_number, cells[row]))
        elif unnamed[row]:
            asides[row] = any(map(is_total, cells[row]))
    return asides
