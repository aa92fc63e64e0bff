"""Opens and edits partnerships."""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any
from zoneinfo import available_timezones

from django.db import transaction

from portal.core.errors import Refusal, Stale
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.layouts.parsing import VALUE_LENGTH
from portal.partners.models import Organisation, Partnership, find_profile
from portal.partners.profiles import DEFAULT, Profile

LONGEST_DEADLINE = 24 * 365
ADDRESS = ("buyer_qualifier", "buyer_isa_id", "supplier_qualifier", "supplier_isa_id")
TIMING = ("time_zone", "response_hours", "business_days", "holidays")
_RECORDED = (*ADDRESS, "buyer_gs_id", "supplier_gs_id", "vendor_number", "profile_name", *TIMING)
_MOST_HOLIDAYS = 200
_SHAPES = {
    "qualifier": (r"[A-Z0-9]{2}", "Use two capital letters or digits, such as ZZ."),
    "isa_id": (r"[ -~]{1,15}", "Use from 1 to 15 plain letters, digits or signs."),
    "gs_id": (r"([ -~]{2,15})?", "Use from 2 to 15 plain letters, digits or signs, or leave it empty."),
}
_STATE_SUMMARIES: dict[str, str] = {
    Partnership.State.TEST: "Put the partnership of {} in test",
    Partnership.State.LIVE: "Set the partnership of {} live",
    Partnership.State.PAUSED: "Paused the partnership of {}",
}


@dataclass(frozen=True, slots=True)
class Terms:
    """What shapes a new partnership, apart from who its two sides are."""

    profile_name: str = DEFAULT
    settings: dict[str, Any] = field(default_factory=dict)
    time_zone: str = "UTC"
    response_hours: int = 24
    business_days: bool = False
    holidays: str = ""
    auto_answer: str = "draft"

    @classmethod
    def checked(cls, profile_name: str, given: Mapping[str, Any]) -> "Terms":
        settings = dict(given)
        zone = settings.pop("time_zone", "UTC")
        hours = str(settings.pop("response_hours", 24))
        business_days = str(settings.pop("business_days", False)).lower()
        holidays = _checked_holidays(settings.pop("holidays", ""))
        if business_days not in ("true", "false"):
            raise Refusal("business_days: must be true or false.")
        if holidays and business_days == "false":
            raise Refusal("holidays: they count only with business days. Turn those on, or leave this empty.")
        mode = settings.pop("auto_answer", "draft")
        if mode not in Partnership.AutoAnswer.values:
            raise Refusal(f"auto_answer: must be one of {', '.join(Partnership.AutoAnswer.values)}.")
        if zone != "UTC" and zone not in available_timezones():
            raise Refusal(f'time_zone: "{zone}" is not a time zone. Use a name such as America/Chicago.')
        if not (hours.isdecimal() and 0 < int(hours) <= LONGEST_DEADLINE):
            raise Refusal(f"response_hours: must be a whole number from 1 to {LONGEST_DEADLINE}.")
        profile = find_profile(profile_name).with_settings(settings)
        _require_fields(profile, settings)
        data = profile.model_dump(mode="json")
        parts = {name: name.partition(".") for name in settings}
        kept = {name: data[table][key] if point else data[name] for name, (table, point, key) in parts.items()}
        return cls(profile_name, kept, zone, int(hours), business_days == "true", holidays, mode)


def _checked_holidays(given: str | list[str]) -> str:
    texts = given if isinstance(given, list) else re.findall(r"[^\s,;]+", str(given))
    days = set()
    for text in texts:
        try:
            days.add(date.fromisoformat(str(text)))
        except ValueError:
            raise Refusal(f'holidays: "{str(text)[:20]}" is not a date. Write each like 2027-12-25.') from None
    if len(days) > _MOST_HOLIDAYS:
        raise Refusal(f"holidays: give at most {_MOST_HOLIDAYS}. Those that have passed can go.")
    return " ".join(map(str, sorted(days)))


def _require_fields(profile: Profile, settings: Mapping[str, Any]) -> None:
    declared = profile.layouts.fields
    for name in (each.removeprefix("field.") for each in settings if each.startswith("field.")):
        value = profile.field[name]
        if name not in declared:
            known = f"Its fields are {', '.join(declared)}." if declared else "It has no fields."
            raise Refusal(f"field.{name}: {profile.title} has no such field. {known}")
        if declared[name].choices and value not in declared[name].choices:
            raise Refusal(f"field.{name}: must be one of {', '.join(declared[name].choices)}.")
        if len(value) > VALUE_LENGTH or not value.isprintable():
            raise Refusal(f"field.{name}: may have at most {VALUE_LENGTH} characters, on one line.")


@dataclass(frozen=True, slots=True)
class Side:
    """`organisation` says who this is, where the caller knows better than the id does."""

    qualifier: str
    isa_id: str
    name: str = ""
    gs_id: str = ""
    organisation: Organisation | None = None


def open_partnership(
    buyer: Side,
    supplier: Side,
    terms: Terms,
    *,
    vendor_number: str = "",
    state: str = Partnership.State.LIVE,
    by: Actor,
) -> Partnership:
    """An organisation that already trades under a side's id is reused.

    Suppliers told apart by vendor number share their id, so each of them is a new organisation.
    """
    by.require_admin()
    known = supplier.organisation or (None if vendor_number else known_supplier(supplier))
    partnership = Partnership.objects.create(
        buyer=buyer.organisation or known_buyer(buyer) or new_organisation(buyer, Organisation.Kind.BUYER),
        supplier=known or new_organisation(supplier, Organisation.Kind.SUPPLIER),
        state=state,
        auto_answer=terms.auto_answer,
        **_columns(buyer, supplier, terms, vendor_number),
    )
    after = {**snapshot(partnership), "state": str(state)}
    summary = f"Opened the partnership of {partnership}"
    audit.record(by, "partnership.created", partnership.subject, summary, after=after)
    return partnership


@transaction.atomic
def edit_partnership(
    partnership: Partnership, buyer: Side, supplier: Side, terms: Terms, *, vendor_number: str, seen: str, by: Actor
) -> Partnership:
    """`seen` is the `edition` that the admin was looking at. A side's name renames its organisation."""
    by.require_admin()
    partnership = lock(partnership)
    if seen != edition(partnership):
        raise Stale("These settings were changed while you were editing. Reload the page to see how they stand.")
    require_free_address(buyer, supplier, vendor_number, but=partnership)
    before = snapshot(partnership)
    for name, value in _columns(buyer, supplier, terms, vendor_number).items():
        setattr(partnership, name, value)
    partnership.save()
    for organisation, side in ((partnership.buyer, buyer), (partnership.supplier, supplier)):
        if side.name and side.name != organisation.name:
            organisation.name = side.name
            organisation.save(update_fields=["name"])
    after = snapshot(partnership)
    if changed := [name for name in before | after if before.get(name) != after.get(name)]:
        summary = f"Changed the partnership of {partnership}: {', '.join(changed).replace('_', ' ')}"
        before, after = ({name: values.get(name) for name in changed} for values in (before, after))
        audit.record(by, "partnership.changed", partnership.subject, summary, before=before, after=after)
    return partnership


@transaction.atomic
def set_state(partnership: Partnership, state: str, *, by: Actor) -> Partnership:
    by.require_admin()
    if state not in _STATE_SUMMARIES:
        raise Refusal(f'"{state}" is not a state. Choose from: {", ".join(_STATE_SUMMARIES)}.')
    partnership = lock(partnership)
    before = partnership.state
    partnership.state = state
    if before != state:
        partnership.save(update_fields=["state"])
        summary = _STATE_SUMMARIES[state].format(partnership)
        audit.record(
            by, "partnership.changed", partnership.subject, summary, before={"state": before}, after={"state": state}
        )
    return partnership


@transaction.atomic
def remember_setting(partnership: Partnership, name: str, value: str | bool, *, by: Actor) -> None:
    """Overrides one field of the profile."""
    by.require_admin()
    partnership = lock(partnership)
    before = getattr(partnership.profile, name)
    partnership.settings = {**partnership.settings, name: value}
    find_profile(partnership.profile_name).with_settings(partnership.settings)
    partnership.save(update_fields=["settings"])
    summary = f"Changed the partnership of {partnership}: {name.replace('_', ' ')}"
    audit.record(by, "partnership.changed", partnership.subject, summary, before={name: before}, after={name: value})


def lock(partnership: Partnership) -> Partnership:
    return Partnership.objects.select_for_update(no_key=True).get(pk=partnership.pk)


def snapshot(partnership: Partnership) -> dict[str, Any]:
    """Everything that `edit_partnership` can change, as the audit log shows it."""
    return {
        "buyer_name": partnership.buyer.name,
        "supplier_name": partnership.supplier.name,
        **{name: getattr(partnership, name) for name in _RECORDED},
        **partnership.settings,
    }


def edition(partnership: Partnership) -> str:
    return hashlib.sha256(json.dumps(snapshot(partnership), sort_keys=True).encode()).hexdigest()[:16]


def require_free_address(buyer: Side, supplier: Side, vendor_number: str, *, but: Partnership | None = None) -> None:
    others = Partnership.objects.exclude(pk=but.pk) if but else Partnership.objects.all()
    if other := others.filter(**address(buyer, supplier), vendor_number=vendor_number).first():
        same = f"these ids and vendor number {vendor_number}" if vendor_number else "these ids, with no vendor number"
        raise Refusal(
            f"The partnership of {other} already has {same}. Suppliers who share ids each need their own vendor number."
        )


def id_problem(part: str, value: str) -> str:
    """Why an envelope could not carry this field of a `Side`; empty if it could."""
    pattern, advice = _SHAPES[part]
    return "" if re.fullmatch(pattern, value) else advice


def address(buyer: Side, supplier: Side) -> dict[str, str]:
    return dict(zip(ADDRESS, (buyer.qualifier, buyer.isa_id, supplier.qualifier, supplier.isa_id), strict=True))


def known_buyer(side: Side) -> Organisation | None:
    return Organisation.objects.filter(
        as_buyer__buyer_qualifier=side.qualifier, as_buyer__buyer_isa_id=side.isa_id
    ).first()


def known_supplier(side: Side) -> Organisation | None:
    """The supplier that has this id to itself."""
    return Organisation.objects.filter(
        as_supplier__supplier_qualifier=side.qualifier,
        as_supplier__supplier_isa_id=side.isa_id,
        as_supplier__vendor_number="",
    ).first()


def new_organisation(side: Side, kind: str) -> Organisation:
    return Organisation.objects.create(name=(side.name or side.isa_id or f"Unnamed {kind}")[:150], kind=kind)


def _columns(buyer: Side, supplier: Side, terms: Terms, vendor_number: str) -> dict[str, Any]:
    return {
        **address(buyer, supplier),
        "buyer_gs_id": buyer.gs_id,
        "supplier_gs_id": supplier.gs_id,
        "vendor_number": vendor_number,
        "profile_name": terms.profile_name,
        "settings": terms.settings,
        **{name: getattr(terms, name) for name in TIMING},
    }
