"""Notes which orders the list has yet to look at. The looking is left to a task, or to the end of a command."""

from collections.abc import Sequence
from datetime import timedelta

from django.db.models import QuerySet
from django.utils import timezone

from portal.core.subjects import order_id_in
from portal.exchange.models import InboundFile
from portal.orders.lifecycle import Status
from portal.orders.models import Order
from portal.partners.models import AuditEvent, Partnership
from portal.stock.models import ItemList, Verdict

# A file that never finishes must not keep its orders waiting.
_LONGEST_WAIT_FOR_A_FILE = timedelta(minutes=30)


def _open_orders() -> QuerySet[Order]:
    unanswered = Order.objects.filter(status=Status.AWAITING_RESPONSE, first_answered_at=None)
    return unanswered.exclude(partnership__auto_answer=Partnership.AutoAnswer.OFF)


def note_arrivals(events: Sequence[AuditEvent]) -> None:
    """For new orders, and those changed before their answer. One query, where no supplier of theirs has a list."""
    files = {order_id_in(event.subject) or 0: (event.after or {}).get("file") for event in events}
    listed = Order.objects.filter(pk__in=files, partnership__supplier__item_list__item_count__gt=0)
    found = listed.values_list("pk", "partnership__supplier", "partnership__auto_answer")
    Verdict.objects.bulk_create(
        (
            Verdict(order_id=order_id, item_list_id=supplier_id, due=Verdict.Due.ANSWER, file_id=files[order_id])
            for order_id, supplier_id, mode in found
            if mode != Partnership.AutoAnswer.OFF
        ),
        update_conflicts=True,
        update_fields=["due", "file_id"],
        unique_fields=["order"],
    )


def redraft_waiting(item_list: ItemList) -> None:
    """After the list has changed. An order that a person may have seen waiting is drafted afresh, but not sent."""
    if not item_list.item_count:
        return
    waiting = _open_orders().filter(partnership__supplier=item_list.pk)
    item_list.verdicts.filter(order__in=waiting, due="").update(due=Verdict.Due.DRAFT)
    new = waiting.filter(verdict=None).values_list("pk", flat=True)
    rows = (Verdict(order_id=order_id, item_list=item_list, due=Verdict.Due.DRAFT) for order_id in new)
    Verdict.objects.bulk_create(rows, 2000, ignore_conflicts=True)


def due() -> QuerySet[Verdict]:
    """Those whose file has been read to its end."""
    reading = InboundFile.objects.filter(finished_at=None, received_at__gt=timezone.now() - _LONGEST_WAIT_FOR_A_FILE)
    return Verdict.objects.exclude(due="").exclude(file_id__in=reading.values("pk"))
