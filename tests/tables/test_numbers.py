import pytest
from hypothesis import given
from hypothesis import strategies as st

from scn_deap.tables.cells.numbers import read_number


@given(st.integers(-(10**12), 10**12), st.sampled_from([",.", ".,", " ,", " .", "'."]))
def test_grouped_numbers_read_as_they_were_written(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert read_number(text).values == {marks[1]: cents / 100}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("$ 5", 5),
        ("-$5", -5),
        ("5 zł.", 5),
        ("5-", -5),
        (".5", 0.5),
        ("1,5E+03", 1500),
        ("1,20,000", 120_000),
    ],
)
def test_other_spellings(text, value):
    assert set(read_number(text).values.values()) == {value}


@pytest.mark.parametrize(
    "text",
    ["", "-", "1-2", "1.2.3", "12 34", "1,23,4", "5k", "$5M", "10²", "~5", "<5", "(5", "1/2"],
)
def test_what_could_be_misread_is_no_number(text):
    assert read_number(text) is None
