"""Records what a partner's MDN says of one of our messages, whichever way it came."""

from collections.abc import Iterator

from django.db import transaction
from django.utils import timezone

from portal.as2 import verdicts
from portal.as2.models import SentMessage
from portal.as2.protocol import mime, packing
from portal.as2.protocol.errors import Reason, Unacceptable
from portal.as2.protocol.mdn import Report
from portal.as2.protocol.mime import Entity
from portal.as2.verdicts import Verdict
from portal.exchange.outbound import delivery, dispatch
from portal.exchange.transports.connections import HOW
from portal.partners.actors import SYSTEM

_KEPT_HEADERS = ("as2-from", "as2-to", "message-id", "date", "content-type")


def settle(message: SentMessage, entity: Entity, report: Report) -> Verdict:
    """A delivery is recorded together with its proof, and no later MDN undoes it."""
    verdict = verdicts.judge(entity, report, message.pair, _forms_of(message), was_signed=message.is_signed)
    with transaction.atomic():
        document = delivery.lock(message.document_id)
        unconfirmed = SentMessage.objects.filter(pk=message.pk, confirmed_at=None)
        if verdict.signer:
            proof = {"mdn": _as_file(entity), "mdn_certificate": verdict.signer.der, "mdn_at": timezone.now()}
            unconfirmed.update(mdn_due_at=None, **proof)
        if verdict.hashed:
            unconfirmed.update(hashed=verdict.hashed)
        unconfirmed.update(outcome=verdict.words, partner_words="" if report.is_positive else report.text)
        if verdict.is_delivery and unconfirmed.update(confirmed_at=timezone.now(), body=b""):
            # A late MDN for the first copy must not call off an admin's resend.
            if document.resends == message.resends:
                delivery.mark_delivered(document, HOW["as2"], by=SYSTEM)
            dispatch.wake(document.partnership_id)
    return verdict


def take_asynchronous(entity: Entity, report: Report) -> None:
    """Only the Message-ID is needed to place it. One that the partner did not sign is shown, and changes nothing."""
    message = SentMessage.objects.select_related("pair", "document").filter(message_id=report.message_id).first()
    if not message:
        raise Unacceptable("This MDN is for no message that was sent from here.")
    verdict = settle(message, entity, report)
    if not verdict.signer:
        raise Unacceptable("This MDN is not signed with a certificate that you have given us.", Reason.AUTHENTICATION)
    if not verdict.is_delivery and message.document.resends == message.resends:
        dispatch.note_failure(message.document_id, verdict.words)


def _forms_of(message: SentMessage) -> Iterator[bytes]:
    """The MDN may be of an earlier try, under other settings. Products also differ on which layer they hash."""
    yield bytes(message.hashed)
    yield from packing.hashed_forms(bytes(message.document.content), message.document.file_name)


def _as_file(entity: Entity) -> bytes:
    """With the headers that a mail or S/MIME program needs to check it."""
    headers = {name.title(): entity.headers[name] for name in _KEPT_HEADERS if name in entity.headers}
    return mime.build({"MIME-Version": "1.0", **headers}, entity.body).raw
