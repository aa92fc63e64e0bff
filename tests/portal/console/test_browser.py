"""Onboarding as people do it, with the effort counted; and the pages that need a browser."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support import edi
from tests.support.browser import assert_accessible
from tests.support.world import PASSWORD, World

ORDER = edi.order_850(header=["REF*IA*0417", "N1*BY*Millbrook Stores", "N1*VN*Tindale Fasteners"])
SLOW = 60_000


@pytest.fixture(autouse=True)
def _patience():
    expect.set_options(timeout=SLOW)
    yield
    expect.set_options(timeout=None)


class Person:
    """Counts each field filled in, choosing a file included, and each button or link clicked."""

    def __init__(self, chromium):
        self.page = chromium.new_context(permissions=["clipboard-read", "clipboard-write"]).new_page()
        self.page.set_default_timeout(SLOW)
        self.fields = self.clicks = 0

    def fill(self, label, value):
        field = self.page.get_by_label(re.compile(label))
        (field.set_input_files if isinstance(value, Path) else field.fill)(value)
        self.fields += 1

    def click(self, name, role="button"):
        self.page.get_by_role("main").get_by_role(role, name=name).click()
        self.clicks += 1


def test_from_an_empty_installation_to_an_invited_reps_855(chromium, installation):
    installation.run("create_admin", "ada@example.com", stdin=PASSWORD)
    admin, rep = Person(chromium), Person(chromium)
    with installation.serving() as (url, _):
        admin.page.goto(url)
        admin.fill("^E-?mail", "ada@example.com")
        admin.fill("^Password", PASSWORD)
        admin.click("Sign in")
        expect(admin.page.get_by_role("heading", name="Set up your first partnership")).to_be_visible()
        assert_accessible(admin.page)
        admin.fill("The buyer's order", installation.file("order.edi", ORDER))
        admin.click("Read the order")
        expect(admin.page.get_by_label("Supplier's name")).to_have_value("Tindale Fasteners")
        admin.fill("Invite the supplier", "rita@example.com")
        admin.click("Open the partnership")
        expect(admin.page.get_by_text("1 held document went through")).to_be_visible()
        admin.click("Copy")
        expect(admin.page.get_by_role("button", name="Copied")).to_be_visible()

        rep.page.goto(admin.page.evaluate("navigator.clipboard.readText()"))
        rep.fill("Your name", "Rita Rep")
        rep.fill("Choose a password", PASSWORD)
        rep.click("Join")
        rep.click("Answer PO 7001", "link")
        rep.click("Accept all")
        rep.click("Submit answer")
        sent = rep.page.get_by_role("link", name="Order acknowledgment (855)").get_attribute("href")
        reply = rep.page.request.get(f"{url.rstrip('/')}{sent}download/").body()

    for person in (admin, rep):
        person.page.context.close()
    assert edi.acks(reply) == [("IA", "100"), ("IA", "40")]
    assert edi.segments(reply, "REF") == [["REF", "IA", "0417"]]
    assert edi.grammar_errors(reply) == []
    guide = (Path(__file__).parents[3] / "docs" / "admin.md").read_text("utf-8")
    for name, person in (("Admin", admin), ("Rep", rep)):
        assert re.search(rf"^\| {name}\b[^|]*\| {person.fields} \| {person.clicks} \|", guide, re.MULTILINE)


def test_the_sample_follows_the_form_and_errors_are_accessible(transactional_db, browse):
    page = browse(World().admin)
    page.goto("/profiles/new/")
    sample = page.get_by_role("region", name="Sample 855")
    expect(sample).to_contain_text("ACK*IS")
    page.get_by_label("Substitute", exact=True).uncheck()
    page.get_by_label("Backordered", exact=True).select_option("BP")
    expect(sample).to_contain_text("ACK*BP*4")
    expect(sample).not_to_contain_text("ACK*IS")
    page.get_by_label("Units", exact=True).fill("EACH")
    expect(sample).to_contain_text("Cannot be sent")
    page.get_by_role("button", name="Save profile").click()
    expect(page.get_by_role("link", name='Units: "EACH" is not a code')).to_be_visible()
    assert_accessible(page)

    page.set_viewport_size({"width": 390, "height": 800})
    page.goto("/partnerships/new/")
    page.get_by_label("Buyer", exact=True).select_option(label="Millbrook Stores")
    expect(page.get_by_label("Buyer's name")).to_be_hidden()
    page.get_by_role("button", name="Open the partnership").click()
    expect(page.get_by_role("link", name="Give the supplier's name")).to_be_visible()
    assert_accessible(page)

    page.goto("/check/")
    page.get_by_label("Or paste it").fill(edi.order_850(["PO1*1*ten*EA"]))
    page.get_by_role("button", name="Check").click()
    expect(page.locator("#segment-5")).to_contain_text("not a number")
    assert_accessible(page)
