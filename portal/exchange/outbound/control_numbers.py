"""Finds the control counter for a pair of ids. A new one starts past the numbers that a restore skipped."""

from typing import Any

from django.db.models import QuerySet

from portal.core.prepared import Prepared
from portal.exchange.models import ControlCounter


def counter_at(address: str) -> ControlCounter:
    """Unsaved, where these ids have not been used yet."""
    return _counters.first(address=address) or ControlCounter(address=address, **_first_numbers())


def lock_counter(address: str) -> ControlCounter:
    found = _locked_counters.first(address=address)
    return (
        found or ControlCounter.objects.select_for_update().get_or_create(address=address, defaults=_first_numbers())[0]
    )


@Prepared
def _counters(*, address: Any) -> QuerySet[ControlCounter]:
    return ControlCounter.objects.filter(address=address)


@Prepared
def _locked_counters(*, address: Any) -> QuerySet[ControlCounter]:
    return ControlCounter.objects.select_for_update().filter(address=address)


def _first_numbers() -> dict[str, int]:
    start = ControlCounter.objects.filter(address=ControlCounter.START).first() or ControlCounter()
    return {"next_interchange": start.next_interchange, "next_group": start.next_group}
