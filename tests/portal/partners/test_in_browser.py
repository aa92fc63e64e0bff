from playwright.sync_api import expect

from portal.partners.actors import SYSTEM
from portal.partners.models import User
from portal.partners.users import two_step
from tests.portal.partners.steps import NEW_PASSWORD, code_for
from tests.support.browser import assert_accessible


def test_an_invited_rep_joins_on_a_phone_and_sets_up_the_required_second_step(
    transactional_db, world, tindale, lead, browse, live_server, settings
):
    settings.SITE_URL = live_server.url
    order = world.order()
    office = browse(lead, permissions=["clipboard-read", "clipboard-write"])
    office.goto("/people/")
    office.get_by_role("link", name="Invite someone").click()
    office.get_by_label("E-mail address").fill("nia@example.com")
    office.get_by_role("button", name="Make the link").click()
    office.get_by_role("button", name="Copy").click()
    expect(office.get_by_role("button", name="Copied")).to_be_visible(timeout=60_000)
    two_step.set_required(tindale, True, by=SYSTEM)

    phone = browse(viewport={"width": 390, "height": 800}, timezone_id="Europe/Oslo")
    phone.goto(office.evaluate("navigator.clipboard.readText()"))
    phone.get_by_label("Your name").fill("Nia New")
    phone.get_by_role("button", name="Join").click()
    phone.get_by_role("link", name="Choose a password: This field is required.").wait_for()
    assert_accessible(phone)
    phone.get_by_label("Choose a password").fill(NEW_PASSWORD)
    phone.get_by_role("button", name="Show").click()
    assert phone.get_by_label("Choose a password").get_attribute("type") == "text"
    phone.get_by_role("button", name="Join").click()
    phone.get_by_role("link", name="Set it up").click()
    phone.wait_for_load_state()
    assert_accessible(phone)
    assert phone.locator(".qr").evaluate("image => image.naturalWidth") > 0
    phone.get_by_label("Code", exact=True).fill(code_for(phone.inner_text(".app-key")))
    phone.get_by_role("button", name="Turn it on").click()
    phone.get_by_role("link", name="Done").click()
    expect(phone.get_by_role("main")).to_contain_text(order.number, timeout=60_000)
    assert User.objects.get(email="nia@example.com").time_zone == "Europe/Oslo"
