"""Turns arriving 850s into orders, each once."""

from collections.abc import Callable, Sequence
from itertools import groupby

from django.utils import timezone

from portal.core import stored_json
from portal.core.formats import counted
from portal.exchange.arrivals import Arrival, Cause, Status
from portal.exchange.inbound import inbox
from portal.exchange.models import InboundDocument
from portal.orders import updates
from portal.orders.models import Line, Order, Revision
from portal.orders.reading import CANCEL, REPLACE
from portal.orders.values import PurchaseOrder
from portal.partners import audit
from portal.partners.events import Event

# An 850 that replaces or cancels is a change; the app that handles changes puts itself here.
CHANGE_HANDLERS: list[Callable[[Sequence[Arrival]], None]] = []

_NOT_AN_ORDER = {"02": "add to", "03": "delete", "04": "change", "22": "give information on"}

_Identity = tuple[int, bool, str, str]


def take_orders(arrivals: Sequence[Arrival]) -> None:
    for is_change, run in groupby(arrivals, lambda arrival: arrival.value.purpose in (CANCEL, REPLACE)):
        take = CHANGE_HANDLERS[0] if is_change else _take_originals
        take(list(run))


def _take_originals(arrivals: Sequence[Arrival]) -> None:
    stored = Order.objects.filter(
        partnership__in={arrival.partnership.pk for arrival in arrivals},
        number__in={arrival.value.header.number for arrival in arrivals},
    )
    known = {(order.partnership_id, order.is_test, order.number, order.release): order for order in stored}
    new: list[tuple[Arrival, Order]] = []
    repeats: list[tuple[Arrival, Order]] = []
    for arrival in arrivals:
        value: PurchaseOrder = arrival.value
        identity: _Identity = (
            arrival.partnership.pk,
            arrival.origin.is_test,
            value.header.number,
            value.header.release,
        )
        if identity in known:
            repeats.append((arrival, known[identity]))
        elif verb := _NOT_AN_ORDER.get(value.purpose):
            reason = f"BEG01 says to {verb} PO {value.header.number}, but there is no such order."
            arrival.hold(Cause.REFUSED, reason)
        else:
            known[identity] = _new_order(arrival)
            new.append((arrival, known[identity]))
    _store(new)
    for arrival, order in repeats:
        if order.fingerprint == arrival.value.fingerprint and arrival.value.purpose != "03":
            arrival.duplicate(order.thread)
        else:
            reason = (
                f"{order} is already here with other content. "
                "To alter it, the buyer sends an 860, or an 850 marked as a replacement (BEG01 05)."
            )
            arrival.hold(Cause.REFUSED, reason, order.thread)


def _new_order(arrival: Arrival) -> Order:
    value: PurchaseOrder = arrival.value
    now = timezone.now()
    due = updates.deadline(arrival.partnership, now)
    order = Order(
        partnership=arrival.partnership,
        is_test=arrival.origin.is_test,
        number=value.header.number,
        release=value.header.release,
        fingerprint=value.fingerprint,
        envelope=arrival.document.origin,
        received_at=now,
        respond_by=due,
        first_due_at=due,
    )
    updates.set_figures(order, value.header, value.lines)
    return order


def _store(new: Sequence[tuple[Arrival, Order]]) -> None:
    if not new:
        return
    Order.objects.bulk_create(order for _, order in new)
    Revision.objects.bulk_create(
        Revision(order=order, number=1, header=stored_json.dump(arrival.value.header), source=arrival.document)
        for arrival, order in new
    )
    Line.objects.bulk_create((Line.of(line, order) for arrival, order in new for line in arrival.value.lines), 2000)
    events = []
    for arrival, order in new:
        arrival.applied(order.thread)
        summary = f"Order received from {order.partnership.buyer}: {counted(order.line_count, 'line')}"
        after = {"file": arrival.document.file_id}
        events.append(audit.event(arrival.by, Event.ORDER_RECEIVED, order.thread, summary, after=after))
    audit.record_all(events)
    _wake_changes_that_came_first([order for _, order in new])


def _wake_changes_that_came_first(orders: Sequence[Order]) -> None:
    numbers = [order.number for order in orders]
    held = InboundDocument.objects.filter(status=Status.HELD, cause=Cause.NO_ORDER, reference__in=numbers)
    partnerships = {order.partnership_id for order in orders}
    # Compared in Python: with the partnership in the query, SQLite would read all of that partnership's documents.
    early = [pk for pk, partnership in held.values_list("pk", "partnership") if partnership in partnerships]
    if early:
        inbox.wake(InboundDocument.objects.filter(pk__in=early))
