"""How allauth behaves here: no sign-up, shared limits, and a record of each attempt."""

import time
from collections.abc import Callable
from typing import Any, TypeVar

from allauth.account import app_settings
from allauth.account.adapter import DefaultAccountAdapter
from allauth.mfa.adapter import DefaultMFAAdapter
from allauth.mfa.models import Authenticator
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.models import User
from portal.partners.users import attempts, two_step

T = TypeVar("T")

_SIGNED_IN_AT = "signed_in_at"
STRANGER = Actor("Not signed in")


def note(request: HttpRequest, by: Actor, action: str, about: User | None, summary: str) -> None:
    """Records an event with the network address that it came from."""
    with transaction.atomic():
        after = {"address": attempts.client_address(request)}
        audit.record(by, action, about.subject if about else "sign-in", summary, after=after)


def attempt(request: HttpRequest, email: str, kind: str, limits: list[attempts.Limit], check: Callable[[], T]) -> T:
    """Runs `check`, which gives something false for a wrong password or code, under the limits."""
    user = User.objects.filter(email=email).first()
    try:
        attempts.spend(limits)
    except attempts.TooManyAttempts as error:
        if error.is_news:
            note(request, STRANGER, "signin.blocked", user, f"Too many wrong {kind}s: held off {email}")
        raise ValidationError(str(error), code="too_many_attempts") from None
    if outcome := check():
        attempts.give_back(limits)
    else:
        summary = f"Wrong {kind} for {email}" if user else f"Sign-in tried for {email}, which has no account"
        note(request, STRANGER, "signin.failed", user, summary)
    return outcome


class AccountAdapter(DefaultAccountAdapter):  # type: ignore[misc]
    error_messages = {
        **DefaultAccountAdapter.error_messages,
        "email_password_mismatch": "That e-mail address and password do not match an account.",
        "incorrect_password": "That is not your password.",
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def add_message(
        self, request: HttpRequest, level: int, message_template: str = "", *args: Any, **more: Any
    ) -> None:
        """Being signed in needs no announcement."""
        if text := two_step.ANNOUNCEMENTS.get(message_template):
            messages.success(request, text)

    def authenticate(self, request: HttpRequest, **credentials: Any) -> User | None:
        email = credentials.get("email", "").lower()
        check = super().authenticate
        limits = attempts.for_password(request, email)
        user: User | None = attempt(request, email, "password", limits, lambda: check(request, **credentials))
        return user

    def respond_user_inactive(self, request: HttpRequest, user: User) -> HttpResponse:
        """Reached only with the right password."""
        note(request, STRANGER, "signin.failed", user, f"Sign-in refused for {user.email}, who is deactivated")
        messages.error(request, "This account is deactivated. Ask your organisation's lead or an admin.")
        return redirect("account_login")

    def login(self, request: HttpRequest, user: User) -> None:
        super().login(request, user)
        request.session[_SIGNED_IN_AT] = time.time()
        note(request, Actor(str(user), user), "signin.succeeded", user, f"{user.email} signed in")

    def logout(self, request: HttpRequest) -> None:
        if isinstance(user := request.user, User):
            note(request, Actor(str(user), user), "signin.ended", user, f"{user.email} signed out")
        super().logout(request)

    def get_logout_redirect_url(self, request: HttpRequest) -> str:
        return reverse("account_login")

    def is_reauthentication_required(self, **kwargs: Any) -> bool:
        """Not of someone who typed their password a moment ago, nor in the demo, whose people have none."""
        since = time.time() - self.request.session.get(_SIGNED_IN_AT, 0)
        return bool(since > app_settings.REAUTHENTICATION_TIMEOUT and self.request.user.has_usable_password())


class TwoStepAdapter(DefaultMFAAdapter):  # type: ignore[misc]
    error_messages = {
        **DefaultMFAAdapter.error_messages,
        "incorrect_code": "That code is wrong, or has been used. Type the one that your app shows now.",
        "cannot_delete_authenticator": "An organisation that you belong to requires two-step sign-in.",
    }

    def encrypt(self, text: str) -> str:
        return two_step.seal(text)

    def decrypt(self, encrypted_text: str) -> str:
        return two_step.unseal(encrypted_text)

    def can_delete_authenticator(self, authenticator: Authenticator) -> bool:
        return not two_step.required_by(authenticator.user).exists()
