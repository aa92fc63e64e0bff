"""One's own account, and the page that asks for two-step sign-in."""

from allauth.account.utils import get_next_redirect_url
from allauth.mfa.models import Authenticator
from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from portal.partners.access import DEFERRED, actor_of, person_of
from portal.partners.models import Organisation
from portal.partners.users import accounts, two_step
from portal.partners.views import fields


def _zone_choices() -> list[tuple[str, str]]:
    zones = [(zone, zone.replace("_", " ")) for zone in fields.time_zones()]
    return [("", f"This installation's ({settings.TIME_ZONE})"), *zones]


class DetailsForm(forms.Form):
    name = fields.name_field()
    time_zone = forms.ChoiceField(
        label="Time zone", choices=_zone_choices, required=False, help_text="Deadlines and times are shown in it."
    )


def account(request: HttpRequest) -> HttpResponse:
    user = person_of(request)
    form = DetailsForm(request.POST or None, initial={"name": user.name, "time_zone": user.time_zone})
    if form.is_valid():
        accounts.set_details(user, **form.cleaned_data)
        messages.success(request, "Your details are saved.")
        return redirect("account")
    authenticators = {each.type: each for each in Authenticator.objects.filter(user=user)}
    codes = authenticators.get(Authenticator.Type.RECOVERY_CODES)
    context = {
        "form": form,
        "memberships": user.memberships.select_related("organisation").order_by("organisation"),
        "app": authenticators.get(Authenticator.Type.TOTP),
        "codes_left": len(codes.wrap().get_unused_codes()) if codes else 0,
        "required_by": two_step.required_by(user),
    }
    return render(request, "people/account.html", context)


@require_POST
def end_sessions(request: HttpRequest) -> HttpResponse:
    accounts.end_sessions(person_of(request))
    update_session_auth_hash(request, person_of(request))
    messages.success(request, "Your other browsers are signed out.")
    return redirect("account")


def two_step_required(request: HttpRequest) -> HttpResponse:
    """One organisation's demand never keeps a person from their work for another."""
    actor = actor_of(request)
    has_other_work = bool(actor.is_admin or actor.suppliers or actor.buyers)
    if not actor.owes_two_step:
        return redirect(get_next_redirect_url(request) or "home")
    if request.method == "POST" and has_other_work:
        request.session[DEFERRED] = sorted(actor.owes_two_step)
        return redirect("home")
    context = {"required_by": Organisation.objects.filter(pk__in=actor.owes_two_step), "has_other_work": has_other_work}
    return render(request, "mfa/required.html", context)
