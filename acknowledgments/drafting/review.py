"""What a rep sees before submitting: what is unfinished, what differs from the order, and what will be sent."""

from dataclasses import dataclass, field
from decimal import Decimal

from django.utils import timezone

from acknowledgments.assessment import AnsweredLine, confirmed_total
from acknowledgments.drafting import advisers, drafts
from acknowledgments.drafting.line_warnings import line_warnings, order_warnings
from acknowledgments.drafting.subjects import Question
from acknowledgments.history.item_history import histories_of
from acknowledgments.history.rejection_limits import counts_rejections, streak_warnings
from acknowledgments.layouts.lacks import empty
from acknowledgments.models import Draft, current_promises
from acknowledgments.rules import about
from portal.core.errors import Refusal
from portal.orders.lifecycle import Status
from portal.partners.layouts.sources import NAMED
from portal.x12.decoding import decode

_UNDATED = {empty(NAMED[f"action.{name}_date"], is_partnerships=False).message for name in ("ship", "delivery")}


@dataclass(slots=True)
class Review:
    """`blockers` and `warnings` pair each message with its line's key, or 0 for the order."""

    unanswered: int = 0
    blockers: list[tuple[int, str]] = field(default_factory=list)
    warnings: list[tuple[int, str]] = field(default_factory=list)
    exceptions: list[AnsweredLine] = field(default_factory=list)
    as_ordered: int = 0
    confirmed: Decimal = Decimal(0)
    outcome: Status | None = None
    edi: str = ""
    seals: list[tuple[str, str]] = field(default_factory=list)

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
    result.warnings = warnings_for(question, lines)
    result.seals = advisers.seal_fields(question)
    result.exceptions = [each for each in lines if each.is_exception]
    result.as_ordered, result.confirmed = len(lines) - len(result.exceptions), confirmed_total(lines)
    result.edi = decode(document).text if document else ""
    return result


def warnings_for(question: Question, lines: list[AnsweredLine], *, advised: bool = True) -> list[tuple[int, str]]:
    order = question.order
    earlier, today = current_promises(order), timezone.localdate(timezone=order.partnership.zone)
    counted = counts_rejections(question.profile) and not question.subject
    histories = histories_of(order, (each.line.item for each in lines if counted and each.is_rejected))
    warnings = [(0, message) for message in order_warnings(order, lines, earlier)]
    for each in lines:
        found = [
            *line_warnings(each, question.profile, today, earlier.get(each.line.key)),
            *streak_warnings(order, each, histories.get(each.line.item, [])),
        ]
        warnings += [(each.line.key, about(each.line, warning.message)) for warning in found]
    return warnings + advisers.advice_on(question, lines) if advised else warnings
