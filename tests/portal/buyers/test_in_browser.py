from playwright.sync_api import expect

from portal.comments import posting
from tests.portal.buyers.reading import WANTED
from tests.support.browser import assert_accessible
from tests.support.world import act, line


def test_a_buyer_decides_in_bulk_replies_to_a_comment_and_follows_a_chart(transactional_db, world, browse):
    for po in ("A1", "A2"):
        order = world.order(po=po, header=WANTED)
        world.answer(order, line(act("accepted", 60), act("backordered", 40, "2031-04-11")))
    posting.add_comment(order, "The rest is on a ship.", line_key=1, by=world.actor(world.rep))
    page = browse(world.buyer)
    page.goto("/")
    assert_accessible(page)

    page.get_by_label("Select all").check()
    page.get_by_role("button", name="Accept selected").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Accept the exceptions on 2 orders?")
    assert_accessible(page)
    page.get_by_role("button", name="Accept and send").click()
    expect(page.get_by_text("You accepted the exceptions on 2 orders.")).to_be_visible()

    page.get_by_role("region", name="Unread comments").get_by_role("link").click()
    expect(page.locator("#comments .unread")).to_contain_text("The rest is on a ship.")
    page.get_by_label("Add a comment").fill("   ")
    page.get_by_role("button", name="Comment").click()
    expect(page.get_by_role("alert")).to_contain_text("The comment is empty")
    page.get_by_label("Add a comment").fill("Which port?")
    page.get_by_role("button", name="Comment").click()
    expect(page.locator("#comments li").last).to_contain_text("Which port?")
    expect(page.get_by_label("Add a comment")).to_be_empty()

    page.set_viewport_size({"width": 390, "height": 800})
    page.emulate_media(color_scheme="dark")
    page.goto("/scorecards/")
    page.get_by_text("Show as a table").nth(3).click()
    assert_accessible(page)
    page.locator(".card", has=page.get_by_role("heading", name="Fill rate")).locator("rect").click()
    expect(page.get_by_text("2 orders, newest first.")).to_be_visible()
    page.goto("/orders/?since=never")
    assert_accessible(page)
