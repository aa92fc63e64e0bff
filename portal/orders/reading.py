"""Reads an 850 into a typed order, recording an error for each needed value that it cannot read."""

from collections import Counter
from decimal import Decimal

from portal.core.formats import quantity
from portal.exchange.document_types import Reading
from portal.orders.sections import VENDOR_ROLES, Section, fingerprint, header_details, split_sections, vendor_numbers
from portal.orders.values import Details, OrderHeader, OrderLine, PurchaseOrder
from portal.x12.body import Body
from portal.x12.values import read_number

CANCEL = "01"
# Cancel, delete, and cancel to be reissued.
CANCELS = (CANCEL, "03", "17")
REPLACE = "05"
_NOTHING = Decimal(0)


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
    )
    lines = []
    for key, (index, section) in enumerate(sections, 1):
        lines.append(_read_line(body, index, key, section, purpose))
        if section.currency:
            _check_currency(body, index, header, section)
    if not lines and purpose not in CANCELS:
        body.report("error", len(body.segments) - 1, "The order has no lines (PO1)", tag="PO1", code="3")
    _warn_of_repeated_ids(body, begin, lines)
    # The purpose is left out: an order sent again as "duplicate" is the same order.
    content = [*body.segments[1:begin], segment[2:], *body.segments[begin + 1 : -1]]
    order = PurchaseOrder(header, lines, purpose, fingerprint(content, body.component))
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
    # In a set that the grammar passed, only a line's quantity, unit and number can still be wrong.
    doubtful = body.faults or amount <= 0 or not unit or not (line_id + unit).isprintable()
    # A cancel needs nothing of its lines.
    if doubtful and purpose not in CANCELS:
        _need_line_values(body, index)
    details = section.details
    line = OrderLine(
        key, line_id, amount, unit, read_number(price), basis, segment.pairs(6), section.description, details=details
    )
    if details.stores or details.schedules:
        _check_breakdown(body, index, line)
    return line


def _need_line_values(body: Body, index: int) -> None:
    segment = body.segments[index]
    if segment.at(1):
        body.need_text(index, 1)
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
    for name, parts in (("store quantities", line.details.stores), ("schedules", line.details.schedules)):
        total = sum((part.quantity or Decimal(0) for part in parts), Decimal(0))
        if parts and all(part.unit == line.unit for part in parts) and total != line.quantity:
            message = f"Line {line.label} orders {quantity(line.quantity)}, but its {name} add up to {quantity(total)}"
            body.report("warning", index, message, element=2 if line.quantity > 0 else None)


def _warn_of_repeated_ids(body: Body, begin: int, lines: list[OrderLine]) -> None:
    ids = [line.line_id for line in lines if line.line_id]
    if len(set(ids)) < len(ids):
        repeated = [line_id for line_id, uses in Counter(ids).items() if uses > 1]
        body.report("warning", begin, f"Several lines have the same number: {', '.join(repeated[:5])}")
