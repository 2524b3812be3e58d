"""A column of plans.xlsx, and the formats of its cells."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from scn_analysis.reporting.recommendation import Recommendation
from scn_deap.model.arrays import Floats
from scn_deap.model.network import Network
from scn_deap.model.units import KM_IN

TEXT, COUNT, MONEY, SHARE, SCORE = "General", "0", "#,##0.00", "0.00%", "0.000"
KM, FIGURE = "#,##0.0", "#,##0.00##"
LONGEST_CELL = 32_767


class Column(NamedTuple):
    title: str
    style: str | Sequence[str]
    """A number format for all cells, or one for each."""
    cells: Sequence[Any] | Floats


def known(values: Floats) -> Sequence[float] | Floats:
    """No cells if none is finite, which leaves the column out."""
    return values if np.isfinite(values).any() else []


def distance_column(network: Network, km: Floats) -> Column:
    return Column(network.distance_unit, KM, known(km / KM_IN[network.distance_unit]))


def filled(columns: Sequence[Column]) -> list[Column]:
    """Without those that have nothing in them."""
    return [column for column in columns if any(cell is not None for cell in column.cells)]


def quantity_style(recommendation: Recommendation) -> str:
    whole = recommendation.run.network.whole and not recommendation.demand.uncertain
    return "#,##0" if whole else MONEY


def product_names(network: Network, products: Iterable[int]) -> Column:
    return Column("Product", TEXT, [network.all_products.names[at] or None for at in products])


def period_names(network: Network, periods: Iterable[int]) -> Column:
    names = network.periods.names if network.periods else (None,)
    return Column("Period", TEXT, [names[at] for at in periods])


def joined(names: Sequence[str]) -> str | None:
    text = "; ".join(names)
    return f"{len(names):,} sites: see front.csv" if len(text) > LONGEST_CELL else text or None
