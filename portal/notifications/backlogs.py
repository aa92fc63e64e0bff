"""What waits, and since when. The metrics, the readiness check and the admins' alerts all read this."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from smtplib import SMTPRecipientsRefused
from typing import Any

from django.conf import settings
from django.db.models import Case, Count, Exists, Expression, F, Max, Min, OuterRef, Q, QuerySet, When
from django.db.models.functions import Coalesce, Greatest
from django.utils import timezone

from acknowledgments.models import Acknowledgment
from acknowledgments.pdf import engine as pdf_engine
from portal.exchange import transport_problems
from portal.exchange.inbound.backlog import unread_files
from portal.exchange.models import InboundDocument, pushing
from portal.exchange.outbound import delivery
from portal.notifications.models import Message
from portal.partners.models import Partnership

# Longer than any wait that mends itself, of which a killed PDF's ten minutes are the longest.
STUCK_AFTER = timedelta(minutes=15)


@dataclass(frozen=True, slots=True)
class Backlog:
    """`stuck` is how many of the waiting have waited too long, and `last_stuck_at` when the latest of them had."""

    waiting: int
    oldest: datetime | None
    stuck: int
    last_stuck_at: datetime | None


def measure() -> dict[str, Backlog]:
    cutoff = timezone.now() - STUCK_AFTER
    return {kind: find(cutoff) for kind, find in _KINDS.items()}


def stuck() -> dict[str, Backlog]:
    return {kind: backlog for kind, backlog in measure().items() if backlog.stuck}


def _of_rows(rows: QuerySet[Any], since: F | Expression, cutoff: datetime) -> Backlog:
    is_stuck = Q(since__lte=cutoff)
    found = rows.annotate(since=since).aggregate(
        waiting=Count("pk"), oldest=Min("since"), stuck=Count("pk", filter=is_stuck), last=Max("since", filter=is_stuck)
    )
    return Backlog(found["waiting"], found["oldest"], found["stuck"], found["last"] and found["last"] + STUCK_AFTER)


def _unread_files(cutoff: datetime) -> Backlog:
    return _of_rows(unread_files(), F("received_at"), cutoff)


def _held_documents(cutoff: datetime) -> Backlog:
    return _of_rows(InboundDocument.objects.filter(status=InboundDocument.Status.HELD), F("file__received_at"), cutoff)


def _failing_mailboxes(cutoff: datetime) -> Backlog:
    starts = [problem.since for problem in transport_problems.failing_mailboxes()]
    stuck_at = [start + STUCK_AFTER for start in starts if start <= cutoff]
    return Backlog(len(starts), min(starts, default=None), len(stuck_at), max(stuck_at, default=None))


def _undelivered_documents(cutoff: datetime) -> Backlog:
    """Those that are ours to send: not what a buyer collects, nor what a pause holds back."""
    ours = delivery.undelivered().filter(pushing()).exclude(partnership__state=Partnership.State.PAUSED)
    # An old document that is sent again has waited only since it was asked for.
    asked_again = Greatest("created_at", Coalesce("first_attempt_at", "next_attempt_at"))
    return _of_rows(ours, Case(When(resends=0, then="created_at"), default=asked_again), cutoff)


def _unmade_pdfs(cutoff: datetime) -> Backlog:
    backlog = _of_rows(Acknowledgment.objects.filter(pdf_due_at__isnull=False), F("submitted_at"), cutoff)
    # One process may do without Pango by choice. Where there are several, this one cannot speak for the PDF worker.
    if backlog.stuck and settings.EMBEDDED_WORKER and not pdf_engine.is_available():
        return replace(backlog, stuck=0, last_stuck_at=None)
    return backlog


def _unsent_mail(cutoff: datetime) -> Backlog:
    """An address that is refused while other mail goes out is that address's trouble alone."""
    others_went = Exists(Message.objects.filter(sent_at__gte=OuterRef("created_at")))
    bounces = Q(last_error__startswith=SMTPRecipientsRefused.__name__) & Q(others_went)
    return _of_rows(Message.objects.filter(next_attempt_at__isnull=False).exclude(bounces), F("created_at"), cutoff)


# In the order of a document's way through. Monitoring systems know these names.
_KINDS: dict[str, Callable[[datetime], Backlog]] = {
    "failing_mailboxes": _failing_mailboxes,
    "unread_files": _unread_files,
    "held_documents": _held_documents,
    "undelivered_documents": _undelivered_documents,
    "unmade_pdfs": _unmade_pdfs,
    "unsent_mail": _unsent_mail,
}
