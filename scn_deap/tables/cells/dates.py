"""Dates in their usual spellings."""

import re
from contextlib import suppress
from datetime import date, timedelta

import numpy as np

from scn_deap.model.arrays import Ints
from scn_deap.tables.cells.table import Table
from scn_deap.tables.vocabulary import fold, groups

_MONTHS = groups(
    "1 jan янв, 2 feb фев, 3 mar мар, 4 apr апр, 5 may май мая, 6 jun июн, "
    "7 jul июл, 8 aug авг, 9 sep сен, 10 oct окт, 11 nov ноя, 12 dec дек"
)
_ENGLISH: tuple[str, ...] = (
    "",
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
)
_ENGLISH += ("september", "october", "november", "december")
_TIME = re.compile(r"[t ]\d{1,2}:\d\d.*")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+")
_SPREADSHEET_DAY_ZERO = date(1899, 12, 30)


def month_named(word: str) -> int:
    """1 for 'jan' or 'january', and 0 for a word such as 'market'."""
    number = int(_MONTHS.get(word[:3], 0))
    return number * (not word.isascii() or _ENGLISH[number].startswith(word))


def read_date(text: str) -> dict[str, date]:
    """The date under each order of day and month with which the text makes sense."""
    text = _WEEKDAY.sub("", _TIME.sub("", fold(text)))
    if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", text):
        day = _SPREADSHEET_DAY_ZERO + timedelta(int(text[:5]))
        return {"dmy": day, "mdy": day}
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text)
    parts = re.findall(r"\d{1,9}|[^\W\d]{3,}", text)
    if len(parts) != 3:
        return {}
    first, second, third = parts
    if len(first) == 4 and first.isdecimal():
        orders = dict.fromkeys(("dmy", "mdy"), (first, second, third))
    elif not first.isdecimal():
        orders = dict.fromkeys(("dmy", "mdy"), (third, first, second))
    elif not second.isdecimal() or "." in text:
        orders = dict.fromkeys(("dmy", "mdy"), (third, second, first))
    else:
        orders = {"dmy": (third, second, first), "mdy": (third, first, second)}
    found = {}
    for order, (year, month, day_of_month) in orders.items():
        with suppress(ValueError):
            number = int(_MONTHS.get(month[:3], month))
            if len(year) in (2, 4):
                found[order] = date(int(year) + 2000 * (len(year) == 2), number, int(day_of_month))
    return found


def read_dates(table: Table, order: str | None) -> tuple[tuple[str, ...], Ints]:
    """The different dates in rising order as ISO text, and which each row has; -1 if faulty."""
    texts, codes = table.distinct("date")
    if table.reading.verbatim:
        return tuple(texts), codes
    readings = [read_date(text) for text in texts]
    proven = {next(iter(reading)) for reading in readings if len(reading) == 1}
    order = order or (proven.pop() if len(proven) == 1 else None)

    def settled(reading: dict[str, date]) -> date | None:
        if order:
            return reading.get(order)
        return reading["dmy"] if len(reading) == 2 and len(set(reading.values())) == 1 else None

    def explain(row: int) -> str:
        text, reading = texts[codes[row]], readings[codes[row]]
        if not reading:
            return f"'{text}' is not a date. Write it like 2024-01-31."
        return (
            f"'{text}' is ambiguous: the dates do not agree on whether the day or the month comes "
            "first. Write them like 2024-01-31, or add the setting date_order (dmy or mdy)."
        )

    days = list(map(settled, readings))
    position = {day: index for index, day in enumerate(sorted(set(filter(None, days))))}
    rows = np.array([position[day] if day else -1 for day in days], dtype=np.int64)[codes]
    table.reject("date", rows < 0, explain)
    return tuple(day.isoformat() for day in position), rows
