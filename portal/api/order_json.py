"""An order with its promises, changes and replies, as `order --json` prints it."""

from typing import Any

from acknowledgments.assessment import AnsweredLine
from acknowledgments.models import current_promises
from acknowledgments.values import LineAnswer
from changeorders.describing import describe_change
from portal.core.formats import cents, plain
from portal.exchange.models import OutboundDocument
from portal.orders import lifecycle
from portal.orders.describing import describe_header, describe_ids, describe_line, iso_day
from portal.orders.models import Order
from portal.orders.requested import request_for
from portal.orders.values import OrderHeader, OrderLine
from portal.partners.actors import Actor
from portal.stock.own_numbers import own_numbers


def describe(order: Order, *, by: Actor | None = None) -> dict[str, Any]:
    """Lines have their `listedItem` only where `by` may see the supplier's item list."""
    promises = current_promises(order)
    in_force = [row.value for row in order.lines_at()]
    listed = own_numbers(order, in_force, by=by) if by else {}
    lines = [_line(order.header, line, promises.get(line.key), listed.get(line.key)) for line in in_force]
    sent = OutboundDocument.objects.filter(thread=order.thread).defer("content").order_by("id")
    return {
        **describe_header(order.header),
        "buyer": order.partnership.buyer.name,
        "supplier": order.partnership.supplier.name,
        "test": order.is_test,
        "status": order.status,
        "void": order.voided_at is not None,
        "turn": lifecycle.whose_turn(order.standing) or None,
        "respondBy": order.respond_by.isoformat() if order.respond_by else None,
        "revision": order.revision,
        "total": str(cents(order.total)),
        "hasTotal": order.has_total,
        "totalNote": order.total_note or None,
        "confirmedTotal": None if order.confirmed_total is None else str(cents(order.confirmed_total)),
        "lines": lines,
        "changes": [describe_change(change) for change in order.changes.all()],
        "outbound": [
            {"type": each.kind, "controlNumber": each.control_number, "receipt": each.receipt} for each in sent
        ],
    }


def _line(header: OrderHeader, line: OrderLine, answer: LineAnswer | None, listed_item: str | None) -> dict[str, Any]:
    request = request_for(header, line)
    answered = AnsweredLine.of(header, line, answer) if answer and not line.cancelled else None
    return {
        **describe_line(line),
        "listedItem": listed_item,
        "requestedShipDate": iso_day(request.ship),
        "requestedDeliveryDate": iso_day(request.delivery),
        "promised": answered.summary if answered else None,
        "actions": _actions(answered) if answered else [],
    }


def _actions(answered: AnsweredLine) -> list[dict[str, Any]]:
    return [
        {
            "status": action.status,
            "quantity": plain(action.quantity),
            "unitPrice": plain(answered.price),
            "scheduledShipDate": iso_day(action.ship_date),
            "estimatedDeliveryDate": iso_day(action.delivery_date),
            "substitute": describe_ids(action.substitute) or None,
            "reason": action.reason or None,
            "note": ": ".join(filter(None, (action.note_title, action.note))) or None,
        }
        for action in answered.answer.actions
    ]
