"""What the partnership and profile forms share: sections, the fields for an envelope, and placing refusals."""

import string
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from django import forms

from portal.console.profile_labels import DELIMITER_WORDS, WORDS
from portal.core.errors import Refusal
from portal.x12.definitions.sets import RELEASES

_CONTROL_SIGNS = "".join(chr(code) for code in range(1, 32) if chr(code) != "\r")
_SIGNS = "".join(sign for sign in string.punctuation if sign not in ".-") + _CONTROL_SIGNS


@dataclass(frozen=True, slots=True)
class Section:
    """A folded section opens when one of its fields has an error. `style` is a class for its grid."""

    title: str
    names: tuple[str, ...]
    intro: str = ""
    folded: bool = False
    style: str = ""


class ConsoleForm(forms.Form):
    SECTIONS: ClassVar[tuple[Section, ...]] = ()

    def sections(self) -> Iterator[tuple[Section, list[forms.BoundField], bool]]:
        """Each section with its fields, and whether any has an error."""
        for section in self.SECTIONS:
            fields = [self[name] for name in section.names if name in self.fields]
            for field in fields:
                if field.widget_type == "select":
                    field.field.widget.template_name = "console/select.html"
            if fields:
                yield section, fields, any(field.errors for field in fields)

    def refuse(self, refusal: Refusal) -> None:
        """A reason that starts with a field's name, as in "version: ...", goes to that field."""
        for reason in refusal.reasons:
            path, _, problem = reason.partition(": ")
            names = [name for name in _field_names(path) if name in self.fields]
            if not (problem and names):
                self.add_error(None, reason)
                continue
            if path == "delimiters":
                problem = "the four signs must differ, and only a segment can end in a line break."
            self.add_error(names[0], problem[0].upper() + problem[1:])


def _field_names(path: str) -> tuple[str, ...]:
    return ("element_separator",) if path == "delimiters" else (path.replace(".", "_"), path.partition(".")[0])


def described(name: str) -> dict[str, Any]:
    return {"label": WORDS[name].label, "help_text": WORDS[name].hint, "required": False}


def tolerance_field(name: str) -> forms.Field:
    if name == "tolerance_days_late":
        return forms.IntegerField(min_value=0, max_value=365, **described(name))
    return forms.DecimalField(min_value=0, max_value=100, max_digits=9, **described(name))


def version_field(empty: str, *current: object) -> forms.CharField:
    """The profile checks the value, because a version may have a suffix that the list does not offer."""
    versions = sorted({*RELEASES, *(each for each in current if each and isinstance(each, str))})
    return forms.CharField(
        widget=forms.Select(choices=[("", empty), *zip(versions, versions, strict=True)]), **described("version")
    )


def delimiter_fields(defaults: str = "") -> dict[str, forms.Field]:
    """Their values are character codes, since a browser mangles a line break. `defaults` makes them optional."""
    fields: dict[str, forms.Field] = {}
    for place, (name, words) in enumerate(DELIMITER_WORDS.items()):
        choices = [(str(ord(sign)), _sign_name(sign)) for sign in _SIGNS]
        if defaults:
            choices.insert(0, ("", f"As the profile: {_sign_name(defaults[place])}"))
        fields[name] = forms.ChoiceField(
            label=words.label, help_text=words.hint, choices=choices, required=not defaults
        )
    return fields


def delimiter_values(marks: str) -> dict[str, str]:
    return {name: str(ord(mark)) for name, mark in zip(DELIMITER_WORDS, marks, strict=False)}


def chosen_delimiters(data: Mapping[str, Any], defaults: str) -> str:
    pairs = zip(DELIMITER_WORDS, defaults, strict=True)
    return "".join(chr(int(data[name])) if data.get(name) else mark for name, mark in pairs)


def _sign_name(sign: str) -> str:
    return sign if sign.isprintable() else {"\n": "Line break", "\t": "Tab"}.get(sign, f"Byte {ord(sign):02X} (hex)")
