from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier

import time_machine
from django.db import connection
from django.utils import timezone

from portal.api import idempotency, tasks
from portal.api.models import RememberedRequest
from portal.exchange.models import InboundFile, OutboundDocument
from tests.acknowledgments.json_format.messages import action, message
from tests.portal.api.callers import Caller, refusal
from tests.support import edi

ACCEPT, BACKORDER = message(), message(action("backordered", 100))


def replayed(response):
    return response.has_header("Idempotent-Replayed")


def test_a_repeated_key_gets_the_first_result_whatever_happened_since(world, supplier):
    order = world.order()
    path = f"orders/{order.pk}/acknowledgment"
    first = supplier.post(path, ACCEPT, key="k1")
    supplier.post(path, BACKORDER, key="k2")
    again = supplier.post(path, ACCEPT, key="k1")
    assert (again.status_code, again.json(), replayed(again)) == (201, first.json(), True)
    assert refusal(supplier.post(path, BACKORDER, key="k1"))[0] == 409
    assert (order.acknowledgments.count(), world.refresh(order).status) == (2, "acceptedWithChanges")


def test_with_no_key_a_repeat_is_noticed_but_going_back_to_an_earlier_answer_is_not_one(world, supplier):
    order = world.order()
    answers = (ACCEPT, ACCEPT, BACKORDER, ACCEPT, ACCEPT)
    responses = [supplier.post(f"orders/{order.pk}/acknowledgment", answer) for answer in answers]
    assert [replayed(response) for response in responses] == [False, True, False, False, True]
    assert (order.acknowledgments.count(), world.refresh(order).status) == (3, "accepted")


def test_a_refused_request_leaves_its_key_free(world, supplier):
    path = f"orders/{world.order().pk}/acknowledgment"
    assert [supplier.post(path, body, key="k").status_code for body in ({}, ACCEPT)] == [422, 201]


def test_keys_belong_to_an_organisation(world, buyer):
    buyer.upload(edi.order_850(), key="1")
    theirs = Caller(world.other_partnership.buyer).upload(
        edi.order_850(sender="FARAWAY", receiver="ELSEWHERE"), key="1"
    )
    assert (theirs.status_code, replayed(theirs)) == (201, False)


def test_a_file_posted_twice_is_stored_and_receipted_once(buyer):
    content = edi.order_850()
    first, again = buyer.upload(content), buyer.upload(content)
    assert (again.status_code, again.json(), replayed(again)) == (201, first.json(), True)
    assert (InboundFile.objects.count(), OutboundDocument.objects.count()) == (1, 1)


def test_requests_are_forgotten_after_a_week(buyer):
    with time_machine.travel(timezone.now() - idempotency.REMEMBERED_FOR - timedelta(minutes=1)):
        buyer.upload(edi.order_850(po="OLD"))
    recent = buyer.upload(edi.order_850(po="NEW")).json()
    tasks.forget_old_requests()
    assert [each.result for each in RememberedRequest.objects.all()] == [{"file": int(recent["id"])}]


def test_twins_that_arrive_together_send_one_855(transactional_db, world, monkeypatch):
    monkeypatch.setattr("acknowledgments.submission.enqueue", lambda *_: None)
    order, start = world.order(), Barrier(3)

    def post(caller):
        start.wait(30)
        try:
            return caller.post(f"orders/{order.pk}/acknowledgment", ACCEPT, key="twin")
        finally:
            connection.close()

    with ThreadPoolExecutor(3) as pool:
        responses = list(pool.map(post, [Caller(world.partnership.supplier) for _ in range(3)]))
    assert sorted((each.status_code, replayed(each)) for each in responses) == [(201, False), (201, True), (201, True)]
    assert OutboundDocument.objects.filter(kind="855").count() == 1
