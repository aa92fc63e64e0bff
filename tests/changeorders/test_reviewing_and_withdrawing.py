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


GLOVES = [
    *("PO1*1*100*PR*6.4**VA*WG-200*BO*Tan*IZ*L", "PID*F****Glove", "SDQ*PR*92*0014*60*0027*40"),
    *("PO1*2*50*PR*6.4**VA*WG-200*BO*Black*IZ*L", "PID*F****Glove"),
]


def test_pages_that_decide_on_a_line_say_which_color_and_stores_it_is_for(world, buyer):
    order = world.order(GLOVES)
    world.answer(order, line(act("backordered", 100, "2031-02-03")), line(act("backordered", 50, "2031-02-03")))
    client, rep = world.client(world.buyer), world.client(world.rep)
    decide = reverse("decide", args=[order.pk])
    with_stores = [client.get(decide), client.get(reverse("order-change", args=[order.pk]))]
    review = client.post(decide, {"do": "accept", "review": "1", "seen": raising.mark_of(order)})
    owed = rep.get(reverse("promises"))
    with_stores.append(rep.get(decisions.decide_all(order, accept=False, by=buyer).get_absolute_url()))
    for page in map(text_of, [*with_stores, review, owed]):
        assert "Color Tan · Size L" in page
        assert "Color Black · Size L" in page
    assert all("0014: 60 PR" in text_of(page) for page in with_stores)


def test_a_buyer_types_figures_as_a_rep_does(world):
    order, client = world.order(header=["CUR*BY*USD"]), world.client(world.buyer)
    url, data = reverse("order-change", args=[order.pk]), {"seen": raising.mark_of(order)}
    refused = text_of(client.post(url, {**data, "1-quantity": "12 CA", "1-price": "€3.50", "2-quantity": "1,20"}))
    assert "Line 1: Write it in EA" in refused
    assert "Line 1: Write it in USD" in refused
    assert "Line 2: Write a plain number" in refused
    client.post(url, {**data, "1-quantity": "1,200", "1-price": "$3.50"})
    changed = order.changes.get().effect.lines[0].after
    assert (changed.quantity, changed.price) == (1200, Decimal("3.50"))


def test_a_note_on_a_change_stands_apart_from_the_orders_own_notes(world, buyer):
    order = world.order(header=["N9*L1*NOTE", "MSG*Book a dock"])
    world.answer(order, line(act("backordered", 100, "2031-02-03")))
    change = decisions.decide(order, {1: decisions.Decision("accept")}, note="Call me first", by=buyer)
    page = text_of(world.client(world.rep).get(change.get_absolute_url()))
    assert "Added: Call me first" in page
    assert "Book a dock" not in page


@pytest.mark.parametrize(
    ("typed", "warnings"),
    [
        ({"1-delivery": "2031-02-10"}, []),
        ({"1-delivery": "2031-11-01"}, ["Line 1: a delivery date of 1 Nov 2031 is far from the order's 10 Jan 2031."]),
        ({"2-ship": "2013-01-05"}, ["Line 2: the ship date, 5 Jan 2013, is in the past."]),
        (
            {"delivery": "2071-01-10", "1-quantity": "90"},
            ["The whole order: a delivery date of 10 Jan 2071 is far from the order's 10 Jan 2031."],
        ),
    ],
)
def test_review_of_a_change_questions_a_date_that_is_past_or_months_away(world, typed, warnings):
    order = world.order(header=["DTM*002*20310110"])
    data = {"seen": raising.mark_of(order), "review": "1", **typed}
    response = world.client(world.buyer).post(reverse("order-change", args=[order.pk]), data)
    assert response.context["preview"].warnings == warnings


def test_decide_page_names_the_ship_date_that_lateness_is_counted_from(world):
    order = world.order(header=["DTM*010*20310105", "DTM*002*20310110"])
    world.answer(order, line(act("backordered", 100, "2031-01-15")))
    page = text_of(world.client(world.buyer).get(reverse("decide", args=[order.pk])))
    assert "to ship by 5 Jan 2031 and arrive by 10 Jan 2031" in page
    assert "10 days late" in page
