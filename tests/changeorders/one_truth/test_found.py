"""The smallest story for each fault that the state machine has found."""

from datetime import date
from decimal import Decimal

import pytest

from acknowledgments.models import current_promises
from acknowledgments.values import Answer, reject_line
from changeorders import decisions, queue, raising
from changeorders.raising import Wish
from changeorders.replying import replies
from portal.core.errors import Refusal
from portal.orders import lifecycle
from tests.changeorders.one_truth.people import added_line
from tests.changeorders.stories import agree_by_860, send, told
from tests.support.world import act, line

WANTED = ["DTM*002*20310310"]
SCHEDULED = ["PO1*1*100*EA*2.5**VN*HINGE-6", "SCH*60*EA***002*20310310", "SCH*40*EA***002*20310410"]


def answered(world, *lines, **order):
    order = world.order(**{"header": WANTED} | order)
    world.answer(order, *lines)
    return order


def test_an_agreed_hold_can_be_finished_under_strict_after_a_rejected_change(world, rep):
    world.configure(choreography="strict")
    order = answered(world, line(act("onHold", 100)))
    agree_by_860(world, order)
    world.change("POC*2*QD*30*30", sequence="2")
    replies.reject(order, by=rep)
    assert lifecycle.whose_turn(world.refresh(order).standing) == "supplier"
    assert told(world.answer(order).document, "ACK") == ["ACK*IA*100*EA", "ACK*IA*40*CA"]


def test_an_865_names_the_lines_whose_date_moves_with_the_portals_order(world, rep, buyer):
    world.configure(portal_change_reply="865")
    order = answered(world)
    raising.raise_change(order, [], Wish(delivery=date(2031, 3, 3)), by=buyer)
    assert told(replies.accept(order, by=rep).reply, "DTM") == ["DTM*067*20310303"] * 2
    assert told(send(world, order, "DTM*002*20310317").reply, "DTM") == ["DTM*067*20310317"] * 2


def test_the_orders_dates_stay_in_order_even_where_no_line_uses_them(world, buyer):
    order = answered(world, lines=SCHEDULED)
    with pytest.raises(Refusal, match="The order would arrive before it ships"):
        raising.raise_change(order, [], Wish(ship=date(2031, 4, 1)), by=buyer)


def test_an_855_names_the_date_that_stands_on_a_line_whose_change_is_refused(world, rep):
    world.configure(change_reply="855")
    order = answered(world)
    world.change("POC*1*CT", "DTM*002*20310303", "POC*2*QD*30*30")
    first = order.open_lines()[0]
    reply = replies.answer_lines(order, Answer({first.key: reject_line(first, "")}), by=rep).reply
    assert told(reply, "ACK", "DTM") == ["ACK*IA*100*EA", "DTM*067*20310310", "ACK*IA*30*CA"]


def test_later_855s_still_name_the_date_that_stands(world, rep):
    world.configure(change_reply="855")
    order = answered(world)
    world.change("POC*1*CT", "DTM*002*20310303")
    replies.reject(order, by=rep)
    standing = ["ACK*IA*100*EA", "DTM*067*20310310", "ACK*IA*30*CA"]
    assert told(send(world, order, "POC*2*QD*30*30").reply, "ACK", "DTM") == standing
    assert told(world.answer(order).document, "ACK", "DTM") == standing


@pytest.mark.parametrize(("accepted", "rest"), [(100, []), (70, ["ACK*IR*30*EA"])])
def test_an_855_names_the_schedules_that_stand_where_new_ones_are_refused(world, rep, accepted, rest):
    world.configure(change_reply="855")
    order = answered(world, line(act("accepted", accepted)), lines=SCHEDULED)
    world.change("POC*1*CA*100*100", "SCH*100*EA***002*20310303")
    assert told(replies.reject(order, by=rep).reply, "ACK", "DTM") == [
        *("ACK*IA*60*EA", "DTM*067*20310310", f"ACK*IA*{accepted - 60}*EA", "DTM*067*20310410"),
        *rest,
    ]


def test_a_change_to_an_added_line_keeps_to_it_when_an_earlier_addition_is_rejected(world, rep, buyer):
    order = answered(world)
    for number in ("7", "8", "9"):
        raising.raise_change(order, [added_line(number)], Wish(), by=buyer)
    eighth = next(each for each in queue.projected_state(order).open_lines if each.label == "8")
    raising.raise_change(order, [raising.edit_line(eighth, Wish(Decimal(3)))], Wish(), by=buyer)
    replies.reject(order, by=rep)
    for _ in range(3):
        replies.accept(order, by=rep)
    assert world.quantities(order) == {"1": 100, "2": 40, "8": 3, "9": 8}


def test_a_line_added_in_the_portal_stands_when_its_cancellation_is_refused(world, rep, buyer):
    world.configure(portal_change_reply="865")
    order = answered(world)
    raising.raise_change(order, [added_line("7")], Wish(), by=buyer)
    replies.accept(order, by=rep)
    added = world.refresh(order).open_lines()[-1]
    raising.raise_change(order, [raising.edit_line(added, Wish(Decimal(0)))], Wish(), by=buyer)
    assert told(replies.reject(order, by=rep).reply) == ["POC*7*RC*8*8*EA*5**VN*EXTRA7", "ACK*IA*8*EA"]


def test_insisting_undoes_a_new_price_but_not_one_agreed_in_the_portal(world, rep, buyer):
    order = answered(world, line(act("accepted", 100), price="3"))
    decisions.decide_all(order, accept=True, by=buyer)
    replies.accept(order, by=rep)
    world.answer(order, line(act("accepted", 100), price="3.2"))
    assert told(send(world, order, "POC*1*CA*100*100*EA*2.5").reply, "POC") == ["POC*1*CA*100*100*EA*3"]


def test_a_delivery_date_before_the_portals_ship_date_keeps_the_promise_on_the_day_that_is_sent(world, rep, buyer):
    world.configure(change_reply="855")
    order = answered(world, header=["DTM*002*20310419"])
    raising.raise_change(order, [], Wish(ship=date(2031, 4, 19)), by=buyer)
    replies.accept(order, by=rep)
    change = send(world, order, "POC*1*CT", "DTM*002*20310311")
    assert told(change.reply, "ACK")[0] == "ACK*DR*100*EA*068*20310419"
    (promised,) = current_promises(order)[order.open_lines()[0].key].actions
    assert (promised.ship_date, promised.delivery_date) == (date(2031, 4, 19), None)
    assert "wants it to arrive by 11 Mar 2031, before its ship date of 19 Apr 2031" in change.warnings[0]
