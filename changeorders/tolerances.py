"""Accepts small exceptions on the buyer's behalf, within the partnership's tolerances."""

from collections.abc import Collection
from decimal import Decimal

from acknowledgments.assessment import AnsweredLine, assess
from acknowledgments.models import current_acknowledgment
from acknowledgments.values import ITEM, PRICE, SUPPLY, Action, ActionStatus
from portal.core.formats import list_few
from portal.orders.models import Order
from portal.partners import audit
from portal.partners.actors import SYSTEM
from portal.partners.events import Event
from portal.partners.profiles import Profile


def accept_small_exceptions(order: Order, among: Collection[int] | None = None) -> bool:
    """Call with the order locked. True if that leaves the buyer nothing to decide.

    `among` are the keys of the only lines that may be accepted.
    """
    profile = order.partnership.profile
    limits = (profile.tolerance_price_percent, profile.tolerance_quantity_percent, profile.tolerance_days_late)
    acknowledgment = current_acknowledgment(order) if any(limit is not None for limit in limits) else None
    if acknowledgment is None:
        return False
    exceptions = [
        each for each in assess(order.header, order.open_lines(), acknowledgment.answer()) if each.needs_decision
    ]
    small = [each for each in exceptions if (among is None or each.line.key in among) and is_within(each, profile)]
    if not small:
        return False
    keys = [each.line.key for each in small]
    acknowledgment.promises.filter(key__in=keys).update(agreed=True, agreed_in="")
    told = list_few([f"line {each.line.label}, {each.summary}" for each in small], 5)
    summary = f"Accepted for the buyer, within the agreed tolerances: {told}"
    audit.record(SYSTEM, Event.ORDER_DECIDED, order.thread, summary, after={"tolerated": keys})
    return len(small) == len(exceptions)


def is_within(answered: AnsweredLine, profile: Profile) -> bool:
    """Of what the buyer has not yet agreed to. A substitute is never small."""
    undecided = answered.exceptions - answered.agreed_to
    return (
        ITEM not in undecided
        and (SUPPLY not in undecided or _is_supplied_nearly(answered, profile))
        and (PRICE not in undecided or _is_close(answered.price, answered.line.price, profile.tolerance_price_percent))
    )


def _is_supplied_nearly(answered: AnsweredLine, profile: Profile) -> bool:
    return (
        not answered.is_rejected
        and _is_close(answered.confirmed_quantity, answered.line.quantity, profile.tolerance_quantity_percent)
        and all(_is_nearly_on_time(action, answered, profile) for action in answered.answer.actions)
    )


def _is_nearly_on_time(action: Action, answered: AnsweredLine, profile: Profile) -> bool:
    """Never a hold, a date that cannot be measured, one before its window, or one after the order's cancel date."""
    if action.status == ActionStatus.ON_HOLD or answered.days_early(action):
        return False
    late = answered.days_late(action)
    if not late and action.status != ActionStatus.BACKORDERED:
        return True
    request, dates = answered.request_of(action), (action.ship_date, action.delivery_date)
    limit = profile.tolerance_days_late
    return limit is not None and late <= limit and request.can_measure(*dates) and not request.days_past_cancel(*dates)


def _is_close(promised: Decimal | None, asked: Decimal | None, percent: Decimal | None) -> bool:
    if promised is None or asked is None or percent is None:
        return promised == asked
    return abs(promised - asked) * 100 <= abs(asked) * percent
