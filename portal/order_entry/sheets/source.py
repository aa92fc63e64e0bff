"""Opens a sheet of order lines for the inbox. Its rows become JSON orders, one for each PO number.

A sheet has no envelope, so its file's cover says where it goes. One faulty row stops the whole sheet.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, TypeVar

from django.utils import timezone

from acknowledgments.sheets.notation import Doubt, Notation, Unsettled
from portal.core import limits
from portal.core.errors import Refusal
from portal.core.formats import counted, list_few
from portal.core.tables import Headed, Record, find_header, read_tables
from portal.core.tables.headers import folded
from portal.order_entry import addressing
from portal.order_entry.json_format.source import JsonSource
from portal.order_entry.json_format.writing import Json, write_message
from portal.order_entry.sheets.columns import COLUMNS, FALLBACKS, REQUIRED
from portal.order_entry.sheets.rows import RowReader, SheetRow
from portal.orders.values import Details, OrderHeader, OrderLine
from portal.partners.models import Partnership
from portal.x12.faults import Fault

T = TypeVar("T")

FORMAT = "order-sheet"
_TOTALS = ("total", "totals", "subtotal", "grandtotal")
_MOST_ERRORS = 100


def cover_for(partnership: Partnership, name: str, *, number: str = "", currency: str = "") -> Json:
    """`number` and `currency` are for a sheet that has none. `told` says how it writes numbers and dates."""
    return {
        "format": FORMAT,
        "name": name,
        "wrapper": addressing.wrapper_for(partnership),
        "vendorNumber": partnership.vendor_number,
        "number": number,
        "currency": currency,
        "day": timezone.localdate(timezone=partnership.zone).isoformat(),
        "told": {},
    }


class SheetSource(JsonSource):
    """`doubts` are the cells that could be read in several ways. Each is among the errors too."""

    format = FORMAT

    def __init__(self, data: bytes, cover: Mapping[str, Any]) -> None:
        super().__init__([])
        self.doubts: list[Doubt] = []
        self._cover = cover
        self._errors: list[str] = []
        try:
            wrappers = self._read(data)
        except Refusal as refusal:
            wrappers = []
            self._errors += refusal.reasons
        self.faults += [Fault("error", reason) for reason in self._errors[:_MOST_ERRORS]]
        self.wrappers = [] if self._errors else wrappers
        self.count = len(self.wrappers)

    def _read(self, data: bytes) -> list[Json]:
        tables = read_tables(data, self._cover["name"], COLUMNS)
        sheet = find_header(tables, COLUMNS, REQUIRED, fallbacks=FALLBACKS)
        for table in (each for each in tables if each.rows and each is not sheet.table):
            self._warn(f'The sheet "{table.name}" was not read: it has no order lines.')
        if sheet.unread:
            self._warn(f"These columns have values, but were not read: {list_few(sheet.unread, 20)}.")
        if any(row.number < sheet.header.number for row in sheet.table.rows):
            self._warn(f"What stands above the header in row {sheet.header.number} was not read.")
        rows = list(self._rows(sheet))
        if not rows and not self._errors:
            raise Refusal(f"No row of {self._cover['name']} has a quantity.")
        by_order = self._by_order(rows)
        return [{**self._cover["wrapper"], "message": self._message(po, each)} for (po, _), each in by_order.items()]

    def _rows(self, sheet: Headed) -> Iterator[SheetRow]:
        reader = RowReader(sheet, Notation(sheet, self._cover["told"]), self._cover["currency"])
        if not reader.names_units:
            self._warn("The sheet names no unit, so every quantity counts single items (each).")
        idle = []
        for record in sheet.records:
            try:
                if not _is_total(record) and (quantity := reader.quantity(record)):
                    yield reader.read(record, quantity)
                else:
                    idle.append(str(record.number))
            except Refusal as refusal:
                self._errors += [f"Row {record.number}: {reason}" for reason in refusal.reasons]
                self.doubts += [refusal.doubt] if isinstance(refusal, Unsettled) else []
        if idle:
            self._warn(f"Left out {counted(len(idle), 'row')} with no quantity, or with a total: {list_few(idle, 20)}.")

    def _by_order(self, rows: Sequence[SheetRow]) -> dict[tuple[str, str], list[SheetRow]]:
        given = self._cover["number"]
        named = {row.po for row in rows} - {""}
        if rows and not named and not given:
            raise Refusal("The sheet has no PO number. Add a PO column, or give the number with the upload.")
        if given and named - {given}:
            raise Refusal(f"The upload is for PO {given}, but the sheet has PO {min(named - {given})}.")
        found: dict[tuple[str, str], list[SheetRow]] = {}
        only = min(named, default=given) if len(named) <= 1 else ""
        for row in rows:
            if number := row.po or only:
                found.setdefault((number, row.release), []).append(row)
            else:
                self._errors.append(f"Row {row.number}: It has no PO number, and the sheet has several.")
        return found

    def _message(self, number: str, rows: Sequence[SheetRow]) -> Json:
        if len(rows) > limits.ORDER_LINES:
            raise Refusal(f"PO {number} has {len(rows):,} lines; the limit is {limits.ORDER_LINES:,}.")
        places = [row.ship_to for row in rows if row.ship_to]
        ships_apart = any(place != places[0] for place in places)
        dates = rows[0].line.details.dates
        common_dates = dates if all(row.line.details.dates == dates for row in rows) else ()
        header = OrderHeader(
            number=number,
            day=self._sole(rows, "order date", [row.day for row in rows]) or date.fromisoformat(self._cover["day"]),
            release=rows[0].release,
            currency=self._sole(rows, "currency", [row.currency for row in rows]) or "",
            details=Details(
                dates=common_dates,
                references=addressing.vendor_references(self._cover["vendorNumber"]),
                parties=() if ships_apart else tuple(places[:1]),
                notes=tuple(dict.fromkeys(row.order_note for row in rows if row.order_note)),
            ),
        )
        lines = self._numbered(rows)
        for row, line in zip(rows, lines, strict=True):
            if ships_apart and not row.ship_to:
                self._errors.append(f"Row {row.number}: It has no ship-to, and PO {number} has several.")
            own_place = (row.ship_to,) if ships_apart and row.ship_to else ()
            line.details = replace(line.details, dates=() if common_dates else line.details.dates, parties=own_place)
        return write_message(header, lines)

    def _numbered(self, rows: Sequence[SheetRow]) -> list[OrderLine]:
        """A line with no number takes its place in the order."""
        lines = []
        taken: dict[str, int] = {}
        for key, row in enumerate(rows, 1):
            line_id = row.line.line_id or str(key)
            if taken.setdefault(line_id, row.number) != row.number:
                self._errors.append(f"Row {row.number}: It would be line {line_id}, and so is row {taken[line_id]}.")
            lines.append(replace(row.line, key=key, line_id=line_id))
        return lines

    def _sole(self, rows: Sequence[SheetRow], name: str, values: Sequence[T]) -> T | None:
        """What an order has only one of may be on any of its rows, but cannot differ."""
        stated = [(row, value) for row, value in zip(rows, values, strict=True) if value]
        for row, value in stated:
            if value != stated[0][1]:
                self._errors.append(f"Row {row.number}: Its {name} differs from that of row {stated[0][0].number}.")
        return stated[0][1] if stated else None

    def _warn(self, message: str) -> None:
        self.faults.append(Fault("warning", message))


def _is_total(record: Record) -> bool:
    """It says so, and names no item."""
    texts = {column: folded(record.text(column)) for column in record.cells}
    names_item = any(texts.get(column, "") not in ("", *_TOTALS) for column in ("item", "buyer item", "upc"))
    return not names_item and any(text in _TOTALS for text in texts.values())
