"""The list of people, and invitations."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Prefetch, Q, QuerySet
from django.db.models.functions import Lower
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from portal.core.errors import Refusal
from portal.partners.access import actor_of
from portal.partners.actors import Actor
from portal.partners.models import Invitation, Membership, Organisation, User
from portal.partners.users import invitations, people, two_step
from portal.partners.users.credentials import EMAIL_LENGTH
from portal.partners.views import fields

_PAGE = 50
_ADMIN = "admin"
_TABS = {"active": "Active", "invited": "Invited", "deactivated": "Deactivated"}


class FilterForm(forms.Form):
    q = forms.CharField(label="Name or e-mail", required=False, widget=forms.SearchInput)
    organisation = fields.OrganisationField(required=False, empty_label="All")


class InviteForm(forms.Form):
    email = forms.EmailField(
        label="E-mail address", max_length=EMAIL_LENGTH, widget=forms.EmailInput({"autocomplete": "off"})
    )
    organisation = fields.OrganisationField(required=False)
    role = forms.ChoiceField(initial=Membership.Role.MEMBER, widget=forms.RadioSelect)

    def __init__(self, by: Actor, data: Any, chosen: str | None) -> None:
        super().__init__(data, initial={"organisation": chosen or (min(by.leads) if len(by.leads) == 1 else None)})
        fields.limit_organisations(self, people.managed_organisations(by))
        admin = [(_ADMIN, "Admin: runs this installation and sees every order. Needs no organisation.")]
        self.fields["role"].choices = [*fields.ROLE_CHOICES, *(admin if by.is_admin else [])]  # type: ignore[attr-defined]

    def clean(self) -> None:
        role = self.cleaned_data.get("role", _ADMIN)
        if role != _ADMIN and not self.cleaned_data.get("organisation") and "organisation" not in self.errors:
            self.add_error("organisation", "Choose the organisation that they work for.")


def directory(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    people.require_manager(actor)
    organisations = people.managed_organisations(actor)
    form = FilterForm(request.GET)
    fields.limit_organisations(form, organisations)
    form.is_valid()
    text = form.cleaned_data.get("q", "")
    organisation = form.cleaned_data.get("organisation")
    if has_one := not actor.is_admin and len(actor.leads) == 1:
        organisation = organisations.get()
    found = _people(actor, text, organisation)
    lists: dict[str, QuerySet[Any]] = {
        "active": found.filter(is_active=True),
        "invited": _invitations(actor, text, organisation),
        "deactivated": found.filter(is_active=False),
    }
    shown = request.GET["show"] if request.GET.get("show") in _TABS else "active"
    context = {
        "form": form,
        "has_one": has_one,
        "organisation": organisation,
        "shown": shown,
        "tabs": [(name, label, lists[name].count()) for name, label in _TABS.items()],
        "page": Paginator(lists[shown], _PAGE).get_page(request.GET.get("page")),
        "without_two_step": organisation
        and _people(actor, "", organisation).filter(is_active=True, two_step=False).count(),
    }
    return render(request, "people/directory.html", context)


def _people(actor: Actor, text: str, organisation: Organisation | None) -> QuerySet[Any]:
    found: QuerySet[User] = people.managed_people(actor).filter(Q(name__icontains=text) | Q(email__icontains=text))
    if organisation:
        found = found.filter(memberships__organisation=organisation)
    # A lead does not learn where else a person works.
    memberships = people.managed_memberships(actor).select_related("organisation").order_by("organisation")
    found = found.prefetch_related(Prefetch("memberships", memberships, "known_memberships"))
    return found.annotate(two_step=two_step.is_on()).order_by(Lower("name"), "email")


def _invitations(actor: Actor, text: str, organisation: Organisation | None) -> QuerySet[Invitation]:
    found = people.managed_invitations(actor).filter(email__icontains=text).order_by("-id")
    return (found.filter(organisation=organisation) if organisation else found).select_related(
        "organisation", "invited_by"
    )


@never_cache
def invite(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    people.require_manager(actor)
    form = InviteForm(actor, request.POST or None, request.GET.get("organisation"))
    if form.is_valid():
        email, organisation, role = (form.cleaned_data[name] for name in ("email", "organisation", "role"))
        try:
            if role == _ADMIN:
                return _show(request, invitations.invite_admin(email, by=actor))
            return _show(request, invitations.invite(email, organisation, role, by=actor))
        except Refusal as error:
            form.add_error("email", forms.ValidationError(error.reasons))
    return render(request, "people/invite.html", {"form": form, "can_mail": settings.MAIL_ENABLED})


@never_cache
@require_POST
def renew_invitation(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    return _show(request, invitations.renew(get_object_or_404(people.managed_invitations(actor), pk=pk), by=actor))


@require_POST
def withdraw_invitation(request: HttpRequest, pk: int) -> HttpResponse:
    invitation = get_object_or_404(people.managed_invitations(actor_of(request)), pk=pk)
    invitations.withdraw(invitation, by=actor_of(request))
    messages.success(request, f"The invitation of {invitation.email} is withdrawn.")
    return redirect(f"{reverse('people')}?show=invited")


def _show(request: HttpRequest, invited: invitations.Invited) -> HttpResponse:
    """In the response itself, because the link is stored nowhere that a redirect could fetch it from."""
    # With the link, a lead could take an address that is not theirs; so a lead gets it only when mail cannot.
    link = invited.link if actor_of(request).is_admin or not invited.mailed else ""
    context = {"invitation": invited.invitation, "link": link, "mailed": invited.mailed}
    return render(request, "people/invited.html", context | {"can_mail": settings.MAIL_ENABLED})


@require_POST
def require_two_step(request: HttpRequest, pk: int) -> HttpResponse:
    organisation = get_object_or_404(people.managed_organisations(actor_of(request)), pk=pk)
    required = request.POST.get("required") == "yes"
    two_step.set_required(organisation, required, by=actor_of(request))
    messages.success(request, f"Two-step sign-in is now {'required' if required else 'optional'} at {organisation}.")
    return redirect(f"{reverse('people')}?organisation={organisation.pk}")
