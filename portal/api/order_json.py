"""An order with its promises, changes and replies, as `order --json` prints it."""

from typing import Any

from acknowledgments.assessment import AnsweredLine
from acknowledgments.models import current_promises
from changeorders.describing import describe_change
from portal.core.formats import cents
from portal.exchange.models import OutboundDocument
from portal.orders import lifecycle
from portal.orders.describing import describe_header, describe_line
from portal.orders.models import Order


def describe(order: Order) -> dict[str, Any]:
    promises = current_promises(order)
    lines = []
    for line in (row.value for row in order.lines_at()):
        answer = None if line.cancelled else promises.get(line.key)
        promised = AnsweredLine.of(order.header, line, answer).summary if answer else None
        lines.append({**describe_line(line), "promised": promised})
    sent = OutboundDocument.objects.filter(thread=order.thread).defer("content").order_by("id")
    return {
        **describe_header(order.header),
        "buyer": order.partnership.buyer.name,
        "supplier": order.partnership.supplier.name,
        "test": order.is_test,
        "status": order.status,
        "turn": lifecycle.whose_turn(order.standing) or None,
        "respondBy": order.respond_by.isoformat() if order.respond_by else None,
        "revision": order.revision,
        "total": str(cents(order.total)),
        "confirmedTotal": None if order.confirmed_total is None else str(cents(order.confirmed_total)),
        "lines": lines,
        "changes": [describe_change(change) for change in order.changes.all()],
        "outbound": [
            {"type": each.kind, "controlNumber": each.control_number, "receipt": each.receipt} for each in sent
        ],
    }
