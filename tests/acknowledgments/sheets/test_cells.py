"""What a cell is read as, for a line that orders 1,200 each at 2.50 USD."""

from datetime import date
from decimal import Decimal

import pytest
import time_machine

from acknowledgments.sheets.reading import Sheet
from portal.core.tables import write_xlsx
from portal.orders.values import OrderLine

IDS = (("VN", "HINGE-6"), ("UP", "400000000015"))


@pytest.fixture(autouse=True)
def _today():
    with time_machine.travel(date(2026, 12, 1)):
        yield


def read(column, *values, separator=";", told=None, ids=IDS, encoding="utf-8"):
    """Each value is on a line of its own. Returns the first one's reading, or what is said about it."""
    rows = [{"Line": str(n), "Action": "Accept", "Quantity": "1200", column: each} for n, each in enumerate(values, 1)]
    table = [list(rows[0]), *(list(row.values()) for row in rows)]
    text = "\n".join(separator.join(f'"{cell}"' for cell in row) for row in table)
    sheet = Sheet(text.encode(encoding) if separator else write_xlsx(table), "sheet", told)
    lines = [OrderLine(n, str(n), Decimal(1200), "EA", Decimal("2.5"), ids=ids) for n in range(1, len(rows) + 1)]
    reading = sheet.read(sheet.records, lines, "USD")
    if 1 not in reading.lines:
        return reading.errors[0].message
    answer = reading.lines[1].answer
    return answer.price if column == "Price" else getattr(answer.actions[0], column.lower().replace(" ", "_"))


@pytest.mark.parametrize(
    "text",
    [
        *("2031-02-13", "2031/2/13", "20310213", "2031-02-13T00:00:00Z", "47892", "47892,5"),
        *("2/13/2031", "13.02.2031", "13/2/31", "2/13/31 12:00 AM", "13. 2. 2031"),
        *("13 Feb 2031", "13-FEB-31", "February 13th, 2031", "Thu, 13 Feb 2031", "Feb. 13, 2031"),
    ],
)
def test_a_date_with_one_reading_is_read(text):
    assert read("Ship date", text) == date(2031, 2, 13)


@pytest.mark.parametrize("text", ["13 Feb", "2031-02-30", "13/13/2031", "soon", "14", "2031-13-02"])
def test_what_is_no_date_is_refused(text):
    assert f'"{text}" is not a date' in read("Ship date", text)


def test_day_or_month_first_is_settled_by_the_file_or_asked():
    assert read("Ship date", "02/03/2031", "25/03/2031") == date(2031, 3, 2)
    assert read("Ship date", "02/03/2031", "03/25/2031") == date(2031, 2, 3)
    assert read("Ship date", "02/03/2031", told={"dates": "month"}) == date(2031, 2, 3)
    assert read("Ship date", "03/03/2031") == date(2031, 3, 3)
    for others in ([], ["2031-03-25"], ["25 Mar 2031"], ["25/03/2031", "03/25/2031"]):
        assert "2 Mar 2031 (day first) or 3 Feb 2031 (month first)" in read("Ship date", "02/03/2031", *others)
    assert "27 Feb 2028 (day first) or 28 Feb 2027 (year first)" in read("Ship date", "27-02-28")


@pytest.mark.parametrize(
    "text", ["1234.5", "1234,5", "1,234.50", "1.234,50", "1 234,5", "1’234.5", "$1,234.50", "1234.5 USD"]
)
def test_a_number_with_one_reading_is_read(text):
    assert read("Price", text) == Decimal("1234.5")


@pytest.mark.parametrize("text", ["1,23,4", "12 34", "5%", "NaN", "#N/A", "1/2", "(5)"])
def test_what_is_no_number_is_refused(text):
    assert "is not a number" in read("Price", text)


def test_thousands_or_decimals_is_settled_by_the_file_or_asked():
    assert read("Price", "1,234", "2,5") == Decimal("1.234")
    assert read("Price", "1,234", "2.5") == Decimal(1234)
    assert read("Price", "1,234", told={"numbers": "comma"}) == Decimal("1.234")
    assert read("Price", "0,125") == Decimal("0.125")
    both = "1234 (a point before decimals) or 1.234 (a comma before decimals)"
    assert both in read("Quantity", "1,234")
    assert both in read("Quantity", "1,234", separator=",")
    assert both in read("Quantity", "1,234", separator="")
    assert both in read("Price", "1,234", "2,5", "2.5")


def test_a_point_in_comma_separated_text_is_a_decimal_point_unless_the_order_suggests_thousands():
    assert read("Price", "2.125", separator=",") == Decimal("2.125")
    assert "could be" in read("Price", "2.125", separator=";")
    assert "could be 1.2 (a point before decimals) or 1200" in read("Quantity", "1.200", separator=",")


def test_a_unit_or_currency_must_be_the_orders():
    assert read("Quantity", "60 ea") == 60
    assert "the order's is EA" in read("Quantity", "5 CA")
    assert "the order's is USD" in read("Price", "2,60 €")


def test_a_workbooks_own_dates_and_numbers_are_never_in_doubt():
    assert read("Ship date", date(2031, 2, 3), separator="") == date(2031, 2, 3)
    assert read("Quantity", Decimal("1.234"), separator="") == Decimal("1.234")
    assert "is not a number" in read("Price", date(2031, 2, 3), separator="")


@pytest.mark.parametrize(
    ("cell", "ids"),
    [
        ("HINGE-7", (("VN", "HINGE-7"),)),
        ("n/a", ()),
        ("-", ()),
        (0, ()),
        ("A:1", (("VN", "A:1"),)),
        ("vn:007; UPC:036000291452", (("VN", "007"), ("UP", "036000291452"))),
        ("036000291452", (("UP", "036000291452"),)),
        (36000291452, (("UP", "036000291452"),)),
    ],
)
def test_a_substitute_is_read_with_its_kind_and_its_zeros(cell, ids):
    assert read("Substitute", cell, separator="") == ids


def test_a_substitute_that_a_spreadsheet_may_have_spoiled_is_refused():
    assert 'Write "VN:00452" or "VN:452"' in read("Substitute", "452", ids=(("VN", "00451"),))
    assert "has turned the substitute into" in read("Substitute", "3.6E+10")
    assert "has turned the substitute into" in read("Substitute", "#REF!")
    assert "has turned the substitute into" in read("Substitute", date(2031, 3, 4), separator="")


@pytest.mark.parametrize("note", ["Café, Größe 2 × 4", "Livraison prévue – 5 €", "MAÑANA"])
def test_western_text_is_read_from_windows_files(note):
    assert read("Note", note, encoding="cp1252") == note


@pytest.mark.parametrize(
    ("note", "encoding"),
    [("Café", "mac-roman"), ("Größe", "cp850"), ("Нет на складе", "cp1251"), ("在庫なし", "cp932")],
)
def test_text_in_another_code_page_is_not_sent_garbled(note, encoding):
    assert 'Save it as "CSV UTF-8"' in read("Note", note, encoding=encoding)
