"""The only way to get an account. A link works once and for a week, and only its hash is stored."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import timedelta

from django.db import IntegrityError, transaction
from django.utils import timezone

from portal.core.errors import Forbidden, Refusal
from portal.partners import audit, rate_limits
from portal.partners.actors import Actor
from portal.partners.models import Invitation, Organisation, User
from portal.partners.users import emails
from portal.partners.users.credentials import checked_email, checked_name, checked_role, require_good_password

LIFETIME = timedelta(days=7)
# So that a lead's account cannot be used to send mail in bulk.
LEAD_INVITATIONS_AN_HOUR = 50


@dataclass(frozen=True, slots=True)
class Invited:
    """The link is known only now; it cannot be looked up later."""

    invitation: Invitation
    link: str
    mailed: bool


class DeadLink(Refusal):
    """The invitation was used, withdrawn or replaced, has expired, or never existed."""


def invite(email: str, organisation: Organisation, role: str, *, by: Actor) -> Invited:
    """Replaces any earlier invitation of that address to that organisation.

    The mail goes out at once, so call this after the transaction that makes the organisation, not inside it.
    """
    by.require_manager(organisation)
    email = checked_email(email)
    role = checked_role(role)
    if organisation.memberships.filter(user__email=email).exists():
        raise Refusal(f"{email} already belongs to {organisation}.")
    if not by.is_admin and rate_limits.hit(f"invite:{organisation.pk}", LEAD_INVITATIONS_AN_HOUR, 3600):
        raise Refusal(
            f"{organisation} has sent {LEAD_INVITATIONS_AN_HOUR} invitations within an hour. Try again later."
        )
    return _issue(Invitation(email=email, organisation=organisation, role=role), by)


def invite_admin(email: str, *, by: Actor) -> Invited:
    by.require_admin()
    email = checked_email(email)
    if User.objects.filter(email=email, is_admin=True).exists():
        raise Refusal(f"{email} is already an admin.")
    return _issue(Invitation(email=email), by)


def renew(invitation: Invitation, *, by: Actor) -> Invited:
    if invitation.organisation is None:
        return invite_admin(invitation.email, by=by)
    return invite(invitation.email, invitation.organisation, invitation.role, by=by)


@transaction.atomic
def withdraw(invitation: Invitation, *, by: Actor) -> None:
    if invitation.organisation is None:
        by.require_admin()
    else:
        by.require_manager(invitation.organisation)
    if Invitation.objects.filter(pk=invitation.pk).delete()[0]:
        audit.record(by, "invitation.withdrawn", _subject(invitation), f"Withdrew the invitation of {invitation}")


def withdraw_unbacked(inviter: User, *, by: Actor) -> None:
    """Withdraws what `inviter` could no longer offer, so that nobody leaves with a way back in."""
    rights = Actor.of(inviter) if inviter.is_active else Actor(str(inviter))
    if not rights.is_admin:
        for invitation in Invitation.objects.filter(invited_by=inviter).exclude(organisation__in=rights.leads):
            invitation.delete()
            summary = f"Withdrew the invitation of {invitation}, since {inviter} can no longer invite"
            audit.record(by, "invitation.withdrawn", _subject(invitation), summary)


def find(token: str) -> Invitation:
    invitation = Invitation.objects.select_related("organisation", "invited_by").filter(token_hash=_hash(token)).first()
    if invitation is None:
        raise DeadLink("This invitation has been used, withdrawn or replaced by a newer one, or its link is cut short.")
    if invitation.has_expired:
        raise DeadLink(f"This invitation has expired. Ask {invitation.invited_by or 'an admin'} for a new one.")
    return invitation


@transaction.atomic
def accept_as_new(token: str, name: str, password: str, time_zone: str = "") -> User:
    invitation = _use(token)
    name = checked_name(name)
    require_good_password(password, User(email=invitation.email, name=name))
    try:
        user = User.objects.create_user(invitation.email, password, name=name, time_zone=time_zone)
    except IntegrityError:
        # Whoever holds a link may not be the address's owner, so a link never sets an existing password.
        raise Refusal(f"{invitation.email} already has an account. Sign in, then open the link again.") from None
    _grant(invitation, user)
    return user


@transaction.atomic
def accept_as(user: User, token: str) -> None:
    # The lock that a lead's deactivation takes before it checks where the person belongs.
    user = User.objects.select_for_update(no_key=True).get(pk=user.pk)
    invitation = _use(token)
    if user.email != invitation.email or not user.is_active:
        raise Forbidden(f"This invitation is for {invitation.email}. Sign in with that address to accept it.")
    _grant(invitation, user)


def _issue(invitation: Invitation, by: Actor) -> Invited:
    if by.is_admin and User.objects.filter(email=invitation.email, is_active=False).exists():
        raise Refusal(f"The account of {invitation.email} is deactivated. Reactivate it first, under People.")
    token = secrets.token_urlsafe(32)
    invitation.token_hash = _hash(token)
    invitation.invited_by = by.user
    invitation.expires_at = timezone.now() + LIFETIME
    with transaction.atomic():
        Invitation.objects.filter(email=invitation.email, organisation=invitation.organisation).delete()
        invitation.save()
        after = {"email": invitation.email, "role": invitation.role or "admin"}
        audit.record(by, "invitation.sent", _subject(invitation), f"Invited {invitation}", after=after)
    link = emails.link_to("invitation", token)
    subject = f"Join {invitation.organisation} on Ackline" if invitation.organisation else "Become an admin of Ackline"
    mailed = emails.send(invitation.email, subject, "people/invitation.txt", {"invitation": invitation, "link": link})
    return Invited(invitation, link, mailed)


def _use(token: str) -> Invitation:
    invitation = find(token)
    # Of two requests with one link, only one deletes the row.
    if not Invitation.objects.filter(pk=invitation.pk).delete()[0]:
        raise DeadLink("This invitation has just been used or withdrawn.")
    return invitation


def _grant(invitation: Invitation, user: User) -> None:
    if invitation.organisation is None:
        user.is_admin = True
        user.save(update_fields=["is_admin"])
    else:
        user.memberships.get_or_create(organisation=invitation.organisation, defaults={"role": invitation.role})
    summary = f"{user.email} accepted the invitation to {invitation.offer}"
    audit.record(Actor(str(user), user), "invitation.accepted", user.subject, summary)


def _subject(invitation: Invitation) -> str:
    return invitation.organisation.subject if invitation.organisation else "admins"


def _hash(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
