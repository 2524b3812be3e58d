import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scn_analysis import best_front, measure
from scn_deap import InputError

fronts = st.lists(
    st.tuples(st.integers(1, 30), st.integers(1, 20).map(lambda n: n / 20)), min_size=1, max_size=8
)


@given(fronts, fronts)
def test_the_indicators_follow_their_definitions(front, other):
    pooled = set(front + other)
    best = sorted(p for p in pooled if sum(c <= p[0] and s >= p[1] for c, s in pooled) == 1)
    assert best_front([front, other]).tolist() == [list(point) for point in best]
    top = best[-1][0]

    def area(points):
        costs = (min((c for c, s in points if s >= n / 20), default=math.inf) for n in range(1, 21))
        return sum(max(1.1 * top - cost, 0) for cost in costs)

    lag = np.array([[((c - bc) / top, bs - s) for c, s in front] for bc, bs in best])
    igd_plus = np.linalg.norm(lag.clip(0), axis=2).min(axis=1).mean()
    expected = area(front) / area(best), igd_plus, lag.max(axis=2).min(axis=1).max()
    assert measure(front, front + other) == pytest.approx(expected, abs=1e-12)


def test_an_empty_front_is_worst_and_an_empty_reference_is_refused():
    assert measure([], [(1, 1)]) == (0, math.inf, math.inf)
    with pytest.raises(InputError, match="reference"):
        measure([(1, 1)], [])
