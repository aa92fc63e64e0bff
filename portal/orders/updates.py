"""The write path that every move on an order shares: lock it, then revise it or set its status."""

from datetime import date, datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from portal.core import stored_json
from portal.core.formats import cents
from portal.core.prepared import Prepared
from portal.exchange.models import InboundDocument
from portal.orders import amounts, business_days, lifecycle, listing
from portal.orders.asked import SAME, Asked
from portal.orders.lifecycle import Move, Status
from portal.orders.models import Line, Order, Revision, order_by_id
from portal.orders.values import OrderHeader, OrderLine, total_of
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.events import Event
from portal.partners.models import Partnership


def lock_order(order_id: int) -> Order:
    """The order as it is now, held until the transaction ends."""
    # Locked first and read after: a join read with the lock could carry rows from before the wait.
    if not _lock(pk=order_id):
        raise Order.DoesNotExist(f"There is no order {order_id}.")
    return order_by_id(pk=order_id)[0]


@Prepared
def _lock(*, pk: Any) -> QuerySet[Order, Any]:
    return Order.objects.select_for_update(no_key=True).filter(pk=pk).values_list("pk")


def deadline(partnership: Partnership, start: datetime | None = None) -> datetime:
    start, span = start or timezone.now(), timedelta(hours=partnership.response_hours)
    if not partnership.business_days:
        return start + span
    holidays = set(map(date.fromisoformat, partnership.holidays.split()))
    return business_days.after(start, span, partnership.zone, holidays)


def set_figures(order: Order, header: OrderHeader, lines: list[OrderLine]) -> None:
    ship_tos = listing.ship_tos(header, lines)
    order.ship_to, order.place_words = listing.ship_to_label(ship_tos), listing.place_words(ship_tos)
    order.wanted_on, order.wanted_to_ship = listing.first_wanted(header, lines)
    order.currency = header.currency if len(header.currency) == 3 else ""
    order.line_count = sum(not line.cancelled for line in lines)
    order.total = cents(total_of(lines))
    valuation = amounts.valuation(header, lines)
    order.has_total, order.total_note = valuation.has_total, valuation.note


def revise(
    order: Order, header: OrderHeader, lines: list[OrderLine], source: InboundDocument | None, asked: Asked = SAME
) -> None:
    """Adds a revision. `lines` is the whole order; only those that differ get a new row.

    `asked` is where the buyer's system differs from it.
    """
    stored = {row.key: row for row in order.lines_at()}
    changed = [line for line in lines if line.key not in stored or stored[line.key].value != line]
    order.revision += 1
    replaced = [stored[line.key].pk for line in changed if line.key in stored]
    Line.objects.filter(pk__in=replaced).update(until=order.revision)
    Line.objects.bulk_create(Line.of(line, order, order.revision) for line in changed)
    Revision.objects.create(
        order=order,
        number=order.revision,
        header=stored_json.dump(header),
        asked=stored_json.dump(asked) or None,
        source=source,
    )
    order.header = header
    order.asked = asked
    set_figures(order, header, lines)
    order.save()


def set_status(order: Order, status: str, *, waiting_since: datetime | None = None) -> None:
    """`waiting_since` is when the change that the supplier must now answer became its to answer."""
    order.status = status
    if status == Status.AWAITING_RESPONSE:
        order.respond_by = order.first_due_at
    elif status in lifecycle.PENDING:
        order.respond_by = deadline(order.partnership, waiting_since)
    else:
        order.respond_by = None
    order.save()


@transaction.atomic
def mark_received(order: Order, *, by: Actor) -> Order:
    order = lock_order(order.pk)
    by.require_buyer(order.partnership)
    lifecycle.require(Move.RECEIVE, order.standing)
    before = order.status
    set_status(order, Status.RECEIVED)
    audit.record(
        by,
        Event.ORDER_CLOSED,
        order.thread,
        "Marked as received",
        before={"status": before},
        after={"status": order.status},
    )
    return order
