import pytest

from portal.core.garbled_text import is_garbled


@pytest.mark.parametrize(
    ("text", "saved_as"),
    [("Müller", "mac_roman"), ("Москва", "cp1251"), ("Café", "cp850"), ("Wrocław", "cp1250"), ("Ça a été", "utf-8")],
)
def test_text_from_another_code_page_is_noticed(text, saved_as):
    assert is_garbled(text.encode(saved_as).decode("cp1252"), "cp1252")


@pytest.mark.parametrize("text", ["Crème brûlée", "Größe", "SÃO PAULO", "Pipe ½ in # 4", "Rue Émile"])
def test_western_text_is_let_through(text):
    assert not is_garbled(text, "cp1252")


def test_unicode_is_doubted_only_where_a_character_was_lost():
    assert not is_garbled("Škoda", "utf-8")
    assert is_garbled("Caf\ufffd", "utf-8")
