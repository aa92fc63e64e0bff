"""The product's main job, in Chromium."""

import io
from pathlib import Path

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.support import edi, needs
from tests.support.browser import assert_accessible, slow_down
from tests.support.world import PASSWORD

FOUR_LINES = [
    *edi.LINES,
    "PO1*3*12*EA*6**VN*LATCH-2",
    "PID*F****Gate latch",
    "PO1*4*8*EA*3**VN*BOLT-9",
    "PID*F****Drop bolt",
]
PHONE = {"width": 390, "height": 800}

pytestmark = pytest.mark.usefixtures("transactional_db")


def tab_to(page, selector):
    target = page.locator(selector)
    expect(target).to_be_attached()
    for _ in range(80):
        if target.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"Tab never reached {selector}")


def choose(page, key, steps):
    """Reaches a line's choices with Tab, and picks one with Space or the arrow key."""
    tab_to(page, f"#line-{key} [name='0-choice'][value=accepted]")
    for pressed in ["ArrowRight"] * steps or ["Space"]:
        page.keyboard.press(pressed)


def download(page, name):
    with page.expect_download() as pending:
        page.get_by_role("link", name=name).first.click()
    return Path(pending.value.path()).read_bytes()


def test_order_is_uploaded_answered_by_keyboard_and_seen_by_the_buyer(world, browse):
    needs.pango()
    buyer = browse(world.buyer)
    buyer.goto("/upload/")
    buyer.get_by_role("button", name="Upload", exact=True).click()
    expect(buyer.get_by_role("heading", name="There is a problem")).to_be_visible()
    assert_accessible(buyer)
    content = edi.order_850(FOUR_LINES, ["DTM*002*20310110"]).encode()
    buyer.locator("input[type=file]").set_input_files(
        {"name": "order.edi", "mimeType": "text/plain", "buffer": content}
    )
    buyer.get_by_role("button", name="Upload", exact=True).click()
    expect(buyer.get_by_role("link", name="Purchase order 7001")).to_be_visible()
    assert_accessible(buyer)

    rep = slow_down(browse())
    rep.goto("/")
    rep.get_by_label("mail").fill(world.rep.email)
    rep.get_by_label("Password").fill(PASSWORD)
    rep.keyboard.press("Enter")
    answer = rep.get_by_role("link", name="Answer PO 7001")
    expect(answer).to_be_visible()
    assert_accessible(rep)
    answer.click()
    rep.wait_for_url("**/drafts/*/")

    choose(rep, 1, 0)
    tab_to(rep, "#line-1 [data-adjust]")
    rep.keyboard.press("Enter")
    rep.keyboard.type("60")
    rep.keyboard.press("Tab")
    expect(rep.locator("#l1-1-quantity")).to_have_value("40")
    expect(rep.locator("#l1-0-ship")).to_be_focused()
    tab_to(rep, "#l1-1-ship")
    rep.keyboard.type("02032031")
    choose(rep, 2, 1)
    choose(rep, 3, 2)
    expect(rep.locator("#l3-notes")).to_contain_text("Choose a reason.")
    assert_accessible(rep)
    tab_to(rep, "#l3-0-reason")
    rep.keyboard.press("ArrowDown")
    choose(rep, 4, 3)
    tab_to(rep, "#l4-0-item")
    rep.keyboard.type("BOLT-9S")
    tab_to(rep, "#header-number")
    rep.keyboard.type("SO-77")
    expect(rep.locator("#bar")).to_contain_text("4 of 4 answered")
    tab_to(rep, "#review")
    rep.keyboard.press("Enter")

    expect(rep.get_by_role("heading", name="What differs from the order")).to_be_visible()
    assert_accessible(rep)
    tab_to(rep, "button:text('Submit answer')")
    rep.keyboard.press("Enter")
    expect(rep.get_by_text("Your answer to PO 7001 is submitted.")).to_be_visible()
    assert_accessible(rep)

    reply = download(rep, "Download 855")
    assert edi.acks(reply) == [("IA", "60"), ("IB", "40"), ("IB", "40"), ("IR", "12"), ("IS", "8")]
    assert (edi.segments(reply, "ACK")[1][5], edi.segments(reply, "BAK")[0][8]) == ("20310203", "SO-77")
    assert edi.grammar_errors(reply) == []
    assert "BOLT-9S" in PdfReader(io.BytesIO(download(rep, "Download PDF"))).pages[0].extract_text()

    buyer.get_by_role("link", name="Open the order 7001").click()
    expect(buyer.get_by_role("heading", level=1)).to_contain_text("Accepted with changes")
    expect(buyer.locator("#line-3")).to_contain_text("12 rejected")
    expect(buyer.get_by_role("link", name="Revise answer")).to_have_count(0)


def test_whole_order_is_accepted_in_three_clicks_on_a_phone_in_the_dark(world, browse):
    order, page = world.order(), browse(world.rep, viewport=PHONE, color_scheme="dark")
    page.goto("/")
    page.get_by_role("link", name="Answer PO 7001").click()
    page.wait_for_url("**/drafts/*/")
    assert_accessible(page)
    page.get_by_role("button", name="Accept all").click()
    page.get_by_role("button", name="Submit answer").dblclick()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Accepted")
    assert_accessible(page)
    assert order.acknowledgments.count() == 1


def test_typing_survives_a_dead_network_and_an_expired_session(world, browse):
    order, page = world.order(), slow_down(browse(world.rep))
    page.goto(f"/orders/{order.pk}/answer/")
    page.get_by_role("button", name="Adjust line 1").click()
    expect(page.locator("#bar")).to_contain_text("1 of 2")
    note, trouble = page.locator("#l1-0-note"), page.locator("#trouble")
    expect(note).to_be_visible()

    page.context.set_offline(True)
    note.fill("Ships with the next truck")
    note.blur()
    expect(trouble).to_contain_text("cannot be reached")
    page.context.set_offline(False)
    cookies = page.context.cookies()
    page.context.clear_cookies(name="ackline")
    page.get_by_role("button", name="Save again").click()
    expect(trouble).to_contain_text("Your session has ended")
    assert_accessible(page)

    page.context.add_cookies(cookies)
    page.get_by_role("button", name="Save again").click()
    expect(trouble).to_be_hidden()
    page.reload()
    expect(note).to_have_value("Ships with the next truck")


def test_typing_on_while_a_slow_save_is_under_way_loses_nothing(world, browse):
    order, page, held = world.order(), browse(world.rep), []
    page.goto(f"/orders/{order.pk}/answer/")
    page.get_by_role("button", name="Adjust line 1").click()
    expect(page.locator("#bar")).to_contain_text("1 of 2")
    page.route("**/lines/1/", lambda route: route.continue_() if held else held.append(route))
    page.locator("#l1-0-quantity").fill("70")
    with page.expect_request("**/lines/1/"):
        page.locator("#l1-price").fill("2.75")
    page.locator("#l1-0-note").fill("Half a thou")
    held[0].continue_()
    expect(page.locator("#l1-1-quantity")).to_have_value("30")
    page.keyboard.type("ght")
    page.get_by_role("button", name="Accept all remaining").click()
    expect(page.get_by_role("table")).to_contain_text("70 accepted at 2.75 “Half a thought”")


def test_colleagues_answer_is_shown_instead_of_overwritten(world, browse):
    order = world.order()
    pages = [browse(user, viewport=PHONE) for user in (world.colleague, world.rep)]
    for page in pages:
        page.goto(f"/orders/{order.pk}/answer/")
    for page, choice in zip(pages, ("backordered", "accepted"), strict=True):
        page.locator(f"#line-1 [value={choice}]").check()
        expect(page.locator("#bar")).to_contain_text("1 of 2")
    expect(page.get_by_role("alert").filter(has_text="Not saved")).to_contain_text("Colin Colleague")
    assert_accessible(page)
    page.get_by_role("button", name="Use theirs").click()
    expect(page.locator("#line-1 [value=backordered]")).to_be_checked()


def test_error_pages_are_accessible(world, browse):
    order, page = world.order(), slow_down(browse(world.rep))
    page.goto(f"/orders/{order.pk}/answer/")
    page.get_by_role("link", name="Review", exact=True).click()
    expect(page.get_by_role("heading", name="not ready to send")).to_be_visible()
    assert_accessible(page)
    for path, status in (("/orders/999999/", 404), ("/inbox/", 403)):
        assert page.goto(path).status == status
        assert_accessible(page)


def test_save_that_leaves_while_clear_has_the_focus_clears_nothing(world, browse):
    rep = browse(world.rep)
    rep.goto(f"/orders/{world.order().pk}/answer/")
    rep.locator("#line-1 [name='0-choice'][value=onHold]").evaluate("choice => choice.click()")
    expect(rep.locator("#bar")).to_contain_text("1 of 2 answered")
    rep.locator("#line-1").get_by_role("button", name="Clear").focus()
    with rep.expect_request("**/lines/1/") as save:
        rep.locator("#line-1").dispatch_event("change")
    assert save.value.post_data_json["0-choice"] == "onHold"
    assert "do" not in save.value.post_data_json
