import json
import threading

import pytest
from django.db import connection, transaction
from django.urls import reverse

from portal.holds import corrections
from portal.order_exports import feed, files, since_last
from portal.orders import updates
from portal.orders.models import Order
from portal.partners.actors import SYSTEM
from portal.partners.models import AuditEvent
from tests.portal.api.callers import Caller, refusal
from tests.support.forms import text_of
from tests.support.world import World


class Poller:
    def __init__(self, organisation):
        self.caller = Caller(organisation, read_only=True)
        self.cursor = ""

    def poll(self, **query):
        page = self.caller.get("orders/changed", cursor=self.cursor, **query).json()
        self.cursor, self.has_more = page["cursor"], page["hasMore"]
        return [(order["purchaseOrderNumber"], order["status"]) for order in page["orders"]]


def test_poller_sees_each_change_once_and_only_its_own_orders(world):
    poller = Poller(world.partnership.supplier)
    assert poller.poll() == []
    order, other = world.order(), world.order(po="7002")
    world.order(sender="FARAWAY", receiver="ELSEWHERE")
    assert poller.poll() == [("7001", "awaitingResponse"), ("7002", "awaitingResponse")]
    assert poller.poll() == []
    world.answer(order)
    assert poller.poll() == [("7001", "accepted")]
    world.change("POC*1*QI*150**EA")
    assert poller.poll() == [("7001", "changePending")]
    world.answer(other)
    updates.mark_received(other, by=SYSTEM)
    corrections.void(order, "Sent twice", by=SYSTEM)
    assert poller.poll() == [("7001", "cancelled"), ("7002", "received")]


def test_order_that_changes_between_pages_is_not_missed(world):
    first, second, _ = (world.order(po=number) for number in "ABC")
    poller = Poller(world.partnership.buyer)
    assert (poller.poll(limit=1), poller.has_more) == ([("A", "awaitingResponse")], True)
    world.answer(first)
    world.answer(second)
    assert poller.poll() == [("C", "awaitingResponse"), ("A", "accepted"), ("B", "accepted")]
    assert not poller.has_more


@pytest.mark.parametrize(
    ("cursor", "words"), [("MQ", "not one that"), ("é", "not one that"), ("Y2hhbmdlZDo5", "ahead")]
)
def test_foreign_cursor_is_refused(world, cursor, words):
    status, reason = refusal(Caller(world.partnership.buyer).get("orders/changed", cursor=cursor))
    assert (status, words in reason) == (422, True)


def test_transaction_that_commits_late_is_not_missed(transactional_db):
    if connection.vendor != "postgresql":
        pytest.skip("SQLite runs one writing transaction at a time")
    world = World()
    written, may_commit = threading.Event(), threading.Event()

    def slow_order():
        with transaction.atomic():
            world.order(po="SLOW")
            written.set()
            may_commit.wait(60)
        connection.close()

    thread = threading.Thread(target=slow_order)
    thread.start()
    try:
        assert written.wait(60)
        world.order(po="QUICK", sender="FARAWAY", receiver="ELSEWHERE")
        first = feed.read(Order.objects.all(), 0, 50)
        last_event = AuditEvent.objects.latest("pk").pk
    finally:
        may_commit.set()
        thread.join()
    second = feed.read(Order.objects.all(), first.position, 50)
    assert [[order.number for order in page.orders] for page in (first, second)] == [["QUICK"], ["SLOW"]]
    # The control: a cursor made of ids has passed the late order for good.
    assert not Order.objects.filter(pk__gt=first.orders[0].pk).exists()
    assert not AuditEvent.objects.filter(pk__gt=last_event).exists()


def exported(world, user):
    client = world.client(user)
    page = client.post(reverse("order-exports"), {"organisation": world.partnership.supplier_id}, follow=True)
    if "No order has changed" in text_of(page):
        return []
    url = reverse("order-exports-file", args=[since_last.exports_of(world.partnership.supplier)[0].pk])
    content = client.get(url, {"format": "json"}).content
    assert client.get(url, {"format": "json"}).content == content
    return [each["message"]["purchaseOrderNumber"] for each in json.loads(content)]


def test_colleagues_share_the_export_mark_and_the_buyer_has_its_own(world):
    order = world.order()
    world.order(po="7002")
    assert exported(world, world.rep) == ["7001", "7002"]
    assert exported(world, world.colleague) == []
    world.answer(order)
    assert [since_last.count_waiting(side) for side in (world.partnership.supplier, world.partnership.buyer)] == [1, 2]
    assert exported(world, world.colleague) == ["7001"]


def test_what_does_not_fit_waits_for_the_next_export(world, monkeypatch):
    monkeypatch.setattr(files, "MOST_LINES", 4)
    for number in "ABC":
        world.order(po=number)
    assert [exported(world, world.rep) for _ in range(3)] == [["A", "B"], ["C"], []]
