"""The forms that open a partnership and edit its settings."""

from typing import Any

from django import forms

from portal.console import fields
from portal.console.counters import LAST_NUMBER
from portal.console.fields import ConsoleForm, Section
from portal.console.first_order import Clues
from portal.console.onboarding import Setup
from portal.console.profile_labels import (
    DELIMITER_WORDS,
    HOLD_SWITCHES,
    HOLDS_INTRO,
    SECOND_ORDERS,
    TOLERANCES,
    TOLERANCES_INTRO,
    WORDS,
)
from portal.core.errors import Refusal
from portal.partners.layouts.parsing import VALUE_LENGTH
from portal.partners.models import Organisation, Partnership, find_profile
from portal.partners.partnerships import LONGEST_DEADLINE, TIMING, Side, Terms, edition, id_problem, snapshot
from portal.partners.profiles import CHANGE_MEANINGS, DEFAULT, Profile
from portal.partners.stored_profiles import all_profiles
from portal.partners.views.fields import time_zones

_DEADLINE = ("response_hours", "time_zone", "business_days", "holidays")
_SIDES = ("buyer", "supplier")
_IDS = tuple(f"{side}_{part}" for side in _SIDES for part in ("qualifier", "isa_id", "gs_id"))
_CHOICES = ("choreography", "change_reply", "portal_change_reply", "change_quantity", *CHANGE_MEANINGS)
_SWITCHES = ("send_997", "expect_997", "line_breaks", "ascii_only")
_HOLDS = (*SECOND_ORDERS, *HOLD_SWITCHES)
_OVERRIDES = (*_CHOICES, *_SWITCHES, *_HOLDS, *TOLERANCES, "version")
_NUMBERS = ("next_interchange", "next_group")


def _text(label: str, hint: str, longest: int) -> forms.CharField:
    return forms.CharField(label=label, help_text=hint, max_length=longest, required=False)


class NumbersForm(ConsoleForm):
    next_interchange = forms.IntegerField(
        label="Next file number (ISA13)",
        help_text="Only if another system wrote to this buyer before: one more than the last that it sent.",
        required=False,
        min_value=1,
        max_value=LAST_NUMBER,
    )
    next_group = forms.IntegerField(
        label="Next group number (GS06)",
        help_text="Likewise. Left empty, a number stays as it is.",
        required=False,
        min_value=1,
        max_value=LAST_NUMBER,
    )

    @property
    def numbers(self) -> tuple[int | None, int | None]:
        return self.cleaned_data["next_interchange"], self.cleaned_data["next_group"]


class _PartnershipForm(ConsoleForm):
    """Once valid, `setup` is what it says."""

    setup: Setup

    buyer_name = _text("Buyer's name", "The company that sends the orders.", 150)
    supplier_name = _text("Supplier's name", "The company that answers them.", 150)
    buyer_qualifier = _text("Buyer's qualifier", "The kind of id (ISA05): ZZ is an agreed name, 01 a DUNS number.", 4)
    buyer_isa_id = _text("Buyer's EDI id", "The sender on the buyer's files (ISA06).", 35)
    buyer_gs_id = _text("Buyer's group id", "Leave it empty to use the one on each order (GS02).", 15)
    supplier_qualifier = _text("Supplier's qualifier", "The kind of the supplier's id (ISA07).", 4)
    supplier_isa_id = _text("Supplier's EDI id", "The receiver on the buyer's files (ISA08).", 35)
    supplier_gs_id = _text("Supplier's group id", "Leave it empty to use the one on each order (GS03).", 15)
    vendor_number = _text(
        "Vendor number", "Tells apart suppliers who share these ids. With none, it gets all unclaimed orders.", 80
    )
    profile_name = forms.ChoiceField(label="Profile", help_text="The rules of the buyer's system.")
    response_hours = forms.IntegerField(
        label="Hours to answer",
        help_text="An order is overdue this long after it arrives. Orders already here keep their deadline.",
        min_value=1,
        max_value=LONGEST_DEADLINE,
    )
    time_zone = forms.ChoiceField(label="Time zone", help_text="For business days, and the dates written in replies.")
    business_days = forms.BooleanField(
        label="Count business days only",
        help_text="The clock stops on Saturdays, Sundays and holidays, so 24 hours is one business day.",
        required=False,
    )
    holidays = forms.CharField(help_text="Dates like 2027-12-25, with blanks or commas between them.", required=False)

    def __init__(self, data: Any, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        self.profiles = all_profiles()
        self._offer("profile_name", [(profile.name, profile.title) for profile in self.profiles])
        self._offer("time_zone", [(zone, zone.replace("_", " ")) for zone in time_zones()])

    def _offer(self, name: str, choices: list[tuple[str, str]]) -> None:
        field = self.fields[name]
        assert isinstance(field, forms.ChoiceField)
        field.choices = choices

    def clean(self) -> None:
        data = self.cleaned_data
        without_edi = bool(data.get("without_edi"))
        if without_edi and (data.get("buyer_isa_id") or data.get("supplier_isa_id")):
            self.add_error("without_edi", "There are EDI ids below. Remove them, or untick this.")
        for name in () if without_edi else _IDS:
            # An id that a document really carries must stay usable, however odd it is.
            given = name in data and not (self._has_real_ids() and data[name] == self.initial.get(name))
            if given and (problem := id_problem(name.partition("_")[2], data[name])):
                self.add_error(name, problem)
        sides = [self._side(side) for side in _SIDES]
        if self.errors:
            return
        try:
            chosen = self._settings(find_profile(data["profile_name"]))
            timing = {name: data[name] for name in TIMING}
            terms = Terms.checked(data["profile_name"], chosen | timing)
        except Refusal as refusal:
            self.refuse(refusal)
        else:
            self.setup = Setup(sides[0], sides[1], terms, data["vendor_number"], without_edi)

    def _side(self, side: str) -> Side:
        typed = {part: self.cleaned_data.get(f"{side}_{part}", "") for part in ("qualifier", "isa_id", "name", "gs_id")}
        name = typed["name"]
        organisation = self.cleaned_data.get(side)
        namesakes = Organisation.objects.filter(kind=side, name__iexact=name)
        if not organisation and f"{side}_name" not in self.errors:
            if not name:
                self.add_error(f"{side}_name", f"Give the {side}'s name.")
            elif self._is_new_name(side, name) and namesakes.exists():
                advice = "Choose it from the list, or give" if side in self.fields else "Give"
                self.add_error(
                    f"{side}_name", f"There is already a {side} called {name}. {advice} this one another name."
                )
        return Side(**typed, organisation=organisation)

    def _has_real_ids(self) -> bool:
        return bool(self.initial.get("buyer_isa_id"))

    def _is_new_name(self, side: str, name: str) -> bool:
        return True

    def _settings(self, profile: Profile) -> dict[str, Any]:
        """What overrides the profile."""
        typed = {name: self.cleaned_data.get(name) for name in _OVERRIDES}
        settings = {name: value for name, value in typed.items() if value not in ("", None)}
        marks = fields.chosen_delimiters(self.cleaned_data, profile.delimiters)
        return settings if marks == profile.delimiters else settings | {"delimiters": marks}


class NewPartnershipForm(_PartnershipForm, NumbersForm):
    SECTIONS = (
        Section("Who trades", ("buyer", "buyer_name", "supplier", "supplier_name"), style="pairs"),
        Section(
            "The buyer's rules", ("profile_name", "without_edi"), "If the buyer is not listed, Generic X12 suits most."
        ),
        Section("How to start", ("state", "email"), style="pairs"),
        Section("EDI ids and vendor number", (*_IDS, "vendor_number"), folded=True, style="triples"),
        Section("Deadline and time zone", _DEADLINE, folded=True),
        Section(
            "Version and delimiters",
            ("version", *DELIMITER_WORDS),
            "A profile that fixes its own version and delimiters, as Amazon Retail does, keeps them.",
            folded=True,
        ),
        Section("Moving from another EDI system", _NUMBERS, folded=True),
    )

    state = forms.ChoiceField(
        label="Start",
        widget=forms.RadioSelect,
        choices=[
            (Partnership.State.LIVE.value, "Live: take real orders"),
            (Partnership.State.TEST.value, "In test: hold real orders until it goes live"),
        ],
    )
    without_edi = forms.BooleanField(
        label="This buyer has no EDI",
        help_text="It types orders here, uploads sheets or sends JSON, and reads the answers here. No ids are needed.",
        required=False,
    )
    email = forms.EmailField(
        label="Invite the supplier (optional)",
        help_text="The e-mail address of whoever answers orders there. They can invite their colleagues.",
        required=False,
    )

    def __init__(self, data: Any, clues: Clues | None, time_zone: str) -> None:
        initial = {"profile_name": DEFAULT, "response_hours": 24, "time_zone": time_zone, "state": "test"}
        initial |= _filled_from(clues) if clues else {f"{side}_qualifier": "ZZ" for side in _SIDES}
        super().__init__(data, initial)
        self.clues = clues
        ordered = sorted(self.profiles, key=lambda profile: profile.name != DEFAULT)
        self.fields["profile_name"] = forms.ChoiceField(
            label="Profile",
            widget=forms.RadioSelect,
            choices=[(each.name, ": ".join(filter(None, (each.title, each.description)))) for each in ordered],
        )
        self.fields["version"] = fields.version_field("The same as each order", initial.get("version"))
        self.fields.update(fields.delimiter_fields(find_profile(DEFAULT).delimiters))
        for side in _SIDES:
            if (known := Organisation.objects.filter(kind=side)).exists():
                self.fields[side] = forms.ModelChoiceField(
                    known,
                    required=False,
                    empty_label=f"A new {side}",
                    help_text="Everyone at this company will see the partnership's orders.",
                )
            if clues:
                self.fields[f"{side}_gs_id"].widget.attrs["placeholder"] = getattr(clues, side).gs_id

    def sections(self) -> Any:
        # With no document to fill them in, the ids have to be typed.
        for section, bound, has_errors in super().sections():
            yield section, bound, has_errors or (not self.clues and "buyer_isa_id" in section.names)

    def _settings(self, profile: Profile) -> dict[str, Any]:
        settings = super()._settings(profile)
        if profile.version:
            settings.pop("version", None)
        if profile.closed or profile.delimiters != find_profile(DEFAULT).delimiters:
            settings.pop("delimiters", None)
        return settings


def _filled_from(clues: Clues) -> dict[str, Any]:
    initial: dict[str, Any] = {
        "vendor_number": clues.vendor_number,
        "version": clues.version,
        "state": Partnership.State.TEST.value if clues.is_test else Partnership.State.LIVE.value,
        **fields.delimiter_values(clues.delimiters),
    }
    for name, side in zip(_SIDES, (clues.buyer, clues.supplier), strict=True):
        initial |= {
            name: side.organisation,
            f"{name}_name": side.name or side.isa_id,
            f"{name}_qualifier": side.qualifier,
            f"{name}_isa_id": side.isa_id,
        }
    return initial


class SettingsForm(_PartnershipForm):
    """An empty override follows the profile, so changing the profile changes it too."""

    SECTIONS = (
        Section("Names", ("buyer_name", "supplier_name"), "A new name shows in all of that company's partnerships."),
        Section("Profile and deadline", ("profile_name", *_DEADLINE, "dropped"), style="triples"),
        Section("Changes to orders", _CHOICES, style="pairs"),
        Section("Tolerances", TOLERANCES, f"{TOLERANCES_INTRO} Empty follows the profile.", style="triples"),
        Section("Instead of holding", _HOLDS, HOLDS_INTRO, style="triples"),
        Section("Document checks", ("send_997", "expect_997")),
        Section("EDI ids and vendor number", (*_IDS, "vendor_number"), style="triples"),
        Section("Version and delimiters", ("version", "line_breaks", "ascii_only", *DELIMITER_WORDS), style="triples"),
    )

    seen = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, data: Any, partnership: Partnership) -> None:
        settings = partnership.settings
        profile = find_profile(partnership.profile_name)
        initial = snapshot(partnership) | fields.delimiter_values(settings.get("delimiters", ""))
        super().__init__(data, initial | {"seen": edition(partnership)})
        for name in (*_CHOICES, *_SWITCHES, *_HOLDS):
            choices = WORDS[name].choices or {"True": "Yes", "False": "No"}
            following = ("", f"As the profile: {choices[str(getattr(profile, name))]}")
            self.fields[name] = forms.ChoiceField(choices=[following, *choices.items()], **fields.described(name))
        for name in TOLERANCES:
            self.fields[name] = fields.tolerance_field(name)
            if (limit := getattr(profile, name)) is not None:
                self.fields[name].widget.attrs["placeholder"] = f"As the profile: {limit}"
        following_version = f"As the profile: {profile.version or 'as received'}"
        self.fields["version"] = fields.version_field(following_version, settings.get("version"))
        self.fields.update(fields.delimiter_fields(profile.delimiters))
        self.declared = {f"field.{each.name}": each for each in profile.layouts.fields_per("partnership")}
        self._add_declared()
        # `ingest --setting` can override any field of a profile, and a save must not lose those.
        self.others = {
            name: value for name, value in settings.items() if name not in (*_OVERRIDES, "delimiters", *self.declared)
        }
        if self.others:
            self.fields["dropped"] = forms.MultipleChoiceField(
                label="Overrides to remove",
                help_text="These were set from the command line. Tick one to follow the profile again.",
                choices=[(name, f"{name} = {value}") for name, value in self.others.items()],
                widget=forms.CheckboxSelectMultiple,
                required=False,
            )

    def _add_declared(self) -> None:
        for name, each in self.declared.items():
            options: dict[str, Any] = {"label": each.label, "required": False}
            options["help_text"] = (
                f"Empty means {each.choices.get(each.default, each.default)}." if each.default else ""
            )
            self.fields[name] = (
                forms.ChoiceField(choices={"": "Choose…", **each.choices}, **options)
                if each.choices
                else forms.CharField(max_length=VALUE_LENGTH, **options)
            )
        if self.declared:
            own = Section("What this buyer's replies need", tuple(self.declared), style="pairs")
            self.SECTIONS = (*self.SECTIONS[:2], own, *self.SECTIONS[2:])  # type: ignore[assignment, misc]

    def _is_new_name(self, side: str, name: str) -> bool:
        return bool(name.casefold() != self.initial[f"{side}_name"].casefold())

    def _settings(self, profile: Profile) -> dict[str, Any]:
        kept = {name: value for name, value in self.others.items() if name not in self.cleaned_data["dropped"]}
        settings = kept | {name: value for name in self.declared if (value := self.cleaned_data[name])}
        # The values of another profile's fields go with that profile.
        known = {f"field.{name}" for name in profile.layouts.fields}
        settings = {name: value for name, value in settings.items() if name in known or not name.startswith("field.")}
        settings |= super()._settings(profile)
        # An override from the days of another profile must not undo what a closed guide demands.
        if profile.closed and profile.version and settings.get("version", profile.version) != profile.version:
            raise Refusal(f'version: {profile.title} takes only {profile.version}. Choose "As the profile".')
        if profile.closed and settings.get("delimiters", profile.delimiters)[1] != profile.delimiters[1]:
            wanted = profile.delimiters[1]
            raise Refusal(f'component_separator: {profile.title} takes only {wanted}. Choose "As the profile".')
        return settings


class InviteForm(ConsoleForm):
    email = forms.EmailField(label="E-mail address")
    side = forms.ChoiceField(label="Works for")

    def __init__(self, data: Any, partnership: Partnership) -> None:
        super().__init__(data)
        choices = [(side, getattr(partnership, side).name) for side in reversed(_SIDES)]
        self.fields["side"] = forms.ChoiceField(label="Works for", choices=choices)
