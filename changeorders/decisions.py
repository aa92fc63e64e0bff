"""The buyer decides on the supplier's exceptions. The decision is a change, which the supplier then answers."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Literal

from django.db import transaction

from acknowledgments.assessment import AnsweredLine, assess
from acknowledgments.models import current_acknowledgment
from acknowledgments.rules import refuse
from acknowledgments.values import Action, ActionStatus
from changeorders import agreements, raising, values
from changeorders.models import Change
from changeorders.raising import Wish
from changeorders.replying.proposals import AGREE, INSIST
from changeorders.values import LineRequest, Purpose
from portal.core.formats import counted
from portal.orders import lifecycle
from portal.orders.models import Order
from portal.orders.values import Details
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.events import Event

Verdict = Literal["accept", "reject", "modify", "cancel"]
_DONE = {"accept": "accepted", "reject": "rejected", "modify": "modified", "cancel": "cancelled"}


@dataclass(frozen=True, slots=True)
class Decision:
    """accept: take the promise. reject: ask for the line as ordered. modify: ask for `wish`. cancel: drop the line."""

    verdict: Verdict
    wish: Wish = field(default_factory=Wish)


def exceptions_of(order: Order) -> list[AnsweredLine]:
    """The lines that await a decision."""
    acknowledgment = current_acknowledgment(order)
    if acknowledgment is None:
        return []
    keys = acknowledgment.promises.filter(is_exception=True, agreed=False).values_list("key", flat=True)
    lines = [row.value for row in order.lines_at().filter(key__in=keys)]
    return assess(order.header, lines, acknowledgment.answer(keys))


@transaction.atomic
def decide_all(order: Order, *, accept: bool, by: Actor, seen: str | None = None) -> Change:
    order = raising.lock_for_buyer(order, lifecycle.Move.DECIDE, seen, by)
    decision = Decision("accept" if accept else "reject")
    return decide(order, {each.line.key: decision for each in exceptions_of(order)}, by=by)


@transaction.atomic
def decide(
    order: Order, decisions: Mapping[int, Decision], *, by: Actor, note: str = "", seen: str | None = None
) -> Change:
    """`decisions` is by line key, and must cover every exception. `seen` is from `raising.mark_of`."""
    order = raising.lock_for_buyer(order, lifecycle.Move.DECIDE, seen, by)
    exceptions = exceptions_of(order)
    reasons = [f"Line {each.line.label} has no decision." for each in exceptions if each.line.key not in decisions]
    if decisions.keys() - {each.line.key for each in exceptions}:
        reasons.append("A decision is given for a line that has no exception.")
    reasons += [
        f"Line {each.line.label}: enter the quantity, price or date that you want."
        for each in exceptions
        if decisions.get(each.line.key) == Decision("modify")
    ]
    refuse(reasons)
    lines = [_line_request(each, decisions[each.line.key]) for each in exceptions]
    tally = Counter(decision.verdict for decision in decisions.values())
    purpose = Purpose.CONFIRM if tally.keys() <= {"accept"} else Purpose.CHANGE
    change = raising.store(order, purpose, lines, Details(notes=(note,) if note else ()), is_decision=True, by=by)
    told = ", ".join(f"{_DONE[verdict]} {counted(count, 'line')}" for verdict, count in tally.items())
    summary = f"Decided on the supplier's exceptions: {told or 'accepted the order as it stands'}"
    audit.record(by, Event.ORDER_DECIDED, order.thread, summary, after={"change": change.pk, "status": change.status})
    return agreements.confirm_if_chosen(change)


def _line_request(answered: AnsweredLine, decision: Decision) -> LineRequest:
    if decision.verdict == "accept":
        return _agreement(answered)
    wish = {"reject": Wish(), "cancel": Wish(quantity=Decimal(0)), "modify": decision.wish}[decision.verdict]
    return raising.edit_line(answered.line, wish, INSIST)


def _agreement(answered: AnsweredLine) -> LineRequest:
    """Brings the order into line with the promise. A split stays a promise, since a line has one date and one item."""
    actions = [action for action in answered.answer.actions if action.status != ActionStatus.REJECTED]
    wish = Wish(
        sum((action.quantity for action in actions), Decimal(0)), answered.price if answered.price_changed else None
    )
    if len(actions) == 1 and _can_take_in_dates(answered, actions[0]):
        wish = replace(wish, ship=actions[0].ship_date, delivery=actions[0].delivery_date)
    if wish.quantity != answered.line.quantity and wish.quantity == answered.confirmed_quantity:
        wish = replace(wish, stores=tuple(answered.by_store.items()))
    request = raising.edit_line(answered.line, wish, AGREE)
    if len(actions) == 1 and actions[0].substitute:
        return replace(request, code=values.OTHER_ITEM[0], ids=actions[0].substitute)
    return request


def _can_take_in_dates(answered: AnsweredLine, action: Action) -> bool:
    """Otherwise the dates stay an agreed exception. Taking in one must not leave a line arriving before it ships."""
    ship = action.ship_date or answered.request.ship
    delivery = action.delivery_date or answered.request.delivery
    is_in_order = not (ship and delivery and delivery < ship)
    return bool(answered.days_off(action)) and is_in_order and not answered.request.schedules
