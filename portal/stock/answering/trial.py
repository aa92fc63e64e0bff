"""What the list would have done with recent orders. It writes nothing."""

from dataclasses import dataclass

from portal.core.formats import first_few
from portal.orders.lifecycle import Status
from portal.orders.models import Order
from portal.partners.models import Partnership
from portal.stock.answering.plans import Mode, plan_all
from portal.stock.models import ItemList

MOST_ORDERS = 30
_MOST_LINES = 3000
_MOST_REASONS = 3


@dataclass(frozen=True, slots=True)
class Tried:
    """`reasons` say why `send_clean` would not have sent it."""

    order: Order
    is_sent_if_clean: bool
    is_sent_if_all: bool
    reasons: list[str]


def try_recent(item_list: ItemList, partnership: Partnership) -> list[Tried]:
    """Newest first. Each order is tried alone, on the day that it came, against what is in stock or its own."""
    recent = partnership.orders.exclude(status=Status.CANCELLED).order_by("-received_at")[:MOST_ORDERS]
    orders = []
    room = _MOST_LINES
    for order in recent:
        if order.line_count <= room:
            order.partnership = partnership
            orders.append(order)
            room -= order.line_count
    tried = []
    for plan in plan_all(item_list, orders, as_received=True):
        if not plan.doubts:
            plan.check_reply(is_trial=True)
        reasons = [reason.words for reason in plan.reasons(Mode.SEND_CLEAN)]
        tried.append(Tried(plan.order, not reasons, not plan.reasons(Mode.SEND_ALL), first_few(reasons, _MOST_REASONS)))
    return tried
