"""An answer sheet's columns, and the words that its cells may hold."""

import re
from typing import NamedTuple

from acknowledgments.drafting.entries import CHOICES
from acknowledgments.reasons import REASONS
from acknowledgments.values import SUBSTITUTED, ActionStatus
from portal.core.tables.headers import folded

COLUMNS = {
    "line": ["Line no", "Line number", "Line id", "PO line", "Order line"],
    "action": [],
    "quantity": ["Qty"],
    "ship date": ["Ship", "Shipping date", "Ships"],
    "delivery date": ["Delivery", "Arrival date"],
    "price": ["Unit price", "New price"],
    "substitute": ["Substitute item"],
    "reason": ["Reason code"],
    "note": ["Notes"],
    # Read as the kind of date that the buyer asked for.
    "promise date": [],
    # For the whole order.
    "your order number": ["Supplier order number", "Vendor order number", "Sales order", "Sales order number"],
    # These only say which order and line a row is about.
    "po": ["PO number", "PO no", "Purchase order", "Purchase order number"],
    "release": [],
    "buyer": [],
    "item": [],
    "ordered": [],
    "order price": [],
    "unit": [],
    "currency": [],
    "wanted by": [],
    "ackline ref": [],
    # Only checked: passing over these would change what the quantity or the price means.
    "backorder quantity": [],
    "price basis": [],
}


def _headings(*lists: str) -> list[str]:
    return [heading for each in lists for heading in each.split(", ")]


# What other systems call these columns. Each gives way to a heading above.
SYNONYMS = {
    "line": _headings("Ln, Line num, Line nbr, Line item, PO line no, PO line number, Position, Pos"),
    "action": _headings("Status, Line status, Response, Answer, Decision, Ack status, Acknowledgment status"),
    "quantity": _headings(
        "Confirmed quantity, Confirmed qty, Quantity confirmed, Qty confirmed, Acknowledged quantity",
        "Acknowledged qty, Ack qty, Ack quantity, Promised quantity, Promised qty, Qnty",
    ),
    "ship date": _headings(
        "Ship on, Ships on, Shipment date, Dispatch date, Despatch date, ESD, ETD, Est ship date",
        "Estimated ship date, Expected ship date, Scheduled ship date, Promised ship date, Confirmed ship date",
        "Est ship, Estimated ship, Expected ship, Promised ship, Confirmed ship, Planned ship date, New ship date",
    ),
    "delivery date": _headings(
        "ETA, Arrival, Arrives, Deliver on, Est delivery date, Estimated delivery, Estimated delivery date",
        "Expected delivery, Expected delivery date, Promised delivery date, Confirmed delivery date",
        "Est delivery, Promised delivery, Confirmed delivery, Planned delivery date, New delivery date",
    ),
    "promise date": _headings("Promised date, Date promised, Confirmed date, Commit date, Expected date"),
    "price": _headings("Cost, Unit cost, Net price, Confirmed price, Your price, Unit cost price, Revised price"),
    "substitute": _headings("Sub, Sub item, Substitution, Substitute SKU, Replacement, Replacement item, Alternate"),
    "reason": _headings("Reject reason, Rejection reason, Backorder reason"),
    "note": _headings("Comment, Comments, Remark, Remarks, Message, Memo"),
    "po": _headings("PO num, PO nbr, Customer PO, Purchase order no"),
    "item": _headings("Item no, Item number, Item id, Item code, SKU, Part, Part no, Part number"),
    "ordered": _headings("Ordered quantity, Ordered qty, Quantity ordered, Qty ordered, Order quantity, Order qty"),
    "order price": _headings("PO price, Ordered price"),
    "unit": _headings("UOM, UM, Unit of measure, Unit code"),
    "backorder quantity": _headings(
        "Backorder, Backordered, Backorder qty, Backordered qty, Backordered quantity, BO, BO qty, BO quantity",
        "Qty BO, Qty backorder, Qty backordered, Quantity backordered",
    ),
    "price basis": _headings("Per, Price UOM, Pricing unit, Pricing UOM"),
}
REQUIRED = ("line", "action", "quantity")
ANSWER_COLUMNS = ("ship date", "delivery date", "promise date", "price", "substitute", "reason", "note")

ACTIONS = {
    **{folded(word): choice for choice, label in CHOICES.items() for word in (choice, label)},
    "held": ActionStatus.ON_HOLD.value,
    **dict.fromkeys(("confirm", "confirmed"), ActionStatus.ACCEPTED.value),
    **dict.fromkeys(("decline", "declined"), ActionStatus.REJECTED.value),
    "bo": ActionStatus.BACKORDERED.value,
    **dict.fromkeys(("sub", "substitution"), SUBSTITUTED),
}
REASON_WORDS = {folded(word): reason for reason, label in REASONS.items() for word in (reason, label)}
_REF = re.compile(r"order-([0-9]{1,15})-rev-([0-9]{1,6})(?:-key-([0-9]{1,9}))?", re.IGNORECASE)


class Ref(NamedTuple):
    """The order and the revision that a row was written from, in a form that no spreadsheet reformats."""

    order_id: int
    revision: int

    def __str__(self) -> str:
        return f"order-{self.order_id}-rev-{self.revision}"

    def with_key(self, key: int) -> str:
        """For a line that shares its number with another."""
        return f"{self}-key-{key}"

    @classmethod
    def read(cls, text: str) -> "Ref | None":
        match = _REF.fullmatch(text)
        return cls(int(match[1]), int(match[2])) if match else None


def key_in(ref: str) -> int | None:
    match = _REF.fullmatch(ref)
    return int(match[3]) if match and match[3] else None
