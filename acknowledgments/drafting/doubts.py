"""Why lines that are accepted without a second thought may not be there to ship."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from acknowledgments.assessment import AnsweredLine
from acknowledgments.drafting.offers import memories_of
from acknowledgments.history.item_history import ItemHistory
from acknowledgments.values import ActionStatus
from portal.core import formats
from portal.orders.models import Order


def is_acceptance(answered: AnsweredLine) -> bool:
    """Of the whole line. A rep who splits or substitutes has looked at the item."""
    return all(action.choice == ActionStatus.ACCEPTED for action in answered.answer.actions)


def doubts(
    order: Order, accepted: Sequence[AnsweredLine], histories: Mapping[str, list[ItemHistory]], today: date
) -> Iterator[tuple[int, str]]:
    """Each with its line's key. What the order's own answers said of an item is being revised, and is no doubt."""
    passed = [(day, each.line.key) for each in accepted for day in _deadlines(each) if day < today]
    if passed:
        day, key = min(passed)
        yield key, f"The date that the buyer asked for, {formats.day(day)}, has passed."
    own_answers = order.acknowledgments.values_list("submitted_at", flat=True)
    for each in accepted:
        line = each.line
        memories = memories_of(order, line, histories[line.item], today) if histories.get(line.item) else []
        standing = (memory for memory in memories if not memory.superseded and memory.at not in own_answers)
        if memory := next(standing, None):
            yield line.key, f"Line {line.label}, {line.item}: {memory.fact[0].lower()}{memory.fact[1:]}"


def marked_as_no_order(order: Order) -> str:
    if not (mark := order.header.marked_as):
        return ""
    kind = "an information copy" if mark == "information" else "a confirmation"
    return f"The buyer marked this as {kind}, not a new order."


def _deadlines(answered: AnsweredLine) -> Iterator[date]:
    """The dates that an acceptance confirms, where it gives none of its own."""
    for action in answered.answer.actions:
        if not (action.ship_date or action.delivery_date):
            request = answered.request_of(action)
            yield from filter(None, (request.ship, request.delivery, request.cancel_after))
