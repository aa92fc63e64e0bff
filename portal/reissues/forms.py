"""The fields that a rep may correct, with those that the buyer's system named first."""

from collections.abc import Sequence
from typing import Any

from django import forms

from acknowledgments.assessment import AnsweredLine
from acknowledgments.layouts.needs import needs_of
from acknowledgments.reasons import REASONS
from acknowledgments.rules import NOTE_LENGTH, ORDER_NUMBER_LENGTH
from portal.core.formats import list_few
from portal.core.typed_input import clean_text
from portal.exchange.outbound.progress import findings_of
from portal.exchange.outbound.receipt_errors import Finding
from portal.partners.layouts.parsing import VALUE_LENGTH
from portal.reissues.corrections import FIELD, WITHOUT_TERMS, action_values, label_of, values_of
from portal.reissues.faults import FaultFinder
from portal.reissues.reasons import REASON, GivenReason, given_reasons
from portal.reissues.sources import Source
from portal.x12.values import same_number

# Django takes 1,000 fields in one request.
_MOST_FIELDS = 300


class CorrectionForm(forms.Form):
    def __init__(self, source: Source, data: Any = None) -> None:
        profile = source.order.partnership.profile
        super().__init__(data, initial=values_of(source.answer, profile))
        answer = source.answer
        findings = findings_of(source.document)
        needs = needs_of(profile)
        self._finder = FaultFinder(source)
        self.fields["supplier_order_number"] = forms.CharField(
            label="Your order number", required=False, max_length=ORDER_NUMBER_LENGTH
        )
        self._point_out("supplier_order_number", findings)
        for declared in needs.fields:
            self.fields[FIELD + declared.name] = (
                forms.ChoiceField(label=declared.label, required=False, choices={"": "Choose…", **declared.choices})
                if declared.choices
                else forms.CharField(label=declared.label, required=False, max_length=VALUE_LENGTH)
            )
            self._point_out(FIELD + declared.name, findings)
        for name in ("note_title", "note"):
            if getattr(answer, name) or name in needs.to_accept | needs.at_times:
                self.fields[name] = _field(name, f"The order's {label_of(name)}")
                self._point_out(name, [each for each in findings if not each.line])
        lines = source.lines(answer)
        found = [(each, _about(each, place, findings)) for place, each in enumerate(lines, 1)]
        for name, given in given_reasons(answer, profile).items():
            sharing = [(each, own) for each, own in found if each.line.key in given.keys]
            self.fields[name] = _reason_field(given, [each.line.label for each, _ in sharing])
            on_lines = [finding for _, own in sharing for finding in own]
            self._point_out(name, [*on_lines, *(each for each in findings if not each.line)])
        # Where the receipt names lines, only those are open to correction.
        named = [(each, own) for each, own in found if own]
        for each, own in named or found:
            if len(self.fields) < _MOST_FIELDS:
                self._add_line(each, own)
        if answer.supplement and source.document.kind == "855":
            self.fields[WITHOUT_TERMS] = forms.BooleanField(
                required=False, label="Leave out addresses, contacts, terms and charges"
            )

    def _add_line(self, answered: AnsweredLine, findings: Sequence[Finding]) -> None:
        actions = answered.answer.actions
        for index, action in enumerate(actions):
            part = f", {action.label.lower()} part" if len(actions) > 1 else ""
            for name in action_values(answered.line.key, index, action):
                self.fields[name] = _field(name, f"Line {answered.line.label}{part}: {label_of(name)}")
                self._point_out(name, findings)

    def _point_out(self, name: str, findings: Sequence[Finding]) -> None:
        field = REASON if name.startswith(REASON) else name.rpartition(".")[2]
        if field in self._finder.fields_at(findings):
            self.fields[name].help_text = "The buyer's system found a fault here."
            self.fields[name].widget.attrs["aria-invalid"] = "true"

    def corrections(self) -> dict[str, str]:
        """Only what the rep changed: a browser alters line ends and spaces by itself."""
        typed = {name: _as_text(value) for name, value in self.cleaned_data.items() if name in self.data}
        return {name: text for name, text in typed.items() if text != clean_text(self.initial[name])}


def _as_text(value: str | bool) -> str:
    if isinstance(value, bool):
        return "yes" if value else ""
    return clean_text(value)


def _field(name: str, label: str) -> forms.CharField:
    field = name.rpartition(".")[2]
    if field == "note":
        return forms.CharField(label=label, required=False, max_length=NOTE_LENGTH, widget=forms.Textarea({"rows": 2}))
    if field.startswith("type"):
        hint = "Such as VN for your own item number, or UP for a UPC."
        invalid = {"invalid": "Give two capital letters or digits."}
        return forms.RegexField(r"^[A-Z0-9]{2}$", strip=True, label=label, help_text=hint, error_messages=invalid)
    return forms.CharField(label=label, required=field != "note_title", max_length=80)


def _reason_field(given: GivenReason, labels: Sequence[str]) -> forms.ChoiceField:
    """The reason as it was given stays a choice, or a browser would pick another by itself."""
    choices = {reason: REASONS.get(reason, "Choose…") for reason in (given.reason, *given.offered)}
    label = f"Line {list_few(labels, 5)}: reason" if labels else "The reason for rejecting the order"
    return forms.ChoiceField(label=label, required=False, choices=choices)


def _about(answered: AnsweredLine, place: int, findings: Sequence[Finding]) -> list[Finding]:
    line_id = answered.line.line_id
    return [each for each in findings if (same_number(each.line, line_id) if line_id else each.ordinal == place)]
