"""What was decided or changed in the portal, as the buyer's own system hears it."""

from datetime import date
from decimal import Decimal
from importlib import import_module
from types import SimpleNamespace

import pytest
from django.db import connection
from django.db.migrations.loader import MigrationLoader

from changeorders import queue, raising
from changeorders.models import Change
from changeorders.raising import Wish
from changeorders.replying import replies
from portal.core.errors import Refusal
from portal.orders.models import Order, Revision
from portal.reissues.sources import json_acknowledgment, source_of
from tests.changeorders.stories import agree_in_portal, send, told, verdict
from tests.support.world import act, line


def wish(world, order, **values):
    first = world.refresh(order).open_lines()[0]
    raising.raise_change(order, [raising.edit_line(first, Wish(**values))], Wish(), by=world.actor(world.buyer))
    return replies.accept(order, by=world.actor(world.rep))


def decided(world):
    """Line 1 is 70 of 100 at another price, and line 2 is discontinued. The buyer has accepted both in the portal."""
    order = world.order()
    world.answer(order, line(act("accepted", 70), price="3"), line(act("rejected", 40, reason="discontinued")))
    assert agree_in_portal(world, order).reply is None
    return order


def test_later_855_is_written_against_the_buyers_order(world):
    world.configure("amazon-retail")
    order = decided(world)
    document = world.answer(order, line(act("accepted", 70, "2027-01-06"))).document
    assert (verdict(document), world.quantities(order)) == ("AC", {"1": 70})
    assert told(document) == [
        "PO1*1*100*EA*3*NT*VN*HINGE-6",
        "ACK*IQ*70*EA*068*20270106",
        "PO1*2*40*CA*18.4*NT*VN*BRACE-3",
        "ACK*R3*40*CA",
    ]


def test_reissue_and_webhook_say_what_the_855_said(world):
    order = decided(world)
    document = world.answer(order).document
    source = source_of(order, document)
    assert [row[2] for row in source.rows(source.answer) if row[0] == "PO1"] == ["100", "40"]
    items = json_acknowledgment(document)["message"]["lineItems"]
    assert [item["orderQuantity"]["value"] for item in items] == ["100", "40"]


def test_860_is_read_against_the_buyers_order(world):
    order = decided(world)
    reply = send(world, order, "POC*1*QD*100*50*EA", "POC*2*QD*30").reply
    assert told(reply) == ["POC*1*QD*100*50*EA*3", "ACK*IP*50*EA", "POC*2*QD*30", "ACK*IR*30*CA"]
    assert world.quantities(order) == {"1": 50}


def test_line_that_the_supplier_lacked_is_not_in_stock_when_more_is_asked(world):
    order = decided(world)
    send(world, order, "POC*2*QI*60")
    assert (world.promises(order)["2"], order.status) == ("60 rejected (Discontinued)", "acceptedWithChanges")


def test_buyers_own_cut_is_no_shortage(world, order):
    assert told(wish(world, order, quantity=Decimal(70)).reply)[:2][1] == "ACK*IQ*70*EA"
    assert told(send(world, order, "POC*1*QI*120").reply, "ACK") == ["ACK*IA*120*EA"]


def test_date_moved_in_the_portal_is_named_in_the_reply(world, order):
    reply = wish(world, order, delivery=date(2027, 2, 1)).reply
    assert told(reply, "ACK", "DTM")[:2] == ["ACK*DR*100*EA", "DTM*067*20270201"]


def test_order_cancelled_in_the_portal_is_answered_as_rejected(world, order, rep, buyer):
    raising.raise_cancel(order, by=buyer)
    assert told(replies.accept(order, by=rep).reply, "ACK") == ["ACK*IR*100*EA", "ACK*IR*40*CA"]


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ({"quantity": Decimal(120)}, "no reply for more than the 100 that it ordered"),
        ({"ship": date(2027, 2, 1)}, "would arrive before it ships"),
    ],
)
def test_change_that_no_reply_could_report_is_refused_when_entered(world, order, values, reason):
    world.configure("amazon-retail")
    with pytest.raises(Refusal, match=reason):
        wish(world, order, **values)
    assert not order.changes.exists()


def test_migration_finds_the_asked_order_of_every_stored_revision(world):
    order = decided(world)
    send(world, order, "DTM*002*20270301", "POC*1*QD*50")
    wish(world, order, delivery=date(2027, 4, 1))
    held = world.order(po="7002")
    world.answer(held, line(act("onHold", 100)))
    world.change("POC*1*QI*120**EA*9", po="7002")
    expected = [world.refresh(order).asked_at(number) for number in (2, 3, 4)]
    Revision.objects.update(asked=None)
    Order.objects.update(has_holds=False)
    Change.objects.filter(order=held).update(
        result={"header_before": {"number": "7002"}, "header_after": {"number": "7002"}}
    )

    then = MigrationLoader(connection).project_state(("changeorders", "0003_asked_orders"))
    import_module("changeorders.migrations.0003_asked_orders").fill(then.apps, SimpleNamespace(connection=connection))
    queue.reread_after_upgrade()

    assert [order.asked_at(number) for number in (2, 3, 4)] == expected
    assert [each.lines[1].quantity for each in expected] == [100, 50, 50]
    assert (world.refresh(held).has_holds, held.changes.get().effect.lines[0].after.price) == (True, 9)
