import pytest

from portal.core.formats import first_few, list_few


@pytest.mark.parametrize(
    ("count", "shown"),
    [(0, []), (2, ["A.", "A."]), (3, ["A.", "A.", "And 1 more."]), (1502, ["A.", "A.", "And 1,500 more."])],
)
def test_sentences_past_the_limit_are_counted(count, shown):
    assert first_few(["A."] * count, 2) == shown


@pytest.mark.parametrize(("phrases", "text"), [([], ""), (["a", "b"], "a; b"), (["a", "b", "c"], "a; b; and 1 more")])
def test_phrases_past_the_limit_are_counted(phrases, text):
    assert list_few(phrases, 2) == text
