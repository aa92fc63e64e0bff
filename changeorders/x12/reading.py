"""Reads an 860, or an 850 that replaces or cancels, into a change."""

from collections.abc import Collection
from dataclasses import replace
from decimal import Decimal

from changeorders.values import ADD, CANCEL_ORDER, DELETE, NOTHING, ORDER_LINE, ChangeRequest, LineRequest, Purpose
from portal.core.formats import first_few
from portal.exchange.document_types import Reading
from portal.orders import amounts
from portal.orders.incoming import reading, repeats
from portal.orders.incoming.sections import SECTION_TAGS, Section, fingerprint, header_details, split_sections
from portal.orders.values import OrderHeader, PurchaseOrder
from portal.x12.body import Body
from portal.x12.faults import quoted
from portal.x12.periods import read_period, written_period
from portal.x12.values import read_date, read_number

_PURPOSES = {
    **dict.fromkeys(("00", "02", "04", "07", "18"), Purpose.CHANGE),
    **dict.fromkeys(reading.CANCELS, Purpose.CANCEL),
    "05": Purpose.REPLACE,
    "06": Purpose.CONFIRM,
}
_DATE_ELEMENTS = {"DTM": 2, "SCH": 6}
_READ_TAGS = SECTION_TAGS | {"BCH", "POC", "PO1", "CTT", "AMT"}
_MOST_UNREAD, _LONGEST_UNREAD = 20, 80


def read_860(body: Body) -> Reading:
    begin = body.need_segment("BCH")
    if begin is None:
        return Reading()
    segment = body.segments[begin]
    code = body.need_text(begin, 1)
    if code and code not in _PURPOSES:
        body.fail(begin, 1, "7", f"is {quoted(code)}, which does not say whether to change or cancel the order")
    purpose = _PURPOSES.get(code, Purpose.CHANGE)
    top, sections = split_sections(body, "POC", "PO1")
    header = OrderHeader(
        number=body.need_text(begin, 3),
        release=segment.at(4) and body.need_text(begin, 4),
        contract=segment.at(8),
        currency=top.currency,
        details=header_details(top),
    )
    stated = amounts.line_amounts(body.segments)
    lines = tuple(
        replace(_read_line(body, index, section), amount=stated.get(position))
        for position, (index, section) in enumerate(sections, 1)
    )
    _need_dates(body)
    # A reissue or a duplicate says so in its purpose, and is otherwise the same change.
    content: list[list[str]] = [[purpose], *body.segments[1:begin], segment[2:], *body.segments[begin + 1 : -1]]
    request = ChangeRequest(
        purpose=purpose,
        header=header,
        lines=lines,
        sequence=segment.at(5) and body.need_text(begin, 5),
        day=read_date(segment.at(11)),
        format="860",
        fingerprint=fingerprint(content, body.component),
        extras=_unread(body),
        order_day=read_date(segment.at(6)),
    )
    return reading.addressed(request, header.number, header.details)


def from_850(order: PurchaseOrder, added: Collection[int] = ()) -> ChangeRequest:
    """One marked as a change alters only the lines that it lists. `added` are the keys of those that are new."""
    purpose = {reading.CANCEL: Purpose.CANCEL, repeats.CHANGE: Purpose.CHANGE}.get(order.purpose, Purpose.RESTATE)
    code = DELETE if purpose == Purpose.CANCEL else "RZ"
    lines = tuple(
        LineRequest(
            ADD if each.key in added else code,
            each.line_id,
            each.quantity,
            None,
            each.unit,
            each.price,
            each.basis,
            each.ids,
            each.description,
            each.details,
            exact=True,
        )
        for each in order.lines
    )
    identity = fingerprint([[purpose, order.fingerprint]], "")
    return ChangeRequest(purpose, order.header, lines, format="850", fingerprint=identity)


def _read_line(body: Body, index: int, section: Section) -> LineRequest:
    segment = body.segments[index]
    if segment[0] == "PO1":
        return _read_order_line(body, index, section)
    code = body.need_text(index, 2).upper()
    needs_figures = code not in (DELETE, CANCEL_ORDER, NOTHING)

    def figure(element: int) -> Decimal | None:
        if not needs_figures or not segment.at(element):
            return read_number(segment.at(element))
        number = body.need_number(index, element)
        if number is not None and number < 0 and element != 6:
            body.fail(index, element, "6", f"is {segment.at(element)}; a quantity cannot be negative")
        return number

    unit = body.first_component(index, 5)
    if unit and len(unit) != 2 and needs_figures:
        body.fail(index, 5, "7", f"is {quoted(unit)}, which is not a unit code")
    return LineRequest(
        code=code,
        line_id=segment.at(1) and body.need_text(index, 1),
        quantity=figure(3),
        second=figure(4),
        unit=unit,
        price=figure(6),
        basis=segment.at(7),
        ids=segment.pairs(8),
        description=section.description,
        details=section.details,
    )


def _read_order_line(body: Body, index: int, section: Section) -> LineRequest:
    """A PO1 has no place in an 860, but some buyers write one."""
    segment = body.segments[index]
    quantity = body.need_number(index, 2) if segment.at(2) else None
    if quantity is not None and quantity < 0:
        body.fail(index, 2, "6", f"is {segment.at(2)}; a quantity cannot be negative")
    return LineRequest(
        code=ORDER_LINE,
        line_id=segment.at(1) and body.need_text(index, 1),
        quantity=quantity,
        unit=body.first_component(index, 3),
        price=body.need_number(index, 4) if segment.at(4) else None,
        basis=segment.at(5),
        ids=segment.pairs(6),
        description=section.description,
        details=section.details,
    )


def _unread(body: Body) -> dict[str, str]:
    """Segments that an order has no place for, as they are written, for a person to read."""
    segments = (segment for segment in body.segments[1:-1] if segment[0] not in _READ_TAGS)
    written = list(dict.fromkeys("*".join(segment)[:_LONGEST_UNREAD] for segment in segments))
    return {"unread": ", ".join(first_few(written, _MOST_UNREAD))} if written else {}


def _need_dates(body: Body) -> None:
    """In an order a garbled date is a blemish; in a change it may be the whole point."""
    for index, segment in enumerate(body.segments):
        if (element := _DATE_ELEMENTS.get(segment[0])) and segment.at(element):
            body.need_date(index, element)
        if segment[0] == "DTM":
            form, period = written_period(segment)
            if period and not read_period(form, period):
                body.fail(index, 6, "8", f"is {quoted(period)}, which is not a date or range of type {quoted(form)}")
