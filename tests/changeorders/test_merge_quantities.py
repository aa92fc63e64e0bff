"""A change of quantity, price or item meets an earlier promise."""

from decimal import Decimal

import pytest

from acknowledgments.values import Answer
from changeorders.replying import replies
from tests.changeorders.stories import agree_by_860, agree_in_portal, send, told, verdict
from tests.support.world import act, line

SUBSTITUTE = (("VN", "HINGE-7"),)
MIXED = line(
    act("accepted", 40),
    act("backordered", 20, "2027-04-01"),
    act("rejected", 10),
    act("backordered", 20, "2027-03-01"),
    act("onHold", 10),
)
both_ways = pytest.mark.parametrize("agree", [agree_by_860, agree_in_portal])


def answered(world, *lines, **more):
    order = world.order(**more)
    world.answer(order, *lines)
    return order


@pytest.mark.parametrize(
    ("poc", "acks"),
    [
        ("POC*1*QD*95", "IA 40, IB 20, IR 5, IB 20, IH 10"),
        ("POC*1*QD*85", "IA 40, IB 20, IB 20, IH 5"),
        ("POC*1*QD*70", "IA 40, IB 10, IB 20"),
        ("POC*1*QD*30", "IA 30"),
        ("POC*1*QI*150", "IA 40, IB 20, IR 60, IB 20, IH 10"),
    ],
)
def test_least_certain_part_takes_the_difference(world, poc, acks):
    reply = send(world, answered(world, MIXED), poc).reply
    assert ", ".join(" ".join(row.split("*")[1:3]) for row in told(reply, "ACK")) == acks


@both_ways
@pytest.mark.parametrize(
    ("poc", "ack", "status"),
    [
        ("POC*1*QD*80", "ACK*IQ*70*EA", "accepted"),
        ("POC*1*QD*60", "ACK*IA*60*EA", "accepted"),
        ("POC*1*QI*120", "ACK*IQ*70*EA", "acceptedWithChanges"),
    ],
)
def test_agreed_shortfall_never_turns_into_stock(world, agree, poc, ack, status):
    order = answered(world, line(act("accepted", 70)))
    agree(world, order)
    assert (told(send(world, order, poc).reply, "ACK"), world.status(order)) == ([ack], status)


@both_ways
def test_agreed_price_and_substitute_outlive_a_change_that_echoes_the_order(world, agree):
    order = answered(world, line(act("accepted", 100, substitute=SUBSTITUTE), price="3"))
    agree(world, order)
    reply = send(world, order, "POC*1*QI*120**EA*2.5**VN*HINGE-6").reply
    assert told(reply) == ["POC*1*QI*120**EA*3**VN*HINGE-6", "ACK*IS*120*EA****VN*HINGE-7"]
    assert (verdict(reply), world.status(order), order.confirmed_total) == ("AT", "accepted", 120 * 3 + 736)


@both_ways
def test_price_repeated_under_its_own_code_ends_even_an_agreed_one(world, agree):
    order = answered(world, line(act("accepted", 100), price="3"))
    agree(world, order)
    change = send(world, order, "POC*1*PC***EA*2.5")
    assert told(change.reply) == ["POC*1*PC***EA*2.5", "ACK*IA*100*EA"]
    assert world.refresh(order).confirmed_total == order.total == 986


def test_price_correction_leaves_a_discontinued_item_rejected(world):
    order = answered(world, line(act("rejected", 100, reason="discontinued")))
    reply = send(world, order, "POC*1*PC***EA*2.75").reply
    assert (verdict(reply), told(reply, "ACK")) == ("AC", ["ACK*IR*100*EA"])


def test_price_beside_a_new_quantity_is_applied_and_confirmed(world, order):
    assert told(send(world, order, "POC*1*QI*200**EA*9.99").reply)[0] == "POC*1*QI*200**EA*9.99"
    assert world.refresh(order).confirmed_total == 1998 + 736


def test_quantity_that_its_code_does_not_change_is_neither_applied_nor_echoed(world, order):
    change = send(world, order, "POC*1*PC*60*60*EA*3")
    assert told(change.reply, "POC")[0].startswith("POC*1*PC*100*100*EA*3")
    assert change.warnings == ["Line 1: the change also states a quantity of 60, which its code (PC) does not change."]


def test_change_that_alters_nothing_insists_on_price_and_item_but_makes_no_stock(world):
    parts = act("accepted", 60, substitute=SUBSTITUTE), act("backordered", 40, "2027-03-01")
    order = answered(world, line(*parts, price="3"), line(act("accepted", 40), price="19"))
    change = send(world, order, "POC*1*CA*100**EA*2.5", "POC*2*NC")
    assert world.promises(order) == {
        "1": "60 accepted; 40 backordered (ships 1 Mar 2027)",
        "2": "40 accepted (at 19.00)",
    }
    assert "the buyer insists on the order" in change.warnings[0]


def test_insisting_spares_an_agreed_price_whose_line_has_become_late(world):
    order = answered(world, line(act("backordered", 100, "2027-03-01"), price="3"), header=["DTM*010*20270310"])
    agree_by_860(world, order)
    send(world, order, "DTM*010*20270110")
    send(world, order, "POC*1*CA*100**EA*2.5")
    assert world.promises(order)["1"] == "100 backordered (at 3.00, ships 1 Mar 2027, 50 days late)"


def test_tolerance_does_not_overrule_a_buyer_who_insists(world):
    world.configure(tolerance_days_late=5)
    order = answered(world, line(act("backordered", 100, "2027-01-12")), header=["DTM*010*20270110"])
    assert order.status == "accepted"
    send(world, order, "POC*1*CT", "DTM*010*20270110")
    assert world.status(order) == "acceptedWithChanges"


def test_confirmation_agrees_to_nothing_that_came_after_it(world, order, rep):
    world.change("POC*1*QI*150", sequence="1")
    world.change(purpose="06", sequence="2")
    replies.answer_lines(order, Answer({1: line(act("accepted", 150), price=Decimal(4))}), by=rep)
    assert (verdict(replies.accept(order, by=rep).reply), world.status(order)) == ("AC", "acceptedWithChanges")


def test_reply_names_an_exception_that_the_change_did_not_list(world):
    order = answered(world, line(act("backordered", 100)))
    reply = send(world, order, "POC*2*QD*30").reply
    assert (verdict(reply), told(reply, "ACK")) == ("AC", ["ACK*IA*30*CA", "ACK*IB*100*EA"])


def test_another_unit_keeps_each_parts_share(world):
    order = answered(world, line(act("accepted", 65), act("backordered", 35)))
    send(world, order, "POC*1*MU*10**CA*25")
    assert world.promises(order)["1"] == "6 accepted; 4 backordered"


def test_list_price_is_not_echoed_beside_another_price(world):
    world.configure("amazon-retail")
    order = answered(world, lines=["PO1*1*10*EA*9*NT*VN*BOOK", "CTP**SLP*10*10*EA*DIS*.9"])
    assert told(send(world, order, "POC*1*QI*12").reply, "CTP") == ["CTP**SLP*10*12*EA*DIS*.9"]
    assert told(send(world, order, "POC*1*PC***EA*8").reply, "CTP") == []


def test_worked_example_of_the_manual(world):
    promise = line(act("accepted", 60), act("backordered", 40, "2027-03-01"), price="3")
    order = answered(world, promise, header=["DTM*010*20270310"])
    verdicts = [verdict(agree_by_860(world, order).reply)]
    for segment in ("POC*1*QD*80**EA*2.5", "DTM*010*20270110"):
        verdicts.append(verdict(send(world, order, segment).reply))
    assert (
        world.promises(order)["1"] == "60 accepted (at 3.00); 20 backordered (at 3.00, ships 1 Mar 2027, 50 days late)"
    )
    verdicts.append(verdict(send(world, order, "POC*1*PC***EA*2.5").reply))
    assert verdicts == ["AT", "AT", "AC", "AC"]
    assert world.promises(order)["1"] == "60 accepted; 20 backordered (ships 1 Mar 2027, 50 days late)"
