"""Lists, sheets and API calls in which one overlooked column or repeat would change what is promised."""

import json
from datetime import date
from decimal import Decimal

import pytest

from portal.core.errors import Refusal
from portal.orders.models import Order
from portal.stock.answering import running
from tests.portal.api.callers import Caller
from tests.portal.order_entry import wrappers
from tests.portal.order_entry.test_sheets import Upload
from tests.portal.stock.lists import arrive, drafted, hinges, left_because, load, read


def test_a_price_for_many_becomes_the_price_of_one(world):
    rows = ["A,EA,12.50,100", "B,,12.50,M", "C,FT,12.50,per 100", "D,CA,12.50,case", "E,EA,12.50,1.00", "F,EA,12.50,E"]
    reading = read(world, "\n".join(["Item,Unit,Price,Price per", *rows, "G,CA,12.50,100", "H,CA,12.50,each"]))
    prices = [str(entry.price) for entry in reading.entries.values()]
    assert prices == ["0.125", "0.0125", "0.125", "12.50", "12.50", "12.50"]
    assert [(row, "price of one case" in words) for row, words in reading.errors] == [(8, True), (9, True)]


@pytest.mark.parametrize("heading", ["Price per 100", "Price (per 100)", "Price/C"])
def test_a_heading_may_say_what_the_prices_are_for(world, heading):
    load(world, f"Item,Available,{heading}\nHINGE-6,150,250\n", "send_clean")
    assert arrive(world, hinges(10)).status == "accepted"
    assert left_because(arrive(world, "PO1*1*10*EA*250**VN*HINGE-6"))[0] == "price"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Item,List price,Net price\nA,2,1\n", '"List price" may hold your prices'),
        ("Item,On hand,Allocated,Reserved\nA,9,1,2\n", "Allocated and Reserved may each be part"),
        ("Item,Price,Currency\nA,2,EUR\nB,2,USD\n", 'Row 3: The currency "USD" must be EUR'),
    ],
)
def test_columns_that_leave_a_figure_in_doubt_are_refused(world, content, words):
    with pytest.raises(Refusal, match=words):
        load(world, content)


def test_what_is_allocated_comes_off_what_is_on_hand_but_not_off_what_is_available(world):
    assert read(world, "Item,On hand,Allocated\nA,500,450\n").entries["a"].available == 50
    reading = read(world, "Item,Available,Allocated\nA,50,450\n")
    assert (reading.entries["a"].available, reading.notices[0]) == (50, "These columns were not read: Allocated.")


@pytest.mark.parametrize("row", ["HINGE-6,150,2.50,No", "HINGE-6,150,0,Yes"], ids=["not active", "a price of 0"])
def test_an_item_that_is_not_for_sale_gets_no_answer(world, row):
    load(world, f"Item,Available,Sales price,Active\n{row}\n", "send_all")
    order = arrive(world, hinges(10), "PO1*2*1*EA*1**VN*OTHER")
    assert order.status == "awaitingResponse"
    assert not order.drafts.exists() or drafted(order) == [None, None]


def test_a_sheets_instructions_and_cancel_date_reach_the_order(world):
    load(world, mode="send_all")
    Upload(world, "PO,Item,Qty,Price,Cancel date,Special instructions\n1,HINGE-6,5,2.50,2031-02-01,Blue only\n").send()
    running.run_due()
    order = Order.objects.get()
    assert left_because(order)[1] == "The order has a note from the buyer."
    assert (order.header.details.notes, order.header.details.dates) == (("Blue only",), (("001", date(2031, 2, 1)),))


def quantity_change(quantity):
    return wrappers.change(wrappers.item(changeReason="quantityChange", quantity=wrappers.count(quantity)))


def test_the_api_names_what_an_answer_or_a_change_takes_beyond_the_list(world):
    load(world)
    supplier = Caller(world.partnership.supplier)
    order = wrappers.placed(world, wrappers.order(wrappers.item(quantity=wrappers.count(160))))
    answered = supplier.post(f"orders/{order.pk}/acknowledgment", {"purchaseOrderNumber": "7001", "status": "accepted"})
    assert answered.json()["remarks"] == ["This accepts 10 more of HINGE-6 than your list has left."]
    remarks = []
    for quantity, decision in ((170, "reject"), (185, "accept")):
        wrappers.send(world, quantity_change(quantity))
        path = f"orders/{order.pk}/changes/{order.changes.latest('pk').pk}/reply"
        remarks.append(supplier.post(path, {"decision": decision}).json()["remarks"])
    assert remarks == [[], ["This accepts 25 more of HINGE-6 than your list has left."]]


def test_a_json_change_back_is_not_taken_for_a_retry(world):
    buyer = Caller(world.partnership.buyer)
    order = wrappers.placed(world, wrappers.order())
    replies = [buyer.upload(json.dumps(quantity_change(quantity))) for quantity in (5, 5, 8, 5)]
    assert [each.json()["documents"][0]["status"] for each in replies] == ["applied", "applied", "applied", "held"]
    assert ["Idempotent-Replayed" in each for each in replies] == [False, True, False, False]
    assert world.quantities(order) == {"1": Decimal(8)}
