"""The form for one way out, or for one correction to an order."""

from typing import Any

from django import forms

from portal.holds.resolving import LONGEST_REASON, Resolution
from portal.holds.ways import Way

_ON_THE_RECORD = "This goes on the record with your name, where the buyer and the supplier can read it."


class WayForm(forms.Form):
    """Several stand on one page, so each has its way's name for a prefix."""

    def __init__(self, way: Way, data: Any = None, *, target_label: str = "Which order") -> None:
        super().__init__(data, prefix=way.name, label_suffix="")
        self.way = way
        if len(way.targets) > 1:
            choices = [("", "Choose one"), *((target.value, target.label) for target in way.targets)]
            self.fields["to"] = forms.ChoiceField(label=target_label, choices=choices)
        elif way.targets:
            # Posted too, so that another order which has taken its place since is not picked unseen.
            self.fields["to"] = forms.CharField(widget=forms.HiddenInput, initial=way.targets[0].value)
        for blank in way.blanks:
            hint = f"The buyer sent: {blank.segment[:200]}" if blank.segment else f"{blank.problem}."
            self.fields[blank.place] = forms.CharField(
                label=blank.label, help_text=hint, error_messages={"required": "Give a value."}
            )
        if way.needs_reason:
            self.fields["reason"] = forms.CharField(
                label="Reason",
                max_length=LONGEST_REASON,
                help_text=_ON_THE_RECORD,
                error_messages={"required": "Give a reason."},
            )
        if way.habit:
            self.fields["remember"] = forms.BooleanField(label=way.habit, required=False)

    @property
    def resolution(self) -> Resolution:
        data = self.cleaned_data
        return Resolution(
            self.way.name,
            reason=data.get("reason", ""),
            remember=data.get("remember", False),
            to=data.get("to", ""),
            values={blank.place: data[blank.place] for blank in self.way.blanks},
        )
