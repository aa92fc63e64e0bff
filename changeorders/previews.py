"""What a buyer's change or a supplier's reply would do, for the review that comes before sending it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.db import transaction
from django.utils import timezone

from changeorders import queue
from changeorders.describing import comparison_of
from changeorders.models import Change
from changeorders.replying.documents import reply_kind, reply_rows, what_the_buyer_gets
from changeorders.replying.plans import Plan, Planner
from changeorders.replying.replies import why_not_now
from changeorders.values import Effect, LineEffect
from portal.core import formats
from portal.core.errors import Stale
from portal.exchange.outbound import outbox
from portal.orders.comparing import Comparison
from portal.orders.models import Order
from portal.orders.requested import Request, request_for
from portal.orders.splits import schedules_add_up, stores_add_up, sum_of
from portal.orders.values import total_of
from portal.x12.decoding import decode

# A digit too many or too few moves a number about tenfold.
_FAR_IN_QUANTITY = 5
_FAR_IN_PRICE = 2
_FAR_IN_TIME = timedelta(days=60)
_MOST_WARNINGS = 20


@dataclass(frozen=True, slots=True)
class ChangePreview:
    """`is_final`: it takes effect as it is sent, so it cannot be withdrawn."""

    comparison: Comparison | None
    cancels_order: bool
    is_final: bool
    value_before: Decimal
    value_after: Decimal
    warnings: list[str]


@dataclass(frozen=True, slots=True)
class ReplyPreview:
    plan: Plan
    buyer_gets: str
    edi: str


@transaction.atomic
def preview_change(order: Order, send: Callable[[], Change]) -> ChangePreview:
    """Runs `send` and undoes it, so that the review meets the very rules that sending will."""
    before = queue.projected_state(order)
    change = send()
    effect = change.effect
    after = effect.applied_to(before) if effect else before
    today = timezone.localdate(timezone=order.partnership.zone)
    warnings = list(_likely_slips(effect, today)) if effect else []
    preview = ChangePreview(
        comparison=comparison_of(change),
        cancels_order=change.is_cancel,
        is_final=change.status not in Change.OPEN,
        value_before=formats.cents(total_of(before.open_lines)),
        value_after=formats.cents(total_of(after.open_lines)),
        warnings=formats.first_few(warnings, _MOST_WARNINGS),
    )
    transaction.set_rollback(True)
    return preview


def preview_reply(change: Change, *, accept: bool, note: str = "") -> ReplyPreview:
    if reason := why_not_now(change):
        raise Stale(reason)
    planner = Planner(change.order, change)
    plan = planner.acceptance() if accept else planner.rejection(note)
    edi = ""
    if kind := reply_kind(plan):
        rows, origin = reply_rows(plan, kind)
        edi = decode(outbox.preview(change.order.partnership, kind, rows, origin)).text if rows else ""
    return ReplyPreview(plan, what_the_buyer_gets(plan), edi)


def _likely_slips(effect: Effect, today: date) -> Iterator[str]:
    header = effect.header_after
    yield from _date_slips("The whole order", request_for(effect.header_before), request_for(header), today)
    for each in effect.lines:
        if each.after.cancelled or each.stance == "agree":
            continue
        yield from _figure_slips(each)
        # Both under the new header, so that a date of the whole order is not questioned again on each line.
        before, after = request_for(header, each.before), request_for(header, each.after)
        yield from _date_slips(f"Line {each.after.label}", before, after, today)


def _date_slips(where: str, before: Request, after: Request, today: date) -> Iterator[str]:
    for kind, old, new in (("ship", before.ship, after.ship), ("delivery", before.delivery, after.delivery)):
        if new is None or new == old:
            continue
        asked = old or before.delivery or before.ship
        if new < today:
            yield f"{where}: the {kind} date, {formats.day(new)}, is in the past."
        elif asked and abs(new - asked) > _FAR_IN_TIME:
            yield f"{where}: a {kind} date of {formats.day(new)} is far from the order's {formats.day(asked)}."


def _figure_slips(effect: LineEffect) -> Iterator[str]:
    before, after = effect.before, effect.after
    if before is None:
        return
    if _is_far(before.quantity, after.quantity, _FAR_IN_QUANTITY):
        new, old = formats.quantity(after.quantity), formats.quantity(before.quantity)
        yield f"Line {after.label}: a quantity of {new} is far from the {old} ordered."
    if stores_add_up(before) and not stores_add_up(after):
        total, new = formats.quantity(sum_of(after.details.stores)), formats.quantity(after.quantity)
        yield f"Line {after.label}: its stores add up to {total}, not {new}. Choose Edit to say which stores get what."
    if schedules_add_up(before) and not schedules_add_up(after):
        yield f"Line {after.label}: its schedule no longer adds up. Say in the note which date gets what."
    if before.price and after.price is not None and _is_far(before.price, after.price, _FAR_IN_PRICE):
        new, old = formats.price(after.price), formats.price(before.price)
        yield f"Line {after.label}: a price of {new} is far from the order's {old}."


def _is_far(old: Decimal, new: Decimal, times: int) -> bool:
    return new >= old * times or new * times <= old
