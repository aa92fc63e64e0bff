import json

import pytest
from django.core.management import call_command
from django.urls import reverse

from portal.order_exports import pick_lists
from portal.partners.actors import SYSTEM
from portal.site.exports import FORMATS
from portal.stock.listing import editing
from tests.portal.api.callers import Caller
from tests.portal.order_exports.test_files import rows_of
from tests.portal.stock.lists import load
from tests.support.forms import text_of

ITEMS = """Item,UPC,Buyer,Buyer item
HINGE-6,,MILLBROOK,M-1
BRACE-3,400000000015,,
HASP-3,,,
"""
LINES = (
    "PO1*1*5*EA*1**IN*M-1",
    "PO1*2*5*EA*1**UP*400000000015",
    "PO1*3*5*EA*1**VN*HASP-OLD",
    "PO1*4*5*EA*1**IN*M-9",
)


@pytest.fixture
def order(world):
    load(world, ITEMS)
    order = world.order(LINES)
    editing.match(order, order.open_lines()[2], "HASP-3", by=SYSTEM)
    return world.refresh(order)


def exported(world, user, order, kind):
    return world.client(user).get(reverse("order-export"), {"order": order.pk, "format": kind})


def test_rows_name_the_suppliers_item_and_keep_the_orders_ids(world, order):
    rows = rows_of(exported(world, world.rep, order, "csv").content)
    assert [(row["Item"], row["Buyer item"], row["UPC"], row["Other ids"]) for row in rows] == [
        ("HINGE-6", "M-1", "", ""),
        ("BRACE-3", "", "400000000015", ""),
        ("HASP-3", "", "", "Supplier item HASP-OLD"),
        ("", "M-9", "", ""),
    ]


def test_pick_list_leads_with_the_suppliers_item_and_labels_any_other_number(world, order):
    lines = pick_lists.pick_list(order, by=world.actor(world.rep)).lines
    assert [(each.item, each.other_ids) for each in lines[::3]] == [
        ("HINGE-6", "Buyer item M-1"),
        ("", "Buyer item M-9"),
    ]
    assert "HASP-3 Supplier item HASP-OLD" in text_of(exported(world, world.rep, order, ""))


def test_json_with_listed_items_is_read_back_as_the_same_order(world, order):
    wrapper = json.loads(FORMATS["order-json"](order))
    assert [each.get("listedItem") for each in wrapper["message"]["lineItems"]] == [
        "HINGE-6",
        "BRACE-3",
        "HASP-3",
        None,
    ]
    wrapper["message"]["purchaseOrderNumber"] = "COPY"
    Caller(world.partnership.buyer).post("documents", wrapper)
    assert world.partnership.orders.get(number="COPY").open_lines() == order.open_lines()


def test_only_the_suppliers_token_polls_them(world, order):
    def first_items(organisation):
        caller = Caller(organisation)
        found = caller.get("orders/changed").json()["orders"][0], caller.get(f"orders/{order.pk}").json()
        return [each["lines"][0]["listedItem"] for each in found]

    assert first_items(world.partnership.supplier) == ["HINGE-6", "HINGE-6"]
    assert first_items(world.partnership.buyer) == [None, None]


def test_the_command_names_them(order, capsys):
    call_command("order", order.number, "--json")
    assert json.loads(capsys.readouterr().out)["lines"][0]["listedItem"] == "HINGE-6"


def test_neither_a_buyer_nor_an_admin_learns_them(world, order):
    for user in (world.buyer, world.admin):
        for kind in ("", "csv", "json"):
            content = exported(world, user, order, kind).content
            assert (b"M-1" in content, b"HINGE-6" in content) == (True, False)
