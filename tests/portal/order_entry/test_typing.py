from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from portal.exchange.models import OutboundDocument, Transport
from portal.exchange.outbound import delivery, dispatch
from portal.exchange.outbound.progress import progress_of
from portal.orders.models import Order
from portal.orders.requested import request_for
from portal.partners.actors import SYSTEM
from portal.partners.models import Membership, Partnership
from tests.portal.order_entry import wrappers
from tests.support.forms import text_of

NEW = "/new-order/"


def typed(partnership, **more):
    header = {"partnership": partnership.pk, "number": "T-1", "deliver_by": "2031-02-01", "name": "Depot", "rows": 5}
    line = {"line2-item": "HINGE-6", "line2-quantity": "12", "line2-unit": "CA", "line2-price": "2.50"}
    return {**header, **line, "line1-unit": "BX", "no_backorders": "on", **more}


def send(client, data):
    return client.post(client.post(NEW, data).url)


def test_typed_order_is_reviewed_then_sent(world):
    client = world.client(world.buyer)
    review = client.post(NEW, typed(world.partnership)).url
    assert "12 cases" in text_of(client.get(review))
    assert not Order.objects.exists()
    result = client.post(review)
    order = Order.objects.get()
    asked = request_for(order.header)
    assert (result.url, order.total, order.ship_to) == (order.get_absolute_url(), Decimal(30), "Depot")
    assert (world.quantities(order), asked.delivery, asked.allows_backorders) == ({"1": 12}, date(2031, 2, 1), False)
    assert client.get(NEW).context["form"]["name"].value() == "Depot"


def test_going_back_and_asking_for_more_lines_lose_no_typing(world):
    client = world.client(world.buyer)
    entry = client.post(NEW, typed(world.partnership)).url.split("/")[-2]
    back = client.get(NEW, {"entry": entry}).context
    longer = client.post(NEW, typed(world.partnership, more="1", number="")).context
    assert (back["form"]["number"].value(), back["rows"][1]["item"].value()) == ("T-1", "HINGE-6")
    assert (len(longer["rows"]), longer["rows"][1]["unit"].value(), longer["has_errors"]) == (10, "CA", False)


@pytest.mark.parametrize(
    ("fields", "problem"),
    [
        ({"line2-quantity": "1,200"}, "Line 2, Quantity: Use digits and a point"),
        ({"line2-quantity": "0"}, "Order more than nothing"),
        ({"line2-item": ""}, "Give an item number"),
        ({"line2-barcode": "012345678901"}, "has a wrong digit"),
        ({"line2-item": "", "line2-quantity": "", "line2-price": ""}, "Fill in at least one line"),
        ({"ship_by": "2031-03-01"}, "cannot arrive before it ships"),
        ({"name": "", "city": "Ames"}, "Say who is at this address"),
    ],
)
def test_mistake_is_named(world, fields, problem):
    assert problem in text_of(world.client(world.buyer).post(NEW, typed(world.partnership, **fields)))


def test_another_buyers_supplier_cannot_be_chosen(world):
    assert "partnership" in world.client(world.buyer).post(NEW, typed(world.other_partnership)).context["form"].errors


def test_partnership_in_test_gets_a_test_order(world):
    Partnership.objects.update(state="test")
    send(world.client(world.buyer), typed(world.partnership))
    assert Order.objects.get().is_test


def open_without_edi(world, **more):
    data = {"buyer_name": "Corner Shop", "supplier": world.partnership.supplier_id, "without_edi": "on"}
    data |= {"profile_name": "generic", "state": "live", "response_hours": 24, "time_zone": "UTC", **more}
    return world.client(world.admin).post(reverse("partnership-new"), data)


@pytest.fixture
def shop(world):
    assert open_without_edi(world).status_code == 302
    partnership = Partnership.objects.get(buyer__name="Corner Shop")
    Membership.objects.create(user=world.buyer, organisation=partnership.buyer)
    return partnership


def test_answer_to_a_buyer_without_edi_waits_for_nothing(world, shop):
    send(world.client(world.buyer), typed(shop))
    reply = OutboundDocument.objects.get(pk=world.answer(Order.objects.get()).document_id)
    assert (reply.receipt, reply.receipt_due_at) == ("accepted", None)
    assert progress_of(reply, shop).words == "Corner Shop has no EDI, and sees the answer in the portal."
    dispatch.resend(reply, by=SYSTEM)
    assert not delivery.undelivered().exists()


def test_buyer_without_edi_sends_json_by_the_portals_ids_and_a_webhook_still_gets_the_answer(world, shop):
    Transport.objects.create(partnership=shop, kind="webhook", url="http://127.0.0.1:9/")
    ids = {"senderId": f"PORTAL-{shop.buyer_id}", "receiverId": f"PORTAL-{shop.supplier_id}"}
    reply = world.answer(wrappers.placed(world, wrappers.order(outer=ids))).document
    assert (reply.delivered_at, delivery.expects_receipt(reply)) == (None, False)


def test_pair_cannot_be_opened_twice_nor_with_ids(world, shop):
    assert "already has these ids" in text_of(open_without_edi(world, buyer=shop.buyer_id, buyer_name=""))
    assert "Remove them, or untick this" in text_of(open_without_edi(world, buyer_name="Other", buyer_isa_id="X1"))
