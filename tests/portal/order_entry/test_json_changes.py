from decimal import Decimal

import pytest

from changeorders.replying import replies
from portal.orders.models import Order
from tests.portal.order_entry.wrappers import change, count, placed, send
from tests.support import edi


def entry(reason, line="1", **more):
    return {"purchaseOrderLineId": line, "changeReason": reason, **more}


@pytest.mark.parametrize(
    ("stated", "expected"),
    [
        ({"quantity": count(60)}, 60),
        ({"originalQuantity": count(100), "changeInQuantity": count(-40)}, 60),
        ({"originalQuantity": count(100), "changeInQuantity": count(40)}, 140),
        ({"originalQuantity": count(100), "changeInQuantity": count(40), "quantity": count(60)}, 60),
    ],
)
def test_new_quantity(world, stated, expected):
    order = world.order()
    world.configure(change_quantity="old-delta")
    placed(world, change(entry("quantityChange", **stated)))
    assert world.quantities(order) == {"1": expected, "2": 40}


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        (
            entry("changeToItem", originalQuantity=count(100), changeInQuantity=count(5), quantity=count(60)),
            "is 60, but originalQuantity is 100 and changeInQuantity is 5",
        ),
        (entry("quantityChange", changeInQuantity=count(5)), "changeInQuantity needs it"),
        (entry("quantityChange"), "though the quantity is to change"),
        (entry("priceChange"), "though the price is to change"),
        (entry("shuffle"), "Choose from changeToItem"),
        (entry("changeToItem", "9", quantity=count(5)), "is not on the order"),
        (entry("deleteItem", changeInQuantity=count(-30)), "deletes it with 30"),
    ],
)
def test_doubtful_change_is_held(world, line, reason):
    order = world.order()
    document = send(world, change(line))
    assert (document.status, world.quantities(order)) == ("held", {"1": 100, "2": 40})
    assert reason in document.reason


def test_change_after_an_answer_is_accepted_with_an_865(world):
    order = world.order()
    world.answer(order)
    added = entry("addItem", "003", quantity=count(5), productIds={"vendorItemNumber": "LATCH"}, unitCostPrice="4")
    lines = [entry("priceChange", "001", unitCostPrice="2.25"), entry("deleteItem", "002", quantity=count(0)), added]
    placed(world, change(*lines, changeSequenceNumber="001"))
    assert world.status(order) == "changePending"
    answered = replies.accept(order, by=world.actor(world.rep))
    assert (world.quantities(order), order.total) == ({"1": 100, "003": 5}, Decimal("245.00"))
    assert (answered.reply.kind, edi.grammar_errors(answered.reply)) == ("865", [])


def test_cancel_of_some_lines_is_asked_about_and_a_whole_cancel_is_not(world):
    order = world.order()
    assert "without line 2" in send(world, change(entry("deleteItem"), purpose="cancellation")).reason
    other = world.order(po="7002")
    placed(world, change(purpose="cancellation", purchaseOrderNumber="7002"))
    assert (world.status(order), world.status(other)) == ("awaitingResponse", "cancelPending")


def test_resent_change_is_a_duplicate_but_one_that_returns_is_asked_about(world):
    world.order()
    first, second = (change(entry("quantityChange", quantity=count(number))) for number in (60, 70))
    statuses = [send(world, each).status for each in (first, first, second, first)]
    assert statuses == ["applied", "duplicate", "applied", "held"]


def test_change_waits_for_its_order(world):
    assert send(world, change(entry("quantityChange", quantity=count(60)))).cause == "noOrder"
    world.order()
    assert world.quantities(Order.objects.get())["1"] == 60
