"""Narrows the inbox and the outbox by what an admin asks for."""

from collections.abc import Callable
from datetime import datetime, time, timedelta
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.utils import timezone

from portal.core.typed_input import read_id
from portal.exchange.models import InboundDocument, InboundFile, OutboundDocument
from portal.exchange.outbound import delivery, needs_attention
from portal.partners.models import Partnership
from portal.x12.definitions.sets import NAMES

# The outbox's tabs: the value in the URL, the label, and the documents.
OUTBOX_TABS: dict[str, tuple[str, Callable[[], QuerySet[OutboundDocument]]]] = {
    "queued": ("Queued", delivery.undelivered),
    "failing": ("Not getting through", needs_attention.undeliverable),
    "rejected": ("To reissue", needs_attention.to_reissue),
    "overdue": ("Not confirmed", needs_attention.overdue),
}


class SearchForm(forms.Form):
    q = forms.CharField(required=False, max_length=100, widget=forms.SearchInput)
    partnership = forms.ModelChoiceField(
        Partnership.objects.select_related("buyer", "supplier").order_by("buyer__name", "supplier__name"),
        required=False,
        empty_label="Any",
    )
    type = forms.ChoiceField(required=False)
    day = forms.DateField(required=False, widget=forms.DateInput({"type": "date"}))

    def __init__(self, data: Any, label: str, kinds: tuple[str, ...]) -> None:
        super().__init__(data)
        self.fields["q"].label = label
        choices = [("", "Any"), *((kind, f"{NAMES[kind]} ({kind})") for kind in kinds)]
        self.fields["type"] = forms.ChoiceField(required=False, choices=choices)

    def conditions(self, moment_field: str, matching: Callable[[str], Q]) -> Q:
        """A value that cannot be read is shown as an error, and matches nothing."""
        if not self.is_valid():
            return Q(pk__in=[])
        data = self.cleaned_data
        found = Q()
        if data["q"]:
            found &= matching(data["q"])
        if data["partnership"]:
            found &= Q(partnership=data["partnership"])
        if data["type"]:
            found &= Q(kind=data["type"])
        if data["day"]:
            if not 1 < data["day"].year < 9999:
                return Q(pk__in=[])
            start = datetime.combine(data["day"], time(), timezone.get_current_timezone())
            found &= Q(**{f"{moment_field}__gte": start, f"{moment_field}__lt": start + timedelta(days=1)})
        return found


def inbound_matching(text: str) -> Q:
    # Each part is a subquery of its own, so that it reads an index or a narrow column, not whole documents.
    by_number = InboundDocument.objects.filter(reference__icontains=text).values("pk")
    found = Q(pk__in=by_number) | Q(file__in=InboundFile.objects.filter(name__icontains=text).values("pk"))
    if control_number := text.lstrip("0"):
        found |= Q(interchange_control=control_number)
    return found


def outbound_matching(text: str) -> Q:
    found = Q(pk__in=OutboundDocument.objects.filter(reference__icontains=text).values("pk"))
    number = read_id(text, most_digits=9)
    if number is not None:
        found |= Q(interchange_control=number) | Q(group_control=number)
    return found
