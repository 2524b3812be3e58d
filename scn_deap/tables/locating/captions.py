"""Units that stand apart from a column's title: above it, or in a column of units."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from scn_deap.errors import listing
from scn_deap.tables.cells.column import Column
from scn_deap.tables.cells.unit_words import Unit, read_unit, spelled_out
from scn_deap.tables.findings import Findings
from scn_deap.tables.formats.sheet import Cells, Sheet, cell_text
from scn_deap.tables.locating.header import Header, holds_numbers, is_number, spread
from scn_deap.tables.locating.titles import split_title
from scn_deap.tables.vocabulary import (
    COST_COLUMNS,
    FLOW_COLUMNS,
    LONGEST_TITLE,
    PERIODS,
    UNIT_COST_COLUMNS,
    UNIT_TITLES,
    fold,
    key,
    words,
)

# Where a caption has its unit: in brackets, or after 'in', 'per' or a colon.
_STATED = (r"[(\[]([^)\]]*)", r".*\bin ([^()\[\]]*)", r"\bper [^()\[\]]*", r": (.*)")
_CLAUSES = re.compile(r"(?:[;,] | and )(?![^(]*\))")
# The word by which a caption speaks of some columns alone, the narrowest first.
_SUBJECTS = {
    "fixed": {"fixed_cost"},
    "closing": {"closing_cost"},
    **dict.fromkeys(("variable", "handling", "holding", "rates"), UNIT_COST_COLUMNS),
    "demand": {"demand", "demand_sd", "quantity"},
    "capacity": {"capacity", "min_throughput", "min_load"},
    **dict.fromkeys(("quantities", "volumes", "volume"), FLOW_COLUMNS),
    "cost": COST_COLUMNS,
}
_PERIOD_TITLES = ("period", "per")
_MEASURED = FLOW_COLUMNS | COST_COLUMNS


def with_captions(
    columns: Mapping[str, Column],
    places: Mapping[str, int],
    sheet: Sheet,
    last: int,
    findings: Findings,
) -> dict[str, Column]:
    """With the units of texts such as 'Costs in thousand EUR', in the rows before `last`."""
    columns = dict(columns)
    for row in reversed(range(last)):
        heads = ["" if is_number(text) else text for text in spread(sheet, row)]
        # One text at the left edge is about the whole table.
        whole = len(set(filter(None, heads))) == 1 and any(heads[: min(places.values()) + 1])
        for text in filter(None, dict.fromkeys(heads)):
            under = [name for name, at in places.items() if whole or heads[at] == text]
            names = [name for name in under if name in _MEASURED and not _has(columns[name], text)]
            stated = list(_units_in(text, names, whole))
            for unit, name in stated:
                if _adds_to(read_unit(unit), columns[name], name):
                    columns[name] = replace(columns[name], unit=f"{unit}; {columns[name].unit}")
            where = f"{sheet.label}, row {sheet.row_numbers[row]}"
            remedy = "Put the unit in the columns' titles, or state it in a mapping."
            if names and not stated and _tells_a_scale(text):
                cause = "it is not clear which columns it means"
                findings.doubt(where, f"'{text[:80]}' is not applied, as {cause}. {remedy}")
            elif unclear := _half_understood(text, names):
                findings.doubt(where, f"'{unclear}' is not understood as a unit. {remedy}")
    return columns


def unit_columns(sheet: Sheet, header: Header) -> list[int]:
    """The positions of columns such as 'Unit', 'Demand UoM' or 'Currency'."""

    def is_one(at: int, title: str) -> bool:
        parts = [key(title), *words(title)[-1:]]
        named = key(title) in _PERIOD_TITLES or any(map(UNIT_TITLES.fullmatch, parts))
        return named and not holds_numbers(sheet.cells[header.last + 1 :, at])

    others = [(at, title) for at, title in enumerate(header.titles) if at not in header.found]
    return [at for at, title in others if is_one(at, title) and not sheet.meanings.ignores(title)]


def with_unit_columns(
    columns: Mapping[str, Column], sheet: Sheet, header: Header, top: int, findings: Findings
) -> dict[str, Column]:
    """One such column speaks for all that it fits. Of several, each does for its neighbour."""
    columns, positions = dict(columns), unit_columns(sheet, header)
    places = {name: header.columns[name][0] for name in columns if name in _MEASURED | {"value"}}
    for at in positions:
        cells, title = sheet.cells[top:, at], header.titles[at]
        where = f"{sheet.label}, column '{title}'"
        texts = [cell_text(cell) for cell in dict.fromkeys(cells.tolist()) if cell != ""]
        names = _named(split_title(title)[0], list(places))
        if names is None:
            beside = [name for name, place in places.items() if place == at - 1]
            bare = UNIT_TITLES.fullmatch(key(title)) and len(positions) == 1
            alone = bare or key(title) in ("currency", *_PERIOD_TITLES)
            names = list(places) if alone else beside
        if names == ["value"]:
            columns["value"] = replace(columns["value"], row_units=cells)
            continue
        unused = set(texts)
        for name in names:
            fitting = [t for t in texts if read_unit(t).is_plain and _fits(read_unit(t), name)]
            unused -= set(fitting)
            columns[name] = _with_rows(columns[name], cells, fitting)
        if names and (unread := [f"'{text[:30]}'" for text in texts if text in unused]):
            remedy = "Convert the numbers if they differ in unit, or map the column to ignore."
            findings.doubt(where, f"{listing(unread)} left out, as no unit of this table. {remedy}")
        elif texts and not names:
            findings.passed_over.append(where)
    return columns


def _with_rows(column: Column, cells: Cells, texts: list[str]) -> Column:
    if not texts:
        return column
    if len(set(cells.tolist()) - {""}) == 1:
        return replace(column, unit=f"{column.unit}; {texts[0]}")
    units = np.where(np.isin(cells, np.array(texts, dtype=object)), cells, "")
    if column.row_units is not None:
        units = column.row_units + ";" + units
    return replace(column, row_units=units)


def _has(column: Column, text: str) -> bool:
    return isinstance(column.title, str) and text in column.title


def _stated(text: str) -> list[str]:
    return [part.strip() for pattern in _STATED for part in re.findall(pattern, text)]


def _is_unit(text: str) -> bool:
    """A bare 'monthly' may be about a report, and not about its numbers."""
    return read_unit(text).is_plain and text not in PERIODS


def _tells_a_scale(text: str) -> bool:
    """A single letter or a number may be anything, unless it stands where units do."""
    long = [word for word in words(text) if word.isalpha() and len(word) > 1]
    parts = [
        part for part in _stated(fold(text[:LONGEST_TITLE])) if part[1:] and not part.isdecimal()
    ]
    return any(
        read_unit(part).scale != 1
        for part in [*long, *filter(_is_unit, parts), *re.findall("'000", text)]
    )


def _half_understood(text: str, names: list[str]) -> str:
    """A unit such as '$ per stone', in a caption that speaks of some of the columns."""
    for clause in _CLAUSES.split(spelled_out(text[:LONGEST_TITLE])):
        for part in _stated(clause) if _named(split_title(clause)[0], names) else ():
            unit = read_unit(part)
            if len(unit.unknown) == 1 and unit._replace(unknown=()).is_plain:
                return part
    return ""


def _units_in(text: str, names: list[str], whole: bool) -> Iterator[tuple[str, str]]:
    """Each unit that a caption states, with a column that it is for.

    In 'Demand and capacity in t, costs in EUR', a clause without a unit joins the next.
    """
    main: list[str] = []
    for clause in _CLAUSES.split(spelled_out(text[:LONGEST_TITLE])):
        main += split_title(clause)[0]
        stated = list(filter(_is_unit, [clause, *_stated(clause)]))
        # The longest holds the others, as 'eur per t' does 'per t'.
        stated = [a for a in dict.fromkeys(stated) if not any(a in b != a for b in stated)]
        named = _named(main, names)
        if named and not any(read_unit(part).period for part in stated):
            pairs = pairwise(words(clause))  # as in 'annual demand'
            stated += [
                a for a, b in pairs if a in PERIODS and {b, b.removesuffix("s")} & _SUBJECTS.keys()
            ]
        if not stated:
            continue
        unit, main = read_unit("; ".join(stated)), []
        if named is not None or not (whole and unit == Unit(unit.scale)):
            for name in names if named is None else named:
                if _fits(unit, name, named is not None):
                    yield "; ".join(stated), name


def _named(main: list[str], names: list[str]) -> list[str] | None:
    """Those of the columns that some words speak of; None if they speak of none."""
    subjects = [columns for word, columns in _SUBJECTS.items() if word in main]
    if any(columns < COST_COLUMNS for columns in subjects):
        subjects = [columns for columns in subjects if columns != COST_COLUMNS]
    return [name for name in names if any(name in some for some in subjects)] if subjects else None


def _fits(unit: Unit, name: str, named: bool = False) -> bool:
    """`named`: the text says that it is about this kind of column."""
    if unit == Unit(unit.scale):
        return True
    if name in FLOW_COLUMNS:
        return not unit.currencies and not unit.distance
    if name in UNIT_COST_COLUMNS:
        return not unit.period and (bool(unit.currencies) or unit.scale == 1)
    return not unit.goods and not unit.distance and (bool(unit.currencies) or named)


def _adds_to(unit: Unit, column: Column, name: str) -> bool:
    """A column's own unit holds. A scale from above is for its currency or its goods alone."""
    own = read_unit(column.unit)
    if name in COST_COLUMNS:
        return not own.currencies and (bool(unit.currencies) or not unit.goods) and own.scale == 1
    return own.scale == 1 and not (
        own.goods and unit.scale != 1 and unit.goods not in ("", own.goods)
    )
