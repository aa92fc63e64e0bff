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
    # These only say which order and line a row is about.
    "po": ["PO number", "PO no", "Purchase order", "Purchase order number"],
    "release": [],
    "buyer": [],
    "item": [],
    "ordered": [],
    "order price": [],
    "ackline ref": [],
}
REQUIRED = ("line", "action", "quantity")
ANSWER_COLUMNS = ("ship date", "delivery date", "price", "substitute", "reason", "note")

ACTIONS = {
    **{folded(word): choice for choice, label in CHOICES.items() for word in (choice, label)},
    "held": ActionStatus.ON_HOLD.value,
    "substitution": SUBSTITUTED,
}
REASON_WORDS = {folded(word): reason for reason, label in REASONS.items() for word in (reason, label)}


class Ref(NamedTuple):
    """The order and the revision that a row was written from, in a form that no spreadsheet reformats."""

    order_id: int
    revision: int

    def __str__(self) -> str:
        return f"order-{self.order_id}-rev-{self.revision}"

    @classmethod
    def read(cls, text: str) -> "Ref | None":
        match = re.fullmatch(r"order-([0-9]{1,15})-rev-([0-9]{1,6})", text, re.IGNORECASE)
        return cls(int(match[1]), int(match[2])) if match else None
