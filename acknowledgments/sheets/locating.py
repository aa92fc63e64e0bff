"""Works out which of an order's lines each row of a sheet is about."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from acknowledgments import shared_numbers
from acknowledgments.sheets.columns import key_in
from acknowledgments.sheets.echoes import days_in, numbers_in
from portal.core.errors import Refusal
from portal.core.tables import Record
from portal.orders.matching import LineFinder
from portal.orders.requested import request_for
from portal.orders.values import OrderHeader, OrderLine


def lines_of(
    records: Sequence[Record], lines: Sequence[OrderLine], header: OrderHeader | None, today: date
) -> list[OrderLine | Refusal]:
    """For each row, its line or why it has none."""
    finder = LineFinder(lines)
    labels = [_label(record, finder) for record in records]
    found: dict[int, OrderLine | Refusal] = {}
    possible = {}
    for index, record in enumerate(records):
        try:
            possible[index] = _candidates(record, labels[index], finder, _clues(record, header, today))
        except Refusal as refusal:
            found[index] = refusal
    found |= shared_numbers.settle(possible, lambda index: _quantity(records[index]), shared_numbers.in_runs)
    return [found.get(index) or shared_numbers.unclear(finder, label) for index, label in enumerate(labels)]


def _label(record: Record, finder: LineFinder) -> str:
    label = record.text("line")
    spellings = (label, label.upper(), label.lower(), re.sub(r"(?<=[0-9])[.,]0{1,2}$", "", label))
    return next((each for each in spellings if finder.numbered(each)), label)[:40]


def _candidates(
    record: Record, label: str, finder: LineFinder, clues: Iterator[shared_numbers.Clue]
) -> list[OrderLine]:
    item = record.text("item")
    if not label and not item:
        raise Refusal("The line number is missing. Give it on every row, even where a line has several.")
    key = key_in(record.text("ackline ref"))
    if key is not None and "#" not in label and (numbered := finder.numbered(label)):
        if downloaded := [line for line in numbered if line.key == key]:
            return downloaded
        # The buyer has cancelled it, or the row was copied. Its twin must not take the answer.
        raise Refusal(f"The row's Ackline ref is not that of an open line {label}. Download the sheet again.")
    return shared_numbers.candidates(finder, label, [item] if item else [], clues)


def _clues(record: Record, header: OrderHeader | None, today: date) -> Iterator[shared_numbers.Clue]:
    if ordered := numbers_in(record, "ordered"):
        yield lambda line: line.quantity in ordered
    if prices := numbers_in(record, "order price"):
        yield lambda line: line.price in prices
    if header and (days := days_in(record, "wanted by", today)):
        yield lambda line: bool(days & request_for(header, line).days)


def _quantity(record: Record) -> Decimal | None:
    readings = numbers_in(record, "quantity")
    return readings.pop() if len(readings) == 1 else None
