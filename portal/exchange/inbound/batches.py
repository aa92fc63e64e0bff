"""Applies some of a file's documents in one transaction. One bad document does not stop its neighbours."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby

from django.db import InterfaceError, OperationalError, connection, transaction

from portal.core import stored_json
from portal.core.errors import Refusal
from portal.core.formats import first_few
from portal.exchange.arrivals import Arrival, Cause, Status
from portal.exchange.document_types import DOCUMENT_TYPES, Parcel
from portal.exchange.inbound import attempts, holding, rulings
from portal.exchange.inbound.routing import Router, Unroutable
from portal.exchange.inbound.rulings import is_wrong_count as is_wrong_count
from portal.exchange.models import InboundDocument, InboundFile
from portal.partners.actors import Actor
from portal.partners.models import Partnership
from portal.x12.faults import Fault, errors_in

logger = logging.getLogger(__name__)

_OUTCOME = ("partnership", "reference", "thread", "faults", "status", "cause", "reason", "origin")


def summarise(errors: Sequence[Fault]) -> str:
    sentences = [f"{str(error).rstrip('.')}." for error in errors]
    return " ".join(first_few(sentences, 3))


@transaction.atomic
def apply_batch(file: InboundFile, parcels: Sequence[Parcel], router: Router) -> None:
    # This write locks the file: a second worker on it waits here, then finds the batch done.
    attempts.show_progress(file)
    stored = file.documents.filter(position__range=(parcels[0].position, parcels[-1].position)).defer("text")
    known = {document.position: document for document in stored}
    announced = holding.already_announced(known.values())
    by = Actor(file.sender_name, file.user)
    arrivals = []
    documents = []
    for parcel in parcels:
        document = known.get(parcel.position) or _new_document(file, parcel)
        if document.status == Status.DUE:
            documents.append(document)
            amended = rulings.amended(parcel, document.ruling.values)
            if partnership := _admit(document, amended, router):
                arrivals.append(Arrival(amended, document, partnership, by))
    _lock_partnerships({arrival.partnership.pk for arrival in arrivals})
    _warn_of_reused_numbers(file, arrivals)
    InboundDocument.objects.bulk_create(document for document in documents if document.position not in known)
    for kind, run in groupby(arrivals, lambda arrival: arrival.parcel.kind):
        if apply := DOCUMENT_TYPES[kind].apply:
            _apply(apply, list(run))
    holding.follow_up(documents, announced)
    _save_outcomes([document for document in documents if document.position in known], arrivals)


def _new_document(file: InboundFile, parcel: Parcel) -> InboundDocument:
    return InboundDocument(
        file=file,
        position=parcel.position,
        kind=parcel.kind[:10],
        origin=stored_json.dump(parcel.origin),
        interchange_control=parcel.origin.interchange_control.lstrip("0")[:9],
        text=parcel.text,
        first_segment=parcel.first_segment,
        separator=parcel.separator,
        status=Status.DUE,
    )


def _admit(document: InboundDocument, parcel: Parcel, router: Router) -> Partnership | None:
    """The partnership of a document that is fit to apply. Any other is marked as held."""
    document.reference = parcel.reading.reference[:60]
    if parcel.with_values:
        # Outside X12, a value that an admin supplied may be part of the envelope.
        document.origin = stored_json.dump(parcel.origin)
    hold: tuple[Cause, str] | None = None
    try:
        document.partnership = router.route(parcel, document.ruling.partnership)
    except Unroutable as problem:
        document.partnership = problem.partnership
        hold = problem.cause, str(problem)
    if document.partnership and document.partnership.supplier_isa_id != parcel.origin.receiver[1]:
        # Its replies must not go out under the group id of the supplier that it was addressed to.
        document.origin = stored_json.dump(replace(parcel.origin, group_receiver=""))
    faults = [*parcel.faults, *parcel.outer_errors]
    if document.counts_waived or rulings.counts_are_trusted(document.partnership, faults):
        faults = rulings.with_counts_waived(faults)
    document.faults = [fault.as_json() for fault in faults]
    if not getattr(DOCUMENT_TYPES.get(parcel.kind), "apply", None):
        hold = Cause.UNSUPPORTED, f"Ackline does not take in documents of type {document.kind or 'unknown'}."
    elif errors := errors_in(faults):
        hold = Cause.FAULTY, summarise(errors)
    if hold:
        document.status = Status.HELD
        document.cause, document.reason = hold
        if hold[0] == Cause.UNSUPPORTED and document.partnership and document.partnership.profile.dismiss_unsupported:
            document.status = Status.DISMISSED
        return None
    return document.partnership


def _lock_partnerships(ids: set[int]) -> None:
    """Two files with the same new order take turns, so that the second finds a duplicate."""
    list(Partnership.objects.select_for_update(no_key=True).filter(pk__in=ids).order_by("pk").values_list("pk"))


def _warn_of_reused_numbers(file: InboundFile, arrivals: Sequence[Arrival]) -> None:
    numbers = {(arrival.partnership.pk, arrival.document.interchange_control) for arrival in arrivals}
    used = _used_before(file, [(partnership, number) for partnership, number in numbers if number])
    for arrival in arrivals:
        if (arrival.partnership.pk, arrival.document.interchange_control) in used:
            message = f"ISA13 {arrival.origin.interchange_control} was used before, for other content"
            arrival.document.faults.append(Fault("warning", message).as_json())


def _used_before(file: InboundFile, numbers: Sequence[tuple[int, str]]) -> set[tuple[int, str]]:
    """Those of the pairs of partnership and ISA13 that an earlier file with other bytes has, in one query.

    EXISTS stops at each pair's first hit, which matters because some senders use one number for everything.
    The OFFSET keeps PostgreSQL from turning it into a join, which would read them all.
    """
    if not numbers:
        return set()
    values: list[int | str] = [value for pair in numbers for value in pair]
    query = f"""
        WITH wanted (partnership, number) AS (VALUES {", ".join(["(%s, %s)"] * len(numbers))})
        SELECT partnership, number FROM wanted WHERE EXISTS (
            SELECT 1 FROM {InboundDocument._meta.db_table} document
            JOIN {InboundFile._meta.db_table} earlier ON earlier.id = document.file_id
            WHERE document.interchange_control = wanted.number AND document.partnership_id = wanted.partnership
            AND document.file_id < %s AND earlier.digest <> %s
            LIMIT 1 OFFSET 0
        )"""
    with connection.cursor() as cursor:
        cursor.execute(query, [*values, file.pk, file.digest])
        return set(cursor.fetchall())


def _apply(apply: Callable[[Sequence[Arrival]], None], arrivals: Sequence[Arrival]) -> None:
    try:
        with transaction.atomic():
            apply(arrivals)
    except (OperationalError, InterfaceError):
        # The database's trouble, not the document's: the sweep runs the file again.
        raise
    except Exception as error:
        if len(arrivals) > 1:
            for arrival in arrivals:
                _apply(apply, [arrival])
        elif isinstance(error, Refusal):
            arrivals[0].hold(Cause.REFUSED, str(error))
        else:
            logger.exception("Could not apply inbound document %s", arrivals[0].document.pk)
            arrivals[0].hold(Cause.FAILED, f"Ackline failed on this document ({type(error).__name__}); see the log.")


def _save_outcomes(rerun: Sequence[InboundDocument], arrivals: Sequence[Arrival]) -> None:
    for document in rerun:
        document.save(update_fields=_OUTCOME)
    # `bulk_update` builds a CASE for each field, which costs more than storing the orders.
    documents = [arrival.document for arrival in arrivals]
    rows = [(each.status, each.thread, each.cause, each.reason, each.pk) for each in documents]
    with connection.cursor() as cursor:
        table = InboundDocument._meta.db_table
        cursor.executemany(f"UPDATE {table} SET status = %s, thread = %s, cause = %s, reason = %s WHERE id = %s", rows)
