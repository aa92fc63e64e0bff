"""Uploads and typed orders by one person who is a member of one buyer and read-only at another."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from portal.orders.models import Order
from portal.partners.models import Membership
from tests.portal.order_entry.test_typing import NEW, typed
from tests.support import edi
from tests.support.forms import text_of

FARAWAY = {"sender": "FARAWAY", "receiver": "ELSEWHERE"}
REFUSAL = "None of your organisation's partnerships has sender ZZ:FARAWAY"


@pytest.fixture
def bea(world):
    """A member of Millbrook who may only read at Faraway."""
    faraway = world.other_partnership.buyer
    Membership.objects.create(user=world.buyer, organisation=faraway, role=Membership.Role.READ_ONLY)
    return world.client(world.buyer)


def upload(client, content):
    return client.post("/upload/", {"file": SimpleUploadedFile("orders.edi", content.encode())}, follow=True)


def test_one_file_is_applied_only_for_the_buyer_that_the_person_acts_for(bea):
    page = upload(bea, edi.order_850(po="THEIRS", **FARAWAY) + edi.order_850(po="OURS"))

    assert [order.number for order in Order.objects.all()] == ["OURS"]
    assert REFUSAL in text_of(page)


def test_order_that_the_person_may_only_read_is_not_changed_by_their_upload(world, bea):
    order = world.order(**FARAWAY)
    assert bea.get(order.get_absolute_url()).status_code == 200

    page = upload(bea, edi.change_860("POC*1*QI*150**EA", **FARAWAY))

    assert world.quantities(order) == {"1": 100, "2": 40}
    assert REFUSAL in text_of(page)


def test_acting_for_the_supplier_does_not_let_a_person_upload_for_its_buyer(world, bea):
    Membership.objects.create(user=world.buyer, organisation=world.other_partnership.supplier)

    page = upload(bea, edi.order_850(**FARAWAY))

    assert not Order.objects.exists()
    assert REFUSAL in text_of(page)


def test_rep_who_may_only_read_at_the_buyer_cannot_upload_at_all(world):
    Membership.objects.create(user=world.rep, organisation=world.partnership.buyer, role=Membership.Role.READ_ONLY)

    assert upload(world.client(world.rep), edi.order_850()).status_code == 403
    assert not Order.objects.exists()


def test_order_can_be_typed_only_for_the_buyer_that_the_person_acts_for(world, bea):
    form = bea.post(NEW, typed(world.other_partnership)).context["form"]

    assert list(form.errors) == ["partnership"]
    assert list(form.fields["partnership"].queryset) == [world.partnership]
