"""Lays the details that a change states over those that the order has."""

from dataclasses import fields, replace
from datetime import date
from operator import attrgetter
from typing import Any

from portal.orders.incoming.sections import DESCRIPTION_JOINT
from portal.orders.requested import DELIVERY_DATES, DELIVERY_FROM, SHIP_DATES, SHIP_FROM
from portal.orders.values import NO_DETAILS, Details, OrderHeader, Party, ProductIds

_BY_KIND = {
    "references": attrgetter("kind"),
    "contacts": attrgetter("role"),
    "prices": attrgetter("kind"),
    "charges": attrgetter("side", "kind"),
}
_CONDITION_FAMILIES = (("N", "SP", "Y", "BK"), ("NS", "IS"))
# The last of each says when to cancel, which a new deadline leaves standing.
_DEADLINES = (SHIP_DATES[:-1], DELIVERY_DATES[:-1])


def merge_header(old: OrderHeader, new: OrderHeader) -> OrderHeader:
    details = merge_details(old.details, new.details)
    return replace(old, contract=new.contract or old.contract, currency=new.currency or old.currency, details=details)


def merge_details(old: Details, new: Details) -> Details:
    """What the change does not mention stays."""
    if new == NO_DETAILS:
        return old
    merged: dict[str, Any] = {each.name: getattr(new, each.name) or getattr(old, each.name) for each in fields(Details)}
    for name, kind_of in _BY_KIND.items():
        sent = {kind_of(item) for item in getattr(new, name)}
        kept = [item for item in getattr(old, name) if kind_of(item) not in sent or item in getattr(new, name)]
        merged[name] = (*kept, *(item for item in getattr(new, name) if item not in kept))
    replaced = _with_families(set(new.conditions), _CONDITION_FAMILIES) - set(new.conditions)
    merged["conditions"] = tuple(
        dict.fromkeys((*(code for code in old.conditions if code not in replaced), *new.conditions))
    )
    merged["notes"] = tuple(dict.fromkeys((*old.notes, *new.notes)))
    merged["dates"], merged["parties"] = _merge_dates(old, new), _merge_parties(old.parties, new.parties)
    return Details(**merged)


def only_dates(details: Details) -> Details:
    return Details(dates=details.dates, schedules=details.schedules, notes=details.notes)


def merge_ids(old: ProductIds, new: ProductIds) -> ProductIds:
    sent = dict(new)
    kept = [(kind, value if (kind, value) in new else sent.get(kind, value)) for kind, value in old]
    return tuple(dict.fromkeys((*kept, *new)))


def merge_description(old: str, new: str) -> str:
    """A change that repeats only some of it, such as the name without the color and size, leaves it whole."""
    is_echo = set(new.split(DESCRIPTION_JOINT)) <= set(old.split(DESCRIPTION_JOINT))
    return old if is_echo or not new else new


def loses_description(old: str, new: str) -> bool:
    return new.count(DESCRIPTION_JOINT) < old.count(DESCRIPTION_JOINT)


def _merge_dates(old: Details, new: Details) -> tuple[tuple[str, date], ...]:
    """A new deadline takes the place of the old one, even where the two have different codes."""
    fresh = [pair for pair in new.dates if pair not in old.dates]
    moved = {kind for kind, _ in fresh} | {each.kind for each in new.schedules if each not in old.schedules}
    replaced = _with_families(moved, _DEADLINES) | _outdated_window_ends(old, fresh)
    return (*(pair for pair in old.dates if pair[0] not in replaced or pair in new.dates), *fresh)


def _outdated_window_ends(old: Details, fresh: list[tuple[str, date]]) -> set[str]:
    """A single day takes the place of a whole window. A new end that passes the other leaves that one behind."""
    outdated = set()
    for start, deadlines in zip((SHIP_FROM, DELIVERY_FROM), _DEADLINES, strict=True):
        window_end, *single_days = deadlines
        for kind, day in fresh:
            opens_later = any(code == start and earlier > day for code, earlier in old.dates)
            if kind in single_days or (kind == window_end and opens_later):
                outdated.add(start)
            if kind == start:
                outdated |= {code for code, earlier in old.dates if code in deadlines and earlier < day}
    return outdated


def _with_families(codes: set[str], families: tuple[tuple[str, ...], ...]) -> set[str]:
    return codes.union(*(family for family in families if codes.intersection(family)))


def _merge_parties(old: tuple[Party, ...], new: tuple[Party, ...]) -> tuple[Party, ...]:
    sent = {party.role: party for party in new}
    merged = [_merge_party(party, sent[party.role]) if party.role in sent else party for party in old]
    roles = {party.role for party in old}
    return (*merged, *(party for party in new if party.role not in roles))


def _merge_party(old: Party, new: Party) -> Party:
    """A party named again with no address keeps the one it had; another party never inherits it."""
    same = old.id == new.id if old.id and new.id else old.name == new.name
    if not same:
        return new
    address = new if new.address else old
    named = replace(address, name=new.name or old.name, id_type=new.id_type or old.id_type, id=new.id or old.id)
    return replace(named, contacts=new.contacts or old.contacts, references=new.references or old.references)
