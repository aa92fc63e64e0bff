"""Restates promises against the order that the buyer's system has. Every reply is written from this.

A decision or change made in the portal alters the order there alone. To the buyer's system it is still an exception.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from acknowledgments.agreement import with_agreement
from acknowledgments.assessment import AnsweredLine
from acknowledgments.values import FACETS, Action, ActionStatus, LineAnswer
from portal.orders.asked import SAME, Asked, Reduction
from portal.orders.requested import Request
from portal.orders.values import OrderHeader, OrderLine
from portal.partners.profiles import Profile


def as_asked(
    header: OrderHeader, lines: Sequence[AnsweredLine], asked: Asked, profile: Profile
) -> tuple[OrderHeader, list[AnsweredLine]]:
    """`header` and `lines` are the portal's: every open line, with its promise."""
    if asked == SAME:
        return header, list(lines)
    header = asked.header or header
    restated = {each.line.key: _restated(header, each, asked, profile) for each in lines}
    for key, line in asked.lines.items():
        if key not in restated and not line.cancelled:
            restated[key] = _as_rejected(header, line, asked.reductions.get(key, Reduction()))
    return header, [restated[key] for key in sorted(restated)]


def with_dates_of(request: Request, answer: LineAnswer) -> LineAnswer:
    """An acceptance with no date means the date asked for. This names it, for a reader who asked for another."""
    if request.schedules:
        return answer
    delivery = None if request.arrives_before_shipping else request.delivery
    actions = [
        replace(action, ship_date=request.ship, delivery_date=delivery) if action.is_as_dated else action
        for action in answer.actions
    ]
    return replace(answer, actions=tuple(actions))


def _restated(header: OrderHeader, promise: AnsweredLine, asked: Asked, profile: Profile) -> AnsweredLine:
    key = promise.line.key
    line = asked.lines.get(key, promise.line)
    if promise.line.quantity > line.quantity and not profile.allow_more_than_ordered:
        # The profile cannot say "more than ordered", and a reply that it refuses would say nothing.
        line = replace(line, quantity=promise.line.quantity)
    view = AnsweredLine.of(header, line, promise.answer)
    answer = (
        promise.answer
        if view.request.dates == promise.request.dates
        else with_dates_of(promise.request, promise.answer)
    )
    actions = [_naming_item(action, promise.line, line) for action in answer.actions]
    if line.quantity > promise.line.quantity:
        actions = with_shortfall(actions, line.quantity, asked.reductions.get(key, Reduction()).reason)
    elif line.quantity < promise.line.quantity:
        actions = list(_without_excess_rejection(actions, line.quantity))
    price = None if promise.price == line.price else promise.price
    view = replace(view, answer=replace(answer, actions=tuple(actions), price=price))
    undecided = promise.exceptions - promise.agreed_to
    answer = with_agreement(view, FACETS - undecided)
    in_portal = promise if promise.line.details.stores != line.details.stores else None
    return replace(view, answer=answer, is_unordered=key in asked.added, in_portal=in_portal)


def _as_rejected(header: OrderHeader, line: OrderLine, reduction: Reduction) -> AnsweredLine:
    rejection = Action(ActionStatus.REJECTED.value, line.quantity, reason=reduction.reason)
    return AnsweredLine.of(header, line, LineAnswer((rejection,), reduction.price, agreed=True))


def _naming_item(action: Action, in_portal: OrderLine, asked: OrderLine) -> Action:
    """A substitute that the portal's order has taken in is still a substitute."""
    if set(action.substitute) <= set(asked.ids) and action.substitute:
        return replace(action, substitute=())
    is_other_item = not set(asked.ids) <= set(in_portal.ids)
    if is_other_item and not action.substitute and action.status != ActionStatus.REJECTED:
        return replace(action, substitute=in_portal.ids)
    return action


def with_shortfall(actions: list[Action], ordered: Decimal, reason: str) -> list[Action]:
    """A lone acceptance says its shortfall by its quantity. A split must add up."""
    short = ordered - sum(action.quantity for action in actions)
    if short <= 0 or [action.status for action in actions] == [ActionStatus.ACCEPTED]:
        return actions
    *others, last = actions
    if last.status == ActionStatus.REJECTED:
        return [*others, replace(last, quantity=last.quantity + short)]
    return [*actions, Action(ActionStatus.REJECTED.value, short, reason=reason)]


def _without_excess_rejection(actions: list[Action], ordered: Decimal) -> Iterator[Action]:
    """What the buyer's system never ordered needs no rejecting."""
    room = ordered - sum(action.quantity for action in actions if action.status != ActionStatus.REJECTED)
    for action in actions:
        if action.status != ActionStatus.REJECTED:
            yield action
        elif room > 0:
            yield replace(action, quantity=min(action.quantity, room))
            room -= action.quantity
