"""What a person should know of how a change was read."""

from collections.abc import Iterator
from datetime import date

from changeorders.values import Effect, LineEffect
from portal.core import formats
from portal.orders import splits
from portal.orders.requested import Request, request_for

_MOST = 50
_SPLITS = {"stores": splits.stores_add_up, "schedules": splits.schedules_add_up}


def about_reading(effect: Effect) -> list[str]:
    """Values that the change states and does not apply, and splits that it leaves out of step."""
    said = list(_about_header(effect))
    for each in effect.lines:
        said += [f"Line {each.after.label}: {remark[0].lower()}{remark[1:]}" for remark in each.remarks]
        said += [f"Line {each.after.label}: its {split} no longer add up." for split in _splits_left_behind(each)]
    return formats.first_few(said, _MOST)


def _about_header(effect: Effect) -> Iterator[str]:
    before, after = effect.header_before, effect.header_after
    if before.currency and after.currency not in ("", before.currency):
        yield f"The currency becomes {after.currency}, in place of {before.currency}. No price is converted."
    request = request_for(after)
    if (day := _wanted_after_cancel(request)) and not _wanted_after_cancel(request_for(before)):
        cancel_after = formats.day(request.cancel_after)
        yield f"The order is now wanted by {formats.day(day)}, but is to be cancelled after {cancel_after}."


def _wanted_after_cancel(request: Request) -> date | None:
    """Goods that ship in time may well arrive later, so the delivery date counts only where it is the only one."""
    day = request.ship or request.delivery
    return day if day and request.cancel_after and day > request.cancel_after else None


def _splits_left_behind(change: LineEffect) -> list[str]:
    before, after = change.before, change.after
    if before is None or after.cancelled or not change.moves_quantity:
        return []
    return [name for name, adds_up in _SPLITS.items() if adds_up(after) is False and adds_up(before) is not False]
