from playwright.sync_api import expect

from portal.exchange.outbound import dispatch
from tests.portal.as2.conftest import buyer, loopback_allowed  # noqa: F401
from tests.portal.as2.other_side import THEM, US, identity, key_file
from tests.support.browser import assert_accessible


def file(content):
    return {"name": "file.pem", "mimeType": "application/octet-stream", "buffer": content}


def test_an_admin_sets_up_as2_and_a_rep_downloads_the_proof(world, browse, buyer):  # noqa: F811
    page = browse(world.admin, viewport={"width": 1000, "height": 700})
    page.goto(f"/partnerships/{world.partnership.pk}/transport/")
    page.get_by_role("link", name="AS2").click()
    page.get_by_label("Our AS2 id").fill(US)
    page.get_by_text("Import a key and certificate").click()
    page.get_by_label("Key", exact=True).set_input_files(file(key_file(identity(US))))
    page.get_by_role("button", name="Set up our side").click()

    page.get_by_label("The partner's AS2 id").fill(THEM)
    page.get_by_label("The partner's address").fill(f"{buyer.url}/in")
    page.get_by_label("The partner's certificate").set_input_files(file(identity(THEM).certificate.pem))
    page.get_by_role("button", name="Save and test").click()
    expect(page.get_by_text("Receipt: The partner signed an MDN")).to_be_visible()
    assert_accessible(page)
    page.set_viewport_size({"width": 390, "height": 800})
    assert_accessible(page)

    reply = world.answer(world.order()).document
    dispatch.deliver(world.partnership.pk)
    page = browse(world.rep)
    page.goto(f"/documents/out/{reply.pk}/")
    assert_accessible(page)
    with page.expect_download() as proof:
        page.get_by_role("link", name="Download the signed MDN").click()
    assert proof.value.suggested_filename.endswith("-MDN.zip")
