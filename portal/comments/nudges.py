"""A buyer reminds a supplier that an answer is owed."""

from contextlib import suppress
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from portal.comments import posting
from portal.comments.models import Comment
from portal.core.errors import Refusal
from portal.orders import lifecycle, updates
from portal.orders.models import Order
from portal.partners.actors import Actor
from portal.partners.events import Event

PAUSE_HOURS = 4
MOST_AT_ONCE = 100
_USUAL_WORDS = "We are waiting for your answer on this order."


def recent_nudges() -> QuerySet[Comment]:
    return Comment.objects.filter(is_nudge=True, created_at__gt=timezone.now() - timedelta(hours=PAUSE_HOURS))


def nudged_at(order: Order) -> datetime | None:
    """When, if it was so lately that the order cannot be nudged again."""
    return recent_nudges().filter(order=order).values_list("created_at", flat=True).first()


@transaction.atomic
def nudge(order: Order, note: str = "", *, by: Actor) -> Comment:
    order = updates.lock_order(order.pk)
    partnership = order.partnership
    by.require_buyer(partnership)
    if order.status not in lifecycle.SUPPLIERS_TURN:
        raise Refusal(f"{partnership.supplier} owes no answer on {order}. Write a comment instead.")
    if nudged_at(order):
        raise Refusal(f"{partnership.supplier} was nudged about {order} in the last {PAUSE_HOURS} hours. Try later.")
    text = posting.checked_text(note) or _USUAL_WORDS
    comment = Comment(order=order, text=text, organisation=partnership.buyer, is_nudge=True)
    return posting.publish(comment, Event.ORDER_NUDGED, f"Nudged {partnership.supplier}", by=by)


def nudge_overdue(*, by: Actor) -> int:
    """Nudges the longest overdue orders that have not been nudged lately, and returns how many."""
    overdue = Order.objects.filter(
        ~Exists(recent_nudges().filter(order=OuterRef("pk"))),
        partnership__buyer__in=by.buyers & by.acts_for,
        respond_by__lt=timezone.now(),
        is_test=False,
    )
    count = 0
    for order in overdue.order_by("respond_by")[:MOST_AT_ONCE]:
        # It was answered, or nudged by a colleague, since the list was read.
        with suppress(Refusal):
            nudge(order, by=by)
            count += 1
    return count
