"""Reads an 850 into a typed order, recording an error for each needed value that it cannot read."""

from collections import Counter
from dataclasses import replace
from decimal import Decimal

from portal.core.formats import quantity
from portal.exchange.document_types import Reading
from portal.orders import amounts, splits
from portal.orders.incoming import text_lines
from portal.orders.incoming.sections import (
    VENDOR_ROLES,
    Section,
    fingerprint,
    header_details,
    split_sections,
    vendor_numbers,
)
from portal.orders.values import Details, OrderHeader, OrderLine, PurchaseOrder, Schedule, StoreQuantity
from portal.x12.body import Body
from portal.x12.values import QUANTITY_DIGITS, digits_in, read_number

CANCEL = "01"
# Cancel, delete, and cancel to be reissued.
CANCELS = (CANCEL, "03", "17")
CHANGE = "04"
REPLACE = "05"
_ALTERS = (CHANGE, REPLACE)
_NOTHING = Decimal(0)
# By the purpose (BEG01) or the order type (BEG02).
_MARKS = {"22": "information", "IN": "information", "06": "confirmation", "CF": "confirmation"}


def read_850(body: Body) -> Reading:
    begin = body.need_segment("BEG")
    if begin is None:
        return Reading()
    segment = body.segments[begin]
    top, sections = split_sections(body, "PO1")
    purpose = body.need_text(begin, 1)
    header = OrderHeader(
        number=body.need_text(begin, 3),
        day=body.need_date(begin, 5),
        release=segment.at(4) and body.need_text(begin, 4),
        order_type=segment.at(2),
        contract=segment.at(6),
        currency=top.currency,
        details=header_details(top),
        marked_as=_MARKS.get(purpose) or _MARKS.get(segment.at(2).upper(), ""),
    )
    lines, texts = [], []
    for key, (index, section) in enumerate(sections, 1):
        line = _read_line(body, index, key, section, purpose)
        if not line.quantity and _orders_nothing(body, index, line, purpose):
            texts.append((index, line))
        else:
            lines.append(line)
        if section.currency:
            _check_currency(body, index, header, section)
    dropped = tuple(line for index, line in texts if _is_dropped(body, index, line, purpose))
    if lines or purpose in CANCELS or (dropped and purpose == CHANGE):
        _keep_as_notes(body, header, texts)
    elif texts:
        # With nothing else ordered, these are more likely goods that lack their quantities.
        for index, line in texts:
            _need_line_values(body, index, line)
        lines = [line for _, line in texts]
    else:
        body.report("error", len(body.segments) - 1, "The order has no lines (PO1)", tag="PO1", code="3")
    amounts.take_stated_amounts(body.segments, header, lines)
    _warn_of_repeated_ids(body, begin, lines)
    # The purpose is left out: an order sent again as "duplicate" is the same order.
    content = [*body.segments[1:begin], segment[2:], *body.segments[begin + 1 : -1]]
    order = PurchaseOrder(header, lines, purpose, fingerprint(content, body.component), dropped)
    return addressed(order, header.number, header.details)


def addressed(value: object, number: str, details: Details) -> Reading:
    """A reading with what the inbox needs in order to find, or open, its partnership."""
    buyer = details.party("BY", "BT")
    supplier = details.party(*VENDOR_ROLES)
    return Reading(
        value, number, vendor_numbers(details), buyer.name if buyer else "", supplier.name if supplier else ""
    )


def _read_line(body: Body, index: int, key: int, section: Section, purpose: str) -> OrderLine:
    segment = body.segments[index]
    line_id, ordered, unit, price, basis = segment.leading(5)
    amount = read_number(ordered) or _NOTHING
    details = section.details
    line = OrderLine(
        key, line_id, amount, unit, read_number(price), basis, segment.pairs(6), section.description, details=details
    )
    is_split = details.stores or details.schedules
    if is_split and (not ordered or read_number(ordered) == 0):
        _add_up(body, index, line)
    # In a set that the grammar passed, only a line's quantity, unit and number can still be wrong.
    doubtful = body.faults or amount <= 0 or not unit or not (line_id + unit).isprintable()
    # A cancel needs nothing of its lines.
    if doubtful and purpose not in CANCELS and not _orders_nothing(body, index, line, purpose):
        _need_line_values(body, index, line)
    if is_split:
        _check_breakdown(body, index, line)
    return line


def _orders_nothing(body: Body, index: int, line: OrderLine, purpose: str) -> bool:
    return _is_text(body, index, line) or _is_dropped(body, index, line, purpose)


def _is_dropped(body: Body, index: int, line: OrderLine, purpose: str) -> bool:
    """A zero takes a line out of an order that is being altered. In an original it takes an admin's word."""
    if line.quantity or read_number(body.segments[index].at(2)) != 0:
        return False
    if (index, 2) in body.supplied:
        return True
    parts: list[StoreQuantity | Schedule] = [*line.details.stores, *line.details.schedules]
    return purpose in _ALTERS and all(part.quantity == 0 for part in parts)


def _is_text(body: Body, index: int, line: OrderLine) -> bool:
    segment = body.segments[index]
    return not line.quantity and text_lines.is_text_line(line, segment.at(2), segment.at(4))


def _keep_as_notes(body: Body, header: OrderHeader, texts: list[tuple[int, OrderLine]]) -> None:
    for index, line in texts:
        body.report("warning", index, f"Line {line.label} has no quantity, and is kept as a note", element=2)
    if notes := [note for _, line in texts if (note := text_lines.as_note(line))]:
        header.details = replace(header.details, notes=(*header.details.notes, *notes))


def _add_up(body: Body, index: int, line: OrderLine) -> None:
    """Gives a line the sum of its stores or schedules, unless they leave a doubt about it."""
    stores, schedules = line.details.stores, line.details.schedules
    parts: list[StoreQuantity | Schedule] = [*stores, *schedules]
    units = {unit.upper() for unit in (line.unit, *(part.unit for part in parts)) if unit}
    if len(units) != 1 or any(part.quantity is None or part.quantity < 0 for part in parts):
        return
    total = splits.sum_of(stores or schedules)
    summed = replace(line, quantity=total, unit=line.unit or units.pop())
    by_type = splits.sums_by_date_type(schedules)
    may_be_counted_twice = not stores and len(by_type) > 1 and len(set(by_type)) == 1
    if may_be_counted_twice or splits.schedules_add_up(summed) is False:
        return
    if total > 0 and len(summed.unit) == 2 and summed.unit.isalnum() and digits_in(total) <= QUANTITY_DIGITS:
        line.quantity, line.unit = total, summed.unit
        source = "store quantities" if stores else "schedules"
        message = f"Line {line.label} has no quantity of its own; its {source} add up to {quantity(total)}"
        body.report("warning", index, message, element=2)


def _need_line_values(body: Body, index: int, line: OrderLine) -> None:
    segment = body.segments[index]
    if segment.at(1):
        body.need_text(index, 1)
    is_summed = line.quantity > 0 and not read_number(segment.at(2))
    if not is_summed:
        ordered = body.need_number(index, 2)
        if ordered is not None and ordered <= 0:
            body.fail(index, 2, "6", f"is {segment.at(2)}; a line must order more than nothing")
        body.need_text(index, 3)
    if segment.at(4):
        body.need_number(index, 4)


def _check_currency(body: Body, index: int, header: OrderHeader, section: Section) -> None:
    if header.currency and section.currency != header.currency:
        message = f"This line is priced in {section.currency}, but the order is totalled in {header.currency}"
        body.report("warning", index, message)
    header.currency = header.currency or section.currency


def _check_breakdown(body: Body, index: int, line: OrderLine) -> None:
    breakdowns: list[tuple[str, splits.Parts, bool | None]] = [
        ("store quantities", line.details.stores, splits.stores_add_up(line)),
        ("schedules", line.details.schedules, splits.schedules_add_up(line)),
    ]
    for name, parts, adds_up in breakdowns:
        if adds_up is False:
            total = quantity(splits.sum_of(parts))
            message = f"Line {line.label} orders {quantity(line.quantity)}, but its {name} add up to {total}"
            body.report("warning", index, message, element=2 if line.quantity > 0 else None)


def _warn_of_repeated_ids(body: Body, begin: int, lines: list[OrderLine]) -> None:
    ids = [line.line_id for line in lines if line.line_id]
    if len(set(ids)) < len(ids):
        repeated = [line_id for line_id, uses in Counter(ids).items() if uses > 1]
        body.report("warning", begin, f"Several lines have the same number: {', '.join(repeated[:5])}")
