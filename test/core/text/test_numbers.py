import pytest

from electriplan.core.text.numbers import parse_number


@pytest.mark.parametrize(
    ("text", "value"),
    [(" 12 ", 12), ("1.5e3", 1500), ("1,5", 1.5), ("0,125", 0.125), ("\N{MINUS SIGN}2", -2)],
)
def test_numbers_are_read(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize("text", ["1,500", "n/a", "nan", "inf", "1e999", "1_0", ""])
def test_the_unclear_is_not_guessed(text):
    assert parse_number(text) is None
