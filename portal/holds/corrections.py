"""An admin voids an order, moves it to the right supplier, or reopens it. None of these sends a document."""

from dataclasses import replace

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from acknowledgments.submission import close_drafts
from changeorders import queue
from changeorders.models import Change
from portal.core.errors import Refusal
from portal.core.typed_input import read_id
from portal.exchange.arrivals import Cause
from portal.exchange.inbound import holding, inbox
from portal.exchange.models import InboundDocument, OutboundDocument
from portal.holds import ways
from portal.holds.resolving import checked_reason
from portal.orders import lifecycle, updates
from portal.orders.lifecycle import Status
from portal.orders.lookup import uses_of
from portal.orders.models import Order
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.events import Event
from portal.partners.models import Partnership

_Inbound = InboundDocument.Status


def why_not_void(order: Order) -> str:
    """Empty where it can be voided. So it is with the other two."""
    if order.voided_at:
        return f"{order} is void already."
    if order.status in (Status.CANCELLED, Status.RECEIVED):
        return f"{order} is {order.get_status_display().lower()}, and that is final."
    return ""


def why_not_move(order: Order) -> str:
    if order.moved_to_id:
        return f"{order} has been moved already."
    if not order.voided_at and (reason := why_not_void(order)):
        return reason
    return "" if other_suppliers(order).exists() else f"{order.partnership.buyer} has no other supplier here."


def why_not_reopen(order: Order) -> str:
    if order.status != Status.REJECTED:
        return "Only an order that the supplier rejected can be reopened."
    if order.partnership.profile.choreography != "open":
        return "This partnership takes strict turns, where a rejection is final. The buyer must send a new order."
    if uses_of(order).filter(reuse__gt=order.reuse).exists():
        return "The buyer has sent another order under this number since."
    return ""


def other_suppliers(order: Order) -> QuerySet[Partnership]:
    others = Partnership.objects.filter(buyer=order.partnership.buyer_id).exclude(pk=order.partnership_id)
    return others.select_related("supplier").order_by("supplier__name", "pk")


def supplier_named(order: Order, name: str) -> Partnership:
    """By the supplier's name, its vendor number or its ISA id."""
    others = other_suppliers(order)
    found = others.filter(Q(supplier__name__iexact=name) | Q(vendor_number=name) | Q(supplier_isa_id=name))
    if name and len(found) == 1:
        return found[0]
    labels = (f"  {target.label}" for target in ways.supplier_targets(others[:50]))
    raise Refusal(why_not_move(order) or "Say which supplier is meant, by its name or its vendor number:", *labels)


def supplier_by_id(order: Order, partnership_id: str) -> Partnership:
    if found := other_suppliers(order).filter(pk=read_id(partnership_id) or 0).first():
        return found
    raise Refusal(f"Give the id of another partnership of {order.partnership.buyer}.")


@transaction.atomic
def void(order: Order, why: str, *, by: Actor) -> None:
    """For an order that should never have been here. It counts in no report."""
    why = _required(why, by)
    order = updates.lock_order(order.pk)
    if reason := why_not_void(order):
        raise Refusal(reason)
    _withdraw(order, f"Voided the order: {why}", by)
    held = InboundDocument.objects.filter(thread=order.thread, status=_Inbound.HELD, cause=Cause.UNCLEAR)
    held.update(status=_Inbound.DISMISSED, reason=f"Its order was voided by {by.name}.")


def move(order: Order, to: Partnership, why: str, *, by: Actor) -> Order | None:
    """Voids it here, and runs the buyer's documents again for the other supplier, who sees nothing of the first's.

    Returns the new order, or None if its 850 is held there or has yet to run.
    """
    documents = _hand_over(order, to, _required(why, by), by)
    for file_id in sorted({document.file_id for document in documents}):
        inbox.process_or_log(file_id)
    moved = to.orders.filter(revisions__number=1, revisions__source=documents[0]).order_by("pk").last()
    if moved is None or moved.voided_at:
        return None
    audit.record(by, "order.moved", moved.thread, "Moved here from another supplier")
    return moved


@transaction.atomic
def _hand_over(order: Order, to: Partnership, why: str, by: Actor) -> list[InboundDocument]:
    order = updates.lock_order(order.pk)
    if reason := why_not_move(order):
        raise Refusal(reason)
    _require_room(order, to)
    ours = InboundDocument.objects.filter(thread=order.thread, kind__in=holding.FOR_THE_SUPPLIER)
    documents = list(ours.filter(status__in=(_Inbound.APPLIED, _Inbound.HELD)).defer("text").order_by("pk"))
    # A change that the first supplier refused is still what the buyer wants. One that was withdrawn is not.
    withdrawn = order.changes.filter(status=Change.Status.REJECTED, result__isnull=True)
    # One that the buyer's own void took back runs again too, or that void would cancel the order.
    withdrawn = withdrawn.exclude(answered_by=F("author"))
    dropped = set(withdrawn.values_list("source", flat=True))
    documents = [document for document in documents if document.pk not in dropped]
    original = order.revisions.values_list("source", flat=True).get(number=1)
    documents.sort(key=lambda document: document.pk != original)
    if not documents or documents[0].pk != original:
        raise Refusal(f"The document that brought {order} is not in the inbox, so it cannot be moved.")
    order.moved_to = to
    # The first supplier reads this too, and is not told who has the order now.
    _withdraw(order, f"Moved the order to another supplier: {why}", by)
    Order.objects.filter(number=order.number, release=order.release, moved_to=order.partnership_id).update(moved_to=to)
    for document in documents:
        taken_as = "new" if document.pk == original else document.ruling.taken_as
        document.rule(replace(document.ruling, taken_as=taken_as, thread="", partnership=to.pk))
    again = InboundDocument.objects.filter(pk__in=[document.pk for document in documents])
    again.update(status=_Inbound.DUE, partnership=to, thread="", cause="", reason="")
    summary = f"Moved {order} here from {order.partnership.supplier}: {why}"
    audit.record(by, "order.moved", to.subject, summary, after={"from": order.pk})
    return documents


def _require_room(order: Order, to: Partnership) -> None:
    if not other_suppliers(order).filter(pk=to.pk).exists():
        raise Refusal(f"An order can only move to another supplier of {order.partnership.buyer}.")
    if to.state == Partnership.State.PAUSED or (to.state == Partnership.State.TEST and not order.is_test):
        raise Refusal(f"The partnership of {to} is not live, so the order would be held there. Make it live first.")
    there = to.orders.filter(number=order.number, release=order.release, is_test=order.is_test)
    if there.exclude(status__in=lifecycle.FINAL).exists():
        raise Refusal(f"{to.supplier} has {order} already. Void this one instead.")


def reopen(order: Order, why: str, *, by: Actor) -> None:
    """The rejection stays on the record, and the supplier's next answer goes out as a revision of it."""
    for file_id in _open_again(order, _required(why, by), by):
        inbox.process_or_log(file_id)


@transaction.atomic
def _open_again(order: Order, why: str, by: Actor) -> list[int]:
    """Returns the files whose documents were refused while it was closed."""
    order = updates.lock_order(order.pk)
    if reason := why_not_reopen(order):
        raise Refusal(reason)
    before = {"status": order.status}
    updates.set_status(order, Status.AWAITING_RESPONSE)
    audit.record(
        by,
        Event.ORDER_REOPENED,
        order.thread,
        f"Reopened the order: {why}",
        before=before,
        after={"status": order.status},
    )
    queue.refresh(order)
    if order.status == Status.AWAITING_RESPONSE:
        order.respond_by = updates.deadline(order.partnership)
        order.save(update_fields=["respond_by"])
    refused = InboundDocument.objects.filter(thread=order.thread, status=_Inbound.HELD, cause=Cause.REFUSED)
    files = sorted(set(refused.values_list("file", flat=True)))
    inbox.wake(refused)
    return files


def _required(why: str, by: Actor) -> str:
    by.require_admin()
    if not (why := checked_reason(why)):
        raise Refusal("Give a reason. The buyer and the supplier can read it on the order.")
    return why


def _withdraw(order: Order, summary: str, by: Actor) -> None:
    """Closes a locked order, with all that still waits on it."""
    now = timezone.now()
    before = {"status": order.status}
    order.voided_at = now
    updates.set_status(order, Status.CANCELLED)
    for subject in set(order.drafts.filter(closed_at=None).values_list("subject", flat=True)):
        close_drafts(order, subject)
    unanswered = order.changes.filter(status__in=Change.OPEN)
    unanswered.update(status=Change.Status.REJECTED, pending_since=None, answered_by=by.name, answered_at=now)
    # A reply that has not left stays here, and none needs a receipt or a reissue any more.
    OutboundDocument.objects.filter(thread=order.thread, closed_at=None).update(closed_at=now)
    audit.record(by, Event.ORDER_VOIDED, order.thread, summary, before=before, after={"status": order.status})
