"""Form fields that several of these pages share."""

from functools import cache
from typing import Any, cast
from zoneinfo import available_timezones

from django import forms
from django.db.models import QuerySet

from portal.partners.models import Membership, Organisation
from portal.partners.users.credentials import NAME_LENGTH

ROLE_CHOICES = [
    (Membership.Role.MEMBER, "Member: answers orders for a supplier, or decides on answers for a buyer."),
    (Membership.Role.LEAD, "Lead: a member who also manages the organisation's people."),
    (Membership.Role.READ_ONLY, "Read-only: sees the organisation's orders, and changes nothing."),
]


class OrganisationField(forms.ModelChoiceField):  # type: ignore[type-arg]
    """Offers nothing until `limit_organisations` says what the reader may choose."""

    def __init__(self, empty_label: str = "Choose…", **kwargs: Any) -> None:
        super().__init__(Organisation.objects.none(), empty_label=empty_label, **kwargs)

    def label_from_instance(self, organisation: Organisation) -> str:
        return f"{organisation} ({organisation.kind})"


def limit_organisations(form: forms.Form, organisations: QuerySet[Organisation]) -> None:
    cast(OrganisationField, form.fields["organisation"]).queryset = organisations


@cache
def time_zones() -> list[str]:
    return sorted(available_timezones() - {"localtime", "Factory"})


def name_field() -> forms.CharField:
    return forms.CharField(
        label="Your name",
        max_length=NAME_LENGTH,
        help_text="Shown to colleagues and trading partners beside what you do.",
        widget=forms.TextInput({"autocomplete": "name"}),
    )


def new_password_field(label: str) -> forms.CharField:
    return forms.CharField(
        label=label,
        strip=False,
        help_text="At least 12 characters. A few unrelated words work well.",
        widget=forms.PasswordInput({"autocomplete": "new-password", "data-reveal": ""}),
    )
