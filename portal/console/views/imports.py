"""Importing suppliers: the file, its preview, and what was done."""

from dataclasses import astuple
from typing import Any

from django import forms
from django.core import signing
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from portal.console import onboarding
from portal.console.views.partnerships import find_partnership, page_or_form
from portal.core.downloads import download
from portal.core.errors import Refusal
from portal.core.tables import CONTENT_TYPES, write_xlsx
from portal.exchange.sources import require_size
from portal.partners import supplier_import
from portal.partners.access import actor_of, admin_only
from portal.partners.models import Partnership
from portal.partners.supplier_import import COLUMNS, MOST_ROWS, Entry


class SheetForm(forms.Form):
    file = forms.FileField(label="Spreadsheet", help_text=f"Excel (.xlsx) or CSV, with up to {MOST_ROWS} suppliers.")


@require_GET
@admin_only
def blank_sheet(request: HttpRequest) -> HttpResponse:
    # Blank text cells, so that Excel keeps a vendor number's leading zeros.
    rows = [list(COLUMNS), *[[""] * len(COLUMNS)] * MOST_ROWS]
    return download(write_xlsx(rows, "Suppliers"), "suppliers.xlsx", CONTENT_TYPES["xlsx"])


@page_or_form
@admin_only
def import_page(request: HttpRequest, partnership_id: int) -> HttpResponse:
    pattern = find_partnership(partnership_id)
    if "rows" in request.POST:
        result = onboarding.import_suppliers(pattern, _unsealed(request.POST["rows"], pattern), by=actor_of(request))
        return render(request, "console/imported.html", {"partnership": pattern, "result": result})
    form = SheetForm(request.POST, request.FILES) if request.method == "POST" else SheetForm()
    context: dict[str, Any] = {"partnership": pattern, "form": form}
    if form.is_valid():
        sent = form.cleaned_data["file"]
        try:
            require_size(sent.size)
            context |= _preview(pattern, *supplier_import.read_entries(sent.read(), sent.name))
        except Refusal as refusal:
            form.add_error("file", str(refusal))
    return render(request, "console/import.html", context)


def _preview(pattern: Partnership, entries: list[Entry], ignored: list[str]) -> dict[str, Any]:
    steps = supplier_import.plan(pattern, entries)
    new = [step.entry for step in steps if step.outcome == "new"]
    return {
        "steps": sorted(steps, key=lambda step: step.outcome != "refused"),
        "ignored": ignored,
        "new": len(new),
        "refused": sum(step.outcome == "refused" for step in steps),
        "invitations": sum(bool(entry.email) for entry in new),
        "rows": signing.dumps([astuple(entry) for entry in new], salt=pattern.subject, compress=True),
    }


def _unsealed(rows: str, pattern: Partnership) -> list[Entry]:
    try:
        return [Entry(*row) for row in signing.loads(rows, salt=pattern.subject)]
    except signing.BadSignature:
        raise Refusal("This preview can no longer be used. Choose the spreadsheet again.") from None
