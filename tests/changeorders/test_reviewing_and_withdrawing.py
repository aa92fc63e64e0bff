from decimal import Decimal

import pytest
from django.urls import reverse

from changeorders import decisions, raising, values
from changeorders.raising import Wish
from changeorders.replying import replies
from changeorders.values import LineRequest
from changeorders.withdrawing import withdraw_change
from portal.core.errors import Refusal
from portal.exchange.models import OutboundDocument
from portal.partners.models import AuditEvent
from tests.support.forms import text_of
from tests.support.world import act, line


def ask_for(order, quantity, buyer):
    edit = raising.edit_line(order.open_lines()[0], Wish(Decimal(quantity)))
    return raising.raise_change(order, [edit], Wish(), by=buyer)


def test_reviewing_a_change_that_applies_at_once_leaves_no_trace(world):
    order, client = world.order(), world.client(world.buyer)
    events = AuditEvent.objects.count()
    data = {"seen": raising.mark_of(order), "1-quantity": "120", "review": "1"}
    page = text_of(client.post(reverse("order-change", args=[order.pk]), data))
    assert "cannot be withdrawn" in page
    assert "986.00" in page
    assert "1,036.00" in page
    assert (world.refresh(order).revision, order.changes.count(), AuditEvent.objects.count()) == (1, 0, events)


@pytest.mark.parametrize(("verb", "stance"), [("accept", "agree"), ("reject", "insist")])
def test_a_program_decides_in_one_request(world, verb, stance):
    order = world.order()
    world.answer(order, line(act("backordered", 100, "2031-02-03")))
    world.client(world.buyer).post(reverse("decide", args=[order.pk]), {"do": verb, "seen": raising.mark_of(order)})
    assert [each.stance for each in order.changes.get().effect.lines] == [stance]


def test_withdrawn_decision_leaves_the_exceptions_to_decide_and_sends_nothing(world, buyer):
    order = world.order()
    world.answer(order, line(act("backordered", 100, "2031-02-03")))
    sent = OutboundDocument.objects.count()
    withdraw_change(decisions.decide_all(order, accept=False, by=buyer), by=buyer)
    assert (world.status(order), order.respond_by) == ("acceptedWithChanges", None)
    assert (len(decisions.exceptions_of(order)), OutboundDocument.objects.count()) == (1, sent)


def test_withdrawn_cancel_of_an_unanswered_order_restores_its_deadline(world, buyer):
    order = world.order()
    withdraw_change(raising.raise_cancel(order, by=buyer), by=buyer)
    assert (world.status(order), order.respond_by) == ("awaitingResponse", order.first_due_at)


def test_the_change_behind_a_withdrawn_one_is_read_without_it(world, order, buyer, rep):
    first = ask_for(order, 2000, buyer)
    ask_for(order, 200, buyer)
    withdraw_change(first, by=buyer)
    assert replies.accept(order, by=rep).effect.lines[0].before.quantity == 100
    assert world.quantities(order) == {"1": 200, "2": 40}


def test_a_withdrawn_change_still_shows_what_it_asked(world, order, buyer):
    change = ask_for(order, 2345, buyer)
    withdraw_change(change, by=buyer)
    page = text_of(world.client(world.rep).get(change.get_absolute_url()))
    assert "It was never applied" in page
    assert "2,345" in page
    assert world.quantities(order) == {"1": 100, "2": 40}


def test_rep_cannot_answer_a_change_that_was_withdrawn_meanwhile(world, order, buyer, rep):
    change = ask_for(order, 200, buyer)
    withdraw_change(change, by=buyer)
    with pytest.raises(Refusal, match="withdrawn by the buyer"):
        replies.accept(order, by=rep, change_id=change.pk)


def test_what_cannot_be_withdrawn(world, order, buyer, rep):
    answered = ask_for(order, 200, buyer)
    replies.accept(order, by=rep)
    with pytest.raises(Refusal, match="accepted already"):
        withdraw_change(answered, by=buyer)

    latch = LineRequest(values.ADD, "3", Decimal(5), unit="EA", price=Decimal(1), ids=(("VN", "LATCH"),))
    adding = raising.raise_change(order, [latch], Wish(), by=buyer)
    ask_for(world.refresh(order), 300, buyer)
    with pytest.raises(Refusal, match="portal change 3 was made on top of it"):
        withdraw_change(adding, by=buyer)

    world.change("POC*2*CA*30*30*CA")
    with pytest.raises(Refusal, match="from your own system"):
        withdraw_change(order.changes.last(), by=buyer)
