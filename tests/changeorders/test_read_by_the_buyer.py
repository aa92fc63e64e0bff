"""Replies, pages and PDFs, as they read to someone who has the buyer's own documents in hand."""

from decimal import Decimal

import pytest

from acknowledgments.models import current_acknowledgment
from acknowledgments.pdf import confirmations
from changeorders.replying import replies
from changeorders.replying.draft_subject import open_change_draft
from tests.acknowledgments.pdf.test_confirmation import pages_of
from tests.changeorders.stories import agree_by_860, agree_in_portal, send, told
from tests.changeorders.test_two_meanings import SCHEDULED, STORES, settle
from tests.support import edi, needs
from tests.support.forms import text_of
from tests.support.samples import ecgrid_json, ecgrid_line, ecgrid_order
from tests.support.world import act, line

OTHER_HINGE = (("VN", "HINGE-7"),)


def answered(world, lines):
    order = world.order(lines)
    world.answer(order)
    return order


def first_line(world, order):
    return world.refresh(order).open_lines()[0]


@pytest.mark.parametrize(
    ("ordered", "sent", "is_held", "price"),
    [
        ("5000*FT*180*TF", "0.19", False, "190"),
        ("5000*FT*180*TF", "180", True, "180"),
        ("5000*FT*180*TF", "195", True, "195"),
        ("5*TH*3*HP", "33", False, "3.3"),
        ("5*TH*3*HP", "3", True, "3"),
        ("5000*EA*2*PE", "900", False, "900"),
    ],
)
def test_ecgrid_price_that_looks_like_the_orders_own_figure_is_held(world, rep, ordered, sent, is_held, price):
    order = answered(world, [f"PO1*1*{ordered}*VN*WIRE"])
    (document,) = world.ingest(ecgrid_json(ecgrid_order(ecgrid_line("QI", invoiceQty=6000, unitPriceNet=sent))))
    assert (document.status == "held") == is_held
    if is_held:
        settle(world, order, f"It is {sent}")
    replies.accept(order, by=rep)
    assert first_line(world, order).price == Decimal(price)


def test_saved_answer_does_not_delete_stores_that_a_change_leaves_unnamed(world, rep):
    world.configure(partial_delete="line")
    order = answered(world, STORES)
    document = world.change("POC*1*DI*20**EA", "SDQ*EA*92*0103*20")
    assert document.status == "held"
    assert "naming only store 0103" in document.reason
    settle(world, order, "Cancel 20")
    replies.accept(order, by=rep)
    assert [each.store for each in first_line(world, order).details.stores] == ["0101", "0102"]


@pytest.mark.parametrize("agree", [agree_by_860, agree_in_portal])
def test_change_may_call_a_line_by_its_substitute(world, agree):
    order = world.order(["PO1*1*100*EA*2.5**VN*HINGE-6*UP*012345678905"])
    world.answer(order, line(act("accepted", 100, substitute=OTHER_HINGE)))
    agree(world, order)
    reply = send(world, order, "POC*1*CA*70**EA*2.5**VN*HINGE-7").reply
    assert told(reply) == ["POC*1*CA*70**EA*2.5**VN*HINGE-7", "ACK*IA*70*EA"]
    assert first_line(world, order).ids == OTHER_HINGE


def test_substitute_for_part_of_a_line_does_not_name_the_line(world):
    order = world.order()
    world.answer(order, line(act("accepted", 60), act("accepted", 40, substitute=OTHER_HINGE)))
    assert world.change("POC*1*CA*30**EA*2.5**VN*HINGE-7").status == "held"


def test_quantity_written_from_the_difference_has_one_reading(world):
    order = answered(world, STORES)
    reply = send(world, order, "POC*1*QI*50*10*EA", "SDQ*EA*92*0101*60", "POC*1*QD*30*5*EA", "SDQ*EA*92*0102*25").reply
    assert told(reply) == ["POC*1*CA*105*105*EA*2**VN*BOLT", "ACK*IA*105*EA"]


def test_reply_says_which_schedule_was_moved(world, rep):
    order = answered(world, SCHEDULED)
    world.change("POC*1*RS", "SCH*50*EA***002*20270710")
    (doubt,) = order.changes.get().doubts
    settle(world, order, doubt.options[1].label)
    reply = replies.accept(order, by=rep).reply
    assert told(reply, "ACK", "DTM") == ["ACK*IA*50*EA", "DTM*067*20270110", "ACK*IA*50*EA", "DTM*067*20270710"]


def test_parts_that_no_longer_differ_are_one(world):
    order = world.order(SCHEDULED)
    world.answer(order, line(act("accepted", 50, None, "2027-01-09"), act("accepted", 50, None, "2027-06-09")))
    reply = send(world, order, "POC*1*CA*100**EA", "SCH*30*EA***002*20270210", "SCH*70*EA***002*20270710").reply
    assert told(reply, "ACK") == ["ACK*IA*100*EA"]


def test_855_rejects_a_line_that_was_to_be_added(world, rep):
    world.configure("amazon-retail")
    order = answered(world, edi.LINES)
    world.change("POC*3*AI*5**EA*2**VN*LATCH")
    reply = replies.reject(order, by=rep).reply
    assert told(reply)[-2:] == ["PO1*3*5*EA*2*NT*VN*LATCH", "ACK*IR*5*EA"]


def test_line_by_line_form_has_the_new_ship_to(world, order, rep):
    world.change("N1*ST*Tulsa*92*7", "POC*1*QD*80**EA")
    draft = open_change_draft(order, order.changes.get().pk, set(), by=rep)
    page = world.client(world.rep).get(draft.get_absolute_url())
    assert "<dt>Ship to</dt><dd>Tulsa</dd>" in page.content.decode()


def test_change_page_shows_the_stores_that_move_and_the_price(world):
    order = answered(world, STORES)
    world.change("POC*1*QI*100*10*EA", "SDQ*EA*92*0102*40")
    text = text_of(world.client(world.rep).get(order.changes.get().get_absolute_url()))
    assert "Stores (2 unchanged) was 0102: 30 EA → now 0102: 40 EA" in text
    # The line's own split names each store once.
    assert text.count("0101") == 1
    assert "110 EA at 2.00" in text


@pytest.mark.parametrize("more", [0, 100], ids=["as a table", "in the long form"])
def test_pdf_says_what_the_buyers_system_ordered(world, more):
    needs.pango()
    order = world.order([*edi.LINES, *(f"PO1*{n}*1*EA*1**VN*X{n}" for n in range(3, 3 + more))])
    offer = line(act("accepted", 70, substitute=OTHER_HINGE), price="3")
    world.answer(order, offer, line(act("rejected", 40, reason="discontinued")))
    agree_in_portal(world, order)
    text = " ".join(pages_of(confirmations.make(current_acknowledgment(world.refresh(order)).pk)))
    assert "Changed in the portal: the buyer's system ordered 100 EA, Supplier item HINGE-6" in text
    assert "at 2.50." in text
    assert "Rejected: by the supplier (Discontinued)" in text
    assert text.count("Changed in the portal") == 1
