"""Sends the outbox through each partnership's transport, in order within a thread, retrying for three days.

Delivery is at least once. A worker that dies between sending and recording leaves a document to
be sent again, with the same bytes, file name and idempotency key.
"""

import logging
from typing import Any

from celery import shared_task
from django.db import InterfaceError, OperationalError, transaction
from django.db.models import Exists, F, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.utils import timezone

from portal.core.errors import Refusal
from portal.core.formats import counted
from portal.core.jobs import enqueue
from portal.core.retries import next_attempt
from portal.exchange import servers
from portal.exchange.claims import claiming, unclaimed
from portal.exchange.models import OutboundDocument, Transport, pushing
from portal.exchange.outbound import delivery
from portal.exchange.transports.connections import HOW, Send, open_sender
from portal.exchange.transports.failures import DocumentRefused, TransportFailure, Unconfirmed
from portal.partners import audit
from portal.partners.actors import SYSTEM, Actor
from portal.partners.events import Event
from portal.partners.models import Partnership

logger = logging.getLogger(__name__)

# A run then gives its worker back and queues the rest, so that a backlog does not starve others.
_MOST_IN_A_RUN = 200


def due() -> QuerySet[OutboundDocument]:
    """What can be sent now. A document waits behind any undelivered one of its thread, even one given up on."""
    earlier = delivery.undelivered().filter(thread=OuterRef("thread"), pk__lt=OuterRef("pk")).exclude(thread="")
    ready = delivery.undelivered().filter(pushing(), failed_at=None, next_attempt_at__lte=timezone.now())
    return ready.exclude(partnership__state=Partnership.State.PAUSED).filter(~Exists(earlier))


def partnerships_due() -> list[int]:
    return [transport.pk for transport in servers.with_room(_waiting())]


def _waiting() -> QuerySet[Transport]:
    """The longest wait comes first."""
    oldest = due().filter(partnership_id=OuterRef("pk")).order_by("next_attempt_at").values("next_attempt_at")[:1]
    free = Transport.objects.filter(unclaimed(), pk__in=due().values("partnership_id"))
    return free.order_by(Subquery(oldest), "pk")


def wake(partnership_id: int) -> None:
    """Hurries delivery once the transaction commits. Without this, the sweep gets to it."""
    if Transport.objects.filter(pk=partnership_id).exclude(outgoing_folder="", url="").exists():
        enqueue(deliver_task, partnership_id)


# Delivery queues itself for what is left, so its task is here. Queues know it by its released name.
@shared_task(name="portal.exchange.tasks.deliver")
def deliver_task(partnership_id: int) -> None:
    deliver(partnership_id)


def deliver(partnership_id: int) -> None:
    """Sends what is due for one partnership. Safe to run twice, or in two places at once."""
    mine = due().filter(partnership_id=partnership_id).order_by("id")
    if not mine.all().exists():
        return
    with claiming(Transport.objects.filter(pk=partnership_id)) as claim:
        if not claim:
            return
        transport = Transport.objects.get(pk=partnership_id)
        with servers.taking_turn(transport, claim) as turn:
            if not turn:
                return
            problem = _run(transport, mine, turn)
        if problem and claim.renew():
            for document_id in list(mine.values_list("pk", flat=True)):
                note_failure(document_id, problem, count=True)
    if neighbour := servers.next_in_line(transport, _waiting().exclude(pk=partnership_id)):
        wake(neighbour.pk)
    # A task queued during this run found the claim taken and gave up, so its documents need another.
    if mine.all().exists():
        wake(partnership_id)


def _run(transport: Transport, mine: QuerySet[OutboundDocument], turn: servers.Turn) -> str:
    """Returns why nothing more can be sent, if that is so."""
    failed_before = delivery.undelivered().filter(partnership=transport.pk, attempts__gt=0).exists()
    try:
        with open_sender(transport, on_progress=turn.keep) as send:
            for _ in range(_MOST_IN_A_RUN):
                document_id = mine.values_list("pk", flat=True).first()
                if document_id is None or not turn.renew():
                    break
                _send(document_id, send, HOW[transport.kind])
                turn.answered()
                if turn.is_over:
                    break
    except (OperationalError, InterfaceError):
        raise
    except Exception as error:
        problem = _explain(error)
        turn.failed(problem, again=failed_before)
        return problem
    return ""


def _send(document_id: int, send: Send, how: str) -> None:
    row = OutboundDocument.objects.filter(pk=document_id)
    # Counted first, so that a try which kills its worker is counted too.
    row.update(attempts=F("attempts") + 1, first_attempt_at=Coalesce("first_attempt_at", timezone.now()))
    try:
        send(row.select_related("partnership").defer("json_content").get())
    except Unconfirmed:
        return
    except DocumentRefused as failure:
        note_failure(document_id, str(failure))
    except Exception as error:
        note_failure(document_id, _explain(error))
        raise
    else:
        with transaction.atomic():
            delivery.mark_delivered(delivery.lock(document_id), how, by=SYSTEM)


def _explain(error: Exception) -> str:
    if isinstance(error, TransportFailure):
        return str(error)
    logger.error("Delivery failed", exc_info=error)
    return f"Sending failed ({type(error).__name__}); see the log."


@transaction.atomic
def note_failure(document_id: int, problem: str, *, count: bool = False) -> None:
    document = delivery.lock(document_id)
    now = timezone.now()
    if document.delivered_at or document.failed_at:
        return
    if count:
        document.attempts += 1
    document.problem = problem
    document.first_attempt_at = document.first_attempt_at or now
    if again := next_attempt(document.attempts, document.first_attempt_at):
        document.next_attempt_at = again
    else:
        document.failed_at = now
        # The timeline is for both sides, so the cause, which names servers and folders, stays out of it.
        summary = f"The {document.label} could not be delivered in three days of trying"
        delivery.record(document, Event.DOCUMENT_FAILED, summary, by=SYSTEM)
    document.save()


def hurry(partnership: Partnership) -> None:
    """Ends the wait of what is being retried, as after a change of transport."""
    delivery.undelivered().filter(partnership=partnership, failed_at=None).update(next_attempt_at=timezone.now())
    _wake_now(partnership.pk)


def hurry_failing(transports: QuerySet[Transport]) -> None:
    """Ends the wait of what has failed. A document that only waits for its confirmation is not sent twice."""
    failing = delivery.undelivered().filter(partnership__transport__in=transports, failed_at=None).exclude(problem="")
    failing.update(next_attempt_at=timezone.now())
    for partnership_id in set(failing.values_list("partnership_id", flat=True)):
        _wake_now(partnership_id)


def _wake_now(partnership_id: int) -> None:
    if transport := Transport.objects.filter(pk=partnership_id).first():
        servers.try_again_now(transport)
    wake(partnership_id)


@transaction.atomic
def retry_all(partnership: Partnership, *, by: Actor) -> int:
    """Tries every undelivered document now. Those given up on get three more days."""
    by.require_admin()
    waiting = delivery.undelivered().filter(partnership=partnership)
    waiting.exclude(failed_at=None).update(**_fresh_start())
    count = waiting.count()
    audit.record(by, "outbox.retried", partnership.subject, f"Tried {counted(count, 'undelivered document')} again")
    hurry(partnership)
    return count


@transaction.atomic
def resend(document: OutboundDocument, *, by: Actor, as_new: bool = False) -> None:
    """The same bytes and control numbers, once more. A delivered one goes as a new message, as any does `as_new`."""
    by.require_admin()
    locked = delivery.lock(document.pk)
    if OutboundDocument.objects.filter(replaces=locked).exists():
        raise Refusal("This document was reissued. Resend the one that took its place.")
    row = OutboundDocument.objects.filter(pk=locked.pk)
    # The buyer has presumably mended its side, and will judge the document anew.
    row.filter(receipt=row.model.Receipt.REJECTED).update(
        receipt=row.model.Receipt.AWAITED, findings=[], settled_at=None, settled_by=None
    )
    row.update(
        **_fresh_start(),
        resends=locked.resends + bool(as_new or locked.delivered_at),
        delivered_at=None,
        delivered_how="",
        receipt_due_at=None,
        overdue_at=None,
        closed_at=None,
    )
    delivery.settle_without_edi(locked)
    delivery.record(locked, "document.resent", f"Queued the {locked.label} to be sent again", by=by)
    _wake_now(locked.partnership_id)


def _fresh_start() -> dict[str, Any]:
    return {
        "attempts": 0,
        "first_attempt_at": None,
        "next_attempt_at": timezone.now(),
        "failed_at": None,
        "problem": "",
    }
