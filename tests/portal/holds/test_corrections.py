import pytest

from acknowledgments.drafting import drafts
from acknowledgments.drafting.subjects import Question
from changeorders.replying import replies
from portal.buyers import totals
from portal.buyers.models import OrderFigures
from portal.comments import posting
from portal.core.errors import Forbidden, Refusal
from portal.exchange.outbound import delivery
from portal.holds import corrections
from portal.holds.finding import all_holds
from portal.holds.told import told_of_order
from portal.orders.models import Order
from portal.partners import partnerships
from portal.partners.actors import SYSTEM
from tests.portal.holds.steps import SEVENTY, newest, reject, second_supplier, settle, take
from tests.support import edi
from tests.support.samples import ecgrid_json, ecgrid_order
from tests.support.world import act, line


def test_a_void_order_waits_for_nobody_sends_nothing_and_counts_nowhere(world):
    order = world.order()
    reply = world.answer(order).document
    world.change("POC*1*QD*60**EA")
    world.change("POC*2*QD*40*10*CA", sequence="2")
    totals.catch_up()
    corrections.void(order, "Meant for the test system", by=world.actor(world.admin))
    totals.catch_up()
    assert (world.status(order), order.respond_by, OrderFigures.objects.count()) == ("cancelled", None, 0)
    assert (list(all_holds()), reply in delivery.undelivered()) == ([], False)
    page = world.client(world.rep).get(order.get_absolute_url()).text
    assert "This order is void" in page
    assert "Meant for the test system" in page


def test_a_draft_cannot_be_sent_once_its_order_is_void(world):
    order = world.order()
    draft = drafts.open_draft(Question(order), by=world.actor(world.rep))
    corrections.void(order, "A mistake", by=SYSTEM)
    draft.refresh_from_db()
    assert draft.closed_at
    with pytest.raises(Refusal):
        world.answer(order)


def test_a_void_order_that_comes_again_is_asked_about(world):
    corrections.void(world.order(), "A mistake", by=SYSTEM)
    assert "is void, and has now been sent again" in take(world, edi.order_850()).reason


def test_a_correction_needs_an_admin_and_a_reason(world):
    order = world.order()
    with pytest.raises(Forbidden):
        corrections.void(order, "Mine", by=world.actor(world.buyer))
    with pytest.raises(Refusal, match="Give a reason"):
        corrections.void(order, " ", by=SYSTEM)


def test_a_moved_order_has_the_buyers_changes_and_nothing_of_the_first_supplier(world):
    dunmore, dora = second_supplier(world)
    old = world.order()
    world.change("POC*1*QD*60**EA")
    posting.add_comment(old, "Our secret price is 1.90", by=world.actor(world.rep))
    world.answer(old, line(act("accepted", 60), price="1.9"))
    moved = corrections.move(old, dunmore, "Dunmore makes these", by=SYSTEM)
    assert (moved, moved.partnership, moved.status) == (newest(), dunmore, "awaitingResponse")
    assert world.quantities(moved) == {"1": 60, "2": 40}
    theirs = world.client(dora).get(moved.get_absolute_url()).text
    assert [word for word in ("1.90", "Tindale", "Rita") if word in theirs] == []
    assert "Dunmore Tools" not in world.client(world.rep).get(old.get_absolute_url()).text
    assert world.client(world.rep).get(moved.get_absolute_url()).status_code == 404
    assert edi.segments(world.answer(moved, by=dora).document, "BAK")[0][1] == "00"


def test_the_buyers_later_documents_follow_a_moved_order_and_follow_it_back(world):
    dunmore, _ = second_supplier(world)
    moved = corrections.move(world.order(), dunmore, "Theirs", by=SYSTEM)
    world.change("POC*1*QD*60**EA")
    assert (world.quantities(moved), take(world, edi.order_850()).status) == ({"1": 60, "2": 40}, "duplicate")
    assert world.order(po="OTHER").partnership == world.partnership
    back = corrections.move(moved, world.partnership, "No, Tindale's", by=SYSTEM)
    world.change("POC*2*QD*30**CA", sequence="2")
    assert (back, world.quantities(back)) == (newest(), {"1": 60, "2": 30})


def test_a_moved_order_keeps_its_replacement_and_its_supplied_value(world):
    dunmore, _ = second_supplier(world)
    take(world, edi.order_850(["PO1*1*1OO*EA*2.5**VN*HINGE-6"]))
    settle(world, "supply", values={"": "100"})
    take(world, edi.order_850(SEVENTY))
    settle(world, "replacement")
    moved = corrections.move(newest(), dunmore, "Theirs", by=SYSTEM)
    assert (world.quantities(moved), list(all_holds())) == ({"1": 70}, [])


def test_a_change_that_the_buyer_voided_stays_void_when_the_order_moves(world):
    other = world.partners("MILLBROOK", "", "DUNMORE", "Dunmore Tools")
    order = world.order()
    world.answer(order)
    take(world, ecgrid_json())
    take(world, ecgrid_json(ecgrid_order(documentStatusCode="04")))
    moved = corrections.move(order, other, "Theirs", by=SYSTEM)
    assert (world.status(moved), world.quantities(moved)) == ("awaitingResponse", {"1": 100, "2": 40})


def test_an_order_moved_to_other_ids_is_answered_under_those(world):
    other = world.partners("MILLBROOK", "", "DUNMORE", "Dunmore Tools")
    moved = corrections.move(world.order(), other, "Theirs", by=SYSTEM)
    reply = world.answer(moved, by=world.person("Dora Dunmore", other.supplier)).document
    assert edi.segments(reply, "GS")[0][2:4] == ["DUNMORE", "MILLBROOK"]


def test_an_order_cannot_move_where_it_would_be_lost_or_doubled(world):
    dunmore, _ = second_supplier(world)
    order = world.order()
    with pytest.raises(Refusal, match="another supplier of Millbrook"):
        corrections.move(order, world.other_partnership, "Theirs", by=SYSTEM)
    with pytest.raises(Refusal, match="not live"):
        corrections.move(order, partnerships.set_state(dunmore, "paused", by=SYSTEM), "Theirs", by=SYSTEM)
    dunmore = partnerships.set_state(dunmore, "live", by=SYSTEM)
    world.order(header=["REF*IA*88"])
    with pytest.raises(Refusal, match="has PO 7001 already"):
        corrections.move(order, dunmore, "Theirs", by=SYSTEM)
    assert (world.status(order), Order.objects.count()) == ("awaitingResponse", 2)


def test_a_reopened_order_is_answered_by_a_revision_and_takes_the_change_that_was_refused(world):
    order = world.order()
    delivery.confirm_pickup(reject(world, order).document, by=SYSTEM)
    assert world.change("POC*1*QD*60**EA").status == "held"
    receipt, reply = told_of_order(order)
    assert "says that the order arrived. It has not been delivered yet" in receipt
    assert "rejects the order. It was delivered on" in reply
    corrections.reopen(order, "Rita misread the item", by=SYSTEM)
    assert (world.status(order), order.is_overdue, list(all_holds())) == ("awaitingResponse", False, [])
    assert "An admin reopened the order" in world.client(world.rep).get(order.get_absolute_url()).text
    revised = world.answer(order).document
    assert (edi.segments(revised, "BAK")[0][1], edi.acks(revised)) == ("05", [("IA", "60"), ("IA", "40")])


def test_only_a_rejection_under_open_turns_is_reopened(world):
    order = world.order()
    with pytest.raises(Refusal, match="Only an order that the supplier rejected"):
        corrections.reopen(order, "Why not", by=SYSTEM)
    reject(world, order)
    world.configure(choreography="strict")
    with pytest.raises(Refusal, match="strict turns"):
        corrections.reopen(order, "A mistake", by=SYSTEM)


def test_the_admin_reads_whether_a_cancel_was_refused(world):
    order = world.order()
    world.answer(order)
    world.change(purpose="01")
    replies.reject(world.refresh(order), by=world.actor(world.rep))
    assert "rejects the buyer's cancel" in list(told_of_order(order))[-1]
