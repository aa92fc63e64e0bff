"""The page on which a rejected document is corrected and reissued."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods

from portal.core.errors import Refusal, Stale
from portal.exchange.models import OutboundDocument
from portal.orders.models import Order
from portal.partners.access import actor_of
from portal.reissues import service
from portal.reissues.corrections import Corrections
from portal.reissues.forms import CorrectionForm
from portal.reissues.sources import Source, order_id_of, source_of
from portal.x12.decoding import decode

_PREVIEW_CHARACTERS = 50_000


@require_http_methods(["GET", "POST"])
def reissue(request: HttpRequest, document_id: int) -> HttpResponse:
    actor = actor_of(request)
    document = get_object_or_404(OutboundDocument.objects.filter(actor.sees()), pk=document_id)
    try:
        service.require_reissuable(document, actor)
    except Stale as stale:
        messages.info(request, str(stale))
        return redirect("outbound", document.pk)
    if document.is_receipt:
        if request.method == "POST":
            return _send(request, document, {})
        return render(request, "exchange/reissue.html", {"document": document})
    source = source_of(Order.objects.visible_to(actor).get(pk=order_id_of(document)), document)
    form = CorrectionForm(source, request.POST if request.method == "POST" else None)
    preview = {}
    if not form.errors:
        preview = _preview(source, form.corrections() if form.is_bound else {})
    confirmed = "unchanged" in request.POST or not preview.get("is_unchanged")
    if form.is_valid() and confirmed and "preview" not in request.POST:
        try:
            return _send(request, document, form.corrections())
        except Refusal as refusal:
            for reason in refusal.reasons:
                form.add_error(None, reason)
    context = {"document": document, "source": source, "form": form, **({} if form.errors else preview)}
    return render(request, "exchange/reissue.html", context)


def _send(request: HttpRequest, document: OutboundDocument, corrections: Corrections) -> HttpResponse:
    new = service.reissue(document, corrections, by=actor_of(request))
    messages.success(request, f"The {new.title.lower()} is reissued, and queued for {new.partnership.buyer}.")
    return redirect(new.thread_url) if new.thread else redirect("outbound", new.pk)


def _preview(source: Source, corrections: Corrections) -> dict[str, Any]:
    try:
        content = service.preview(source, corrections)
    except Refusal as refusal:
        return {"obstacles": refusal.reasons}
    text = decode(content).text
    return {
        "preview": text[:_PREVIEW_CHARACTERS] + ("…" if len(text) > _PREVIEW_CHARACTERS else ""),
        "is_unchanged": service.says_the_same(content, bytes(source.document.content)),
    }
