"""The outbox, and one document that goes out."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_GET, require_POST

from portal.core.downloads import download
from portal.exchange.models import OutboundDocument, outbound_for
from portal.exchange.outbound import delivery, dispatch, needs_attention
from portal.exchange.outbound.progress import findings_of
from portal.exchange.search import OUTBOX_TABS, SearchForm, outbound_matching
from portal.exchange.viewer import interchange_text
from portal.exchange.views.forms import ReasonForm
from portal.exchange.views.segments import segments_context
from portal.partners.access import actor_of, admin_only

_PAGE_SIZE = 50
_RELATED = ("partnership__buyer", "partnership__supplier", "partnership__transport")
_WHY = "How was it settled?"


@require_GET
@admin_only
def outbox_page(request: HttpRequest) -> HttpResponse:
    form = SearchForm(request.GET, "PO or control number", ("855", "865", "997", "TA1"))
    wanted = form.conditions("created_at", outbound_matching)
    status = request.GET.get("status", "")
    documents = OUTBOX_TABS[status][1]() if status in OUTBOX_TABS else OutboundDocument.objects.all()
    listed = documents.filter(wanted).select_related(*_RELATED).defer(*delivery.BYTES).order_by("-id")
    context = {
        "form": form,
        "page": Paginator(listed, _PAGE_SIZE).get_page(request.GET.get("page")),
        "status": status,
        "tabs": [(key, label, queue().filter(wanted).count()) for key, (label, queue) in OUTBOX_TABS.items()],
    }
    return render(request, "exchange/outbox.html", context)


def _document(request: HttpRequest, document_id: int) -> OutboundDocument:
    visible = OutboundDocument.objects.filter(outbound_for(actor_of(request)))
    return get_object_or_404(visible.select_related(*_RELATED).defer("json_content"), pk=document_id)


def _page(request: HttpRequest, document: OutboundDocument, form: ReasonForm) -> HttpResponse:
    rejected = document.receipt == OutboundDocument.Receipt.REJECTED
    faults = [finding.as_fault("error" if rejected else "warning") for finding in findings_of(document)]
    thread = OutboundDocument.objects.filter(thread=document.thread).exclude(thread="").defer(*delivery.BYTES)
    ahead = thread & delivery.undelivered().filter(pk__lt=document.pk)
    context = {
        "document": document,
        "replacement": OutboundDocument.objects.filter(replaces=document).defer(*delivery.BYTES).first(),
        "ahead": None if document.delivered_at else ahead.order_by("id").first(),
        "has_later": thread.filter(pk__gt=document.pk).exclude(delivered_at=None).exists(),
        "may_collect": actor_of(request).is_admin or actor_of(request).can_decide(document.partnership),
        "set_aside": form if actor_of(request).is_admin and needs_attention.is_troubled(document) else None,
        **segments_context(request, *interchange_text(bytes(document.content)), 1, faults),
    }
    return render(request, "exchange/outbound.html", context)


@require_GET
def outbound_page(request: HttpRequest, document_id: int) -> HttpResponse:
    return _page(request, _document(request, document_id), ReasonForm(_WHY))


@require_GET
def outbound_download(request: HttpRequest, document_id: int) -> HttpResponse:
    document = _document(request, document_id)
    return download(document.content, document.file_name)


@require_POST
def collected(request: HttpRequest, document_id: int) -> HttpResponse:
    document = _document(request, document_id)
    delivery.confirm_pickup(document, by=actor_of(request))
    messages.success(request, f"The {document.label} is marked as collected.")
    return redirect(document.thread_url) if document.thread else redirect("outbound", document.pk)


@require_POST
@admin_only
def resend(request: HttpRequest, document_id: int) -> HttpResponse:
    dispatch.resend(_document(request, document_id), by=actor_of(request), as_new="as_new" in request.POST)
    messages.success(request, "It is queued again, with the same content and control numbers.")
    return redirect("outbound", document_id)


@require_POST
@admin_only
def set_aside(request: HttpRequest, document_id: int) -> HttpResponse:
    document = _document(request, document_id)
    form = ReasonForm(_WHY, request.POST)
    if not form.is_valid():
        return _page(request, document, form)
    needs_attention.set_aside(document, form.cleaned_data["why"], by=actor_of(request))
    messages.success(request, "It is set aside, and has left the queues.")
    return redirect("outbound", document_id)
