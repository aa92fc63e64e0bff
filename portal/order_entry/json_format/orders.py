"""Reads a JSON order's message into the same typed order as an 850."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from acknowledgments.json_format import codes
from portal.core import limits, stored_json
from portal.core.formats import quantity
from portal.order_entry.json_format import words
from portal.order_entry.json_format.details import (
    in_words,
    read_description,
    read_details,
    read_ids,
    read_quantity,
    with_unread,
)
from portal.order_entry.json_format.nodes import Node
from portal.orders import amounts, splits
from portal.orders.incoming.reading import CANCEL
from portal.orders.values import Details, OrderHeader, OrderLine, PurchaseOrder, Reference

LONGEST_NUMBER = 22
LONGEST_RELEASE = 30
LONGEST_LINE_ID = 20
_MARKS = {"information": "information", "confirmation": "confirmation"}


def read_order(message: Node) -> PurchaseOrder:
    purpose = message.word("purpose", codes.PURPOSES, required=True)
    header = read_header(message)
    header.day = message.day("purchaseOrderDate", required=True)
    header.order_type = message.word("purchaseOrderType", words.ORDER_TYPES, code_length=2) or "SA"
    header.marked_as = "confirmation" if purpose == codes.PURPOSES["confirmation"] else message.word("markedAs", _MARKS)
    total = _stated_total(message, header)
    lines = []
    line_totals = {}
    for key, node in enumerate(line_nodes(message, required=purpose != CANCEL), 1):
        if stated := _stated_line_total(node):
            line_totals[key] = stated
        # A cancel needs nothing of its lines.
        lines.append(_read_line(node, key, is_ordered=purpose != CANCEL))
    header.details = with_unread(header.details, message)
    amounts.take_amounts(line_totals, total, header, lines)
    uses = Counter(line.line_id for line in lines if line.line_id)
    if repeated := [line_id for line_id, count in uses.items() if count > 1]:
        message.warn("lineItems", f"has several lines with the same number: {', '.join(repeated[:5])}")
    # The purpose is left out, as it is of an 850's fingerprint.
    return PurchaseOrder(header, lines, purpose, fingerprint_of(header, *lines))


def read_header(message: Node) -> OrderHeader:
    """What an order and a change have in common."""
    message.skip("acknowledgmentType")
    currency = message.child("buyersCurrency")
    header = OrderHeader(
        number=message.identifier("purchaseOrderNumber", LONGEST_NUMBER, required=True),
        release=message.identifier("releaseNumber", LONGEST_RELEASE),
        contract=message.identifier("contractNumber", LONGEST_RELEASE),
        currency=currency.text("currencyCode").upper(),
        details=read_details(message),
    )
    if header.currency and not (len(header.currency) == 3 and header.currency.isalpha()):
        currency.error("currencyCode", "must be three letters, such as USD")
    return header


def line_nodes(message: Node, *, required: bool) -> Iterator[Node]:
    given = message.data.get("lineItems")
    message.skip("lineItems")
    if isinstance(given, list) and len(given) > limits.ORDER_LINES:
        message.refuse("lineItems", f"has {len(given):,} lines; the limit is {limits.ORDER_LINES:,}")
    elif given:
        yield from message.apart("lineItems")
    elif required:
        message.refuse("lineItems", "is missing; there must be at least one line")


def read_price(node: Node) -> tuple[Decimal | None, str]:
    return node.number("unitCostPrice"), node.word("unitPriceBasis", words.PRICE_BASES, code_length=2)


def in_unit(details: Details, unit: str) -> Details:
    """Stores and schedules that name no unit count in their line's."""
    if not details.stores and not details.schedules:
        return details
    stores = tuple(replace(each, unit=each.unit or unit) for each in details.stores)
    schedules = tuple(replace(each, unit=each.unit or unit) for each in details.schedules)
    return replace(details, stores=stores, schedules=schedules)


def fingerprint_of(*values: object) -> str:
    return hashlib.sha256(json.dumps([stored_json.dump(each) for each in values], sort_keys=True).encode()).hexdigest()


def _read_line(node: Node, key: int, *, is_ordered: bool) -> OrderLine:
    # An export says here what the supplier has promised and what it calls the item, which are no part of the order.
    node.skip("actions")
    node.skip("listedItem")
    amount = node.child("quantity")
    ordered, unit = read_quantity(amount, required=is_ordered)
    if is_ordered and ordered is not None and ordered <= 0:
        amount.error("value", f"is {quantity(ordered)}; a line must order more than nothing")
    line_id = node.identifier("purchaseOrderLineId", LONGEST_LINE_ID)
    line = OrderLine(
        key, line_id, ordered or Decimal(0), unit, *read_price(node), read_ids(node), read_description(node)
    )
    line.details = with_unread(in_unit(read_details(node), unit), node)
    if is_ordered and not line.ids and not line.description:
        node.warn("productIds", "is missing, and so is a description: the supplier may not know what is meant")
    if splits.stores_add_up(line) is False:
        node.warn("destinationQuantities", f"do not add up to the line's quantity of {quantity(line.quantity)}")
    if splits.schedules_add_up(line) is False:
        node.warn("schedules", f"do not add up to the line's quantity of {quantity(line.quantity)}")
    return line


def _stated_line_total(line: Node) -> Decimal | None:
    node = line.child("monetaryAmounts")
    total = node.number("lineTotal") or node.number("extendedPrice")
    # What only repeats another value need not become a note.
    for key, same in (("extendedPrice", node.data.get("lineTotal")), ("unitPrice", line.data.get("unitCostPrice"))):
        if node.data.get(key) == same:
            node.skip(key)
    return total


def _stated_total(message: Node, header: OrderHeader) -> Decimal | None:
    """The net amount, or else the gross, is compared with the lines. The others are kept as references."""
    node = message.child("monetaryAmounts")
    stated = {key: figure for key in ("net", "gross", "discount", "freight") if (figure := node.number(key))}
    total = stated.pop("net", None) or stated.pop("gross", None)
    others = [Reference(words.OTHER_REFERENCE, str(each), f"{in_words(key)} amount") for key, each in stated.items()]
    header.details = replace(header.details, references=(*header.details.references, *others))
    return total
