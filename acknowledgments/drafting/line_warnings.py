"""Warnings: what a rep should look at twice, but may still send."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta

from django.utils import timezone
from stdnum import ean, isbn

from acknowledgments.assessment import AnsweredLine
from acknowledgments.rules import Problem
from acknowledgments.store_shares import confirmed_by_store, ordered_by_store
from acknowledgments.values import Action, ActionStatus, LineAnswer
from portal.core import formats
from portal.orders.models import Order
from portal.partners.profiles import Profile
from portal.x12.definitions.codes import words

_GTIN_LENGTHS = {"UP": 12, "EN": 13, "UK": 14}
_FAR_OFF = timedelta(days=2 * 365)
_MONTHS_AWAY = 60


def line_warnings(
    answered: AnsweredLine, profile: Profile, today: date, earlier: LineAnswer | None = None
) -> Iterator[Problem]:
    """`earlier` is what the supplier last promised for the line."""
    line, actions = answered.line, answered.answer.actions
    for index, action in enumerate(actions):
        for message, field in _action_warnings(action, answered, today):
            yield Problem(message, field, index)
    difference = answered.answered_quantity - line.quantity
    if difference:
        amount = f"{formats.quantity(abs(difference))} {line.unit}"
        message = (
            f"This is {amount} more than was ordered." if difference > 0 else f"The other {amount} will be cancelled."
        )
        yield Problem(message, "quantity", 0)
    if answered.request.ship_complete and not answered.is_rejected and (len(actions) > 1 or difference < 0):
        yield Problem("The buyer asks for this line to ship complete.")
    is_split = "SDQ" in profile.extras and answered.confirmed_quantity and ordered_by_store(line)
    if is_split and not confirmed_by_store(line, answered.answer):
        yield Problem("Say which stores get what, or this line goes to the buyer without its stores.", "stores")
    if line.price and answered.price is not None:
        if answered.price > line.price and profile.warn_price_increase:
            yield Problem("This buyer may refuse a price above the order's.", "price")
        elif not line.price / 2 <= answered.price <= line.price * 2 and answered.price_changed:
            yield Problem(f"This is far from the order's price of {formats.price(line.price)}.", "price")
    was_rejected = earlier is not None and all(action.status == ActionStatus.REJECTED for action in earlier.actions)
    if was_rejected and not answered.is_rejected and profile.warn_reopened_line:
        yield Problem("This line was rejected before, and this buyer may not take it back.")


def far_dates(answered: AnsweredLine, today: date) -> Iterator[Problem]:
    """One wrong digit moves a date by months. A date that is past or years off has its warning already."""
    for index, action in enumerate(answered.answer.actions):
        if not (action.ship_date or action.delivery_date):
            continue
        asked = answered.request_of(action)
        ship = "ship", action.ship_date, asked.ship or asked.delivery, asked.ship_from or asked.delivery_from
        delivery = "delivery", action.delivery_date, asked.delivery or asked.ship, asked.delivery_from
        for field, day, wanted, opens in (ship, delivery):
            if not (day and wanted and today <= day <= today + _FAR_OFF):
                continue
            nearest = wanted if day > wanted else opens or wanted
            gap = (day - nearest).days if day > wanted else (nearest - day).days
            if gap > _MONTHS_AWAY:
                distance = f"about {round(gap / 30.4)} months {'after' if day > wanted else 'before'}"
                message = f"The {field} date, {formats.day(day)}, is {distance} the date asked for, "
                yield Problem(f"{message}{formats.day(nearest)}.", field, index)


def order_warnings(order: Order, lines: list[AnsweredLine], earlier: Mapping[int, LineAnswer]) -> Iterator[str]:
    hours = order.partnership.profile.warn_revision_after_hours
    if not (hours and earlier and timezone.now() > order.received_at + timedelta(hours=hours)):
        return
    if any(_undated(each.answer) != _undated(earlier[each.line.key]) for each in lines if each.line.key in earlier):
        yield f"More than {hours} hours after the order, this buyer may take only changes of date."


def _undated(answer: LineAnswer) -> object:
    return answer.price, [(action.status, action.quantity) for action in answer.actions]


def _action_warnings(action: Action, answered: AnsweredLine, today: date) -> Iterator[tuple[str, str]]:
    for field, day in (("ship", action.ship_date), ("delivery", action.delivery_date)):
        if day and day < today:
            yield f"The {field} date, {formats.day(day)}, is in the past.", field
        elif day and day > today + _FAR_OFF:
            yield f"The {field} date, {formats.day(day)}, is more than two years away.", field
    cancel_after = answered.request.cancel_after
    if cancel_after and action.ship_date and action.ship_date > cancel_after:
        yield f"The buyer cancels what has not shipped by {formats.day(cancel_after)}.", "ship"
    if action.status == ActionStatus.BACKORDERED and not (action.ship_date or action.delivery_date):
        yield "Without a date, the buyer cannot plan for this backorder.", "ship"
    for kind, value in action.substitute:
        wrong_gtin = kind in _GTIN_LENGTHS and not (len(value) == _GTIN_LENGTHS[kind] and ean.is_valid(value))
        if wrong_gtin or (kind == "IB" and not isbn.is_valid(value)):
            yield f"The {words('product_id', kind)} {value} has the wrong length or check digit.", "item"
