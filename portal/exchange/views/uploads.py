"""Uploading files, and what became of each."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_GET, require_POST

from portal.core import limits
from portal.core.downloads import download
from portal.core.errors import Forbidden, Refusal
from portal.exchange import uploading
from portal.exchange.arrivals import Status
from portal.exchange.inbound import inbox
from portal.exchange.models import InboundDocument, InboundFile
from portal.partners.access import actor_of, admin_only
from portal.partners.actors import Actor

_PAGE_SIZE = 50
_RECENT = 20


class _SeveralFilesInput(forms.FileInput):
    allow_multiple_selected = True


class _SeveralFiles(forms.FileField):
    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        return [clean_one(each, initial) for each in data or [None]]


class UploadForm(forms.Form):
    file = _SeveralFiles(
        label="Files",
        allow_empty_file=True,
        error_messages={"required": "Choose at least one file."},
        help_text=f"Orders and changes in X12 or JSON, 997s, or ECGrid. Up to {limits.FILE_MEGABYTES} MB in all.",
        widget=_SeveralFilesInput(
            {"data-most-megabytes": limits.FILE_MEGABYTES, "data-most-files": settings.DATA_UPLOAD_MAX_NUMBER_FILES}
        ),
    )


def upload(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    if not actor.can_upload:
        raise Forbidden("Only a buyer or an admin can upload documents.")
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        stored = _store(form, actor)
        if not form.errors and len(stored) == 1:
            return redirect("inbox-file", stored[0].pk)
        if stored:
            messages.success(request, f"Stored {len(stored)} of {len(request.FILES.getlist('file'))} files.")
        if not form.errors:
            return redirect("upload")
    mine = InboundFile.objects.filter(user=actor.user, channel="upload").defer("faults").order_by("-id")
    recent = [file for file in mine[:_RECENT] if file.is_open_to(actor)]
    tallies = _tallies(InboundDocument.objects.filter(file__in=recent))
    context = {
        "form": form,
        "recent": [(file, tallies.get(file.pk, {})) for file in recent],
        "is_reading": any(not file.finished_at for file in recent),
    }
    return render(request, "exchange/upload.html", context)


def _store(form: UploadForm, actor: Actor) -> list[InboundFile]:
    """A file that is refused does not stop the others. All are safe before the first is read."""
    stored = []
    for sent in form.cleaned_data["file"]:
        try:
            stored.append(uploading.store_upload(sent, by=actor))
        except Refusal as refusal:
            form.add_error("file", f"{sent.name} was not stored. {refusal}")
    uploading.read_or_queue(stored)
    return stored


def _tallies(documents: QuerySet[InboundDocument]) -> dict[int, Any]:
    by_status = {status.value: Count("pk", filter=Q(status=status)) for status in Status}
    return {row["file"]: row for row in documents.values("file").annotate(read=Count("pk"), **by_status)}


def _file(request: HttpRequest, file_id: int) -> InboundFile:
    file = get_object_or_404(InboundFile, pk=file_id)
    if not file.is_open_to(actor_of(request)):
        raise Http404
    return file


@require_GET
def file_page(request: HttpRequest, file_id: int) -> HttpResponse:
    file = _file(request, file_id)
    counts = _tallies(file.documents.all()).get(file.pk, {"read": 0})
    documents = file.documents.select_related("partnership__buyer", "partnership__supplier").defer("text")
    page = Paginator(documents.order_by("-status", "position"), _PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "exchange/file.html", {"file": file, "page": page, "counts": counts})


@require_GET
def file_download(request: HttpRequest, file_id: int) -> HttpResponse:
    file = _file(request, file_id)
    return download(file.read(), file.name)


@require_POST
@admin_only
def run_again(request: HttpRequest, file_id: int) -> HttpResponse:
    inbox.run_again(_file(request, file_id), by=actor_of(request))
    messages.info(request, "The held documents were run again. This is the result.")
    return redirect("inbox-file", file_id)
