from contextlib import closing

import pytest
from playwright.sync_api import expect

from portal.core import limits
from portal.exchange import uploading
from portal.exchange.inbound import inbox
from portal.exchange.models import InboundFile
from tests.portal.exchange.buyer import position, receipt_997
from tests.portal.exchange.transports.van import Van
from tests.support import edi
from tests.support.browser import assert_accessible

pytestmark = pytest.mark.usefixtures("transactional_db")
PATIENCE = 30_000


def test_a_huge_file_is_refused_unsent_and_a_long_import_shows_its_progress(world, browse, tmp_path, monkeypatch):
    monkeypatch.setattr(uploading, "READ_AT_ONCE", 0)
    with (tmp_path / "huge.edi").open("wb") as huge:
        huge.truncate(limits.FILE_BYTES + 1)
    (tmp_path / "many.edi").write_text(edi.wrap("850", *(edi.order_set(po=f"P{n}") for n in range(3))))
    page = browse(world.buyer)
    page.goto("/upload/")
    page.get_by_label("Files").set_input_files(tmp_path / "huge.edi")
    page.get_by_role("button", name="Upload").click()
    expect(page.get_by_role("alert")).to_contain_text("huge.edi is larger than the limit of 50 MB")
    assert_accessible(page)

    page.get_by_label("Files").set_input_files(tmp_path / "many.edi")
    page.get_by_role("button", name="Upload").click()
    expect(page.get_by_text("The file is stored")).to_be_visible(timeout=PATIENCE)
    monkeypatch.setattr(inbox, "_BATCH_DOCUMENTS", 2)

    def watch(done, total):
        expect(page.get_by_text(f"Reading: {done} of {total} documents")).to_be_visible(timeout=PATIENCE)

    inbox.process(InboundFile.objects.get().pk, watch)
    expect(page.get_by_role("progressbar")).to_have_count(0, timeout=PATIENCE)
    expect(page.get_by_text("3 applied")).to_be_visible()


def test_a_rep_on_a_phone_reissues_a_rejected_answer(world, browse):
    reply = world.answer(world.order(), supplier_order_number="SO#1").document
    world.ingest(receipt_997(reply, "R", f"AK3*BAK*{position(reply, 'BAK')}**8", "AK4*8**6"))
    page = browse(world.rep, viewport={"width": 390, "height": 800})
    page.goto(f"/documents/out/{reply.pk}/")
    assert_accessible(page)
    page.goto("/")
    page.get_by_text("1 not taken", exact=True).click()
    page.get_by_role("link", name="Correct and reissue").click()
    expect(page.get_by_text('Your order number "SO#1" has a character')).to_be_visible()
    assert_accessible(page)
    page.get_by_label("Your order number").fill("SO-1")
    page.keyboard.press("Enter")
    expect(page.locator("details[open]")).to_contain_text("SO-1")
    page.get_by_role("button", name="Reissue").click()
    expect(page.get_by_role("link", name="Order acknowledgment (855), reissued")).to_be_visible(timeout=PATIENCE)


def test_an_admin_sets_up_a_van_with_an_account_for_each_direction(world, browse, root, loopback_allowed):
    with closing(Van(root)) as van:
        van.accounts["sender"], van.takes_uploads = "marlin 7", True
        page = browse(world.admin)
        page.goto(f"/partnerships/{world.partnership.pk}/transport/?kind=sftp")
        page.get_by_text("A separate account for sending").click()
        for name, value in (van.settings | {"outgoing_username": "sender", "outgoing_password": "marlin 7"}).items():
            page.locator(f"[name={name}]").fill(str(value))
        page.get_by_role("button", name="Save and test").click()
        expect(page.get_by_text("the buyer may receive it")).to_be_visible(timeout=PATIENCE)
    expect(page.get_by_label("Write replies under their final names")).to_be_checked()
    assert_accessible(page)


def test_an_admin_sets_up_and_tests_a_folder(world, browse, root):
    page = browse(world.admin)
    page.goto(f"/partnerships/{world.partnership.pk}/transport/")
    page.get_by_role("link", name="Watched folder").click()
    page.get_by_role("button", name="Save and test").click()
    expect(page.get_by_role("alert")).to_contain_text("Give an incoming folder", timeout=PATIENCE)
    assert_accessible(page)
    page.get_by_label("Outgoing folder").fill("millbrook/out")
    page.get_by_role("button", name="Save and test").click()
    expect(page.get_by_text("Wrote, renamed and removed a test file")).to_be_visible(timeout=PATIENCE)
