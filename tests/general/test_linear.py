"""Linear expressions behave as the arrays of their values do."""

import numpy as np
import pytest

from scn_deap.formulation.linear import Linear

COLUMNS = np.array([[0, -1, 1], [2, 0, 3]])
VALUES = np.array([2.0, 3.0, 5.0, 7.0])
ARRAY = np.array([[2.0, 0, 3], [5, 2, 7]])


@pytest.mark.parametrize(
    "formula",
    [
        lambda x: x * np.array([1, 0, -2]) - x[::-1],
        lambda x: np.array([[2], [3]]) * x[0] + x,
        lambda x: (x[:, [2, 2, 0]] + x)[1, 1:],
        lambda x: (x[..., None] * np.arange(2)).sum(-1),
        lambda x: (-x).reshape(3, 2)[[0, 2], [1, 1]].sum(),
    ],
)
def test_formulas(formula):
    assert formula(Linear.of(COLUMNS)).at(VALUES).tolist() == formula(ARRAY).tolist()


def test_sums_by_group():
    assert Linear.of(COLUMNS).by(np.array([1, 1, 0]), 2).at(VALUES).tolist() == [[3, 2], [7, 7]]
