"""The supplier's reply to a change, and what it does to the promises."""

import pytest
from django.urls import reverse

from acknowledgments.values import Answer
from changeorders.replying import replies
from portal.core.errors import Refusal
from tests.support import edi
from tests.support.forms import AnswerPage, text_of
from tests.support.world import act, line

MIXED = ("POC*1*QI*150*150*EA*2.5**VN*HINGE-6", "POC*2*DI", "POC*3*AI*5**EA*9**VN*LATCH")


def written(change):
    assert edi.grammar_errors(change.reply) == []
    return ["*".join(row) for row in edi.segments(change.reply)[3:-3]]


def test_865_echoes_each_line_with_its_ack(world, order, rep, time_machine):
    time_machine.move_to("2026-12-16 12:00 +0000")
    world.change(*MIXED, sequence="7", version="005010")
    change = replies.accept(order, by=rep)
    assert written(change) == [
        "BCA*00*AT*7001**7*20261214****20261216",
        *(MIXED[0], "ACK*IA*150*EA", MIXED[1], "ACK*ID*40*CA", MIXED[2], "ACK*IA*5*EA", "CTT*3*155"),
    ]
    assert (edi.segments(change.reply, "GS")[0][8], change.acknowledgment.sequence) == ("005010", 2)
    assert ["*".join(row).rstrip("*") for row in replies.rows_865(change)] == written(change)


def test_rejection_refuses_each_line_and_restores_the_status(world, rep):
    order = world.order()
    world.answer(order, line(act("backordered", 100)))
    world.change(*MIXED)
    change = replies.reject(order, by=rep, note="Already packed")
    assert (written(change)[0][:10], written(change)[2], edi.acks(change.reply)) == (
        "BCA*00*RD*",
        "MSG*Already packed",
        [("IB", "100"), ("IA", "40"), ("IR", "5")],
    )
    assert [row[1:4] for row in edi.segments(change.reply, "POC")] == [
        ["1", "RC", "100"],
        ["2", "RC", "40"],
        ["3", "RC", ""],
    ]
    assert edi.grammar_errors(change.reply) == []
    assert (world.status(order), order.revision) == ("acceptedWithChanges", 1)


def test_line_by_line_reply_promises_some_and_refuses_some(world, order, rep):
    world.change(*MIXED)
    own = {1: line(act("accepted", 100), act("backordered", 50, "2027-03-01")), 2: line(act("rejected", 40))}
    change = replies.answer_lines(order, Answer(own), by=rep)
    assert written(change)[0][:10] == "BCA*00*AC*"
    assert edi.acks(change.reply) == [("IA", "100"), ("IB", "50"), ("IA", "40"), ("IA", "5")]
    assert (world.status(order), world.quantities(order)) == ("acceptedWithChanges", {"1": 150, "2": 40, "3": 5})


def test_refusing_every_line_is_a_rejection(world, order, rep):
    world.change("POC*1*QI*150")
    assert replies.answer_lines(order, Answer({1: line(act("rejected", 150))}), by=rep).status == "rejected"
    assert world.promises(order) == {"1": "100 accepted", "2": "40 accepted"}


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        ({2: line(act("backordered", 40))}, "Line 2 is not part of this change"),
        ({1: line(act("backordered", 100))}, "150 were ordered"),
    ],
)
def test_faulty_reply_is_refused(world, order, rep, lines, reason):
    world.change("POC*1*QI*150")
    with pytest.raises(Refusal, match=reason):
        replies.answer_lines(order, Answer(lines), by=rep)
    assert world.status(order) == "changePending"


def test_promises_on_untouched_and_merely_restated_lines_are_kept(world, rep):
    order = world.order()
    world.answer(order, line(act("backordered", 100, "2027-03-01")), line(act("accepted", 40, "2027-01-02")))
    world.change("POC*1*RZ*100*100*EA*2.5", "POC*2*QD*30")
    replies.accept(order, by=rep)
    assert world.promises(order) == {"1": "100 backordered (ships 1 Mar 2027)", "2": "30 accepted (ships 2 Jan 2027)"}
    assert order.status == "acceptedWithChanges"


def test_accepting_an_earlier_date_for_the_order_is_a_promise_to_meet_it(world, rep):
    order = world.order(header=["DTM*002*20270110"])
    world.answer(order, line(act("accepted", 100, delivery="2027-01-09")))
    world.change("DTM*002*20270105")
    replies.accept(order, by=rep)
    assert (world.promises(order)["1"], order.status) == ("100 accepted (arrives 5 Jan 2027)", "accepted")


def test_confirming_860_agrees_to_the_exceptions(world, rep):
    order = world.order()
    world.answer(order, line(act("backordered", 100)))
    world.change(purpose="06")
    replies.accept(order, by=rep)
    assert (world.promises(order)["1"], order.status) == ("100 backordered", "accepted")


@pytest.mark.parametrize(
    ("settings", "purpose", "answer", "quantities"),
    [
        ({"change_reply": "855"}, "04", replies.accept, ["100"]),
        ({"change_reply": "855"}, "04", replies.reject, ["100", "40"]),
        ({"change_reply": "855"}, "01", replies.accept, []),
        ({"change_reply": "none"}, "04", replies.accept, None),
        ({"profile": "amazon-retail"}, "04", replies.accept, ["100"]),
        ({"profile": "amazon-retail"}, "01", replies.accept, None),
    ],
)
def test_reply_is_a_revised_855_or_nothing_where_the_partnership_says(
    world, order, rep, settings, purpose, answer, quantities
):
    world.configure(**settings)
    world.change(*(["POC*2*DI"] if purpose == "04" else []), purpose=purpose)
    reply = answer(order, by=rep).reply
    assert (reply and [row[2] for row in edi.segments(reply, "PO1")]) == quantities
    assert reply is None or (reply.kind, edi.grammar_errors(reply)) == ("855", [])


def test_page_says_what_the_buyer_gets_where_a_refusal_cannot_be_expressed(world, order):
    world.configure("amazon-retail")
    world.change("POC*1*QD*60")
    page = text_of(world.client(world.rep).get(reverse("answer", args=[order.pk]), follow=True))
    assert "Quantity was 100 EA → now 60 EA 100 accepted" in page
    assert "no way to hear a refusal" in page


def test_page_shows_the_merged_promise_before_it_is_sent(world):
    order = world.order()
    world.answer(order, line(act("backordered", 100)))
    world.change("POC*1*QD*60")
    assert "Line 1: you will promise 60 backordered, and the buyer must decide" in text_of(
        world.client(world.rep).get(order.changes.get().get_absolute_url())
    )


def test_double_click_does_not_answer_the_next_change(world, order):
    for sequence, poc in enumerate(("POC*1*QD*60", "POC*2*DI"), 1):
        world.change(poc, sequence=str(sequence))
    url, client = reverse("change-reply", args=[order.changes.first().pk]), world.client(world.rep)
    pages = [text_of(client.post(url, {"do": "accept", "revision": 1}, follow=True)) for _ in range(2)]
    assert "has been answered already" in pages[1]
    assert [change.status for change in order.changes.all()] == ["accepted", "pending"]


def test_change_is_answered_in_the_orders_own_form(world, order):
    world.change(*MIXED)
    opening = world.client(world.rep).post(
        reverse("change-reply", args=[order.changes.get().pk]), {"do": "accept", "revision": 1, "keep": 2}
    )
    form = AnswerPage(world, world.rep, opening.url)
    assert list(form.rows) == [1, 3]
    form.save(1, choice="accepted", quantity="120")
    review = form.on_all("accept")
    assert "You refuse the change to line 2" in text_of(review)
    form.submit(review)
    assert world.promises(order) == {"1": "120 accepted; 30 backordered", "2": "40 accepted", "3": "5 accepted"}


def test_rep_with_a_draft_open_is_told_of_a_change_and_keeps_the_untouched_lines(world):
    order = world.order()
    form = AnswerPage(world, world.rep, reverse("answer", args=[order.pk]))
    form.save(2, choice="backordered")
    review = form.on_all("accept")
    world.change("POC*1*QD*60")

    assert "changed after you opened the review" in text_of(form.submit(review))
    assert form.save(1, choice="accepted").status_code == 409
    assert "Look again at line 1. Your other answers are kept." in text_of(form.save(2, note="Soon"))
    assert "has just changed this order" in text_of(form.on_all("accept"))
    assert "was 100 EA → now 60 EA" in text_of(form.load())
    form.submit(form.on_all("accept"))
    assert edi.acks(order.acknowledgments.get().document) == [("IA", "60"), ("IB", "40")]
