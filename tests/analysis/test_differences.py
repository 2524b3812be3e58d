from dataclasses import replace
from types import SimpleNamespace

import pytest

from scn_analysis.explaining.step import Step
from scn_analysis.reporting.comparisons import savings
from scn_analysis.studying.comparison import Comparison
from scn_analysis.wording import amount, change
from tests.analysis.made import three_plans


@pytest.mark.parametrize("noise", [3.28e-6, -3.28e-6])
def test_a_solvers_noise_is_no_difference_even_in_a_small_part_of_the_cost(noise):
    def priced(holding):
        return SimpleNamespace(parts=(2e6, 0, 0, 0, 0, holding, *[0] * 9), total_cost=2e6 + holding)

    step = Step(priced(50), priced(50 + noise), None)
    assert [amount(saved) for *_, saved in savings(step)] == ["0"] * 3
    assert (step.cost, change(2e6 + noise, 2e6)) == (0, "0")


def test_a_cent_is_a_difference_and_so_is_a_share_of_a_tiny_cost():
    assert change(2e6 + 0.01, 2e6) == "+0.01 (+0.0%)"
    assert change(1e-12, 2e-12) == "-1e-12 (-50.0%)"


def test_levels_of_co2_are_not_compared_with_those_of_service():
    plain = three_plans()
    green = replace(plain, network=replace(plain.network, co2_range=(9.0, 5.0)))
    result = Comparison({"plain": plain, "again": plain, "green": green}, {}, 0.5)
    assert list(map(result.is_like_base, result.runs)) == [True, True, False]
