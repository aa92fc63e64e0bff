from django.urls import reverse
from playwright.sync_api import expect

from portal.partners.models import Membership
from tests.support.browser import assert_accessible


def test_a_lead_makes_a_token_and_tries_it_in_the_reference(transactional_db, world, browse, live_server):
    page = browse(world.person("Lena Lead", world.partnership.supplier, Membership.Role.LEAD))
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    page.goto(reverse("api-tokens"))
    page.get_by_role("button", name="Make token").click()
    expect(page.get_by_role("alert")).to_contain_text("Name: This field is required.")
    assert_accessible(page)
    page.get_by_role("textbox", name="Name").fill("Order desk")
    page.get_by_role("button", name="Make token").click()
    secret = page.locator("#secret").input_value()
    assert_accessible(page)

    page.get_by_role("link", name="API reference").click()
    expect(page.get_by_text("Read Token", exact=True)).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="Authorize").click()
    page.locator(".auth-container input").fill(secret)
    page.locator(".auth-container .authorize").click()
    page.locator(".auth-container .btn-done").click()
    page.get_by_text("Read Token", exact=True).click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text("Tindale Fasteners")
    page.get_by_text("Acknowledge", exact=True).click()
    expect(page.locator("#operations-Orders-acknowledge")).to_contain_text("purchaseOrderNumber")
    assert [url for url in requested if not url.startswith((live_server.url, "data:", "blob:"))] == []

    page.goto(reverse("ship-from"))
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_role("alert")).to_contain_text("Street: This field is required.")
    assert_accessible(page)
