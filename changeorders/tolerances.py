"""Accepts small exceptions on the buyer's behalf, within the partnership's tolerances."""

from decimal import Decimal

from acknowledgments.assessment import AnsweredLine, assess
from acknowledgments.models import current_acknowledgment
from acknowledgments.values import ActionStatus
from portal.core.formats import list_few
from portal.orders.models import Order
from portal.partners import audit
from portal.partners.actors import SYSTEM
from portal.partners.events import Event
from portal.partners.profiles import Profile


def accept_small_exceptions(order: Order) -> bool:
    """Call with the order locked. True if that leaves the buyer nothing to decide."""
    profile = order.partnership.profile
    limits = (profile.tolerance_price_percent, profile.tolerance_quantity_percent, profile.tolerance_days_late)
    acknowledgment = current_acknowledgment(order) if any(limit is not None for limit in limits) else None
    if acknowledgment is None:
        return False
    exceptions = [
        each for each in assess(order.header, order.open_lines(), acknowledgment.answer()) if each.needs_decision
    ]
    small = [each for each in exceptions if is_within(each, profile)]
    if not small:
        return False
    keys = [each.line.key for each in small]
    acknowledgment.promises.filter(key__in=keys).update(agreed=True)
    told = list_few([f"line {each.line.label}, {each.summary}" for each in small], 5)
    summary = f"Accepted for the buyer, within the agreed tolerances: {told}"
    audit.record(SYSTEM, Event.ORDER_DECIDED, order.thread, summary, after={"tolerated": keys})
    return len(small) == len(exceptions)


def is_within(answered: AnsweredLine, profile: Profile) -> bool:
    """A substitute, a hold or a backorder with no date to measure is never small."""
    line = answered.line
    for action in answered.answer.actions:
        if action.substitute or action.status == ActionStatus.ON_HOLD:
            return False
        late, backordered = answered.days_late(action), action.status == ActionStatus.BACKORDERED
        asked = answered.request.ship or answered.request.delivery
        if backordered and not (asked and (action.ship_date or action.delivery_date)):
            return False
        if (late or backordered) and (profile.tolerance_days_late is None or late > profile.tolerance_days_late):
            return False
    return (
        not answered.is_rejected
        and _is_close(answered.confirmed_quantity, line.quantity, profile.tolerance_quantity_percent)
        and _is_close(answered.price, line.price, profile.tolerance_price_percent)
    )


def _is_close(promised: Decimal | None, asked: Decimal | None, percent: Decimal | None) -> bool:
    if promised is None or asked is None or percent is None:
        return promised == asked
    return abs(promised - asked) * 100 <= abs(asked) * percent
