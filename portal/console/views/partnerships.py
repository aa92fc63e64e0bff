"""The list of partnerships, opening one from its first order, and its settings."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_GET, require_http_methods, require_POST

from portal.console import counters, first_order, held, onboarding, summary
from portal.console.partnership_forms import InviteForm, NewPartnershipForm, NumbersForm, SettingsForm
from portal.core.errors import Refusal
from portal.core.typed_input import read_id, without_nul
from portal.exchange import uploading
from portal.exchange.arrivals import Cause
from portal.exchange.models import InboundDocument, InboundFile, Transport
from portal.partners.access import actor_of, admin_only
from portal.partners.models import Membership, Partnership
from portal.partners.stored_profiles import all_profiles

_PAGE_SIZE = 50
_SEARCHED = ("buyer__name", "supplier__name", "buyer_isa_id", "supplier_isa_id", "vendor_number")
_STATE_NEWS: dict[str, str] = {
    Partnership.State.LIVE: "The partnership is live.",
    Partnership.State.TEST: "The partnership is in test. Real orders are held until it goes live.",
    Partnership.State.PAUSED: "The partnership is paused. Its documents are held until you resume it.",
}

page_or_form = require_http_methods(["GET", "POST"])


class FirstOrderForm(forms.Form):
    file = forms.FileField(label="The buyer's order", help_text="An X12 850 file, usually named .edi, .x12 or .txt.")


def find_partnership(partnership_id: int) -> Partnership:
    return get_object_or_404(Partnership.objects.select_related("buyer", "supplier"), pk=partnership_id)


@page_or_form
@admin_only
def partnerships(request: HttpRequest) -> HttpResponse:
    form = FirstOrderForm(request.POST, request.FILES) if request.method == "POST" else FirstOrderForm()
    if form.is_valid():
        try:
            return _take_first_order(request, form.cleaned_data["file"])
        except Refusal as refusal:
            form.add_error("file", str(refusal))
    found = Partnership.objects.select_related("buyer", "supplier").order_by("buyer__name", "supplier__name", "pk")
    counts = dict(Partnership.objects.values_list("state").annotate(Count("pk")))
    if (state := request.GET.get("state")) in Partnership.State.values:
        found = found.filter(state=state)
    if text := without_nul(request.GET.get("q", "")).strip():
        found = found.filter(Q(*((f"{name}__icontains", text) for name in _SEARCHED), _connector=Q.OR))
    page = Paginator(found, _PAGE_SIZE).get_page(request.GET.get("page"))
    titles = {profile.name: profile.title for profile in all_profiles()}
    staffed = Membership.objects.filter(organisation__in=[each.supplier_id for each in page], user__is_active=True)
    context = {
        "form": form,
        "page": page,
        "rows": [(each, titles.get(each.profile_name, each.profile_name)) for each in page],
        "staffed": set(staffed.values_list("organisation_id", flat=True)),
        "total": sum(counts.values()),
        "states": [(value, label, counts.get(value, 0)) for value, label in Partnership.State.choices],
        "senders": held.unknown_senders(),
    }
    return render(request, "console/partnerships.html", context)


def _take_first_order(request: HttpRequest, sent: Any) -> HttpResponse:
    file = uploading.store_upload(sent, by=actor_of(request))
    if not uploading.read_or_queue([file], most_bytes=held.READ_AT_ONCE):
        return redirect("inbox-file", file.pk)
    return _next_step(request, file)


def _next_step(request: HttpRequest, file: InboundFile) -> HttpResponse:
    documents = file.documents.defer("text").order_by("position")
    orders = documents.filter(kind__in=first_order.KINDS)
    if stranger := orders.filter(partnership=None).first():
        return redirect(reverse("partnership-new", query={"document": stranger.pk}))
    if orders.exists():
        messages.info(request, "This sender already has a partnership, so the file was taken in as usual.")
        return redirect("inbox-file", file.pk)
    found = ""
    if other := documents.first():
        found = f"It holds: {other.title.lower()}." if other.kind else other.reason
    raise Refusal(f"There is no purchase order (850) in {file.name}. {found} Ask the buyer for an order file.")


@page_or_form
@admin_only
def new_partnership(request: HttpRequest) -> HttpResponse:
    document = _held_document(request.GET.get("document", ""))
    if document and document.partnership_id and request.method == "GET":
        messages.info(request, f"{document} already belongs to this partnership.")
        return redirect("partnership", document.partnership_id)
    clues = first_order.read_clues(document) if document else None
    form = NewPartnershipForm(request.POST or None, clues, timezone.get_current_timezone_name())
    if form.is_valid():
        try:
            partnership, release = onboarding.create(
                form.setup, form.cleaned_data["state"], form.numbers, by=actor_of(request)
            )
        except Refusal as refusal:
            form.refuse(refusal)
        else:
            _tell(request, "The partnership is open.", release)
            if form.cleaned_data["email"]:
                _invite(request, partnership, "supplier", form.cleaned_data["email"])
            return redirect("partnership", partnership.pk)
    return render(request, "console/new_partnership.html", {"form": form, "clues": clues})


def _held_document(number: str) -> InboundDocument | None:
    if not number:
        return None
    document_id = read_id(number)
    if document_id is None:
        raise Http404
    document = get_object_or_404(InboundDocument.objects.defer("text"), pk=document_id)
    if not document.position:
        raise Refusal("That part of the file could not be read, so it names no sender. Add the partnership by hand.")
    return document


@require_GET
@admin_only
def partnership_page(request: HttpRequest, partnership_id: int) -> HttpResponse:
    return _overview(request, find_partnership(partnership_id))


def _overview(request: HttpRequest, partnership: Partnership, **bound: forms.Form) -> HttpResponse:
    waiting = InboundDocument.objects.filter(status=InboundDocument.Status.HELD, partnership=partnership)
    people = Membership.objects.filter(user__is_active=True).select_related("user").order_by("user__name")
    context = {
        "partnership": partnership,
        "facts": summary.facts(partnership),
        "transport": Transport.objects.filter(partnership=partnership).first(),
        "counter": counters.counter_of(partnership),
        "sharing": len(counters.sharing_ids(partnership)) - 1,
        "held": waiting.aggregate(all=Count("pk"), not_live=Count("pk", filter=Q(cause=Cause.NOT_LIVE))),
        "sides": [
            (each, people.filter(organisation=each), each.invitations.filter(expires_at__gt=timezone.now()))
            for each in (partnership.supplier, partnership.buyer)
        ],
        "invited": request.session.pop(_invited_key(partnership), None),
        "invite_form": InviteForm(None, partnership),
        "numbers_form": NumbersForm(),
        **bound,
    }
    return render(request, "console/partnership.html", context)


@page_or_form
@admin_only
def settings_page(request: HttpRequest, partnership_id: int) -> HttpResponse:
    partnership = find_partnership(partnership_id)
    form = SettingsForm(request.POST or None, partnership)
    if form.is_valid():
        try:
            release = onboarding.edit(partnership, form.setup, seen=form.cleaned_data["seen"], by=actor_of(request))
        except Refusal as refusal:
            form.refuse(refusal)
        else:
            _tell(request, "The settings are saved.", release)
            return redirect("partnership", partnership.pk)
    return render(request, "console/settings.html", {"partnership": partnership, "form": form})


@require_POST
@admin_only
def state(request: HttpRequest, partnership_id: int) -> HttpResponse:
    wanted = request.POST.get("state", "")
    release = onboarding.change_state(find_partnership(partnership_id), wanted, by=actor_of(request))
    _tell(request, _STATE_NEWS[wanted], release)
    return redirect("partnership", partnership_id)


@require_POST
@admin_only
def numbers(request: HttpRequest, partnership_id: int) -> HttpResponse:
    partnership = find_partnership(partnership_id)
    form = NumbersForm(request.POST)
    if form.is_valid():
        try:
            counters.set_next_numbers(partnership, *form.numbers, by=actor_of(request))
        except Refusal as refusal:
            form.refuse(refusal)
        else:
            counter = counters.counter_of(partnership)
            messages.success(
                request, f"The next file is number {counter.next_interchange}, group {counter.next_group}."
            )
            return redirect("partnership", partnership.pk)
    return _overview(request, partnership, numbers_form=form)


@require_POST
@admin_only
def invite(request: HttpRequest, partnership_id: int) -> HttpResponse:
    partnership = find_partnership(partnership_id)
    form = InviteForm(request.POST, partnership)
    if not form.is_valid():
        return _overview(request, partnership, invite_form=form)
    _invite(request, partnership, form.cleaned_data["side"], form.cleaned_data["email"])
    return redirect("partnership", partnership.pk)


def _invite(request: HttpRequest, partnership: Partnership, side: str, email: str) -> None:
    try:
        invited = onboarding.invite(email, getattr(partnership, side), by=actor_of(request))
    except Refusal as refusal:
        messages.error(request, f"{email} was not invited. {refusal}")
        return
    if invited.mailed:
        messages.success(request, f"An invitation is on its way to {email}.")
    else:
        # Not a message: those travel in a cookie, and the link is a credential.
        request.session[_invited_key(partnership)] = {"email": email, "link": invited.link}


def _invited_key(partnership: Partnership) -> str:
    return f"invited:{partnership.subject}"


def _tell(request: HttpRequest, news: str, release: held.Release) -> None:
    messages.success(request, f"{news} {release.summary}".strip())
