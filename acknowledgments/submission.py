"""Submits an answer: the one way that promises are made."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from django.db import transaction
from django.dispatch import Signal
from django.utils import timezone

from acknowledgments import agreement, ship_from, supplements, tasks
from acknowledgments.as_asked import as_asked
from acknowledgments.assessment import AnsweredLine, assess, confirmed_total, outcome_of
from acknowledgments.givens import NOTHING, Given, keep_fields
from acknowledgments.layouts.originals import originals_of
from acknowledgments.layouts.replying import Reply
from acknowledgments.layouts.unheard import notices_of
from acknowledgments.models import Acknowledgment, DraftLine, Promise, current_promises
from acknowledgments.rules import require_valid
from acknowledgments.store_shares import with_true_shares
from acknowledgments.values import ActionStatus, Answer, accept_line
from acknowledgments.x12.writing import write_855
from portal.core import stored_json
from portal.core.errors import Stale
from portal.core.formats import counted
from portal.core.jobs import enqueue
from portal.exchange.models import OutboundDocument
from portal.exchange.outbound import outbox
from portal.orders import lifecycle, listing, updates
from portal.orders.lifecycle import Move, Status
from portal.orders.models import Order
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.events import Event

# Sent with `order`, locked, once its answer is recorded and before the transaction commits.
answered = Signal()
# Sent with `order`, `acknowledgment` and `lines` whenever promises are made: by an answer, a change or a reissue.
promised = Signal()
# For a program that adds to every answer before it is checked. Ackline's own additions are in `prepared`.
PREPARERS: list[Callable[[Order, Answer], Answer]] = []
# Each may spell out more of the promises in a revised 855, from what it knows of the order's changes.
RESTATERS: list[Callable[[Order, Sequence[AnsweredLine]], list[AnsweredLine]]] = []


@transaction.atomic
def submit(
    order: Order, answer: Answer, *, revision: int, by: Actor, remarks: list[str] | None = None
) -> Acknowledgment:
    """`revision` is the one that the answer was written against. `remarks` gains what the buyer's system is not told.

    `changeorders.after_answer` listens to `answered`. It applies the buyer's tolerances and brings on the changes
    that waited, so the order may end with another status than the answer's outcome.
    """
    order = updates.lock_order(order.pk)
    by.require_supplier(order.partnership)
    lifecycle.require(Move.ANSWER, order.standing)
    # A change may have arrived while the rep was typing.
    if revision != order.revision:
        raise Stale(f"{order.partnership.buyer} changed this order while you were answering. Review it again.")

    answer = prepared(order, answer)
    lines = checked_lines(order, answer)
    outcome = outcome_of(lines)
    rows = rows_855(order, answer, lines)
    notices = [] if remarks is None else notices_of(order, lines, rows)
    document = _queue_855(order, rows)
    acknowledgment = record(order, answer, lines, outcome, document, by=by)

    status_before = order.status
    updates.set_status(order, outcome)
    close_drafts(order, "")
    audit.record(
        by,
        Event.ORDER_ANSWERED,
        order.thread,
        _summary(lines, outcome, revised=acknowledgment.sequence > 1),
        before={"status": status_before},
        after={"status": outcome.value, "acknowledgment": acknowledgment.pk},
    )
    answered.send(Acknowledgment, order=order)
    if remarks is not None:
        remarks += notices
    return acknowledgment


def accept_all(order: Order, *, by: Actor, given: Given = NOTHING, remarks: list[str] | None = None) -> Acknowledgment:
    answer = Answer({line.key: accept_line(line) for line in order.open_lines()})
    return submit(order, given.added_to(answer), revision=order.revision, by=by, remarks=remarks)


def prepared(order: Order, answer: Answer) -> Answer:
    """Adds what the supplier has said before and need not repeat: its terms, and its ship-from address."""
    # In this order, since terms are kept only for an answer that has no supplement yet.
    answer = supplements.keep_terms(order, answer)
    answer = ship_from.add_default(order, answer)
    answer = keep_fields(order, answer)
    for prepare in PREPARERS:
        answer = prepare(order, answer)
    return answer


def checked_lines(order: Order, answer: Answer) -> list[AnsweredLine]:
    open_lines = order.open_lines()
    earlier = current_promises(order)
    lines = dict(answer.lines)
    for each in assess(order.header, open_lines, answer):
        lines[each.line.key] = agreement.restated(each, earlier.get(each.line.key))
    return require_valid(order.header, open_lines, replace(answer, lines=lines), order.partnership.profile)


def rows_855(order: Order, answer: Answer, lines: Sequence[AnsweredLine]) -> Reply:
    partnership = order.partnership
    header, lines = as_asked(order.header, lines, order.asked, partnership.profile)
    for restate in RESTATERS if order.first_answered_at else ():
        lines = restate(order, lines)
    return write_855(
        header,
        lines,
        answer,
        partnership.profile,
        version=outbox.version_for(partnership, order.origin),
        revised=order.first_answered_at is not None,
        today=timezone.localdate(timezone=partnership.zone),
        originals=originals_of(order),
    )


def send_855(order: Order, answer: Answer, lines: Sequence[AnsweredLine]) -> OutboundDocument | None:
    return _queue_855(order, rows_855(order, answer, lines))


def _queue_855(order: Order, rows: Reply) -> OutboundDocument | None:
    """None where the buyer takes no 855 for such an answer."""
    if not rows:
        return None
    return outbox.add(order.partnership, "855", rows, order.origin, reference=order.number, thread=order.thread)


def record(
    order: Order,
    answer: Answer,
    lines: Sequence[AnsweredLine],
    outcome: Status,
    document: OutboundDocument | None,
    *,
    by: Actor,
) -> Acknowledgment:
    """Makes `lines` the promises in force for a locked order, which the caller then saves."""
    order.acknowledgments.filter(is_current=True).update(is_current=False)
    acknowledgment = Acknowledgment.objects.create(
        order=order,
        sequence=order.acknowledgments.count() + 1,
        revision=order.revision,
        outcome=outcome,
        header=stored_json.dump(replace(answer, lines={})),
        confirmed_total=confirmed_total(lines),
        document=document,
        user=by.user,
        author=by.name,
    )
    line_ids = dict(order.lines_at().values_list("key", "pk"))
    promises = []
    for each in lines:
        promises += _promises(each, acknowledgment, line_ids[each.line.key])
    Promise.objects.bulk_create(promises, 2000)
    order.confirmed_total = acknowledgment.confirmed_total
    substitutes = [value for promise in promises for _, value in promise.substitute or ()]
    order.answer_words = listing.search_words([answer.supplier_order_number, *substitutes])
    order.has_holds = any(promise.status == ActionStatus.ON_HOLD for promise in promises)
    order.first_answered_at = order.first_answered_at or acknowledgment.submitted_at
    promised.send(Acknowledgment, order=order, acknowledgment=acknowledgment, lines=lines)
    enqueue(tasks.make_confirmation, acknowledgment.pk)
    return acknowledgment


def close_drafts(order: Order, subject: str) -> None:
    drafts = order.drafts.filter(subject=subject, closed_at=None)
    ids = list(drafts.select_for_update().values_list("pk", flat=True))
    DraftLine.objects.filter(draft__in=ids).delete()
    drafts.update(closed_at=timezone.now())


def _promises(answered_line: AnsweredLine, acknowledgment: Acknowledgment, line_id: int) -> list[Promise]:
    answer = with_true_shares(answered_line.line, answered_line.answer)
    is_exception = answered_line.is_exception
    return [
        Promise(
            acknowledgment_id=acknowledgment.pk,
            line_id=line_id,
            key=answered_line.line.key,
            position=position,
            status=action.status,
            quantity=action.quantity,
            ship_date=action.ship_date,
            delivery_date=action.delivery_date,
            days_late=answered_line.days_late(action),
            substitute=action.substitute or None,
            reason=action.reason,
            note=action.note,
            note_title=action.note_title,
            stores=[(store, str(share)) for store, share in action.stores] or None,
            price=answered_line.price if answered_line.price_changed else None,
            list_price=answer.list_price,
            multiplier=answer.multiplier,
            is_exception=is_exception,
            agreed=answer.agreed,
            agreed_in=" ".join(sorted(answer.agreed_in)),
        )
        for position, action in enumerate(answer.actions)
    ]


def _summary(lines: Sequence[AnsweredLine], outcome: Status, *, revised: bool) -> str:
    exceptions = sum(line.needs_decision for line in lines)
    said = {
        Status.ACCEPTED: "accepted the order",
        Status.REJECTED: "rejected the order",
        Status.ACCEPTED_WITH_CHANGES: f"accepted with changes on {counted(exceptions, 'line')}",
    }[outcome]
    return f"Answered again: {said}" if revised else said.capitalize()
