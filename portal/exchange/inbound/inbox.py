"""Takes files in: the bytes are stored first, then each document is applied or held."""

import hashlib
import logging
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar

from django.db import InterfaceError, OperationalError, transaction
from django.db.models import QuerySet
from django.utils import timezone

from portal.core import stored_json
from portal.core.errors import Forbidden, Refusal, Stale
from portal.core.subjects import subject_of
from portal.core.typed_input import without_nul
from portal.exchange.arrivals import Cause, Status
from portal.exchange.document_types import Parcel, Source
from portal.exchange.inbound import attempts
from portal.exchange.inbound.attempts import ABANDONED_AFTER as ABANDONED_AFTER
from portal.exchange.inbound.batches import apply_batch, is_wrong_count, summarise
from portal.exchange.inbound.routing import Router
from portal.exchange.inbound.send_receipts import send_receipts
from portal.exchange.models import InboundDocument, InboundFile
from portal.exchange.sources import NO_DOCUMENT, open_stored, require_size, unclaimed_errors, x12_parts
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.partnerships import Terms
from portal.x12.faults import Fault, errors_in, first_faults
from portal.x12.grammar import MOST_FAULTS

logger = logging.getLogger(__name__)

# A batch is one transaction, kept short so that reps can save between batches on SQLite.
_BATCH_DOCUMENTS = 200
_BATCH_CHARACTERS = 150_000
_LONG_FILE_DOCUMENTS = 1000
# While a file is read: the files whose held documents it has set running, such as changes that came before their order.
_woken: ContextVar[set[int] | None] = ContextVar("woken", default=None)

Progress = Callable[[int, int], None]


@transaction.atomic
def store(data: bytes, name: str, *, channel: str, by: Actor, new_partners: Terms | None = None) -> InboundFile:
    """Once this returns the file cannot be lost: if nobody reads it, the sweep will."""
    if not by.can_upload:
        raise Forbidden("Only a buyer or an admin can send documents.")
    if new_partners:
        by.require_admin()
    require_size(len(data))
    file = InboundFile.objects.create(
        name=without_nul(name[-255:]),
        size=len(data),
        digest=hashlib.sha256(data).hexdigest(),
        channel=channel,
        user=by.user,
        sender_name=by.name,
        allowed_buyers=None if by.is_admin else sorted(by.buyers & by.acts_for),
        new_partner_terms=stored_json.dump(new_partners) if new_partners else None,
    )
    file.write(data)
    return file


def ingest(
    data: bytes,
    name: str,
    *,
    channel: str,
    by: Actor,
    new_partners: Terms | None = None,
    progress: Progress | None = None,
) -> InboundFile:
    """Stores a file and reads it at once."""
    file = store(data, name, channel=channel, by=by, new_partners=new_partners)
    process(file.pk, progress)
    return InboundFile.objects.get(pk=file.pk)


def process(file_id: int, progress: Progress | None = None) -> None:
    """Applies what is new or due in a file, then what that made due, and nothing else. Safe to run twice."""
    # Where another worker has the file, this one joins its attempt, so that the caller still gets the result.
    if attempts.begin(file_id) or not attempts.hold_if_used_up(file_id):
        _run_with_woken(file_id, progress)


def process_in_background(file_id: int) -> bool:
    """For a task, which leaves a file that is in hand alone. Whether the file is now read or held."""
    if not attempts.begin_apart(file_id):
        return attempts.hold_if_used_up(file_id)
    _run_with_woken(file_id, None)
    return True


def process_or_log(file_id: int) -> None:
    """For a caller with more to do. The sweep tries a file that failed again, and holds it in the end."""
    try:
        process(file_id)
    except (OperationalError, InterfaceError):
        raise
    except Exception:
        logger.exception("Could not read inbound file %s", file_id)


def run_due() -> None:
    """Runs every sender's due documents. A request that concerns one file calls `process` instead."""
    due = InboundDocument.objects.filter(status=Status.DUE)
    for file_id in sorted(set(due.values_list("file_id", flat=True))):
        if due.filter(file=file_id).exists():
            process_or_log(file_id)


def wake(documents: QuerySet[InboundDocument]) -> int:
    """Marks held documents to be run again by `process` or `run_due`, or by the sweep should the caller die first."""
    held = documents.filter(status=Status.HELD)
    if (woken := _woken.get()) is not None:
        woken.update(held.values_list("file_id", flat=True))
    return held.update(status=Status.DUE)


def run_again(file: InboundFile, *, by: Actor) -> None:
    by.require_admin()
    with transaction.atomic():
        wake(file.documents.all())
        audit.record(by, "inbox.rerun", subject_of("file", file.pk), f"Ran the held documents of {file.name} again")
    process_or_log(file.pk)


def run_document_again(document: InboundDocument, *, by: Actor) -> None:
    by.require_admin()
    with transaction.atomic():
        if not wake(InboundDocument.objects.filter(pk=document.pk)):
            raise Stale("This document is no longer held.")
        audit.record(by, "inbox.rerun", subject_of("file", document.file_id), f"Ran {document} again")
    process_or_log(document.file_id)


def has_only_wrong_counts(document: InboundDocument) -> bool:
    """Whether nothing else holds it. A missing trailer or a mismatched control number is never waived."""
    errors = errors_in(map(Fault.from_json, document.faults))
    held = document.status == Status.HELD and document.cause == Cause.FAULTY
    return held and bool(errors) and all(map(is_wrong_count, errors))


def accept_wrong_count(document: InboundDocument, why: str, *, by: Actor) -> None:
    """A wrong count can mean that segments were lost, so someone vouches for the document, with a reason."""
    by.require_admin()
    if not why.strip():
        raise Refusal("Say why the document can be trusted, such as who confirmed its lines.")
    with transaction.atomic():
        row = InboundDocument.objects.filter(pk=document.pk)
        held = row.select_for_update(no_key=True).defer("text").get()
        if not has_only_wrong_counts(held):
            raise Refusal("Only a document that is held for nothing but a wrong count can be accepted as it is.")
        row.update(counts_waived=True, status=Status.DUE)
        summary = f"Accepted {held} despite a wrong count. {held.reason} Why: {why.strip()}"
        audit.record(by, "inbox.count_waived", subject_of("file", held.file_id), summary, after={"document": held.pk})
    process_or_log(held.file_id)
    document.refresh_from_db()
    if document.thread:
        audit.record(by, "inbox.count_waived", document.thread, summary, after={"document": held.pk})


def abandoned_files() -> list[int]:
    idle = InboundFile.objects.filter(finished_at=None, worked_at__lt=timezone.now() - ABANDONED_AFTER)
    return list(idle.order_by("id").values_list("id", flat=True))


def is_reading_a_long_file() -> bool:
    busy = InboundFile.objects.filter(finished_at=None, worked_at__gte=timezone.now() - ABANDONED_AFTER)
    return busy.filter(document_count__gt=_LONG_FILE_DOCUMENTS).exists()


def _run_with_woken(file_id: int, progress: Progress | None) -> None:
    woken: set[int] = set()
    token = _woken.set(woken)
    try:
        with attempts.recording_failure(file_id):
            _run(file_id, progress)
        # A change that stands before its order in one batch is left due.
        woken.add(file_id)
        while woken:
            other = min(woken)
            woken.remove(other)
            _run_woken(other)
    finally:
        _woken.reset(token)


def _run_woken(file_id: int) -> None:
    """A file that is still being read, or that fails, is left to the sweep: its trouble is not the caller's."""
    if not InboundDocument.objects.filter(file=file_id, status=Status.DUE).exists() or not attempts.begin(file_id):
        return
    try:
        with attempts.recording_failure(file_id):
            _run(file_id, None)
    except (OperationalError, InterfaceError):
        raise
    except Exception:
        logger.exception("Could not read inbound file %s", file_id)


def _run(file_id: int, progress: Progress | None) -> None:
    row = InboundFile.objects.filter(pk=file_id)
    file = row.get()
    source = open_stored(file)
    router = Router(file)
    row.update(
        format=source.format,
        faults=[fault.as_json() for fault in first_faults(source.faults, MOST_FAULTS)],
        document_count=source.count,
        worked_at=timezone.now(),
        finished_at=None,
    )
    is_dismissed = attempts.is_rest_dismissed(file)
    # What an admin dismissed unread stays unread, and no 997 says that it was accepted.
    stays_unread = is_dismissed and file.held_at is not None
    for batch in _batches(source.parcels(_settled(file, source, unread_too=stays_unread))):
        apply_batch(file, batch, router)
        if progress:
            progress(batch[-1].position, source.count)
        # A large document must be let go before the next is read.
        batch.clear()
    if not stays_unread:
        for part in x12_parts(source):
            send_receipts(file, part, router)
            del part
    with transaction.atomic():
        row.update(finished_at=timezone.now(), attempts=0, failure="", held_at=file.held_at if stays_unread else None)
        if not is_dismissed:
            _hold_unreadable(file, source)
        # A position that this release no longer finds in the file must not stay due for ever.
        file.documents.filter(status=Status.DUE, position__gt=source.count).update(status=Status.HELD)


def _settled(file: InboundFile, source: Source, *, unread_too: bool) -> frozenset[int]:
    if unread_too:
        due = file.documents.filter(status=Status.DUE).values_list("position", flat=True)
        return frozenset(range(1, source.count + 1)).difference(due)
    return frozenset(file.documents.exclude(status=Status.DUE).values_list("position", flat=True))


def _hold_unreadable(file: InboundFile, source: Source) -> None:
    errors = unclaimed_errors(source)
    if not errors and not source.count:
        errors = [Fault("error", NO_DOCUMENT)]
    if errors:
        values = {"status": Status.HELD, "cause": Cause.FAULTY, "reason": summarise(errors)}
        InboundDocument.objects.update_or_create(file=file, position=0, defaults=values)
    else:
        file.documents.filter(position=0).delete()


def _batches(parcels: Iterable[Parcel]) -> Iterator[list[Parcel]]:
    batch: list[Parcel] = []
    size = 0
    for parcel in parcels:
        batch.append(parcel)
        size += len(parcel.text)
        del parcel
        if len(batch) >= _BATCH_DOCUMENTS or size >= _BATCH_CHARACTERS:
            yield batch
            batch = []
            size = 0
    if batch:
        yield batch
