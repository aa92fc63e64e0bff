import io
import json
from decimal import Decimal

import pytest
from django.core.management import call_command

from changeorders import raising
from tests.portal.holds.steps import SEVENTY, newest, reject, second_supplier, take
from tests.support import edi


def run(*arguments, exits=0):
    output = io.StringIO()
    if exits:
        with pytest.raises(SystemExit, match=str(exits)):
            call_command(*arguments, stderr=output)
    else:
        call_command(*arguments, stdout=output)
    return output.getvalue()


def test_held_lists_the_flags_that_resolve_takes(world):
    document = take(world, edi.order_850(["PO1*1*1OO*EA"]).replace("SE*4*", "SE*9*"))
    assert "--value PO102@5=..." in run("held")
    assert "still held" in run("resolve", document.pk, "--as", "supply", "--value", "PO102@5=100", exits=1)
    assert json.loads(run("held", "--json"))["documents"][0]["choices"] == ["trust", "retry", "dismiss"]
    assert run("resolve", document.pk, "--as", "trust").endswith(": applied\n")
    assert (run("held"), world.quantities(newest())) == ("Nothing is held.\n", {"1": 100})


@pytest.mark.parametrize("hold_id", ["77", "change-77", "x", "9" * 30])
def test_an_id_that_is_not_held_is_named(world, hold_id):
    assert hold_id in run("resolve", hold_id, "--as", "dismiss", exits=1)


def test_an_order_is_moved_by_its_suppliers_name(world):
    dunmore, _ = second_supplier(world)
    world.order()
    assert "Dunmore Tools (88)" in run("correct", edi.PO, "--move-to", "Nobody", "--reason", "Theirs", exits=1)
    assert "says that the order arrived" in run("correct", edi.PO, "--move-to", "dunmore tools", "--reason", "Theirs")
    assert newest().partnership == dunmore


def test_a_vendor_number_is_never_taken_for_a_partnerships_id(world):
    dunmore, _ = second_supplier(world)
    third = world.partners("MILLBROOK", "", "TINDALE", "Third Supply", vendor_number=str(dunmore.pk))
    world.order()
    run("correct", edi.PO, "--move-to", third.vendor_number, "--reason", "Theirs")
    assert newest().partnership == third


def test_a_cancel_can_be_answered_after_its_order_was_issued_again(world):
    world.configure(change_reply="none")
    old = world.order()
    world.change(purpose="17")
    world.order(SEVENTY)
    run("change", edi.PO, "--accept")
    assert (world.status(old), newest().status) == ("cancelled", "awaitingResponse")
    assert "Cancelled" in run("order", edi.PO, "--earlier")


def test_a_held_change_that_was_made_in_the_portal_is_listed_and_settled(world):
    world.configure(choreography="strict")
    order = world.order()
    edit = raising.edit_line(order.open_lines()[0], raising.Wish(quantity=Decimal(60)))
    change = raising.raise_change(order, [edit], raising.Wish(), by=world.actor(world.buyer))
    reject(world, order)
    (held,) = json.loads(run("held", "--json"))["documents"]
    assert (held["id"], held["choices"]) == (f"change-{change.pk}", ["dismiss"])
    assert change.get_absolute_url() in world.client(world.admin).get("/to-do/").text
    run("resolve", held["id"], "--as", "dismiss")
    assert run("held") == "Nothing is held.\n"
