from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from changeorders import decisions, raising
from changeorders.decisions import Decision
from changeorders.raising import Wish
from changeorders.replying import replies
from portal.core.errors import Refusal
from portal.partners.models import AuditEvent
from tests.support import edi
from tests.support.forms import text_of, value_of
from tests.support.world import act, line

DUE = ["DTM*002*20270110"]
OTHER = (("VN", "HINGE-7"),)


@pytest.mark.parametrize(
    ("answer", "ordered", "promised"),
    [
        (line(act("accepted", 60), act("rejected", 40)), ("HINGE-6", 60, "2.5"), "60 accepted"),
        (line(act("accepted", 100), price="3"), ("HINGE-6", 100, "3"), "100 accepted"),
        (line(act("accepted", 100, substitute=OTHER)), ("HINGE-7", 100, "2.5"), "100 accepted"),
        (
            line(act("accepted", 100, delivery="2027-02-01")),
            ("HINGE-6", 100, "2.5"),
            "100 accepted (arrives 1 Feb 2027)",
        ),
        (line(act("accepted", 6), act("backordered", 94)), ("HINGE-6", 100, "2.5"), "6 accepted; 94 backordered"),
        (line(act("rejected", 100)), ("BRACE-3", 40, "18.4"), None),
    ],
)
def test_accepting_brings_the_order_into_line_and_sends_nothing_new(world, rep, buyer, answer, ordered, promised):
    order = world.order(header=DUE)
    world.answer(order, answer)
    change = decisions.decide_all(order, accept=True, by=buyer)
    assert (change.title, world.status(order)) == ("Decision P1", "changePending")
    assert replies.accept(order, by=rep).reply is None
    first = world.refresh(order).open_lines()[0]
    assert (first.item, first.quantity, first.price) == (*ordered[:2], Decimal(ordered[2]))
    assert (world.promises(order).get("1"), order.status) == (promised, "accepted")


def test_rejecting_takes_back_the_price_but_makes_no_stock_and_the_new_promise_goes_out_as_an_855(world, rep, buyer):
    order = world.order()
    world.answer(order, line(act("backordered", 100), price="3"))
    decisions.decide_all(order, accept=False, by=buyer)
    reply = replies.accept(order, by=rep).reply
    assert (reply.kind, edi.acks(reply), edi.segments(reply, "PO1")[0][4]) == (
        "855",
        [("IB", "100"), ("IA", "40")],
        "2.5",
    )


def test_supplier_can_stand_by_its_exception(world, rep, buyer):
    order = world.order()
    world.answer(order, line(act("backordered", 100)))
    decisions.decide_all(order, accept=False, by=buyer)
    replies.reject(order, by=rep)
    assert (world.promises(order)["1"], order.status) == ("100 backordered", "acceptedWithChanges")


def test_lines_are_decided_one_by_one(world, rep, buyer):
    order = world.order(edi.many_lines(3))
    world.answer(order, *[line(act("backordered", 10))] * 3)
    chosen = {1: Decision("accept"), 2: Decision("modify", Wish(Decimal(4), delivery=date(2027, 2, 1)))}
    with pytest.raises(Refusal, match="Line 3 has no decision"):
        decisions.decide(order, chosen, by=buyer)
    decisions.decide(order, {**chosen, 3: Decision("cancel")}, by=buyer)
    replies.accept(order, by=rep)
    assert world.promises(order) == {"1": "10 backordered", "2": "4 backordered"}


def test_agreement_lasts_while_the_supplier_restates_the_line_unchanged(world, rep, buyer):
    order, late = world.order(), line(act("backordered", 100, "2027-03-01"))
    world.answer(order, late)
    decisions.decide_all(order, accept=True, by=buyer)
    replies.accept(order, by=rep)
    assert world.answer(order, late).outcome == "accepted"
    assert world.answer(order, line(act("backordered", 100, "2027-04-01"))).outcome == "acceptedWithChanges"


def test_decision_on_an_answer_that_has_since_changed_is_refused(world):
    order, client = world.order(), world.client(world.buyer)
    world.answer(order, line(act("accepted", 100), price="2.6"))
    url = reverse("decide", args=[order.pk])
    seen = value_of(client.get(url).text, "seen")
    world.answer(order, line(act("accepted", 100), price="26"))
    assert "has moved on since" in text_of(client.post(url, {"do": "accept", "seen": seen}))
    assert order.changes.count() == 0


def test_buyer_raises_a_change_in_the_portal(world, order, rep):
    client, url = world.client(world.buyer), reverse("order-change", args=[order.pk])
    data = {"seen": value_of(client.get(url).text, "seen"), "2-cancel": "on", "new-item": "LATCH", "new-unit": "ea"}
    faulty = text_of(client.post(url, {**data, "1-quantity": "1,5"}))
    assert "Line 1: Write a plain number" in faulty
    assert "New line: A new line needs this" in faulty
    client.post(url, {**data, "1-quantity": "150", "new-quantity": "5", "delivery": "2027-02-01"})
    assert replies.accept(order, by=rep).reply.kind == "855"
    assert (world.quantities(order), order.header.details.dates) == ({"1": 150, "3": 5}, (("002", date(2027, 2, 1)),))


def test_partnership_can_have_portal_changes_answered_by_an_865(world, order, rep, buyer):
    world.configure(portal_change_reply="865")
    raising.raise_cancel(order, by=buyer)
    reply = replies.accept(order, by=rep).reply
    assert (edi.segments(reply, "BCA")[0][5], edi.grammar_errors(reply), world.status(order)) == ("P1", [], "cancelled")


@pytest.mark.parametrize(
    ("answer", "status"),
    [
        (line(act("accepted", 100), price="2.55"), "accepted"),
        (line(act("accepted", 100), price="2.56"), "acceptedWithChanges"),
        (line(act("accepted", 100, delivery="2027-01-13")), "accepted"),
        (line(act("accepted", 100, delivery="2027-01-14")), "acceptedWithChanges"),
        (line(act("accepted", 95), act("rejected", 5)), "accepted"),
        (line(act("accepted", 94)), "acceptedWithChanges"),
        (line(act("backordered", 100)), "acceptedWithChanges"),
        (line(act("accepted", 100, substitute=OTHER)), "acceptedWithChanges"),
    ],
)
def test_tolerances_accept_small_exceptions_and_say_so(world, answer, status):
    world.configure(tolerance_price_percent=2, tolerance_days_late=3, tolerance_quantity_percent=5)
    order = world.order(header=DUE)
    document = world.answer(order, answer).document
    told = AuditEvent.objects.filter(subject=order.thread, summary__contains="within the agreed tolerances: line 1")
    assert (order.status, told.exists(), edi.segments(document, "BAK")[0][2]) == (status, status == "accepted", "AC")


def test_any_two_revisions_can_be_compared(world):
    order = world.order()
    for sequence, poc in enumerate(("POC*1*CA*80", "POC*2*DI", "POC*1*CA*70"), 1):
        world.change(poc, sequence=str(sequence))

    def compared(first, second):
        return text_of(
            world.client(world.buyer).get(reverse("order-compare", args=[order.pk]), {"from": first, "to": second})
        )

    assert "was 100 EA → now 70 EA" in compared(1, 4)
    assert ("Line 2 Cancelled" in compared(3, 2), "Line 1" in compared(3, 2)) == (True, False)
