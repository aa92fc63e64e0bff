"""Turns events into a notice for each person who should hear of them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from portal.core.subjects import ORDER, order_id_in, split_subject
from portal.exchange.models import InboundDocument, InboundFile
from portal.notifications.models import News, Notice
from portal.notifications.topics import TOPICS, Audience
from portal.orders.lifecycle import Status
from portal.orders.models import Order
from portal.partners.events import Event
from portal.partners.models import AuditEvent

_TOPIC_BY_EVENT = {
    Event.ORDER_RECEIVED: "order",
    Event.ORDER_INCOMPLETE: "incomplete",
    Event.CHANGE_RECEIVED: "change",
    Event.CHANGE_APPLIED: "change",
    Event.CHANGE_HELD: "held",
    Event.CHANGE_WITHDRAWN: "withdrawn",
    Event.DOCUMENT_HELD: "held-document",
    Event.ORDER_VOIDED: "voided",
    Event.ORDER_REOPENED: "reopened",
    Event.CHANGE_ANSWERED: "reply",
    Event.ORDER_DECIDED: "decision",
    Event.ORDER_NUDGED: "nudge",
    Event.ORDER_COMMENTED: "comment",
    Event.DOCUMENT_FAILED: "failed",
    Event.DOCUMENT_REJECTED: "rejected",
    Event.DOCUMENT_OVERDUE: "no-receipt",
}
EVENTS = (*_TOPIC_BY_EVENT, Event.ORDER_ANSWERED)
# An order accepted as it is needs nothing from the buyer, so it sends no mail.
_TOPIC_BY_ANSWER = {Status.ACCEPTED_WITH_CHANGES.value: "exceptions", Status.REJECTED.value: "refused"}
# A file that never finishes must not keep its orders secret.
_LONGEST_WAIT_FOR_A_FILE = timedelta(minutes=30)
_BATCH = 200


def note_events(events: Sequence[AuditEvent], **_: object) -> None:
    if not settings.MAIL_ENABLED:
        return
    by_file = defaultdict(list)
    for event in events:
        if _topic_of(event):
            by_file[_detail(event, "file")].append(event.pk)
    News.objects.bulk_create(News(event_ids=ids, file_id=file_id) for file_id, ids in by_file.items())


def spread() -> None:
    # Which files are done is read only once: a file that finishes during this run goes whole with the next.
    files = InboundFile.objects.filter(pk__in=News.objects.values("file_id"))
    done = files.filter(Q(finished_at__isnull=False) | Q(received_at__lt=timezone.now() - _LONGEST_WAIT_FOR_A_FILE))
    ready = News.objects.filter(Q(file_id=None) | Q(file_id__in=list(done.values_list("pk", flat=True))))
    while ready.exists():
        with transaction.atomic():
            event_ids: list[int] = []
            taken = []
            for news in ready.select_for_update().order_by("pk")[:_BATCH]:
                if len(event_ids) < _BATCH:
                    event_ids += news.event_ids
                    taken.append(news.pk)
            Notice.objects.bulk_create(_notices(event_ids), 2000)
            News.objects.filter(pk__in=taken).delete()


def _detail(event: AuditEvent, name: str) -> Any:
    return event.after.get(name) if isinstance(event.after, dict) else None


def _topic_of(event: AuditEvent) -> str | None:
    kind, number = split_subject(event.subject)
    if event.action not in EVENTS or kind not in (ORDER, "partnership") or number is None:
        return None
    if event.action == Event.ORDER_ANSWERED:
        return _TOPIC_BY_ANSWER.get(_detail(event, "status"))
    return _TOPIC_BY_EVENT[Event(event.action)]


def _notices(event_ids: Sequence[int]) -> Iterator[Notice]:
    events = list(AuditEvent.objects.filter(pk__in=event_ids).order_by("pk"))
    order_ids = {order_id_in(event.subject) for event in events} - {None}
    orders = Order.objects.only("partnership_id", "status").in_bulk(order_ids)
    audience = Audience({_partnership_id(event, orders) for event in events})
    inbound = InboundDocument.objects.filter(pk__in={_detail(event, "inbound") for event in events} - {None})
    still_held = set(inbound.filter(status=InboundDocument.Status.HELD).values_list("pk", flat=True))
    for event in events:
        topic = _topic_of(event)
        if not topic or (topic == "held-document" and _detail(event, "inbound") not in still_held):
            continue
        order_id = order_id_in(event.subject)
        partnership_id = _partnership_id(event, orders)
        # The tolerances may have accepted all that differed.
        if topic == "exceptions" and orders[order_id].status == Status.ACCEPTED:
            continue
        # A document about no order, such as a 997, is nothing that a rep can mend.
        roles = TOPICS[topic].readers if order_id or topic == "held-document" else ("admins",)
        for user_id in audience.of(partnership_id, roles) - {event.user_id}:
            yield Notice(
                user_id=user_id,
                topic=topic,
                partnership_id=partnership_id,
                order_id=order_id,
                document_id=_detail(event, "document"),
                text=_words(event, topic),
                at=event.at,
            )


def _partnership_id(event: AuditEvent, orders: dict[int, Order]) -> int:
    kind, number = split_subject(event.subject)
    assert number is not None, "only events about an order or a partnership are noted"
    return orders[number].partnership_id if kind == ORDER else number


def _words(event: AuditEvent, topic: str) -> str:
    if topic == "comment":
        return f"{event.actor_name} {event.summary[0].lower()}{event.summary[1:]}: “{_detail(event, 'text')}”"
    if topic == "nudge":
        return f"{event.actor_name}: “{_detail(event, 'text')}”"
    return "" if topic == "order" else event.summary
