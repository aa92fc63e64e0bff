"""What follows when documents are held: those whose order has come run again, and people hear of the rest."""

from collections.abc import Iterable, Sequence

from portal.exchange.arrivals import Cause, Status
from portal.exchange.models import InboundDocument
from portal.partners import audit
from portal.partners.actors import SYSTEM
from portal.partners.events import Event

# The kinds that a supplier would have had to answer.
FOR_THE_SUPPLIER = ("850", "860")


def already_announced(documents: Iterable[InboundDocument]) -> set[int]:
    """Call before they run again."""
    return {document.pk for document in documents if document.cause and document.partnership_id}


def follow_up(documents: Sequence[InboundDocument], announced: set[int]) -> None:
    """For the documents of one batch, before their outcomes are saved."""
    held = [document for document in documents if document.status == Status.HELD]
    if not held:
        return
    last_order = {
        (document.partnership_id, document.reference): document.position
        for document in documents
        if document.kind == "850" and document.status == Status.APPLIED
    }
    events = []
    for document in held:
        order_position = last_order.get((document.partnership_id, document.reference), 0)
        if document.cause == Cause.NO_ORDER and order_position > document.position:
            document.status = Status.DUE
            document.cause = ""
        elif document.partnership and document.pk not in announced and _is_news(document):
            subject = document.thread or document.partnership.subject
            after = {"inbound": document.pk, "file": document.file_id}
            summary = f"{document} is held. {document.reason}"
            events.append(audit.event(SYSTEM, Event.DOCUMENT_HELD, subject, summary, after=after))
    audit.record_all(events)


def _is_news(document: InboundDocument) -> bool:
    # An unclear change has an event of its own.
    return document.kind in FOR_THE_SUPPLIER and document.cause != Cause.UNCLEAR
