"""The forms in which a buyer says what it wants."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any
from urllib.parse import quote

from django import forms

from acknowledgments.drafting.entries import typed_number
from acknowledgments.rules import NOTE_LENGTH
from acknowledgments.typed_numbers import foreign_unit
from changeorders import values
from changeorders.decisions import Decision
from changeorders.raising import Wish
from changeorders.values import LineRequest
from portal.core import formats
from portal.x12.values import PRICE_DIGITS, QUANTITY_DIGITS, read_date, write_date


class _Figure(forms.DecimalField):
    """Takes `1,200` and `$3.50`, as the answer form does. `unit` is the only unit or currency that it may name."""

    unit = ""

    def to_python(self, value: Any) -> Any:
        text = str(value or "").strip()
        if self.unit and foreign_unit(text, self.unit):
            raise forms.ValidationError(f"Write it in {self.unit}, as on the order.")
        number = typed_number(text, self.unit)
        return super().to_python(text if number is None else number)


def _expect(form: forms.Form, **units: str) -> None:
    for name, field in form.fields.items():
        if isinstance(field, _Figure):
            field.unit = units.get(name, "")


def _number(label: str, digits: int) -> forms.DecimalField:
    widget = forms.TextInput({"inputmode": "decimal", "size": 8})
    wrong = {"invalid": "Write a plain number, with a point for decimals."}
    return _Figure(label=label, required=False, min_value=0, max_digits=digits, widget=widget, error_messages=wrong)


def _real_date(day: Any) -> None:
    if not read_date(write_date(day)):
        raise forms.ValidationError("Enter a real date.")


def _day(label: str) -> forms.DateField:
    widget = forms.DateInput({"type": "date", "max": "2999-12-31"})
    return forms.DateField(
        label=label, required=False, input_formats=["%Y-%m-%d"], widget=widget, validators=[_real_date]
    )


class DatesForm(forms.Form):
    ship = _day("New ship date")
    delivery = _day("New delivery date")

    def clean(self) -> None:
        ship, delivery = self.cleaned_data.get("ship"), self.cleaned_data.get("delivery")
        if ship and delivery and delivery < ship:
            self.add_error("delivery", "The delivery date is before the ship date.")

    @property
    def wish(self) -> Wish:
        given = self.cleaned_data.get
        return Wish(given("quantity"), given("price"), given("ship"), given("delivery"))


class NoteForm(forms.Form):
    note = forms.CharField(label="Note to the supplier (optional)", required=False, max_length=NOTE_LENGTH)


class WishForm(DatesForm):
    """`name` says in an error summary which line it is for. Each of `stores`, by what it has now, gets a field."""

    quantity = _number("New quantity", QUANTITY_DIGITS)
    price = _number("New price", PRICE_DIGITS)

    field_order = ["quantity", "price", "ship", "delivery"]

    def __init__(
        self,
        *args: Any,
        name: str,
        unit: str = "",
        currency: str = "",
        stores: Mapping[str, Decimal] | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self.name = name
        self._stores = {}
        for store, now in (stores or {}).items():
            field = f"store-{quote(store)}"
            self._stores[field] = store
            self.fields[field] = _number(f"Store {store}, now {formats.quantity(now)}", QUANTITY_DIGITS)
        _expect(self, quantity=unit, price=currency, **dict.fromkeys(self._stores, unit))

    @property
    def line_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in self._stores and field.name != "verdict"]

    @property
    def store_fields(self) -> list[forms.BoundField]:
        return [self[field] for field in self._stores]

    @property
    def wish(self) -> Wish:
        typed = ((store, self.cleaned_data.get(field)) for field, store in self._stores.items())
        return replace(super().wish, stores=tuple((store, share) for store, share in typed if share is not None))


class LineChangeForm(WishForm):
    cancel = forms.BooleanField(label="Cancel the line", required=False)

    @property
    def wish(self) -> Wish:
        return Wish(quantity=Decimal(0)) if self.cleaned_data["cancel"] else super().wish


class DecisionForm(WishForm):
    verdict = forms.ChoiceField(
        label="Your decision",
        choices=[("accept", "Accept"), ("reject", "Reject"), ("modify", "Modify"), ("cancel", "Cancel line")],
        error_messages={"required": "Choose what to do with this line."},
    )

    def __init__(self, *args: Any, otherwise: str = "", **kwargs: Any) -> None:
        """`otherwise` is the verdict where the buyer has chosen none."""
        super().__init__(*args, **kwargs)
        self.otherwise = otherwise
        self.fields["verdict"].required = not otherwise

    def clean(self) -> None:
        super().clean()
        if self.cleaned_data.get("verdict") == "modify" and self.wish == Wish() and not self.errors:
            self.add_error("quantity", "Enter the quantity, price or date that you want.")

    @property
    def decision(self) -> Decision:
        verdict: Any = self.cleaned_data["verdict"] or self.otherwise
        return Decision(verdict, self.wish if verdict == "modify" else Wish())


class NewLineForm(forms.Form):
    name = "New line"

    item = forms.RegexField(r"^[ -~]+$", label="Supplier's item number", required=False, max_length=48, strip=True)
    description = forms.CharField(required=False, max_length=80)
    quantity = _number("Quantity", QUANTITY_DIGITS)
    unit = forms.RegexField(
        r"^[A-Za-z0-9]{2}$",
        initial="EA",
        required=False,
        widget=forms.TextInput({"size": 3}),
        error_messages={"invalid": "Use a two-letter code, such as EA or CA."},
    )
    price = _number("Price", PRICE_DIGITS)

    def __init__(self, *args: Any, currency: str = "", **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _expect(self, price=currency)

    def clean(self) -> None:
        if any(self.cleaned_data.get(name) for name in ("item", "description", "quantity", "price")):
            for name in ("item", "quantity", "unit"):
                if not self.cleaned_data.get(name) and name not in self.errors:
                    self.add_error(name, "A new line needs this.")

    def requests(self, labels: Iterable[str]) -> list[LineRequest]:
        """Numbered after the order's `labels`, which are its lines' own numbers."""
        data = self.cleaned_data
        if not data["item"]:
            return []
        numbers = [int(label) for label in labels if label.isdecimal()]
        line_id = str(max(numbers) + 1) if numbers else ""
        unit, ids = data["unit"].upper(), (("VN", data["item"]),)
        return [
            LineRequest(values.ADD, line_id, data["quantity"], None, unit, data["price"], "", ids, data["description"])
        ]
