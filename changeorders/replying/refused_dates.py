"""An 855 cannot refuse a date. With none of its own, an acceptance would read as being for the one that was refused."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from acknowledgments.as_asked import with_dates_of, with_shortfall
from acknowledgments.assessment import AnsweredLine
from changeorders.models import Change
from changeorders.replying.promised_dates import by_schedule
from changeorders.values import Effect
from portal.orders.models import Order
from portal.orders.requested import request_for


def after_refusal(lines: Sequence[AnsweredLine], effect: Effect) -> list[AnsweredLine]:
    """For the 855 that answers a change which is refused, in whole or in part."""
    sent = effect.as_sent
    wanted = {each.after.key: each.after for each in sent.lines}
    return [
        each
        if request_for(sent.header_after, wanted.get(each.line.key, each.line)).dates == each.request.dates
        else _dated(each)
        for each in lines
    ]


def after_earlier_refusals(order: Order, lines: Sequence[AnsweredLine]) -> list[AnsweredLine]:
    """For every later 855, since the buyer's system may still have the dates that it asked for."""
    in_doubt: set[int] = set()
    answered_by_855 = order.changes.filter(from_portal=False, reply__kind="855")
    for change in answered_by_855.exclude(status=Change.Status.ACCEPTED, refused_keys=[]):
        if change.effect:
            in_doubt |= _moved_in_vain(change, change.effect.as_sent, lines)
    return [_dated(each) if each.line.key in in_doubt else each for each in lines]


def _moved_in_vain(change: Change, sent: Effect, lines: Sequence[AnsweredLine]) -> set[int]:
    versions = {each.line.key: (each.line, each.line) for each in lines}
    versions |= {each.after.key: (each.before, each.after) for each in sent.lines if each.before}
    refused: Collection[int] = change.refused_keys if change.status == Change.Status.ACCEPTED else versions
    return {
        key
        for key, (before, after) in versions.items()
        if key in refused
        and request_for(sent.header_before, before).dates != request_for(sent.header_after, after).dates
    }


def _dated(promise: AnsweredLine) -> AnsweredLine:
    if promise.request.schedules:
        actions = with_shortfall(by_schedule(promise), promise.line.quantity, "")
        return replace(promise, answer=replace(promise.answer, actions=tuple(actions)))
    return replace(promise, answer=with_dates_of(promise.request, promise.answer))
