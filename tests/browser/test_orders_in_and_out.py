from playwright.sync_api import expect

from tests.support.browser import assert_accessible


def test_buyer_types_an_order_and_the_rep_prints_its_pick_list(browse, world):
    page = browse(world.buyer)
    page.goto("/orders/")
    page.get_by_role("link", name="New order").click()
    page.get_by_label("PO number").fill("T-1")
    page.get_by_label("Name").fill("North depot")
    page.get_by_label("Supplier's item, line 1", exact=True).fill("HINGE-6")
    page.get_by_role("button", name="More lines").click()
    expect(page.get_by_label("Supplier's item, line 6")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("Line 1, Quantity")
    assert_accessible(page)
    page.get_by_label("Quantity, line 1", exact=True).fill("12")
    page.get_by_role("button", name="Review the order").click()
    assert_accessible(page)
    page.get_by_role("button", name="Send to Tindale Fasteners").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("PO T-1")

    page = browse(world.rep, viewport={"width": 390, "height": 800})
    page.goto("/orders/")
    page.get_by_label("Select PO T-1").check()
    assert_accessible(page)
    page.get_by_role("button", name="Pick lists").click()
    expect(page.get_by_role("row", name="HINGE-6")).to_contain_text("12 each")
    assert_accessible(page)
