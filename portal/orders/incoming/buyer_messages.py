"""Takes in a buyer's text messages (864), and puts each on the orders that it names."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.text import Truncator

from portal.core.prepared import Prepared
from portal.exchange.arrivals import Arrival, Status
from portal.exchange.document_types import DocumentType, Parcel, Reading
from portal.exchange.inbound.rulings import stored_parcel
from portal.exchange.models import InboundDocument
from portal.exchange.outbound.match_receipts import is_repeat
from portal.orders.lookup import newest_of
from portal.orders.models import Order
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.models import Partnership
from portal.x12.body import Body
from portal.x12.messages import Message, read_864

KIND = "864"
RECEIVED = "message.received"
_MOST_NUMBERS = 500
_RECENT = timedelta(days=14)
_MOST_RECENT = 5


def message_in(document: InboundDocument) -> Message:
    message: Message = stored_parcel(document).reading.value
    return message


def recent(actor: Actor) -> list[InboundDocument]:
    """The latest messages to the actor's suppliers, newest first."""
    return _latest(actor.suppliers, since=timezone.now() - _RECENT)


@Prepared
def _latest(suppliers: frozenset[int], *, since: Any) -> QuerySet[InboundDocument]:
    found = InboundDocument.objects.filter(kind=KIND, status=Status.APPLIED, partnership__supplier__in=suppliers)
    found = found.filter(file__received_at__gte=since)
    return found.select_related("file", "partnership__buyer").order_by("-id")[:_MOST_RECENT]


def _named(parcel: Parcel, partnerships: Sequence[Partnership]) -> list[Order]:
    message: Message = parcel.reading.value
    numbers = (*message.order_numbers, *message.mentions)[:_MOST_NUMBERS]
    owners = {each.pk for each in partnerships}
    orders = Order.objects.filter(number__in=numbers, is_test=parcel.origin.is_test)
    return newest_of(order for order in orders if order.partnership_id in owners)


def _choose(parcel: Parcel, partnerships: Sequence[Partnership]) -> Sequence[Partnership]:
    orders = _named(parcel, partnerships) if parcel.reading.value else []
    owners = {order.partnership_id for order in orders if not order.moved_to_id}
    return [each for each in partnerships if each.pk in owners]


def _take(arrivals: Sequence[Arrival]) -> None:
    seen: set[tuple[int, str, str]] = set()
    for arrival in arrivals:
        document, partnership = arrival.document, arrival.partnership
        threads = [order.thread for order in _named(arrival.parcel, [partnership])]
        identity = (partnership.pk, document.interchange_control, document.text)
        if identity in seen or is_repeat(arrival):
            arrival.duplicate(next(iter(threads), ""))
            continue
        seen.add(identity)
        arrival.applied(next(iter(threads), ""))
        document.reason = Truncator(arrival.value.subject or " ".join(arrival.value.text.split())).chars(120)
        summary = f"Message from {partnership.buyer}: {document.reason or 'it has no text'}"
        after = {"inbound": document.pk}
        subjects = threads or [partnership.subject]
        audit.record_all([audit.event(arrival.by, RECEIVED, subject, summary, after=after) for subject in subjects])


def _read(body: Body) -> Reading:
    message = read_864(body)
    return Reading(message, next(iter(message.order_numbers), ""))


def _describe(message: Message) -> dict[str, Any]:
    number = next(iter(message.order_numbers), None)
    return {"purchaseOrderNumber": number, "subject": message.subject or None, "text": message.text}


DOCUMENT_TYPE = DocumentType(KIND, _read, _describe, apply=_take, choose=_choose)
