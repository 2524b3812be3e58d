"""Whether one setting beats another over many seeds: Mann and Whitney (1947), Holm (1979)."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from scn_analysis.studying.indicators import Indicators
from scn_deap.model.arrays import Floats

SIGNIFICANCE = 0.05
FEWEST_SEEDS = 4
"""With fewer for both settings, no outcome of the test is significant."""


class RankTest(NamedTuple):
    """`first_wins` is the share of pairs of runs in which the first is better; a tie is half."""

    indicator: str
    first: str
    second: str
    first_wins: float
    p_value: float
    p_holm: float
    better: str


def rank_tests(scores: dict[str, Floats]) -> list[RankTest]:
    """Two-sided Mann-Whitney U tests between settings, with Holm's correction by indicator."""
    from scipy.stats import mannwhitneyu  # slow to import

    pairs, tests = list(combinations(scores, 2)), []
    for column, indicator in enumerate(Indicators._fields):
        sign = 1 if indicator == "hypervolume" else -1
        # Rounding keeps the last bits of equal fronts from being ranked.
        merit = {name: sign * table[:, column].round(12) for name, table in scores.items()}
        outcomes = [mannwhitneyu(merit[first], merit[second]) for first, second in pairs]
        p_values = np.nan_to_num([outcome.pvalue for outcome in outcomes], nan=1.0)
        for pair, outcome, p, holm in zip(pairs, outcomes, p_values, _holm(p_values), strict=True):
            wins = float(outcome.statistic) / (len(merit[pair[0]]) * len(merit[pair[1]]))
            better = pair[wins < 0.5] if holm < SIGNIFICANCE else ""
            tests.append(RankTest(indicator, *pair, wins, float(p), float(holm), better))
    return tests


def _holm(p_values: Floats) -> Floats:
    order = np.argsort(p_values)
    stepped = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(stepped, 1.0)[np.argsort(order)]
