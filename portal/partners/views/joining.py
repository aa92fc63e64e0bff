"""The page that an invitation's link opens."""

from allauth.account.utils import perform_login
from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from portal.core.errors import Refusal
from portal.partners.models import Invitation, User
from portal.partners.users import invitations
from portal.partners.views import fields


class JoinForm(forms.Form):
    name = fields.name_field()
    password = fields.new_password_field("Choose a password")
    # Filled in by the browser.
    time_zone = forms.CharField(required=False, widget=forms.HiddenInput({"data-own-zone": ""}))

    def clean_time_zone(self) -> str:
        zone: str = self.cleaned_data["time_zone"]
        return zone if zone in fields.time_zones() else ""


@login_not_required
@never_cache
@sensitive_post_parameters()
def invitation(request: HttpRequest, token: str) -> HttpResponse:
    """Opening the link uses nothing up: mail scanners open links too."""
    try:
        found = invitations.find(token)
        account = User.objects.filter(email=found.email).first()
        if account is None:
            return _as_new_person(request, found, token)
        if request.method == "POST" and request.user == account:
            invitations.accept_as(account, token)
            messages.success(request, f"You accepted the invitation to {found.offer}.")
            return redirect("home")
        return render(request, "people/join.html", {"invitation": found, "account": account})
    except invitations.DeadLink as error:
        return render(request, "people/dead_invitation.html", {"reason": error}, status=410)


def _as_new_person(request: HttpRequest, found: Invitation, token: str) -> HttpResponse:
    form = JoinForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            user = invitations.accept_as_new(token, **form.cleaned_data)
        except invitations.DeadLink:
            raise
        except Refusal as error:
            form.add_error("password", forms.ValidationError(error.reasons))
        else:
            signed_in: HttpResponse = perform_login(request, user)
            return signed_in
    return render(request, "people/join.html", {"invitation": found, "form": form})
