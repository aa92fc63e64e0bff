"""One person, as an admin or a lead sees them."""

from collections.abc import Callable
from functools import partial

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from portal.core.errors import Forbidden, Refusal
from portal.partners.access import actor_of
from portal.partners.actors import Actor
from portal.partners.models import Membership, Organisation, User
from portal.partners.users import accounts, people, two_step
from portal.partners.views import fields

_ACTIONS: dict[str, tuple[Callable[..., None], str]] = {
    "deactivate": (people.deactivate, "{} is deactivated, and signed out everywhere."),
    "reactivate": (people.reactivate, "{} can sign in again."),
    "reset-two-step": (people.reset_two_step, "{} is signed out, and can sign in with their password alone."),
    "make-admin": (partial(people.set_admin, is_admin=True), "{} is now an admin."),
    "unmake-admin": (partial(people.set_admin, is_admin=False), "{} is no longer an admin."),
}


class MembershipForm(forms.Form):
    organisation = fields.OrganisationField()
    role = forms.ChoiceField(choices=Membership.Role, initial=Membership.Role.MEMBER)


def _find(request: HttpRequest, pk: int) -> User:
    return get_object_or_404(people.managed_people(actor_of(request)).annotate(two_step=two_step.is_on()), pk=pk)


def person(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    user = _find(request, pk)
    form = MembershipForm(request.POST or None)
    fields.limit_organisations(form, Organisation.objects.exclude(memberships__user=user))
    if request.method == "POST":
        actor.require_admin()
    if form.is_valid():
        add = partial(people.add_membership, user, **form.cleaned_data, by=actor)
        return _carry_out(request, user, add, f"{user} now belongs to {form.cleaned_data['organisation']}.")
    memberships = people.managed_memberships(actor).filter(user=user)
    context = {
        "person": user,
        "memberships": memberships.select_related("organisation").order_by("organisation"),
        "roles": Membership.Role.choices,
        "controls": people.controls_account(actor, user),
        "can_mail": settings.MAIL_ENABLED,
        "form": form if actor.is_admin else None,
    }
    return render(request, "people/person.html", context)


@require_POST
def change_account(request: HttpRequest, pk: int) -> HttpResponse:
    user = _find(request, pk)
    if request.POST.get("do") not in _ACTIONS:
        raise Refusal(f"Say what to do. Choose from: {', '.join(_ACTIONS)}.")
    service, done = _ACTIONS[request.POST["do"]]
    return _carry_out(request, user, partial(service, user, by=actor_of(request)), done.format(user))


@require_POST
def change_membership(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    membership = get_object_or_404(people.managed_memberships(actor).select_related("user", "organisation"), pk=pk)
    user = membership.user
    organisation = membership.organisation
    if "remove" in request.POST:
        remove = partial(people.remove_membership, membership, by=actor)
        return _carry_out(request, user, remove, f"{user} no longer belongs to {organisation}.")
    set_role = partial(people.set_role, membership, request.POST.get("role", ""), by=actor)
    return _carry_out(request, user, set_role, f"The role of {user} at {organisation} is saved.")


@never_cache
@require_POST
def reset_password(request: HttpRequest, pk: int) -> HttpResponse:
    user = _find(request, pk)
    reset = accounts.start_reset(user, by=actor_of(request))
    context = {"person": user, "link": reset.link, "mailed": reset.mailed, "can_mail": settings.MAIL_ENABLED}
    return render(request, "people/reset_link.html", context | {"hours": settings.PASSWORD_RESET_TIMEOUT // 3600})


def _carry_out(request: HttpRequest, user: User, change: Callable[[], None], done: str) -> HttpResponse:
    try:
        change()
        messages.success(request, done)
    except Forbidden:
        raise
    except Refusal as error:
        messages.error(request, str(error))
    # The change may have taken away the actor's own right to these pages.
    actor = Actor.of(User.objects.get(pk=request.user.pk or 0))
    if people.managed_people(actor).filter(pk=user.pk).exists():
        return redirect("person", user.pk)
    return redirect("people" if actor.is_admin or actor.leads else "home")
