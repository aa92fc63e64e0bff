"""Counts the attempts to read a file, so that one which kills its process is held and not tried for ever.

An attempt is committed before the first byte is read, because a killed process records nothing.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from django.db import Error, InterfaceError, OperationalError, transaction
from django.db.models import Exists, F, Q, QuerySet
from django.utils import timezone

from portal.exchange.arrivals import Cause, Status
from portal.exchange.models import InboundDocument, InboundFile

MOST_ATTEMPTS = 3
# A reader shows that it is alive with every batch.
ABANDONED_AFTER = timedelta(minutes=1)


def being_read() -> Q:
    """Also true in the minute after an attempt failed, which spaces the attempts out."""
    return Q(attempts__gt=0, worked_at__gte=timezone.now() - ABANDONED_AFTER)


def show_progress(file: InboundFile) -> None:
    """Locks the file until the transaction ends. A long file that restarts only interrupt is never held."""
    InboundFile.objects.filter(pk=file.pk).update(worked_at=timezone.now(), attempts=1, finished_at=None)


def begin(file_id: int) -> bool:
    """Counts an attempt. False if someone else is reading the file, or if its attempts are used up."""
    return _count(InboundFile.objects.filter(pk=file_id))


def begin_apart(file_id: int) -> bool:
    """Like `begin`, but a last attempt never runs beside another file's retry.

    Files that share a process die together, and the sound one must not be held for its neighbour's fault.
    """
    others = InboundFile.objects.filter(being_read(), finished_at=None).exclude(pk=file_id)
    last = MOST_ATTEMPTS - 1
    may_start = (
        Q(attempts=0)
        | (Q(attempts__lt=last) & ~Exists(others.filter(attempts__gt=last)))
        | ~Exists(others.filter(attempts__gte=last))
    )
    return _count(InboundFile.objects.filter(may_start, pk=file_id))


def _count(row: QuerySet[InboundFile]) -> bool:
    free = row.exclude(being_read()).exclude(_used_up())
    return bool(free.update(attempts=F("attempts") + 1, worked_at=timezone.now(), finished_at=None))


def _used_up() -> Q:
    """A file that was held before gets one attempt each time that it is run again."""
    return Q(attempts__gte=MOST_ATTEMPTS) | Q(attempts__gt=0, held_at__isnull=False)


@contextmanager
def recording_failure(file_id: int) -> Iterator[None]:
    row = InboundFile.objects.filter(pk=file_id)
    try:
        yield
    except (OperationalError, InterfaceError):
        # The database's trouble, not the file's, so the attempt is given back if the database allows.
        with suppress(Error):
            row.filter(attempts__gt=0).update(attempts=F("attempts") - 1)
        raise
    except Exception as error:
        with suppress(Error):
            row.update(failure=type(error).__name__[:100])
            _hold(row.filter(_used_up()))
        raise


def hold_if_used_up(file_id: int) -> bool:
    """Whether the file's last attempt had died, so that it is held now."""
    row = InboundFile.objects.filter(_used_up(), pk=file_id).exclude(being_read())
    return row.exists() and _hold(row)


@transaction.atomic
def _hold(row: QuerySet[InboundFile]) -> bool:
    """What was not read becomes a held document, at position 0, with the ways out that every hold has."""
    file = row.select_for_update(no_key=True).first()
    if file is None:
        return False
    now = timezone.now()
    InboundFile.objects.filter(pk=file.pk).update(attempts=0, failure="", held_at=now, finished_at=now)
    file.documents.filter(status=Status.DUE).update(status=Status.HELD)
    if not is_rest_dismissed(file):
        values = {"status": Status.HELD, "cause": Cause.FAILED, "reason": _why_held(file)}
        InboundDocument.objects.update_or_create(file=file, position=0, defaults=values)
    return True


def is_rest_dismissed(file: InboundFile) -> bool:
    """Whether an admin has set aside the part of the file that could not be read."""
    return file.documents.filter(position=0).exclude(status__in=(Status.HELD, Status.DUE)).exists()


def _why_held(file: InboundFile) -> str:
    how = f"Ackline failed ({file.failure}); see the log" if file.failure else "the process that read it was stopped"
    tries = "Reading this file failed again" if file.held_at else f"Reading this file failed {MOST_ATTEMPTS} times"
    read = file.documents.filter(position__gt=0).count()
    done = f"Of its {file.document_count:,} documents, {read:,} were read." if read else "Nothing in it was applied."
    advice = "" if file.failure else " The server may be short of memory."
    return f"{tries}: {how}.{advice} {done} Run it again, or dismiss it and ask the sender for a new file."
