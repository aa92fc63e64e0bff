"""What a person should know of how a change was read."""

from collections.abc import Iterator
from datetime import date

from changeorders.values import DATES, Effect, LineEffect, OrderState
from portal.core import formats
from portal.orders import splits
from portal.orders.requested import Request, due_schedules, request_for
from portal.orders.values import OrderLine

_MOST = 50
_SPLITS = {"stores": splits.stores_add_up, "schedules": splits.schedules_add_up}


def about_reading(effect: Effect) -> list[str]:
    """Values that the change states and does not apply, and splits that it leaves out of step."""
    said = [*_about_header(effect), *effect.remarks]
    for each in effect.lines:
        said += [f"Line {each.after.label}: {remark[0].lower()}{remark[1:]}" for remark in each.remarks]
        said += [f"Line {each.after.label}: its {split} no longer add up." for split in _splits_left_behind(each)]
    return formats.first_few(said, _MOST)


def about_dates_left_behind(effect: Effect, before: OrderState) -> tuple[str, ...]:
    """A line's own schedules and dates outrank the order's, so they stay when only the order's date moves."""
    was, now = request_for(effect.header_before), request_for(effect.header_after)
    moved = [name for name in ("ship", "delivery") if getattr(now, name) not in (None, getattr(was, name))]
    if not moved:
        return ()
    named = {each.after.key for each in effect.lines if DATES in each.takes}
    labels: dict[str, list[str]] = {"schedules": [], "dates": []}
    for line in effect.applied_to(before).open_lines:
        earlier = before.lines.get(line.key)
        if earlier is None or line.key in named or _own_dates(earlier) != _own_dates(line):
            continue
        request = request_for(effect.header_after, line)
        if {each.day for each in due_schedules(line)} - {now.ship, now.delivery}:
            labels["schedules"].append(line.label)
        elif any(getattr(request, name) != getattr(now, name) for name in moved):
            labels["dates"].append(line.label)
    return tuple(
        f"The order's date moves, but line {each[0]} keeps its own {kind}."
        if len(each) == 1
        else f"The order's date moves, but these lines keep their own {kind}: {formats.list_few(each, 10)}."
        for kind, each in labels.items()
        if each
    )


def _own_dates(line: OrderLine) -> object:
    return line.details.dates, line.details.schedules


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
