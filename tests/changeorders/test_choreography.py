"""Each rule of the change order choreography, as the `strict` setting keeps it, and where `open` differs."""

import pytest

from changeorders import decisions
from changeorders.replying import replies
from portal.core.errors import Refusal
from portal.orders import updates
from tests.support import edi
from tests.support.forms import text_of
from tests.support.world import act, line

BACKORDER = line(act("backordered", 100))
REJECTION = (line(act("rejected", 100)), line(act("rejected", 40)))
CUT = "POC*1*CA*80"


@pytest.fixture
def order(world):
    world.configure(choreography="strict")
    return world.order()


def test_buyer_may_cancel_once_the_order_is_sent(world, order):
    world.change(purpose="01")
    assert world.status(order) == "cancelPending"


@pytest.mark.parametrize("first", [replies.accept, replies.reject])
def test_supplier_responds_once_and_only_once_to_a_cancel(world, order, rep, first):
    world.change(purpose="01")
    with pytest.raises(Refusal, match="must be answered first"):
        world.answer(order)
    first(order, by=rep)
    for second in (replies.accept, replies.reject):
        with pytest.raises(Refusal):
            second(order, by=rep)
    assert order.partnership.outbound.filter(kind="865").count() == 1


def test_accepted_cancel_is_a_final_state(world, order, rep):
    world.change(purpose="01")
    replies.accept(order, by=rep)
    with pytest.raises(Refusal, match="is cancelled, and that is final"):
        world.answer(order)


def test_supplier_must_still_respond_to_the_order_after_rejecting_a_cancel(world, order, rep):
    world.change(purpose="01")
    replies.reject(order, by=rep)
    assert (world.status(order), order.respond_by) == ("awaitingResponse", order.first_due_at)
    assert world.answer(order).outcome == "accepted"


def test_supplier_may_respond_again_after_accepting_as_is(world, order):
    assert [world.answer(order).sequence for _ in range(3)] == [1, 2, 3]


def test_supplier_may_not_respond_to_the_order_while_a_change_is_pending(world, order):
    world.answer(order)
    world.change(CUT)
    with pytest.raises(Refusal, match="change must be answered first"):
        world.answer(order)


def test_rejected_order_is_a_final_state(world, order):
    world.answer(order, *REJECTION)
    assert "rejected this order, and that is final" in world.change(CUT).reason


def test_change_takes_effect_only_after_a_positive_response(world, order):
    world.change(CUT)
    assert (order.changes.get().status, world.status(order)) == ("waiting", "awaitingResponse")
    assert edi.acks(world.answer(order).document)[0] == ("IA", "100")
    assert (order.changes.get().status, order.status) == ("pending", "changePending")


def test_waiting_change_is_held_when_the_response_is_a_rejection(world, order):
    document = world.change(CUT)
    world.answer(order, *REJECTION)
    document.refresh_from_db()
    assert (document.status, order.changes.get().status, order.status) == ("held", "held", "rejected")


def test_change_by_the_buyer_is_optional(world, order, buyer):
    world.answer(order)
    assert updates.mark_received(order, by=buyer).status == "received"


def test_buyer_is_required_to_respond_to_the_suppliers_changes(world, order):
    world.answer(order, BACKORDER)
    assert "Your turn" in text_of(world.client(world.buyer).get(order.get_absolute_url()))
    assert "Waiting for Millbrook Stores. The buyer must decide" in text_of(
        world.client(world.rep).get(order.get_absolute_url())
    )


def test_supplier_may_not_respond_again_until_the_buyer_responds_to_its_changes(world, order, rep, buyer):
    world.answer(order, BACKORDER)
    with pytest.raises(Refusal, match="buyer must decide"):
        world.answer(order)
    decisions.decide_all(order, accept=True, by=buyer)
    replies.accept(order, by=rep)
    assert world.answer(order).outcome == "accepted"


def test_cancel_may_come_in_the_form_of_a_change_order(world, order, rep):
    world.answer(order)
    world.change("POC*1*DI", "POC*2*DI")
    replies.accept(order, by=rep)
    assert world.status(order) == "cancelled"


def test_supplier_is_required_to_respond_to_every_change_oldest_first(world, order, rep, buyer):
    world.answer(order)
    world.change(CUT, sequence="1")
    world.change(purpose="01", sequence="2")
    with pytest.raises(Refusal, match="has yet to answer"):
        updates.mark_received(order, by=buyer)
    assert (replies.accept(order, by=rep).title, world.status(order)) == ("Change 1", "cancelPending")
    assert (replies.reject(order, by=rep).title, world.status(order)) == ("Cancellation 2", "accepted")


@pytest.mark.parametrize("purpose", ["04", "01"])
def test_order_is_still_valid_if_a_change_or_cancel_is_rejected(world, order, rep, purpose):
    world.answer(order)
    world.change(CUT, "POC*2*DI", purpose=purpose)
    replies.reject(order, by=rep)
    assert (world.status(order), world.quantities(order)) == ("accepted", {"1": 100, "2": 40})


def test_supplier_may_respond_again_only_once_its_last_response_accepted_as_is(world, order, rep):
    world.answer(order)
    world.change(CUT)
    replies.reject(order, by=rep)
    with pytest.raises(Refusal, match="After rejecting a change"):
        world.answer(order)
    world.change("POC*1*CA*90", sequence="2")
    replies.accept(order, by=rep)
    assert world.answer(order).outcome == "accepted"


def test_nothing_follows_once_the_order_is_fully_received(world, order, buyer):
    world.answer(order)
    updates.mark_received(order, by=buyer)
    with pytest.raises(Refusal, match="has received this order"):
        world.answer(order)
    assert (world.change(CUT).status, world.status(order)) == ("held", "received")


def test_open_applies_an_early_change_at_once_and_one_855_answers_both(world):
    order = world.order()
    world.change(CUT)
    assert edi.acks(world.answer(order).document)[0] == ("IA", "80")
    assert (order.status, order.partnership.outbound.filter(kind="865").count()) == ("accepted", 0)


def test_open_keeps_a_change_behind_a_cancel_until_that_is_rejected(world, rep):
    order = world.order()
    world.change(purpose="01")
    world.change(CUT, sequence="2")
    assert world.quantities(order)["1"] == 100
    replies.reject(order, by=rep)
    assert (world.quantities(order)["1"], order.status) == (80, "awaitingResponse")


def test_open_lets_the_supplier_answer_again_after_changes_or_a_rejected_change(world, rep):
    order = world.order()
    world.answer(order, BACKORDER)
    world.change(CUT)
    replies.reject(order, by=rep)
    assert world.answer(order).outcome == "accepted"
