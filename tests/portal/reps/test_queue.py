import importlib
from datetime import date
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection
from django.urls import reverse

from portal.comments.posting import add_comment
from portal.orders.models import Order
from tests.support import edi
from tests.support.forms import text_of
from tests.support.world import act, line

DAYTON = ["N1*ST*Dayton DC*92*42", "N4*Dayton*OH*45414*US"]
OWN = ["PO1*1*9*EA*1**VN*NAIL", "SCH*4*EA***010*20310105", "SCH*5*EA***010*20310301", "N1*ST*Akron Store*92*77"]


@pytest.fixture
def orders(world):
    return [
        world.order(po="A", header=["DTM*002*20310220", *DAYTON]),
        world.order(["PO1*1*10000*EA*1**VN*TACK"], po="B"),
        world.order([*OWN, *edi.LINES[2:]], po="C", header=["DTM*002*20310220", *DAYTON]),
    ]


def listed(world, route="rep-home", **query):
    return "".join(order.number for order in world.client(world.rep).get(reverse(route), query).context["page"])


def test_queue_shows_the_first_wanted_date_and_the_ship_tos(world, orders):
    page = text_of(world.client(world.rep).get(reverse("rep-home")))
    assert "Dayton DC 20 Feb 2031" in page
    assert "Dayton DC and 1 more Ship 5 Jan 2031" in page


def test_queue_sorts_by_column(world, orders):
    sorts = ("wanted", "-wanted", "value", "-value", "-order", "ship-to", "nonsense")
    assert [listed(world, sort=sort) for sort in sorts] == ["CAB", "ACB", "CAB", "BAC", "CBA", "BAC", "ABC"]


def test_next_order_follows_the_queue_as_the_rep_sorted_it(world, orders):
    client = world.client(world.rep)
    client.get(reverse("rep-home"), {"sort": "wanted"})
    for order in (orders[2], orders[0], orders[1]):
        assert client.get(reverse("next-order")).url == reverse("answer", args=[order.pk])
        world.answer(order)
        assert "Next order" in text_of(client.get(order.get_absolute_url()))
    assert "That was the last order" in text_of(client.get(reverse("next-order"), follow=True))


def test_search_finds_a_ship_to_the_suppliers_number_and_a_substitute(world, orders):
    substitute = line(act("accepted", 10000, substitute=(("VN", "PIN-55"),)))
    world.answer(orders[1], substitute, supplier_order_number="SO-9081")
    texts = ("akron", "77", "dayton 45414", "so-9081", "pin-55", "toledo")
    assert [listed(world, "orders", q=text) for text in texts] == ["C", "C", "CA", "B", "B", ""]
    world.answer(orders[1])
    assert listed(world, "orders", q="pin-55") == ""


def test_upgrade_fills_in_the_orders_that_were_there(world, orders):
    world.answer(orders[0], line(act("accepted", 100, substitute=(("VN", "PIN-55"),))), supplier_order_number="SO-1")
    rows = Order.objects.order_by("pk").values_list("wanted_on", "wanted_to_ship", "place_words", "answer_words")
    wanted = list(rows)
    Order.objects.update(wanted_on=None, wanted_to_ship=False, place_words="", answer_words="")
    migration = importlib.import_module("portal.orders.migrations.0007_fill_listing")
    migration.fill(apps, SimpleNamespace(connection=connection))
    assert list(rows.all()) == wanted
    assert wanted[0] == (date(2031, 2, 20), False, " Dayton DC 42 Dayton 45414", " SO-1 PIN-55")


def test_next_order_stops_at_a_comment_that_the_rep_has_not_read(world):
    order, client = world.order(), world.client(world.rep)
    add_comment(order, "Do not ship line 2.", by=world.actor(world.buyer))
    page = text_of(client.get(reverse("next-order"), follow=True))
    assert "PO 7001 has a comment that you have not read." in page
    assert "Do not ship line 2." in page
    assert client.get(reverse("next-order")).url == reverse("answer", args=[order.pk])
