import pytest
from playwright.sync_api import expect

from tests.portal.holds.steps import SEVENTY, newest, take, typed
from tests.support import edi
from tests.support.browser import assert_accessible

pytestmark = pytest.mark.usefixtures("transactional_db")


def test_an_admin_settles_a_blankets_release_and_a_faulty_order_from_home(world, browse):
    take(world, typed(edi.order_850(), "BK"))
    take(world, typed(edi.order_850(SEVENTY), "RL"))
    take(world, edi.order_850(["PO1*1*1OO*EA*2.5**VN*HINGE-6"], po="7002"))
    page = browse(world.admin)
    page.goto("/")
    expect(page.get_by_role("link", name="To do 2")).to_be_visible()
    assert_accessible(page)

    page.get_by_role("link", name="Settle it").click()
    expect(page.get_by_role("row", name="Line 1")).to_contain_text("70 EA")
    assert_accessible(page)
    replacing = page.get_by_role("region", name="Replace the order with it")
    replacing.get_by_label("Do the same whenever").check()
    replacing.get_by_role("button").click()
    expect(page.get_by_role("link", name="To do 1")).to_be_visible()

    page.set_viewport_size({"width": 390, "height": 800})
    page.get_by_role("link", name="See the fault").click()
    supplying = page.get_by_role("region", name="Supply the value")
    supplying.get_by_label("PO102").fill("a hundred")
    supplying.get_by_label("Reason").fill("Bea confirmed it by phone")
    supplying.get_by_role("button").click()
    expect(page.get_by_role("alert")).to_contain_text("which is not a number")
    assert_accessible(page)
    supplying.get_by_role("textbox", name="PO102").fill("100")
    supplying.get_by_role("button").click()
    expect(page.get_by_text("Nothing needs you")).to_be_visible()

    assert (world.quantities(newest()), world.quantities(newest("7002"))) == ({"1": 70}, {"1": 100})
    assert newest().partnership.profile.on_blanket_release == "replacement"
