"""Makes, finds and revokes API tokens."""

import hashlib
import secrets
from collections.abc import Collection
from datetime import timedelta

from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.utils import timezone

from portal.api.models import Token
from portal.core.errors import Forbidden, Refusal
from portal.core.subjects import subject_of
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.models import AuditEvent, Organisation, User

# Lets a person, or a scanner for leaked secrets, see what the string is.
_PREFIX = "ackline_"
_USE_NOTED_EVERY = timedelta(minutes=1)


def organisations_of(actor: Actor) -> QuerySet[Organisation]:
    """Those whose tokens the actor manages."""
    if not actor.is_admin and not actor.leads:
        raise Forbidden("Only an admin or an organisation's lead can manage API tokens.")
    return Organisation.objects.all() if actor.is_admin else Organisation.objects.filter(pk__in=actor.leads)


@transaction.atomic
def make(
    organisation: Organisation, name: str, *, read_only: bool = False, settles: bool = False, by: Actor
) -> tuple[Token, str]:
    """Returns the secret too. It cannot be had again."""
    _require_lead(organisation, by)
    if settles:
        by.require_admin()
        if read_only or organisation.kind != Organisation.Kind.BUYER:
            raise Refusal("Only a buyer's token that is not read-only can settle holds.")
    secret = _PREFIX + secrets.token_hex(24)
    try:
        token = organisation.api_tokens.create(
            name=name,
            digest=_digest(secret),
            ending=secret[-4:],
            read_only=read_only,
            settles=settles,
            created_by=by.name,
        )
    except IntegrityError:
        raise Refusal(f'{organisation} has a token called "{name}" already. Revoke it, or use another name.') from None
    _record(token, "token.made", "Made the read-only" if read_only else "Made the", by)
    return token, secret


@transaction.atomic
def revoke(token: Token, *, by: Actor) -> None:
    _require_lead(token.organisation, by)
    if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        _record(token, "token.revoked", "Revoked the", by)


def made_by(user: User, *, by: Actor) -> QuerySet[Token]:
    """The live tokens that a person made, of those that the actor manages."""
    # A token keeps only its maker's name, which two people may share. The audit log knows who it was.
    made = AuditEvent.objects.filter(user=user, action="token.made").values_list("after", flat=True)
    live = Token.objects.filter(organisation__in=organisations_of(by), revoked_at=None)
    return live.filter(pk__in=[after["id"] for after in made if after]).select_related("organisation").order_by("pk")


@transaction.atomic
def revoke_made_by(user: User, token_ids: Collection[int], *, by: Actor) -> int:
    """Returns how many of them were still live."""
    chosen = [token for token in made_by(user, by=by) if token.pk in token_ids]
    for token in chosen:
        revoke(token, by=by)
    return len(chosen)


def find(secret: str) -> Token | None:
    """The live token with this secret. Its use is noted, but not so often that every read is a write."""
    token = Token.objects.select_related("organisation").filter(digest=_digest(secret), revoked_at=None).first()
    now = timezone.now()
    if token and (token.last_used_at is None or token.last_used_at < now - _USE_NOTED_EVERY):
        Token.objects.filter(pk=token.pk).update(last_used_at=now)
    return token


def _digest(secret: str) -> str:
    # 192 random bits cannot be guessed, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode()).hexdigest()


def _require_lead(organisation: Organisation, by: Actor) -> None:
    if not by.is_admin and organisation.pk not in by.leads:
        raise Forbidden(f"Only an admin or a lead of {organisation} can manage its API tokens.")


def _record(token: Token, action: str, words: str, by: Actor) -> None:
    summary = f'{words} API token "{token}" of {token.organisation}'
    audit.record(
        by,
        action,
        subject_of("organisation", token.organisation_id),
        summary,
        after={"id": token.pk, "settles": token.settles},
    )
