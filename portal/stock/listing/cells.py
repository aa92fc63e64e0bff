"""Reads one row's cells. What is wrong with a cell is refused in words that name it."""

import re
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from functools import cached_property

from acknowledgments.sheets.dates import date_readings
from acknowledgments.sheets.notation import Notation, common_conventions
from acknowledgments.typed_numbers import foreign_unit, number_readings
from portal.core.errors import Refusal
from portal.core.tables import Headed, Record
from portal.core.tables.headers import folded
from portal.stock import units
from portal.stock.listing import columns
from portal.stock.models import NUMBER_LENGTH
from portal.x12.values import digits_in

MOST_DIGITS = 15
MOST_LEAD_DAYS = 730
DESCRIPTION_LENGTH = 500
_PLAIN_NUMBER = re.compile(r"[0-9]{1,10}(\.[0-9]{1,2})?")
_ROUNDED_BY_EXCEL = re.compile(r"[0-9][.,][0-9]+E\+[0-9]+|[0-9]E\+[0-9]+", re.IGNORECASE)
_FORMULA_ERROR = re.compile(r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!)|=.+")
_BARCODE = re.compile(r"[0-9]{6,14}|[0-9]{9}X")
_DAYS = re.compile(r"([0-9]{1,4})(?:[.,]0+)? ?(?:d|days?)?", re.IGNORECASE)
_PRICE_HEADING = re.compile(r".*price(?:per)?(.+)")
# In these, "per 100" can only mean 100 of the unit. Beside a case it may mean 100 pieces, and beside meters M is one.
_MEASURES = ("FT", "YD", "LB", "KG", "GA", "LT")


class _ListNotation(Notation):
    """Only the list's own figures and dates show how it writes them: an item number can look like either."""

    @cached_property
    def _marks(self) -> set[str] | None:
        cells = {record.cell(column) for record in self._sheet.records for column in ("available", "price")}
        return common_conventions(map(number_readings, cells), 2)

    @cached_property
    def _orders(self) -> set[str] | None:
        cells = {record.cell("restock date") for record in self._sheet.records}
        return common_conventions((date_readings(cell, self._today) for cell in cells), 3)


class Cells:
    def __init__(self, sheet: Headed, told: Mapping[str, str], currency: str) -> None:
        self._notation = _ListNotation(sheet, told)
        self._currency = currency
        self._price_per = price_per_in(sheet.heading("price"))
        self._deducts = deducts_allocated(sheet)

    def identifier(self, record: Record, column: str) -> str:
        text = record.text(column)
        _require_unmangled(text, column)
        if len(text) > NUMBER_LENGTH or not text.isprintable():
            raise Refusal(f'The {column} "{text[:20]}…" may have at most {NUMBER_LENGTH} characters, on one line.')
        return text

    def barcode(self, record: Record) -> str:
        _require_unmangled(record.text("UPC"), "UPC")
        return checked_barcode(record.text("UPC"))

    def unit(self, record: Record) -> str:
        """Empty where the row gives none."""
        return checked_unit(text) if (text := record.text("unit")) else ""

    def pack(self, record: Record) -> Decimal | None:
        pack = self._number(record, "pack", units.EACH)
        if pack is not None and pack < 0:
            raise Refusal("The pack cannot be negative. It is how many pieces a case holds.")
        # Stock systems write 0 for an item that has no pack.
        return pack or None

    def available(self, record: Record, unit: str) -> Decimal | None:
        """None for an item that is not active, whose orders then wait for a person."""
        available = self._number(record, "available", unit or units.EACH)
        active = record.text("active")
        if folded(active) not in columns.YES | columns.NO:
            raise Refusal(f'Under Active, write yes or no, not "{active[:40]}".')
        if available is None or (active and folded(active) in columns.NO):
            return None
        allocated = self._number(record, "allocated", unit or units.EACH) if self._deducts else None
        # Some systems write what is allocated with a minus sign.
        return available - abs(allocated) if allocated else available

    def price(self, record: Record, unit: str) -> Decimal | None:
        """For one `unit`."""
        price = self._number(record, "price", self._currency)
        if price is not None and price < 0:
            raise Refusal("The price cannot be negative.")
        per = record.text("price per") or self._price_per
        return price / _units_priced(per, unit or units.EACH) if price and per else price

    def restock_date(self, record: Record) -> date | None:
        return self._notation.day(record, "restock date")

    def lead_days(self, record: Record) -> int | None:
        if not (text := record.text("lead days")):
            return None
        days = _DAYS.fullmatch(text)
        if not days or int(days[1]) > MOST_LEAD_DAYS:
            raise Refusal(f'The lead days "{text[:40]}" must be a whole number from 0 to {MOST_LEAD_DAYS}.')
        return int(days[1])

    def is_discontinued(self, record: Record) -> bool | None:
        """None where the row does not say."""
        status, flag = record.text("status"), record.text("discontinued")
        if not status and not flag:
            return None
        if folded(status) not in columns.DISCONTINUED | columns.CURRENT:
            raise Refusal(f'The status "{status[:40]}" is not known. Write Discontinued or Active, or leave it empty.')
        if folded(flag) not in columns.YES | columns.NO:
            raise Refusal(f'Under Discontinued, write yes or no, not "{flag[:40]}".')
        return folded(status) in columns.DISCONTINUED or folded(flag) in columns.YES

    def _number(self, record: Record, column: str, unit: str) -> Decimal | None:
        cell = record.cell(column)
        if cell == "":
            return None
        if isinstance(cell, str) and _PLAIN_NUMBER.fullmatch(cell):
            return Decimal(cell)
        name = "available quantity" if column == "available" else column
        number = self._notation.number(Record(record.number, {name: cell}), name, None)
        if (other := foreign_unit(cell, unit)) and units.code_of(other) != unit:
            expected = f", but the list counts in {unit}" if unit else ""
            raise Refusal(f'The {name} "{record.text(column)}" is in {other}{expected}. Write only the number.')
        if number is not None and digits_in(number) > MOST_DIGITS:
            raise Refusal(f'The {name} "{record.text(column)[:40]}" has more than {MOST_DIGITS} digits.')
        return number


def price_per_in(heading: str) -> str:
    """The count in a heading such as "Price per 100", or an empty string."""
    found = _PRICE_HEADING.fullmatch(folded(heading))
    return found[1] if found and found[1] in columns.PRICE_COUNTS else ""


def counts_on_hand(sheet: Headed) -> bool:
    """Its figure may include what is allocated, as one that is called "available" does not."""
    return "available" in sheet.positions and "available" not in folded(sheet.heading("available"))


def deducts_allocated(sheet: Headed) -> bool:
    return "allocated" in sheet.positions and counts_on_hand(sheet)


def _units_priced(per: str, unit: str) -> int:
    # Folding drops points, so it would make 100 of "1.00". And "1.000" has two readings.
    whole = re.sub(r"[.,]0{1,2}$", "", per)
    name = folded(whole).removeprefix("per")
    count = None if "." in whole else columns.PRICE_COUNTS.get(name)
    if count == 1 or units.are_same(units.code_of("each" if name == "e" else name) or "", unit):
        return 1
    if count and (units.is_piece(unit) or unit in _MEASURES):
        return count
    one = "piece" if units.is_piece(unit) else units.unit_words(unit, 1)
    raise Refusal(f'A price per "{per[:40]}" cannot be converted into the price of one {one}. Give that price.')


def checked_barcode(text: str) -> str:
    barcode = text.replace("-", "").replace(" ", "").upper()
    if barcode and not _BARCODE.fullmatch(barcode):
        raise Refusal(f'The UPC "{text[:40]}" is not a barcode, which has from 6 to 14 digits.')
    return barcode


def checked_unit(text: str) -> str:
    if code := units.code_of(text):
        return code
    raise Refusal(f'The unit "{text[:40]}" is not known. Write a word such as each or case, or a code such as EA.')


def _require_unmangled(text: str, column: str) -> None:
    if _ROUNDED_BY_EXCEL.fullmatch(text):
        raise Refusal(f'A spreadsheet has rounded the {column} to "{text[:40]}". Format that column as text.')
    if _FORMULA_ERROR.fullmatch(text):
        raise Refusal(f'The {column} "{text[:40]}" is a formula with no result.')
