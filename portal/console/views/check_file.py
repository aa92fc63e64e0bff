"""The "Check a file" page."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from portal.console import checking
from portal.console.views.partnerships import page_or_form
from portal.core.errors import Refusal
from portal.exchange.sources import require_size
from portal.partners.access import admin_only
from portal.partners.models import find_profile
from portal.partners.stored_profiles import all_profiles
from portal.x12.definitions.sets import NAMES, OUTLINES
from portal.x12.faults import errors_in

_DOCUMENTS_SHOWN = 20


class CheckForm(forms.Form):
    """Once valid, `content` is the file or the pasted text."""

    file = forms.FileField(required=False, help_text="An 850, 855, 860, 865 or 997.")
    text = forms.CharField(
        label="Or paste it", required=False, widget=forms.Textarea(attrs={"rows": 3, "spellcheck": "false"})
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["profile"] = forms.ChoiceField(
            required=False,
            choices=[("", "Only the X12 standard"), *((each.name, each.title) for each in all_profiles())],
            help_text="A profile adds one buyer's rules for acknowledgments (855).",
        )

    def clean(self) -> None:
        file = self.cleaned_data.get("file")
        text = self.cleaned_data.get("text")
        if file:
            try:
                require_size(file.size)
            except Refusal as refusal:
                self.add_error("file", str(refusal))
                return
            self.content = file.read()
            self.name = file.name
        elif text:
            self.content = text.encode()
            self.name = "The pasted text"
        elif not self.errors:
            self.add_error("file", "Choose a file, or paste its text.")


@page_or_form
@admin_only
def check_file(request: HttpRequest) -> HttpResponse:
    if request.method == "GET":
        return render(
            request, "console/check.html", {"form": CheckForm(initial={"profile": request.GET.get("profile")})}
        )
    form = CheckForm(request.POST, request.FILES)
    return render(request, "console/check.html", {"form": form, **(_result(form) if form.is_valid() else {})})


def _result(form: CheckForm) -> dict[str, Any]:
    name = form.cleaned_data["profile"]
    profile = find_profile(name) if name else None
    shown: list[dict[str, Any]] = []

    def keep_the_first(document: dict[str, Any]) -> None:
        if len(shown) < _DOCUMENTS_SHOWN:
            number = document.get("purchaseOrderNumber")
            shown.append({"type": document["type"], "number": number, "line_count": len(document.get("lines") or ())})

    report = checking.check(form.content, profile, sink=keep_the_first)
    errors = len(errors_in(report.faults))
    # Errors first, so that a flood of warnings cannot push one off the page.
    faults = sorted(report.faults, key=lambda fault: fault.severity != "error")[: checking.FAULTS_SHOWN]
    listing = checking.listing(form.content, faults)
    kinds = {each["type"] for each in report.documents}
    return {
        "checked": form.name,
        "profile": profile if "855" in kinds else None,
        "unread": not kinds & OUTLINES.keys(),
        "documents": [(NAMES.get(each["type"], "Document"), each) for each in shown],
        "more_documents": max(len(report.documents) - _DOCUMENTS_SHOWN, 0),
        "errors": errors,
        "warnings": len(report.faults) - errors,
        "faults": faults,
        "more_faults": len(report.faults) - len(faults),
        "listing": listing,
        "listed": {row.position for row in listing.rows},
    }
