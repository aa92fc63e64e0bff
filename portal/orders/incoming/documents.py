"""The documents that came in for an order. One that could not be read is tied to no order, but gives its number."""

from typing import Any

from django.db.models import Q, QuerySet

from portal.core.prepared import Prepared
from portal.exchange.inbound.holding import FOR_THE_SUPPLIER
from portal.exchange.models import InboundDocument
from portal.orders.models import Order


def received_for(order: Order) -> QuerySet[InboundDocument]:
    """Oldest first, whatever became of them."""
    unattached = [document.pk for document in held_for(order) if not document.thread]
    documents = InboundDocument.objects.filter(Q(thread=order.thread) | Q(pk__in=unattached))
    return documents.select_related("file").defer("text").order_by("id")


def held_for(order: Order) -> list[InboundDocument]:
    return [
        document
        for document in _held(thread=order.thread, number=order.number)
        if document.thread == order.thread or _only_names(document, order)
    ]


def _only_names(document: InboundDocument, order: Order) -> bool:
    return not document.thread and document.partnership_id == order.partnership_id and document.kind in FOR_THE_SUPPLIER


@Prepared
def _held(*, thread: Any, number: Any) -> QuerySet[InboundDocument]:
    held = InboundDocument.objects.filter(Q(thread=thread) | Q(reference=number), status=InboundDocument.Status.HELD)
    return held.defer("text").order_by("id")
