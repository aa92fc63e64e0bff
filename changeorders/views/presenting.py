"""Prepares a change for its page: before and after, beside what the supplier had promised."""

from dataclasses import dataclass, field

from acknowledgments.assessment import AnsweredLine
from acknowledgments.models import Acknowledgment, current_acknowledgment
from acknowledgments.values import LineAnswer
from changeorders.describing import comparison_of as comparison_of
from changeorders.models import Change
from changeorders.replying import cautions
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
    "unread": "Also stated, and not applied",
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
    effect = change.shown_effect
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
                change=compare_lines(each.before, each.after, effect.header_before),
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
    """What each way of answering would do. `obstacles` keep the change from being accepted as it is.

    promising: what accepting would promise on the lines that the change bears on, and on other exceptions.
    overridden: the labels of lines on which that ends an exception.
    """

    if_accepted: str
    if_rejected: str
    obstacles: list[str]
    overridden: list[str]
    deletions: list[OrderLine]
    by_line: bool
    promising: list[AnsweredLine] = field(default_factory=list)
    warnings: tuple[str, ...] = ()


def reply_options(change: Change) -> ReplyOptions:
    planner = Planner(change.order, change)
    if_accepted = ""
    obstacles: list[str] = []
    try:
        if_accepted = what_the_buyer_gets(planner.acceptance())
    except Refusal as refusal:
        obstacles = refusal.reasons
    merges = [planner.merges[line.key] for line in planner.lines]
    in_question = {line.key for line in planner.lines}
    whole_only = not change.order.first_answered_at or (not planner.lines and len(planner.deletions) < 2)
    return ReplyOptions(
        if_accepted=if_accepted,
        if_rejected=what_the_buyer_gets(planner.rejection()),
        obstacles=obstacles,
        overridden=[each.later.line.label for each in merges if each.refused - each.later.exceptions],
        deletions=planner.deletions,
        by_line=not whole_only,
        promising=[each.later for key, each in planner.merges.items() if key in in_question or each.later.is_exception],
        warnings=tuple(cautions.about_promises(merges)),
    )


def extras_of(change: Change) -> list[Fact]:
    return [(label, [change.request.extras[name]]) for name, label in _EXTRAS.items() if name in change.request.extras]
