"""Puts names of periods, such as 'Jul 2026', 'Q3' or 'week 12', in the order of the calendar."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from scn_deap.tables.cells.dates import month_named, read_date
from scn_deap.tables.cells.unit_words import DAYS
from scn_deap.tables.vocabulary import fold, groups

_COUNTED = groups("quarter q qtr кв, month m, week w wk cw kw, year y yr, day d")
_UNSAID = {"p", "t", "period", "fy", "период"}
_MOST = {"quarter": 4, "month": 12, "week": 53}
_SLACK = 0.15  # months differ in length by less than this share


class When(NamedTuple):
    """The `number` of a period within its `year`, either 0 if not said, and its `length`."""

    year: int
    number: int
    length: str


def when(name: str) -> When | None:
    """Of a name that is no whole date."""
    parts = re.findall(r"\d{1,9}|[^\W\d_]+", re.sub(r"^(\d{4})([01]\d)$", r"\1-\2", fold(name)))
    numbers = [int(part) for part in parts if part.isdecimal()]
    said = [part for part in parts if not part.isdecimal() and part not in _UNSAID]
    year = next((number for number in numbers if 1900 <= number < 2200), 0)
    rest = [number for number in numbers if number != year]
    month = month_named(said[0]) if said else 0
    if not year and rest and (month or "fy" in parts or (said and len(rest) > 1)):
        year = 2000 + rest.pop(0 if parts[0] == "fy" else -1)
    if len(said) > 1 or len(rest) > (not month) or (said and not month and said[0] not in _COUNTED):
        return None
    if month:
        return When(year, month, "month")
    if rest:
        return When(year, rest[0], _COUNTED[said[0]] if said else "")
    return When(year, 0, "year") if year else None


def is_period(name: str) -> bool:
    """Whether a title plainly names one. A small bare number may be anything."""
    found = when(name)
    return bool(read_date(name) if found is None else found.length or found.year)


def calendar_of(names: Sequence[str], date_order: str | None = None) -> list[When] | None:
    """None unless all names are of one kind, so that they can be put in order."""
    if all(dates := [read_date(name) for name in names]):
        orders = [date_order] if date_order else ["dmy", "mdy"]
        ways = [[one[it] for one in dates] for it in orders if all(it in one for one in dates)]
        ways = [way for way in ways if all(day.day == 1 for day in way)] or ways
        if not ways or ways[0] != ways[-1]:
            return None
        days = [day.toordinal() for day in ways[0]]
        step = min((b - a for a, b in pairwise(sorted(set(days)))), default=0)
        length = next((it for it, size in DAYS.items() if abs(step / size - 1) < _SLACK), "")
        return [When(0, day, length) for day in days]
    found = [one for one in map(when, names) if one]
    if len(found) < len(names) or len({(bool(one.year), one.length) for one in found}) > 1:
        return None
    if all(one.year and not one.length and one.number <= _MOST["month"] for one in found):
        return [one._replace(length="month") for one in found]
    return found
