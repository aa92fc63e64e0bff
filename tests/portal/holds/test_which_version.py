"""A document reaches the order that it is for, and never undoes a later one unasked."""

import pytest
from django.urls import reverse

from changeorders.models import Change
from portal.core.errors import Refusal
from portal.holds.describing import describe
from portal.holds.finding import all_holds, find_hold
from portal.holds.resolving import Resolution, resolve
from portal.holds.ways import ways_of
from portal.partners.actors import SYSTEM
from tests.portal.console.pages import settings_url, submit
from tests.portal.holds.steps import BRACES, SEVENTY, choices, dated, newest, settle, take, the_hold
from tests.support import edi

THIRTY = ["PO1*1*30*EA*2.5**VN*HINGE-6"]
NO_BRACES = "PO1*2*0*CA*18.4**VN*BRACE-3"
CUT = "POC*1*QD*70**EA"
LATER = "20271214"


def settle_one(document, choice, **more):
    return resolve(find_hold(str(document.pk)), Resolution(choice, "Asked", **more), by=SYSTEM)


@pytest.fixture
def two_uses(world):
    first = world.order()
    take(world, dated(edi.order_850(), LATER))
    settle(world, "new")
    return first, newest()


def test_a_change_with_an_earlier_orders_date_is_asked_about(world, two_uses):
    first, second = two_uses
    assert "PO date of an earlier order, 14 Dec 2026" in world.change(CUT).reason
    labels = [target.label for target in ways_of(the_hold())[0].targets]
    assert ("dated 14 Dec 2026" in labels[0], "dated 14 Dec 2027" in labels[1]) == (True, True)
    settle(world, "match", to=str(first.pk))
    assert (world.quantities(first)["1"], world.quantities(second)["1"]) == (70, 100)


@pytest.mark.parametrize("day", [LATER, "20271220"])
def test_a_change_with_any_other_date_is_for_the_newest(world, two_uses, day):
    take(world, dated(edi.change_860(CUT), day))
    assert [world.quantities(order)["1"] for order in two_uses] == [100, 70]


def test_a_cancel_with_an_earlier_orders_date_does_not_cancel_the_newest(world, two_uses):
    take(world, edi.order_850(purpose="01"))
    assert choices() == ["cancel", "dismiss"]
    settle(world, "cancel", to=str(two_uses[0].pk))
    assert [world.status(order) for order in two_uses] == ["cancelPending", "awaitingResponse"]


def test_taking_the_last_replacement_as_new_does_not_let_an_older_one_undo_it(world):
    take(world, edi.order_850(SEVENTY, purpose="05"))
    settle_one(take(world, edi.order_850(THIRTY, purpose="05")), "new")
    assert world.quantities(newest()) == {"1": 30}
    assert "could undo it" in the_hold().reason
    settle(world, "replacement")
    assert world.quantities(newest()) == {"1": 70}


def test_a_repaired_replacement_does_not_undo_a_later_change(world):
    order = world.order()
    take(world, edi.order_850(["PO1*1*9O*EA*2.5**VN*HINGE-6"], purpose="05"))
    world.change(CUT)
    assert "A change that came later" in settle(world, "supply", values={"": "90"}).reason
    assert world.quantities(order) == {"1": 70, "2": 40}


def test_a_remembered_choice_passes_over_a_version_that_was_overtaken(world):
    order, other = world.order(), world.order(po="B")
    take(world, edi.order_850(SEVENTY))
    settle_one(take(world, edi.order_850(THIRTY)), "replacement")
    assert "could undo it" in describe(the_hold())["reason"]
    settle_one(take(world, edi.order_850(SEVENTY, po="B")), "replacement", remember=True)
    assert (world.quantities(order), world.quantities(other)) == ({"1": 30}, {"1": 70})


@pytest.mark.parametrize("purpose", ["04", "05"])
def test_a_zero_in_an_altered_order_cancels_its_line(world, purpose):
    order = world.order()
    assert take(world, edi.order_850([*SEVENTY, NO_BRACES], purpose=purpose)).status == "applied"
    assert world.quantities(order) == {"1": 70}


def test_a_zero_cancels_its_line_where_only_the_listed_lines_change(world):
    order = world.order([*edi.LINES, "PO1*3*5*EA*1**VN*PIN"])
    assert "does not mention line 3," in take(world, edi.order_850([*SEVENTY, NO_BRACES], purpose="04")).reason
    settle(world, "change")
    assert world.quantities(order) == {"1": 70, "3": 5}


@pytest.mark.parametrize("written", ["0", "", "TBD"])
def test_an_admin_can_leave_a_line_out_of_an_original(world, written):
    take(world, edi.order_850([f"PO1*1*{written}*EA*2.5**VN*HINGE-6", *BRACES]))
    settle(world, "supply", values={"": "0"})
    assert world.quantities(newest()) == {"2": 40}
    assert "HINGE-6" in newest().header.details.notes[0]


def test_the_only_line_cannot_be_left_out(world):
    take(world, edi.order_850([NO_BRACES], purpose="05"))
    with pytest.raises(Refusal, match="more than nothing"):
        settle(world, "supply", values={"": "0"})


@pytest.fixture
def admin_client(world, client):
    client.force_login(world.admin)
    return client


def test_a_setting_settles_what_is_held_for_its_case(world, admin_client):
    order = world.order()
    take(world, edi.order_850(SEVENTY))
    response = submit(admin_client, settings_url(world.partnership), on_altered_order="replacement")
    assert ("1 held document went through" in response.text, world.quantities(order)) == (True, {"1": 70})


def test_so_does_the_same_rule_in_the_partnerships_profile(world, admin_client):
    submit(admin_client, reverse("profile-new"), name="own")
    world.configure("own")
    order = world.order()
    take(world, edi.order_850(SEVENTY))
    submit(admin_client, reverse("profile", args=["own"]), on_altered_order="replacement")
    assert world.quantities(order) == {"1": 70}


def test_remembering_on_a_changes_page_reads_the_other_held_changes_again(world, admin_client):
    orders = [world.order(po=po) for po in "AB"]
    for po in "AB":
        world.change("POC*1*QD*100*60*EA", po=po)
    change = Change.objects.earliest("pk")
    admin_client.post(reverse("change-clarify", args=[change.pk]), {change.doubts[0].topic: "60", "remember": "on"})
    assert ([world.quantities(order)["1"] for order in orders], list(all_holds())) == ([60, 60], [])
