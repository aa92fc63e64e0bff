"""The inbox, and one document that came in."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_GET, require_POST

from portal.core.errors import Refusal
from portal.exchange.arrivals import Status
from portal.exchange.inbound import backlog, inbox, polling
from portal.exchange.models import InboundDocument
from portal.exchange.search import SearchForm, inbound_matching
from portal.exchange.views.forms import ReasonForm
from portal.exchange.views.segments import segments_context
from portal.partners.access import actor_of, admin_only
from portal.x12.faults import Fault

_PAGE_SIZE = 50
_UNREAD_SHOWN = 10
_WHY = "Why can it be trusted?"


@require_GET
@admin_only
def inbox_page(request: HttpRequest) -> HttpResponse:
    form = SearchForm(request.GET, "PO, control number or file", ("850", "860", "824", "864", "997", "999", "TA1"))
    found = InboundDocument.objects.filter(form.conditions("file__received_at", inbound_matching))
    status = request.GET.get("status", "")
    listed = found.filter(status=status) if status in Status.values else found
    listed = listed.select_related("file", "partnership__buyer", "partnership__supplier").order_by("-id")
    context = {
        "form": form,
        "page": Paginator(listed.defer("text"), _PAGE_SIZE).get_page(request.GET.get("page")),
        "status": status,
        "tabs": [
            (Status.HELD.value, "Held", found.filter(status=Status.HELD).count()),
            (Status.APPLIED.value, "Applied", None),
            (Status.DUPLICATE.value, "Duplicates", None),
            (Status.DISMISSED.value, "Dismissed", None),
        ],
        "unread": Paginator(backlog.unread_files(), _UNREAD_SHOWN).page(1),
        "troubled": polling.troubled_transports()[:10],
    }
    return render(request, "exchange/inbox.html", context)


def _document(request: HttpRequest, document_id: int) -> InboundDocument:
    actor = actor_of(request)
    documents = InboundDocument.objects.select_related("file", "partnership__buyer", "partnership__supplier")
    document = get_object_or_404(documents, pk=document_id)
    if not document.file.is_open_to(actor) and not documents.filter(actor.sees(), pk=document_id).exists():
        raise Http404
    return document


def _page(request: HttpRequest, document: InboundDocument, form: ReasonForm | None = None) -> HttpResponse:
    faults = [Fault.from_json(each) for each in document.faults]
    context = {
        "document": document,
        "waiver": form,
        **segments_context(request, document.text, document.separator, document.first_segment, faults),
    }
    return render(request, "exchange/inbound.html", context)


@require_GET
def inbound_page(request: HttpRequest, document_id: int) -> HttpResponse:
    return _page(request, _document(request, document_id))


@require_POST
@admin_only
def run_again(request: HttpRequest, document_id: int) -> HttpResponse:
    document = _document(request, document_id)
    inbox.run_document_again(document, by=actor_of(request))
    return _outcome(request, document)


@require_POST
@admin_only
def accept_count(request: HttpRequest, document_id: int) -> HttpResponse:
    document = _document(request, document_id)
    form = ReasonForm(_WHY, request.POST)
    if not inbox.has_only_wrong_counts(document):
        raise Refusal("This document is not held for a wrong count alone.")
    if not form.is_valid():
        return _page(request, document, form)
    inbox.accept_wrong_count(document, form.cleaned_data["why"], by=actor_of(request))
    return _outcome(request, document)


def _outcome(request: HttpRequest, document: InboundDocument) -> HttpResponse:
    status = InboundDocument.objects.filter(pk=document.pk).values_list("status", flat=True).first()
    if status is None:
        # What stood for a file's unreadable content goes once the file can be read.
        return redirect("inbox-file", document.file_id)
    if status == Status.HELD:
        messages.warning(request, "It was run again, and is still held.")
    else:
        messages.success(request, "It is a duplicate." if status == Status.DUPLICATE else "It has been applied.")
    return redirect("inbound", document.pk)
