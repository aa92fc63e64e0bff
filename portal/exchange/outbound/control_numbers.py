"""Finds the control counter for a pair of ids. A new one starts past the numbers that a restore skipped."""

from portal.exchange.models import ControlCounter


def counter_at(address: str) -> ControlCounter:
    """Unsaved, where these ids have not been used yet."""
    return ControlCounter.objects.filter(address=address).first() or ControlCounter(address=address, **_first_numbers())


def lock_counter(address: str) -> ControlCounter:
    counters = ControlCounter.objects.select_for_update()
    found = counters.filter(address=address).first()
    return found or counters.get_or_create(address=address, defaults=_first_numbers())[0]


def _first_numbers() -> dict[str, int]:
    start = ControlCounter.objects.filter(address=ControlCounter.START).first() or ControlCounter()
    return {"next_interchange": start.next_interchange, "next_group": start.next_group}
