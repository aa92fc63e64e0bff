"""Downloading answer sheets, and uploading them."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_GET, require_http_methods

from acknowledgments.drafting.row_input import posted_number
from acknowledgments.models import Draft
from acknowledgments.sheets.drafting import Outcome
from acknowledgments.sheets.notation import DATES, NUMBERS
from acknowledgments.sheets.writing import write_sheet
from portal.core import limits, stored_json
from portal.core.downloads import download
from portal.core.errors import Refusal
from portal.core.formats import first_few
from portal.core.tables import CONTENT_TYPES
from portal.exchange.sources import require_size
from portal.orders.lifecycle import Status
from portal.partners.access import actor_of
from portal.partners.actors import Actor
from portal.reps import selectors, uploads
from portal.reps.models import SheetUpload

_RECENT = 8
_ORDERS_OFFERED = 500


class UploadForm(forms.Form):
    file = forms.FileField(
        label="Filled sheet",
        help_text="An Excel workbook (.xlsx) or a CSV file.",
        max_length=255,
        widget=forms.FileInput(attrs={"accept": ".xlsx,.xlsm,.csv,.tsv,.txt"}),
        error_messages={"required": "Choose a file."},
    )


@require_http_methods(["GET", "POST"])
def sheets(request: HttpRequest) -> HttpResponse:
    actor = selectors.rep_of(request)
    order = next(iter(selectors.selected(actor, request.GET.getlist("order")[:1])), None)
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        file = form.cleaned_data["file"]
        try:
            require_size(file.size)
            upload = SheetUpload(user_id=request.user.pk, name=file.name, content=file.read(), order=order)
            uploads.advance(upload, by=actor)
            return redirect(upload)
        except Refusal as refusal:
            form.add_error("file", str(refusal))
    recent = SheetUpload.objects.filter(user=request.user.pk).defer("content").order_by("-created_at")[:_RECENT]
    context = {"form": form, "order": order, "waiting": selectors.unanswered(actor).count(), "recent": recent}
    return render(request, "reps/sheets.html", context)


@require_GET
def download_sheet(request: HttpRequest) -> HttpResponse:
    """Of the orders that are named, or with `all`, of every unanswered one."""
    actor = selectors.rep_of(request)
    kind = "csv" if request.GET.get("format") == "csv" else "xlsx"
    if "all" in request.GET:
        orders = list(selectors.unanswered(actor).order_by("respond_by", "pk")[: limits.ORDER_LINES + 1])
    else:
        orders = selectors.selected(actor, request.GET.getlist("order"))
    if not orders:
        messages.info(request, "Tick the orders that you want in the sheet.")
        return redirect("rep-home")
    if sum(order.line_count for order in orders) > limits.ORDER_LINES:
        raise Refusal(f"A sheet holds at most {limits.ORDER_LINES:,} lines. Tick fewer orders under To answer.")
    name = f"answer-{orders[0].number}" if len(orders) == 1 else f"answers-{timezone.localdate()}"
    return download(write_sheet(orders, kind, with_drafts=True), f"{name}.{kind}", CONTENT_TYPES[kind])


@require_http_methods(["GET", "POST"])
def sheet(request: HttpRequest, upload_id: UUID) -> HttpResponse:
    upload = get_object_or_404(SheetUpload.objects.defer("content"), pk=upload_id, user=actor_of(request).user)
    actor = selectors.rep_of(request)
    if request.method == "POST":
        _take_reply(request, upload, actor)
        return redirect(upload)
    if upload.outcome is not None:
        return render(request, "reps/sheet_result.html", {"upload": upload, **_result(upload, actor)})
    asked = uploads.questions(upload, by=actor)
    orders = selectors.unanswered(actor).order_by("respond_by", "pk")[:_ORDERS_OFFERED]
    context = {"upload": upload, "open": asked if isinstance(asked, uploads.Open) else None, "orders": orders}
    return render(request, "reps/sheet_question.html", context)


def _take_reply(request: HttpRequest, upload: SheetUpload, actor: Actor) -> None:
    data = request.POST
    if upload.outcome is None:
        upload.order = next(iter(selectors.selected(actor, filter(None, data.getlist("order")[:1]))), upload.order)
        upload.told |= {topic: str(data[topic]) for topic in (NUMBERS, DATES) if str(data.get(topic, "")).isalpha()}
        uploads.advance(upload, by=actor)
    elif "overrule" in data:
        uploads.overrule(upload, posted_number(data, "overrule"), by=actor)


def _result(upload: SheetUpload, actor: Actor) -> dict[str, Any]:
    outcome = stored_json.load(Outcome, upload.outcome)
    orders = selectors.answerable(actor).in_bulk([each.order_id for each in outcome.orders])
    drafts = {draft.order_id: draft for draft in Draft.objects.filter(order__in=orders, subject="", closed_at=None)}
    rows = [
        (each, orders[each.order_id], drafts.get(each.order_id)) for each in outcome.orders if each.order_id in orders
    ]
    errors = [(error, None) for error in outcome.errors] + [(e, order) for each, order, _ in rows for e in each.errors]
    sendable = [
        order.pk
        for each, order, draft in rows
        if draft and order.status == Status.AWAITING_RESPONSE and not each.errors and not each.clashes
    ]
    return {
        "rows": rows,
        "errors": sorted(errors, key=lambda pair: pair[0]),
        "line_count": sum(each.lines for each, _, _ in rows),
        "ignored": outcome.ignored,
        "remarks": first_few(outcome.remarks, 10),
        # A row that belongs to no order may be any order's exception, so none is offered for sending in bulk.
        "sendable": [] if outcome.errors else sendable[: selectors.MOST_SELECTED],
    }
