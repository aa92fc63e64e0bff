from portal.exchange.inbound import inbox
from portal.holds import corrections
from portal.partners.actors import SYSTEM
from tests.support import edi

HELD = "A document from the buyer is held: Millbrook Stores and Tindale Fasteners"


def test_the_supplier_and_the_admin_hear_once_of_a_held_order(world, post):
    (document,) = world.ingest(edi.order_850(["PO1*1*1OO*EA"]))
    assert post.run() == {name: [HELD] for name in ("rita", "colin", "reed", "ada")}
    assert "which is not a number" in post.text("rita")
    inbox.run_document_again(document, by=SYSTEM)
    assert post.run() == {}


def test_nobody_hears_of_a_hold_that_ended_before_the_mail_went(world, post):
    world.change("POC*1*QD*60**EA")
    world.order()
    assert "held" not in str(post.run())


def test_both_sides_hear_that_an_order_is_void(world, post):
    order = world.order()
    post.run()
    corrections.void(order, "Meant for the test system", by=world.actor(world.admin))
    assert set(post.run()) == {"rita", "colin", "reed", "bea"}
    assert "Meant for the test system" in post.text("bea")
