"""Sends each group of a file its 997, and each interchange that asks its TA1, once."""

from dataclasses import replace
from typing import TypeVar

from django.db import transaction

from portal.core.errors import Refusal
from portal.exchange.arrivals import Cause
from portal.exchange.document_types import Origin
from portal.exchange.inbound import attempts
from portal.exchange.inbound.routing import Router
from portal.exchange.inbound.rulings import with_counts_waived
from portal.exchange.models import InboundFile, OutboundDocument
from portal.exchange.outbound import outbox
from portal.exchange.sources import Enclosure, X12Source
from portal.partners.models import Partnership
from portal.x12.envelopes import Group, Interchange, TransactionSet
from portal.x12.faults import Fault
from portal.x12.grammar import MOST_FAULTS
from portal.x12.receipts import can_receipt, write_997, write_ta1
from portal.x12.writer import Row

_Envelope = TypeVar("_Envelope", Interchange, Group, TransactionSet)


def send_receipts(file: InboundFile, source: X12Source, router: Router) -> None:
    """A sender that is unknown or not live gets its receipts when the file runs again."""
    if not source.contents.interchanges:
        return
    span = (source.contents.interchanges[0].position, source.contents.last_position)
    sent = set(file.receipts.filter(answers_segment__range=span).values_list("answers_segment", flat=True))
    for interchange in source.contents.interchanges:
        if interchange.header.at(14) == "1" and interchange.position not in sent:
            origin = source.origin(interchange, next(iter(interchange.groups), None))
            partnership = _recipient(router, origin)
            if partnership and (rows := write_ta1(_as_trusted(interchange, partnership))):
                with transaction.atomic():
                    _send(file, interchange.position, partnership, "TA1", rows, origin)
    for enclosure in source.enclosures:
        if enclosure.group.position not in sent and can_receipt(enclosure.group):
            _send_997(file, enclosure, router)


def _recipient(router: Router, origin: Origin, preferred: int | None = None) -> Partnership | None:
    states = [Partnership.State.LIVE]
    if origin.is_test:
        states.append(Partnership.State.TEST)
    ready = [each for each in router.candidates(origin) if each.state in states]
    return next((each for each in ready if each.pk == preferred), ready[0] if ready else None)


def _as_trusted(envelope: _Envelope, partnership: Partnership) -> _Envelope:
    """A receipt must not reject, for its counts, what was taken in on trust."""
    if envelope.faults and partnership.profile.trust_counts:
        return replace(envelope, faults=with_counts_waived(envelope.faults))
    return envelope


@transaction.atomic
def _send_997(file: InboundFile, enclosure: Enclosure, router: Router) -> None:
    group = enclosure.group
    documents = file.documents.filter(position__gte=enclosure.first, position__lt=enclosure.first + len(group.sets))
    partnership = _recipient(router, enclosure.origin, documents.values_list("partnership_id", flat=True).first())
    origin = enclosure.origin
    if not partnership and (assigned := documents.filter(ruled__has_key="partnership").defer("text").first()):
        # No partnership has these ids, but an admin has said whose the document is.
        partnership = assigned.partnership if assigned.cause != Cause.NOT_LIVE else None
        origin = assigned.envelope
    if not partnership or not partnership.profile.send_997:
        return
    verdicts: list[list[Fault]] = [[] for _ in group.sets]
    sets = [_as_trusted(each, partnership) for each in group.sets]
    rejected = documents.filter(cause__in=(Cause.FAULTY, Cause.UNSUPPORTED))
    for position, cause, faults in rejected.values_list("position", "cause", "faults"):
        index = position - enclosure.first
        sets[index] = group.sets[index]
        if cause == Cause.UNSUPPORTED:
            verdicts[index] = [Fault("error", "Unsupported", tag="ST")]
        else:
            stored = map(Fault.from_json, faults)
            enveloping = {*group.sets[index].faults, *group.faults, *enclosure.interchange.faults}
            verdicts[index] = [fault for fault in stored if fault.severity == "error" and fault not in enveloping]
    judged = replace(_as_trusted(group, partnership), sets=sets)
    rows = write_997(_as_trusted(enclosure.interchange, partnership), judged, verdicts)
    if receipt := _send(file, group.position, partnership, "997", rows, origin):
        documents.update(receipt=receipt)


def _send(
    file: InboundFile, segment: int, partnership: Partnership, kind: str, rows: list[Row], origin: Origin
) -> OutboundDocument | None:
    # Another worker on the same file may have sent it since this one looked.
    attempts.show_progress(file)
    if file.receipts.filter(answers_segment=segment).exists():
        return None
    try:
        return outbox.add(partnership, kind, rows, origin, answers=(file, segment))
    except Refusal as refusal:
        # The file's documents stand, and it must still finish, or the sweep would read it for ever.
        stored = InboundFile.objects.filter(pk=file.pk)
        fault = Fault("warning", " ".join(refusal.reasons), segment)
        stored.update(faults=[*stored.values_list("faults", flat=True).get()[:MOST_FAULTS], fault.as_json()])
        return None
