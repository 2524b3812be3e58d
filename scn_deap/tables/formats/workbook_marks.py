"""What the parsers of workbooks pass over: what is hidden or merged, and formulas without a result.

They read such a formula, or one that failed, as a blank or a zero: no limit, or no cost.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.parsers import expat

from scn_deap.tables.formats.sheet import Span

UNCALCULATED = "#UNCALCULATED"
# As programs show an error, in any language: '#DIV/0!', '#NV', '#¿NOMBRE?' and 'Err:502'.
SHOWN_ERROR = re.compile(r"#[^\d\s#].*|[^\W\d]+ ?: ?[57]\d\d")
TRUE = ("1", "true")

Attributes = dict[str, str]


@dataclass
class Marks:
    """Of one sheet. Rows count from 1, as they are shown, and columns from 0.

    `texts` replace what the parser gives for their cells.
    """

    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[Span] = field(default_factory=list)
    texts: list[tuple[Span, str]] = field(default_factory=list)


def scan(
    xml: bytes,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None],
    text: Callable[[str], None],
) -> None:
    """Go through the elements. Their names come without a prefix, which each program chooses."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = lambda name, attributes: start(bare(name), attributes)
    parser.EndElementHandler = lambda name: end(bare(name))
    parser.CharacterDataHandler = text
    parser.Parse(xml, True)


def bare(name: str) -> str:
    return name.rpartition(":")[2]


def is_zero(text: str) -> bool:
    return "0" in text and not text.strip("0.-+ \t\r\n")
