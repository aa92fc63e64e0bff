import pytest

from portal.core.typed_input import clean_text, read_id, without_nul


def test_nul_is_dropped_and_nothing_else():
    assert without_nul(" a\0b\r\n\0") == " ab\r\n"


def test_typed_text_is_trimmed_and_has_one_character_for_a_line_break():
    assert clean_text("\0 first\r\nsecond \0") == "first\nsecond"


@pytest.mark.parametrize(("text", "number"), [("12", 12), ("007", 7), ("0", 0), ("9" * 18, 10**18 - 1)])
def test_plain_digits_are_an_id(text, number):
    assert read_id(text) == number


@pytest.mark.parametrize("text", ["", " 1", "-1", "1.0", "1_0", "1\0", "²", "١٢", "9" * 19])
def test_anything_else_is_no_id(text):
    assert read_id(text) is None


def test_a_narrower_column_takes_fewer_digits():
    assert read_id("999", most_digits=3) == 999
    assert read_id("1000", most_digits=3) is None
