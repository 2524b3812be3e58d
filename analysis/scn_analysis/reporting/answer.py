"""An answer to one of a manager's questions, as the summary, the page and the workbook take it."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from scn_analysis.reporting.columns import COUNT, SHARE, Column, filled
from scn_analysis.reporting.comparisons import Table
from scn_analysis.wording import amount, share


class Sheet(NamedTuple):
    """A table of the workbook. The page has the `shown` ones too, and the summary the first."""

    name: str
    columns: list[Column]
    shown: bool = True

    @property
    def length(self) -> int:
        return max(len(column.cells) for column in self.columns)

    def first_rows(self, count: int) -> Table:
        """As text, under a header."""
        columns = (
            [title, *(_text(cell, style) for cell in cells[:count])]
            for title, style, cells in filled(self.columns)
        )
        return list(zip(*columns, strict=True))

    def more(self, count: int) -> str:
        """Where to find what is not among those; empty if all is."""
        return f"and {self.length - count:,} more in plans.xlsx" * (self.length > count)


class Answer(NamedTuple):
    """`headline` follows the question or the `topic`. `plan` is the one that it is about."""

    question: str
    topic: str
    headline: str
    details: Sequence[str] = ()
    plan: int | None = None
    sites: Sequence[tuple[str, Sequence[str]]] = ()
    tables: Sequence[Table] = ()
    """The summary has room for the first."""
    problems: Sequence[str] = ()
    sheets: Sequence[Sheet] = ()


def _text(cell: Any, style: str | Sequence[str]) -> str:
    if isinstance(cell, str):
        return cell
    if cell is None or not math.isfinite(cell):
        return "-"
    return share(cell) if style == SHARE else f"{cell:,}" if style == COUNT else amount(cell)
