import openpyxl
import pytest
from playwright.sync_api import expect

from tests.portal.reps.steps import draft_line, drafted, sent
from tests.support import edi
from tests.support.browser import assert_accessible, slow_down
from tests.support.world import act, line

expect.set_options(timeout=30_000)


@pytest.fixture
def page(transactional_db, world, browse):
    return slow_down(browse(world.rep))


def button(page, name):
    return page.get_by_role("button", name=name)


def test_bulk_accept_sends_what_is_ticked_and_sets_the_rest_aside(world, page):
    first, second, unticked, shared = (world.order(po=po) for po in ("A1", "A2", "A3", "A4"))
    draft_line(world, shared, world.colleague, 1, line(act("onHold", 100)))
    page.goto("/work/")
    expect(button(page, "Accept selected")).to_be_disabled()
    page.get_by_label("Select PO A1").click()
    page.get_by_label("Select PO A4").click(modifiers=["Shift"])
    expect(page.get_by_label("Select all")).to_be_checked()
    assert_accessible(page)
    button(page, "Accept selected").click()

    expect(page.get_by_role("region", name="Set aside")).to_contain_text("Colin Colleague has started a draft")
    page.set_viewport_size({"width": 390, "height": 800})
    assert_accessible(page)
    page.get_by_label("PO A3").uncheck()
    button(page, "Send 2 answers").click()
    expect(page.get_by_text("2 orders answered")).to_be_visible()
    accepted = [[("IA", "100"), ("IA", "40")]]
    assert [sent(order) for order in (first, second, unticked, shared)] == [accepted, accepted, [], []]


def test_the_worklist_backorders_an_item_everywhere_and_shows_who_forbids_it(world, page):
    allowed, forbidden = world.order(po="A1"), world.order(po="A2", header=["CSH*N"])
    page.goto("/items/")
    assert_accessible(page)
    page.get_by_role("link", name="Answer HINGE-6").click()
    ban = page.get_by_role("row", name="PO A2").get_by_text("The order allows no backorders")
    expect(ban).to_be_visible()
    page.get_by_role("radio", name="Reject").check()
    expect(ban).to_be_hidden()
    page.get_by_role("radio", name="Backorder").check()
    button(page, "Apply to 2 lines").click()
    expect(page.get_by_role("alert")).to_contain_text("Out of stock until: Fill this in")
    assert_accessible(page)

    page.get_by_label("Out of stock until").fill("2099-03-03")
    page.get_by_label("Where the buyer forbids this").check()
    button(page, "Apply to 2 lines").click()
    expect(page.get_by_text("1 line backordered and 1 line rejected")).to_be_visible()
    assert drafted(world, allowed) == ["100 backordered (Out of stock, ships 3 Mar 2099)", ""]
    assert drafted(world, forbidden) == ["100 rejected (Out of stock)", ""]


def test_a_sheet_is_downloaded_filled_uploaded_and_sent(world, page, tmp_path):
    first, second = world.order(po="A1"), world.order(po="A2")
    page.goto("/sheets/")
    with page.expect_download() as download:
        button(page, "Download for Excel").click()
    download.value.save_as(path := tmp_path / "answers.xlsx")
    book = openpyxl.load_workbook(path)
    sheet, column = book.active, {cell.value: cell.column for cell in book.active[1]}
    for row, action in enumerate(("Backorder", "accept", "Accept", "Maybe"), 2):
        sheet.cell(row, column["Action"], action)
    sheet.cell(2, column["Ship date"], "02/03/2031")
    book.save(path)
    page.get_by_label("Filled sheet").set_input_files(path)
    button(page, "Upload").click()

    expect(page.get_by_text("Row 2 has the ship date “02/03/2031”")).to_be_visible()
    assert_accessible(page)
    page.get_by_label("2 Mar 2031 (day first)").check()
    button(page, "Continue").click()
    expect(page.get_by_role("row", name="Row 5")).to_contain_text('The action "Maybe" is not known')
    assert_accessible(page)
    assert drafted(world, second) == ["100 accepted", ""]

    page.get_by_role("link", name="Review PO A1").click()
    expect(page.get_by_text("ships 2 Mar 2031").first).to_be_visible()
    button(page, "Submit answer").click()
    expect(page.get_by_text("is submitted")).to_be_visible()
    assert sent(first) == [[("IB", "100"), ("IA", "40")]]


def test_an_order_is_answered_by_keys_which_can_be_turned_off(world, page):
    world.answer(world.order(edi.many_lines(1), po="OLD"), line(act("backordered", 10, "2099-03-03")))
    order = world.order(edi.many_lines(5))
    page.goto(f"/orders/{order.pk}/answer/")
    keys, bar = page.keyboard, page.locator("#bar")
    keys.press("j")
    keys.press("u")
    expect(page.locator("#l1-0-ship")).to_have_value("2099-03-03")
    keys.press("n")
    keys.press("a")
    keys.press("h")
    expect(page.locator("#l3-0-note")).to_be_focused()
    keys.type("ask bar?")
    keys.press("Escape")
    expect(bar).to_contain_text("3 of 5")

    keys.press("?")
    expect(page.get_by_role("dialog")).to_be_visible()
    assert_accessible(page)
    page.get_by_label("Use shortcuts").uncheck()
    keys.press("Escape")
    page.get_by_role("link", name="Review").click()
    page.get_by_role("link", name="Back to the lines").click()
    expect(page.locator("#l3-0-note")).to_have_value("ask bar?")
    page.locator("#l4-0-choices input").first.focus()
    keys.press("r")
    expect(page.locator("#l4-0-choices input:checked")).to_have_count(0)

    button(page, "Shortcuts").click()
    page.get_by_label("Use shortcuts").check()
    keys.press("Escape")
    keys.press("Shift+A")
    expect(page.get_by_role("heading", name="Review your answer")).to_be_visible()
    assert drafted(world, order) == [
        "10 backordered (ships 3 Mar 2099)",
        "10 accepted",
        "10 on hold",
        *["10 accepted"] * 2,
    ]


def test_on_a_phone_the_notices_fold_and_leave_the_first_order_in_view(transactional_db, world, browse):
    world.order(po="A1")
    for number in range(5):
        world.ingest(edi.order_850(["PO1*1*1OO*EA"], po=f"FAULTY-{number}"))
    page = browse(world.rep, viewport={"width": 390, "height": 700})
    page.goto("/work/")
    expect(page.get_by_role("link", name="PO A1", exact=True)).to_be_in_viewport()
    page.get_by_text("Held for you (5)").click()
    expect(page.get_by_role("link", name="FAULTY-0")).to_be_visible()
