from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from acknowledgments.drafting import drafts
from acknowledgments.drafting.subjects import Question
from acknowledgments.history.open_promises import open_promises
from acknowledgments.models import current_acknowledgment
from portal.orders.updates import mark_received
from tests.support import edi
from tests.support.forms import text_of
from tests.support.world import act, line

URL = "/promises/"
LATER = {"status": "backordered", "ship": "2031-04-01"}


@pytest.fixture
def orders(world):
    split, held = world.order(po="A"), world.order(po="B")
    parts = line(act("accepted", 60), act("backordered", 40, "2031-02-03", "2031-02-05"), price="2.75")
    world.answer(split, parts, supplier_order_number="SO-1")
    world.answer(held, line(act("onHold", 100)), line(act("backordered", 40, "2020-01-06")))
    return split, held


def review(client, news, parts=None):
    """The review, and the fields that its form would send."""
    data = {**news, "part": [part.pk for part in parts or open_promises()]}
    page = client.post(URL, {**data, "review": "1"})
    return text_of(page), data | {f"seal-{each.order.pk}": each.seal for each in page.context["ready"]}


def test_list_is_by_promised_date_and_ends_with_the_order(world, orders):
    def listed(user=world.rep, **query):
        page = world.client(user).get(reverse("promises"), query).context["page"]
        return [f"{part.acknowledgment.order.number}{part.key}" for part in page]

    assert listed() == ["B2", "A1", "B1"]
    assert (listed(show="passed"), listed(show="holds"), listed(q="hinge so-1")) == (["B2"], ["B1"], ["A1"])
    assert listed(world.outsider) == []
    mark_received(orders[1], by=world.actor(world.buyer))
    assert listed() == ["A1"]


def test_review_warns_of_a_date_months_from_the_one_asked_for(world):
    soon = timezone.localdate() + timedelta(days=10)
    order = world.order(["PO1*1*100*EA*2.5**VN*HINGE-6", f"DTM*002*{soon:%Y%m%d}"])
    world.answer(order, line(act("backordered", 100, soon.isoformat())))
    page, _ = review(world.client(world.rep), {"status": "backordered", "ship": soon + timedelta(days=304)})
    assert "about 10 months after the date asked for" in page


def test_many_are_revised_at_once_and_the_rest_of_each_answer_stands(world, orders):
    client = world.client(world.rep)
    page, form = review(client, LATER, open_promises().filter(key=1))
    assert "Was: 100 on hold" in page
    assert current_acknowledgment(orders[0]).sequence == 1
    assert "2 revised answers sent." in text_of(client.post(URL, form, follow=True))
    assert world.promises(orders[0])["1"] == "60 accepted (at 2.75); 40 backordered (at 2.75, ships 1 Apr 2031)"
    assert world.promises(orders[1]) == {
        "1": "100 backordered (ships 1 Apr 2031)",
        "2": "40 backordered (ships 6 Jan 2020)",
    }
    revised = current_acknowledgment(orders[0])
    assert (revised.answer().supplier_order_number, edi.grammar_errors(revised.document)) == ("SO-1", [])

    assert "has changed since you opened the list" in text_of(client.post(URL, form, follow=True))
    assert current_acknowledgment(orders[0]).sequence == 2


def test_rejecting_never_closes_an_order_from_here(world, orders):
    client = world.client(world.rep)
    page, form = review(client, {"status": "rejected", "reason": "discontinued", "ship": "2031-04-01"})
    assert "This rejects every line" in page
    client.post(URL, form)
    assert world.promises(orders[0])["1"] == "60 accepted (at 2.75); 40 rejected (Discontinued)"
    assert world.status(orders[1]) == "acceptedWithChanges"


def test_a_colleagues_draft_and_a_pending_change_set_an_order_aside(world, orders):
    colleague = world.actor(world.colleague)
    draft = drafts.open_draft(Question(orders[0]), by=colleague)
    client = world.client(world.rep)
    page, form = review(client, LATER)
    assert "Set aside" not in page
    drafts.save_header(draft, "SO-2", "", version=0, by=colleague)
    world.change("POC*1*CA*80*80*EA", po="B")
    told = text_of(client.post(URL, form, follow=True))
    assert "PO A was not revised. A revised answer is being drafted." in told
    assert "PO B was not revised. The buyer's change must be answered first." in told


def test_a_date_is_needed_and_an_outsider_revises_nothing(world, orders):
    _, form = review(world.client(world.rep), LATER)
    undated = world.client(world.rep).post(URL, {**form, "status": "accepted", "ship": ""})
    assert "Enter the day on which they ship or arrive." in text_of(undated)
    world.client(world.outsider).post(URL, form)
    assert [current_acknowledgment(order).sequence for order in orders] == [1, 1]
