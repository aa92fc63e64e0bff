"""Turns a row's posted fields into an edit of its entry."""

from dataclasses import dataclass, replace
from typing import Any

from django.http import QueryDict

from acknowledgments.drafting.entries import CHOICES, MOST_PARTS, LineEntry, PartEntry, balance, blank_entry
from acknowledgments.drafting.subjects import Question
from acknowledgments.layouts.needs import needs_of
from acknowledgments.models import Draft
from acknowledgments.rules import NOTE_LENGTH
from acknowledgments.values import SUBSTITUTED, ActionStatus
from portal.core.typed_input import clean_text, read_id
from portal.orders.requested import request_for
from portal.orders.values import OrderLine

_PART_FIELDS = ("choice", "quantity", "ship", "delivery", "id_type", "item", "reason", "note")
_LINE_FIELDS = ("price", "list_price", "multiplier")


def posted_number(data: QueryDict, name: str) -> int:
    """-1, which matches no version, where it is missing or garbled."""
    number = read_id(str(data.get(name, "")), most_digits=9)
    return -1 if number is None else number


def posted_text(data: QueryDict, name: str) -> str:
    # Twice the limit is kept, so that the rep is told of a long note and can shorten it.
    return clean_text(str(data.get(name, "")))[: 2 * NOTE_LENGTH]


@dataclass(frozen=True, slots=True)
class RowEdit:
    """A field that the row did not show keeps its stored text, so switching choices loses nothing."""

    data: QueryDict
    draft: Draft

    def __call__(self, before: LineEntry, line: OrderLine, question: Question) -> LineEntry:
        entry = self.typed(before)
        verb, _, index = str(self.data.get("do", "")).partition(":")
        if verb == "clear":
            return blank_entry(line)
        if verb == "split" and len(entry.parts) < MOST_PARTS:
            return replace(entry, parts=(*entry.parts, PartEntry()))
        if verb == "remove" and len(entry.parts) > 1:
            return replace(entry, parts=tuple(part for at, part in enumerate(entry.parts) if str(at) != index))
        if verb == "overwrite":
            return entry
        forbidden = question.forbidden(request_for(question.header, line))
        remainder = ActionStatus.REJECTED if ActionStatus.BACKORDERED in forbidden else ActionStatus.BACKORDERED
        return balance(entry, before, line, remainder.value)

    def typed(self, before: LineEntry) -> LineEntry:
        count = min(max(posted_number(self.data, "parts"), 1), max(MOST_PARTS, len(before.parts)))
        stored = [*before.parts, *[PartEntry()] * count][:count]
        parts = tuple(self._part(index, part) for index, part in enumerate(stored))
        typed: dict[str, Any] = {name: posted_text(self.data, name) for name in _LINE_FIELDS if name in self.data}
        return replace(before, parts=parts, by_accept_all=False, **typed)

    def _part(self, index: int, before: PartEntry) -> PartEntry:
        keys = {name: key for name in _PART_FIELDS if (key := f"{index}-{name}") in self.data}
        typed: dict[str, Any] = {name: posted_text(self.data, key) for name, key in keys.items()}
        part = replace(before, **typed)
        if part.choice not in CHOICES:
            part = replace(part, choice="")
        if part.choice == SUBSTITUTED and before.choice != SUBSTITUTED and not part.item:
            offered = needs_of(self.draft.order.partnership.profile).substitute_types or (part.id_type,)
            part = replace(part, id_type=part.id_type if part.id_type in offered else offered[0])
        if part.choice == ActionStatus.BACKORDERED and before.choice == ActionStatus.REJECTED:
            # The reason for rejecting would otherwise be sent with the backorder, unseen.
            offered = needs_of(self.draft.order.partnership.profile).backorder_reasons
            part = replace(part, reason=part.reason if part.reason in offered else "")
        if not before.choice and part.choice in (ActionStatus.ACCEPTED, SUBSTITUTED):
            ship, delivery = self.draft.ship_date, self.draft.delivery_date
            part = replace(part, ship=part.ship or str(ship or ""), delivery=part.delivery or str(delivery or ""))
        return replace(
            part,
            note_title=before.note_title if part.note == before.note else "",
            more_ids=before.more_ids if part.item == before.item else (),
            stores=self._stores(index, before),
        )

    def _stores(self, index: int, before: PartEntry) -> tuple[tuple[str, str], ...]:
        prefix = f"{index}-store-"
        typed = {key.removeprefix(prefix): posted_text(self.data, key) for key in self.data if key.startswith(prefix)}
        return tuple((store, text) for store, text in typed.items() if text) if typed else before.stores
