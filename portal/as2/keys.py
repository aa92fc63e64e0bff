"""Turns saved keys and certificates into what the protocol works with."""

from django.conf import settings

from portal.as2.models import Pair, Station, StationKey, in_use
from portal.as2.protocol.certificates import Certificate, Identity
from portal.as2.protocol.packing import Wrapping
from portal.as2.protocol.unpacking import Policy
from portal.core import limits
from portal.exchange.transports.encryption import Secrets, seal, unseal
from portal.exchange.transports.failures import TransportFailure


def sealed(identity: Identity) -> str:
    return seal(Secrets(private_key=identity.key_pem))


def identity_of(key: StationKey) -> Identity:
    try:
        return Identity.stored(bytes(key.der), unseal(key.sealed_key).private_key)
    except TransportFailure:
        raise TransportFailure(
            f"The AS2 key of {key.station} was encrypted under another secret key. "
            "Restore that secret key, or add a new certificate and remove this one."
        ) from None


def reseal_all() -> None:
    """Moves keys to the present secret key, so that a fallback can be dropped."""
    if not settings.SECRET_KEY_FALLBACKS:
        return
    for pk, old in StationKey.objects.values_list("pk", "sealed_key"):
        try:
            StationKey.objects.filter(pk=pk).update(sealed_key=seal(unseal(old)))
        except TransportFailure:
            # The set-up page's test tells the admin.
            continue


def pinned(pair: Pair) -> list[Certificate]:
    """One that has yet to start counts, since the partner may switch to it early."""
    return [each.certificate for each in pair.certificates.all() if not each.has_expired]


def policy_for(pair: Pair) -> Policy:
    """An expired key of ours still decrypts: refusing would protect nothing, and hold up an order."""
    return Policy(
        identities=[identity_of(key) for key in pair.station.certificates.all()],
        pinned=pinned(pair),
        most_bytes=limits.FILE_BYTES,
        require_signature=pair.require_signature,
        require_encryption=pair.require_encryption,
        allow_sha1=pair.allows_sha1,
        allow_3des=pair.allows_3des,
    )


def mdn_signer(station: Station) -> Identity:
    return identity_of(in_use(station.certificates.all()) or station.certificates.latest("expires_at"))


def wrapping_for(pair: Pair) -> Wrapping:
    ours = in_use(pair.station.certificates.all())
    theirs = in_use(pair.certificates.all())
    if not ours:
        raise TransportFailure(f"Our AS2 id {pair.station} has no valid certificate. Add one, and give it to partners.")
    if not theirs:
        raise TransportFailure(f"No certificate of {pair.partner_id} is valid now. Ask for its new one, and add it.")
    return Wrapping(
        signer=identity_of(ours) if pair.sign else None,
        recipient=theirs.certificate if pair.encrypt else None,
        compress=pair.compress,
        digest=pair.digest,
        cipher=pair.cipher,
    )
