"""The forms for a file, an item, and the settings."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import forms

from portal.core import formats, limits
from portal.core.errors import Refusal
from portal.partners.models import Organisation, Partnership
from portal.stock.listing import cells
from portal.stock.listing.editing import Limits
from portal.stock.listing.reading import Entry
from portal.stock.models import NUMBER_LENGTH, BuyerItem, Item, ItemList


class _NumberField(forms.DecimalField):
    widget = forms.TextInput(attrs={"inputmode": "decimal"})

    def __init__(self, label: str, help_text: str = "", *, required: bool = False, **bounds: Any) -> None:
        super().__init__(label=label, help_text=help_text, required=required, max_digits=cells.MOST_DIGITS, **bounds)

    def prepare_value(self, value: Any) -> Any:
        return formats.plain(value) if isinstance(value, Decimal) else value


def _text(label: str, most: int, help_text: str = "") -> forms.CharField:
    return forms.CharField(label=label, max_length=most, required=False, help_text=help_text)


class UploadForm(forms.Form):
    file = forms.FileField(
        label="Your list, as CSV or Excel (.xlsx)", widget=forms.FileInput(attrs={"accept": ".csv,.txt,.tsv,.xlsx"})
    )

    def clean_file(self) -> Any:
        if self.cleaned_data["file"].size > limits.FILE_BYTES:
            raise forms.ValidationError(f"The file is larger than the limit of {limits.FILE_MEGABYTES} MB.")
        return self.cleaned_data["file"]


class ItemForm(forms.Form):
    number = forms.CharField(label="Item number", max_length=NUMBER_LENGTH)
    description = _text("Description", cells.DESCRIPTION_LENGTH)
    barcode = _text("Barcode", 20, "A UPC, EAN or GTIN.")
    unit = forms.CharField(max_length=20, initial="EA", help_text="What you count and price in, such as each or case.")
    pack = _NumberField("Pack", "How many pieces a case holds.", min_value=Decimal("0.001"))
    available = _NumberField("Available now", "What can still be promised.")
    restock_date = forms.DateField(
        required=False, help_text="When more can ship.", widget=forms.DateInput({"type": "date"}, "%Y-%m-%d")
    )
    lead_days = forms.IntegerField(
        required=False, min_value=0, max_value=cells.MOST_LEAD_DAYS, help_text="From the answer to shipping."
    )
    price = _NumberField("Price", "For one unit.", min_value=0)
    replacement = _text("Replacement", NUMBER_LENGTH, "Suggested once it is discontinued.")
    is_discontinued = forms.BooleanField(label="Discontinued", required=False)
    # The figure that the page showed. Left as it was, it keeps count of what has been promised since.
    shown = forms.DecimalField(required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, supplier: Organisation, item: Item | None, start: dict[str, str]) -> None:
        super().__init__(data, initial=start)
        self._buyers = list(Organisation.objects.filter(as_buyer__supplier=supplier).distinct())
        for buyer in self._buyers:
            self.fields[f"number_{buyer.pk}"] = _text(f"Item number at {buyer}", NUMBER_LENGTH)
            self.fields[f"price_{buyer.pk}"] = _NumberField(f"Price for {buyer}", min_value=0)
        if item:
            self.fields["number"].disabled = True
            self.initial = {name: getattr(item, name) for name in self.base_fields if name != "shown"}
            self.initial |= {"available": item.free, "shown": formats.plain(item.free)}
            for each in BuyerItem.objects.filter(item_list=supplier.pk, item_key=item.key):
                self.initial |= {f"number_{each.buyer_id}": each.number, f"price_{each.buyer_id}": each.price}

    def clean_barcode(self) -> str:
        return _checked(cells.checked_barcode, self.cleaned_data["barcode"])

    def clean_unit(self) -> str:
        return _checked(cells.checked_unit, self.cleaned_data["unit"])

    @property
    def own_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.base_fields if name != "shown"]

    @property
    def buyers_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.fields if name not in self.base_fields]

    @property
    def is_recount(self) -> bool:
        return bool(self.cleaned_data["available"] != self.cleaned_data["shown"])

    def entry(self) -> Entry:
        data = self.cleaned_data
        buyers = {buyer.pk: (data[f"number_{buyer.pk}"], data[f"price_{buyer.pk}"]) for buyer in self._buyers}
        return Entry(0, buyers=buyers, **{name: data[name] for name in self.base_fields if name != "shown"})


def _checked(check: Any, text: str) -> str:
    try:
        return str(check(text))
    except Refusal as refusal:
        raise forms.ValidationError(str(refusal)) from None


class SettingsForm(forms.Form):
    price_tolerance = _NumberField(
        "Price tolerance, in percent",
        "An order's price within this much of yours is accepted as it is.",
        required=True,
        min_value=0,
        max_value=100,
    )
    value_limit = _NumberField("Value limit", "An order worth more waits for a person. Empty for none.", min_value=0)
    stale_after_days = forms.IntegerField(
        label="Days until the list is out of date",
        help_text="After that, nothing is sent until you load it again. Empty for never.",
        required=False,
        min_value=1,
        max_value=365,
    )
    currency = forms.RegexField(
        r"^[A-Za-z]{3}$",
        label="Currency of your prices",
        help_text="Such as USD. An order in another waits for a person.",
        required=False,
        strip=True,
        error_messages={"invalid": "Use three letters, such as USD."},
    )

    def __init__(self, data: Any, item_list: ItemList, partnerships: Sequence[Partnership]) -> None:
        super().__init__(data, initial={name: getattr(item_list, name) for name in self.base_fields})
        self._partnerships = partnerships
        for each in partnerships:
            vendor = f" (vendor {each.vendor_number})" if each.vendor_number else ""
            self.fields[f"mode_{each.pk}"] = forms.ChoiceField(
                label=f"{each.buyer}{vendor}", choices=Partnership.AutoAnswer.choices, initial=each.auto_answer
            )

    @property
    def mode_fields(self) -> list[tuple[Partnership, forms.BoundField]]:
        return [(each, self[f"mode_{each.pk}"]) for each in self._partnerships]

    @property
    def limit_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.base_fields]

    def modes(self) -> dict[int, str]:
        return {each.pk: self.cleaned_data[f"mode_{each.pk}"] for each in self._partnerships}

    def limits(self) -> Limits:
        data = self.cleaned_data
        return Limits(data["price_tolerance"], data["stale_after_days"], data["value_limit"], data["currency"].upper())
