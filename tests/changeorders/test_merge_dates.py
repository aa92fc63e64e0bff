"""Promised dates against windows and schedules, and against a change that moves them."""

import pytest

from acknowledgments.values import Answer
from changeorders.replying import replies
from portal.core.errors import Refusal
from portal.orders import lifecycle
from tests.changeorders.stories import agree_by_860, agree_in_portal, send, told, verdict
from tests.support.world import act, line

WINDOW = ["DTM*037*20270110", "DTM*038*20270120", "DTM*001*20270125"]
SCHEDULED = ["PO1*1*100*EA*1**VN*A", "SCH*50*EA***002*20270110", "SCH*50*EA***002*20270610"]


@pytest.mark.parametrize(
    ("action", "promise", "status"),
    [
        (act("accepted", 100, "2027-01-10"), "100 accepted (ships 10 Jan 2027)", "accepted"),
        (act("accepted", 100, "2027-01-22"), "100 accepted (ships 22 Jan 2027, 2 days late)", "accepted"),
        (act("accepted", 100, "2027-01-09"), "100 accepted (ships 9 Jan 2027, 1 day early)", "acceptedWithChanges"),
        (
            act("accepted", 100, None, "2027-01-26"),
            "100 accepted (arrives 26 Jan 2027, 1 day late)",
            "acceptedWithChanges",
        ),
        (act("backordered", 100, None, "2027-01-15"), "100 backordered (arrives 15 Jan 2027)", "acceptedWithChanges"),
    ],
)
def test_window_has_two_ends_and_a_tolerance_passes_only_what_it_can_measure(world, action, promise, status):
    world.configure(tolerance_days_late=10)
    order = world.order(header=WINDOW)
    world.answer(order, line(action))
    assert (world.promises(order)["1"], order.status) == (promise, status)


@pytest.mark.parametrize(
    ("parts", "late"),
    [
        ([act("backordered", 50, None, "2027-06-10"), act("accepted", 50)], False),
        ([act("accepted", 50, None, "2027-06-10"), act("accepted", 50, None, "2027-01-10")], False),
        ([act("accepted", 49), act("backordered", 51, None, "2027-06-10")], True),
    ],
)
def test_parts_fill_the_schedules_earliest_first(world, parts, late):
    order = world.order(SCHEDULED)
    world.answer(order, line(*parts))
    assert ("late" in world.promises(order)["1"]) == late


def test_moved_window_takes_along_what_was_on_time_and_tells_the_buyer(world):
    order = world.order(header=WINDOW)
    world.answer(order, line(act("accepted", 60, "2027-01-12", "2027-01-14"), act("backordered", 40, "2027-05-01")))
    reply = send(world, order, "DTM*037*20270401", "DTM*038*20270410", "DTM*001*20270415").reply
    assert told(reply, "ACK", "DTM") == ["ACK*IA*60*EA*068*20270401", "ACK*IB*40*EA*068*20270501"]


@pytest.mark.parametrize("agree", [agree_by_860, agree_in_portal])
@pytest.mark.parametrize(("day", "status"), [("20270105", "acceptedWithChanges"), ("20270120", "accepted")])
def test_late_part_keeps_its_date_and_its_agreement_unless_it_is_worse_off(world, agree, day, status):
    order = world.order(header=["DTM*010*20270110"])
    world.answer(order, line(act("accepted", 100, "2027-02-01")))
    agree(world, order)
    reply = send(world, order, f"DTM*010*{day}").reply
    assert (told(reply, "ACK"), world.status(order)) == (["ACK*DR*100*EA*068*20270201"], status)


def test_refused_line_keeps_the_date_that_was_in_force(world, order, rep):
    world.change("DTM*002*20270105")
    reply = replies.answer_lines(order, Answer({1: line(act("rejected", 100))}), by=rep).reply
    assert (verdict(reply), told(reply, "DTM")) == ("AC", ["DTM*067*20270110"])
    assert world.promises(order) == {"1": "100 accepted (arrives 10 Jan 2027, 5 days late)", "2": "40 accepted"}


def test_first_date_cannot_be_refused_without_giving_another(world, rep):
    order = world.order()
    world.answer(order)
    world.change("DTM*002*20270105")
    with pytest.raises(Refusal, match="Line 1 had no date before"):
        replies.answer_lines(order, Answer({1: line(act("rejected", 100))}), by=rep)


def test_855_that_stands_for_a_rejection_names_the_old_date(world, order, rep):
    world.configure(change_reply="855")
    world.change("DTM*002*20270105")
    assert told(replies.reject(order, by=rep).reply, "DTM") == ["DTM*067*20270110"] * 2


def test_single_day_takes_the_place_of_a_window(world):
    order = world.order(header=WINDOW[:2])
    world.change("DTM*010*20270301")
    assert [kind for kind, _ in world.refresh(order).header.details.dates] == ["010"]


def test_decision_never_leaves_a_line_arriving_before_it_ships(world):
    order = world.order(header=["DTM*002*20270110"])
    world.answer(order, line(act("accepted", 100, "2027-02-01")))
    agree_in_portal(world, order)
    assert (world.status(order), order.open_lines()[0].details.dates) == ("accepted", ())


@pytest.mark.parametrize(("choreography", "before_decision"), [("open", "supplier"), ("strict", "buyer")])
def test_hold_is_the_suppliers_to_finish(world, choreography, before_decision):
    world.configure(choreography=choreography)
    order = world.order()

    def turn():
        return lifecycle.whose_turn(type(order).objects.get(pk=order.pk).standing)

    world.answer(order, line(act("onHold", 100)))
    assert turn() == before_decision
    agree_in_portal(world, order)
    assert turn() == "supplier"
    world.answer(order)
    assert turn() == ""


def test_rep_is_warned_when_accepting_brings_a_promised_date_forward(world):
    order = world.order(header=["DTM*001*20270301"])
    world.answer(order, line(act("accepted", 100, "2027-02-20")))
    warnings = send(world, order, "DTM*001*20270201").warnings
    assert warnings == ["Line 1: you promised 20 Feb 2027, and will now promise to meet the buyer's earlier date."]
