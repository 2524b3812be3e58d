"""An answer to one of a manager's questions, as the summary, the page and the workbook take it."""

from collections.abc import Sequence
from typing import NamedTuple

from scn_analysis.reporting.comparisons import Table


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
