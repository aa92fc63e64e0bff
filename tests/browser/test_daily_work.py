import pytest
from playwright.sync_api import expect

from changeorders import decisions
from tests.browser.test_change_orders import arrive, click
from tests.support.world import act, line

pytestmark = pytest.mark.usefixtures("transactional_db")

PHONE = {"width": 390, "height": 800}


def test_rep_confirms_an_agreement_and_then_moves_its_date(world, browse):
    order, page = world.order(), browse(world.rep)
    world.answer(order, line(act("backordered", 100, "2031-02-03")))
    decisions.decide_all(order, accept=True, by=world.actor(world.buyer))
    page.goto("/work/")
    click(page, "Confirm 1 agreement", "link")
    arrive(page, "Line 1: 100 backordered")
    click(page, "Confirm selected")
    arrive(page, "1 order confirmed.")

    click(page, "Still owed", "link")
    page.get_by_label("Select all").check()
    page.get_by_label("Ship date").fill("2031-03-01")
    page.keyboard.press("Enter")
    arrive(page, "Was: 100 backordered (ships 3 Feb 2031)")
    click(page, "Edit")
    arrive(page, "1 line selected")
    click(page, "Review")
    click(page, "Send 1 answer")
    arrive(page, "1 revised answer sent.")
    assert world.promises(order)["1"] == "100 backordered (ships 1 Mar 2031)"


def test_filters_fold_on_a_phone_and_printing_leaves_out_the_navigation(world, browse):
    world.order()
    page = browse(world.buyer, viewport=PHONE)
    page.goto("/orders/?status=awaitingResponse")
    arrive(page, "PO 7001")
    expect(page.get_by_label("Status")).to_be_visible()
    folded = page.get_by_role("search").bounding_box()["height"]
    click(page, "Filters")
    assert folded < PHONE["height"] / 4 < page.get_by_role("search").bounding_box()["height"]

    bar = page.get_by_role("navigation", name="Main")
    assert bar.evaluate("bar => bar.offsetHeight < 50 && bar.scrollWidth <= bar.clientWidth")
    page.locator(".top summary").click()
    expect(page.get_by_role("link", name="Upload")).to_be_visible()

    page.emulate_media(media="print")
    expect(page.get_by_role("navigation", name="Main")).to_be_hidden()
    expect(page.get_by_role("search")).to_be_hidden()
    expect(page.get_by_role("link", name="PO 7001")).to_be_visible()
