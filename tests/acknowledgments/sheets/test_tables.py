import io
import zipfile
from datetime import date
from decimal import Decimal

import openpyxl
import pytest

from portal.core import limits
from portal.core.errors import Refusal
from portal.core.tables import read_records, read_tables, write_csv, write_xlsx

COLUMNS = {"item": ["SKU"], "unit price": [], "note": []}
TEXT = 'Item,Unit price,Note\n007,"1,50",café\n'


def read(data):
    headed = read_records(data if isinstance(data, bytes) else data.encode(), "f.csv", COLUMNS, ["item"])
    return [(record.number, *map(record.text, COLUMNS)) for record in headed.records]


def workbook(*rows, edit=None):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    if edit:
        edit(book)
    book.save(out)
    return out.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")),
        TEXT.replace("\n", "\r"),
        TEXT.replace("\n", "\r\r\n") + "\x1a",
        "ITEM;UNIT_PRICE (EUR);NOTE\n007;1,50;café",
        "sep=|\nsku|unitPrice|note\n007|1,50|café",
        'Note\tOther\tSKU\tUnit price *\ncafé\ta, b, c, d, e, f, g, h\t="007"\t1,50',
        ' Item , Unit price , Note \n\'007 , "1,50" ,\xa0café\u200b',
    ],
)
def test_text_is_read_however_it_was_saved(data):
    assert read(data) == [(2, "007", "1,50", "café")]


def test_rows_keep_the_numbers_that_a_spreadsheet_shows():
    assert read('Prices, March\n\nItem;Note\nA;"two\nlines"\n;\nB;\n') == [(4, "A", "", "two\nlines"), (6, "B", "", "")]


def test_a_row_with_more_cells_than_the_header_is_marked():
    records = read_records(b"Item,Unit price\nA,1,50\nB,2,\n", "f.csv", COLUMNS, ["item"]).records
    assert [record.overflows for record in records] == [True, False]


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b" \n", "f.csv is empty"),
        (b'Item,Note\nA,"open\nB,x\n', "Row 2 of f.csv has a quotation mark"),
        (b"Item,SKU\nA,B\n", '"Item" and "SKU" of f.csv mean the same'),
        (b"A,B\n1,2\n", "No row of this file names the columns Item"),
        (b"\xd0\xcf\x11\xe0rest", "old Excel file"),
        (b"PK\x03\x04rest", "damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither CSV text nor"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(data, reason):
    with pytest.raises(Refusal, match=reason):
        read(data)


def test_a_workbook_past_the_limit_is_refused_before_it_is_unpacked(monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_MEGABYTES", 1)
    out = io.BytesIO(workbook(["Item"]))
    with zipfile.ZipFile(out, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/media/padding", bytes(1024 * 1024))
    with pytest.raises(Refusal, match="limit of 1 MB"):
        read(out.getvalue())


def test_workbook_cells_are_read_as_they_are_shown():
    def pad(book):
        book.active["A3"].number_format = "00000"
        book.create_sheet("Read me", 0).append(["Fill in the next sheet"])

    data = workbook(
        ["Prices"], ["Item", "Unit price", "Note"], [42, 0.1 + 0.2, date(2031, 2, 3)], ["B", "=1+1"], edit=pad
    )
    assert read(data) == [(3, "00042", "0.3", "2031-02-03"), (4, "B", "=1+1", "")]


def test_a_merged_cell_holds_for_each_of_its_rows():
    data = workbook(["Item", "Note"], ["A", "both"], ["B"], ["C"], edit=lambda book: book.active.merge_cells("B2:B3"))
    assert read(data) == [(2, "A", "", "both"), (3, "B", "", "both"), (4, "C", "", "")]


def test_pasted_text_loses_what_cannot_be_seen():
    assert read("Item,Note\nA\0,\x1b[32mcafe\u0301\xa0noir\x1b[0m") == [(2, "A", "", "café noir")]


ROWS = [
    ["Item", "Unit price", "Note"],
    ["012345678905", Decimal("-1.25"), "=SUM(1,1)"],
    ["@A", Decimal("1234567890.1234567"), "'quoted"],
]


@pytest.mark.parametrize("write", [write_csv, write_xlsx])
def test_what_is_written_is_read_back_unchanged(write):
    assert read(write(ROWS)) == [(2, "012345678905", "-1.25", "=SUM(1,1)"), (3, "@A", "1234567890.1234567", "'quoted")]


def test_exports_carry_no_formula():
    assert write_csv(ROWS).decode().splitlines()[1] == '012345678905,-1.25,"\'=SUM(1,1)"'
    data = write_xlsx(ROWS, choices={"Note": ["Yes", "No"]})
    assert [cell.data_type for cell in openpyxl.load_workbook(io.BytesIO(data)).active[2]] == ["s", "n", "s"]
    assert [table.name for table in read_tables(data, "f.xlsx")] == ["Sheet"]
