"""Changes of each kind, and a buyer's decisions."""

import json
from datetime import timedelta
from decimal import Decimal

from django.utils import timezone

from acknowledgments import submission
from acknowledgments.values import Action, Answer, LineAnswer, accept_line
from changeorders import decisions, raising
from changeorders.raising import Wish
from changeorders.replying import replies
from portal.demo import cast
from portal.demo.cast import Trade
from portal.demo.stage import Stage
from portal.exchange.inbound import inbox
from portal.orders.lifecycle import Status
from portal.orders.models import Order
from portal.partners.actors import SYSTEM
from portal.x12.values import write_date, write_number
from portal.x12.writer import Row


def play(stage: Stage) -> None:
    _settle_old_exceptions(stage)
    _answered_changes(stage)
    _open_changes(stage)
    _strict_partnership(stage)


def _accepted_order(stage: Stage, trade: Trade, hours_ago: float) -> Order:
    with stage.at(hours_ago):
        order = stage.order(trade, trade.supplier.goods[:4])
    with stage.at(hours_ago - 3):
        stage.answer(trade, order, trouble=0)
    return Order.objects.get(pk=order.pk)


def _send_860(stage: Stage, trade: Trade, order: Order, *rows: Row, purpose: str = "04") -> None:
    sequence = str(order.changes.count() + 1)
    stage.send(trade, "860", [("BCH", purpose, "SA", order.number, "", sequence, write_date(order.header.day)), *rows])


def _new_quantity(order: Order, index: int, factor: str) -> Row:
    line = order.open_lines()[index]
    quantity = write_number(line.quantity * Decimal(factor))
    return ("POC", line.line_id, "QI" if Decimal(factor) > 1 else "QD", quantity, quantity, line.unit)


def _settle_old_exceptions(stage: Stage) -> None:
    for trade in cast.TRADES:
        orders = stage.partnerships[trade.po_prefix].orders.filter(status=Status.ACCEPTED_WITH_CHANGES)
        for order in orders.filter(received_at__lt=stage.now - timedelta(days=14)):
            hours = (stage.now - order.received_at) / timedelta(hours=1) - 48
            with stage.at(hours):
                decisions.decide_all(order, accept=True, by=stage.person(trade.buyer))
            with stage.at(hours - 2):
                replies.accept(order, by=stage.person(trade.supplier))


def _answered_changes(stage: Stage) -> None:
    rep = stage.person(cast.TINDALE)
    cancelled = _accepted_order(stage, cast.MAIN, 260)
    changed = _accepted_order(stage, cast.MAIN, 200)
    with stage.at(230):
        _send_860(stage, cast.MAIN, cancelled, purpose="01")
    with stage.at(226):
        replies.accept(cancelled, by=rep)
    with stage.at(170):
        _send_860(stage, cast.MAIN, changed, _new_quantity(changed, 0, "2"))
    with stage.at(168):
        replies.accept(changed, by=rep)
    with stage.at(100):
        wish = raising.edit_line(changed.open_lines()[1], Wish(price=Decimal("8.90")))
        raising.raise_change(changed, [wish], Wish(), "We were quoted 8.90.", by=stage.person(cast.LARKFIELD))
    with stage.at(96):
        replies.reject(changed, by=rep, note="That quote ran out last month.")


def _open_changes(stage: Stage) -> None:
    mixed, unclear, cancel, ecgrid = (_accepted_order(stage, cast.MAIN, hours) for hours in (90, 80, 70, 60))
    with stage.at(11):
        later = write_date(timezone.localdate() + timedelta(days=16))
        added = cast.HARDWARE[6]
        new_line = ("POC", "5", "AI", "300", "300", added.unit, added.price, "", "VN", added.number)
        rows = [("DTM", "002", later), _new_quantity(mixed, 0, "2"), ("POC", "3", "DI"), new_line]
        _send_860(stage, cast.MAIN, mixed, *rows, ("PID", "F", "", "", "", added.description))
    with stage.at(8):
        ordered = unclear.open_lines()[2].quantity
        _send_860(stage, cast.MAIN, unclear, ("POC", "3", "QD", write_number(ordered), write_number(ordered / 4), "EA"))
    with stage.at(6):
        _send_860(
            stage, cast.MAIN, cancel, ("N9", "L1", "NOTE"), ("MSG", "The store opening is postponed."), purpose="01"
        )
    with stage.at(3):
        inbox.ingest(_ecgrid_price_change(ecgrid), "larkfield-change.json", channel="demo", by=SYSTEM)
    with stage.at(10):
        early = stage.order(cast.MAIN, cast.HARDWARE[4:8])
    with stage.at(9):
        _send_860(stage, cast.MAIN, early, _new_quantity(early, 1, "0.5"))


def _ecgrid_price_change(order: Order) -> bytes:
    line = {"lineItemNumber": 1, "poLineItemNumber": 2, "changeReasonCode": "PD", "sku": cast.HARDWARE[1].number}
    change = {
        "tradingPartnerId": cast.LARKFIELD.isa_id,
        "documentId": f"CO-{order.number}",
        "senderQualifier": "ZZ",
        "sender": cast.LARKFIELD.isa_id,
        "receiverQualifier": "ZZ",
        "receiver": cast.TINDALE.isa_id,
        "creationDateTime": f"{timezone.now():%Y%m%d%H%M%S}",
        "documentStatusCode": "00",
        "documentOrderType": "05",
        "purchaseOrderNumber": order.number,
        "revisionNumber": "1",
        "orderLineItem": [{**line, "unitPriceNet": 9.25, "description": "Contract price from this quarter"}],
    }
    return json.dumps({"changeOrders": [{"changeOrder": change}]}).encode()


def _strict_partnership(stage: Stage) -> None:
    with stage.at(40):
        order = stage.order(cast.STRICT, cast.HARDWARE[7:])
    with stage.at(35):
        first, *others = order.open_lines()
        late = Action("backordered", first.quantity, timezone.localdate() + timedelta(days=30), reason="outOfStock")
        answer = Answer({first.key: LineAnswer((late,)), **{line.key: accept_line(line) for line in others}})
        submission.submit(order, answer, revision=order.revision, by=stage.person(cast.TINDALE))
    with stage.at(13):
        order = stage.order(cast.STRICT, cast.HARDWARE[:3])
    with stage.at(12):
        _send_860(stage, cast.STRICT, order, _new_quantity(order, 0, "3"))
