"""Takes in what is posted to the AS2 address, by anyone: a partner's message, or its MDN for one of ours."""

import hashlib
import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from portal.as2 import addresses, confirming, keys, owed_mdns, pairs
from portal.as2.models import Pair, Station
from portal.as2.protocol import headers, mdn, mime, unpacking
from portal.as2.protocol.errors import Reason, Unacceptable, printable
from portal.as2.protocol.headers import Heading
from portal.as2.protocol.mime import Entity
from portal.as2.protocol.unpacking import Unpacked
from portal.core import limits
from portal.core.jobs import enqueue
from portal.exchange.inbound import inbox
from portal.exchange.models import Transport
from portal.exchange.tasks import process_file
from portal.exchange.transports.failures import TransportFailure
from portal.partners import rate_limits
from portal.partners.actors import Actor

logger = logging.getLogger(__name__)

# For each network and pair. A repeat counts too, since anyone who has seen a message can repeat it.
REFUSALS_PER_MINUTE = 20


@dataclass(frozen=True, slots=True)
class Request:
    """`read` gives the body. It is called only once the headers have earned that."""

    headers: Mapping[str, str]
    length: int
    read: Callable[[], bytes]
    network: str


@dataclass(frozen=True, slots=True)
class Reply:
    """`is_welcome` says that the request brought a new message or a valid MDN."""

    status: int
    body: bytes
    headers: Mapping[str, str] = field(default_factory=lambda: {"Content-Type": "text/plain; charset=utf-8"})
    is_welcome: bool = False


def receive(request: Request) -> Reply:
    """When this returns, whatever the reply confirms is committed."""
    if wait := rate_limits.hit(f"as2:{request.network}", settings.AS2_MESSAGES_PER_MINUTE, 60):
        return _too_many(wait)
    outer = mime.from_http(request.headers, b"")
    try:
        heading = headers.read_heading(outer.headers)
    except Unacceptable:
        heading = None
    pair = _pair_named(heading) if heading else None
    # Counted first and given back, so that requests made at the same moment cannot all slip in.
    refusals = f"as2-refusals:{request.network}:{pair and pair.pk}"
    if wait := rate_limits.hit(refusals, REFUSALS_PER_MINUTE, 60):
        return _too_many(wait)
    reply = _answer(request, outer, heading, pair)
    if reply.is_welcome:
        rate_limits.refund(refusals)
    return reply


def _pair_named(heading: Heading) -> Pair | None:
    return pairs.in_service().filter(station__as2_id=heading.receiver, partner_id=heading.sender).first()


def _answer(request: Request, outer: Entity, heading: Heading | None, pair: Pair | None) -> Reply:
    may_be_mdn = outer.content_type in (mdn.REPORT, unpacking.SIGNED) and request.length <= mdn.MOST_BYTES
    if not pair and not may_be_mdn:
        return _turn_away(heading)
    if pair and request.length > unpacking.wire_limit(limits.FILE_BYTES):
        pair.note_problem(f"A message was refused. It is larger than the limit of {limits.FILE_MEGABYTES} MB.")
        return _text(413, f"A document may have {limits.FILE_MEGABYTES} MB at most.")
    entity = replace(outer, body=request.read())
    if len(entity.body) != request.length:
        return _text(400, "The request broke off. Send it again.")
    try:
        if report := mdn.read(entity):
            confirming.take_asynchronous(entity, report)
            return replace(_text(200, "The MDN is recorded."), is_welcome=True)
    except Unacceptable as error:
        return _text(400, error.public)
    if not (heading and pair):
        return _turn_away(heading)
    try:
        return _take(entity, heading, pair)
    except TransportFailure as failure:
        pair.note_problem(f"A message was refused. {failure}")
        return _text(503, "This station cannot use its key at the moment. Send the message again later.")


def _take(entity: Entity, heading: Heading, pair: Pair) -> Reply:
    try:
        message = unpacking.unpack(entity, keys.policy_for(pair))
    except Unacceptable as error:
        logger.info("Refused an AS2 message for pair %s: %s", pair.pk, error)
        pair.note_problem(f"A message was refused. {error}")
        return _refuse(heading, pair, error)
    report = _signed(mdn.positive(heading, message), heading, pair) if heading.wants_mdn else None
    with transaction.atomic():
        is_new = _store(message, heading, pair)
        if not report or _send_later(report, heading, pair, for_new_message=is_new):
            reply = _text(200, "")
        else:
            reply = Reply(200, report.body, _mdn_headers(report, heading))
    return replace(reply, is_welcome=is_new)


def _store(message: Unpacked, heading: Heading, pair: Pair) -> bool:
    """False for a repeat: the same content under the same Message-ID, or under the same signature.

    The Message-ID lies outside the signature, so a replay can change it. And a partner that uses one id twice
    must not lose the second document.
    """
    Pair.objects.select_for_update(no_key=True).get(pk=pair.pk)
    digest = hashlib.sha256(message.content).hexdigest()
    signature = hashlib.sha256(message.signature.value).hexdigest() if message.signature else ""
    message_id = headers.bare(heading.message_id)
    same = Q(message_id=message_id) | Q(signature=signature) if signature else Q(message_id=message_id)
    if earlier := pair.received.filter(same, digest=digest).first():
        if not pair.received.filter(digest=digest, signature=signature).exists():
            # The partner signed it anew, and that copy could be replayed too.
            pair.received.create(message_id=message_id, digest=digest, signature=signature, file_id=earlier.file_id)
        return False
    buyers = pair.buyers()
    sender = Actor(f"{pair.partner_id} (AS2)", buyers=buyers, acts_for=buyers)
    file = inbox.store(message.content, message.file_name or message_id, channel=Transport.Kind.AS2, by=sender)
    pair.received.create(message_id=message_id, digest=digest, signature=signature, file=file)
    enqueue(process_file, file.pk)
    return True


def _refuse(heading: Heading, pair: Pair, error: Unacceptable) -> Reply:
    if not heading.wants_mdn:
        return _text(400, error.public)
    report = _signed(mdn.negative(heading, error), heading, pair)
    if _send_later(report, heading, pair, for_new_message=False):
        return _text(200, "")
    return _negative_reply(report, heading)


def _turn_away(heading: Heading | None) -> Reply:
    """No key is used for a stranger."""
    if not heading:
        return _text(400, "An AS2 message needs the headers AS2-From, AS2-To and Message-ID, in plain ASCII.")
    _note_stranger(heading)
    error = Unacceptable(
        "This pair of AS2 ids is not set up here. Check both, with their capitals.", Reason.AUTHENTICATION
    )
    return _negative_reply(mdn.negative(heading, error), heading) if heading.wants_mdn else _text(403, error.public)


def _note_stranger(heading: Heading) -> None:
    """A mistyped id, theirs or ours, is shown to the admin wherever the other id is known."""
    station = Station.objects.filter(as2_id=heading.receiver)
    if station.update(stranger_id=heading.sender, stranger_at=timezone.now()):
        return
    for pair in pairs.in_service().filter(partner_id=heading.sender):
        pair.note_problem(
            f"A message was refused. It is addressed to “{heading.receiver}”, and our AS2 id is “{pair.station}”."
        )


def _negative_reply(report: Entity, heading: Heading) -> Reply:
    """A sender that expects its MDN elsewhere reads only the status, and would take 200 for success."""
    return Reply(400 if heading.mdn_url else 200, report.body, _mdn_headers(report, heading))


def _send_later(report: Entity, heading: Heading, pair: Pair, *, for_new_message: bool) -> bool:
    """The address is the sender's choice and lies outside the signature, so it must be one that the admin listed."""
    if pair.lists(heading.mdn_url):
        sent = _mdn_headers(report, heading)
        return owed_mdns.owe(pair, heading.mdn_url, sent, report.body, for_new_message=for_new_message)
    if heading.mdn_url and for_new_message:
        pair.note_problem(
            f"A message was stored, but asked for its MDN at {printable(heading.mdn_url, 300)}, which is not listed. "
            "If the partner confirms that address, add it under “Other addresses for MDNs”."
        )
    return False


def _signed(report: Entity, heading: Heading, pair: Pair) -> Entity:
    if not heading.wants_signature:
        return report
    return mdn.signed(report, heading, keys.mdn_signer(pair.station), allow_sha1=pair.allows_sha1)


def _mdn_headers(report: Entity, heading: Heading) -> dict[str, str]:
    return headers.http_headers(report, heading.receiver, heading.sender, f"<{addresses.new_message_id()}>", "MDN")


def _text(status: int, words: str) -> Reply:
    return Reply(status, words.encode())


def _too_many(wait: int) -> Reply:
    reply = _text(429, f"Too many requests. Send the message again in {wait} seconds.")
    return replace(reply, headers={**reply.headers, "Retry-After": str(wait)})
