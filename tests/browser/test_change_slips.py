"""Slips of the hand on the pages for changes: none may send anything unseen."""

import pytest

from changeorders.models import Change
from tests.browser.test_change_orders import arrive, click
from tests.support import edi
from tests.support.world import act, line

pytestmark = pytest.mark.usefixtures("transactional_db")


def test_accepting_the_rest_keeps_the_other_decisions_and_the_note(world, browse):
    order, page = world.order(edi.many_lines(3)), browse(world.buyer)
    world.answer(order, *[line(act("backordered", 10, "2031-02-03"))] * 3)
    page.goto(f"/orders/{order.pk}/decide/")
    page.locator('[name="1-verdict"][value=cancel]').check()
    page.locator('[name="2-verdict"][value=reject]').check()
    page.get_by_label("Note to the supplier").fill("Call me first")
    page.keyboard.press("Enter")
    arrive(page, "Line 3: Choose what to do with this line.")
    click(page, "Accept the rest")
    arrive(page, "Your note: Call me first")
    assert not Change.objects.exists()

    click(page, "Send the decision")
    arrive(page, "Your decision is with Tindale Fasteners.")
    change = Change.objects.get()
    assert [(each.after.cancelled, each.stance) for each in change.effect.lines] == [
        (True, "insist"),
        (False, "insist"),
        (False, "agree"),
    ]
    assert change.request.header.details.notes == ("Call me first",)


def test_enter_shows_a_buyers_change_which_can_be_mended_and_withdrawn(world, browse):
    order, page = world.order(), browse(world.buyer)
    world.answer(order)
    page.goto(f"/orders/{order.pk}/change/")
    page.locator('[name="1-quantity"]').fill("2000")
    page.keyboard.press("Enter")
    arrive(page, "Line 1: a quantity of 2,000 is far from the 100 ordered.")
    page.keyboard.press("Enter")
    click(page, "Edit")
    arrive(page, "Fill in only what is to change.")
    assert (page.locator('[name="1-quantity"]').input_value(), Change.objects.count()) == ("2000", 0)

    page.locator('[name="1-quantity"]').fill("200")
    click(page, "Review the change")
    click(page, "Send the change")
    arrive(page, "Your change is with Tindale Fasteners.")
    assert Change.objects.get().effect.lines[0].after.quantity == 200

    page.get_by_text("Withdraw", exact=True).click()
    click(page, "Withdraw it")
    arrive(page, "Withdrew portal change 1")
    assert world.status(order) == "accepted"


def test_a_cancellation_is_reviewed_by_the_buyer_and_by_the_rep(world, browse):
    order, buyer, rep = world.order(), browse(world.buyer), browse(world.rep)
    world.answer(order)
    buyer.goto(order.get_absolute_url())
    buyer.get_by_text("Cancel order", exact=True).click()
    buyer.get_by_label("Why (optional)").fill("Store closed")
    buyer.keyboard.press("Enter")
    arrive(buyer, "This asks to cancel the whole order.")
    assert world.status(order) == "accepted"
    click(buyer, "Send the cancellation")
    arrive(buyer, "Your cancellation is with Tindale Fasteners.")

    rep.goto(f"/orders/{order.pk}/answer/")
    click(rep, "Accept the cancellation")
    arrive(rep, "This cancels the whole order, for good.")
    assert world.status(order) == "cancelPending"
    click(rep, "Accept and send")
    arrive(rep, "This order is cancelled")


def test_enter_in_the_reason_does_not_reject_a_change(world, browse):
    order, page = world.order(), browse(world.rep)
    world.answer(order)
    world.change("POC*1*CA*80*80*EA")
    page.goto(f"/orders/{order.pk}/answer/")
    page.get_by_label("Why you reject it").fill("Already packed")
    page.keyboard.press("Enter")
    arrive(page, "Your reason: Already packed")
    assert "ST*865" in page.locator(".edi").text_content()
    click(page, "Go back")
    arrive(page, "Your turn")
    assert world.status(order) == "changePending"

    click(page, "Reject the change")
    click(page, "Reject and send")
    arrive(page, "Change 1 is rejected.")
    assert Change.objects.get().reply_note == "Already packed"


@pytest.mark.parametrize("by_key", [False, True])
def test_what_is_typed_after_modify_lands_in_the_quantity(world, browse, by_key):
    order, page = world.order(), browse(world.buyer)
    world.answer(order, line(act("backordered", 100, "2031-02-03")))
    page.goto(f"/orders/{order.pk}/decide/")
    modify = page.locator('[name="1-verdict"][value=modify]')
    if by_key:
        modify.press("Space")
    else:
        modify.click()
    page.keyboard.type("40")
    assert page.locator('[name="1-quantity"]').input_value() == "40"
