"""Puts what people do on allauth's two-step pages into the audit log."""

from typing import Any

from allauth.mfa import signals
from allauth.mfa.models import Authenticator
from django.db import transaction
from django.dispatch import Signal, receiver

from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.models import User

_APP = Authenticator.Type.TOTP
_CODES = Authenticator.Type.RECOVERY_CODES
_EVENTS = {
    (signals.authenticator_added, _APP): ("person.two_step_on", "turned on two-step sign-in"),
    (signals.authenticator_removed, _APP): ("person.two_step_off", "turned off two-step sign-in"),
    (signals.authenticator_reset, _CODES): ("person.recovery_codes_made", "made new recovery codes"),
    (signals.authenticator_used, _CODES): ("signin.recovery_code_used", "used a recovery code"),
}


@receiver([signal for signal, _ in _EVENTS])
def record(signal: Signal, user: User, authenticator: Authenticator, **_: Any) -> None:
    if found := _EVENTS.get((signal, authenticator.type)):
        action, words = found
        with transaction.atomic():
            audit.record(Actor(str(user), user), action, user.subject, f"{user.email} {words}")
