import pytest
from playwright.sync_api import expect

from portal.partners.models import Membership
from portal.stock import tasks
from tests.portal.reps.steps import sent
from tests.portal.stock.lists import ITEMS, hinges
from tests.support.browser import assert_accessible

pytestmark = pytest.mark.usefixtures("transactional_db")


def preview(page, content):
    page.get_by_label("Your list").set_input_files({"name": "stock.csv", "mimeType": "text/csv", "buffer": content})
    page.get_by_role("button", name="Preview").click()


def test_from_loading_a_list_to_an_order_that_answers_itself(world, browse):
    Membership.objects.filter(user=world.rep).update(role="lead")
    page = browse(world.rep)
    page.goto("/")
    page.get_by_role("link", name="Stock").click()
    page.get_by_role("link", name="Load your item list").click()
    preview(page, b"Item,Available\nHINGE-6,plenty\n")
    expect(page.get_by_role("alert")).to_contain_text("Row 2")
    assert_accessible(page)
    preview(page, ITEMS.encode())
    page.get_by_role("button", name="Load 4 items").click()
    expect(page.get_by_role("row", name="HINGE-6").filter(has_text="150")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("link", name="Automatic answers").click()
    page.get_by_role("combobox", name="Millbrook Stores").select_option("send_clean")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("status")).to_contain_text("Saved")
    assert_accessible(page)

    first, second = world.order([hinges(100)]), world.order([hinges(200)], po="7002")
    tasks.answer_due_orders()
    assert (sent(first), sent(second)) == ([[("IA", "100")]], [])

    page.set_viewport_size({"width": 390, "height": 800})
    page.get_by_role("link", name="To answer").click()
    expect(page.get_by_role("region", name="Automatic answers")).to_contain_text("1 order answered automatically")
    assert_accessible(page)
    page.get_by_role("link", name="Answer PO 7002").click()
    expect(page.get_by_text("50 in stock, 150 more on 1 Mar 2031.")).to_be_visible()
    assert_accessible(page)
    page.goto(first.get_absolute_url())
    expect(page.get_by_text("Answered automatically from item list 1")).to_be_visible()
