"""Records how far an outgoing document has got: delivered, collected, or to be sent again."""

from collections.abc import Iterable
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from portal.core.errors import Refusal
from portal.exchange.models import OutboundDocument, pushing
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.models import Partnership

BYTES = ("content", "json_content")
IN_PORTAL = "in the portal"


def undelivered() -> QuerySet[OutboundDocument]:
    return OutboundDocument.objects.filter(delivered_at=None, closed_at=None)


def awaiting_pickup(partnerships: Iterable[Partnership]) -> QuerySet[OutboundDocument]:
    """What no transport will send, oldest first. A paused partnership's documents wait."""
    waiting = undelivered().filter(partnership__in=partnerships).exclude(partnership__state=Partnership.State.PAUSED)
    return waiting.exclude(pushing()).order_by("id")


@transaction.atomic
def confirm_pickup(document: OutboundDocument, *, by: Actor) -> None:
    """The buyer says that its system has the document. Saying so again changes nothing.

    A download alone is not a delivery: someone who only wanted a look would take the document
    out of the list that the buyer's system collects from.
    """
    if not by.is_admin:
        by.require_buyer(document.partnership)
    locked = lock(document.pk)
    if not locked.delivered_at and locked.partnership.state == Partnership.State.PAUSED:
        raise Refusal(f"The partnership of {locked.partnership} is paused, so its documents wait.")
    mark_delivered(locked, f"on collection by {by.name}", by=by)
    document.refresh_from_db(fields=["delivered_at", "delivered_how", "receipt_due_at", "failed_at", "problem"])


def lock(document_id: int) -> OutboundDocument:
    documents = OutboundDocument.objects.select_for_update(no_key=True, of=("self",)).defer(*BYTES)
    return documents.select_related("partnership__buyer").get(pk=document_id)


def mark_delivered(locked: OutboundDocument, how: str, *, by: Actor) -> None:
    if locked.delivered_at:
        return
    locked.delivered_at = timezone.now()
    locked.delivered_how = how[:300]
    locked.failed_at = None
    locked.problem = ""
    if locked.receipt == OutboundDocument.Receipt.AWAITED and expects_receipt(locked):
        locked.receipt_due_at = locked.delivered_at + timedelta(hours=settings.RECEIPT_HOURS)
    locked.save()
    # Every order brings a 997, and an event for each would bury the partnership's own.
    if not locked.is_receipt:
        record(locked, "document.delivered", f"The {locked.label} was delivered {how}", by=by)


def expects_receipt(document: OutboundDocument) -> bool:
    return not document.is_receipt and document.partnership.uses_edi and document.partnership.profile.expect_997


def settle_without_edi(document: OutboundDocument) -> None:
    """A buyer with no EDI reads the answer in the portal: nobody will collect the document, or confirm it."""
    if document.partnership.uses_edi or Partnership.objects.filter(pushing("transport"), pk=document.partnership_id):
        return
    document.delivered_at = document.settled_at = timezone.now()
    document.delivered_how = IN_PORTAL
    document.receipt = OutboundDocument.Receipt.ACCEPTED
    document.save(update_fields=["delivered_at", "settled_at", "delivered_how", "receipt"])


def record(document: OutboundDocument, action: str, summary: str, *, by: Actor, **details: object) -> None:
    audit.record(by, action, document.subject, summary, after={"document": document.pk, **details})
