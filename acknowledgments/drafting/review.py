"""What a rep sees before submitting: what is unfinished, what differs from the order, and what will be sent."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal

from django.utils import timezone

from acknowledgments.assessment import AnsweredLine, confirmed_total
from acknowledgments.drafting import advisers, drafts
from acknowledgments.drafting.asking import field_inputs
from acknowledgments.drafting.doubts import doubts, is_acceptance, marked_as_no_order
from acknowledgments.drafting.line_warnings import far_dates, line_warnings, order_warnings
from acknowledgments.drafting.subjects import Question
from acknowledgments.history.item_history import ItemHistory, histories_of
from acknowledgments.history.rejection_limits import counts_rejections, streak_warnings
from acknowledgments.layouts.lacks import empty
from acknowledgments.models import Draft, current_acknowledgment, current_promises
from acknowledgments.rules import about
from acknowledgments.values import Answer, LineAnswer
from portal.core.errors import Refusal
from portal.orders.lifecycle import Status
from portal.partners.layouts.sources import NAMED
from portal.x12.decoding import decode

_Histories = Mapping[str, list[ItemHistory]]
_UNDATED = {empty(NAMED[f"action.{name}_date"], is_partnerships=False).message for name in ("ship", "delivery")}


@dataclass(slots=True)
class Review:
    """`blockers` and `warnings` pair each message with its line's key, or 0 for the order.

    For a revised answer, `revised_lines` pairs the promise in force, if any, with the new one, and `revised_values`
    has the label, the old text and the new of what is said of the whole order.
    """

    unanswered: int = 0
    blockers: list[tuple[int, str]] = field(default_factory=list)
    warnings: list[tuple[int, str]] = field(default_factory=list)
    exceptions: list[AnsweredLine] = field(default_factory=list)
    as_ordered: int = 0
    confirmed: Decimal = Decimal(0)
    outcome: Status | None = None
    edi: str = ""
    seals: list[tuple[str, str]] = field(default_factory=list)
    is_revision: bool = False
    revised_lines: list[tuple[AnsweredLine | None, AnsweredLine]] = field(default_factory=list)
    revised_values: list[tuple[str, str, str]] = field(default_factory=list)

    @property
    def is_ready(self) -> bool:
        return self.outcome is not None


def review(draft: Draft, question: Question) -> Review:
    states = drafts.states(draft, question)
    result = Review(unanswered=sum(not state.entry.is_started for state in states))
    result.blockers = [(state.line.key, about(state.line, p.message)) for state in states for p in state.problems]
    # One missing date would otherwise be listed once for every line.
    undated = [state for state in states if any(problem.message in _UNDATED for problem in state.problems)]
    if len(undated) > 1:
        said = {problem.message for state in undated for problem in state.problems} & _UNDATED
        own = {about(state.line, message) for state in undated for message in said}
        result.blockers = [each for each in result.blockers if each[1] not in own]
        result.blockers += [(undated[0].line.key, f"{each[:-1]} on {len(undated):,} lines.") for each in sorted(said)]
    if reason := question.why_closed():
        result.blockers.insert(0, (0, reason))
    if result.unanswered or result.blockers:
        return result
    try:
        lines, result.outcome, document = question.preview(drafts.answer_of(draft, states))
    except Refusal as refusal:
        result.blockers = [(0, reason) for reason in refusal.reasons]
        return result
    in_force = current_acknowledgment(question.order)
    before = in_force.answer() if in_force else Answer()
    result.warnings = _review_warnings(question, lines, before.lines)
    result.seals = advisers.seal_fields(question)
    if in_force and not question.subject:
        result.is_revision = True
        result.revised_values = _revised_values(before, draft, question)
        for each in lines:
            earlier = before.lines.get(each.line.key)
            if _is_news(each, earlier):
                result.revised_lines.append((replace(each, answer=earlier) if earlier else None, each))
    result.exceptions = [each for each in lines if each.is_exception]
    result.as_ordered, result.confirmed = len(lines) - len(result.exceptions), confirmed_total(lines)
    result.edi = decode(document).text if document else ""
    return result


def warnings_for(question: Question, lines: list[AnsweredLine], *, advised: bool = True) -> list[tuple[int, str]]:
    order = question.order
    counted = counts_rejections(question.profile) and not question.subject
    histories = histories_of(order, (each.line.item for each in lines if counted and each.is_rejected))
    warnings = _warnings(question, lines, current_promises(order), histories)
    return warnings + advisers.advice_on(question, lines) if advised else warnings


def _warnings(
    question: Question, lines: list[AnsweredLine], earlier: Mapping[int, LineAnswer], histories: _Histories
) -> list[tuple[int, str]]:
    order = question.order
    today = timezone.localdate(timezone=order.partnership.zone)
    warnings = [(0, message) for message in order_warnings(order, lines, earlier)]
    for each in lines:
        found = [
            *line_warnings(each, question.profile, today, earlier.get(each.line.key)),
            *streak_warnings(order, each, histories.get(each.line.item, [])),
        ]
        warnings += [(each.line.key, about(each.line, warning.message)) for warning in found]
    return warnings


def _review_warnings(
    question: Question, lines: list[AnsweredLine], earlier: Mapping[int, LineAnswer]
) -> list[tuple[int, str]]:
    """With what would set the order aside in bulk. A promise that is only restated raises no new doubt."""
    order = question.order
    today = timezone.localdate(timezone=order.partnership.zone)
    new = [each for each in lines if _is_news(each, earlier.get(each.line.key))]
    accepted = [each for each in new if is_acceptance(each)]
    histories = {} if question.subject else histories_of(order, (each.line.item for each in lines))
    warnings = _warnings(question, lines, earlier, histories)
    warnings += [(each.line.key, about(each.line, far.message)) for each in new for far in far_dates(each, today)]
    warnings += doubts(order, accepted, histories, today)
    # Advice can have the same thing to say of every line, and would push the rest out of sight.
    warnings += advisers.advice_on(question, lines)
    if accepted and not earlier and (mark := marked_as_no_order(order)):
        warnings.insert(0, (0, mark))
    return warnings


def _is_news(answered: AnsweredLine, earlier: LineAnswer | None) -> bool:
    return earlier is None or replace(earlier, agreed=answered.answer.agreed) != answered.answer


def _revised_values(before: Answer, draft: Draft, question: Question) -> list[tuple[str, str, str]]:
    values = [("Your order number", before.supplier_order_number, draft.supplier_order_number)]
    values.append(("Your note", before.note, draft.note))
    inputs = (field_inputs(question.profile, fields) for fields in (before.fields, draft.fields))
    values += [(old.label, old.shown, new.shown) for old, new in zip(*inputs, strict=True)]
    return [(label, old, new) for label, old, new in values if old != new]
