"""The next control numbers of a partnership. None is ever handed out twice."""

from django.db import transaction
from django.db.models import Max

from portal.core.errors import Refusal
from portal.exchange.models import ControlCounter, OutboundDocument
from portal.exchange.outbound.control_numbers import counter_at, lock_counter
from portal.exchange.outbound.outbox import address_of
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.models import FormerAddress, Partnership
from portal.partners.partnerships import ADDRESS, lock

LAST_NUMBER = 999_999_999
# Each counter, with the column in which a sent document keeps the number that it took.
_COLUMNS = {"next_interchange": "interchange_control", "next_group": "group_control"}


def counter_of(partnership: Partnership) -> ControlCounter:
    return counter_at(address_of(partnership))


def sharing_ids(partnership: Partnership) -> list[int]:
    """The partnerships under the same ids, this one included."""
    same = Partnership.objects.filter(**{name: getattr(partnership, name) for name in ADDRESS})
    return list(same.values_list("pk", flat=True))


@transaction.atomic
def set_next_numbers(partnership: Partnership, interchange: int | None, group: int | None, *, by: Actor) -> None:
    """None leaves a number as it is. A mistyped one can be lowered again, but not to any that was sent."""
    by.require_admin()
    partnership = lock(partnership)
    counter = lock_counter(address_of(partnership))
    wanted = zip(_COLUMNS, (interchange, group), strict=True)
    after = {name: number for name, number in wanted if number is not None and number != getattr(counter, name)}
    if not after:
        return
    before = {name: getattr(counter, name) for name in after}
    reasons = []
    for name, number in after.items():
        if not 0 < number <= LAST_NUMBER:
            reasons.append(f"{name}: must be from 1 to {LAST_NUMBER:,}.")
        elif number < before[name]:
            used = _highest_used(partnership, _COLUMNS[name])
            if number <= used:
                reasons.append(f"{name}: numbers up to {used} have been used. Choose {used + 1} or higher.")
        setattr(counter, name, number)
    if reasons:
        raise Refusal(*reasons)
    counter.save()
    summary = f"Set the next control numbers of {partnership}"
    audit.record(by, "partnership.renumbered", partnership.subject, summary, before=before, after=after)


def carry_over(old_address: str, partnership: Partnership, *, by: Actor) -> None:
    """After a change of ids the numbering goes on, because the buyer's system may remember the old numbers."""
    new_address = address_of(partnership)
    if new_address == old_address:
        return
    locked = {address: lock_counter(address) for address in sorted((old_address, new_address))}
    old, new = locked[old_address], locked[new_address]
    for name in _COLUMNS:
        setattr(new, name, max(getattr(old, name), getattr(new, name)))
    new.save()
    FormerAddress.objects.get_or_create(partnership=partnership, address=old_address)
    summary = f"Carried the control numbers of {partnership} over to its new ids"
    before, after = {"address": old_address}, {"address": new_address}
    audit.record(by, "partnership.moved", partnership.subject, summary, before=before, after=after)


def _highest_used(partnership: Partnership, column: str) -> int:
    """Over every partnership that has these ids or once had them."""
    former = FormerAddress.objects.filter(address=address_of(partnership)).values_list("partnership", flat=True)
    sent = OutboundDocument.objects.filter(partnership__in=[*sharing_ids(partnership), *former])
    return int(sent.aggregate(highest=Max(column))["highest"] or 0)
