"""A change that may be for a held 850 waits for it, and does not fall on the order that has the same number."""

import pytest

from portal.holds.finding import all_holds, find_hold
from portal.holds.resolving import Resolution, resolve
from portal.partners.actors import SYSTEM
from tests.portal.holds.steps import SEVENTY, accept_change, choices, dated, newest, settle, take, the_hold, typed
from tests.support import edi

CUT = "POC*1*QD*30**EA"
LATER = "20271214"
NO_BRACES = "PO1*2*0*CA*18.4**VN*BRACE-3"


def settle_one(document, choice):
    return resolve(find_hold(str(document.pk)), Resolution(choice, "Asked"), by=SYSTEM)


def next_years(content):
    return dated(content, LATER)


@pytest.mark.parametrize("in_one_file", [False, True])
@pytest.mark.parametrize("is_860", [False, True])
def test_a_change_with_the_held_orders_date_follows_that_order(world, is_860, in_one_file):
    old = world.order()
    change = edi.change_860(CUT) if is_860 else edi.order_850(["PO1*1*30*EA*2.5**VN*HINGE-6"], purpose="05")
    contents = [next_years(edi.order_850(SEVENTY)), next_years(change)]
    files = ["".join(contents)] if in_one_file else contents
    held, waiting = (document for content in files for document in world.ingest(content))
    assert "settle it first" in waiting.reason
    settle_one(held, "new")
    assert (world.quantities(old)["1"], world.quantities(newest()), list(all_holds())) == (100, {"1": 30}, [])


def test_a_cancel_of_the_held_order_leaves_last_years_alone(world):
    old = world.order()
    held = take(world, next_years(edi.order_850(SEVENTY)))
    take(world, next_years(edi.order_850(SEVENTY, purpose="01")))
    settle_one(held, "new")
    assert (world.status(old), newest().status) == ("awaitingResponse", "cancelPending")


def test_a_change_waits_for_a_faulty_order_too(world):
    old = world.order()
    held = take(world, next_years(edi.order_850(["PO1*1*7O*EA*2.5**VN*HINGE-6"])))
    take(world, next_years(edi.change_860(CUT)))
    resolve(find_hold(str(held.pk)), Resolution("supply", "Asked", values={"": "70"}), by=SYSTEM)
    settle_one(held, "new")
    assert (world.quantities(old)["1"], world.quantities(newest())) == (100, {"1": 30})


@pytest.mark.parametrize("is_answered", [False, True])
def test_a_change_after_a_reissue_is_not_lost_with_the_cancelled_order(world, is_answered):
    old = world.order()
    world.change(purpose="01")
    if is_answered:
        accept_change(world, old)
    held = take(world, edi.order_850(SEVENTY))
    world.change(CUT, sequence="2")
    settle_one(held, "new")
    assert (world.quantities(newest()), list(all_holds())) == ({"1": 30}, [])


@pytest.mark.parametrize(("choice", "quantities"), [("replacement", {"1": 30}), ("dismiss", {"1": 30, "2": 40})])
def test_every_way_out_lets_the_waiting_change_run(world, choice, quantities):
    take(world, typed(edi.order_850(), "BK"))
    release = take(world, typed(edi.order_850(SEVENTY), "RL"))
    assert world.change(CUT).status == "held"
    settle_one(release, choice)
    assert (world.quantities(newest()), list(all_holds())) == (quantities, [])


def test_a_change_for_a_dismissed_order_is_still_asked_about(world):
    old = world.order()
    held = take(world, next_years(edi.order_850(SEVENTY)))
    take(world, next_years(edi.change_860(CUT)))
    settle_one(held, "dismiss")
    assert "14 Dec 2027, which was dismissed" in the_hold().reason
    assert world.quantities(old)["1"] == 100


def test_an_admin_can_give_the_waiting_change_to_the_order_that_is_here(world):
    old = world.order()
    take(world, next_years(edi.order_850(SEVENTY)))
    settle_one(take(world, next_years(edi.change_860(CUT))), "match")
    assert world.quantities(old)["1"] == 30


def test_a_change_with_the_present_orders_date_does_not_wait(world):
    old = world.order()
    take(world, next_years(edi.order_850(SEVENTY)))
    world.change(CUT)
    assert world.quantities(old)["1"] == 30


def test_a_held_change_is_read_against_the_line_that_a_replacement_brings(world):
    order = world.order(SEVENTY)
    held = take(world, edi.order_850())
    assert "not on the order" in world.change("POC*2*QD*30**CA***VN*BRACE-3").reason
    settle_one(held, "replacement")
    assert "is newer" in the_hold().reason
    settle(world, "apply")
    assert world.quantities(order) == {"1": 100, "2": 30}


def test_an_850_that_only_takes_a_line_out_does_so(world):
    order = world.order()
    take(world, edi.order_850([NO_BRACES], purpose="04"))
    assert choices() == ["change", "replacement", "dismiss"]
    settle(world, "change")
    assert world.quantities(order) == {"1": 100}


def test_no_order_is_made_of_an_850_that_only_takes_a_line_out(world):
    world.configure(on_unknown_replacement="new")
    take(world, edi.order_850([NO_BRACES], purpose="04"))
    assert choices() == ["dismiss"]
