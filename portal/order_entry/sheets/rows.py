"""Reads one row of a sheet of order lines."""

import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from acknowledgments.sheets.notation import Notation
from acknowledgments.typed_numbers import foreign_unit
from portal.core.errors import Refusal
from portal.core.tables import Headed, Record
from portal.core.tables.headers import folded
from portal.order_entry.item_ids import item_ids
from portal.order_entry.json_format.details import LONGEST_ID
from portal.order_entry.json_format.orders import LONGEST_LINE_ID, LONGEST_NUMBER, LONGEST_RELEASE
from portal.order_entry.sheets.columns import PRICE_BASES, UNITS
from portal.orders.values import Details, OrderLine, Party
from portal.x12.faults import quoted
from portal.x12.values import PRICE_DIGITS, QUANTITY_DIGITS, digits_in

_ZIP_DIGITS = 5
_DATES = {"ship by": "010", "deliver by": "002", "cancel after": "001"}


@dataclass(frozen=True, slots=True)
class SheetRow:
    """A line, with what its row says of the whole order. The line's key is still to be given."""

    number: int
    po: str
    release: str
    day: date | None
    currency: str
    order_note: str
    ship_to: Party | None
    line: OrderLine


class RowReader:
    def __init__(self, sheet: Headed, notation: Notation, currency: str) -> None:
        self._sheet = sheet
        self._notation = notation
        self._currency = currency
        self._basis = ""
        # A heading such as "Price (EUR)" or "Price (per 100)" speaks for every row.
        remark = sheet.remark("price")
        if re.fullmatch(r"[A-Z]{3}", remark):
            self._currency = remark
        elif remark not in ("", "$"):
            self._basis = _basis(remark)
        self._unit = _unit(sheet.remark("quantity")) if sheet.remark("quantity") else ""

    def quantity(self, record: Record) -> Decimal | None:
        if record.overflows:
            raise Refusal("It has more cells than the header. Put a value with a comma in it in quotation marks.")
        return self._number(record, "quantity", QUANTITY_DIGITS)

    def read(self, record: Record, quantity: Decimal) -> SheetRow:
        currency = record.text("currency").upper() or self._currency
        if not re.fullmatch(r"([A-Z]{3})?", currency):
            raise Refusal(f"The currency {quoted(currency)} must be three letters, such as USD.")
        if sign := foreign_unit(record.cell("price"), currency or "USD"):
            raise Refusal(f"The price is in {sign}. Name that currency in a Currency column, such as EUR.")
        ids = item_ids(*(_identifier(record, column, LONGEST_ID) for column in ("item", "buyer item", "upc")))
        if not ids and not record.text("description"):
            raise Refusal("It has a quantity, but no item, UPC or description.")
        dates = ((kind, self._notation.day(record, column)) for column, kind in _DATES.items())
        line = OrderLine(
            key=0,
            line_id=_identifier(record, "line", LONGEST_LINE_ID),
            quantity=quantity,
            unit=self._unit_of(record),
            price=self._number(record, "price", PRICE_DIGITS),
            basis=_basis(record.text("price per")) if record.text("price per") else self._basis,
            ids=ids,
            description=record.text("description"),
            details=Details(
                dates=tuple((kind, day) for kind, day in dates if day), notes=tuple(filter(None, [record.text("note")]))
            ),
        )
        return SheetRow(
            number=record.number,
            po=_identifier(record, "po", LONGEST_NUMBER),
            release=_identifier(record, "release", LONGEST_RELEASE),
            day=self._notation.day(record, "order date"),
            currency=currency,
            order_note=record.text("order note"),
            ship_to=_ship_to(record),
            line=line,
        )

    def _number(self, record: Record, column: str, digits: int) -> Decimal | None:
        number = self._notation.number(record, column, None)
        if number is not None and number < 0:
            raise Refusal(f"The {column} {quoted(record.text(column))} is below zero.")
        if number is not None and digits_in(number) > digits:
            raise Refusal(f"The {column} {quoted(record.text(column))} has more than {digits} digits.")
        return number

    def _unit_of(self, record: Record) -> str:
        """Only a sheet that names no unit anywhere counts in eaches."""
        beside = foreign_unit(record.cell("quantity"), "")
        named = {_unit(text) for text in (record.text("unit"), beside) if text} | ({self._unit} - {""})
        if len(named) > 1:
            raise Refusal(f"It names two units: {' and '.join(sorted(named))}.")
        if not named and self.names_units:
            raise Refusal("It has no unit, though other rows have one.")
        return named.pop() if named else "EA"

    @cached_property
    def names_units(self) -> bool:
        cells = ((record.text("unit"), record.cell("quantity")) for record in self._sheet.records)
        return bool(self._unit) or any(unit or foreign_unit(quantity, "") for unit, quantity in cells)


def _identifier(record: Record, column: str, longest: int) -> str:
    text = record.text(column)
    name = column.upper() if column in ("po", "upc") else column
    if isinstance(record.cell(column), date):
        raise Refusal(f"A spreadsheet has turned the {name} into the date {text}. Format its column as text.")
    if re.fullmatch(r"[0-9][.,][0-9]+E\+[0-9]+", text):
        raise Refusal(f"The {name} {quoted(text)} was cut short by a spreadsheet. Format its column as text.")
    if len(text) > longest or not text.isprintable():
        raise Refusal(f"The {name} {quoted(text)} may have at most {longest} characters, on one line.")
    return text


def _unit(text: str) -> str:
    if folded(text) not in UNITS:
        raise Refusal(f"The unit {quoted(text)} is not known. Write it as a word, such as each, case or pound.")
    return UNITS[folded(text)]


def _basis(text: str) -> str:
    name = folded(text).removeprefix("per")
    if name not in PRICE_BASES or not folded(text):
        raise Refusal(f"A price {quoted(text)} is not understood. Write it like per 100, per dozen or per pound.")
    return PRICE_BASES[name]


def _ship_to(record: Record) -> Party | None:
    country = record.text("country").upper()
    postal_code = record.text("postal code")
    if country in ("US", "USA") and postal_code.isdecimal():
        postal_code = postal_code.zfill(_ZIP_DIGITS)
    party = Party(
        "ST",
        name=record.text("ship to"),
        id_type="92" if record.text("ship to id") else "",
        id=record.text("ship to id"),
        street=tuple(filter(None, (record.text("address"), record.text("address 2")))),
        city=record.text("city"),
        state=record.text("state"),
        postal_code=postal_code,
        country=country,
    )
    return None if party == Party("ST") else party
