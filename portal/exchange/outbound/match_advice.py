"""Matches the buyer's 824s to what was sent. A verdict that could be on several replies is held, never guessed."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from portal.core.formats import first_few, list_few
from portal.exchange.arrivals import Arrival, Cause
from portal.exchange.document_types import DocumentType, Origin, Parcel, Reading
from portal.exchange.models import InboundDocument, OutboundDocument
from portal.exchange.outbound import delivery, receipt_errors
from portal.exchange.outbound.match_receipts import CONTROL_LIMIT, Receipt, is_repeat, settle
from portal.partners.models import Partnership
from portal.x12.advice import Advice, Opinion, read_824
from portal.x12.body import Body
from portal.x12.faults import quoted
from portal.x12.values import same_number
from portal.x12.writer import SET_CONTROL

_REPLIES = ("855", "865")


def _candidates(opinion: Opinion, partnerships: Sequence[Partnership], origin: Origin) -> list[OutboundDocument]:
    """The replies that agree with everything that the verdict says of its document."""
    kinds = [kind for kind in _REPLIES if opinion.kind in ("", kind)]
    sent = OutboundDocument.objects.filter(kind__in=kinds, is_test=origin.is_test).defer(*delivery.BYTES)
    # An OTI03 of no stated meaning is tried as a PO number only where the verdict is known to be on a reply.
    number = opinion.order_number or (opinion.reference if opinion.kind and not opinion.group_control else "")
    if opinion.set_control and not same_number(opinion.set_control, SET_CONTROL):
        return []
    if opinion.group_control and opinion.group_control < CONTROL_LIMIT:
        sent = sent.filter(group_control=opinion.group_control)
    elif opinion.group_control or not number:
        return []
    if number:
        sent = sent.filter(reference__in={number, number.lstrip("0")})
    # Compared here, so that the database goes by the number and not through all of a partnership's documents.
    owners = {each.pk for each in partnerships}
    return [each for each in sent.order_by("id") if each.partnership_id in owners]


def possible_replies(document: InboundDocument, advice: Advice) -> list[OutboundDocument]:
    """For a held 824: the replies that its first unclear verdict could mean, for an admin to choose from."""
    if document.partnership is None:
        return []
    meant = (_meant(opinion, document, document.partnership) for opinion in advice.decisive)
    return next((found for found in meant if len(found) > 1 and not advice.withdraws), [])


def _meant(opinion: Opinion, document: InboundDocument, partnership: Partnership) -> list[OutboundDocument]:
    found = _candidates(opinion, [partnership], document.envelope)
    return [sent for sent in found if sent.pk in document.ruling.replies][-1:] or found


def _choose(parcel: Parcel, partnerships: Sequence[Partnership]) -> Sequence[Partnership]:
    advice: Advice = parcel.reading.value or Advice()
    found = [_candidates(opinion, partnerships, parcel.origin) for opinion in advice.verdicts]
    owners = {sent.partnership_id for each in found for sent in each}
    return [each for each in partnerships if each.pk in owners]


def _take(arrivals: Sequence[Arrival]) -> None:
    seen: set[tuple[int, str, str]] = set()
    for arrival in arrivals:
        advice: Advice = arrival.value
        identity = (arrival.partnership.pk, arrival.document.interchange_control, arrival.document.text)
        opinions, problems, threads = _match(arrival)
        thread = next(iter(threads), "")
        if identity in seen or is_repeat(arrival):
            arrival.duplicate(thread)
        elif advice.withdraws:
            arrival.hold(Cause.UNMATCHED, "This withdraws an earlier verdict. Ask the buyer what stands.", thread)
        else:
            for sent_id in sorted(opinions):
                _settle(arrival, delivery.lock(sent_id), opinions[sent_id])
            if problems:
                done = ["Its other verdicts have been applied."] if opinions else []
                arrival.hold(Cause.UNMATCHED, " ".join([*first_few(problems, 3), *done]), thread)
            else:
                arrival.applied(thread)
        seen.add(identity)


def _match(arrival: Arrival) -> tuple[dict[int, list[Opinion]], list[str], list[str]]:
    """The verdicts by the id of their reply, why the others have none, and the orders that it is surely about."""
    advice: Advice = arrival.value
    opinions, problems = defaultdict(list), []
    threads: list[str] = []
    for opinion in advice.decisive:
        found = _meant(opinion, arrival.document, arrival.partnership)
        if len(found) == 1:
            opinions[found[0].pk].append(opinion)
        else:
            problems.append(_unmatched(opinion, found, arrival))
        if len({sent.thread for sent in found}) == 1:
            if not threads:
                arrival.document.reference = found[0].reference
                InboundDocument.objects.filter(pk=arrival.document.pk).update(reference=found[0].reference)
            threads.append(found[0].thread)
    return opinions, list(dict.fromkeys(problems)), threads


def _unmatched(opinion: Opinion, found: Sequence[OutboundDocument], arrival: Arrival) -> str:
    number = opinion.order_number or opinion.reference
    names = [
        f"type {quoted(opinion.kind)}" if opinion.kind else "",
        f"{'PO' if opinion.order_number else 'reference'} {quoted(number)}" if number else "",
        f"group {opinion.group_control}" if opinion.group_control else "",
        f"set {quoted(opinion.set_control)}" if opinion.set_control else "",
    ]
    named = ", ".join(filter(None, names)) or "not named"
    said = f"The buyer's system {'rejected' if opinion.rejects else 'accepted'} a document ({named})"
    if found:
        problem = f"{said}, which could be {' or '.join(f'the {sent.label}' for sent in found[:5])}."
    elif opinion.kind not in ("", *_REPLIES):
        problem = f"{said} of a kind that Ackline does not send. Pass it on to whoever sent that."
    else:
        stream = "test" if arrival.origin.is_test else "production"
        problem = f"{said}, but no such {stream} reply was sent to {arrival.partnership.buyer}."
    words = [each.message for each in receipt_errors.of_824(opinion.complaints, b"")]
    return f"{problem} It says: {list_few(words, 3)}." if words else problem


def _settle(arrival: Arrival, sent: OutboundDocument, opinions: Sequence[Opinion]) -> None:
    # An 824 that was held in part is run again, and must not undo a verdict that came after it.
    if sent.settled_by and sent.settled_by.kind == "824" and sent.settled_by.pk > arrival.document.pk:
        return
    complaints = [*(each for opinion in opinions for each in opinion.complaints), *arrival.value.notes]
    found = receipt_errors.of_824(complaints, bytes(sent.content))
    rejected = any(opinion.rejects for opinion in opinions)
    settle(arrival, sent, Receipt.REJECTED if rejected else Receipt.ACCEPTED, found)


def _read(body: Body) -> Reading:
    advice = read_824(body)
    return Reading(advice, next((each.order_number for each in advice.verdicts if each.order_number), ""))


def _describe(advice: Advice) -> dict[str, Any]:
    verdicts = [
        {
            "type": each.kind or None,
            "purchaseOrderNumber": each.order_number or None,
            "groupControlNumber": str(each.group_control) if each.group_control else None,
            "verdict": each.verdict,
            "remarks": [str(finding) for finding in receipt_errors.of_824([*each.complaints, *advice.notes], b"")],
        }
        for each in advice.verdicts
    ]
    return {"verdicts": verdicts}


DOCUMENT_TYPE = DocumentType("824", _read, _describe, apply=_take, choose=_choose)
