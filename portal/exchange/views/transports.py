"""The admin's page for a partnership's transport."""

import re
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods, require_POST

from portal.core.errors import Refusal
from portal.core.formats import counted
from portal.exchange import transport_setup
from portal.exchange.models import Transport
from portal.exchange.outbound import delivery, dispatch
from portal.exchange.transports.connections import check_connection
from portal.exchange.transports.forms import FINGERPRINT, FORMS
from portal.partners.access import actor_of, admin_only
from portal.partners.models import Partnership

_NONE = "none"


def _partnership(partnership_id: int) -> Partnership:
    return get_object_or_404(Partnership.objects.select_related("buyer", "supplier"), pk=partnership_id)


def _transport(partnership_id: int, **filters: str) -> Transport:
    return get_object_or_404(Transport, pk=partnership_id, **filters)


def _page(request: HttpRequest, partnership: Partnership, **more: Any) -> HttpResponse:
    transport = transport_setup.transport_of(partnership)
    saved = transport.kind if transport else _NONE
    kind = request.GET.get("kind", saved)
    if kind != _NONE and kind not in Transport.Kind.values:
        raise Http404
    initial = (
        {name: getattr(transport, name) for name in transport_setup.FIELDS[kind]} if transport and kind == saved else {}
    )
    waiting = delivery.undelivered().filter(partnership=partnership)
    context = {
        "partnership": partnership,
        "transport": transport,
        "kind": kind,
        "saved_kind": saved,
        "kinds": [(_NONE, "None"), *Transport.Kind.choices],
        "form": FORMS[kind](initial=initial) if kind in FORMS else None,
        "other_buyers": transport_setup.other_buyers_in_mailbox(transport) if transport else [],
        "waiting_count": waiting.count(),
        "last_problem": waiting.exclude(problem="").order_by("id").values_list("problem", flat=True).first(),
    }
    return render(request, "exchange/transport.html", context | more)


@sensitive_post_parameters()
@require_http_methods(["GET", "POST"])
@admin_only
def transport_page(request: HttpRequest, partnership_id: int) -> HttpResponse:
    partnership = _partnership(partnership_id)
    kind = request.GET.get("kind", "")
    if kind == Transport.Kind.AS2:
        return redirect("as2", partnership.pk)
    if request.method == "POST" and kind == _NONE:
        transport_setup.remove(partnership, by=actor_of(request))
        messages.success(
            request, f"The transport is removed. Replies now wait for {partnership.buyer} to collect them."
        )
        return redirect("transport", partnership.pk)
    if request.method == "GET" or kind not in FORMS:
        return _page(request, partnership)
    form = FORMS[kind](request.POST)
    if form.is_valid():
        try:
            transport = transport_setup.configure(partnership, kind, by=actor_of(request), **form.cleaned_data)
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            messages.success(request, "The transport is saved.")
            if "test" in request.POST:
                return _page(request, partnership, checks=check_connection(transport))
            return redirect("transport", partnership.pk)
    return _page(request, partnership, form=form)


@require_POST
@admin_only
def test_connection(request: HttpRequest, partnership_id: int) -> HttpResponse:
    transport = _transport(partnership_id)
    if transport.kind == Transport.Kind.SFTP and re.fullmatch(FINGERPRINT, trusted := request.POST.get("trust", "")):
        transport = transport_setup.trust_host(transport, trusted, by=actor_of(request))
    return _page(request, transport.partnership, checks=check_connection(transport))


@never_cache
@require_POST
@admin_only
def secret(request: HttpRequest, partnership_id: int) -> HttpResponse:
    transport = _transport(partnership_id, kind=Transport.Kind.WEBHOOK)
    shown = transport_setup.signing_secret(transport, renew="renew" in request.POST, by=actor_of(request))
    return _page(request, transport.partnership, secret=shown)


@require_POST
@admin_only
def retry(request: HttpRequest, partnership_id: int) -> HttpResponse:
    count = dispatch.retry_all(_partnership(partnership_id), by=actor_of(request))
    messages.success(request, f"Trying {counted(count, 'document')} again.")
    return redirect("transport", partnership_id)
