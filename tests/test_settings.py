import math
from dataclasses import fields
from datetime import timedelta

import numpy as np
import pytest

from scn_deap import InputError, Settings, load_network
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


@pytest.mark.parametrize("name", [field.name for field in fields(Settings)])
@pytest.mark.parametrize(
    "value",
    [
        *(np.timedelta64(5, unit) for unit in ("s", "D", "ns", "Y")),
        *(np.datetime64(5, "ns"), timedelta(seconds=5), np.True_, np.complex128(5)),
        np.array(np.timedelta64(5, "ns")),
    ],
    ids=repr,
)
def test_a_duration_or_a_date_is_not_taken_for_a_number(name, value):
    with pytest.raises(InputError, match=name.replace("_", "-")):
        Settings(**{name: value})


def test_a_duration_in_a_networks_settings_counts_with_its_unit():
    def load(days):
        return load_network(
            {
                "dcs": {"name": ["A"]},
                "retailers": {"name": ["X"], "demand": [1]},
                "lanes": {"from": ["A"], "to": ["X"], "unit_cost": [1]},
                "settings": {"setting": ["days"], "value": [days]},
            }
        )

    assert load(np.timedelta64(7, "D")).horizon == 7
    with pytest.raises(InputError, match="7 nanoseconds"):
        load(np.timedelta64(7, "ns"))
