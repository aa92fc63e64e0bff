"""The inputs for what a buyer's layout needs of the whole order, and the choices that it leaves."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date

from django.http import QueryDict

from acknowledgments.drafting.row_input import posted_text
from acknowledgments.layouts.needs import needs_of
from acknowledgments.reasons import COMMON_REASONS, OTHER_REASONS
from portal.core.errors import Refusal
from portal.partners.profiles import Profile


@dataclass(frozen=True, slots=True)
class FieldInput:
    """`key` is the input's name."""

    key: str
    label: str
    value: str
    choices: Mapping[str, str]
    is_optional: bool

    @property
    def shown(self) -> str:
        return self.choices.get(self.value, self.value)


def field_inputs(profile: Profile, values: Mapping[str, str], prefix: str = "field") -> list[FieldInput]:
    slots = [slot for layout in profile.layouts.documents.values() for slot in layout.slots]
    required = {slot.source.name for slot in slots if not slot.optional}
    return [
        FieldInput(
            f"{prefix}-{each.name}",
            each.label,
            values.get(each.name) or profile.field.get(each.name) or each.default,
            each.choices,
            is_optional=f"field.{each.name}" not in required,
        )
        for each in needs_of(profile).fields
    ]


def posted_fields(data: QueryDict, profile: Profile, prefix: str = "field") -> dict[str, str]:
    keys = {each.name: f"{prefix}-{each.name}" for each in needs_of(profile).fields}
    return {name: posted_text(data, key) for name, key in keys.items() if key in data}


def posted_date(data: QueryDict, name: str) -> date | None:
    text = posted_text(data, name)
    try:
        day = date.fromisoformat(text) if text else None
    except ValueError:
        raise Refusal("That is not a real date.") from None
    if day and not 1900 <= day.year <= 2999:
        raise Refusal("That is not a real date.")
    return day


def reason_groups(offered: Collection[str]) -> list[tuple[str, list[tuple[str, str]]]]:
    groups = (("Common", COMMON_REASONS), ("Less common", OTHER_REASONS))
    listed = [(name, [pair for pair in reasons.items() if pair[0] in offered]) for name, reasons in groups]
    return [(name, reasons) for name, reasons in listed if reasons]
