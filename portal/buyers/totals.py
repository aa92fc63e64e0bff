"""Keeps the stored figures in step with the orders.

An event only notes which orders changed. A job, or the next report that somebody opens, measures
them again and adds the difference to the totals. So no order waits for a lock on a total.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from typing import Any

from django.db import connection, models, transaction
from django.utils import timezone

from portal.buyers.measuring import measure
from portal.buyers.models import EXPOSURE, PERFORMANCE, Backorder, ChangedOrders, OpenTotals, OrderFigures, WeekTotals
from portal.buyers.responses import responses_by_order
from portal.core.subjects import order_id_in
from portal.orders.models import Order
from portal.partners.events import Event
from portal.partners.models import AuditEvent

_BATCH = 200
_LOCK = 855_001

# The events that can alter a figure.
EVENTS = (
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


def note_changed_orders(events: Sequence[AuditEvent], **_: object) -> None:
    order_ids = {order_id_in(event.subject) for event in events}
    _note(sorted(pk for pk in order_ids if pk is not None))


def is_current() -> bool:
    return not ChangedOrders.objects.exists() and not _expired().exists()


def catch_up_a_little() -> bool:
    """For a page, which must show the reader's own last move but cannot wait for a large import."""
    if is_current():
        return True
    _measure_batch()
    return is_current()


def catch_up() -> None:
    while not catch_up_a_little():
        pass


def rebuild() -> int:
    """Forgets every figure and measures all production orders again. Returns how many."""
    with transaction.atomic():
        _take_turn()
        for model in (OrderFigures, WeekTotals, OpenTotals, Backorder):
            model.objects.all().delete()
        ids = list(Order.objects.filter(is_test=False).order_by("pk").values_list("pk", flat=True))
        _note(ids)
    catch_up()
    return len(ids)


def monday_of(day: date) -> date:
    return day - timedelta(days=day.weekday())


def _note(ids: list[int]) -> None:
    ChangedOrders.objects.bulk_create(ChangedOrders(order_ids=ids[n : n + _BATCH]) for n in range(0, len(ids), _BATCH))


def _expired() -> models.QuerySet[OrderFigures]:
    return OrderFigures.objects.filter(expires_at__lt=timezone.now())


def _take_turn() -> None:
    """Two workers at once would each add to totals that lack the other's share. SQLite has one writer anyway."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_LOCK])


@transaction.atomic
def _measure_batch() -> None:
    _take_turn()
    ids = set(_expired().values_list("pk", flat=True)[:_BATCH])
    taken = []
    for note in ChangedOrders.objects.order_by("pk")[:_BATCH]:
        if len(ids) < _BATCH:
            ids.update(note.order_ids)
            taken.append(note.pk)
    ChangedOrders.objects.filter(pk__in=taken).delete()

    now = timezone.now()
    before = list(OrderFigures.objects.filter(pk__in=ids))
    counted = Order.objects.filter(pk__in=ids, is_test=False, voided_at=None)
    orders = counted.select_related("partnership").defer("envelope").in_bulk()
    measured = [measure(orders.pop(pk), responses, now) for pk, responses in responses_by_order(list(orders))]
    measured += [measure(order, [], now) for order in orders.values()]
    after = [figures for figures, _ in measured]

    OrderFigures.objects.filter(pk__in=ids).delete()
    OrderFigures.objects.bulk_create(after)
    Backorder.objects.filter(order__in=ids).delete()
    Backorder.objects.bulk_create((row for _, rows in measured for row in rows), 2000)
    _add_difference(WeekTotals, PERFORMANCE, "week", lambda figures: monday_of(figures.day), before, after)
    _add_difference(OpenTotals, EXPOSURE, "currency", lambda figures: figures.currency, before, after)


def _add_difference(
    model: Any,
    amounts: Sequence[str],
    key: str,
    key_of: Callable[[OrderFigures], object],
    before: Sequence[OrderFigures],
    after: Sequence[OrderFigures],
) -> None:
    """`model` has one row for each partnership and value of the field `key`."""
    sums: dict[tuple[int, object], dict[str, Any]] = defaultdict(lambda: dict.fromkeys(amounts, 0))

    def add(place: tuple[int, object], row: models.Model, sign: int) -> None:
        for name in amounts:
            sums[place][name] += sign * getattr(row, name)

    for sign, rows in ((-1, before), (1, after)):
        for figures in rows:
            add((figures.partnership_id, key_of(figures)), figures, sign)
    nearby = {"partnership__in": {pk for pk, _ in sums}, f"{key}__in": {value for _, value in sums}}
    for stored in model.objects.filter(**nearby):
        place = (stored.partnership_id, getattr(stored, key))
        if place in sums:
            add(place, stored, 1)
    model.objects.bulk_create(
        [model(partnership_id=pk, **{key: value}, **values) for (pk, value), values in sums.items()],
        update_conflicts=True,
        unique_fields=["partnership", key],
        update_fields=amounts,
    )
