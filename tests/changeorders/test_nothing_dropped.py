"""Every value in a change is applied, equals what is there, or is put before a person."""

from decimal import Decimal

import pytest

from changeorders import clarifying
from changeorders.replying import replies
from portal.orders.amounts import amount_note
from tests.changeorders.stories import agree_by_860, send, told
from tests.support.world import act, line

PLAIN = ["PO1*1*100*EA*2**VN*A"]
STORES = [*PLAIN, "SDQ*EA*92*01*50*02*50"]
BY_PIECE = ["PO1*1*10*CA*2.5*PE*VN*A", "PO4*12", "AMT*1*300"]
FEBRUARY, MARCH = "DTM*002*20310201", "DTM*002*20310301"
FIRST_STORE, SECOND_STORE = "SDQ*EA*92*01*50", "SDQ*EA*92*02*50"


def answered(world, lines, *answers, header=("DTM*002*20310110",)):
    order = world.order(lines, header=list(header))
    world.answer(order, *answers)
    return order


def last_line(world, order):
    return world.refresh(order).open_lines()[-1]


@pytest.mark.parametrize(
    ("lines", "segments", "question"),
    [
        (PLAIN, ["POC*1*PC***EA*2.5", "POC*1*PC***EA*3"], "two prices: 2.50 and 3.00"),
        (PLAIN, ["POC*1*CT", FEBRUARY, "POC*1*CT", MARCH], "two dates: 1 Feb 2031 and 1 Mar 2031"),
        (PLAIN, ["POC*1*CA*20*20*EA", "POC*1*CA*30*30*EA"], "two quantities: 20 and 30"),
        (STORES, ["POC*1*CT", FEBRUARY, FIRST_STORE], "one date for all its stores"),
        (STORES, ["POC*1*CA*50*50*EA*3", FIRST_STORE, "POC*1*CA*50*50*EA*2", SECOND_STORE], "one price for all"),
        (PLAIN, ["POC*1*PC***EA", "CTP**NET*3"], "states one only in its details"),
    ],
)
def test_a_value_that_may_not_be_the_whole_lines_is_held(world, lines, segments, question):
    order = answered(world, lines)
    world.change(*segments)
    change = order.changes.get()
    assert change.status == "held"
    assert question in change.hold_reason
    assert len(change.doubts[0].options) > 1


@pytest.mark.parametrize(("choice", "quantity"), [("first", 20), ("last", 30), ("both", 50)])
def test_the_buyer_says_which_of_two_quantities_it_means(world, rep, buyer, choice, quantity):
    order = answered(world, PLAIN)
    world.change("POC*1*CA*20*20*EA", "POC*1*CA*30*30*EA")
    clarifying.clarify(order.changes.get(), {"2.quantities": choice}, by=buyer)
    assert told(replies.accept(order, by=rep).reply, "ACK") == [f"ACK*IA*{quantity}*EA"]


@pytest.mark.parametrize(
    ("lines", "segments"),
    [
        (PLAIN, ["POC*1*PC***EA*3", "POC*1*QI*120*120*EA*2"]),
        (PLAIN, ["POC*1*QI*120*120*EA*2", "POC*1*CA*100*100*EA*3"]),
        (STORES, ["POC*1*CA*120*120*EA*3", "SDQ*EA*92*01*70"]),
        (STORES, ["POC*1*CA*70*70*EA*3", "SDQ*EA*92*01*70", "POC*1*CA*50*50*EA*3", SECOND_STORE]),
    ],
    ids=["old price echoed", "old quantity echoed", "the line's own quantity", "every store"],
)
def test_entries_that_do_not_disagree_all_apply(world, lines, segments):
    order = answered(world, lines)
    send(world, order, *segments)
    assert (last_line(world, order).quantity, last_line(world, order).price) == (120, 3)


def test_a_new_allowance_leaves_the_freight_charge(world):
    order = answered(world, PLAIN, header=["SAC*C*D240***500", "SAC*A*C310***100"])
    send(world, order, "SAC*A*C310***200")
    assert [(each.kind, each.amount) for each in world.refresh(order).header.details.charges] == [
        ("D240", 5),
        ("C310", 2),
    ]


def test_repeating_the_name_keeps_the_color_and_losing_it_is_said(world):
    order = answered(world, [*PLAIN, "PID*F****Shirt", "PID*F*73***Red"])
    send(world, order, "POC*1*QI*120*120*EA", "PID*F****Shirt")
    assert last_line(world, order).description == "Shirt · Red"
    assert send(world, order, "POC*1*QI*130*130*EA", "PID*F*73***Blue").warnings == [
        'Line 1: its description was "Shirt · Red", and the change gives only "Blue".'
    ]


def test_a_price_per_piece_follows_a_new_pack_and_stays_agreed(world):
    order = answered(world, BY_PIECE, line(act("accepted", 10), price="3"))
    agree_by_860(world, order)
    send(world, order, "POC*1*CA*10*10*CA", "PO4*24")
    assert (last_line(world, order).amount, order.confirmed_total, order.status) == (600, 720, "accepted")


def test_the_amount_of_an_added_line_shows_that_it_is_priced_per_piece(world):
    order = answered(world, PLAIN)
    send(world, order, "POC*2*AI*10*10*CA*2.5*PE*VN*B", "PO4*12", "AMT*1*300")
    assert last_line(world, order).amount == 300


def test_an_amount_that_disagrees_is_said_beside_ours(world):
    order = answered(world, BY_PIECE)
    send(world, order, "POC*1*QI*20*20*CA", "AMT*1*99")
    note = amount_note(last_line(world, order))
    assert note == "The buyer's order gives 99.00 for this line; quantity and price give 600.00."


@pytest.mark.parametrize(("price", "kind"), [("", "NET"), ("2", "RES")])
def test_a_price_change_may_be_to_a_ctp_alone(world, price, kind):
    order = answered(world, [f"PO1*1*100*EA*{price}**VN*A", f"CTP**{kind}*5"])
    send(world, order, "POC*1*PC***EA", f"CTP**{kind}*6")
    changed = last_line(world, order)
    assert (changed.price, [each.price for each in changed.details.prices]) == (Decimal(2) if price else None, ["6"])


def test_an_id_under_no_change_is_pointed_out_and_not_echoed(world):
    order = answered(world, PLAIN)
    change = send(world, order, "POC*1*NC*100*100*EA*2**VN*A*UP*012345678905")
    assert "012345678905, which its code (NC) does not change" in change.warnings[0]
    assert "012345678905" not in told(change.reply, "POC")[0]


def test_a_segment_that_an_order_has_no_place_for_is_shown(world):
    order = answered(world, PLAIN)
    world.change("POC*1*QI*120*120*EA", "TXI*ST*7")
    assert "TXI*ST*7" in world.client(world.rep).get(order.changes.get().get_absolute_url()).text


@pytest.mark.parametrize(
    "segments",
    [
        ["REF*DP*14", "POC*1*CA*100*100*EA*2"],
        ["CUR*BY*CAD", "POC*1*CA*100*100*EA*2"],
        ["POC*1*CA*100*100*EA*2", "PID*F****Coat"],
    ],
)
def test_a_price_beside_a_new_department_currency_or_description_is_only_an_echo(world, segments):
    dearer = line(act("accepted", 100), price="3")
    order = answered(world, [*PLAIN, "PID*F****Shirt"], dearer, header=["CUR*BY*USD", "REF*DP*12"])
    assert told(send(world, order, *segments).reply, "ACK") == ["ACK*IP*100*EA"]
