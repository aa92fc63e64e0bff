import pytest
from django.urls import reverse

from acknowledgments.models import current_acknowledgment
from acknowledgments.supplier_settings import save_settings
from changeorders import agreements, decisions
from portal.core.errors import Refusal
from portal.exchange.models import OutboundDocument
from tests.support.forms import text_of
from tests.support.world import act, line

LATE = line(act("backordered", 100, "2031-02-03"))
EXCEPTIONS = {
    "backorder": LATE,
    "split": line(act("accepted", 60), act("backordered", 40, "2031-02-03")),
    "short": line(act("accepted", 60), act("rejected", 40, reason="outOfStock")),
    "price": line(act("accepted", 100), price="2.75"),
    "later": line(act("accepted", 100, delivery="2031-02-03")),
    "substitute": line(act("accepted", 100, substitute=(("VN", "HINGE-7"),))),
    "rejected": line(act("rejected", 100, reason="discontinued")),
    "hold": line(act("onHold", 100)),
}


def answered(world, answer=LATE, po="7001"):
    order = world.order(header=["DTM*002*20310110"], po=po)
    world.answer(order, answer)
    return order


@pytest.fixture
def automatic(world, rep):
    save_settings(world.partnership.supplier, address="", logo=None, confirms_agreements=True, by=rep)


@pytest.mark.parametrize("kind", EXCEPTIONS)
def test_agreement_confirms_itself_where_the_supplier_chose_that(world, buyer, automatic, kind):
    order = answered(world, EXCEPTIONS[kind])
    total, sent = order.confirmed_total, OutboundDocument.objects.count()
    change = decisions.decide_all(order, accept=True, by=buyer)
    assert (change.status, change.answered_by) == ("accepted", "Ackline")
    assert (world.status(order), order.respond_by, order.confirmed_total) == ("accepted", None, total)
    assert OutboundDocument.objects.count() == sent


def test_agreement_by_860_gets_its_865_by_itself(world, automatic):
    order = answered(world)
    world.change(purpose="06")
    assert (world.status(order), order.changes.get().reply.kind) == ("accepted", "865")


def test_what_is_more_than_an_agreement_waits_for_a_rep(world, buyer, automatic):
    refused, noted, altered = (answered(world, po=po) for po in "123")
    decisions.decide_all(refused, accept=False, by=buyer)
    decisions.decide(noted, {1: decisions.Decision("accept")}, note="Send it by air", by=buyer)
    world.change("POC*2*CA*80*80*CA", po="3", purpose="06")
    assert [world.status(order) for order in (refused, noted, altered)] == ["changePending"] * 3
    with pytest.raises(Refusal, match="also changes the order"):
        agreements.confirm(altered.changes.get(), by=world.actor(world.rep))


def test_rep_confirms_agreements_in_bulk(world, buyer):
    first, second, refused = (answered(world, po=po) for po in "123")
    changes = [decisions.decide_all(order, accept=order != refused, by=buyer) for order in (first, second, refused)]
    client, url, ticked = world.client(world.rep), reverse("agreements"), {"change": [each.pk for each in changes]}
    assert "Confirm 2 agreements" in text_of(client.get(reverse("rep-home")))
    assert "Line 1: 100 backordered (ships 3 Feb 2031" in text_of(client.get(url))
    world.client(world.outsider).post(url, ticked)
    assert world.status(first) == "changePending"
    assert "2 orders confirmed." in text_of(client.post(url, ticked, follow=True))
    assert [world.status(order) for order in (first, second, refused)] == ["accepted", "accepted", "changePending"]


def test_the_suppliers_note_outlasts_the_buyers_agreement(world, buyer, automatic):
    order = world.order(header=["DTM*002*20310110"])
    world.answer(order, LATE, note="Freight is extra.")
    assert decisions.decide_all(order, accept=True, by=buyer).status == "accepted"
    assert current_acknowledgment(world.refresh(order)).answer().note == "Freight is extra."
