"""Finds what is held: documents in the inbox, and changes made in the portal, which have none."""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from django.db.models import QuerySet
from django.urls import reverse

from changeorders.models import Change
from portal.core.errors import Refusal, Stale
from portal.core.typed_input import read_id
from portal.exchange.arrivals import Cause, Status
from portal.exchange.inbound import rulings
from portal.exchange.models import InboundDocument
from portal.orders.incoming import repeats
from portal.orders.incoming.repeats import Case
from portal.orders.models import Order
from portal.orders.values import PurchaseOrder
from portal.partners.models import Partnership

CHANGE_PREFIX = "change-"
_SIDES = ("partnership__buyer", "partnership__supplier")


@dataclass
class Hold:
    """It has a document, a change, or both. `id` is the document's, or "change-" and the change's."""

    id: str
    title: str
    kind: str
    reference: str
    cause: str
    reason: str
    since: datetime
    partnership: Partnership | None
    document: InboundDocument | None = None
    change: Change | None = None

    @classmethod
    def of_document(cls, document: InboundDocument) -> "Hold":
        is_unclear = document.cause == Cause.UNCLEAR
        return cls(
            id=str(document.pk),
            title=str(document) if document.kind else f"{document} in {document.file.name}",
            kind=document.kind,
            reference=document.reference,
            cause=document.cause,
            reason=document.reason,
            since=document.file.received_at,
            partnership=document.partnership,
            document=document,
            change=document.changes.filter(status=Change.Status.HELD).first() if is_unclear else None,
        )

    @classmethod
    def of_change(cls, change: Change) -> "Hold":
        return cls(
            id=f"{CHANGE_PREFIX}{change.pk}",
            title=f"{change.title} to {change.order}",
            kind="860",
            reference=change.order.number,
            cause=Cause.UNCLEAR,
            reason=change.hold_reason,
            since=change.created_at,
            partnership=change.order.partnership,
            change=change,
        )

    @property
    def url(self) -> str:
        """Of the page that settles it."""
        return self.change.get_absolute_url() if self.change else reverse("held", args=[self.id])

    @property
    def present_reason(self) -> str:
        """`reason` is why it was held at the time. The order may have moved on since."""
        return self.case.reason if self.case and self.case.reason else self.reason

    @cached_property
    def second_order(self) -> PurchaseOrder | None:
        """What it says, if it is a sound 850 that is held for what it might mean."""
        document = self.document
        if document is None or document.kind != "850" or document.cause not in (Cause.REFUSED, Cause.NO_ORDER):
            return None
        value: PurchaseOrder | None = rulings.stored_parcel(document).reading.value
        return value

    @cached_property
    def case(self) -> Case | None:
        """Worked out afresh, since the orders may have moved on while it was held."""
        if not (self.second_order and self.document and self.partnership):
            return None
        number = self.second_order.header.number
        known = self.partnership.orders.filter(number=number, is_test=self.document.envelope.is_test)
        orders: list[Order] = list(known.order_by("reuse", "pk"))
        return repeats.case_of(self.second_order, self.document, self.partnership, orders)


def held_documents() -> QuerySet[InboundDocument]:
    held = InboundDocument.objects.filter(status=Status.HELD)
    return held.select_related("file", *_SIDES).defer("text", "file__faults").order_by("file", "position")


def held_portal_changes() -> QuerySet[Change]:
    held = Change.objects.filter(status=Change.Status.HELD, source=None)
    return held.select_related(*(f"order__{side}" for side in _SIDES)).order_by("pk")


def oldest_first(documents: Iterable[InboundDocument], changes: Iterable[Change]) -> Iterator[Hold]:
    return heapq.merge(map(Hold.of_document, documents), map(Hold.of_change, changes), key=lambda hold: hold.since)


def all_holds() -> Iterator[Hold]:
    return oldest_first(held_documents(), held_portal_changes())


def find_hold(hold_id: str) -> Hold:
    number = read_id(hold_id.removeprefix(CHANGE_PREFIX))
    if hold_id.startswith(CHANGE_PREFIX):
        if change := held_portal_changes().filter(pk=number or 0).first():
            return Hold.of_change(change)
    elif document := held_documents().filter(pk=number or 0).first():
        return Hold.of_document(document)
    elif settled := InboundDocument.objects.filter(pk=number or 0).defer("text").first():
        raise Stale(f"{settled} is no longer held. Its status is: {settled.get_status_display().lower()}.")
    raise Refusal(f'Nothing with the id "{hold_id[:40]}" is held.')
