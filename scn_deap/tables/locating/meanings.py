"""What the planner says that titles mean: the rows of a mapping."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from scn_deap.tables.vocabulary import fold

IGNORE = "ignore"


class Meaning(NamedTuple):
    """Without a `column`, it says which table the sheet is. Without a `sheet`, it holds for all."""

    sheet: str
    column: str
    means: str
    unit: str = ""


@dataclass(frozen=True, eq=False)
class Meanings:
    """The rows about the columns of one sheet. Each is added to `used` once its title is met.

    `sheet` is its name in a mapping, and `title` the name by which its table was found.
    `tables` are all tables that it stands for. `whole_unit` is that of a matrix.
    """

    sheet: str = ""
    title: str = ""
    tables: Sequence[str] = ()
    rows: Sequence[Meaning] = ()
    used: set[Meaning] = field(default_factory=set)
    whole_unit: str = ""

    def of(self, title: str) -> list[Meaning]:
        """Those that name the sheet go first."""
        found = [row for row in self.rows if fold(row.column) == fold(title)]
        self.used.update(found)
        return sorted(found, key=lambda row: not row.sheet)

    def ignores(self, title: str) -> bool:
        return any(row.means == IGNORE for row in self.of(title)[:1])

    def unit(self, title: str) -> str:
        return next((row.unit for row in self.of(title) if row.unit), "")


NO_MEANINGS = Meanings()
