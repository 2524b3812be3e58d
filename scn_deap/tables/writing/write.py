"""Writes a network as clean CSV files that load back the same, in the same order."""

import csv
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from scn_deap.atomic import remove, replacing, together
from scn_deap.model.network import Network
from scn_deap.tables.formats.sheet import cell_text
from scn_deap.tables.vocabulary import COLUMNS
from scn_deap.tables.writing.clean import needs_verbatim, network_tables
from scn_deap.tables.writing.columns import Columns
from scn_deap.text import to_cell

TABLES = tuple(COLUMNS)
"""The names of all tables that a network can have."""


def write_network(network: Network, folder: Path) -> None:
    """All tables or none. Optional tables and columns are written only where they are used."""
    write_tables(network_tables(network), folder, quoted=needs_verbatim(network))


@together()
def write_tables(tables: Mapping[str, Columns], folder: Path, *, quoted: bool) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name in TABLES:
        if name in tables:
            write_table(tables[name], folder / f"{name}.csv", quoted=quoted)
        else:
            remove(folder / f"{name}.csv")


def write_table(columns: Columns, path: Path, *, quoted: bool = False) -> None:
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(
            file, lineterminator="\n", quoting=csv.QUOTE_ALL if quoted else csv.QUOTE_MINIMAL
        )
        writer.writerow(columns)
        writer.writerows(zip(*map(_cells, columns.values()), strict=True))


def _cells(values: Sequence[str | float]) -> Iterable[str]:
    texts: dict[str, str] = {}
    for value in values:
        if isinstance(value, str):
            yield texts.get(value) or texts.setdefault(value, to_cell(value))
        else:
            yield cell_text(float(value)) if math.isfinite(value) else ""
