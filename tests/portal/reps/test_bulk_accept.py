import pytest
from django.urls import reverse

from acknowledgments.drafting import drafts
from acknowledgments.drafting.subjects import Question
from portal.comments import posting
from portal.core import limits
from tests.portal.reps.steps import draft_line, drafted, raise_quantity, sent, ticked, words
from tests.support.world import act, line

AS_ORDERED = [[("IA", "100"), ("IA", "40")]]


@pytest.fixture
def rep(world):
    return world.client(world.rep)


def summary(rep, *orders):
    return rep.get(reverse("bulk-summary"), {"order": [order.pk for order in orders]})


def send(rep, page):
    return rep.post(reverse("bulk-send"), {"accept": ticked(page, "accept")}, follow=True)


def test_orders_are_sent_once_and_only_after_the_summary(world, rep):
    orders = [world.order(po=po) for po in "AB"]
    page = summary(rep, *orders)
    assert "Accept 2 orders" in words(page)
    assert "You confirm 1,972.00" in words(page)
    assert [sent(order) for order in orders] == [[], []]

    assert "2 orders answered" in words(send(rep, page))
    assert "2 orders had been answered already" in words(send(rep, page))
    assert [sent(order) for order in orders] == [AS_ORDERED, AS_ORDERED]


def test_the_reps_own_draft_is_shown_and_sent_with_the_rest_accepted(world, rep):
    order = world.order()
    draft_line(world, order, world.rep, 1, line(act("backordered", 100, "2027-06-01")))
    page = summary(rep, order)
    assert "100 backordered ships 1 Jun 2027" in words(page)
    send(rep, page)
    assert sent(order) == [[("IB", "100"), ("IA", "40")]]


def test_orders_that_need_attention_are_set_aside_with_the_reason(world, rep):
    plain, changed, shared, unfinished, rejected, commented, answered = (world.order(po=po) for po in "ABCDEFG")
    raise_quantity(world, changed)
    draft_line(world, shared, world.colleague, 1, line(act("accepted", 100)))
    draft_line(world, unfinished, world.rep, 2, line(act("backordered", 30, "2027-06-01")))
    for key, quantity in ((1, 100), (2, 40)):
        draft_line(world, rejected, world.rep, key, line(act("rejected", quantity, reason="outOfStock")))
    posting.add_comment(commented, "Please hold this.", by=world.actor(world.buyer))
    world.answer(answered)
    late = world.order(po="H", header=["DTM*002*20200105"])

    page = summary(rep, plain, changed, shared, unfinished, rejected, commented, answered, late)
    for number, reason in {
        "B": "The buyer has changed this order",
        "C": "Colin Colleague has started a draft",
        "D": "Line 2: the quantities add up to 30",
        "E": "Your draft rejects every line",
        "F": "It has a comment that you have not read",
        "G": "It has been answered already",
        "H": "The date that the buyer asked for, 5 Jan 2020, has passed",
    }.items():
        assert f"PO {number} Millbrook Stores {reason}" in words(page)
    assert "1 order answered" in words(send(rep, page))
    assert sent(plain) == AS_ORDERED


def test_an_order_that_the_profile_would_refuse_is_set_aside(world, rep):
    world.configure("amazon-retail")
    assert "needs a price above zero" in words(summary(rep, world.order(["PO1*1*5*EA***VN*HINGE-6"])))


def test_an_item_that_was_discontinued_is_not_accepted_unseen(world, rep):
    world.answer(world.order(po="OLD"), line(act("rejected", 100, reason="discontinued")))
    assert "Line 1, HINGE-6: rejected as discontinued on" in words(summary(rep, world.order()))


def test_what_changes_after_the_summary_is_not_sent(world, rep):
    plain, changed, shared, edited = (world.order(po=po) for po in "ABCD")
    page = summary(rep, plain, changed, shared, edited)
    raise_quantity(world, changed)
    draft_line(world, shared, world.colleague, 1, line(act("onHold", 100)))
    draft_line(world, edited, world.rep, 1, line(act("accepted", 90)))

    assert "Not sent: 3 orders changed" in words(send(rep, page))
    assert [sent(order) for order in (plain, changed, shared, edited)] == [AS_ORDERED, [], [], []]
    assert drafted(world, shared) == ["100 on hold", ""]


def test_a_colleagues_note_sets_the_order_aside_but_an_empty_draft_does_not(world, rep):
    order, colleague = world.order(), world.actor(world.colleague)
    draft = drafts.open_draft(Question(order), by=colleague)
    assert "Accept 1 order" in words(summary(rep, order))
    drafts.save_header(draft, "", "Call me first", version=0, by=colleague)
    assert "Colin Colleague has started a draft" in words(summary(rep, order))


def test_a_batch_has_a_limit_on_its_lines(world, rep, monkeypatch):
    orders = [world.order(po=po) for po in "AB"]
    monkeypatch.setattr(limits, "ORDER_LINES", 3)
    assert "PO B Millbrook Stores One batch takes 3 lines" in words(summary(rep, *orders))


def test_the_home_page_marks_unread_comments(world, rep):
    order = world.order()
    assert "New comment" not in words(rep.get(reverse("rep-home")))
    posting.add_comment(order, "Any news?", by=world.actor(world.buyer))
    assert "PO 7001 New comment" in words(rep.get(reverse("rep-home")))


def test_information_copy_is_set_aside(world, rep):
    assert "marked this as an information copy" in words(summary(rep, world.order(purpose="22")))
