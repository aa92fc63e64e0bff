"""A small file can take a great deal of memory to read, so what it would take is limited too."""

import pytest

from portal.core.errors import Refusal
from portal.core.tables import allowance, delimited, read_tables
from tests.benchmarks.table_shapes import SHEET, STYLES, workbook_with


@pytest.fixture(autouse=True)
def small_allowance(monkeypatch):
    monkeypatch.setattr(allowance, "CELL_MEGABYTES", 1)
    monkeypatch.setattr(allowance, "ALL_MEGABYTES", 2)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        pytest.param(lambda: b"ab,cd,ef,gh\n" * 4000, "cells of f take more than the limit of 1 MB", id="cells"),
        pytest.param(lambda: b"Item" + b",ab" * 400_000, "longer than the limit of 1,000,000", id="one line"),
        pytest.param(lambda: b'"a\nb",' * 200_000, "longer than the limit of 1,000,000", id="one row of many lines"),
        pytest.param(lambda: workbook_with(STYLES, "</cellXfs>", "<xf/>" * 5000), "limit of 2 MB", id="styles"),
        pytest.param(
            lambda: workbook_with(SHEET, "</sheetData>", f"<row>{'<c/>' * 5000}</row>"), "limit of 2 MB", id="wide row"
        ),
        pytest.param(
            lambda: workbook_with(SHEET, "</sheetData>", '<row ht="9" s="0"/>' * 7000), "limit of 2 MB", id="formats"
        ),
        pytest.param(
            lambda: workbook_with(SHEET, "</sheetData>", f"<row>{'<c><v>12</v></c>' * 20}</row>" * 600),
            "limit of 1 MB",
            id="numbers",
        ),
        pytest.param(lambda: workbook_with(SHEET, "</sheetData>", f"<!--{'a' * 1_200_000}-->"), "damaged", id="tag"),
    ],
)
def test_a_file_that_would_take_too_much_is_refused(make, words):
    with pytest.raises(Refusal, match=words):
        read_tables(make(), "f")


def test_one_emoji_counts_against_the_whole_text(monkeypatch):
    monkeypatch.setattr(delimited, "_MOST_TEXT_BYTES", 10_000)
    text = "Item\n" + "a" * 4000
    assert len(read_tables(text.encode(), "f")[0].rows) == 2
    with pytest.raises(Refusal, match="has an emoji"):
        read_tables(f"{text}\U0001f600".encode(), "f")


def test_rows_that_are_let_go_do_not_add_up():
    (table,) = read_tables(workbook_with(SHEET, "</sheetData>", f"<row>{'<c/>' * 100}</row>" * 100), "f")
    assert [row.cells for row in table.rows] == [("Item", "Available")]
