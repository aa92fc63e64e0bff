"""The forms for typing an order, and for uploading a sheet of order lines."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django import forms
from django.core.validators import RegexValidator
from django.utils import timezone

from portal.core.errors import Refusal
from portal.order_entry import addressing
from portal.order_entry.item_ids import item_ids, read_barcode
from portal.order_entry.json_format.details import LONGEST_ID
from portal.order_entry.json_format.orders import LONGEST_NUMBER
from portal.orders.models import Order
from portal.orders.values import Details, OrderHeader, OrderLine, Party
from portal.partners.actors import Actor
from portal.partners.models import Partnership
from portal.x12.definitions.codes import CODES
from portal.x12.values import PRICE_DIGITS, QUANTITY_DIGITS

MOST_LINES = 100
_UNITS = [(code, said.partition("/")[0]) for code, said in CODES["unit"].items() if code not in ("CS", "PH")]
_ONE_LINE = RegexValidator(r"[\x00-\x1f\x7f-\xa0]", "Remove the tab or the invisible character.", inverse_match=True)


def _text(label: str, longest: int, *, required: bool = False, hint: str = "") -> forms.CharField:
    return forms.CharField(label=label, max_length=longest, required=required, help_text=hint, validators=[_ONE_LINE])


def _letters(label: str, count: int, example: str) -> forms.RegexField:
    return forms.RegexField(
        rf"^[A-Za-z]{{{count}}}$",
        label=label,
        required=False,
        strip=True,
        error_messages={"invalid": f"Use {count} letters, such as {example}."},
    )


def _day(label: str) -> forms.DateField:
    return forms.DateField(
        label=label, required=False, input_formats=["%Y-%m-%d"], widget=forms.DateInput({"type": "date"}, "%Y-%m-%d")
    )


def _number(label: str, digits: int, *, required: bool) -> forms.DecimalField:
    return forms.DecimalField(
        label=label,
        required=required,
        min_value=0,
        max_digits=digits,
        widget=forms.TextInput({"inputmode": "decimal"}),
        error_messages={"invalid": "Use digits and a point, such as 1250 or 12.50."},
    )


class _PartnershipField(forms.ModelChoiceField):  # type: ignore[type-arg]
    names_buyer = False

    def label_from_instance(self, partnership: Partnership) -> str:
        label = f"{partnership.supplier}, for {partnership.buyer}" if self.names_buyer else str(partnership.supplier)
        return f"{label} (in test)" if partnership.state == Partnership.State.TEST else label


class _AddressedForm(forms.Form):
    def __init__(self, actor: Actor, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        partnerships = addressing.partnerships_to_order_in(actor)
        field = _PartnershipField(partnerships, label="Supplier", empty_label="Choose…")
        field.names_buyer = actor.is_admin or len(actor.buyers) > 1
        first_two = list(partnerships[:2])
        field.initial = first_two[0].pk if len(first_two) == 1 else None
        self.has_suppliers = bool(first_two)
        self.fields = {"partnership": field, **self.fields}


class SheetForm(_AddressedForm):
    file = forms.FileField(label="Sheet", help_text="CSV or Excel (.xlsx), with a header and one row for each line.")
    number = _text("PO number (optional)", LONGEST_NUMBER, hint="Only if the sheet has no PO column.")
    currency = _letters("Currency (optional)", 3, "USD")


class OrderForm(_AddressedForm):
    number = _text("PO number", LONGEST_NUMBER, required=True)
    currency = _letters("Currency", 3, "USD")
    ship_by = _day("Ship by")
    deliver_by = _day("Deliver by")
    name = _text("Name", 60)
    street = _text("Street", 55)
    city = _text("City", 30)
    state = _letters("State or province", 2, "IL")
    postal_code = _text("Postal code", 15)
    country = _letters("Country", 2, "US")
    no_backorders = forms.BooleanField(label="No backorders", required=False)
    no_substitutes = forms.BooleanField(label="No substitutes", required=False)
    note = forms.CharField(
        label="Note to the supplier", max_length=2000, required=False, widget=forms.Textarea({"rows": 2})
    )

    def clean(self) -> None:
        data = self.cleaned_data
        if data.get("ship_by") and data.get("deliver_by") and data["deliver_by"] < data["ship_by"]:
            self.add_error("deliver_by", "It cannot arrive before it ships.")
        if not data.get("name") and any(data.get(part) for part in ("street", "city", "postal_code")):
            self.add_error("name", "Say who is at this address.")

    def header(self) -> OrderHeader:
        data = self.cleaned_data
        partnership: Partnership = data["partnership"]
        ship_to = Party(
            "ST",
            data["name"],
            street=(data["street"],) if data["street"] else (),
            city=data["city"],
            state=data["state"].upper(),
            postal_code=data["postal_code"],
            country=data["country"].upper(),
        )
        details = Details(
            dates=tuple((kind, data[name]) for kind, name in (("010", "ship_by"), ("002", "deliver_by")) if data[name]),
            references=addressing.vendor_references(partnership.vendor_number),
            parties=(ship_to,) if ship_to.name else (),
            notes=tuple(filter(None, map(str.strip, data["note"].splitlines()))),
            conditions=tuple(code for code, name in (("N", "no_backorders"), ("NS", "no_substitutes")) if data[name]),
        )
        today = timezone.localdate(timezone=partnership.zone)
        return OrderHeader(data["number"], today, currency=data["currency"].upper(), details=details)


def as_last_time(actor: Actor) -> dict[str, Any]:
    """The currency and the ship-to of the last order that this person entered or uploaded."""
    own = Order.objects.visible_to(actor).filter(revisions__number=1, revisions__source__file__user=actor.user)
    order = own.order_by("pk").last()
    party = order.header.details.ship_to if order and order.header.order_type != "DS" else None
    if order is None or party is None:
        return {}
    parts = {part: getattr(party, part) for part in ("name", "city", "state", "postal_code", "country")}
    return {**parts, "street": ", ".join(party.street), "currency": order.currency}


class LineForm(forms.Form):
    item = _text("Supplier's item", LONGEST_ID)
    barcode = _text("UPC or EAN", 20)
    description = _text("Description", 200)
    quantity = _number("Quantity", QUANTITY_DIGITS, required=True)
    unit = forms.ChoiceField(label="Unit", choices=_UNITS, initial="EA")
    price = _number("Price", PRICE_DIGITS, required=False)

    def __init__(self, data: Mapping[str, Any] | None, place: int) -> None:
        super().__init__(data, prefix=f"line{place}", empty_permitted=True, use_required_attribute=False)
        self.place = place
        for field in self.fields.values():
            field.widget.attrs["aria-label"] = f"{field.label}, line {place}"

    def has_changed(self) -> bool:
        """A unit alone does not make a line."""
        return bool(set(self.changed_data) - {"unit"})

    def clean_quantity(self) -> Decimal:
        quantity: Decimal = self.cleaned_data["quantity"]
        if not quantity:
            raise forms.ValidationError("Order more than nothing, or empty the line.")
        return quantity

    def clean_barcode(self) -> str:
        text: str = self.cleaned_data["barcode"]
        try:
            return read_barcode(text)[1] if text else ""
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from None

    def clean(self) -> None:
        if not any(self[name].data and self[name].data.strip() for name in ("item", "barcode", "description")):
            self.add_error("item", "Give an item number, a barcode or a description.")

    def line(self, key: int) -> OrderLine:
        data = self.cleaned_data
        ids = item_ids(data["item"], "", data["barcode"])
        return OrderLine(key, str(key), data["quantity"], data["unit"], data["price"], "", ids, data["description"])
