"""Columns of names and numbers, as the clean tables have them."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from scn_deap.model.arrays import Floats, Ints
from scn_deap.model.network import Network, Status
from scn_deap.tables.schema import ColumnSpec, held, plain_columns
from scn_deap.tables.vocabulary import KINDS

Columns = Mapping[str, Sequence[str | float]]
STATUS_WORDS = [status.name.lower() for status in Status]


def spelt(spec: ColumnSpec, values: Floats) -> Sequence[str | float]:
    """No limit is spelt out where a blank means something else, or would be taken for a slip."""
    said = spec.blank != math.inf or np.isfinite(values).any()
    return ["inf" if value == math.inf and said else value for value in values.tolist()]


def plain(network: Network, table: str, always: Collection[str], rows: Any = ...) -> Columns:
    """The plain columns that are `always` written, and those that say something."""
    columns = {spec: held(network, spec.attribute)[rows] for spec in plain_columns(table).values()}
    return {
        spec.name: values.tolist() if spec.blank == math.inf else spelt(spec, values)
        for spec, values in columns.items()
        if spec.name in always or spec.stated(values).any()
    }


def site_columns(
    network: Network, nodes: Ints, column: str = "site"
) -> dict[str, Sequence[str | float]]:
    names = network.names[: network.site_count if column == "site" else None]
    types = {f"{column}_type": kinds(network, nodes)} if len(set(names)) < len(names) else {}
    return {column: picked(network.names, nodes), **types}


def kinds(network: Network, nodes: Ints) -> Sequence[str | float]:
    return picked([kind.lower() for kind in KINDS.values()], np.append(network.echelon, -1)[nodes])


def picked(names: Sequence[str], numbers: Ints) -> Sequence[str | float]:
    """The names of these numbers, and a blank for -1."""
    return list(np.array([*names, ""], dtype=object)[numbers])
