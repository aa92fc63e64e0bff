"""Changing a password, and resetting a forgotten one."""

from typing import Any

from allauth.account.adapter import get_adapter
from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import INTERNAL_RESET_SESSION_TOKEN, PasswordResetConfirmView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.debug import sensitive_post_parameters

from portal.core.errors import Refusal
from portal.core.jobs import enqueue
from portal.partners import tasks
from portal.partners.access import person_of
from portal.partners.models import User
from portal.partners.users import accounts, attempts, sign_in
from portal.partners.users.credentials import EMAIL_LENGTH, require_good_password
from portal.partners.views import fields


class NewPasswordForm(forms.Form):
    password = fields.new_password_field("New password")

    def __init__(self, user: User, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.user = user

    def clean_password(self) -> str:
        password: str = self.cleaned_data["password"]
        try:
            require_good_password(password, self.user)
        except Refusal as error:
            raise forms.ValidationError(error.reasons) from None
        return password


class ChangePasswordForm(NewPasswordForm):
    current = forms.CharField(
        label="Current password", strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )
    field_order = ["current"]

    def clean_current(self) -> None:
        # Through the adapter, so that guesses here count like guesses at the sign-in page.
        if not get_adapter().reauthenticate(self.user, self.cleaned_data["current"]):
            raise get_adapter().validation_error("incorrect_password")


class ForgottenForm(forms.Form):
    email = forms.EmailField(
        label="E-mail address", max_length=EMAIL_LENGTH, widget=forms.EmailInput({"autocomplete": "username"})
    )


@sensitive_post_parameters()
def change(request: HttpRequest) -> HttpResponse:
    user = person_of(request)
    form = (ChangePasswordForm if user.has_usable_password() else NewPasswordForm)(user, request.POST or None)
    if form.is_valid():
        accounts.set_password(user, form.cleaned_data["password"])
        update_session_auth_hash(request, user)
        messages.success(request, "Your password is changed, and your other browsers are signed out.")
        return redirect("account")
    return render(request, "account/password_change.html", {"form": form})


@login_not_required
def forgotten(request: HttpRequest) -> HttpResponse:
    """Says the same whether or not the address has an account."""
    form = ForgottenForm(request.POST or None)
    sent_to = ""
    if settings.MAIL_ENABLED and form.is_valid():
        try:
            sent_to = _ask_for_link(request, form.cleaned_data["email"].lower())
        except attempts.TooManyAttempts as error:
            form.add_error(None, str(error))
    context = {"form": form, "sent_to": sent_to, "can_mail": settings.MAIL_ENABLED}
    return render(request, "account/password_reset.html", context | {"hours": settings.PASSWORD_RESET_TIMEOUT // 3600})


def _ask_for_link(request: HttpRequest, email: str) -> str:
    attempts.spend(attempts.for_reset(request, email))
    user = User.objects.filter(email=email, is_active=True).first()
    sign_in.note(request, sign_in.STRANGER, "signin.reset_asked", user, f"A password reset was asked for {email}")
    if user:
        enqueue(tasks.mail_reset_link, user.pk)
    return email


class Reset(PasswordResetConfirmView):
    """Signs nobody in, so a link does not get round two-step sign-in."""

    form_class = NewPasswordForm  # type: ignore[assignment]
    template_name = "account/password_reset_from_key.html"
    token_generator = accounts.reset_tokens

    def get_user(self, uidb64: str) -> User | None:
        user = super().get_user(uidb64)
        return user if isinstance(user, User) and user.is_active else None

    def form_valid(self, form: Any) -> HttpResponse:
        accounts.set_password(form.user, form.cleaned_data["password"], by_link=True)
        attempts.forgive(attempts.for_password(self.request, form.user.email)[1:])
        del self.request.session[INTERNAL_RESET_SESSION_TOKEN]
        messages.success(self.request, f"The password of {form.user.email} is changed. Sign in with it.")
        return redirect("account_login")
