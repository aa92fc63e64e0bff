"""One try at sending an outgoing document. The outbox decides when, and how often."""

import hashlib
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from portal.as2 import addresses, confirming, keys, posting
from portal.as2.models import Pair, SentMessage
from portal.as2.posting import Answer
from portal.as2.protocol import headers, mdn, packing
from portal.as2.protocol.errors import Unacceptable
from portal.as2.protocol.mdn import Report
from portal.as2.protocol.mime import Entity
from portal.exchange.models import OutboundDocument, Transport
from portal.exchange.outbound import delivery, dispatch
from portal.exchange.transports.deadlines import OnProgress
from portal.exchange.transports.failures import DocumentRefused, Unconfirmed

_NO_MDN = "The partner's server took the message, but answered with no MDN. Ask if its MDNs are asynchronous."
_OVERDUE = (
    "The message was sent, but no valid MDN came in time. Ask the partner if it can reach our AS2 address, and check "
    "that we have the certificate that signs its MDNs."
)


def send(transport: Transport, document: OutboundDocument, on_progress: OnProgress | None = None) -> None:
    """Returns only if the partner's MDN shows delivery."""
    pair = Pair.of(transport)
    message = _message_for(document, pair)
    if message.confirmed_at:
        return
    if message.mdn_due_at and message.mdn_due_at <= timezone.now():
        _note_overdue(message)
    row = SentMessage.objects.filter(pk=message.pk, confirmed_at=None)
    row.exclude(outcome__startswith=_OVERDUE).update(outcome="", partner_words="")
    waits = pair.mdn == Pair.Mdn.ASYNCHRONOUS
    # Set first, because the MDN can arrive before the POST returns.
    row.update(mdn_due_at=timezone.now() + timedelta(minutes=settings.AS2_MDN_MINUTES) if waits else None)
    try:
        answer = posting.post(pair.url, message.headers, bytes(message.body), on_progress)
        report = report_in(answer, message.message_id)
    except Exception:
        row.update(mdn_due_at=None)
        raise
    if report:
        row.update(mdn_due_at=None)
        verdict = confirming.settle(message, answer.entity, report)
        if not verdict.is_delivery:
            raise DocumentRefused(verdict.words)
    elif waits:
        _wait_for_mdn(message)
    else:
        row.update(outcome=_NO_MDN, partner_words="")
        raise DocumentRefused(_NO_MDN)


def report_in(answer: Answer, message_id: str) -> Report | None:
    """An MDN says more than the HTTP status that it came with. None for a success without one."""
    try:
        report = mdn.read(answer.entity)
    except Unacceptable as error:
        answer.require_success()
        raise DocumentRefused(f"The partner's MDN cannot be read. {error}") from None
    if not report:
        answer.require_success()
    elif report.is_positive and report.message_id != message_id:
        raise DocumentRefused("The partner answered with the MDN of another message.")
    return report


def headers_for(entity: Entity, pair: Pair, message_id: str, subject: str, *, mdn_url: str = "") -> dict[str, str]:
    sent = headers.http_headers(entity, pair.station.as2_id, pair.partner_id, f"<{message_id}>", subject)
    return sent | headers.mdn_request(addresses.contact(), pair.digest, mdn_url)


def _message_for(document: OutboundDocument, pair: Pair) -> SentMessage:
    """A retry is the same byte for byte. Only if the admin has changed the set-up is the document wrapped anew."""
    wrapping = keys.wrapping_for(pair)
    mdn_url = addresses.our_url() if pair.mdn == Pair.Mdn.ASYNCHRONOUS else ""
    certificates = (wrapping.signer and wrapping.signer.certificate, wrapping.recipient)
    terms = (pair.pk, pair.compress, pair.digest, pair.cipher, mdn_url, [each and each.der for each in certificates])
    stamp = hashlib.sha256(repr(terms).encode()).hexdigest()
    saved = SentMessage.objects.filter(document=document, resends=document.resends)
    earlier = saved.first()
    if earlier and (earlier.wrapping == stamp or earlier.confirmed_at):
        return earlier
    message_id = earlier.message_id if earlier else addresses.new_message_id()
    packed = packing.pack(bytes(document.content), document.file_name, wrapping)
    values = {
        "pair": pair,
        "message_id": message_id,
        "wrapping": stamp,
        "headers": headers_for(packed.entity, pair, message_id, document.file_name, mdn_url=mdn_url),
        "body": packed.entity.body,
        "hashed": packed.hashed,
        "is_signed": pair.sign,
    }
    with transaction.atomic():
        # An MDN for the earlier wrapping may have come meanwhile, and its proof must keep the bytes that it is of.
        delivery.lock(document.pk)
        confirmed = saved.exclude(confirmed_at=None).first()
        return confirmed or saved.update_or_create(values, document=document, resends=document.resends)[0]


def _note_overdue(message: SentMessage) -> None:
    """The wait was the back-off, so the message goes again at once, unless the outbox now gives up."""
    if not message.outcome.startswith(_OVERDUE):
        # An MDN that could not be verified may have come, and is the likelier cause.
        outcome = f"{_OVERDUE} {message.outcome}".strip()
        SentMessage.objects.filter(pk=message.pk, confirmed_at=None).update(outcome=outcome)
    dispatch.note_failure(message.document_id, _OVERDUE)
    if OutboundDocument.objects.filter(pk=message.document_id).exclude(failed_at=None).exists():
        SentMessage.objects.filter(pk=message.pk).update(mdn_due_at=None)
        raise Unconfirmed


def _wait_for_mdn(message: SentMessage) -> None:
    with transaction.atomic():
        document = delivery.lock(message.document_id)
        message.refresh_from_db(fields=["mdn_due_at"])
        if message.mdn_due_at:
            document.next_attempt_at = message.mdn_due_at
            # Whatever kept an earlier try from getting through is over, but a missing MDN is still missing.
            if document.problem != _OVERDUE:
                document.problem = ""
            document.save(update_fields=["next_attempt_at", "problem"])
        elif not document.delivered_at:
            # A negative MDN has come already, and may not have set the next try yet.
            message.refresh_from_db(fields=["outcome"])
            dispatch.note_failure(document.pk, message.outcome)
    raise Unconfirmed
