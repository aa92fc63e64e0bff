"""Carries a promise's dates over to the dates that the buyer now asks for."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import accumulate, pairwise

from acknowledgments.assessment import AnsweredLine
from acknowledgments.values import Action, ActionStatus
from portal.orders.requested import Request


def retimed(earlier: AnsweredLine, request: Request, *, also_late: bool = False) -> tuple[Action, ...]:
    """An accepted part that was on time takes the new dates. Any other keeps its own, to be measured again.

    With `also_late` the buyer insists on the dates, and every accepted part takes them.
    """
    later = replace(earlier, request=request)
    actions = []
    for action in earlier.answer.actions:
        was, now = earlier.request_of(action), later.request_of(action)
        has_own_date = action.status == ActionStatus.ACCEPTED and not action.is_as_dated
        follows = also_late if earlier.days_off(action) else was.dates != now.dates
        if not (has_own_date and follows):
            actions.append(action)
        elif request.schedules:
            # One date cannot speak for several schedules. With none, the part is promised as scheduled.
            actions.append(_undated(action))
        else:
            actions.append(_on_dates(action, was, now))
    return tuple(actions)


def by_schedule(promise: AnsweredLine) -> list[Action]:
    """Its parts, with each acceptance that has no date divided among the schedules that it fills."""
    ends = list(accumulate(each.quantity or Decimal(0) for each in promise.request.schedules[:-1]))
    actions, filled = [], Decimal(0)
    for action in promise.answer.actions:
        if not action.is_as_dated:
            actions.append(action)
            continue
        last = filled + action.quantity
        for start, end in pairwise(sorted({filled, last, *(each for each in ends if filled < each < last)})):
            due = promise.request.of_unit(start)
            actions.append(replace(action, quantity=end - start, ship_date=due.ship, delivery_date=due.delivery))
        filled = last
    return actions


def _on_dates(action: Action, was: Request, now: Request) -> Action:
    ship = _day_for(action.ship_date, (was.ship_from, was.ship), (now.ship_from, now.ship))
    delivery = _day_for(action.delivery_date, (was.delivery_from, was.delivery), (now.delivery_from, now.delivery))
    # A date that the buyer does not ask about was reckoned from the other, and goes when that one moves.
    if ship != action.ship_date and not (now.delivery or now.delivery_from):
        delivery = None
    elif delivery != action.delivery_date and not (now.ship or now.ship_from):
        ship = None
    is_impossible = bool(ship and delivery and delivery < ship)
    if is_impossible or now.days_late(ship, delivery) or now.days_early(ship, delivery):
        return _undated(action)
    return replace(action, ship_date=ship, delivery_date=delivery)


def _day_for(
    promised: date | None, was: tuple[date | None, date | None], now: tuple[date | None, date | None]
) -> date | None:
    """`was` and `now` are the first and last day asked for."""
    first, last = now
    if now == was:
        return min(max(promised, first or promised), last or date.max) if promised else None
    if first and promised:
        return min(max(promised, first), last or date.max)
    return last or first or promised


def _undated(action: Action) -> Action:
    return replace(action, ship_date=None, delivery_date=None)
