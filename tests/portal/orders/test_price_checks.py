from decimal import Decimal

import pytest

from portal.core.errors import Refusal
from portal.orders.price_checks import per_unit_problem
from portal.orders.values import OrderLine
from tests.support.world import act, line


def problem(ordered, basis, price, unit="EA"):
    return per_unit_problem(OrderLine(1, "1", Decimal(1000), unit, ordered and Decimal(ordered), basis), Decimal(price))


@pytest.mark.parametrize(
    ("ordered", "basis", "price", "unit", "meant"),
    [
        ("12.5", "HP", "0.125", "EA", "12.50"),
        ("12.5", "HP", "0.31", "EA", "31.00"),
        ("180", "TP", "0.19", "EA", "190.00"),
        ("180", "TP", "0.19", "TH", "190.00"),
        ("24", "PD", "2.10", "EA", "25.20"),
    ],
)
def test_a_price_for_one_piece_is_noticed_and_converted(ordered, basis, price, unit, meant):
    assert problem(ordered, basis, price, unit).endswith(f"{price} each is {meant}.")


@pytest.mark.parametrize(
    ("ordered", "basis", "price"),
    [("12.5", "HP", "13"), ("12.5", "HP", "4"), ("12.5", "HP", "0"), ("12.5", "PE", "0.125"), (None, "HP", "0.125")],
)
def test_a_price_on_the_orders_basis_passes(ordered, basis, price):
    assert problem(ordered, basis, price) == ""


def test_no_answer_can_carry_it(world):
    order = world.order(["PO1*1*1000*EA*12.5*HP*VN*A"])
    with pytest.raises(Refusal, match=r"Line 1: the price 0\.125 looks like a price per unit.* 12\.50 per 100"):
        world.answer(order, line(act("accepted", 1000), price="0.125"))
