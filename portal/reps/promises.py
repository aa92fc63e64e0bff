"""A supplier's open backorders and holds, and revising many of them at once, each order by an answer of its own."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from datetime import date

from django.db import transaction
from django.utils import timezone

from acknowledgments.assessment import AnsweredLine
from acknowledgments.drafting.line_warnings import far_dates
from acknowledgments.drafting.review import warnings_for
from acknowledgments.drafting.subjects import Question
from acknowledgments.models import Promise
from acknowledgments.rules import about
from acknowledgments.values import Action, ActionStatus, Answer
from portal.core.errors import Refusal, Stale
from portal.orders.lifecycle import Status
from portal.orders.models import Order
from portal.orders.updates import lock_order
from portal.partners.actors import Actor


@dataclass(frozen=True, slots=True)
class News:
    """What is now true of the chosen parts. Its dates take the place of both of a part's own."""

    status: str
    ship_date: date | None = None
    delivery_date: date | None = None
    reason: str = ""

    def applied_to(self, action: Action) -> Action:
        # A note spoke of the old state of things.
        action = replace(action, status=self.status, note="", note_title="")
        if self.status == ActionStatus.REJECTED:
            return Action(self.status, action.quantity, reason=self.reason)
        reason = action.reason if self.status == ActionStatus.BACKORDERED else ""
        return replace(action, ship_date=self.ship_date, delivery_date=self.delivery_date, reason=reason)


@dataclass(slots=True)
class Revision:
    """What revising one order would send, or the `reasons` why it is set aside. `lines` pairs before with after."""

    order: Order
    reasons: list[str] = field(default_factory=list)
    answer: Answer = field(default_factory=Answer)
    lines: list[tuple[AnsweredLine, AnsweredLine]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def seal(self) -> str:
        """Changes with the order's revision and with anything that the review shows."""
        shown = [(before.line.key, before.summary, after.summary) for before, after in self.lines]
        return hashlib.sha256(repr((self.order.revision, shown)).encode()).hexdigest()[:20]


def by_order(parts: Iterable[Promise]) -> dict[Order, list[Promise]]:
    grouped = defaultdict(list)
    for part in parts:
        grouped[part.acknowledgment.order].append(part)
    return grouped


def propose(order: Order, parts: Collection[Promise], news: News, *, by: Actor) -> Revision:
    """The answer in force, with `news` applied to `parts` of it."""
    by.require_supplier(order.partnership)
    question = Question(order)
    if reason := question.why_closed():
        return Revision(order, [reason])
    if order.acknowledgments.filter(pk__in={part.acknowledgment_id for part in parts}, is_current=False).exists():
        return Revision(order, ["Its answer has changed since you opened the list."])
    earlier = question.starting_answer()
    if _has_draft_under_way(order):
        return Revision(order, ["A revised answer is being drafted. Finish or discard that first."])
    answer = _revised(earlier, parts, news)
    if answer.lines == earlier.lines:
        return Revision(order, ["That is what you have promised already."])
    try:
        lines, outcome, _ = question.preview(answer)
    except Refusal as refusal:
        return Revision(order, refusal.reasons)
    if outcome == Status.REJECTED:
        return Revision(order, ["This rejects every line, which closes the order. Send that from its own page."])
    keys = {part.key for part in parts}
    pairs = [(replace(each, answer=earlier.lines[each.line.key]), each) for each in lines if each.line.key in keys]
    warnings = [message for key, message in warnings_for(question, lines) if not key or key in keys]
    today = timezone.localdate(timezone=order.partnership.zone)
    warnings += [about(each.line, far.message) for _, each in pairs for far in far_dates(each, today)]
    return Revision(order, [], answer, pairs, warnings)


@transaction.atomic
def revise(order: Order, parts: Collection[Promise], news: News, seal: str, *, by: Actor) -> None:
    """`seal` is that of the revision that the rep saw."""
    order = lock_order(order.pk)
    # Holding the draft keeps a colleague from typing in it between the check and the submission.
    list(order.drafts.filter(subject="", closed_at=None).select_for_update())
    revision = propose(order, parts, news, by=by)
    if revision.reasons:
        raise Refusal(*revision.reasons)
    if revision.seal != seal:
        raise Stale("It changed after the review was shown.")
    Question(order).submit(revision.answer, revision=order.revision, by=by)


def _revised(earlier: Answer, parts: Iterable[Promise], news: News) -> Answer:
    lines = dict(earlier.lines)
    for part in parts:
        actions = list(lines[part.key].actions)
        actions[part.position] = news.applied_to(actions[part.position])
        lines[part.key] = replace(lines[part.key], actions=tuple(actions))
    # Submitting carries on the earlier terms itself, without those that the new promises outdate.
    return replace(earlier, lines=lines, reason="", supplement={})


def _has_draft_under_way(order: Order) -> bool:
    """Opening an answered order fills a draft with its promises, in one version. Any later one is somebody's work."""
    draft = order.drafts.filter(subject="", closed_at=None).first()
    return draft is not None and draft.version > 1
