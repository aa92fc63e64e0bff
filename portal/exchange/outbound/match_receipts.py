"""Matches the buyer's 997s, 999s and TA1s to what was sent, and notices those that never come."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from portal.core import stored_json
from portal.core.formats import first_few
from portal.exchange.arrivals import Arrival, Cause, Status
from portal.exchange.document_types import DocumentType, Parcel, Reading
from portal.exchange.models import InboundDocument, OutboundDocument
from portal.exchange.outbound import delivery, receipt_errors
from portal.exchange.outbound.receipt_errors import Finding
from portal.partners.actors import SYSTEM
from portal.partners.events import Event
from portal.partners.models import Partnership
from portal.x12.body import Body
from portal.x12.definitions.sets import GROUP_CODES
from portal.x12.faults import quoted
from portal.x12.segments import Segment
from portal.x12.values import read_count
from portal.x12.verdicts import DUPLICATE_INTERCHANGE, GroupVerdict, read_997
from portal.x12.writer import SET_CONTROL

Receipt = OutboundDocument.Receipt
_KINDS = {code: kind for kind, code in GROUP_CODES.items()}
CONTROL_LIMIT = 10**9
# A 997 speaks of syntax, a 999 of the buyer's guide too, and an 824 of what their business system could use.
_STRICTNESS = {"999": 1, "824": 2}


def _describe(group: GroupVerdict) -> dict[str, Any]:
    sets = [{"type": each.kind, "controlNumber": each.control, "verdict": each.verdict} for each in group.sets]
    return {"group": group.group_code, "groupControlNumber": str(group.control), "verdict": group.verdict, "sets": sets}


def _named_by(parcel: Parcel, partnerships: Sequence[Partnership]) -> QuerySet[OutboundDocument]:
    """The sent documents that have the number which the receipt quotes."""
    sent = OutboundDocument.objects.filter(partnership__in=partnerships)
    value = parcel.reading.value
    if isinstance(value, GroupVerdict) and 0 < (value.control or 0) < CONTROL_LIMIT:
        return sent.filter(group_control=value.control, kind=_KINDS.get(value.group_code, ""))
    if isinstance(value, Segment):
        control = read_count(value.at(1)) or 0
        if 0 < control < CONTROL_LIMIT:
            return sent.filter(interchange_control=control)
    return sent.none()


def _choose(parcel: Parcel, partnerships: Sequence[Partnership]) -> Sequence[Partnership]:
    """Suppliers that share their ids share their control numbers too, so the number says whose it is."""
    owner = _named_by(parcel, partnerships).order_by("id").values_list("partnership_id", flat=True).last()
    return [each for each in partnerships if each.pk == owner]


def _take(arrivals: Sequence[Arrival]) -> None:
    seen: set[tuple[int, str, str]] = set()
    for arrival in arrivals:
        if not (sent := _match(arrival)):
            continue
        document = arrival.document
        identity = (sent.pk, document.interchange_control, document.text)
        if identity in seen or is_repeat(arrival):
            arrival.duplicate(sent.thread)
        elif arrival.parcel.kind == "TA1":
            _take_ta1(arrival, sent)
        else:
            _take_997(arrival, sent)
        seen.add(identity)


def is_repeat(arrival: Arrival) -> bool:
    """Whether the same text has been applied under the same control number."""
    document = arrival.document
    earlier = InboundDocument.objects.filter(
        interchange_control=document.interchange_control, partnership=arrival.partnership, status=Status.APPLIED
    )
    return earlier.filter(text=document.text).exists()


def _match(arrival: Arrival) -> OutboundDocument | None:
    value = arrival.value
    buyer = arrival.partnership.buyer
    sent_id = _named_by(arrival.parcel, [arrival.partnership]).order_by("id").values_list("pk", flat=True).last()
    if sent_id is None:
        named = (
            f"group {value.control} of kind {quoted(value.group_code)}"
            if isinstance(value, GroupVerdict)
            else f"interchange {quoted(value.at(1))}"
        )
        reason = f"This document check is for {named}, but no such document was sent to {buyer}."
        arrival.hold(Cause.UNMATCHED, reason)
        return None
    sent = delivery.lock(sent_id)
    if sent.is_test != arrival.origin.is_test:
        ours, theirs = ("test", "production") if sent.is_test else ("production", "test")
        reason = f"This is a {theirs} document check, but the {sent.label} was a {ours} document."
        arrival.hold(Cause.UNMATCHED, reason)
        return None
    InboundDocument.objects.filter(pk=arrival.document.pk).update(reference=sent.reference)
    arrival.document.reference = sent.reference
    return sent


def _take_997(arrival: Arrival, sent: OutboundDocument) -> None:
    group: GroupVerdict = arrival.value
    on_set = group.on_set(sent.kind, SET_CONTROL)
    if group.sets and not on_set:
        named = f"{quoted(group.sets[0].kind)} number {quoted(group.sets[0].control)}"
        held = f"group {group.control} held only {sent.kind} {SET_CONTROL}"
        reason = f"This document check is for set {named}, but {held}."
        arrival.hold(Cause.UNMATCHED, reason, sent.thread)
        return
    found = receipt_errors.of_997(group, on_set, bytes(sent.content) if on_set and on_set.notes else b"")
    settle(arrival, sent, Receipt.ACCEPTED if group.accepts(on_set) else Receipt.REJECTED, found)


def _take_ta1(arrival: Arrival, sent: OutboundDocument) -> None:
    verdict = arrival.value.at(4)
    code = arrival.value.at(5)
    if verdict not in ("A", "E", "R"):
        arrival.hold(Cause.FAULTY, f"TA104 is {quoted(verdict)}, which is not a verdict.", sent.thread)
        return
    repeated = sent.attempts > 1 or sent.resends > 0 or sent.receipt == Receipt.ACCEPTED
    # Turning down a second copy says that the first one arrived.
    if verdict == "R" and not (repeated and code.zfill(3) == DUPLICATE_INTERCHANGE):
        settle(arrival, sent, Receipt.REJECTED, receipt_errors.of_ta1(code))
    elif sent.receipt == Receipt.AWAITED and verdict != "R" and not delivery.expects_receipt(sent):
        settle(arrival, sent, Receipt.ACCEPTED, receipt_errors.of_ta1(code))
    else:
        # Only the envelope has passed; the 997 speaks for what is in it.
        _prove_delivery(sent)
        arrival.applied(sent.thread)


def _prove_delivery(sent: OutboundDocument) -> None:
    # A late receipt for the first copy must not call off an admin's resend.
    if not sent.resends:
        delivery.mark_delivered(sent, "as the buyer's 997 shows", by=SYSTEM)


def settle(arrival: Arrival, sent: OutboundDocument, receipt: str, found: list[Finding]) -> None:
    """Of two receipts that disagree, the later stands: a buyer may mend its system and run a document again.

    But a receipt that arrives late does not undo the rejection of a stricter reader.
    """
    _prove_delivery(sent)
    arrival.applied(sent.thread)
    if sent.receipt == Receipt.REJECTED and sent.settled_by and _is_stricter(sent.settled_by.kind, arrival.parcel.kind):
        return
    stored = [stored_json.dump(each) for each in found]
    if (sent.receipt, sent.findings) == (receipt, stored) or (sent.receipt == receipt and not found):
        if sent.settled_by and _is_stricter(arrival.parcel.kind, sent.settled_by.kind):
            sent.settled_by = arrival.document
            sent.save(update_fields=["settled_by"])
        return
    sent.receipt = receipt
    sent.findings = stored
    sent.settled_at = timezone.now()
    sent.settled_by = arrival.document
    sent.receipt_due_at = sent.overdue_at = None
    sent.save()
    if receipt == Receipt.REJECTED or not sent.is_receipt:
        _record_verdict(sent, found)


def _is_stricter(first: str, second: str) -> bool:
    return _STRICTNESS.get(first, 0) > _STRICTNESS.get(second, 0)


def _record_verdict(sent: OutboundDocument, found: list[Finding]) -> None:
    rejected = sent.receipt == Receipt.REJECTED
    summary = f"The buyer's system {sent.receipt} the {sent.label}"
    if found:
        summary += ". " if rejected else ", with remarks. "
        summary += " ".join(first_few([str(each) for each in found], 3))
    delivery.record(sent, Event.DOCUMENT_REJECTED if rejected else "document.accepted", summary, by=SYSTEM)


def mark_overdue() -> None:
    late = OutboundDocument.objects.filter(receipt_due_at__lte=timezone.now(), overdue_at=None, closed_at=None)
    for document_id in list(late.values_list("pk", flat=True)):
        with transaction.atomic():
            document = delivery.lock(document_id)
            # A receipt may have come, or another worker been here, since the list was made.
            if not late.filter(pk=document_id).exists():
                continue
            if delivery.expects_receipt(document):
                document.overdue_at = timezone.now()
                summary = f"The buyer's system has not confirmed the {document.label}"
                delivery.record(document, Event.DOCUMENT_OVERDUE, summary, by=SYSTEM)
            else:
                document.receipt_due_at = None
            document.save()


def _read(body: Body) -> Reading:
    return Reading(read_997(body))


DOCUMENT_TYPES = (
    DocumentType("997", _read, _describe, apply=_take, choose=_choose),
    DocumentType("999", _read, _describe, apply=_take, choose=_choose),
    DocumentType("TA1", apply=_take, choose=_choose),
)
