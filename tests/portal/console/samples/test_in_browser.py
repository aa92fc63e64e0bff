from playwright.sync_api import expect

from portal.exchange.models import OutboundDocument
from tests.portal.console.pages import settings_url
from tests.portal.console.samples.halden import ORDER, REPLY, body, files
from tests.support import edi
from tests.support.browser import assert_accessible
from tests.support.world import World


def test_from_a_sample_pair_to_a_reps_855_with_no_template_typed(transactional_db, browse):
    world = World()
    order = world.order(header=["REF*DP*90"])
    page = browse(world.admin)
    page.goto("/profiles/")
    page.get_by_role("link", name="Draft from a sample").click()
    samples = [{"name": name, "mimeType": "text/plain", "buffer": data} for name, data in files(ORDER, REPLY)]
    page.get_by_label("Sample files").set_input_files(samples)
    page.get_by_role("button", name="Read the samples").click()
    beside = page.get_by_role("region", name="PO H-2210")
    expect(beside).to_contain_text("Ours matches theirs")
    page.get_by_label("in BAK08").select_option(label="Nowhere: leave it out")
    expect(beside.locator("mark")).to_have_text("SO-77")
    assert_accessible(page)
    page.get_by_label("in BAK08").select_option(label="The supplier's order number, which the rep must give")
    expect(beside).to_contain_text("Ours matches theirs")
    page.get_by_label('as "Discontinued"').fill("END")
    page.get_by_label("Title").fill("Halden Garden Centres")
    page.get_by_label("Short name").fill("halden")
    page.get_by_role("button", name="Save profile").click()
    expect(page.get_by_text("No code is guessed")).to_be_visible()
    guide = {"means-AR": "accepted", "reason-N902-OOS": "outOfStock", "purpose": "00", "verdict-accepted": "AD"}
    guide |= {"verdict-rejected": "RD", "status-backordered": "IB", "status-later": "AR", "status-quantity": "IQ"}
    for key, choice in guide.items():
        page.locator(f"#q-{key}").select_option(choice)
        expect(page.locator(f"#q-{key}")).not_to_contain_text("Choose from the guide")
    page.get_by_role("button", name="Save profile").click()

    sample = page.get_by_role("region", name="Sample 855")
    expect(sample).to_contain_text("Reproduced")
    expect(page.locator("#item-tables-reason_N902")).to_contain_text("END")
    page.get_by_role("button", name="Edit BAK").click()
    page.get_by_label("BAK04 PO date", exact=True).select_option(label="Today's date")
    expect(sample).to_contain_text("Ready to send")
    page.get_by_label("Text of BAK01").fill("77")
    expect(page.locator("#item-855-header-0")).to_contain_text("which is not a known code")
    assert_accessible(page)
    page.get_by_label("BAK04 PO date", exact=True).select_option("order.BEG05")
    page.get_by_label("Text of BAK01").fill("00")
    page.get_by_role("button", name="Done BAK").click()
    page.get_by_label("Try it on a stored order").fill("7001")
    expect(sample).to_contain_text("REF*DP*90")

    page.get_by_label("A sample 850 and its 855").set_input_files(samples)
    page.get_by_role("button", name="Keep these").click()
    expect(sample.get_by_text("Reproduced")).to_have_count(2)
    page.set_viewport_size({"width": 390, "height": 800})
    page.get_by_role("button", name="Edit N9").click()
    expect(page.get_by_label("Text of N901")).to_have_value("TD")
    assert_accessible(page)

    page.goto(settings_url(world.partnership))
    page.get_by_label("Profile", exact=True).select_option(label="Halden Garden Centres")
    page.get_by_role("button", name="Save settings").click()

    rep = browse(world.rep)
    rep.goto(f"/orders/{order.pk}/answer/")
    needs = rep.get_by_role("form", name="needs this with your answer")
    needs.get_by_label("Ship date").fill("2031-02-03")
    needs.get_by_role("button", name="Use for the whole order").click()
    rep.get_by_label("Your order number").fill("SO-9")
    rep.get_by_role("button", name="Accept all").first.click()
    rep.get_by_role("button", name="Submit answer").click()
    expect(rep.get_by_role("link", name="Order acknowledgment (855)")).to_be_visible()

    document = OutboundDocument.objects.get(kind="855")
    assert body(document) == [
        *("BAK*00*AD*7001*20261214****SO-9", "REF*DP*90", "N1*SF**92*D14"),
        *("PO1*1*100*EA***VN*HINGE-6", "ACK*AR*100*EA*068*20310203"),
        *("PO1*2*40*CA***VN*BRACE-3", "ACK*AR*40*CA*068*20310203", "CTT*2"),
    ]
    assert edi.grammar_errors(document) == []
