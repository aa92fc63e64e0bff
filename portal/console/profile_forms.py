"""The form for a profile. Every field of `Profile` is on it, so that saving loses nothing."""

import re
from typing import Any

from django import forms

from acknowledgments.reasons import COMMON_REASONS, OTHER_REASONS, REASONS
from portal.console import fields
from portal.console.editor.state import LAYOUT_KEYS, LayoutState
from portal.console.fields import ConsoleForm, Section, described
from portal.console.profile_labels import (
    DELIMITER_WORDS,
    HOLD_SWITCHES,
    HOLDS_INTRO,
    SECOND_ORDERS,
    STATUS_LABELS,
    STATUS_MEANINGS,
    TOLERANCES,
    TOLERANCES_INTRO,
    WORDS,
)
from portal.core.errors import Refusal
from portal.partners.profiles import CHANGE_MEANINGS, NAME_PATTERN, REFUSED_CHANGE, Profile, build_profile
from portal.x12.definitions.segments import SEGMENTS

_CODE = r"[A-Z0-9]{2}"
_STREAKS = ("soft_reject_limit", "hard_reject_limit", "reject_gap_hours")
_CODE_LISTS = ("units", "id_types", "other_codes")
_STATUS_CODES = [
    (code, f"{code}: {STATUS_MEANINGS[code]}" if code in STATUS_MEANINGS else code)
    for code in sorted(SEGMENTS["ACK"].elements[0].codes)
]
_COMPOSED = {"revision", "codes", "reason_codes", "delimiters", *LAYOUT_KEYS}


class CodesField(forms.CharField):
    """Codes with commas or blanks between them."""

    def prepare_value(self, value: Any) -> Any:
        return value if value is None or isinstance(value, str) else ", ".join(value)

    def clean(self, value: Any) -> list[str]:
        codes = list(dict.fromkeys(re.findall(r"[^\s,;]+", super().clean(value).upper())))
        if wrong := next((code for code in codes if not re.fullmatch(_CODE, code)), None):
            raise forms.ValidationError(f'"{wrong[:20]}" is not a code. A code is two letters or digits, such as EA.')
        return codes


class MeaningsField(forms.CharField):
    widget = forms.Textarea(attrs={"rows": 6})

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        return "\n".join(f"{code}: {' '.join(meaning.split())}" for code, meaning in value.items())

    def clean(self, value: Any) -> dict[str, str]:
        meanings = {}
        for line in filter(str.strip, super().clean(value).split("\n")):
            if not (found := re.fullmatch(rf"\s*({_CODE})\s*:\s*(\S.*?)\s*", line)):
                raise forms.ValidationError(
                    f'Start each line with a code and a colon. This one does not: "{line[:40]}"'
                )
            meanings[found[1]] = found[2]
        return meanings


class ProfileForm(ConsoleForm):
    """Once valid, `profile` is what it says. `replaces` is the revision being edited, or 0 for a new profile.

    `layouts` has the rows, tables, fields and kept samples, which have an editor of their own inside the form.
    """

    SECTIONS = (
        Section("About", ("title", "name", "description"), style="pairs"),
        Section("What a rep may say", ("actions", "allow_more_than_ordered"), style="pairs"),
        Section(
            "Status codes",
            (*(f"codes_{name}" for name in STATUS_LABELS), "other_codes"),
            "The code that each kind of answer is sent as (ACK01). The buyer's guide lists those that it takes.",
            style="code-grid",
        ),
        Section(
            "Reason codes",
            (*(f"reason_codes_{name}" for name in COMMON_REASONS), "code_meanings"),
            "A rejection for one of these reasons can have a code of its own.",
            style="code-grid",
        ),
        Section(
            "More reason codes", tuple(f"reason_codes_{name}" for name in OTHER_REASONS), folded=True, style="code-grid"
        ),
        Section(
            "Required values",
            (
                *("require_price", "require_backorder_date", "require_lines", "list_price"),
                *("units", "id_types", "most_ids", "price_digits"),
            ),
            style="pairs",
        ),
        Section("Optional segments", ("extras", "closed"), style="pairs"),
        Section(
            "Verdicts and prices",
            ("acknowledgment_type", "revised_purpose", "price_in", "price_basis"),
            folded=True,
            style="pairs",
        ),
        Section(
            "Warnings",
            ("warn_price_increase", "warn_reopened_line", "warn_revision_after_hours", *_STREAKS),
            folded=True,
            style="pairs",
        ),
        Section(
            "Version, delimiters, document checks and file names",
            (*DELIMITER_WORDS, "line_breaks", "ascii_only", "send_997", "expect_997", "version", "file_name"),
            folded=True,
            style="pairs",
        ),
        Section(
            "Changes to orders",
            ("choreography", "change_quantity", "change_reply", "portal_change_reply", *CHANGE_MEANINGS),
            folded=True,
            style="pairs",
        ),
        Section("Instead of holding", (*SECOND_ORDERS, *HOLD_SWITCHES), HOLDS_INTRO, folded=True, style="pairs"),
        Section("Tolerances", TOLERANCES, TOLERANCES_INTRO, folded=True, style="triples"),
    )

    profile: Profile

    replaces = forms.IntegerField(widget=forms.HiddenInput, min_value=0, max_value=10**9)
    despite_samples = forms.BooleanField(label="Save it although it differs from the kept samples", required=False)

    def __init__(self, data: Any, start: Profile | None = None, replaces: int = 0) -> None:
        values = start.model_dump() if start else {}
        self.layouts = LayoutState.of(start) if data is None else LayoutState.posted(data)
        super().__init__(data, initial={**_flattened(values), "replaces": replaces})
        self.fields.update({name: _field(name) for name in Profile.model_fields if name not in _COMPOSED})
        self.fields["version"] = fields.version_field("The same as each order", (data or values).get("version"))
        self.fields.update(fields.delimiter_fields())
        for name, label in STATUS_LABELS.items():
            own = [(REFUSED_CHANGE, "RC in the POC, then the promise that stands")] if name == "change_refused" else []
            self.fields[f"codes_{name}"] = forms.ChoiceField(label=label, choices=[*own, *_STATUS_CODES])
        for name, label in REASONS.items():
            choices = [("", "As rejected"), *_STATUS_CODES]
            self.fields[f"reason_codes_{name}"] = forms.ChoiceField(label=label, choices=choices, required=False)

    def clean(self) -> None:
        if self.errors:
            return
        data = self.cleaned_data
        values = {name: data[name] for name in Profile.model_fields if name not in _COMPOSED}
        values["price_basis"] = values["price_basis"].upper()
        values["codes"] = {name: data[f"codes_{name}"] for name in STATUS_LABELS}
        reason_codes = {name: data[f"reason_codes_{name}"] for name in REASONS}
        values["reason_codes"] = {name: code for name, code in reason_codes.items() if code}
        values["delimiters"] = fields.chosen_delimiters(data, "????")
        values |= self.layouts.settings
        try:
            self.profile = build_profile(values)
        except Refusal as refusal:
            self.refuse(refusal)


def _flattened(values: dict[str, Any]) -> dict[str, Any]:
    nested = {
        f"{group}_{key}": code for group in ("codes", "reason_codes") for key, code in values.get(group, {}).items()
    }
    return values | nested | fields.delimiter_values(values.get("delimiters", ""))


def name_field() -> forms.Field:
    advice = {"invalid": "Use up to 50 small letters, digits and hyphens, such as big-retailer."}
    words = WORDS["name"]
    return forms.RegexField(NAME_PATTERN, strip=True, error_messages=advice, label=words.label, help_text=words.hint)


def _field(name: str) -> forms.Field:
    options = described(name)
    choices = list(WORDS[name].choices.items())
    needed: dict[str, Any] = options | {"required": True}
    if name in ("actions", "extras"):
        chosen = needed if name == "actions" else options
        return forms.MultipleChoiceField(choices=choices, widget=forms.CheckboxSelectMultiple, **chosen)
    if choices:
        return forms.ChoiceField(choices=choices, **needed)
    if Profile.model_fields[name].annotation is bool:
        return forms.BooleanField(**options)
    if name in _CODE_LISTS:
        return CodesField(**options)
    if name in TOLERANCES:
        return fields.tolerance_field(name)
    match name:
        case "name":
            return name_field()
        case "title":
            return forms.CharField(max_length=100, **needed)
        case "description":
            return forms.CharField(widget=forms.Textarea(attrs={"rows": 2}), **options)
        case "code_meanings":
            return MeaningsField(**options)
        case "revised_purpose":
            purposes = sorted(SEGMENTS["BAK"].elements[0].codes)
            return forms.ChoiceField(choices=[(code, code) for code in purposes], **needed)
        case "price_basis":
            advice = {"invalid": "Use two letters or digits, such as NT."}
            return forms.RegexField(r"^[A-Za-z0-9]{2}$", strip=True, error_messages=advice, **options)
        case "most_ids" | "price_digits":
            return forms.IntegerField(**needed)
        case "soft_reject_limit" | "hard_reject_limit":
            return forms.IntegerField(min_value=2, max_value=10, **options)
        case "warn_revision_after_hours" | "reject_gap_hours":
            return forms.IntegerField(min_value=1, max_value=24 * 365, **options)
    return forms.CharField(**options)
