from datetime import timedelta

import pytest
from django.contrib.sessions.backends.db import SessionStore as DjangoStore
from django.contrib.sessions.models import Session
from django.test import Client
from django.utils import timezone

from portal.core.prepared import Prepared
from portal.orders.models import Order, order_by_id
from portal.site.sessions import SessionStore


def test_each_call_gets_its_own_fresh_rows_from_one_compilation(world):
    built = []

    @Prepared
    def numbered(statuses, *, number, since):
        built.append(statuses)
        return Order.objects.filter(status__in=statuses, number=number, received_at__gte=since)

    first, second = world.order(po="A"), world.order(po="B")
    waiting, yesterday = ("awaitingResponse",), timezone.now() - timedelta(days=1)
    assert [numbered(waiting, number=number, since=yesterday) for number in "ABC"] == [[first], [second], []]
    assert numbered(waiting, number="A", since=timezone.now()) == []
    world.answer(first)
    assert numbered(waiting, number="A", since=yesterday) == []
    assert numbered((), number="A", since=yesterday) == []
    assert built == [waiting, ()]


def test_rows_have_their_types_and_their_related_rows(world, django_assert_num_queries):
    order = world.order()
    with django_assert_num_queries(1):
        found = order_by_id.first(pk=order.pk)
        assert (found.total, found.envelope, found.received_at) == (order.total, order.envelope, order.received_at)
        assert found.partnership.supplier.name == "Tindale Fasteners"
    assert found is not order_by_id.first(pk=order.pk)


@pytest.mark.parametrize(("days_left", "expected"), [(1, {"who": "Rita"}), (-1, {})])
def test_session_that_django_stored_opens_until_it_expires(world, days_left, expected):
    stored = DjangoStore()
    stored["who"] = "Rita"
    stored.save()
    Session.objects.update(expire_date=timezone.now() + timedelta(days=days_left))
    assert SessionStore(stored.session_key).load() == expected


def test_a_sign_in_from_the_first_release_lasts_until_the_person_is_deactivated(world):
    client = Client()
    client.force_login(world.rep, "allauth.account.auth_backends.AuthenticationBackend")
    assert client.get("/work/").status_code == 200
    world.rep.is_active = False
    world.rep.save()
    assert "next=/work/" in client.get("/work/").url
