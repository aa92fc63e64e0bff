"""What the supplier's promises become if it accepts a change as it is."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from acknowledgments.assessment import AnsweredLine
from acknowledgments.values import ActionStatus, LineAnswer, accept_line
from changeorders.values import Effect, LineEffect, OrderState
from portal.orders.requested import Request, request_for
from portal.orders.values import OrderLine

AGREE, INSIST = "agree", "insist"


def lines_in_question(effect: Effect, before: OrderState) -> list[OrderLine]:
    """The open lines, as they will be, whose promise the change bears on."""
    touched = {each.after.key for each in effect.lines if _is_material(each, effect)}
    header_moved = _dates(request_for(effect.header_before)) != _dates(request_for(effect.header_after))
    return [
        line
        for line in effect.applied_to(before).open_lines
        if line.key in touched or (header_moved and _dates_moved(before.lines[line.key], line, effect))
    ]


def propose(
    effect: Effect, before: OrderState, promises: Mapping[int, LineAnswer], *, confirms: bool
) -> dict[int, LineAnswer]:
    """An answer for every line that stays open. With `confirms`, the buyer agrees to every exception."""
    touched = {each.after.key: each for each in effect.lines if _is_material(each, effect)}
    proposal = {}
    for line in effect.applied_to(before).open_lines:
        promise, change = promises.get(line.key), touched.get(line.key)
        if promise is None:
            proposal[line.key] = accept_line(line)
            continue
        earlier = AnsweredLine.of(effect.header_before, before.lines[line.key], promise)
        request = request_for(effect.header_after, line)
        if change is None:
            proposal[line.key] = replace(_in_time(earlier, request), agreed=promise.agreed or confirms)
        elif (confirms or change.stance == AGREE) and (agreed := _as_agreed(earlier, line)):
            proposal[line.key] = agreed
        else:
            proposal[line.key] = _as_asked(earlier, line, request)
    return proposal


def _is_material(change: LineEffect, effect: Effect) -> bool:
    """A new note or description leaves the promise as it is."""
    before, after = change.before, change.after
    if before is None or change.stance or before.cancelled != after.cancelled:
        return True
    figures = [(line.quantity, line.unit, line.price, line.priced_per) for line in (before, after)]
    own_dates = [_dates(request_for(effect.header_after, line)) for line in (before, after)]
    return figures[0] != figures[1] or own_dates[0] != own_dates[1] or not set(before.ids) <= set(after.ids)


def _dates(request: Request) -> object:
    return request.ship, request.delivery, request.cancel_after


def _dates_moved(before: OrderLine, after: OrderLine, effect: Effect) -> bool:
    return _dates(request_for(effect.header_before, before)) != _dates(request_for(effect.header_after, after))


def _in_time(earlier: AnsweredLine, request: Request) -> LineAnswer:
    """To accept an earlier date for the order is to meet it on the lines that were on time."""
    actions = (
        replace(action, ship_date=None, delivery_date=None)
        if action.status == ActionStatus.ACCEPTED
        and not earlier.days_late(action)
        and request.days_late(action.ship_date, action.delivery_date)
        else action
        for action in earlier.answer.actions
    )
    return replace(earlier.answer, actions=tuple(actions))


def _as_agreed(earlier: AnsweredLine, line: OrderLine) -> LineAnswer | None:
    """The promise without what the order has now taken in; None if it does not fit the new line."""
    actions = tuple(
        replace(action, substitute=()) if set(action.substitute) <= set(line.ids) else action
        for action in earlier.answer.actions
        if action.status != ActionStatus.REJECTED
    )
    if sum((action.quantity for action in actions), Decimal(0)) != line.quantity:
        return None
    price = earlier.price if line.price == earlier.line.price and earlier.price_changed else None
    return replace(earlier.answer, actions=actions, price=price, agreed=True)


def _as_asked(earlier: AnsweredLine, line: OrderLine, request: Request) -> LineAnswer:
    """The whole line as the buyer now wants it, on the dates promised before if they still serve."""
    first, *others = earlier.answer.actions
    keeps_dates = (
        not others
        and first.choice == ActionStatus.ACCEPTED
        and _dates(earlier.request) == _dates(request)
        and not request.days_late(first.ship_date, first.delivery_date)
    )
    answer = accept_line(line, first.ship_date, first.delivery_date) if keeps_dates else accept_line(line)
    if line.price != earlier.line.price:
        return answer
    # An order with no price has only the supplier's to go by.
    price = earlier.price if line.price is None else None
    return replace(answer, price=price, list_price=earlier.answer.list_price, multiplier=earlier.answer.multiplier)
