"""The feed of changed orders. A reader that keeps its position misses none.

An id or a time would not do as a position: on PostgreSQL a transaction can take the lower one and commit later, when
the reader has passed it. So a change only clears its order's position. Readers give out new positions, in turns, to
the orders whose changes they can see, which are those that have committed.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db import transaction
from django.db.models import F, QuerySet

from portal.core import limits
from portal.core.errors import Refusal
from portal.core.subjects import order_id_in
from portal.order_exports.models import FeedEnd, FeedPlace
from portal.orders.models import Order
from portal.partners.events import Event
from portal.partners.models import AuditEvent

CHANGES = (
    Event.ORDER_RECEIVED,
    Event.ORDER_ANSWERED,
    Event.ORDER_DECIDED,
    Event.ORDER_CLOSED,
    Event.ORDER_VOIDED,
    Event.ORDER_REOPENED,
    Event.CHANGE_RECEIVED,
    Event.CHANGE_APPLIED,
    Event.CHANGE_HELD,
    Event.CHANGE_CLARIFIED,
    Event.CHANGE_WITHDRAWN,
    Event.CHANGE_ANSWERED,
)
_AT_A_TIME = 5000


@dataclass(frozen=True, slots=True)
class Page:
    """`position` is where to read on from, now or later."""

    orders: list[Order]
    position: int
    has_more: bool


def note_changes(events: Sequence[AuditEvent]) -> None:
    ids = sorted({order_id for event in events if (order_id := order_id_in(event.subject))})
    places = [FeedPlace(order_id=order_id) for order_id in ids]
    FeedPlace.objects.bulk_create(places, update_conflicts=True, update_fields=["position"], unique_fields=["order"])


def read(orders: QuerySet[Order], after: int, most: int, *, most_lines: int = limits.ORDER_LINES) -> Page:
    """Those of `orders` that have changed since the position, each once, as they stand now."""
    end = _number_changes()
    if after > end:
        raise Refusal("The cursor is ahead of this installation, as after a restore. Start again without it.")
    changed = orders.filter(feed_place__position__gt=after, feed_place__position__lte=end).select_related("feed_place")
    found = list(changed.order_by("feed_place__position")[: most + 1])
    page: list[Order] = []
    lines = 0
    for order in found[:most]:
        lines += order.line_count
        if page and lines > most_lines:
            break
        page.append(order)
    if len(page) == len(found):
        return Page(page, end, has_more=False)
    return Page(page, page[-1].feed_place.position or after, has_more=True)


def count_changed(orders: QuerySet[Order], after: int) -> int:
    return orders.filter(feed_place__isnull=False).exclude(feed_place__position__lte=after).count()


def _number_changes() -> int:
    """Returns the highest position. Nothing will ever be given that one, or a lower one, again."""
    while FeedPlace.objects.filter(position=None).exists() and _number_some() == _AT_A_TIME:
        pass
    return FeedEnd.objects.values_list("position", flat=True).first() or 0


@transaction.atomic
def _number_some() -> int:
    FeedEnd.objects.get_or_create(pk=1)
    end = FeedEnd.objects.select_for_update().get(pk=1)
    # An order that is being changed again is left to a later reader, so that none waits for a long transaction.
    waiting = FeedPlace.objects.filter(position=None).select_for_update(skip_locked=True)
    ids = list(waiting.order_by("order_id").values_list("order_id", flat=True)[:_AT_A_TIME])
    if ids:
        offset = end.position + 1 - ids[0]
        FeedPlace.objects.filter(pk__in=ids).update(position=F("order_id") + offset)
        end.position = ids[-1] + offset
        end.save()
    return len(ids)
