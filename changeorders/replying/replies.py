"""The supplier answers a change, exactly once."""

from dataclasses import replace

from django.db import transaction
from django.utils import timezone

from acknowledgments import submission
from acknowledgments.assessment import assess
from acknowledgments.models import current_acknowledgment
from acknowledgments.values import Answer
from changeorders import queue, tolerances
from changeorders.models import Change
from changeorders.queue import next_change
from changeorders.replying.documents import reply_kind, reply_rows, unheard_refusal
from changeorders.replying.plans import Plan, Planner
from portal.core import stored_json
from portal.core.errors import Refusal, Stale
from portal.exchange.outbound import outbox
from portal.orders import lifecycle, updates
from portal.orders.lifecycle import Status
from portal.orders.models import Order
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.events import Event
from portal.x12.writer import Row

__all__ = ["accept", "answer_lines", "next_change", "reject", "rows_865", "why_not_now"]


@transaction.atomic
def accept(order: Order, *, by: Actor, change_id: int | None = None) -> Change:
    """Answers the oldest pending change. `change_id` is the one that the rep was looking at, if any."""
    return _carry_out(_planner(order, change_id, by).acceptance(), by)


@transaction.atomic
def reject(order: Order, *, by: Actor, change_id: int | None = None, note: str = "") -> Change:
    return _carry_out(_planner(order, change_id, by).rejection(note), by)


@transaction.atomic
def answer_lines(order: Order, answer: Answer, *, by: Actor, change_id: int | None = None) -> Change:
    """Lines that `answer` leaves out get the merged promise. One that it rejects whole stays as it was."""
    return _carry_out(_planner(order, change_id, by).acceptance(answer), by)


def why_not_now(change: Change) -> str:
    """Empty if this is the change for the supplier to answer."""
    if change.status == Change.Status.HELD:
        return f"{change.label} is held until the buyer says what it means."
    if change.status == Change.Status.WAITING:
        return f"{change.label} waits until the order itself has been answered."
    if change.is_withdrawn:
        return f"{change.label} has been withdrawn by the buyer, and needs no answer."
    if change.status != Change.Status.PENDING:
        return f"{change.label} has been answered already."
    first = next_change(change.order)
    return f"{first.label} comes first, and must be answered before this one." if first and first != change else ""


def rows_865(change: Change, answer: Answer | None = None) -> list[Row]:
    """The 865 of an answered change, written again under today's profile. `answer` corrects the stored one."""
    order, acknowledgment = change.order, change.acknowledgment or change.met
    if change.effect is None or change.status in Change.OPEN:
        raise Refusal(f"{change.label} has no reply to write again.")
    stored = acknowledgment.answer() if acknowledgment else Answer()
    answer = answer or replace(stored, note=change.reply_note)
    revision = acknowledgment.revision if acknowledgment else 1
    state = queue.state_at(order, revision)
    plan = Plan(
        change,
        change.effect,
        accepted=change.status == Change.Status.ACCEPTED,
        status=Status(order.status),
        state=state,
        answer=answer,
        lines=assess(state.header, state.open_lines, answer),
        refused=frozenset(change.refused_keys),
        has_differences=change.has_differences,
        earlier=change.met.answer().lines if change.met else {},
    )
    return reply_rows(plan, "865")[0]


def _planner(order: Order, change_id: int | None, by: Actor) -> Planner:
    order = updates.lock_order(order.pk)
    by.require_supplier(order.partnership)
    seen = order.changes.filter(pk=change_id).first() if change_id else None
    if change_id and (reason := why_not_now(seen) if seen else "That change does not belong to this order."):
        raise Stale(reason)
    lifecycle.require(lifecycle.Move.REPLY, order.standing)
    change = next_change(order)
    if change is None:
        raise Refusal("No change or cancel is waiting for an answer.")
    return Planner(order, change)


def _carry_out(plan: Plan, by: Actor) -> Change:
    change, order = plan.change, plan.change.order
    before, status = order.status, plan.status
    if kind := reply_kind(plan):
        rows, origin = reply_rows(plan, kind)
        if rows:
            change.reply = outbox.add(
                order.partnership, kind, rows, origin, reference=order.number, thread=order.thread
            )
    change.met = current_acknowledgment(order)
    if plan.accepted:
        if plan.state != queue.state_of(order):
            updates.revise(order, plan.state.header, list(plan.state.lines.values()), change.source, plan.state.asked)
        change.acknowledgment = submission.record(order, plan.answer, plan.lines, status, change.reply, by=by)
        # A draft of a revised answer was filled from promises that no longer stand.
        submission.close_drafts(order, "")
    order.change_refused = not plan.accepted and change.met is not None
    change.status = Change.Status.ACCEPTED if plan.accepted else Change.Status.REJECTED
    change.result, change.refused_keys = stored_json.dump(plan.effect), sorted(plan.refused)
    change.has_differences, change.reply_note = plan.has_differences, plan.answer.note
    change.warnings = [*plan.warnings, *unheard_refusal(plan)] or None
    change.answered_by, change.answered_at = by.name, timezone.now()
    change.save()
    submission.close_drafts(order, change.subject)
    after = {"change": change.pk, "status": status.value}
    audit.record(by, Event.CHANGE_ANSWERED, order.thread, _summary(plan), before={"status": before}, after=after)
    is_settled = plan.has_differences and tolerances.accept_small_exceptions(order, plan.tolerable)
    if is_settled and not plan.refused:
        status = Status.ACCEPTED
    queue.refresh(order, resting=status)
    return change


def _summary(plan: Plan) -> str:
    name = plan.change.name
    if not plan.accepted:
        return f"Rejected {name}" + (f": {plan.answer.note}" if plan.answer.note else "")
    return f"Accepted {name}" + (" with differences" if plan.has_differences else "")
