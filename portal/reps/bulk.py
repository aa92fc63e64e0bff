"""Accepts many orders at once: each exactly as its summary showed it, or not at all."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from django.db import transaction
from django.utils import timezone

from acknowledgments.assessment import AnsweredLine, confirmed_total
from acknowledgments.drafting import drafts
from acknowledgments.drafting.doubts import doubts, marked_as_no_order
from acknowledgments.drafting.line_warnings import far_dates
from acknowledgments.drafting.review import warnings_for
from acknowledgments.drafting.subjects import Question
from acknowledgments.drafting.whole_order import with_given_dates
from acknowledgments.givens import NOTHING, Given
from acknowledgments.history.item_history import histories_of
from acknowledgments.models import Draft
from acknowledgments.rules import about
from acknowledgments.values import Answer, accept_line
from changeorders.models import Change
from portal.comments.posting import unread_order_ids
from portal.core import limits
from portal.core.errors import Refusal, Stale
from portal.orders.incoming.documents import held_for
from portal.orders.lifecycle import Status
from portal.orders.models import Order
from portal.orders.updates import lock_order
from portal.partners.actors import Actor
from portal.stock.answering.checking import require_in_stock


@dataclass(slots=True)
class Proposal:
    """What accepting an order would send, or the `reasons` why it is set aside."""

    order: Order
    reasons: list[str] = field(default_factory=list)
    answer: Answer = field(default_factory=Answer)
    lines: list[AnsweredLine] = field(default_factory=list)

    @property
    def exceptions(self) -> list[AnsweredLine]:
        return [line for line in self.lines if line.is_exception]

    @property
    def warnings(self) -> list[str]:
        """Far dates that the rep gave. They set nothing aside, as an item can truly be out of stock for months."""
        today = timezone.localdate(timezone=self.order.partnership.zone)
        return [about(each.line, far.message) for each in self.lines for far in far_dates(each, today)]

    @property
    def confirmed(self) -> Decimal:
        return confirmed_total(self.lines)

    @property
    def seal(self) -> str:
        """Changes with the revision and with anything in the answer."""
        return hashlib.sha256(repr((self.order.revision, self.answer)).encode()).hexdigest()[:20]


def propose_all(orders: Sequence[Order], *, by: Actor, given: Mapping[int, Given] | None = None) -> list[Proposal]:
    """`given` is keyed by the order's id."""
    proposals = []
    room = limits.ORDER_LINES
    for order in orders:
        if order.line_count > room:
            reason = (
                f"One batch takes {limits.ORDER_LINES:,} lines, and this order does not fit. Accept it in the next."
            )
            proposals.append(Proposal(order, [reason]))
        else:
            proposals.append(propose(order, by=by, given=(given or {}).get(order.pk, NOTHING)))
            room -= len(proposals[-1].lines)
    return proposals


def propose(order: Order, *, by: Actor, given: Given = NOTHING) -> Proposal:
    """Every line as ordered, except what the rep has answered in the order's draft."""
    by.require_supplier(order.partnership)
    question = Question(order)
    if order.status != Status.AWAITING_RESPONSE:
        return Proposal(order, [question.why_closed() or "It has been answered already."])
    draft = order.drafts.filter(subject="", closed_at=None).first()
    if reasons := [*_unseen_news(order, by), *_colleagues_work(draft, by)]:
        return Proposal(order, reasons)
    if draft and draft.notice:
        return Proposal(order, [draft.notice])
    try:
        answer, drafted = _answer(question, draft, given)
        lines, outcome, _ = question.preview(answer)
    except Refusal as refusal:
        return Proposal(order, refusal.reasons)
    reasons = [message for _, message in warnings_for(question, lines)]
    reasons += _doubts(order, [each for each in lines if each.line.key not in drafted])
    if outcome == Status.REJECTED:
        reasons.append("Your draft rejects every line, which closes the order. Send that from its own review.")
    return Proposal(order, reasons) if reasons else Proposal(order, [], answer, lines)


@transaction.atomic
def accept(order: Order, seal: str, *, by: Actor, given: Given = NOTHING) -> None:
    """`seal` is that of the proposal that the rep saw."""
    order = lock_order(order.pk)
    question = Question(order)
    if order.status == Status.AWAITING_RESPONSE:
        # Holding the draft keeps a colleague from starting on it between the check and the submission.
        drafts.lock(drafts.open_draft(question, by=by), by=by)
    proposal = propose(order, by=by, given=given)
    if proposal.reasons or proposal.seal != seal:
        raise Stale(f"{order} changed after the summary was shown.")
    question.submit(proposal.answer, revision=order.revision, by=by)
    require_in_stock(order)


def _unseen_news(order: Order, by: Actor) -> Iterator[str]:
    if mark := marked_as_no_order(order):
        yield mark
    if order.revision > 1:
        yield "The buyer has changed this order since sending it. Look at what changed."
    if order.changes.filter(status=Change.Status.WAITING).exists():
        yield "The buyer has already sent a change, which waits for this answer."
    if held_for(order):
        yield "The buyer sent something more for this order, which is being held."
    if unread_order_ids(by, [order]):
        yield "It has a comment that you have not read."


def _colleagues_work(draft: Draft | None, by: Actor) -> Iterator[str]:
    if draft is None:
        return
    row = draft.lines.filter(is_started=True, user__isnull=False).exclude(user=by.user).select_related("user").first()
    wrote_header = (draft.note or draft.supplier_order_number or draft.fields) and draft.header_user != by.user
    if row or wrote_header:
        yield f"{(row.user if row else draft.header_user) or 'Someone'} has started a draft."


def _answer(question: Question, draft: Draft | None, given: Given) -> tuple[Answer, set[int]]:
    """With the keys of the lines that a person has answered in the draft, other than by "Accept all"."""
    dates = (draft.ship_date, draft.delivery_date) if draft else (None, None)
    as_ordered = {line.key: accept_line(line, *dates) for line in question.lines}
    if draft is None:
        return given.added_to(Answer(as_ordered)), set()
    states = [
        state
        if (entry := with_given_dates(state.entry, given)) == state.entry
        else drafts.evaluate(question, state.line, entry)
        for state in drafts.states(draft, question)
    ]
    if problems := [about(state.line, problem.message) for state in states for problem in state.problems]:
        raise Refusal(*problems)
    drafted = drafts.answer_of(draft, states)
    typed = set(draft.lines.filter(is_answered=True, user__isnull=False).values_list("key", flat=True))
    typed -= {state.line.key for state in states if state.entry.by_accept_all}
    return given.added_to(replace(drafted, lines=as_ordered | drafted.lines, reason="")), typed


def _doubts(order: Order, untouched: list[AnsweredLine]) -> Iterator[str]:
    """Why lines that nobody has looked at may not be there to ship."""
    today = timezone.localdate(timezone=order.partnership.zone)
    histories = histories_of(order, (each.line.item for each in untouched))
    yield from (message for _, message in doubts(order, untouched, histories, today))
    yield from (about(each.line, warning.message) for each in untouched for warning in far_dates(each, today))
