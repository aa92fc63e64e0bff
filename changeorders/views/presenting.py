"""Prepares a change for its page: before and after, beside what the supplier had promised."""

from dataclasses import dataclass

from acknowledgments.assessment import AnsweredLine, assess
from acknowledgments.models import Acknowledgment, current_acknowledgment
from acknowledgments.values import LineAnswer
from changeorders.describing import comparison_of as comparison_of
from changeorders.models import Change
from changeorders.replying.documents import what_the_buyer_gets
from changeorders.replying.plans import Planner
from changeorders.values import LineEffect
from portal.core.errors import Refusal
from portal.orders.comparing import LineChange, compare_lines
from portal.orders.facts import Fact
from portal.orders.values import OrderLine

_EXTRAS = {
    "documentId": "Document",
    "userId": "Made by",
    "ticketingDates": "Ticketing dates",
    "totalOrderAmount": "Stated total, with tax",
    "totalTaxAmount": "Stated tax",
}
_STANCES = {
    "agree": "The buyer agrees to the promise.",
    "insist": "The buyer does not take the promise, and asks for the line as shown.",
}


@dataclass(frozen=True, slots=True)
class ChangedLine:
    change: LineChange
    remarks: list[str]
    promised: AnsweredLine | None
    answered: AnsweredLine | None
    refused: bool


def changed_lines(change: Change, effects: list[LineEffect]) -> list[ChangedLine]:
    effect = change.effect
    if effect is None:
        return []
    keys = [each.after.key for each in effects]
    before = _promises(current_acknowledgment(change.order) if change.status in Change.OPEN else change.met, keys)
    after = _promises(change.acknowledgment, keys)
    lines = []
    for each in effects:
        key = each.after.key
        refused = key in change.refused_keys and change.status not in Change.OPEN
        lines.append(
            ChangedLine(
                change=compare_lines(each.before, each.after),
                remarks=[*filter(None, [_STANCES.get(each.stance) if not each.after.cancelled else ""]), *each.remarks],
                promised=AnsweredLine.of(effect.header_before, each.before, before[key])
                if each.before and key in before
                else None,
                answered=AnsweredLine.of(effect.header_after, each.after, after[key])
                if key in after and not refused
                else None,
                refused=refused,
            )
        )
    return lines


def _promises(acknowledgment: Acknowledgment | None, keys: list[int]) -> dict[int, LineAnswer]:
    return acknowledgment.answer(keys).lines if acknowledgment else {}


@dataclass(frozen=True, slots=True)
class ReplyOptions:
    """What each way of answering would do. `obstacles` keep the change from being accepted as it is."""

    if_accepted: str
    if_rejected: str
    obstacles: list[str]
    overridden: list[str]
    deletions: list[OrderLine]
    by_line: bool


def reply_options(change: Change) -> ReplyOptions:
    planner, if_accepted, obstacles = Planner(change.order, change), "", []
    try:
        if_accepted = what_the_buyer_gets(planner.acceptance())
    except Refusal as refusal:
        obstacles = refusal.reasons
    earlier = assess(planner.before.header, planner.before.open_lines, planner.earlier)
    asked = {line.key for line in planner.lines}
    overridden = [
        each.line.label
        for each in earlier
        if each.is_exception
        and each.line.key in asked
        and not planner.proposal[each.line.key].agreed
        and planner.proposal[each.line.key] != each.answer
    ]
    whole_only = not change.order.first_answered_at or (not planner.lines and len(planner.deletions) < 2)
    if_rejected = what_the_buyer_gets(planner.rejection())
    return ReplyOptions(if_accepted, if_rejected, obstacles, overridden, planner.deletions, not whole_only)


def extras_of(change: Change) -> list[Fact]:
    return [(label, [change.request.extras[name]]) for name, label in _EXTRAS.items() if name in change.request.extras]
