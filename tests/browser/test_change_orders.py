import pytest
from playwright.sync_api import expect

from tests.support import edi
from tests.support.browser import assert_accessible

pytestmark = pytest.mark.usefixtures("transactional_db")


def click(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).first.click()


def arrive(page, text):
    expect(page.get_by_role("main")).to_contain_text(text)
    page.wait_for_load_state()
    assert_accessible(page)


def test_order_backorder_decision_860_reply_received(world, browse):
    world.configure(choreography="strict")
    order, rep, buyer = world.order(header=["DTM*002*20310110"]), browse(world.rep), browse(world.buyer)

    rep.goto(f"/orders/{order.pk}/answer/")
    rep.locator("#line-1 [value=backordered]").check()
    rep.locator("#l1-0-ship").fill("2031-02-03")
    expect(rep.locator("#bar")).to_contain_text("1 of 2")
    click(rep, "Accept all remaining")
    click(rep, "Submit answer")
    arrive(rep, "Waiting for Millbrook Stores")

    buyer.goto(order.get_absolute_url())
    click(buyer, "Decide on exceptions", "link")
    click(buyer, "Review")
    arrive(buyer, "Line 1: Choose what to do with this line.")
    buyer.get_by_role("radio", name="Accept").check()
    click(buyer, "Review")
    click(buyer, "Send the decision")
    arrive(buyer, "Your decision is with Tindale Fasteners.")

    rep.goto(f"/orders/{order.pk}/answer/")
    arrive(rep, "The buyer agrees to the promise.")
    click(rep, "Accept as it is")
    click(rep, "Accept and send")
    expect(rep.get_by_role("main")).to_contain_text("The buyer has agreed.")

    world.change("POC*2*QI*40*60*CA")
    buyer.goto(order.get_absolute_url())
    click(buyer, "Say what it means", "link")
    arrive(buyer, "Is that 60 or 100?")
    buyer.get_by_label("60 CA").check()
    click(buyer, "Use these answers")
    expect(buyer.get_by_role("main")).to_contain_text("Waiting for Tindale Fasteners")

    rep.goto(f"/orders/{order.pk}/answer/")
    click(rep, "Answer line by line")
    rep.wait_for_url("**/drafts/*/")
    rep.locator("#line-2 [value=accepted]").check()
    arrive(rep, "1 of 1 answered")
    click(rep, "Review", "link")
    click(rep, "Submit answer")
    expect(rep.get_by_role("heading", level=1)).to_contain_text("Accepted")
    reply = order.changes.last().reply
    assert (reply.kind, edi.acks(reply), edi.grammar_errors(reply)) == ("865", [("IA", "60"), ("IB", "100")], [])

    buyer.goto(order.get_absolute_url())
    click(buyer, "Compare revisions", "link")
    arrive(buyer, "60 CA")
    buyer.goto(f"/orders/{order.pk}/change/")
    click(buyer, "Review the change")
    arrive(buyer, "Nothing is changed.")
    buyer.goto(order.get_absolute_url())
    buyer.get_by_text("Mark as received", exact=True).click()
    click(buyer, "The goods have arrived")
    arrive(buyer, "The buyer has received this order, and that is final.")
