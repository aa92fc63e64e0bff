"""Tolerances, where one answer has small exceptions and large ones."""

import pytest

from tests.support import edi
from tests.support.forms import text_of
from tests.support.world import act, line

LINES = (*edi.LINES, "PO1*3*10*EA*9**VN*LATCH")
SLIGHTLY_SHORT = line(act("accepted", 98))
SLIGHTLY_DEARER = line(act("accepted", 40), price="18.5")
LARGE_EXCEPTIONS = {
    "dearer": line(act("accepted", 40), price="25"),
    "short": line(act("accepted", 20)),
    "rejected": line(act("rejected", 40)),
    "substituted": line(act("accepted", 40, substitute=(("VN", "BRACE-4"),))),
}


@pytest.fixture
def order(world):
    world.configure(tolerance_price_percent=2, tolerance_quantity_percent=5)
    return world.order(LINES)


def test_small_exceptions_alone_leave_the_buyer_nothing_to_decide(world, order):
    world.answer(order, SLIGHTLY_SHORT, SLIGHTLY_DEARER)
    assert world.status(order) == "accepted"


@pytest.mark.parametrize("large", LARGE_EXCEPTIONS.values(), ids=LARGE_EXCEPTIONS)
def test_small_exception_does_not_settle_a_large_one_beside_it(world, order, large):
    world.answer(order, SLIGHTLY_SHORT, large)

    assert world.status(order) == "acceptedWithChanges"
    page = text_of(world.client(world.buyer).get(order.get_absolute_url()))
    assert "within the agreed tolerances: line 1" in page
    assert "; line 2" not in page
    agreed = order.acknowledgments.get().promises.filter(agreed=True)
    assert [promise.line.line_id for promise in agreed] == ["1"]


def test_small_price_rise_does_not_settle_a_large_shortfall_on_the_same_line(world, order):
    world.answer(order, line(act("accepted", 50), price="2.51"))
    assert world.status(order) == "acceptedWithChanges"


def test_tolerances_of_one_partnership_do_not_reach_the_buyers_other_supplier(world, order):
    other = world.partners("MILLBROOK", "Millbrook Stores", "SECOND", "Second Supply")
    other_order = world.order(LINES, receiver="SECOND")

    world.answer(order, SLIGHTLY_SHORT)
    world.answer(other_order, SLIGHTLY_SHORT, by=world.person("Sam Second", other.supplier))

    assert (world.status(order), world.status(other_order)) == ("accepted", "acceptedWithChanges")
