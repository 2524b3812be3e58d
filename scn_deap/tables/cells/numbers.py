"""Numbers as people type them: decimal commas, thousands separators, currencies and units."""

# ruff: noqa: RUF001
import re
from collections.abc import Iterable
from decimal import Decimal
from itertools import islice
from typing import NamedTuple

import numpy as np

from scn_deap.model.arrays import Floats
from scn_deap.tables.formats.workbook_marks import SHOWN_ERROR, UNCALCULATED
from scn_deap.tables.vocabulary import CURRENCIES, GOODS

_PLAIN = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | {
    **dict.fromkeys(map(ord, "\xa0\u2009\u202f'’"), " "),
    **dict.fromkeys(map(ord, "−–"), "-"),
}
_UNITS = {"%", "°", "units", "unit", "pcs", "шт", "km", "days", "day", *GOODS}
_UNITS |= {"lb", "lbs", "cwt", "oz", "mi", "mile", "miles"}
_NUMBER = re.compile(
    r"(?P<sign>[-+(]?) ?(?P<before>[^\d\s.,()+-]*) ?(?P<minus>-?)"
    r"(?P<digits>\d(?:[\d., ]*\d)?\.?|[.,]\d+)(?P<power>e[-+]?\d{1,3})?"
    r" ?(?P<after>[^\d\s.,()+-]*)\.?(?P<close>[-)]?)",
    re.ASCII,
)
_GROUPED = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}([ {other}])(?:\d{{2,3}}\2)*\d{{3}})(?:[{mark}](\d*|\d{{3}}[ \d]+))?"
    )
    for mark, other in (".,", ",.")
}
_CLUES = 500  # texts with each mark that are tried for proof of the decimal mark
_LONGEST = 400  # characters


class Number(NamedTuple):
    """The value under each decimal mark with which the text makes sense, and its unit."""

    values: dict[str, float]
    unit: str

    @property
    def ambiguous(self) -> bool:
        return len(set(self.values.values())) > 1


def read_number(text: str) -> Number | None:
    """None if the text is no number."""
    match = len(text) < _LONGEST and _NUMBER.fullmatch(text.translate(_PLAIN).strip().lower())
    if not match or (match["sign"] == "(") != (match["close"] == ")"):
        return None
    unit = match["before"] + match["after"]
    if unit and unit not in CURRENCIES and match["after"] not in _UNITS:
        return None
    sign = "-" if match["sign"] == "-" or match["minus"] or match["close"] else ""
    values = {
        mark: float(sign + re.sub(r"\D", "", parts[1]) + "." + _digits(parts[3]) + power)
        for power in [match["power"] or ""]
        for mark, pattern in _GROUPED.items()
        if (parts := pattern.fullmatch(match["digits"])) and not (power and parts[2])
    }
    return Number(values, CURRENCIES.get(unit, unit)) if values else None


def _digits(text: str | None) -> str:
    return (text or "").replace(" ", "")


def decimal_marks(cells: Iterable[object]) -> set[str]:
    """The decimal marks that some of the cells prove: 0,5 and 1.234,5 prove a comma."""
    texts = [cell for cell in dict.fromkeys(cells) if isinstance(cell, str)]
    sample = [text for mark in ".," for text in islice((t for t in texts if mark in t), _CLUES)]
    numbers = filter(None, map(read_number, sample))
    return {mark for number in numbers if len(number.values) == 1 for mark in number.values}


def shifted(value: float, places: int) -> float:
    """Move the decimal mark, so that 68.04% is the same float as 0.6804."""
    return float(Decimal(repr(float(value))).scaleb(places))


def rounded(values: Floats, digits: int) -> Floats:
    """To significant digits, which drops the noise of arithmetic on decimals."""
    distinct, which = np.unique(values, return_inverse=True)
    return np.array([float(f"{value:.{digits}g}") for value in distinct.tolist()])[which]


def why_no_number(text: str) -> str:
    if text == UNCALCULATED:
        return "a formula without a saved value. Open the workbook in a spreadsheet and save it."
    if text.startswith("#") or SHOWN_ERROR.fullmatch(text):
        return f"'{text}' is a spreadsheet's error, not a number. Mend the formula."
    return f"'{text[:60]}' is not a number. Type one in digits."
