"""An admin makes a station, and gives it certificates."""

from django.db import transaction
from django.utils import timezone

from portal.as2 import keys
from portal.as2.models import Station, StationKey
from portal.as2.protocol.certificates import Identity, make_identity
from portal.core.errors import Refusal
from portal.core.formats import day
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.models import Partnership

MOST_KEYS = 2


def create(as2_id: str, imported: Identity | None, partnership: Partnership, *, by: Actor) -> Station:
    """`partnership` is the one being set up, whose history shows the change."""
    by.require_admin()
    identity = imported or make_identity(as2_id, timezone.now())
    with transaction.atomic():
        station, is_new = Station.objects.get_or_create(as2_id=as2_id)
        if not is_new:
            raise Refusal(f"The AS2 id {as2_id} is set up already. Partnerships can share it.")
        add_key(station, identity, partnership, by=by)
    return station


def add_key(station: Station, imported: Identity | None, partnership: Partnership, *, by: Actor) -> StationKey:
    """It decrypts at once. Signing stays with the key in use, which partners know."""
    by.require_admin()
    identity = imported or make_identity(station.as2_id, timezone.now())
    certificate = identity.certificate
    if certificate.expires_at <= timezone.now():
        raise Refusal(f"The certificate of {certificate.name} expired on {day(certificate.expires_at)}.")
    with transaction.atomic():
        saved = Station.objects.select_for_update(no_key=True).get(pk=station.pk).certificates.all()
        if any(each.certificate == certificate for each in saved):
            raise Refusal(f"{station} has this certificate already.")
        if len(saved) >= MOST_KEYS:
            raise Refusal(f"{station} has two certificates already. Remove the one that partners no longer use.")
        summary = f"Added a certificate for our AS2 id {station}"
        after = {"fingerprint": certificate.fingerprint}
        audit.record(by, "as2.certificate_added", partnership.subject, summary, after=after)
        return station.certificates.create(
            der=certificate.der,
            starts_at=certificate.starts_at,
            expires_at=certificate.expires_at,
            sealed_key=keys.sealed(identity),
        )
