"""What people do to their own account, and the links with which they reset a password."""

from dataclasses import dataclass

from django.conf import settings
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.db import transaction
from django.utils.http import urlsafe_base64_encode

from portal.core.errors import Refusal
from portal.partners import audit, rate_limits
from portal.partners.actors import Actor
from portal.partners.models import User
from portal.partners.users import emails, people
from portal.partners.users.credentials import checked_name, require_good_password

_RESET_MAILS_AN_HOUR = 5


class _ResetTokens(PasswordResetTokenGenerator):
    """A link dies with a new password or a sign-in, as Django's do, and also when the sessions are ended."""

    def _make_hash_value(self, user: User, timestamp: int) -> str:
        return f"{super()._make_hash_value(user, timestamp)}:{user.session_epoch}"


reset_tokens = _ResetTokens()


@dataclass(frozen=True, slots=True)
class ResetLink:
    """`link` is empty for a lead: whoever holds it can take the account."""

    link: str
    mailed: bool


@transaction.atomic
def set_details(user: User, name: str, time_zone: str) -> None:
    before = {"name": user.name, "time_zone": user.time_zone}
    after = {"name": checked_name(name), "time_zone": time_zone}
    if after != before:
        User.objects.filter(pk=user.pk).update(**after)
        summary = f"{user.email} changed their details"
        audit.record(Actor(str(user), user), "person.edited", user.subject, summary, before=before, after=after)


def set_password(user: User, password: str, *, by_link: bool = False) -> None:
    """Ends the person's sessions, as any change of password does."""
    require_good_password(password, user)
    # Hashing is slow by design, so it is done before the write lock is taken.
    user.set_password(password)
    with transaction.atomic():
        user.save(update_fields=["password"])
        summary = f"{user.email} {'reset their password with a link' if by_link else 'changed their password'}"
        audit.record(Actor(str(user), user), "person.password_changed", user.subject, summary)


@transaction.atomic
def end_sessions(user: User) -> None:
    user.session_epoch = User.objects.select_for_update(no_key=True).get(pk=user.pk).session_epoch + 1
    user.save(update_fields=["session_epoch"])
    audit.record(Actor(str(user), user), "signin.ended", user.subject, f"{user.email} signed out of other browsers")


def mail_reset_link(user: User) -> bool:
    context = {"person": user, "link": _reset_link(user), "hours": settings.PASSWORD_RESET_TIMEOUT // 3600}
    return emails.send(user.email, "Reset your Ackline password", "people/password_reset.txt", context)


def start_reset(user: User, *, by: Actor) -> ResetLink:
    """For someone else's forgotten password. The present one works until the link is used."""
    if not by.is_admin and rate_limits.hit(f"reset:by:{by.user and by.user.pk}:{user.pk}", _RESET_MAILS_AN_HOUR, 3600):
        raise Refusal(f"You have sent {user} {_RESET_MAILS_AN_HOUR} links within an hour. Try again later.")
    with transaction.atomic():
        user = people.controlled(user, by)
        if not user.is_active:
            raise Refusal(f"{user} is deactivated. Reactivate them first.")
        if not (by.is_admin or settings.MAIL_ENABLED):
            raise Refusal("This installation sends no e-mail. Ask an admin for a reset link.")
        audit.record(by, "person.reset_started", user.subject, f"Made a password reset link for {user.email}")
    return ResetLink(_reset_link(user) if by.is_admin else "", mail_reset_link(user))


def _reset_link(user: User) -> str:
    return emails.link_to("password-reset", urlsafe_base64_encode(str(user.pk).encode()), reset_tokens.make_token(user))
