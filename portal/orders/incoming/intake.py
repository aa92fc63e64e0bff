"""Turns arriving 850s into orders, each once. `repeats` says what one means whose number is known."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from django.db.models import QuerySet
from django.utils import timezone

from portal.core import stored_json
from portal.core.formats import counted
from portal.core.inserting import insert_all
from portal.exchange.arrivals import Arrival, Cause, Status
from portal.exchange.inbound import inbox
from portal.exchange.models import InboundDocument
from portal.orders import updates
from portal.orders.incoming import repeats
from portal.orders.incoming.reading import CANCEL, REPLACE
from portal.orders.incoming.repeats import Case, Choice
from portal.orders.lookup import uses_of
from portal.orders.models import Line, Order, Revision
from portal.orders.values import PurchaseOrder
from portal.partners import audit
from portal.partners.events import Event

# An 850 that alters an order is a change; the app that handles changes puts itself here.
# Its document's ruling names the order, and its purpose is one of these.
CHANGE_HANDLERS: list[Callable[[Sequence[Arrival]], None]] = []
# Each may give an arrival the fingerprint of a known order that says the same in another format.
RECOGNISERS: list[Callable[[Arrival, Sequence[Order]], None]] = []
_PURPOSES = {Choice.REPLACEMENT: REPLACE, Choice.CHANGE: repeats.CHANGE, Choice.CANCEL: CANCEL}

# The partnership's id, whether it is a test, and the PO number.
_Number = tuple[int, bool, str]


def take_orders(arrivals: Sequence[Arrival]) -> None:
    known = _known_orders(arrivals)
    were_held = [arrival.document for arrival in arrivals if arrival.document.cause in repeats.MAY_BE_AWAITED]
    # New orders are stored together, unless another document needs one of them first.
    new: list[tuple[Arrival, Order]] = []
    for arrival in arrivals:
        orders = known[_number_of(arrival)]
        if any(order.pk is None for order in orders):
            _store(new)
            new = []
        for recognise in RECOGNISERS:
            recognise(arrival, orders)
        case = repeats.case_of(arrival.value, arrival.document, arrival.partnership, orders)
        choice, order = _decide(arrival, case)
        if choice == Choice.NEW:
            orders.append(_new_order(arrival, orders))
            new.append((arrival, orders[-1]))
        elif choice in _PURPOSES and order:
            _pass_on(arrival, choice, order, is_plain=choice == case.plain)
            known[_number_of(arrival)] = _known_orders([arrival])[_number_of(arrival)]
        else:
            _set_aside(arrival, choice, case)
    _store(new)
    for document in were_held:
        if document.cause not in repeats.MAY_BE_AWAITED:
            inbox.wake(waiting_behind(document))


def waiting_behind(document: InboundDocument) -> QuerySet[InboundDocument]:
    """The changes and cancels that may have been waiting for this 850 to be settled."""
    held = InboundDocument.objects.filter(status=Status.HELD, cause=Cause.NO_ORDER, reference=document.reference)
    return held.filter(partnership=document.partnership_id).exclude(pk=document.pk)


def _number_of(arrival: Arrival) -> _Number:
    return arrival.partnership.pk, arrival.origin.is_test, arrival.value.header.number


def _known_orders(arrivals: Sequence[Arrival]) -> dict[_Number, list[Order]]:
    partnerships = {arrival.partnership.pk: arrival.partnership for arrival in arrivals}
    numbers = {arrival.value.header.number for arrival in arrivals}
    known = defaultdict(list)
    for order in Order.objects.filter(partnership__in=partnerships, number__in=numbers).order_by("reuse", "pk"):
        order.partnership = partnerships[order.partnership_id]
        known[order.partnership_id, order.is_test, order.number].append(order)
    return known


def _decide(arrival: Arrival, case: Case) -> tuple[Choice | None, Order | None]:
    """A person's word counts only while it still fits: the order may have closed since."""
    ruling = arrival.document.ruling
    first = case.orders[0] if case.orders else None
    if case.plain:
        return case.plain, first
    if ruling.taken_as in case.choices:
        # A ruling names no order once its own has been moved.
        meant = [order for order in case.orders if ruling.thread in ("", order.thread)]
        if len(meant) == 1 or ruling.taken_as == Choice.NEW:
            return Choice(ruling.taken_as), meant[0] if meant else None
    remembered = getattr(arrival.partnership.profile, case.setting) if case.setting else ""
    return (Choice(remembered), first) if remembered in (*case.choices, Choice.DISMISS) else (None, None)


def _pass_on(arrival: Arrival, choice: Choice, order: Order, *, is_plain: bool) -> None:
    value: PurchaseOrder = arrival.value
    fingerprint = "" if is_plain or choice == Choice.CANCEL else value.fingerprint
    arrival.document.rule(
        replace(arrival.document.ruling, taken_as=choice.value, thread=order.thread, fingerprint=fingerprint)
    )
    release = value.header.release or order.release
    header = replace(value.header, number=order.number, release=release)
    reading = replace(arrival.parcel.reading, value=replace(value, header=header, purpose=_PURPOSES[choice]))
    CHANGE_HANDLERS[0]([replace(arrival, parcel=replace(arrival.parcel, reading=reading))])
    if choice != Choice.CANCEL and arrival.document.status == Status.APPLIED:
        _follow_release(order, release)


def _follow_release(order: Order, release: str) -> None:
    """Where the release number counts revisions, the buyer's system now knows the order by the new one."""
    if release != order.release:
        order.release = release
        last = uses_of(order).last()
        Order.objects.filter(pk=order.pk).update(release=release, reuse=last.reuse + 1 if last else 0)


def _set_aside(arrival: Arrival, choice: Choice | None, case: Case) -> None:
    thread = case.orders[0].thread if len(case.orders) == 1 else ""
    if choice == Choice.DUPLICATE:
        arrival.duplicate(thread)
    elif choice == Choice.DISMISS:
        arrival.dismiss(f"{case.reason} Dismissed, as the partnership's settings say.", thread)
    else:
        arrival.hold(Cause.NO_ORDER if case.awaits_order else Cause.REFUSED, case.reason, thread)
        # Outcomes are saved when the batch ends, but its later documents may have to wait for this one.
        arrival.document.save(update_fields=["status", "cause"])


def _new_order(arrival: Arrival, namesakes: Sequence[Order]) -> Order:
    value: PurchaseOrder = arrival.value
    now = timezone.now()
    due = updates.deadline(arrival.partnership, now)
    order = Order(
        partnership=arrival.partnership,
        is_test=arrival.origin.is_test,
        number=value.header.number,
        release=value.header.release,
        reuse=max((each.reuse + 1 for each in namesakes if each.release == value.header.release), default=0),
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
    insert_all(Line, (Line.of(line, order) for arrival, order in new for line in arrival.value.lines))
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
