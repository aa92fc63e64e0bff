"""Encrypts a transport's secrets, with a key that every machine derives from the same SECRET_KEY."""

import base64
import json
from dataclasses import asdict, dataclass, field

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from django.conf import settings
from django.utils.crypto import salted_hmac

from portal.exchange.models import Transport
from portal.exchange.transports.failures import SignInRefused


@dataclass(frozen=True, slots=True)
class Secrets:
    password: str = field(default="", repr=False)
    private_key: str = field(default="", repr=False)
    signing_secret: str = field(default="", repr=False)
    outgoing_password: str = field(default="", repr=False)
    outgoing_private_key: str = field(default="", repr=False)


def seal(secrets: Secrets) -> str:
    return _fernet(settings.SECRET_KEY).encrypt(json.dumps(asdict(secrets)).encode()).decode()


def unseal(sealed: str) -> Secrets:
    if not sealed:
        return Secrets()
    keys = MultiFernet(map(_fernet, [settings.SECRET_KEY, *settings.SECRET_KEY_FALLBACKS]))
    try:
        return Secrets(**json.loads(keys.decrypt(sealed)))
    except InvalidToken:
        raise SignInRefused(
            "The saved secrets were encrypted under another secret key. Restore that key, or enter them again."
        ) from None


def reseal_all() -> None:
    """Moves what a fallback key encrypted to the present key, so that the old one can be dropped."""
    if not settings.SECRET_KEY_FALLBACKS:
        return
    for pk, sealed in Transport.objects.exclude(sealed_secrets="").values_list("pk", "sealed_secrets"):
        if not _opens(settings.SECRET_KEY, sealed) and any(_opens(k, sealed) for k in settings.SECRET_KEY_FALLBACKS):
            Transport.objects.filter(pk=pk, sealed_secrets=sealed).update(sealed_secrets=seal(unseal(sealed)))


def _opens(secret_key: str | bytes, sealed: str) -> bool:
    try:
        _fernet(secret_key).decrypt(sealed)
    except InvalidToken:
        return False
    return True


def _fernet(secret_key: str | bytes) -> Fernet:
    key = salted_hmac("ackline.transport-secrets", "", secret=secret_key, algorithm="sha256").digest()
    return Fernet(base64.urlsafe_b64encode(key))
