"""The page where tokens are made and revoked, and the API's reference."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import F, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_GET, require_http_methods, require_POST

from portal.api import tokens
from portal.api.models import Token
from portal.api.version_1 import errors
from portal.core.errors import Refusal
from portal.core.typed_input import read_id
from portal.partners.access import actor_of
from portal.partners.models import Organisation
from portal.partners.users import people

_PAGE_SIZE = 50


class OrganisationField(forms.ModelChoiceField[Organisation]):
    def label_from_instance(self, organisation: Organisation) -> str:
        return f"{organisation} ({organisation.kind})"


class TokenForm(forms.Form):
    organisation = OrganisationField(None, empty_label="Choose one")
    name = forms.CharField(max_length=60, help_text="The system that will use it. Orders' timelines show this name.")
    read_only = forms.BooleanField(required=False, label="Read-only", help_text="It can read, but change nothing.")
    settles = forms.BooleanField(
        required=False,
        label="May settle holds",
        help_text="For a buyer's token: it can settle that buyer's holds, and void, move or reopen its orders.",
    )

    def __init__(self, organisations: QuerySet[Organisation], data: Any, *, is_admin: bool = False) -> None:
        super().__init__(data)
        if not is_admin:
            del self.fields["settles"]
        field = self.fields["organisation"]
        assert isinstance(field, OrganisationField)
        field.queryset = organisations
        if len(only := organisations[:2]) == 1:
            field.initial = only[0]
            field.widget = forms.HiddenInput()


def _tokens(request: HttpRequest) -> QuerySet[Token]:
    managed = tokens.organisations_of(actor_of(request))
    return Token.objects.filter(organisation__in=managed).select_related("organisation")


# The response to a POST holds the secret.
@never_cache
@require_http_methods(["GET", "POST"])
def token_list(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    organisations = tokens.organisations_of(actor)
    made = None
    secret = ""
    form = TokenForm(organisations, request.POST if request.method == "POST" else None, is_admin=actor.is_admin)
    if form.is_valid():
        try:
            made, secret = tokens.make(**form.cleaned_data, by=actor)
            form = TokenForm(organisations, None, is_admin=actor.is_admin)
        except Refusal as refusal:
            form.add_error("name", str(refusal))
    listed = _tokens(request).order_by(F("revoked_at").desc(nulls_first=True), "-pk")
    context = {
        "form": form,
        "made": made,
        "secret": secret,
        "page": Paginator(listed, _PAGE_SIZE).get_page(request.GET.get("page")),
    }
    return render(request, "api/tokens.html", context)


@require_http_methods(["GET", "POST"])
def revoke(request: HttpRequest, token_id: int) -> HttpResponse:
    token = get_object_or_404(_tokens(request), pk=token_id)
    if request.method == "GET":
        return render(request, "api/revoke.html", {"token": token})
    tokens.revoke(token, by=actor_of(request))
    messages.success(request, f'The token "{token}" is revoked.')
    return redirect("api-tokens")


@require_POST
def revoke_made_by(request: HttpRequest, user_id: int) -> HttpResponse:
    actor = actor_of(request)
    people.require_manager(actor)
    maker = get_object_or_404(people.managed_people(actor), pk=user_id)
    ticked = [pk for pk in map(read_id, request.POST.getlist("token")) if pk]
    if count := tokens.revoke_made_by(maker, ticked, by=actor):
        messages.success(request, f"Revoked {count} API token{'s' if count > 1 else ''} that {maker} made.")
    else:
        messages.info(request, "No token was revoked. Tick those that should stop working.")
    return redirect("person", maker.pk)


@require_GET
def reference(request: HttpRequest) -> HttpResponse:
    return render(request, "api/reference.html")


@csrf_exempt
def unknown(request: HttpRequest, rest: str) -> HttpResponse:
    return errors(404, f"The API has no such path. Its paths are listed at {reverse('api:docs')}.")
