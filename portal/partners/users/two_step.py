"""Two-step sign-in: who must have it, and how its keys are kept."""

import base64
from collections.abc import Iterable
from contextlib import suppress

from allauth.mfa.models import Authenticator
from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from django.conf import settings
from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils.crypto import salted_hmac

from portal.core.errors import Refusal
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.models import Organisation, User

# Ours, for the messages of allauth that are worth showing.
ANNOUNCEMENTS = {
    "mfa/messages/totp_activated.txt": "Two-step sign-in is on.",
    "mfa/messages/totp_deactivated.txt": "Two-step sign-in is off.",
}
# Where allauth keeps the app's key and the recovery codes' seed.
_SEALED_FIELDS = ("secret", "seed")


def is_on() -> Exists:
    """An annotation for people."""
    return Exists(Authenticator.objects.filter(user=OuterRef("pk"), type=Authenticator.Type.TOTP))


def required_by(user: User) -> QuerySet[Organisation]:
    return Organisation.objects.filter(memberships__user=user, requires_two_step=True)


@transaction.atomic
def set_required(organisation: Organisation, required: bool, *, by: Actor) -> None:
    by.require_manager(organisation)
    if Organisation.objects.filter(pk=organisation.pk, requires_two_step=not required).update(
        requires_two_step=required
    ):
        summary = f"{organisation} {'now requires' if required else 'no longer requires'} two-step sign-in"
        before, after = {"requires_two_step": not required}, {"requires_two_step": required}
        audit.record(by, "organisation.two_step", organisation.subject, summary, before=before, after=after)
    organisation.requires_two_step = required


def remove(user: User) -> bool:
    """Whether there was anything to remove."""
    return bool(Authenticator.objects.filter(user=user).delete()[0])


def seal(text: str) -> str:
    return _keys([settings.SECRET_KEY]).encrypt(text.encode()).decode()


def unseal(sealed: str) -> str:
    try:
        return _keys([settings.SECRET_KEY, *settings.SECRET_KEY_FALLBACKS]).decrypt(sealed).decode()
    except InvalidToken:
        raise Refusal(
            "Your two-step sign-in was set up under another secret key of this installation. "
            "Ask an admin to restore that key, or to reset your two-step sign-in."
        ) from None


def reseal_all() -> None:
    """Moves what a fallback key encrypted to the present key, so that the old one can be dropped."""
    if not settings.SECRET_KEY_FALLBACKS:
        return
    old_keys = _keys(settings.SECRET_KEY_FALLBACKS)
    for pk, data in Authenticator.objects.values_list("pk", "data"):
        with suppress(InvalidToken):
            fresh = {name: seal(old_keys.decrypt(data[name]).decode()) for name in _SEALED_FIELDS if name in data}
            # Only if unchanged, or a recovery code used meanwhile would work again.
            Authenticator.objects.filter(pk=pk, data=data).update(data=data | fresh)


def _keys(secret_keys: Iterable[str | bytes]) -> MultiFernet:
    digests = (salted_hmac("ackline.two-step", "", secret=each, algorithm="sha256").digest() for each in secret_keys)
    return MultiFernet(Fernet(base64.urlsafe_b64encode(digest)) for digest in digests)
