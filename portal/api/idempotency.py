"""Gives a POST one effect, however often it is sent."""

import hashlib
from collections.abc import Callable, Mapping
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone

from portal.api.models import RememberedRequest
from portal.core.errors import Stale

REMEMBERED_FOR = timedelta(days=7)

Result = Mapping[str, Any]


@transaction.atomic
def once(
    organisation_id: int,
    key: str,
    target: str,
    body: bytes,
    effect: Callable[[], Result],
    state: Callable[[], str] = lambda: "",
) -> tuple[Result, bool]:
    """The result, and whether it is an earlier one. `key` is the sender's Idempotency-Key, if any.

    With no key, the same body for the same target is a repeat for as long as `state` is as the
    first left it: answering A, then B, then A again is three answers. The row and the effect
    commit together, so a twin that arrives meanwhile waits at the row, and a refusal leaves none.
    """
    fingerprint = _digest(f"{target}\n{_digest(body)}".encode())
    request, is_new = RememberedRequest.objects.select_for_update().get_or_create(
        organisation_id=organisation_id, key=_digest(f"key:{key}".encode()) if key else fingerprint
    )
    if not is_new and request.fingerprint != fingerprint:
        raise Stale("This Idempotency-Key was used for another request. Give each request a key of its own.")
    if not is_new and (key or request.state == state()):
        return request.result, True
    request.result = effect()
    request.fingerprint = fingerprint
    request.state = state()
    request.made_at = timezone.now()
    request.save()
    return request.result, False


def forget_old() -> None:
    RememberedRequest.objects.filter(made_at__lt=timezone.now() - REMEMBERED_FOR).delete()


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
