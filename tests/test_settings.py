import math

import pytest

from scn_deap import InputError, Settings
from scn_deap.settings import combine, parse_level, parse_weights


@pytest.mark.parametrize(
    ("text", "level"),
    [("95%", 0.95), ("0.95", 0.95), ("95", 0.95), (" 99.9 % ", 0.999), ("1", 1), ("1%", 0.01)],
)
def test_a_level_is_a_fraction_or_a_percentage(text, level):
    assert parse_level(text) == level


@pytest.mark.parametrize("text", ["", "high", "101", "-1%", "nan", "inf", "9,5"])
def test_what_is_no_level_is_refused(text):
    with pytest.raises(InputError, match="95%"):
        parse_level(text)


@pytest.mark.parametrize("text", ["1", "1,2,3", "0,0", "-1,2", "a,b", "nan,1", "inf,1", 3])
def test_what_is_no_pair_of_weights_is_refused(text):
    with pytest.raises(InputError, match="COST,SERVICE"):
        parse_weights(text)


def test_typed_values_equal_those_from_python():
    typed = Settings(seed=str(2**70), time_limit="2.5", weights="1, 2", weight_pairs="1,0 3,1")
    assert typed == Settings(
        seed=2**70, time_limit=2.5, weights=[1, 2], weight_pairs=((1, 0), (3, 1))
    )


def test_all_bad_values_are_named_at_once():
    bad = {"seed": -1, "generations": 2.5, "time_limit": math.inf, "budget": math.nan}
    bad |= {"population": 3, "crossover": 1.5, "islands": True, "service": 0, "method": "papr"}
    with pytest.raises(InputError) as caught:
        Settings(**bad)
    named = {problem.partition(":")[0] for problem in caught.value.problems}
    assert named == {"--" + name.replace("_", "-") for name in bad}
    assert "Did you mean 'paper'?" in str(caught.value)


@pytest.mark.parametrize(
    "given",
    [
        {"operators": "binary"},
        {"method": "exact", "generations": 5},
        {"method": "weighted", "islands": 2},
        {"method": "paper", "weight_pairs": "1,1"},
        {"method": "paper", "crossover_index": 20},
    ],
)
def test_what_the_method_would_ignore_is_refused(given):
    with pytest.raises(InputError, match="appl"):
        combine(Settings(), given)


@pytest.mark.parametrize("method", ["memetic", "paper", "weighted", "exact"])
def test_the_settings_of_a_run_can_be_used_again(method):
    settings = Settings(method=method).resolved()
    assert combine(settings, {}).resolved() == settings


def test_a_time_limit_replaces_the_papers_generations():
    assert Settings(method="paper").resolved().generations == 500
    assert Settings(method="paper", time_limit=9).resolved().generations is None
