"""What an answer says beyond its promises: terms, parties, charges, and a JSON answer's own wording.

A supplement outlives the answer that brought it, because accepting a change restates the order.
So each part is used only for as long as what it was said about still stands.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from acknowledgments.assessment import AnsweredLine
from acknowledgments.models import current_acknowledgment
from acknowledgments.values import Answer
from portal.core import stored_json
from portal.core.formats import plain
from portal.orders.models import Order

Json = dict[str, Any]

_LINE_TERMS = ("carrierDetails", "allowances", "charges")
_ORDER_TERMS = ("parties", "termsOfSale", "references", *_LINE_TERMS)


@dataclass(frozen=True, slots=True)
class SentLine:
    """`sent` is a line item. `mark` and `item` record the promise and the product that it spoke of."""

    key: int
    mark: str
    item: str
    sent: Json = field(default_factory=dict)

    @classmethod
    def of(cls, answered: AnsweredLine, sent: Json) -> "SentLine":
        return cls(answered.line.key, _mark(answered), answered.line.item, sent)


@dataclass(frozen=True, slots=True)
class Supplement:
    """`message` is the JSON message without its lines; `ship_from` is the supplier's default."""

    message: Json = field(default_factory=dict)
    lines: tuple[SentLine, ...] = ()
    stream: str = ""
    ship_from: Json = field(default_factory=dict)

    @classmethod
    def of(cls, answer: Answer) -> "Supplement":
        return stored_json.load(cls, answer.supplement) if answer.supplement else cls()

    def added_to(self, answer: Answer) -> Answer:
        return replace(answer, supplement=stored_json.dump(self))

    def terms_only(self) -> "Supplement":
        """Without the purpose, dates and note, which belong to one answer."""
        return replace(self, message=_only(self.message, _ORDER_TERMS))

    def in_force(self, lines: Sequence[AnsweredLine]) -> tuple[Json, dict[int, Json]]:
        """What still holds of the message, and of each line item by its key, in the order that they were sent."""
        by_key = {each.line.key: each for each in lines}
        items, unchanged = {}, 0
        for kept in self.lines:
            if answered := by_key.get(kept.key):
                holds = kept.mark == _mark(answered)
                unchanged += holds
                same_item = ("productAttributes",) if kept.item == answered.line.item else ()
                lasting = same_item if answered.is_rejected else (*_LINE_TERMS, *same_item)
                items[kept.key] = kept.sent if holds else _only(kept.sent, lasting)
        message = (self if lines and unchanged == len(lines) else self.terms_only()).message
        if self.ship_from:
            message = {**message, "parties": {"shipFrom": self.ship_from, **message.get("parties", {})}}
        return message, items


def keep_terms(order: Order, answer: Answer) -> Answer:
    """The form and the answer sheet have no place for terms, so revising there must not withdraw them."""
    earlier = None if answer.supplement else current_acknowledgment(order)
    return Supplement.of(earlier.answer(keys=())).terms_only().added_to(answer) if earlier else answer


def _only(data: Json, keys: Sequence[str]) -> Json:
    return {key: data[key] for key in keys if key in data}


def _mark(answered: AnsweredLine) -> str:
    line = answered.line
    said: list[object] = [plain(line.quantity), line.unit, plain(line.price), line.item, plain(answered.price)]
    said += [answered.request.ship, answered.request.delivery]
    for action in answered.answer.actions:
        said += [action.status, plain(action.quantity), action.ship_date, action.delivery_date, action.reason]
        said += [action.note_title, action.note, *(value for _, value in action.substitute)]
    return hashlib.sha256("\x1f".join(map(str, said)).encode()).hexdigest()[:16]
