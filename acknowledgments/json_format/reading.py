"""Reads the JSON acknowledgment into an answer to an order."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, TypeVar

from acknowledgments.assessment import AnsweredLine, assess
from acknowledgments.givens import require_known_fields
from acknowledgments.json_format import codes
from acknowledgments.json_format.items import lines_of, other_item, product_ids, unproven_item
from acknowledgments.json_format.schema import (
    Dates,
    LineAction,
    LineItem,
    Message,
    Note,
    ProductIds,
    Quantity,
    WrappedMessage,
)
from acknowledgments.rules import about, refuse
from acknowledgments.supplements import Json, SentLine, Supplement
from acknowledgments.values import Action, ActionStatus, Answer, LineAnswer, accept_line, reject_line
from portal.core import formats
from portal.core.errors import Refusal
from portal.core.json_shapes import Location, Shape, day_of, read_shape
from portal.orders.models import Order
from portal.orders.values import OrderHeader, OrderLine
from portal.x12.faults import quoted

S = TypeVar("S", bound=Shape)

_WRAPPER_KEYS = {"message", "stream", "senderId", "receiverId"}
_TITLE_LENGTH = 200


def read_answer(data: Any, order: Order, *, remarks: list[str] | None = None) -> Answer:
    """`data` is the parsed JSON, with or without its wrapper. What it says in vain is added to `remarks`."""
    if isinstance(data, dict) and data.keys() & _WRAPPER_KEYS:
        wrapper = read_with_lines(WrappedMessage, data)
    else:
        wrapper = WrappedMessage(message=read_with_lines(Message, data))
    refuse(list(_contradictions(wrapper, order)))
    message, lines = wrapper.message, order.open_lines()
    if message.line_items:
        answers, sent = _read_items(message.line_items, order.header, lines)
    else:
        answers, sent = _whole_order(message, lines), {line.key: {} for line in lines}
    note, own_number = message.status_note or Note(), (message.references or {}).get(codes.OWN_ORDER_NUMBER)
    answer = Answer(
        _dated(answers, message.dates or Dates()),
        supplier_order_number=own_number.value.strip() if own_number else "",
        note=note.body,
        note_title=_title(note),
        reason=message.status_reason_code or "",
        fields=dict(message.fields or {}),
    )
    require_known_fields(answer.fields, order.partnership.profile)
    answered = assess(order.header, lines, answer)
    if message.purpose == "cancellation" and not all(each.is_rejected for each in answered):
        raise Refusal('purpose is "cancellation", but not everything is rejected. Reject it all, or drop the purpose.')
    if remarks is not None:
        remarks += formats.first_few(list(_unsent(message, answered, sent)), 20)
    return Supplement(
        message.as_sent("line_items", "fields"), _sent_lines(answered, sent), wrapper.stream or ""
    ).added_to(answer)


def read_some_lines(
    items: Sequence[LineItem], note: str, header: OrderHeader, lines: list[OrderLine], earlier: Answer
) -> Answer:
    """An answer to those of `lines` that `items` name. What `earlier` said of the rest of the order is kept."""
    answers, sent = _read_items(items, header, lines)
    answer, kept = Answer(answers, earlier.supplier_order_number, note), Supplement.of(earlier).terms_only()
    others = (each for each in kept.lines if each.key not in sent)
    return replace(kept, lines=(*others, *_sent_lines(assess(header, lines, answer), sent))).added_to(answer)


def read_with_lines(shape: type[S], data: Any) -> S:
    """As `read_shape`, but a problem in a line item names the order's line as well."""

    def heading(place: Location) -> str:
        if "lineItems" not in place[:-1]:
            return ""
        item = data
        for step in place[: place.index("lineItems") + 2]:
            item = item[step]
        label = item.get("purchaseOrderLineId") if isinstance(item, dict) else None
        return f"Line {str(label)[:20]}: " if isinstance(label, str | int) and str(label).isprintable() else ""

    return read_shape(shape, data, heading)


def _contradictions(wrapper: WrappedMessage, order: Order) -> Iterator[str]:
    partnership, message = order.partnership, wrapper.message
    if wrapper.stream and (wrapper.stream == "test") != order.is_test:
        yield f'stream is "{wrapper.stream}", but {order} is a {"test" if order.is_test else "production"} order.'
    vendor = (message.references or {}).get("vendorNumber")
    vendor_numbers = [each.value for each in order.header.details.references if each.kind in ("IA", "VR")]
    for name, given, what, known in (
        ("purchaseOrderNumber", message.purchase_order_number, "number", [order.number]),
        ("senderId", wrapper.sender_id, "supplier id", [partnership.supplier_isa_id]),
        ("receiverId", wrapper.receiver_id, "buyer id", [partnership.buyer_isa_id]),
        ("references.vendorNumber", vendor.value if vendor else None, "vendor number", vendor_numbers),
    ):
        if given is not None and known and given.strip() not in known:
            yield f"{name} is {quoted(given)}, but this order's {what} is {known[0]}."


def _unsent(message: Message, answered: list[AnsweredLine], sent: dict[int, Json]) -> Iterator[str]:
    if message.status == "rejected" and not all(each.is_rejected for each in answered):
        yield 'status is "rejected", but the lines decide, and not all of them are rejected.'
    for each in answered:
        item, line = sent[each.line.key], each.line
        ids = product_ids(ProductIds.model_validate(item.get("productIds", {})))
        if not any(action.substitute for action in each.answer.actions) and (doubt := unproven_item(ids, line)):
            yield about(line, doubt)
        for name, asked, own in (
            ("requestedShipDate", each.request.ship, "scheduledShipDate"),
            ("requestedDeliveryDate", each.request.delivery, "estimatedDeliveryDate"),
        ):
            if day_of(item.get(name)) not in (None, asked):
                yield about(line, f"{name} is not the order's, and is not sent. Promise a date in {own}.")
        if line.price is None and each.price is None and Decimal(item.get("orderUnitPrice", 0)):
            yield about(line, "The order has no price, and orderUnitPrice is not sent. Give yours in unitCostPrice.")
        if any(not action.supplies and (action.ship_date or action.delivery_date) for action in each.answer.actions):
            yield about(line, "A date on a rejected or held quantity is no promise.")


def _whole_order(message: Message, lines: list[OrderLine]) -> dict[int, LineAnswer]:
    if message.status == "changed":
        raise Refusal('With no lineItems, status must be "accepted" or "rejected".')
    accepted, reason = message.status == "accepted", message.status_reason_code or ""
    return {line.key: accept_line(line) if accepted else reject_line(line, reason) for line in lines}


def _read_items(
    items: Sequence[LineItem], header: OrderHeader, lines: list[OrderLine]
) -> tuple[dict[int, LineAnswer], dict[int, Json]]:
    answers, sent, reasons = {}, {}, []
    for index, (item, line) in enumerate(zip(items, lines_of(items, header, lines), strict=True)):
        if isinstance(line, Refusal):
            reasons.append(f"lineItems[{index}]: {line}")
            continue
        try:
            if line.key in sent:
                raise Refusal("It is answered twice. Put all its actions in one line item.")
            sent[line.key] = item.as_sent()
            answers[line.key] = _read_line(item, line)
        except Refusal as refusal:
            reasons.append(about(line, str(refusal)))
    refuse(reasons)
    return answers, sent


def _read_line(item: LineItem, line: OrderLine) -> LineAnswer:
    # These two show an answer that was written before the buyer changed the order.
    if item.order_quantity and _quantity(item.order_quantity, line) != line.quantity:
        asked = formats.quantity(line.quantity)
        raise Refusal(f"orderQuantity is {item.order_quantity.value}, but the order now asks for {asked}.")
    if item.order_unit_price and line.price is not None and Decimal(item.order_unit_price) != line.price:
        raise Refusal(f"orderUnitPrice is {item.order_unit_price}, but the order now says {formats.price(line.price)}.")
    prices = {Decimal(entry.unit_cost_price) for entry in item.actions if entry.unit_cost_price}
    if len(prices) > 1:
        raise Refusal("A line has one price, but its actions give several in unitCostPrice.")
    actions = tuple(_read_action(entry, line, alone=len(item.actions) == 1) for entry in item.actions)
    # Some systems name the substitute on the line as well.
    substitutes = {pair for action in actions for pair in action.substitute}
    if problem := other_item(tuple(pair for pair in product_ids(item.product_ids) if pair not in substitutes), line):
        raise Refusal(problem)
    return LineAnswer(actions, next(iter(prices - {line.price}), None))


def _read_action(entry: LineAction, line: OrderLine, *, alone: bool) -> Action:
    if not entry.quantity and (not alone or entry.status == ActionStatus.ACCEPTED):
        raise Refusal(f"The {entry.status} action has no quantity.value.")
    substitute = product_ids(entry.substituted_item.product_ids) if entry.substituted_item else ()
    if entry.substituted_item and not substitute:
        raise Refusal("The substitutedItem has no product id.")
    note = entry.status_note
    return Action(
        entry.status,
        _quantity(entry.quantity, line) if entry.quantity else line.quantity,
        day_of(entry.scheduled_ship_date),
        day_of(entry.estimated_delivery_date),
        substitute,
        entry.status_reason_code or "",
        note.body if note else "",
        _title(note) if note else "",
    )


def _title(note: Note) -> str:
    if len(note.title) > _TITLE_LENGTH:
        raise Refusal(f"statusNote.description may have at most {_TITLE_LENGTH} characters. Put the rest in its text.")
    return note.title


def _quantity(quantity: Quantity, line: OrderLine) -> Decimal:
    unit = quantity.unit_of_measure
    if unit and codes.UNITS[unit] != line.unit and (unit, line.unit) != ("case", codes.CASE_OR_CASSETTE):
        name = next((f"{word} ({code})" for word, code in codes.UNITS.items() if code == line.unit), line.unit)
        raise Refusal(f'unitOfMeasure is "{unit}", but the order counts in {name}. Give the quantity in that unit.')
    return Decimal(quantity.value)


def _dated(answers: dict[int, LineAnswer], dates: Dates) -> dict[int, LineAnswer]:
    """The order's dates stand for each accepted quantity that has none of its own.

    A backorder does not travel with the rest, so it takes them only where nothing is accepted.
    """
    ship, delivery = day_of(dates.scheduled_ship_date), day_of(dates.estimated_delivery_date)
    if not ship and not delivery:
        return answers
    if ship and delivery and delivery < ship:
        raise Refusal("dates.estimatedDeliveryDate is before dates.scheduledShipDate.")
    statuses = {action.status for answer in answers.values() for action in answer.actions}
    first_to_ship = ActionStatus.ACCEPTED if ActionStatus.ACCEPTED in statuses else ActionStatus.BACKORDERED

    def dated(action: Action) -> Action:
        leaves, arrives = action.ship_date or ship, action.delivery_date or delivery
        if action.status != first_to_ship or (leaves and arrives and arrives < leaves):
            return action
        return replace(action, ship_date=leaves, delivery_date=arrives)

    return {key: replace(answer, actions=tuple(map(dated, answer.actions))) for key, answer in answers.items()}


def _sent_lines(answered: list[AnsweredLine], sent: dict[int, Json]) -> tuple[SentLine, ...]:
    by_key = {each.line.key: each for each in answered}
    return tuple(SentLine.of(by_key[key], item) for key, item in sent.items())
