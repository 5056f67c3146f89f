import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from electriplan.core.text.numbers import parse_number, to_numbers


@pytest.mark.parametrize(
    ("text", "value"),
    [(" 12 ", 12), ("1.5e3", 1500), ("1,5", 1.5), ("0,125", 0.125), ("\N{MINUS SIGN}2", -2)],
)
def test_numbers_are_read(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize("text", ["1,500", "n/a", "nan", "inf", "1e999", "1_0", ""])
def test_the_unclear_is_not_guessed(text):
    assert parse_number(text) is None


@pytest.mark.parametrize("text", ["1,234.5", "1.234,5", "1 234,5", "1\xa0234.5", "1'234.50"])
@pytest.mark.parametrize("decimal_comma", [None, True])
def test_clear_thousands_are_read(text, decimal_comma):
    assert parse_number(text, decimal_comma) == 1234.5


@settings(max_examples=300)
@given(st.lists(st.text("019.,e+- _n", max_size=6), min_size=1, max_size=3))
def test_a_column_is_read_as_its_cells_are(cells):
    for cell, number in zip(cells, to_numbers(cells, None)):
        if not cell.strip():
            assert math.isnan(number)
        elif parse_number(cell) is None:
            assert math.isinf(number)
        else:
            assert number == parse_number(cell)
