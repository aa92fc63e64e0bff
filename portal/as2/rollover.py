"""Replacing a certificate, ours or a partner's: what expires soon, switching to the new one, and removing the old."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone

from portal.as2.models import Pair, PartnerCertificate, SavedCertificate, Station, StationKey
from portal.core.errors import Refusal
from portal.core.formats import day
from portal.exchange.outbound import dispatch
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.models import Partnership

NOTICE = timedelta(days=31)


@dataclass(frozen=True, slots=True)
class Expiry:
    """It can be replaced on the set-up page of `partnership`."""

    expires_at: datetime
    has_expired: bool
    words: str
    partnership: Partnership


def expiring() -> list[Expiry]:
    """Certificates in use that end within a month, and those that have ended with nothing in their place."""
    soon = timezone.now() + NOTICE
    pairs = Pair.objects.select_related("station").prefetch_related("certificates", "station__certificates")
    affected = pairs.filter(certificates__expires_at__lte=soon) | pairs.filter(
        station__certificates__expires_at__lte=soon
    )
    found: dict[str, Expiry] = {}
    for pair in affected.distinct().order_by("pk"):
        if transport := pair.transports().select_related("partnership").order_by("pk").first():
            for expiry in expiring_for(pair, transport.partnership):
                found.setdefault(expiry.words, expiry)
    return sorted(found.values(), key=lambda each: each.expires_at)


def expiring_for(pair: Pair, partnership: Partnership) -> Iterator[Expiry]:
    ours = f"Our AS2 certificate for {pair.station}"
    theirs = f"The AS2 certificate of {pair.partner_id}"
    yield from _expiries(
        list(pair.station.certificates.all()), ours, "Add the next, and send it to partners.", partnership
    )
    yield from _expiries(list(pair.certificates.all()), theirs, "Ask for the next one, and add it.", partnership)


def _expiries(saved: Sequence[SavedCertificate], whose: str, advice: str, partnership: Partnership) -> Iterator[Expiry]:
    soon = timezone.now() + NOTICE
    if any(each.expires_at > soon for each in saved):
        advice = "Its successor is saved: switch on the day agreed with the other side, then remove the old one."
    for each in saved:
        if each.expires_at > soon or (each.has_expired and any(other.is_valid for other in saved)):
            continue
        words = f"{whose} {'expired' if each.has_expired else 'expires'} on {day(each.expires_at)}. {advice}"
        yield Expiry(each.expires_at, each.has_expired, words, partnership)


@transaction.atomic
def switch_to(saved: StationKey | PartnerCertificate, partnership: Partnership, *, by: Actor) -> None:
    by.require_admin()
    if not saved.is_valid:
        raise Refusal(f"This certificate is valid only from {day(saved.starts_at)} to {day(saved.expires_at)}.")
    for each in _locked_siblings(saved):
        each.chosen = each.pk == saved.pk
        each.save(update_fields=["chosen"])
    _record("as2.certificate_chosen", "Switched to", saved, partnership, by)
    dispatch.hurry_failing(_owner(saved).transports())


@transaction.atomic
def remove(saved: StationKey | PartnerCertificate, partnership: Partnership, *, by: Actor) -> None:
    by.require_admin()
    if len(_locked_siblings(saved)) < 2:
        raise Refusal("This is the only certificate. Add its successor first.")
    _record("as2.certificate_removed", "Removed", saved, partnership, by)
    saved.delete()


def _locked_siblings(saved: StationKey | PartnerCertificate) -> Sequence[SavedCertificate]:
    return list(_owner(saved).certificates.select_for_update().order_by("pk"))


def _owner(saved: StationKey | PartnerCertificate) -> Station | Pair:
    return saved.station if isinstance(saved, StationKey) else saved.pair


def _record(
    action: str, verb: str, saved: StationKey | PartnerCertificate, partnership: Partnership, by: Actor
) -> None:
    whose = f"our AS2 id {saved.station}" if isinstance(saved, StationKey) else f"the AS2 id {saved.pair.partner_id}"
    after = {"fingerprint": saved.certificate.fingerprint}
    audit.record(by, action, partnership.subject, f"{verb} a certificate of {whose}", after=after)
