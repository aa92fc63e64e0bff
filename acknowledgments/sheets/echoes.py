"""Checks the cells that repeat the order. One that was typed over is an answer in the wrong place."""

import re
from datetime import date
from decimal import Decimal

from acknowledgments.json_format.codes import UNITS
from acknowledgments.sheets.dates import date_readings
from acknowledgments.typed_numbers import foreign_unit, number_readings
from portal.core import formats
from portal.core.errors import Refusal
from portal.core.tables import Record
from portal.core.tables.headers import folded
from portal.orders.facts import basis_of
from portal.orders.requested import Request
from portal.orders.values import OrderLine
from portal.x12.definitions.codes import CODES
from portal.x12.values import read_number

_ABBREVIATIONS = {"pcs": "PC", "lbs": "LB", "kgs": "KG", "doz": "DZ", "ctn": "CT", "pkg": "PK", "gal": "GA"}
_COUNT_WORDS = {"dozen": "12", "hundred": "100", "c": "100", "thousand": "1000", "m": "1000"}
_CURRENCY = re.compile(r"(?:in )?([A-Z]{3}|[$€£¥₹])")
_ROUNDED = re.compile(r"[0-9](?:[.,][0-9]+)?E\+[0-9]+", re.IGNORECASE)
_LIKE_A_DATE = re.compile(r"(?:[0-9]{1,4}|[A-Za-z]{3})(?:[-/.](?:[0-9]{1,4}|[A-Za-z]{3})){1,2}")
_MONTH = re.compile(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|[0-9]/[0-9]+/[0-9]", re.IGNORECASE)


def _unit_words() -> dict[str, set[str]]:
    named = [(word, code) for code, words in CODES["unit"].items() for word in (code, *words.split("/"))]
    # To people, CA and CS are both a case, and EA and PC both a piece.
    alike = [("CS", "CA"), ("CA", "CS"), ("EA", "PC"), ("each", "PC")]
    alike += [(word, "EA") for word in ("PC", "pcs", "piece", "pieces")]
    found: dict[str, set[str]] = {}
    for word, code in (*named, *UNITS.items(), *_ABBREVIATIONS.items(), *alike):
        found.setdefault(folded(word), set()).add(code)
    return found


_UNIT_WORDS = _unit_words()


def numbers_in(record: Record, column: str) -> set[Decimal]:
    return set(number_readings(record.cell(column)).values())


def days_in(record: Record, column: str, today: date) -> set[date]:
    return set(date_readings(record.cell(column), today).values()) if record.cell(column) != "" else set()


def is_unit_of(line: OrderLine, word: str) -> bool:
    return folded(word) == folded(line.unit) or line.unit.upper() in _UNIT_WORDS.get(folded(word), ())


def require_same_measures(record: Record, line: OrderLine, currency: str, remarks: dict[str, str]) -> None:
    """A unit or currency can stand in its own column, beside the number, or in the `remarks` of a heading."""
    unit = record.text("unit")
    if unit and not is_unit_of(line, unit):
        raise Refusal(
            f'The unit is "{unit[:40]}", but the order counts in {line.unit}. Give the quantity in that unit.'
        )
    for column in ("quantity", "price"):
        unit = re.sub(r"^(?:in |per |/)", "", remarks.get(column, ""), flags=re.IGNORECASE)
        names_unit = folded(unit) in _UNIT_WORDS and folded(unit) not in ("unit", "units", "order")
        if record.cell(column) != "" and names_unit and not is_unit_of(line, unit):
            raise Refusal(f'The heading gives the {column} in the unit "{unit}", but the order counts in {line.unit}.')
    _require_same_basis(record, line)
    in_heading = _CURRENCY.fullmatch(remarks.get("price", ""))
    for named in (record.text("currency"), in_heading[1] if in_heading else ""):
        differs = named and currency and (len(named) > 4 or foreign_unit(f"1 {named}", currency))
        if differs and record.cell("price") != "":
            raise Refusal(f'The price is in "{named[:40]}", but the order\'s is {currency}. Give it in that currency.')
    for column, expected in (("quantity", line.unit), ("price", currency)):
        unit = foreign_unit(record.cell(column), expected)
        if unit and not (column == "quantity" and is_unit_of(line, unit)):
            counts_in = f"the order's is {expected}" if expected else "the order names none"
            raise Refusal(f'The {column} is in "{unit}", but {counts_in}. Write the number alone.')


def _require_same_basis(record: Record, line: OrderLine) -> None:
    if not _is_filled(record, "price basis"):
        return
    typed, ours = record.text("price basis"), basis_of(line)
    word = _basis_word(typed)
    is_per_unit = word in ("1", "unit") or is_unit_of(line, word)
    if word not in (_basis_word(ours), folded(line.basis)) and (ours or not is_per_unit):
        per = ours or f"per {line.unit}"
        raise Refusal(f'The price basis is "{typed[:40]}", but the order\'s price is {per}. Give the price {per}.')


def _basis_word(text: str) -> str:
    word = folded(text).removeprefix("per")
    return _COUNT_WORDS.get(word, word)


def require_as_ordered(record: Record, line: OrderLine, request: Request | None, today: date) -> None:
    """A cell may differ from the order only where the row's answer says the same."""
    item = record.text("item")
    if item and line.ids and not _is_item_of(line, item) and item not in record.text("substitute"):
        raise Refusal(
            f'The item is "{item[:40]}", but line {line.label} orders {line.item}. '
            "To send another item, write the action Substitute and name it in the Substitute column."
        )
    for column, ordered, own in (("ordered", line.quantity, "quantity"), ("order price", line.price, "price")):
        typed = numbers_in(record, column)
        # An export from another system shows a missing price as zero.
        if _is_filled(record, column) and not typed & {ordered or Decimal(0), *numbers_in(record, own)}:
            shown = formats.price(ordered) if own == "price" else formats.quantity(ordered)
            raise _typed_over(record, column, shown, own.capitalize())
    if request and _is_filled(record, "wanted by"):
        answered = [day for name in ("ship date", "delivery date") for day in days_in(record, name, today)]
        if not days_in(record, "wanted by", today) & {*request.days, *answered}:
            wanted = formats.day(request.first.delivery or request.first.ship)
            raise _typed_over(record, "wanted by", wanted, "Ship date or Delivery date")


def _is_filled(record: Record, column: str) -> bool:
    return folded(record.text(column)) not in ("", "na")


def _typed_over(record: Record, column: str, ordered: str, belongs_in: str) -> Refusal:
    says = f"says {ordered}" if ordered else "has none"
    return Refusal(
        f'The column "{column.capitalize()}" has "{record.text(column)[:40]}", but the order {says}. '
        f"That column only repeats the order: put your own value under {belongs_in}."
    )


def _is_item_of(line: OrderLine, typed: str) -> bool:
    """Allows for what a spreadsheet does to an id that it takes for a number or a date."""
    number = read_number(typed.replace(",", "."))
    for _, value in line.ids:
        if folded(value) == folded(typed) or (number is not None and read_number(value) == number):
            return True
        if _ROUNDED.fullmatch(typed) and re.fullmatch(r"[0-9]{12,}|[0-9]+E[0-9]+", value, re.IGNORECASE):
            return True
        if _LIKE_A_DATE.fullmatch(value) and _LIKE_A_DATE.fullmatch(typed) and _MONTH.search(typed):
            return True
    return False
