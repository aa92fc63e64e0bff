"""Reads a JSON change's message into the same typed change as an 860."""

from dataclasses import replace
from decimal import Decimal

from changeorders import values
from changeorders.values import ChangeRequest, LineRequest, Purpose
from portal.core.formats import quantity
from portal.order_entry.json_format import orders, words
from portal.order_entry.json_format.details import read_description, read_details, read_ids, read_quantity, with_unread
from portal.order_entry.json_format.nodes import Node

_PURPOSES = {"change": Purpose.CHANGE.value, "cancellation": Purpose.CANCEL.value}
_ANY_VALUE = "CA"
_PRICE_AND_QUANTITY = "PQ"
_REASONS = {
    "changeToItem": _ANY_VALUE,
    "quantityChange": _ANY_VALUE,
    "priceChange": values.PRICE_ONLY,
    "addItem": values.ADD,
    "deleteItem": values.DELETE,
}
_LONGEST_SEQUENCE = 8


def read_change(message: Node) -> ChangeRequest:
    purpose = Purpose(message.word("purpose", _PURPOSES, required=True) or Purpose.CHANGE)
    # These describe the order, and ask for nothing.
    message.skip("purchaseOrderType", "purchaseOrderChangeType", "purchaseOrderDate")
    header = orders.read_header(message)
    sequence = message.identifier("changeSequenceNumber", _LONGEST_SEQUENCE)
    day = message.day("purchaseOrderChangeDate")
    lines = tuple(_read_line(node, purpose) for node in orders.line_nodes(message, required=False))
    header.details = with_unread(header.details, message)
    request = ChangeRequest(purpose, header, lines, sequence, day, words.FORMAT)
    return replace(request, fingerprint=orders.fingerprint_of(request))


def _read_line(node: Node, purpose: Purpose) -> LineRequest:
    code = node.word("changeReason", _REASONS, required=purpose == Purpose.CHANGE) or values.DELETE
    stated = node.child("quantity")
    new, unit = read_quantity(stated)
    old, old_unit = read_quantity(node.child("originalQuantity"))
    step, step_unit = read_quantity(node.child("changeInQuantity"))
    if code != values.DELETE:
        in_one_unit = len({unit, old_unit, step_unit} - {""}) <= 1
        new = _new_quantity(stated, new, old if in_one_unit else None, step, is_added=code == values.ADD)
    if code == values.PRICE_ONLY and (step or (new and old is not None and new != old)):
        code = _PRICE_AND_QUANTITY
    price, basis = orders.read_price(node)
    if node.data.get("changeReason") == "quantityChange" and new is None and not step:
        stated.error("value", "is missing, though the quantity is to change")
    if code == values.PRICE_ONLY and not node.data.get("unitCostPrice") and price is None:
        node.error("unitCostPrice", "is missing, though the price is to change")
    unit = unit or step_unit or old_unit
    request = LineRequest(
        code=code,
        line_id=node.identifier("purchaseOrderLineId", orders.LONGEST_LINE_ID),
        quantity=new,
        # A deletion of less than the whole line is asked about.
        second=abs(step) if step and code == values.DELETE else None,
        unit=unit,
        price=price,
        basis=basis,
        ids=read_ids(node),
        description=read_description(node),
        exact=True,
    )
    return replace(request, details=with_unread(orders.in_unit(read_details(node), unit), node))


def _new_quantity(
    stated: Node, new: Decimal | None, old: Decimal | None, step: Decimal | None, *, is_added: bool
) -> Decimal | None:
    """A difference alone has its sign. Beside the old and the new quantity, it may come without one."""
    old = Decimal(0) if is_added and old is None else old
    was_supplied = stated.place("value") in stated.findings.supplied
    if new is None and step:
        if old is None:
            stated.error("value", "is missing; changeInQuantity needs it, or an originalQuantity in the same unit")
            return None
        new = old + step
    elif new is not None and old is not None and step and step not in (new - old, abs(new - old)) and not was_supplied:
        others = f"originalQuantity is {quantity(old)} and changeInQuantity is {quantity(step)}"
        stated.error("value", f"is {quantity(new)}, but {others}")
    if new is not None and new < 0:
        stated.error("value", f"comes to {quantity(new)}; a quantity cannot be negative")
    return new
