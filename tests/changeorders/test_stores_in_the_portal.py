"""A buyer says in the portal which stores get what."""

from decimal import Decimal

import pytest
from django.urls import reverse

from changeorders import agreements, decisions, raising
from changeorders.replying import replies
from tests.acknowledgments.drafting.test_real_orders import SHARES, STORES, in_force, sdqs
from tests.support import edi
from tests.support.forms import text_of
from tests.support.world import act, line


@pytest.fixture
def order(world):
    world.configure(extras=["SDQ"], change_reply="855")
    world.answer(order := world.order(STORES))
    return order


def post(world, order, route="order-change", **fields):
    """All `fields` but `review` and `do` are those of the first line."""
    data = {name if name in ("review", "do") else f"1-{name}".replace("_", "-"): text for name, text in fields.items()}
    url = reverse(route, args=[order.pk])
    return world.client(world.buyer).post(url, {"seen": raising.mark_of(world.refresh(order)), **data})


def accepted(world, order):
    """The line's quantity and stores once the supplier has accepted the waiting change."""
    replies.accept(world.refresh(order), by=world.actor(world.rep))
    return split_of(world, order)


def split_of(world, order):
    first = world.refresh(order).open_lines()[0]
    return first.quantity, {each.store: each.quantity for each in first.details.stores}


@pytest.mark.parametrize(
    ("fields", "quantity", "stores", "written"),
    [
        ({"store_0014": "10"}, 60, {"0014": 10, "0027": 30, "0031": 20}, "0014*10*0027*30*0031*20"),
        ({"quantity": "80", "store_0031": "0"}, 80, {"0014": 50, "0027": 30}, "0014*50*0027*30*0031*0"),
        (
            {"store_0014": "20", "store_0027": "60"},
            100,
            {"0014": 20, "0027": 60, "0031": 20},
            "0014*20*0027*60*0031*20",
        ),
        ({"store_0014": "1,000"}, 1050, {"0014": 1000, "0027": 30, "0031": 20}, "0014*1000*0027*30*0031*20"),
    ],
)
def test_new_store_quantities_reach_the_order_and_the_855(world, order, fields, quantity, stores, written):
    post(world, order, **fields)
    assert accepted(world, order) == (quantity, stores)
    assert sdqs(order) == [f"EA*92*{written}"]
    assert edi.grammar_errors(in_force(order).document) == []


def test_stores_that_disagree_with_the_quantity_are_refused(world, order):
    page = post(world, order, quantity="70", store_0014="10")
    assert "Line 1: the stores add up to 60, but the new quantity is 70." in text_of(page)
    assert not order.changes.exists()


def test_quantity_without_stores_is_warned_of_and_sends_none(world, order):
    assert "its stores add up to 100, not 70" in text_of(post(world, order, quantity="70", review="1"))
    post(world, order, quantity="70")
    accepted(world, order)
    assert sdqs(order) == []


def test_nothing_for_any_store_cancels_the_line(world, order):
    post(world, order, store_0014="0", store_0027="0", store_0031="0")
    assert order.changes.get().effect.lines[0].after.cancelled


def test_a_lines_only_store_follows_its_quantity(world):
    world.answer(order := world.order([STORES[0], "SDQ*EA*92*0014*100"]))
    post(world, order, quantity="70")
    assert accepted(world, order) == (70, {"0014": 70})


def test_a_later_change_of_price_leaves_the_portals_stores(world, order):
    post(world, order, store_0014="10")
    before = accepted(world, order)
    world.change("POC*1*PC***EA*2.4**VN*HINGE-6")
    assert accepted(world, order) == before
    assert (order.open_lines()[0].price, sdqs(order)) == (Decimal("2.4"), ["EA*92*0014*10*0027*30*0031*20"])


def test_a_decision_can_share_out_a_short_line(world, order):
    world.answer(order, line(act("accepted", 60)))
    post(world, order, "decide", do="lines", verdict="modify", store_0014="10")
    assert accepted(world, order) == (60, {"0014": 10, "0027": 30, "0031": 20})


def test_agreeing_to_a_short_line_takes_in_the_reps_shares(world, order):
    world.answer(order, line(act("accepted", 60, stores=SHARES)))
    agreements.confirm(decisions.decide_all(order, accept=True, by=world.actor(world.buyer)), by=world.actor(world.rep))
    assert split_of(world, order) == (60, {"0014": 40, "0027": 20})


def test_agreeing_to_a_short_substitute_takes_in_its_shares(world, order):
    world.answer(order, line(act("accepted", 60, stores=SHARES, substitute=(("VN", "HINGE-7"),))))
    decisions.decide_all(order, accept=True, by=world.actor(world.buyer))
    assert accepted(world, order) == (60, {"0014": 40, "0027": 20})


def test_a_line_whose_stores_find_no_room_is_changed_by_itself(world):
    stores = [f"SDQ*EA*92*{'*'.join(f'S{row}{place}*1' for place in range(10))}" for row in range(50)]
    order = world.order(["PO1*1*500*EA*2**VN*A", *stores, "PO1*2*500*EA*2**VN*B", *stores])
    client, url = world.client(world.buyer), reverse("order-change", args=[order.pk])
    assert "Change line 2 by itself" in text_of(client.get(url))
    client.post(f"{url}?line=2", {"seen": raising.mark_of(order), "2-store-S499": "3"})
    assert world.quantities(order) == {"1": 500, "2": 502}
