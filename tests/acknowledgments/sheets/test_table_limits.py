"""A small file can take a great deal of memory to read, so what it would take is limited too."""

import tracemalloc

import pytest

from portal.core.errors import Refusal
from portal.core.tables import allowance, delimited, read_tables
from portal.core.tables.allowance import ALL_MEGABYTES, CELL_MEGABYTES
from tests.benchmarks.table_shapes import SHEET, STYLES, formatted_list, with_rows, with_shared_texts, workbook_with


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
        pytest.param(lambda: with_rows('<row ht="9" s="0"/>', 14_000), "limit of 2 MB", id="empty rows"),
        pytest.param(lambda: with_rows("<row><c><f>1</f></c></row>" + "<row/>" * 7000, 1), "2 MB", id="read twice"),
        pytest.param(lambda: with_shared_texts("ab", 14_000), "limit of 2 MB", id="shared texts"),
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


def test_a_fiftieth_of_a_long_formatted_list_fits_a_fiftieth_of_the_limits(monkeypatch):
    monkeypatch.setattr(allowance, "CELL_MEGABYTES", CELL_MEGABYTES / 50)
    monkeypatch.setattr(allowance, "ALL_MEGABYTES", ALL_MEGABYTES / 50)
    (table,) = read_tables(formatted_list(2000), "f")
    last = table.rows[-1]
    assert (last.number, len(last.cells), last.cells[:2]) == (2001, 13, ("SKU-0001999", 36))


def test_the_formats_of_rows_are_not_kept():
    data = with_rows(f'<row ht="{"1" * 5000}"/>', 1000)
    read_tables(with_rows("", 0), "to load the reader's modules")
    tracemalloc.start()
    try:
        read_tables(data, "f")
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 2 * 2**20
