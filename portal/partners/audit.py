"""The record of who did what. An event is written in the transaction of the thing that it records."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from django.dispatch import Signal

from portal.partners.actors import Actor
from portal.partners.events import announce
from portal.partners.models import AuditEvent

# Sent inside the transaction with `events`, for a program that follows the whole log. Ackline uses `events.listen`.
recorded = Signal()

MASK = "(hidden)"
_SECRET_WORD = (
    r"(?:password|passphrase|secret|token|credential|authorization|(?:private|secret|api|signing)[ _-]?key)s?"
)
_SECRET_NAME = re.compile(rf"{_SECRET_WORD}(?:[ _-]?(?:hash|digest)|\d)?$", re.IGNORECASE)
_SECRET_IN_TEXT = (
    re.compile(r"(://[^/\s:@]*:)[^/\s]+(?=@)"),
    re.compile(rf"([?&][\w-]{{0,40}}(?:{_SECRET_WORD}|key|sig|signature)=)[^&\s]+", re.IGNORECASE),
    re.compile(r"(-----BEGIN [A-Z ]{0,20}PRIVATE KEY-----).*?(?=-----END|\Z)", re.DOTALL),
)


def event(by: Actor, action: str, subject: str, summary: str, *, before: Any = None, after: Any = None) -> AuditEvent:
    """An unsaved event, for `record_all`."""
    return AuditEvent(
        user=by.user, actor_name=by.name, action=action, subject=subject, summary=summary, before=before, after=after
    )


def record(by: Actor, action: str, subject: str, summary: str, *, before: Any = None, after: Any = None) -> None:
    record_all([event(by, action, subject, summary, before=before, after=after)])


def record_all(events: Sequence[AuditEvent]) -> None:
    for each in events:
        each.summary = masked(each.summary)
        each.before = masked(each.before)
        each.after = masked(each.after)
    if events:
        saved = AuditEvent.objects.bulk_create(events)
        announce(saved)
        recorded.send(AuditEvent, events=saved)


def masked(value: Any) -> Any:
    """Hides values whose name says that they are secret, and secrets inside addresses and key files.

    The log cannot be edited, so a secret that got in would stay for good.
    """
    if isinstance(value, Mapping):
        return {name: MASK if _is_secret(name, inner) else masked(inner) for name, inner in value.items()}
    if isinstance(value, list | tuple):
        return [masked(inner) for inner in value]
    if isinstance(value, str):
        for pattern in _SECRET_IN_TEXT:
            value = pattern.sub(rf"\1{MASK}", value)
    return value


def _is_secret(name: object, value: object) -> bool:
    # Whether a secret is set at all is worth recording, and gives nothing away.
    return bool(value) and value is not True and bool(_SECRET_NAME.search(str(name)))
