"""Warns before the rejection that would make a buyer stop ordering an item.

A rejection is hard where `reason_codes` gives "discontinued" a code of its own and it has that code.
"""

from collections.abc import Sequence
from datetime import timedelta

from django.utils import timezone

from acknowledgments.assessment import AnsweredLine
from acknowledgments.history.item_history import DISCONTINUED, ItemHistory, Rejection, of_variant
from acknowledgments.rules import Problem
from portal.orders.models import Order
from portal.partners.profiles import Profile

_ORDINALS = {2: "second", 3: "third", 4: "fourth", 5: "fifth"}


def counts_rejections(profile: Profile) -> bool:
    return bool(profile.soft_reject_limit or profile.hard_reject_limit)


def streak_warnings(order: Order, answered: AnsweredLine, histories: Sequence[ItemHistory]) -> list[Problem]:
    """A line of which anything is supplied is no rejection, and ends a streak."""
    profile = order.partnership.profile
    histories = of_variant(order, answered.line, histories)
    history = next((each for each in histories if each.partnership_id == order.partnership_id), None)
    if not (history and answered.is_rejected and counts_rejections(profile)):
        return []
    this = Rejection(order.pk, answered.answer.actions[0].reason, timezone.now())
    earlier = [each for each in history.rejected if each.order_id != order.pk]
    is_hard = _is_hard(this, profile)
    counted = _streak([*earlier, this], profile)
    limit = profile.hard_reject_limit if is_hard else profile.soft_reject_limit
    if not limit or len(counted) < limit or counted[-1] is not this:
        return []
    which = _ORDINALS.get(len(counted), "next")
    kind, effect = ("hard", "stop ordering it") if is_hard else ("soft", "pause its orders for it")
    message = f"This would be the {which} {kind} rejection in a row of this item."
    return [Problem(f"{message} {order.partnership.buyer} will then {effect}.", "reason", 0)]


def _is_hard(rejection: Rejection, profile: Profile) -> bool:
    return profile.rejection_code(rejection.reason) == profile.rejection_code(DISCONTINUED) != profile.codes.rejected


def _streak(rejections: Sequence[Rejection], profile: Profile) -> list[Rejection]:
    """The last run of one kind. A rejection that follows a counted one too soon does not count."""
    counted: list[Rejection] = []
    for rejection in rejections:
        if counted and _is_hard(rejection, profile) != _is_hard(counted[-1], profile):
            counted = []
        if not counted or rejection.at - counted[-1].at >= timedelta(hours=profile.reject_gap_hours or 0):
            counted.append(rejection)
    return counted
