"""Works through the queue, oldest order first: sends what may be sent, and drafts the rest."""

import logging
import time
from collections.abc import Collection, Iterator, Sequence

from django.db import InterfaceError, OperationalError, transaction
from django.utils import timezone

from acknowledgments import submission
from portal.core import formats
from portal.core.errors import Refusal, Stale
from portal.exchange.models import InboundDocument
from portal.orders.lifecycle import Status
from portal.orders.models import Order
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.models import Partnership
from portal.stock import ledger
from portal.stock.answering import drafting, queue
from portal.stock.answering.lines import Reason
from portal.stock.answering.plans import Mode, Plan, plan_all
from portal.stock.models import Cause, ItemList, Verdict, list_of

logger = logging.getLogger(__name__)

AUTOMATIC = Actor("Automatic answer", acts_for_all=True)
ANSWERED = "order.auto_answered"
_SENDING_MODES = (Mode.SEND_CLEAN, Mode.SEND_ALL)
# A batch is one transaction, kept short so that reps can save between batches on SQLite.
_BATCH_ORDERS = 100
_BATCH_LINES = 2000
_MOST_REASONS = 10
_RESULT = ["due", "sent_at", "cause", "reasons", "draft_id", "draft_version", "draft_revision"]


def run_due(*, suppliers: Collection[int] | None = None, seconds: float | None = None) -> None:
    """Suppliers take turns, so that one's backlog holds up no other. Safe to run twice, and at once."""
    started = time.monotonic()
    due = queue.due() if suppliers is None else queue.due().filter(item_list__in=suppliers)
    busy = set(due.values_list("item_list", flat=True).distinct())
    while busy and (seconds is None or time.monotonic() - started < seconds):
        busy = {supplier_id for supplier_id in sorted(busy) if _take_a_turn(supplier_id)}


def run_for_files(file_ids: Collection[int]) -> None:
    """For a command, which has no worker. It takes on the queues of the suppliers that its files were for."""
    documents = InboundDocument.objects.filter(file__in=file_ids)
    run_due(suppliers=set(documents.values_list("partnership__supplier", flat=True).distinct()) - {None})


def run_for(order: Order) -> None:
    """Gives one order its turn now, for a page that is about to show its draft."""
    _run(order.partnership.supplier_id, [order.pk])


def refresh_draft(order: Order, **_: object) -> None:
    """Listens to `advisers.opening`. Other orders may have taken stock since the draft, or given it back."""
    if order.first_answered_at or list_of(order.partnership.supplier) is None:
        return
    if Verdict.objects.filter(order=order).exclude(due=Verdict.Due.ANSWER).update(due=Verdict.Due.DRAFT):
        run_for(order)


def _take_a_turn(supplier_id: int) -> bool:
    """False once there is nothing that this worker can get on with."""
    waiting = queue.due().filter(item_list=supplier_id).order_by("order_id")
    rows = waiting.values_list("order", "due", "order__partnership__auto_answer", "order__line_count")[:_BATCH_ORDERS]
    done = [_run(supplier_id, batch) for batch in _batches(list(rows))]
    return any(done)


def _batches(rows: Sequence[tuple[int, str, str, int]]) -> Iterator[list[int]]:
    """An order that may be sent goes alone, because it changes what the next one finds."""
    batch: list[int] = []
    size = 0
    for order_id, due, mode, line_count in rows:
        is_alone = due == Verdict.Due.ANSWER and mode in _SENDING_MODES
        if batch and (is_alone or size + line_count > _BATCH_LINES):
            yield batch
            batch, size = [], 0
        if is_alone:
            yield [order_id]
        else:
            batch.append(order_id)
            size += line_count
    if batch:
        yield batch


def _run(supplier_id: int, order_ids: Sequence[int]) -> bool:
    """Whether it got anywhere. One order that fails does not stop its neighbours."""
    try:
        return _decide(supplier_id, order_ids)
    except Stale:
        # The stock or the list changed under the answer, which is undone. The order is still due.
        return True
    except (OperationalError, InterfaceError):
        raise
    except Exception as error:
        if len(order_ids) > 1:
            done = [_run(supplier_id, [order_id]) for order_id in order_ids]
            return any(done)
        logger.exception("Could not answer order %s from the item list", order_ids[0])
        reason = f"Ackline failed on this order ({type(error).__name__}); see the log."
        Verdict.objects.filter(pk=order_ids[0]).update(due="", cause=Cause.FAILED, reasons=[reason])
        return True


@transaction.atomic
def _decide(supplier_id: int, order_ids: Sequence[int]) -> bool:
    # An order that is locked is in someone's hands just now, and has its turn at the next sweep.
    locked = Order.objects.filter(pk__in=order_ids).select_for_update(no_key=True, skip_locked=True)
    verdicts = Verdict.objects.filter(pk__in=list(locked.values_list("pk", flat=True))).exclude(due="").in_bulk()
    if not verdicts:
        return False
    item_list = ItemList.objects.get(pk=supplier_id)
    orders = _open_orders(verdicts, supplier_id)
    drafts = drafting.lock_drafts(orders)
    started = drafting.started_by_people(drafts, verdicts)
    to_draft = []
    for plan in plan_all(item_list, orders):
        verdict = verdicts[plan.order.pk]
        if plan.order.pk in started:
            plan.doubts.append(Reason(Cause.STARTED, "Someone has started a draft, which was left as it is."))
        mode = plan.order.partnership.auto_answer
        may_send = verdict.due == Verdict.Due.ANSWER and len(order_ids) == 1
        if may_send and not plan.reasons(mode) and _send(item_list, plan):
            verdict.sent_at, verdict.cause, verdict.reasons = timezone.now(), "", []
            continue
        reasons = plan.reasons(mode) or plan.reasons(Mode.DRAFT)
        verdict.cause = reasons[0].cause
        verdict.reasons = formats.first_few([reason.words for reason in reasons], _MOST_REASONS)
        if plan.order.pk not in started:
            to_draft.append(plan)
    drafting.write(to_draft, drafts)
    for plan in to_draft:
        verdict, draft = verdicts[plan.order.pk], drafts[plan.order.pk]
        verdict.draft_id, verdict.draft_version, verdict.draft_revision = draft.pk, draft.version, draft.revision
    for verdict in verdicts.values():
        verdict.due = ""
    Verdict.objects.bulk_create(
        verdicts.values(), update_conflicts=True, update_fields=_RESULT, unique_fields=["order"]
    )
    return True


def _open_orders(order_ids: Collection[int], supplier_id: int) -> list[Order]:
    """Those that still want a first answer. They share their partnerships, whose profiles are then built once."""
    orders = list(Order.objects.filter(pk__in=order_ids, status=Status.AWAITING_RESPONSE, first_answered_at=None))
    partnerships = Partnership.objects.filter(supplier=supplier_id).select_related("buyer", "supplier")
    by_id = partnerships.in_bulk({order.partnership_id for order in orders})
    for order in orders:
        order.partnership = by_id[order.partnership_id]
    return sorted((order for order in orders if order.partnership.auto_answer != Mode.OFF), key=lambda order: order.pk)


def _send(item_list: ItemList, plan: Plan) -> bool:
    """False, with the reason added to the plan, where the buyer's rules stand in the way."""
    order = plan.order
    plan.check_reply()
    if plan.doubts:
        return False
    try:
        submission.submit(order, plan.answer, revision=order.revision, by=AUTOMATIC)
    except Refusal as refusal:
        plan.doubts += [Reason(Cause.REFUSED, words) for words in refusal.reasons]
        return False
    # The plan was made without the list's lock, which comes after the control counter's.
    if ledger.lock(item_list).edition != item_list.edition:
        raise Stale("The item list has changed.")
    ledger.require_covered(order)
    loaded = timezone.localtime(item_list.loaded_at, order.partnership.zone)
    summary = f"Answered automatically from item list {item_list.number}, of {formats.day(loaded)}, {loaded:%H:%M %Z}"
    audit.record(AUTOMATIC, ANSWERED, order.thread, summary, after={"list": item_list.number})
    return True
