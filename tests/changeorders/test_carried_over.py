"""What outlives a change: an offer that the buyer cut, a price in another unit, and a line's own dates."""

from decimal import Decimal
from importlib import import_module
from types import SimpleNamespace

import pytest
from django.db import connection
from django.db.migrations.loader import MigrationLoader

from changeorders import decisions
from changeorders.raising import Wish
from changeorders.replying import replies
from tests.changeorders.stories import agree_by_860, agree_in_portal, send, told, verdict
from tests.changeorders.test_as_asked import wish
from tests.support.world import act, line

CASES = "PO1*1*10*CA*24**VN*A"
PART_LATER = act("accepted", 4), act("backordered", 3, "2031-03-01"), act("rejected", 3)


def modified(world, parts, quantity):
    order = world.order(["PO1*1*10*EA*2**VN*A"])
    world.answer(order, line(*parts))
    decision = decisions.Decision("modify", Wish(Decimal(quantity)))
    decisions.decide(order, {1: decision}, by=world.actor(world.buyer))
    return order, replies.accept(order, by=world.actor(world.rep))


def acks(change):
    return ", ".join(" ".join(row.split("*")[1:3]) for row in told(change.reply, "ACK"))


@pytest.mark.parametrize(
    ("parts", "taken", "poc", "expected"),
    [
        ([act("accepted", 7)], 5, "POC*1*QI*12", "IQ 7"),
        ([act("accepted", 7)], 5, "POC*1*QD*6", "IA 6"),
        (PART_LATER, 5, "POC*1*QI*12", "IA 4, IB 3, IR 5"),
        (PART_LATER, 2, "POC*1*QI*12", "IQ 4"),
    ],
)
def test_buyer_who_took_less_than_the_offer_can_still_have_it(world, parts, taken, poc, expected):
    order, _ = modified(world, parts, taken)
    assert acks(send(world, order, poc)) == expected


def test_offer_outlives_a_second_cut_in_the_portal(world):
    order, _ = modified(world, [act("accepted", 7)], 5)
    wish(world, order, quantity=Decimal(3))
    assert acks(wish(world, order, quantity=Decimal(9))) == "IQ 7"


def test_offer_ends_when_the_supplier_says_less(world):
    order, _ = modified(world, [act("accepted", 7)], 5)
    world.answer(order, line(act("accepted", 3)))
    assert acks(send(world, order, "POC*1*QI*12")) == "IQ 3"


def test_migration_finds_the_offer(world):
    order, _ = modified(world, PART_LATER, 5)
    expected = world.refresh(order).asked_at(2)
    order.revisions.update(asked=None)
    then = MigrationLoader(connection).project_state(("changeorders", "0003_asked_orders"))
    import_module("changeorders.migrations.0003_asked_orders").fill(then.apps, SimpleNamespace(connection=connection))
    assert order.asked_at(2) == expected


def test_buyer_who_modifies_is_not_said_to_insist(world):
    _, change = modified(world, [act("accepted", 7)], 5)
    assert change.warnings == [
        "Line 1: the buyer asks for 5 EA, and does not take your quantities or dates as offered."
    ]


@pytest.mark.parametrize("agree", [agree_by_860, agree_in_portal])
@pytest.mark.parametrize(("pack", "quantity"), [([], 120), (["PO4*12"], 96)])
def test_agreed_price_is_converted_to_the_new_unit(world, agree, pack, quantity):
    order = world.order([CASES, *pack])
    world.answer(order, line(act("accepted", 10), price="27"))
    agree(world, order)
    change = send(world, order, f"POC*1*CA*{quantity}**EA*2")
    assert told(change.reply) == [f"POC*1*CA*{quantity}**EA*2.25", f"ACK*IP*{quantity}*EA"]
    assert (verdict(change.reply), world.refresh(order).confirmed_total) == ("AT", quantity * Decimal("2.25"))
    assert change.warnings == ["Line 1: your price of 27.00 in CA is kept, as 2.25 in EA."]


@pytest.mark.parametrize(
    ("promised", "poc", "total", "code"),
    [
        ("27", "POC*1*CA*120**EA*2", 270, "AC"),
        ("25", "POC*1*CA*120**EA*2", 240, "AT"),
        ("27", "POC*1*CA*120**EA*2.1", 252, "AT"),
        ("27", "POC*1*PQ*120**EA*2", 240, "AT"),
    ],
    ids=["still undecided", "not exact", "a new price", "asked for by name"],
)
def test_only_an_echo_converts_and_only_exactly(world, promised, poc, total, code):
    order = world.order([CASES, "PO4*12"])
    world.answer(order, line(act("accepted", 10), price=promised))
    assert (verdict(send(world, order, poc).reply), world.refresh(order).confirmed_total) == (code, total)


def test_lines_that_the_orders_new_date_does_not_move_are_named(world, rep):
    scheduled = [CASES, "SCH*6*CA***002*20310110", "SCH*4*CA***002*20310210"]
    lines = [*scheduled, "PO1*2*5*EA*1**VN*B", "DTM*002*20310120", "PO1*3*5*EA*1**VN*C"]
    order = world.order(lines, header=["DTM*002*20310110"])
    world.answer(order)
    world.change("DTM*002*20310301")
    expected = [
        "The order's date moves, but line 1 keeps its own schedules.",
        "The order's date moves, but line 2 keeps its own dates.",
    ]
    assert order.changes.get().warnings == replies.accept(order, by=rep).warnings == expected
    assert send(world, order, "POC*3*QI*9").warnings is None
