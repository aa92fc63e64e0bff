"""Slips on the answer form, in Chromium. Each save is answered 500 ms late."""

import re
from datetime import timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from tests.portal.reps.steps import draft_line, drafted
from tests.support import edi
from tests.support.browser import assert_accessible, slow_down
from tests.support.world import act, line

pytestmark = pytest.mark.usefixtures("transactional_db")

COLORS = ["PO1*1*10*EA*5**VA*TEE-1*BO*Red", "PID*F****Tee", "PO1*2*20*EA*5**VA*TEE-1*BO*Blue", "PID*F****Tee"]


@pytest.fixture
def page(world, browse):
    return slow_down(browse(world.rep))


def answer(page, order):
    page.goto(f"/orders/{order.pk}/answer/")
    return page.keyboard


def review(page):
    page.get_by_role("link", name="Review", exact=True).click()
    expect(page.get_by_role("heading", name="Review your answer")).to_be_visible()


@pytest.mark.parametrize("pause", [0, 110])
def test_what_is_typed_straight_after_a_key_lands_in_its_field(world, page, pause):
    order = world.order(edi.many_lines(5))
    keys = answer(page, order)
    for typed in ("jb01152031", "jsWA-1276", "jrDisc", "jhask the mill"):
        keys.type(typed, delay=pause)
        keys.press("Escape")
    review(page)
    assert drafted(world, order) == [
        "10 backordered (ships 15 Jan 2031)",
        "10 substituted (Supplier item WA-1276)",
        "10 rejected (Discontinued)",
        "10 on hold",
        "",
    ]


def test_a_click_opens_and_focuses_the_fields_even_without_a_server(world, page):
    keys = answer(page, order := world.order())
    page.context.set_offline(True)
    page.locator("#line-1 [value=backordered]").click()
    page.locator("#line-1 [value=substituted]").click()
    keys.type("WA-1276")
    expect(page.locator("#l1-0-item")).to_have_value("WA-1276")
    expect(page.locator("#l1-0-reason")).to_be_hidden()
    expect(page.locator("#trouble")).to_be_visible()
    page.context.set_offline(False)
    page.get_by_role("button", name="Save again").click()
    expect(page.locator("#trouble")).to_be_hidden()
    review(page)
    assert drafted(world, order) == ["100 substituted (Supplier item WA-1276)", ""]


def test_text_typed_after_a_forbidden_choice_runs_no_shortcut(world, page):
    keys = answer(page, order := world.order(header=["CSH*NS"]))
    keys.type("js")
    for key in ("Shift+A", "Shift+B", "-", "1"):
        keys.press(key)
    review(page)
    assert drafted(world, order) == ["", ""]


def test_a_plain_accept_opens_no_fields_until_it_is_adjusted(world, page):
    keys = answer(page, order := world.order())
    keys.type("ja")
    expect(page.locator("#l1-0-quantity")).to_be_hidden()
    expect(page.locator("#bar")).to_contain_text("1 of 2")
    expect(page.locator("#l1-0-quantity")).to_be_hidden()
    keys.type("q25")
    page.locator("#l2-price").fill("$18.50")
    keys.press("Tab")
    expect(page.locator("#l2-1-quantity")).to_have_value("15")
    assert_accessible(page)
    review(page)
    assert drafted(world, order) == ["100 accepted", "25 accepted (at 18.50); 15 backordered (at 18.50)"]


def test_a_date_months_away_is_questioned_on_its_line(world, page):
    wanted = timezone.localdate() + timedelta(days=20)
    keys = answer(page, world.order(header=[f"DTM*002*{wanted:%Y%m%d}"]))
    keys.type(f"jb{wanted + timedelta(days=300):%m%d%Y}")
    expect(page.locator("#l1-notes")).to_contain_text("is about 10 months after the date asked for")


def test_accepting_one_order_warns_as_bulk_does(world, page):
    world.answer(world.order(po="OLD"), line(act("rejected", 100, reason="discontinued")))
    answer(page, world.order(header=["DTM*002*20200110"]))
    page.get_by_role("button", name="Accept all").click()
    expect(page.get_by_role("link", name="Line 1, HINGE-6: rejected as discontinued")).to_be_visible()
    expect(page.get_by_text("The date that the buyer asked for, 10 Jan 2020, has passed.")).to_be_visible()


def test_review_of_a_revision_shows_it_and_keeps_the_note(world, page):
    order = world.order()
    world.answer(order, line(act("backordered", 100)), note="Call before delivery")
    answer(page, order)
    page.locator("#line-1 [value=accepted]").click()
    review(page)
    revised = page.get_by_role("region", name="What you revised")
    expect(revised.locator("tbody tr")).to_have_text([re.compile(r"100 backordered\s+100 accepted")])
    assert_accessible(page)
    page.get_by_role("button", name="Submit answer").click()
    expect(page.get_by_text("is submitted")).to_be_visible()
    assert order.acknowledgments.get(is_current=True).answer().note == "Call before delivery"


def test_two_colors_of_one_style_are_kept_apart(world, page):
    world.answer(world.order(COLORS, po="OLD"), line(act("rejected", 10, reason="discontinued")))
    answer(page, order := world.order(COLORS))
    expect(page.locator("#l1-offers")).to_contain_text("Rejected as discontinued")
    expect(page.locator("#l2-offers")).to_have_count(0)
    page.goto("/items/")
    page.get_by_role("link", name="Answer TEE-1 Color Blue").click()
    page.get_by_label("Out of stock until").fill("2099-03-03")
    page.get_by_role("button", name="Apply to 1 line").click()
    expect(page.get_by_text("1 line backordered")).to_be_visible()
    assert drafted(world, order) == ["", "20 backordered (Out of stock, ships 3 Mar 2099)"]


def test_going_back_from_the_review_shows_the_draft_as_it_is(world, page):
    # The first page sets a cookie, which alone would keep the browser from showing its copy again.
    page.goto("/work/")
    keys = answer(page, order := world.order())
    keys.type("jb01152031")
    review(page)
    page.go_back()
    expect(page.locator("#l1-0-ship")).to_have_value("2031-01-15")
    page.locator("#line-1 [value=onHold]").click()
    review(page)
    assert drafted(world, order)[0].startswith("100 on hold")


def test_an_answer_page_that_the_browser_kept_in_memory_is_fetched_again(world, page):
    answer(page, order := world.order())
    draft_line(world, order, world.rep, 1, line(act("backordered", 100, "2031-01-15")))
    # Playwright turns the back/forward cache off, so this is the event that a restored page gets.
    page.evaluate("dispatchEvent(new PageTransitionEvent('pageshow', {persisted: true}))")
    expect(page.locator("#l1-0-ship")).to_have_value("2031-01-15")


def test_a_choice_for_an_item_focuses_its_field_but_arrow_keys_pass_on(world, page):
    order = world.order()
    page.goto("/items/")
    page.get_by_role("link", name="Answer HINGE-6").click()
    page.locator("[name=choice][value=backordered]").press("ArrowRight")
    expect(page.locator("[name=choice][value=rejected]")).to_be_focused()
    page.locator("[name=choice][value=substituted]").click()
    page.keyboard.type("WA-1276\n")
    expect(page.get_by_text("1 line substituted")).to_be_visible()
    assert drafted(world, order) == ["100 substituted (Supplier item WA-1276)", ""]
