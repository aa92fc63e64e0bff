from decimal import Decimal

import pytest

from changeorders.replying import replies
from portal.api import order_json
from portal.buyers import totals
from portal.buyers.models import Backorder
from portal.orders.values import OrderLine
from tests.support import edi
from tests.support.world import act, line

CASES_BY_THE_PIECE = ["PO1*1*10*CA*2.5*PE*VN*A", "PO4*12", "AMT*1*300"]


def page_of(world, order):
    return " ".join(world.client(world.rep).get(order.get_absolute_url()).text.split())


@pytest.mark.parametrize(
    ("ordered", "amount"),
    [
        ("5 TH 3 HP", "150"),
        ("5 TH 3 TP", "15"),
        ("5000 FT 180 TF", "900"),
        ("5 TQ 180 TF", "900"),
        ("5 TH 180 TF", "900"),
        ("300 LF 20 HF", "60"),
        ("3 HF 180 TF", "54"),
        ("10 YD 2 PF", "60"),
        ("25 DZ 4 HP", "12"),
        ("2 GS 5 PD", "120"),
        ("2500 SF 40 PS", "100"),
        ("3 CW 2 PP", "600"),
        ("3 CW 2 HP", "6"),
        ("500 LB 80 PT", "20"),
        ("2 MP 80 PT", "160"),
        ("500 GR 8 PK", "4"),
        ("500 ML 8 PL", "4"),
        ("4 DZ 2.5 PE", "10"),
        ("4 CA 2.5 NT", "10"),
        ("4 PK 2.5 PK", "10"),
        ("5 th 3 hp", "150"),
    ],
)
def test_basis_and_unit_are_both_counts(ordered, amount):
    quantity, unit, price, basis = ordered.split()
    priced = OrderLine(1, "1", Decimal(quantity), unit, Decimal(price), basis)
    assert (priced.amount, priced.is_convertible) == (Decimal(amount), True)


@pytest.mark.parametrize(("unit", "basis"), [("CA", "PP"), ("LB", "TF"), ("KG", "PT"), ("EA", "X9"), ("EA", "NC")])
def test_basis_that_does_not_fit_the_unit_is_not_converted(unit, basis):
    assert not OrderLine(1, "1", Decimal(4), unit, Decimal(3), basis).is_convertible


@pytest.mark.parametrize(
    ("segments", "total"),
    [
        (CASES_BY_THE_PIECE, 300),
        (["PO1*1*10*CA*2.5*PE", "PO4*12"], 25),
        (["PO1*1*10*CA*2.5*PE", "PO4*12", "AMT*1*25"], 25),
        (["PO1*1*10*DZ*2.5*PE", "AMT*1*300"], 300),
        (["PO1*1*10*CA*2.5*PE", "PO4*12", "PO1*2*4*EA*1*PE", "CTT*2", "AMT*TT*304"], 304),
        (["PO1*1*4*RL*180*TF", "PO4*1*500*FT"], 360),
        (["PO1*1*4*CA*3*PP", "AMT*1*12"], 12),
        (["PO1*1*4*EA*3", "SAC*C*D240***500", "AMT*1*17", "CTT*1", "AMT*TT*17"], 12),
    ],
)
def test_pack_and_the_buyers_amount_settle_what_a_price_is_for(world, segments, total):
    order = world.order(segments)
    assert (order.total, order.has_total, order.total_note) == (total, True, "")


def test_price_per_piece_lasts_through_a_change_and_reaches_the_reports(world):
    order = world.order(CASES_BY_THE_PIECE)
    world.answer(order)
    world.change("POC*1*QI*20**CA")
    replies.accept(order, by=world.actor(world.rep))
    world.answer(order, line(act("accepted", 18), act("backordered", 2, "2027-02-01")))
    totals.catch_up()
    assert (order.total, order.confirmed_total, order.total_note) == (600, 600, "")
    assert Backorder.objects.get().value == 60
    assert "per piece, 12 per CA" in page_of(world, order)


def test_amount_that_disagrees_is_said_until_the_line_changes(world):
    order = world.order(["PO1*1*10*CA*2.5*PE", "AMT*1*99", "CTT*1", "AMT*TT*99"])
    assert order.total_note == "The buyer gives another amount for line 1. The buyer's own total is 99.00."
    assert "gives 99.00 for this line; quantity and price give 25.00" in page_of(world, order)
    world.change("POC*1*QI*20**CA")
    assert (world.refresh(order).total, order.total_note) == (50, "")


def test_amount_that_cannot_be_worked_out_is_not_shown_as_the_value(world):
    order = world.order(["PO1*1*4*CA*3*PP"])
    page, data = page_of(world, order), order_json.describe(order)
    assert "Not known" in page
    assert "The price is per pound, but the quantity is in CA" in page
    assert (data["total"], data["hasTotal"], data["lines"][0]["amount"]) == ("12.00", False, None)


def test_order_without_prices_has_no_value(world):
    order = world.order(["PO1*1*4*CA"])
    for page in (page_of(world, order), world.client(world.rep).get("/", follow=True).text):
        assert ("No value" in page, "0.00" in page) == (True, False)
    assert order_json.describe(order)["total"] == "0.00"


@pytest.mark.parametrize("segment", ["CTP**UCP*4.5******HP", "PO3*ZZ**UCP*4.5*HP*10*EA"])
def test_price_given_apart_is_shown_as_such_and_never_confirmed(world, segment):
    order = world.order(["PO1*1*10*EA***VN*A", segment])
    assert '4.50 per 100 <div class="small muted price-words">Unit cost, for reference' in page_of(world, order)
    assert order_json.describe(order)["lines"][0]["unitPrice"] is None
    assert edi.segments(world.answer(order).document, "PO1")[0][4] == ""
