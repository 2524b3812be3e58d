"""Reads the cells of one column as numbers, in the network's units."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import cast

import numpy as np

from scn_deap.model.arrays import Flags, Floats, Ints
from scn_deap.tables.cells.column import Column, numbered
from scn_deap.tables.cells.conversion import converted
from scn_deap.tables.cells.numbers import read_number, shifted, why_no_number
from scn_deap.tables.cells.units import Measures, Subject
from scn_deap.tables.findings import Findings
from scn_deap.tables.formats.sheet import Cell, cell_text
from scn_deap.tables.schema import LARGEST, Bounds, spec_of
from scn_deap.tables.vocabulary import fold

_THOUSANDS = r"(?<![^ +-])[1-9]\d{0,2}\.\d{3}(?![^ ])"
_NO_LIMIT = {"unlimited", "no limit", "inf", "infinity", "infinite", "∞"}


def _texts(cells: Sequence[Cell]) -> str:
    """Those that are text, as all of a CSV file are, with spaces between."""
    with suppress(TypeError):
        return " ".join(cast(Sequence[str], cells))
    return " ".join([cell for cell in cells if isinstance(cell, str)])


@dataclass(frozen=True)
class NumberColumn:
    """Reads a column without blanks. The three functions are its table's, bound to this column."""

    name: str
    column: Column
    measures: Measures
    findings: Findings
    reject: Callable[[Flags, Callable[[int], str]], None]
    subject: Callable[[int | None], Subject]
    decimal_mark: Callable[[], str | None]

    def __call__(self) -> Floats:
        cells = self.column.cells.tolist()
        if (values := self._plain(cells)) is not None:
            values = self._in_our_units(values, [""], 0)
        else:
            values = self._in_our_units(*self._typed(cells))
        low, high, _, below_high = self.range
        outside = (values < low) | (values >= high if below_high else values > high)
        self.reject(outside, self._out_of_range)
        return np.where(outside, math.nan, values)

    @cached_property
    def range(self) -> Bounds:
        spec = spec_of(self.subject(None).table, self.name)
        return spec.bounds if spec else Bounds(high=1 if self.name == "service_level" else LARGEST)

    @property
    def is_share(self) -> bool:
        return self.range.high == 1

    @cached_property
    def mark(self) -> str | None:
        return self.decimal_mark()

    def _plain(self, cells: Sequence[Cell]) -> Floats | None:
        """The quick way, for a column as a program would write it."""
        with suppress(ValueError):
            values = np.fromiter(map(float, cells), np.float64, len(cells))
            texts = _texts(cells)
            # The first pattern is much quicker to rule out.
            doubt = re.search(r"\.\d{3}(?![^ ])", texts) and re.search(_THOUSANDS, texts)
            plain = np.isfinite(values).all() and "_" not in texts and texts.isascii()
            if plain and (not doubt or self.mark in (".", "")):
                return values
        return None

    def _typed(self, cells: Sequence[Cell]) -> tuple[Floats, list[str], Ints]:
        """The values, the different units typed with them, and which of those each has."""
        distinct, codes = numbered(cells)
        results = [self._one(cell) for cell in distinct]
        values = np.array([value for value, _ in results])[codes]
        self.reject(np.isnan(values), lambda index: results[codes[index]][1])
        units, which = numbered(["" if math.isnan(value) else unit for value, unit in results])
        return values, units, which[codes]

    def _one(self, cell: Cell) -> tuple[float, str]:
        """The value and its unit, or else NaN and the reason."""
        if not isinstance(cell, str):
            return cell, ""
        if self.range.high == math.inf and fold(cell) in _NO_LIMIT:
            return math.inf, ""
        if not (number := read_number(cell)):
            return math.nan, why_no_number(cell)
        value = min(number.values.values(), key=abs)
        # A share or a coordinate is never in the thousands.
        if number.ambiguous and self.range.high >= LARGEST:
            mark = self.mark or ("." if self.mark == "" and "," not in cell else None)
            if not mark:
                return math.nan, (
                    f"'{cell}' could be {value:g} or {1000 * value:g}, and no other number shows "
                    "which. Remove the thousands separator, or add the setting decimal_mark "
                    "(point or comma)."
                )
            value = number.values[mark]
        if number.unit != "%":
            return value, number.unit
        if not self.is_share:
            return math.nan, f"'{cell}' is a percentage, but {self.name} is an amount."
        return (shifted(value, -2), "") if value <= 100 else (value, "")

    def _in_our_units(self, values: Floats, typed: list[str], which: Ints | int) -> Floats:
        column = self.column
        convert = partial(converted, measures=self.measures, findings=self.findings)
        if self.is_share:
            return self._as_fractions(values)
        if self.subject(None).kind == "stock_cost" and "%" in column.unit:
            rate = "a share of the value. Give the money for one unit and period."
            self.reject(np.arange(len(values)) == 0, lambda _: rate)
        if len(typed) == 1 and column.row_units is None:
            return convert(values, column.unit_in(0, typed[0]), self.subject(None))
        beside = 0 if column.row_units is None else numbered(column.row_units.tolist())[1]
        codes = np.asarray(beside * len(typed) + which)
        for first in np.sort(np.unique(codes, return_index=True)[1]).tolist():
            unit = column.unit_in(first, typed[codes[first] % len(typed)])
            rows = codes == codes[first]
            values[rows] = convert(values[rows], unit, self.subject(first))
        return values

    def _as_fractions(self, values: Floats) -> Floats:
        """A bare 95 is a percentage. Under a title with %, or on a front, so are its neighbours."""
        column, percent = self.column, (values > 1) & (values <= 100)
        if percent.any() and ("%" in column.unit or self.name == "service_level"):
            percent = np.array(["%" not in cell_text(cell) for cell in column.cells])
        values[percent] = [shifted(value, -2) for value in values[percent]]
        return values

    def _out_of_range(self, index: int) -> str:
        text, (low, high, _, below_high) = cell_text(self.column.cells[index]), self.range
        if self.is_share:
            return f"'{text}' is not between {100 * low:g} and {'just under ' * below_high}100%."
        if -LARGEST < low < 0:
            hint = " Are latitude and longitude swapped?" * (self.name == "latitude")
            return f"'{text}' is not between {low:g} and {high:g} degrees.{hint}"
        number = read_number(text)
        if number and min(number.values.values()) < 0 <= low:
            return f"'{text}' is negative. Type zero or more."
        return f"'{text}' is too large. Use a larger unit, so that it is at most {high:g}."
