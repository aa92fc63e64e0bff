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
from portal.orders.values import OrderHeader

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


def without_outdated_echoes(answer: Answer, before: OrderHeader, after: OrderHeader) -> Answer:
    """An answer may have repeated the order's addresses and terms. Those that a change has altered are left out."""
    was, now = before.details, after.details
    if not answer.supplement or was == now:
        return answer
    supplement = Supplement.of(answer)
    message = dict(supplement.message)
    if was.terms != now.terms:
        message.pop("termsOfSale", None)
    if (was.freight, was.carriers) != (now.freight, now.carriers):
        message.pop("carrierDetails", None)
    moved = {"shipTo": was.ship_to != now.ship_to, "billTo": was.party("BT") != now.party("BT")}
    parties = {name: party for name, party in message.pop("parties", {}).items() if not moved.get(name)}
    gone = {each.value for each in was.references} - {each.value for each in now.references}
    references = {name: each for name, each in message.pop("references", {}).items() if each.get("value") not in gone}
    message |= {name: kept for name, kept in (("parties", parties), ("references", references)) if kept}
    return replace(supplement, message=message).added_to(answer)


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
