"""Uploading a list, and the preview from which it is loaded."""

from itertools import islice

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods

from acknowledgments.sheets.notation import DATES, NUMBERS
from portal.core import tables
from portal.core.errors import Refusal
from portal.core.typed_input import without_nul
from portal.partners.access import actor_of, person_of
from portal.stock.listing import loading, reading, writing
from portal.stock.models import Upload
from portal.stock.views.forms import UploadForm
from portal.stock.views.suppliers import frame, supplier_of

_ROWS_SHOWN = 10


@require_http_methods(["GET", "POST"])
def upload(request: HttpRequest, supplier_id: int) -> HttpResponse:
    supplier = supplier_of(request, supplier_id, to_change=True)
    stored = Upload(supplier=supplier, user=person_of(request))
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if "from-orders" in request.POST:
        stored.name, stored.content = "Past orders", tables.write_csv(writing.past_rows(supplier))
        stored.told = {NUMBERS: "point"}
    elif form.is_valid():
        file = form.cleaned_data["file"]
        stored.name, stored.content = without_nul(file.name[-255:]), file.read()
    else:
        return render(request, "stock/load.html", {**frame(request, supplier), "form": form})
    stored.save()
    return redirect(stored)


@require_http_methods(["GET", "POST"])
def preview(request: HttpRequest, supplier_id: int, upload_id: int) -> HttpResponse:
    supplier = supplier_of(request, supplier_id, to_change=True)
    stored = get_object_or_404(Upload, supplier=supplier, pk=upload_id)
    if told := {topic: without_nul(request.POST[topic][:10]) for topic in (NUMBERS, DATES) if topic in request.POST}:
        stored.told |= told
        stored.save(update_fields=["told"])
        return redirect(stored)
    context = {**frame(request, supplier), "upload": stored, "form": UploadForm()}
    try:
        read = reading.read_file(bytes(stored.content), stored.name, supplier, stored.told)
    except Refusal as refusal:
        return render(request, "stock/preview.html", context | {"refusal": refusal.reasons})
    if request.method == "POST" and not read.errors:
        loaded = loading.load(supplier, read, stored.name, by=actor_of(request))
        stored.delete()
        messages.success(request, f"Your list is loaded, with {loaded}.")
        return redirect("stock-list", supplier.pk)
    context |= {
        "read": read,
        "difference": loading.difference(supplier, read),
        "entries": list(islice(read.entries.values(), _ROWS_SHOWN)),
    }
    return render(request, "stock/preview.html", context)
