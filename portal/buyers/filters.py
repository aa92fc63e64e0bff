"""The filters of the order list. They live in the URL, which is how a figure links to its orders."""

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import Q
from django.http import QueryDict
from django.utils import timezone

from portal.buyers.scope import OURS
from portal.comments.posting import unread_marks
from portal.orders.lifecycle import Status
from portal.orders.lookup import search
from portal.orders.models import Order, OrderQuerySet
from portal.partners.actors import Actor
from portal.partners.models import Partnership

TO_DECIDE = Q(status=Status.ACCEPTED_WITH_CHANGES, is_test=False)
WAITING = Q(respond_by__isnull=False, is_test=False)

# The orders behind each figure of a scorecard.
_SCORED = {
    "production": ("Production orders", Q(figures__orders=1)),
    "answered": ("Answered", Q(figures__answered=1)),
    "on-time": ("Answered on time", Q(figures__on_time=1)),
    "late": ("Not answered on time", Q(figures__late__gt=0)),
    "not-due": ("Unanswered, not late", Q(figures__on_time=0, figures__late=0)),
    "short": ("Not filled in full", Q(figures__units_short__gt=0)),
    "price-changes": ("With price changes", Q(figures__price_changes__gt=0)),
    "date-slips": ("With date slips", Q(figures__date_slips__gt=0)),
}
_SHOW_CHOICES = [
    ("", "All orders"),
    ("waiting", "Waiting for an answer"),
    ("overdue", "Overdue"),
    ("to-decide", "Exceptions to decide"),
    ("at-risk", "With value at risk"),
    ("unread", "With unread comments"),
    ("test", "Test orders"),
    ("Scorecard", [(name, label) for name, (label, _) in _SCORED.items()]),
]
_NOT_LISTED = {"invalid_choice": "Choose one from the list."}


def choice_field(label: str, choices: Any = ()) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=choices, required=False, error_messages=_NOT_LISTED)


def search_field(label: str = "PO or item") -> forms.CharField:
    return forms.CharField(label=label, required=False, widget=forms.SearchInput)


def organisation_choices(anyone: str, named: Iterable[tuple[int, str]]) -> list[tuple[object, str]]:
    return [("", anyone), *sorted(set(named), key=lambda choice: (choice[1].casefold(), choice[0]))]


def _date_field(label: str) -> forms.DateField:
    return forms.DateField(
        label=label,
        required=False,
        input_formats=["%Y-%m-%d"],
        widget=forms.DateInput({"type": "date"}),
        validators=[MinValueValidator(date(1970, 1, 1)), MaxValueValidator(date(2999, 12, 31))],
        error_messages={"invalid": "Write the date as year-month-day, such as 2031-03-25."},
    )


class OrderFilter(forms.Form):
    q = search_field("Order, item or ship-to")
    supplier = choice_field("Supplier")
    buyer = choice_field("Buyer")
    status = choice_field("Status", [("", "Any status"), *Status.choices])
    show = choice_field("Show", _SHOW_CHOICES)
    since = _date_field("Received from")
    until = _date_field("Received to")

    def __init__(self, data: QueryDict, actor: Actor) -> None:
        super().__init__(data, label_suffix="")
        self.actor = actor
        seen = Partnership.objects.filter(actor.sees(""))
        self._partnerships = list(seen.values_list("pk", "buyer_id", "buyer__name", "supplier_id", "supplier__name"))
        buyers = organisation_choices("Any buyer", (row[1:3] for row in self._partnerships))
        suppliers = organisation_choices("Any supplier", (row[3:5] for row in self._partnerships))
        # A side with one name would only say the same on every row.
        self.names_buyers = len(buyers) > 2 or not actor.buyers
        self.names_suppliers = len(suppliers) > 2 or not actor.suppliers
        if actor.buyers and (actor.is_admin or actor.suppliers):
            buyers.insert(1, (OURS, "Our own orders"))
        self.fields["buyer"] = choice_field("Buyer", buyers)
        self.fields["supplier"] = choice_field("Supplier", suppliers)
        for name, named in (("buyer", self.names_buyers), ("supplier", self.names_suppliers)):
            if not named:
                self.fields[name].widget = forms.HiddenInput()

    def clean(self) -> None:
        since, until = self.cleaned_data.get("since"), self.cleaned_data.get("until")
        if since and until and since > until:
            self.add_error("until", "This date is before the first one.")

    @property
    def reads_figures(self) -> bool:
        return self.data.get("show") in (*_SCORED, "at-risk")

    @property
    def is_by_deadline(self) -> bool:
        return self.data.get("show") in ("waiting", "overdue")

    def orders(self) -> OrderQuerySet:
        """Of a valid form."""
        chosen = self.cleaned_data
        orders = Order.objects.filter(self._shown(), self._received(), partnership__in=self._chosen_partnerships())
        if chosen["status"]:
            orders = orders.filter(status=chosen["status"])
        sequence = ("respond_by", "pk") if self.is_by_deadline else ("-received_at", "-pk")
        return search(orders, chosen["q"]).order_by(*sequence)

    def _chosen_partnerships(self) -> list[int]:
        """As ids rather than a join, so that the planner knows how many orders to expect."""
        buyer, supplier = self.cleaned_data["buyer"], self.cleaned_data["supplier"]
        chosen = []
        for pk, buyer_id, _, supplier_id, _ in self._partnerships:
            buyer_fits = buyer_id in self.actor.buyers if buyer == OURS else buyer in ("", str(buyer_id))
            if buyer_fits and supplier in ("", str(supplier_id)):
                chosen.append(pk)
        return chosen

    def _shown(self) -> Q:
        conditions = {
            "waiting": WAITING,
            "overdue": WAITING & Q(respond_by__lt=timezone.now()),
            "to-decide": TO_DECIDE,
            "at-risk": Q(figures__is_at_risk=True),
            "unread": Q(pk__in=unread_marks(self.actor).values("order_id")),
            "test": Q(is_test=True),
            **{name: condition for name, (_, condition) in _SCORED.items()},
        }
        return conditions.get(self.cleaned_data["show"], Q())

    def _received(self) -> Q:
        """In the reader's days; but a scorecard counts in the partnership's, and its lists must agree with it."""
        is_scored = self.cleaned_data["show"] in _SCORED
        margin = timedelta(days=2 if is_scored else 0)
        within = Q()
        if since := self.cleaned_data["since"]:
            within &= Q(received_at__gte=_midnight(since - margin))
            within &= Q(figures__day__gte=since) if is_scored else Q()
        if until := self.cleaned_data["until"]:
            within &= Q(received_at__lt=_midnight(until + margin + timedelta(days=1)))
            within &= Q(figures__day__lte=until) if is_scored else Q()
        return within


def _midnight(day: date) -> datetime:
    return datetime.combine(day, time.min, timezone.get_current_timezone())
