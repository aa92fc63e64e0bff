"""The page where a supplier saves its ship-from address and contact."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.validators import RegexValidator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from acknowledgments.ship_from import default_of, own_default_of, save_default
from acknowledgments.supplements import Json
from portal.core.errors import Forbidden, Refusal
from portal.partners.access import actor_of
from portal.partners.models import Organisation

_ID_TYPES = (
    ("sendersId", "Our own code"),
    ("receiversId", "The buyer's code"),
    ("warehouse", "Warehouse code"),
    ("plantCode", "Plant code"),
    ("globalLocationId", "GLN"),
    ("duns", "DUNS"),
    ("dunsPlus4", "DUNS+4"),
    ("standardAddressSAN", "SAN"),
)
_PLAIN = RegexValidator(r"^[ -~]*\Z", "Use only A to Z, digits and plain punctuation.")
_TWO_LETTERS = RegexValidator(r"^[A-Za-z]{2}\Z", "Enter the two-letter code.")
_CONTACT_KEYS = {"contactName": "name", "phoneNumber": "phoneNumber", "email": "email"}


def _optional(label: str, **options: Any) -> forms.CharField:
    return forms.CharField(label=f"{label} (optional)", required=False, **options)


class ShipFromForm(forms.Form):
    """Its fields have the names of a party's in the JSON acknowledgment."""

    name = forms.CharField(label="Name of the site", max_length=60)
    addressLine1 = forms.CharField(label="Street", max_length=55)
    addressLine2 = _optional("Building or dock", max_length=55)
    city = forms.CharField(min_length=2, max_length=30)
    stateOrProvinceCode = _optional("State or province", validators=[_TWO_LETTERS], help_text="Two letters, as in OH.")
    postalCode = _optional("Postal code", min_length=3, max_length=15, validators=[_PLAIN])
    countryCode = forms.CharField(label="Country", validators=[_TWO_LETTERS], help_text="Two letters, as in US.")
    identificationCode = _optional("Location code", min_length=2, max_length=80, validators=[_PLAIN])
    identificationCodeType = forms.ChoiceField(label="Kind of code", choices=_ID_TYPES, required=False)
    contactName = _optional("Name", max_length=60)
    phoneNumber = _optional("Phone", max_length=80, validators=[_PLAIN])
    email = forms.EmailField(label="E-mail (optional)", required=False, max_length=80, validators=[_PLAIN])

    def party(self) -> Json:
        party = {name: value for name, value in self.cleaned_data.items() if value}
        party |= {name: party[name].upper() for name in ("stateOrProvinceCode", "countryCode") if name in party}
        if "identificationCode" not in party:
            party.pop("identificationCodeType", None)
        contact = {key: party.pop(name) for name, key in _CONTACT_KEYS.items() if name in party}
        return party | ({"contacts": [{"type": "shipping", **contact}]} if contact else {})


def _initial(party: Json) -> Json:
    contact = party.get("contacts", [{}])[0]
    return party | {name: contact.get(key) for name, key in _CONTACT_KEYS.items()}


@require_http_methods(["GET", "POST"])
def ship_from(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    suppliers = list(Organisation.objects.filter(pk__in=actor.suppliers & actor.acts_for))
    if not suppliers:
        raise Forbidden("Only a supplier's rep can set its ship-from defaults.")
    supplier = next((each for each in suppliers if request.GET.get("supplier") in (None, str(each.pk))), None)
    if supplier is None:
        raise Http404
    partnerships = list(supplier.as_supplier.select_related("buyer").order_by("buyer__name", "pk"))
    partnership = next((each for each in partnerships if request.GET.get("partnership") == str(each.pk)), None)
    if request.GET.get("partnership") and partnership is None:
        raise Http404
    if "remove" in request.POST:
        save_default(supplier, {}, by=actor, partnership=partnership)
        effect = "follow the defaults for all buyers" if partnership else "name no ship-from address"
        messages.success(request, f"Removed. New answers will {effect}.")
        return redirect(request.get_full_path())
    saved = own_default_of(partnership) if partnership else default_of(supplier.pk)
    form = ShipFromForm(
        request.POST if request.method == "POST" else None, initial=_initial(saved or default_of(supplier.pk))
    )
    if form.is_valid():
        try:
            save_default(supplier, form.party(), by=actor, partnership=partnership)
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            messages.success(
                request,
                f"Saved. It goes with every answer{f' to {partnership.buyer}' if partnership else ''} from now on.",
            )
            return redirect(request.get_full_path())
    context = {"form": form, "supplier": supplier, "suppliers": suppliers, "is_saved": bool(saved)}
    context |= {"partnership": partnership, "partnerships": partnerships}
    return render(request, "api/ship_from.html", context)
