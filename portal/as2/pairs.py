"""An admin connects a partnership by AS2: with a pair of its own, or by sharing another partnership's."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from portal.as2.models import Pair, Station
from portal.as2.protocol.certificates import Certificate
from portal.core.errors import Refusal
from portal.core.formats import day
from portal.exchange import transport_setup
from portal.exchange.arrivals import Cause
from portal.exchange.inbound import inbox
from portal.exchange.models import InboundDocument, InboundFile, Transport
from portal.exchange.outbound import dispatch
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.models import Partnership

SENDING = ("sign", "encrypt", "compress", "digest", "cipher", "mdn")
RECEIVING = ("require_signature", "require_encryption", "accept_sha1", "accept_3des", "mdn_urls")
SETTINGS = ("url", *SENDING, *RECEIVING)
# An old and a new one, even where the partner signs with one certificate and decrypts with another.
MOST_CERTIFICATES = 4


def pair_of(partnership: Partnership) -> Pair | None:
    transport = Transport.objects.filter(partnership=partnership, kind=Transport.Kind.AS2).first()
    return Pair.of(transport) if transport else None


def in_service() -> QuerySet[Pair]:
    """A pair that no partnership uses any longer is kept for its history, and takes no messages."""
    users = Transport.objects.filter(
        kind=Transport.Kind.AS2, as2_own_id=OuterRef("station__as2_id"), as2_partner_id=OuterRef("partner_id")
    )
    return Pair.objects.select_related("station").filter(Exists(users))


@transaction.atomic
def configure(
    partnership: Partnership,
    station: Station,
    partner_id: str,
    *,
    by: Actor,
    certificates: Sequence[Certificate] = (),
    **values: Any,
) -> Pair:
    """`values` are among SETTINGS, and change for all who share the pair. Other ids move this partnership alone."""
    by.require_admin()
    present = pair_of(partnership)
    pair = Pair.objects.select_for_update(no_key=True).get_or_create(station=station, partner_id=partner_id)[0]
    before = _settings(pair) if pair == present else None
    if pair != present:
        if pair.transports().exists():
            raise Refusal(f"Another partnership uses the ids {pair}. Choose “Share a connection” to use them here too.")
        pair.certificates.all().delete()
        if present and not certificates:
            certificates = [each.certificate for each in present.certificates.order_by("pk") if not each.has_expired]
    for name in SETTINGS:
        setattr(pair, name, values.get(name, getattr(pair, name)))
    pair.problem = ""
    pair.problem_at = None
    pair.save()
    for certificate in certificates:
        _pin(pair, certificate)
    if not pair.certificates.exists():
        raise Refusal("Give the partner's certificate. Its signatures and MDNs are checked against it.")
    summary = f"Set up AS2 between {pair}"
    audit.record(by, "as2.changed", partnership.subject, summary, before=before, after=_settings(pair))
    pair.transports().update(url=pair.url)
    pair.owed.update(next_attempt_at=timezone.now())
    if pair != present:
        join(partnership, pair, by=by)
    dispatch.hurry_failing(pair.transports())
    return pair


@transaction.atomic
def join(partnership: Partnership, pair: Pair, *, by: Actor) -> None:
    """From now on the pair's messages can speak for this buyer too, as can those that were held for want of that."""
    ids = {"as2_own_id": pair.station.as2_id, "as2_partner_id": pair.partner_id}
    transport_setup.configure(partnership, Transport.Kind.AS2, by=by, url=pair.url, **ids)
    held = InboundDocument.objects.filter(file__in=pair.received.values("file"), cause=Cause.NOT_ALLOWED)
    InboundFile.objects.filter(pk__in=held.values("file")).update(allowed_buyers=sorted(pair.buyers()))
    inbox.wake(held)


def _pin(pair: Pair, certificate: Certificate) -> None:
    saved = list(pair.certificates.all())
    if any(each.certificate == certificate for each in saved):
        return
    if certificate.expires_at <= timezone.now():
        raise Refusal(
            f"The certificate of {certificate.name} expired on {day(certificate.expires_at)}. Ask for the new one."
        )
    if any(each.certificate == certificate for each in pair.station.certificates.all()):
        raise Refusal("That is our own certificate. Give the one that the partner sent.")
    if len(saved) >= MOST_CERTIFICATES:
        raise Refusal(
            f"A partner can have {MOST_CERTIFICATES} certificates at most. Remove those that it no longer uses."
        )
    pair.certificates.create(der=certificate.der, starts_at=certificate.starts_at, expires_at=certificate.expires_at)


def _settings(pair: Pair) -> dict[str, Any]:
    values = {name: getattr(pair, name) for name in SETTINGS}
    return {**values, "certificates": [each.certificate.fingerprint for each in pair.certificates.order_by("pk")]}
