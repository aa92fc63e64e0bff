"""The files that wait to be read, and whose turn it is.

A sender's files are read in the order in which they came, because a later one may replace what an
earlier one says. Different senders never wait for each other.
"""

from celery import shared_task
from django.db.models import Q, QuerySet
from django.utils import timezone

from portal.core.jobs import enqueue
from portal.exchange.arrivals import Status
from portal.exchange.inbound import inbox
from portal.exchange.inbound.attempts import ABANDONED_AFTER, being_read
from portal.exchange.models import InboundDocument, InboundFile

# A file keeps its place through one interruption. After the second, the sender's later files go ahead.
_KEEPS_ITS_PLACE = 1


def unread_files() -> QuerySet[InboundFile]:
    """Stored and not yet read to the end, oldest first. One that was given up on is a held document instead."""
    return InboundFile.objects.filter(finished_at=None).defer("faults").order_by("id")


def stuck_files() -> QuerySet[InboundFile]:
    """The unread files that someone should know of: nobody has worked on them for a minute, or an attempt failed."""
    return unread_files().filter(_idle() | Q(attempts__gt=1) | Q(failure__gt=""))


def files_to_queue() -> list[int]:
    """For the sweep: each sender's next file unless it is in hand, and every file that has lost its place."""
    due = set(_with_due_documents().values_list("file_id", flat=True))
    ready = _waiting().filter(_idle() | Q(pk__in=due)).exclude(being_read())
    ready_ids = set(ready.values_list("pk", flat=True))
    senders = set()
    found = []
    for file in _waiting().only("attempts", "mailbox", "allowed_buyers"):
        if file.attempts <= _KEEPS_ITS_PLACE:
            sender = file.mailbox_id or str(file.allowed_buyers)
            if sender in senders:
                continue
            senders.add(sender)
        if file.pk in ready_ids:
            found.append(file.pk)
    return found


# A file that is read queues its sender's next, so the task is here. Queues know it by its released name.
@shared_task(name="portal.exchange.tasks.process_file")
def read_task(file_id: int) -> None:
    if has_its_turn(file_id) and inbox.process_in_background(file_id):
        queue_next_from_sender_of(file_id)


def queue_next_from_sender_of(file_id: int) -> None:
    if following := next_from_sender_of(file_id):
        enqueue(read_task, following)


def has_its_turn(file_id: int) -> bool:
    """False also for a file with nothing left to do, as when two messages name it."""
    attempts = _waiting().filter(pk=file_id).values_list("attempts", flat=True).first()
    if attempts is None:
        return False
    return attempts > _KEEPS_ITS_PLACE or next_from_sender_of(file_id) == file_id


def next_from_sender_of(file_id: int) -> int | None:
    """The sender is a mailbox, or else the buyers that the file may speak for."""
    mailbox, buyers = InboundFile.objects.values_list("mailbox", "allowed_buyers").get(pk=file_id)
    line = _waiting().filter(mailbox=mailbox, attempts__lte=_KEEPS_ITS_PLACE)
    if mailbox is None:
        line = line.filter(allowed_buyers__isnull=True) if buyers is None else line.filter(allowed_buyers=buyers)
    return line.values_list("pk", flat=True).first()


def _waiting() -> QuerySet[InboundFile]:
    # A union, so that each half reads its index and neither reads every file.
    unread = InboundFile.objects.filter(finished_at=None).values("pk")
    return InboundFile.objects.filter(pk__in=unread.union(_with_due_documents().values("file_id"))).order_by("id")


def _with_due_documents() -> QuerySet[InboundDocument]:
    return InboundDocument.objects.filter(status=Status.DUE)


def _idle() -> Q:
    return Q(worked_at__lt=timezone.now() - ABANDONED_AFTER)
