"""The outgoing documents that need a person."""

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from portal.core.errors import Refusal
from portal.exchange.models import OutboundDocument
from portal.exchange.outbound import delivery
from portal.partners.actors import Actor


def to_reissue() -> QuerySet[OutboundDocument]:
    """Rejected, and not yet put right. Each 855 restates the whole order, so a later one does that too."""
    restated = OutboundDocument.objects.filter(kind="855", thread=OuterRef("thread"), pk__gt=OuterRef("pk"))
    rejected = OutboundDocument.objects.filter(receipt=OutboundDocument.Receipt.REJECTED, closed_at=None)
    return rejected.exclude(Exists(restated), kind="855")


def undeliverable() -> QuerySet[OutboundDocument]:
    """Tried without success: still being retried, or given up on."""
    return delivery.undelivered().exclude(problem="")


def overdue() -> QuerySet[OutboundDocument]:
    return OutboundDocument.objects.filter(receipt_due_at__isnull=False, overdue_at__isnull=False, closed_at=None)


def is_troubled(document: OutboundDocument) -> bool:
    return any(queue().filter(pk=document.pk).exists() for queue in (to_reissue, undeliverable, overdue))


@transaction.atomic
def set_aside(document: OutboundDocument, why: str, *, by: Actor) -> None:
    """For trouble that was settled some other way. If it is undelivered, those behind it go on without it."""
    by.require_admin()
    locked = delivery.lock(document.pk)
    if not why.strip():
        raise Refusal("Say how it was settled.")
    if not is_troubled(locked):
        raise Refusal("This document needs no attention, so there is nothing to set aside.")
    locked.closed_at = timezone.now()
    locked.save(update_fields=["closed_at"])
    delivery.record(locked, "document.set_aside", f"Set the {locked.label} aside: {why.strip()}", by=by)
