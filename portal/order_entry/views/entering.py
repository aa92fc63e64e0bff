"""Typing an order or uploading a sheet of lines, then reviewing and sending it."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_GET, require_http_methods

from portal.core import tables
from portal.core.downloads import download
from portal.core.errors import Forbidden, Refusal
from portal.core.typed_input import read_id
from portal.exchange.arrivals import Status
from portal.exchange.models import InboundFile
from portal.exchange.sources import require_size
from portal.order_entry import entries
from portal.order_entry.sheets.columns import TEMPLATE
from portal.order_entry.views.forms import MOST_LINES, LineForm, OrderForm, SheetForm, as_last_time
from portal.orders import amounts, facts
from portal.orders.values import PurchaseOrder, total_of
from portal.partners.access import actor_of
from portal.partners.actors import Actor

_LINES_AT_A_TIME = 5
_SHOWN_ORDERS = 20
_SHOWN_LINES = 100


def _buyer(request: HttpRequest) -> Actor:
    actor = actor_of(request)
    if not actor.can_upload:
        raise Forbidden("Only a buyer or an admin can send orders.")
    return actor


@require_http_methods(["GET", "POST"])
def type_order(request: HttpRequest) -> HttpResponse:
    actor = _buyer(request)
    posted = {name: request.POST[name] for name in request.POST if name != "csrfmiddlewaretoken"}
    if posted and "more" not in posted:
        form = OrderForm(actor, posted)
        rows = [LineForm(posted, place) for place in range(1, _row_count(posted) + 1)]
        filled = [row for row in rows if row.has_changed()]
        if not filled:
            form.add_error(None, "Fill in at least one line.")
        if all([form.is_valid(), *(row.is_valid() for row in filled)]):
            lines = [row.line(key) for key, row in enumerate(filled, 1)]
            entry = entries.enter_typed(form.cleaned_data["partnership"], form.header(), lines, posted, by=actor)
            return redirect("order-entry", entry.pk)
    else:
        form, rows = _unchecked(actor, posted or _earlier_typing(request, actor))
    context = {
        "form": form,
        "rows": rows,
        "has_errors": bool(form.errors) or any(row.errors for row in rows),
        "can_grow": len(rows) < MOST_LINES,
    }
    return render(request, "order_entry/type.html", context)


def _row_count(typed: dict[str, Any]) -> int:
    shown = read_id(typed.get("rows", "")) or _LINES_AT_A_TIME
    return min(shown + _LINES_AT_A_TIME * ("more" in typed), MOST_LINES)


def _earlier_typing(request: HttpRequest, actor: Actor) -> dict[str, Any]:
    earlier = entries.entries_of(actor).filter(pk=read_id(request.GET.get("entry", "")) or 0).first()
    return earlier.typed if earlier and earlier.typed else as_last_time(actor)


def _unchecked(actor: Actor, typed: dict[str, Any]) -> tuple[OrderForm, list[LineForm]]:
    """The forms with what was typed so far, and no complaints yet."""
    rows = [LineForm(None, place) for place in range(1, _row_count(typed) + 1)]
    for row in rows:
        row.initial = {name: typed[row.add_prefix(name)] for name in row.fields if row.add_prefix(name) in typed}
    if "more" in typed:
        rows[-_LINES_AT_A_TIME:][0].fields["item"].widget.attrs["autofocus"] = True
    return OrderForm(actor, initial=typed), rows


@require_http_methods(["GET", "POST"])
def upload_sheet(request: HttpRequest) -> HttpResponse:
    actor = _buyer(request)
    form = SheetForm(actor, request.POST, request.FILES) if request.method == "POST" else SheetForm(actor)
    if form.is_valid():
        data = form.cleaned_data
        sent = data["file"]
        try:
            require_size(sent.size)
        except Refusal as refusal:
            form.add_error("file", str(refusal))
        else:
            defaults = {"number": data["number"], "currency": data["currency"].upper()}
            entry = entries.enter_sheet(data["partnership"], sent.read(), sent.name, by=actor, **defaults)
            return redirect("order-entry", entry.pk)
    return render(request, "order_entry/sheet.html", {"form": form})


@require_GET
def empty_sheet(request: HttpRequest) -> HttpResponse:
    _buyer(request)
    # Blank text cells keep a spreadsheet from turning numbers and barcodes into something else.
    blank = ["" if heading in ("PO", "Item", "UPC", "Postal code") else None for heading in TEMPLATE]
    content = tables.write_xlsx([TEMPLATE, *[blank] * 200], "Order lines")
    return download(content, "order-lines.xlsx", tables.CONTENT_TYPES["xlsx"])


@require_http_methods(["GET", "POST"])
def review_entry(request: HttpRequest, entry_id: int) -> HttpResponse:
    actor = actor_of(request)
    entry = get_object_or_404(entries.entries_of(actor), pk=entry_id)
    if entry.sent_as:
        return _to_result(request, entry.sent_as)
    if "reading" in request.POST:
        entries.settle_doubt(entry, request.POST["reading"])
        return redirect("order-entry", entry.pk)
    if request.method == "POST":
        return _to_result(request, entries.send(entry, by=actor))
    review = entries.review(entry)
    context = {"entry": entry, "review": review, "shown": [_shown(order) for order in review.orders[:_SHOWN_ORDERS]]}
    return render(request, "order_entry/review.html", context)


def _shown(order: PurchaseOrder) -> dict[str, Any]:
    return {
        "header": order.header,
        "facts": facts.facts_of(order.header.details),
        "lines": [(line, facts.facts_of(line.details)) for line in order.lines[:_SHOWN_LINES]],
        "line_count": len(order.lines),
        "total": total_of(order.lines) if amounts.valuation(order.header, order.lines).has_total else None,
    }


def _to_result(request: HttpRequest, file: InboundFile) -> HttpResponse:
    """A lone order that went through shows its own page. The file's page explains anything else."""
    documents = list(file.documents.defer("text")[:2])
    if len(documents) == 1 and documents[0].status == Status.APPLIED and documents[0].partnership:
        messages.success(request, f"Sent to {documents[0].partnership.supplier}.")
        return redirect(documents[0].thread_url)
    return redirect("inbox-file", file.pk)
