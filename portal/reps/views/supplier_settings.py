"""The page where a supplier sets its logo and address, and whether agreements confirm themselves."""

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from acknowledgments import supplier_settings
from portal.core.errors import Refusal
from portal.partners.models import Organisation
from portal.reps import selectors


class SettingsForm(forms.Form):
    logo = forms.FileField(
        required=False,
        help_text=f"A PNG, JPEG or WebP picture of up to {supplier_settings.LOGO_MEGABYTES} MB.",
        widget=forms.FileInput({"accept": "image/png,image/jpeg,image/webp"}),
    )
    remove_logo = forms.BooleanField(label="Remove the logo", required=False)
    address = forms.CharField(
        required=False,
        help_text="Printed under your name, with a phone number if you like. Empty shows the address on the order.",
        widget=forms.Textarea({"rows": 4}),
    )
    confirms_agreements = forms.BooleanField(
        label="Confirm automatically when a buyer simply agrees",
        required=False,
        help_text="Only where your promise stays as it is. An agreement that comes with a note still waits for a rep.",
    )

    @property
    def new_logo(self) -> bytes | None:
        if upload := self.cleaned_data["logo"]:
            return bytes(upload.read())
        return b"" if self.cleaned_data["remove_logo"] else None


@require_http_methods(["GET", "POST"])
def edit_settings(request: HttpRequest) -> HttpResponse:
    actor = selectors.rep_of(request)
    suppliers = list(Organisation.objects.filter(pk__in=actor.suppliers & actor.acts_for))
    supplier = next((each for each in suppliers if request.GET.get("supplier") in (None, str(each.pk))), None)
    if supplier is None:
        raise Http404
    saved = supplier_settings.settings_of(supplier.pk)
    initial = {"address": saved.address, "confirms_agreements": saved.confirms_agreements}
    form = SettingsForm(request.POST, request.FILES) if request.method == "POST" else SettingsForm(initial=initial)
    if form.is_valid():
        chosen = {name: form.cleaned_data[name] for name in initial}
        try:
            supplier_settings.save_settings(supplier, **chosen, logo=form.new_logo, by=actor)
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            messages.success(request, "Saved. PDFs that have been made already stay as they are.")
            return redirect(request.get_full_path())
    context = {"form": form, "supplier": supplier, "suppliers": suppliers, "logo": supplier_settings.logo_url(saved)}
    return render(request, "reps/supplier_settings.html", context)
