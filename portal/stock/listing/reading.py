"""Reads a supplier's file into items, with every error by its row."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from acknowledgments.sheets.notation import Doubt, Unsettled
from portal.core import limits
from portal.core.errors import Refusal
from portal.core.formats import and_more
from portal.core.tables import Headed, Record, Table, find_header, read_tables
from portal.core.tables.headers import folded, spellings
from portal.partners.models import Organisation
from portal.stock.listing import columns
from portal.stock.listing.cells import DESCRIPTION_LENGTH, Cells, counts_on_hand, deducts_allocated, price_per_in
from portal.stock.models import key_of, list_of

MOST_ERRORS = 100
_TOTALS = {"total", "totals", "grandtotal"}
_FACTS = {
    "barcode": "UPC",
    "unit": "unit",
    "pack": "pack",
    "available": "available quantity",
    "restock_date": "restock date",
    "lead_days": "lead days",
    "is_discontinued": "status",
    "replacement": "replacement",
}
# A remark in a heading, as in "Price (cents)", that would change what every figure under it means.
_OTHER_SCALES = {
    "price": (r"\d|per (c|m|hundred|thousand|dozen|case)\b|cents", "the price of one unit"),
    "available": (r"\d|thousand|case", "the quantity in the unit of each row"),
    "lead days": (r"week|wk|month|hour|work|business", "calendar days"),
}


@dataclass(slots=True)
class Entry:
    """One item, from all of its rows. `buyers` has each buyer's own number and price, by the buyer's id."""

    row: int
    number: str
    barcode: str = ""
    description: str = ""
    unit: str = ""
    pack: Decimal | None = None
    available: Decimal | None = None
    restock_date: date | None = None
    lead_days: int | None = None
    price: Decimal | None = None
    is_discontinued: bool | None = None
    replacement: str = ""
    buyers: dict[int, tuple[str, Decimal | None]] = field(default_factory=dict)


@dataclass(slots=True)
class Reading:
    """`errors` has the first few of `error_count`. `doubt` is the first cell that a person's word could settle."""

    entries: dict[str, Entry] = field(default_factory=dict)
    errors: list[tuple[int, str]] = field(default_factory=list)
    error_count: int = 0
    doubt: Doubt | None = None
    notices: list[str] = field(default_factory=list)
    currency: str = ""

    def require_sound(self) -> None:
        if self.errors:
            shown = [f"Row {row}: {message}" for row, message in self.errors]
            raise Refusal(*shown, *and_more(self.error_count - len(shown)), "Nothing was loaded.")


def read_file(data: bytes, name: str, supplier: Organisation, told: Mapping[str, str] | None = None) -> Reading:
    """`told` says how the file writes "numbers" and "dates", where its own cells leave that open."""
    tables = read_tables(data, name, columns.COLUMNS, most_rows=limits.ITEM_ROWS)
    return read_items(tables, supplier, told)


def read_items(tables: list[Table], supplier: Organisation, told: Mapping[str, str] | None = None) -> Reading:
    sheet = find_header(tables, columns.COLUMNS, ["item"], fallbacks=columns.FALLBACKS)
    if not sheet.records:
        raise Refusal(f"{sheet.table.name} has a header, but no items. Nothing was loaded.")
    _require_plain_headings(sheet)
    return _Reader(sheet, supplier, told or {}).read()


def _require_plain_headings(sheet: Headed) -> None:
    """Refuses a list that would be read wrongly, or would stop prices being checked, for want of a heading."""
    for column, (pattern, meant) in _OTHER_SCALES.items():
        is_converted = column == "price" and price_per_in(sheet.heading(column))
        if re.search(pattern, sheet.remark(column), re.IGNORECASE) and not is_converted:
            raise Refusal(f'The column "{sheet.heading(column)}" must give {meant}. Convert it, and rename it.')
    prices = [name for name in sheet.unread if "price" in folded(name)]
    if prices and "price" not in sheet.positions:
        raise Refusal(
            f'The column "{prices[0][:40]}" may hold your prices. Call the column with the price of one unit Price, '
            "or delete the price columns to have no prices checked."
        )
    loose = spellings(columns.FALLBACKS)
    allocated = [name for name in sheet.unread if loose.get(folded(name)) == "allocated"]
    if allocated and counts_on_hand(sheet):
        raise Refusal(
            f"The columns {' and '.join(allocated[:5])} may each be part of what is on hand. "
            "Add a column called Available, with what can be promised."
        )


class _Reader:
    def __init__(self, sheet: Headed, supplier: Organisation, told: Mapping[str, str]) -> None:
        self._sheet = sheet
        self._told = told
        remark, item_list = sheet.remark("price"), list_of(supplier)
        stated = remark if re.fullmatch("[A-Z]{3}", remark) and remark not in ("NET", "VAT") else ""
        named = (record.text("currency").upper() for record in sheet.records if "currency" in sheet.positions)
        stated = stated or next((code for code in named if re.fullmatch("[A-Z]{3}", code)), "")
        self._reading = Reading(currency=stated, notices=_notices(sheet))
        self._cells = Cells(sheet, told, stated or (item_list.currency if item_list else ""))
        self._buyers = _Buyers(supplier)
        # The row that gave each item, for a buyer or (None) for all.
        self._rows: dict[tuple[str, int | None], int] = {}

    def read(self) -> Reading:
        reading = self._reading
        records = self._sheet.records
        if len(records) > 1 and _is_total(records[-1]):
            reading.notices.append(f"Row {records[-1].number} is a total, and was left out.")
            records = records[:-1]
        for record in records:
            try:
                self._add(record)
            except Refusal as refusal:
                if isinstance(refusal, Unsettled) and refusal.doubt.topic not in self._told:
                    reading.doubt = reading.doubt or refusal.doubt
                reading.error_count += 1
                if len(reading.errors) < MOST_ERRORS:
                    reading.errors.append((record.number, str(refusal)))
        return reading

    def _add(self, record: Record) -> None:
        new = self._entry(record)
        key = key_of(new.number)
        named = self._buyers.named(record.text("buyer")) if record.text("buyer") else None
        first = self._rows.setdefault((key, named), record.number)
        if first != record.number:
            whose = f" for {record.text('buyer')}" if named else ""
            raise Refusal(f"{new.number} is listed{whose} in row {first} too. Keep one of the rows.")
        price = self._cells.price(record, new.unit or self._reading.entries.get(key, new).unit)
        buyers_number = self._cells.identifier(record, "buyer item")
        entry = self._reading.entries.setdefault(key, new)
        if entry is not new:
            _merge(entry, new)
        if named is None:
            entry.price = price
        if named or buyers_number:
            buyer = named or self._buyers.only()
            number_before, price_before = entry.buyers.get(buyer, ("", None))
            entry.buyers[buyer] = buyers_number or number_before, price if named else price_before

    def _entry(self, record: Record) -> Entry:
        cells = self._cells
        if record.overflows:
            raise Refusal("It has more cells than the header. Put quotation marks around a value that has a comma.")
        if not (number := cells.identifier(record, "item")):
            raise Refusal("It has no item number.")
        if (currency := record.text("currency")) and currency.upper() != self._reading.currency:
            expected = self._reading.currency or "three letters, such as USD"
            raise Refusal(f'The currency "{currency[:40]}" must be {expected}. A list has one currency.')
        unit = cells.unit(record)
        return Entry(
            row=record.number,
            number=number,
            barcode=cells.barcode(record),
            description=record.text("description")[:DESCRIPTION_LENGTH],
            unit=unit,
            pack=cells.pack(record),
            available=cells.available(record, unit),
            restock_date=cells.restock_date(record),
            lead_days=cells.lead_days(record),
            is_discontinued=cells.is_discontinued(record),
            replacement=cells.identifier(record, "replacement"),
        )


def _is_total(record: Record) -> bool:
    """It says so, and has nothing else that an item is known by."""
    names = {folded(record.text(column)) for column in ("item", "description", "UPC", "unit")} - {""}
    return bool(names) and names <= _TOTALS


def _merge(entry: Entry, new: Entry) -> None:
    """An item's rows for different buyers share one stock, so each may repeat a fact or leave it out."""
    entry.description = entry.description or new.description
    for name, words in _FACTS.items():
        known, given = getattr(entry, name), getattr(new, name)
        if known in (None, ""):
            setattr(entry, name, given)
        elif given not in (None, "", known):
            raise Refusal(
                f"{new.number} has another {words} in row {entry.row}. Only the price and the buyer's item may differ."
            )


class _Buyers:
    def __init__(self, supplier: Organisation) -> None:
        self._names: dict[int, str] = {}
        self._by_word: dict[str, set[int]] = defaultdict(set)
        for buyer, name, isa_id in supplier.as_supplier.values_list("buyer", "buyer__name", "buyer_isa_id"):
            self._names[buyer] = name
            self._by_word[key_of(name)].add(buyer)
            self._by_word[key_of(isa_id)].add(buyer)

    def named(self, text: str) -> int:
        found = self._by_word.get(key_of(text), set())
        if len(found) > 1:
            raise Refusal(f'Several of your buyers are called "{text[:40]}". Write the buyer\'s ISA id.')
        if not found:
            known = ", ".join(sorted(self._names.values())[:10])
            raise Refusal(f'"{text[:40]}" is not one of your buyers here. They are: {known}.')
        return next(iter(found))

    def only(self) -> int:
        if len(self._names) != 1:
            raise Refusal("It has a buyer item, but no buyer. Say whose number it is, in a column called Buyer.")
        return next(iter(self._names))


def _notices(sheet: Headed) -> list[str]:
    notices = []
    unread = list(sheet.unread)
    if deducts_allocated(sheet):
        notices.append(
            f"What is available is {sheet.heading('available')[:40]} less {sheet.heading('allocated')[:40]}."
        )
    elif "allocated" in sheet.positions:
        unread.append(sheet.heading("allocated"))
    if unread:
        notices.append(f"These columns were not read: {', '.join(name[:40] for name in unread[:20])}.")
    if "available" not in sheet.positions:
        notices.append("There is no column called Available, so every order will be left for a person.")
    if "price" not in sheet.positions:
        notices.append("There is no column called Price, so the prices in orders will not be checked.")
    if "unit" not in sheet.positions:
        notices.append("There is no column called Unit, so every item is counted and priced by the piece.")
    return notices
