import threading
from datetime import timedelta

import pytest
from django.db import connection
from django.utils import timezone

from portal.exchange import tasks
from portal.exchange.models import OutboundDocument, Transport
from portal.exchange.outbound import dispatch, needs_attention
from portal.exchange.transports.folders import LocalFolder
from portal.partners.actors import SYSTEM
from portal.partners.models import AuditEvent, Partnership
from tests.portal.exchange.buyer import files_in, fresh, later, use_folders


@pytest.fixture
def out(world, root):
    world.configure(send_997=False)
    use_folders(world.partnership)
    return root / "out"


@pytest.fixture
def order(world, out):
    return world.order()


def order_page(world, order):
    return world.client(world.rep).get(order.get_absolute_url()).text


def test_an_answer_queues_its_own_delivery(world, order, out, monkeypatch, django_capture_on_commit_callbacks):
    monkeypatch.setattr(tasks.deliver, "apply_async", lambda ids, **_: tasks.deliver(*ids))
    with django_capture_on_commit_callbacks() as callbacks:
        reply = world.answer(order).document
    assert "It will be sent to Millbrook Stores" in order_page(world, order)
    callbacks[0]()
    assert (out / f"855-7001-000000001-{reply.pk}.edi").read_bytes() == bytes(reply.content)
    assert "Delivered to the outgoing folder" in order_page(world, order)


def test_the_wait_doubles_and_the_same_bytes_arrive_in_the_end(world, order, out):
    reply = world.answer(order).document
    out.rmdir()
    for wait in (30, 60, 120):
        OutboundDocument.objects.update(next_attempt_at=timezone.now())
        before = timezone.now()
        dispatch.deliver(world.partnership.pk)
        assert before <= fresh(reply).next_attempt_at - timedelta(seconds=wait) <= timezone.now()
    assert dispatch.partnerships_due() == []
    page = order_page(world, order)
    assert "Retrying" in page
    assert "No such file" not in page
    out.mkdir()
    with later(minutes=3):
        dispatch.deliver(*dispatch.partnerships_due())
    assert [path.read_bytes() for path in out.iterdir()] == [bytes(reply.content)]
    assert (fresh(reply).attempts, fresh(reply).problem) == (4, "")


def test_after_three_days_it_gives_up_and_later_replies_stay_behind_it(world, order, out):
    first, second = world.answer(order).document, world.answer(order).document
    out.rmdir()
    for hours in (0, 71, 73):
        assert not fresh(first).failed_at
        with later(hours=hours):
            dispatch.deliver(world.partnership.pk)
    assert AuditEvent.objects.get(action="document.failed").subject == order.thread
    assert "Not delivered" in order_page(world, order)
    out.mkdir()
    with later(days=5):
        assert dispatch.partnerships_due() == []
    assert dispatch.retry_all(world.partnership, by=SYSTEM) == 2
    dispatch.deliver(world.partnership.pk)
    assert fresh(first).delivered_at <= fresh(second).delivered_at


def test_setting_one_aside_lets_the_next_go(world, order, out):
    first, second = world.answer(order).document, world.answer(order).document
    OutboundDocument.objects.filter(pk=first.pk).update(failed_at=timezone.now(), problem="Refused.")
    needs_attention.set_aside(first, "Sent by e-mail", by=SYSTEM)
    dispatch.deliver(world.partnership.pk)
    assert files_in(out) == [f"855-7001-000000002-{second.pk}.edi"]


def test_a_dead_partner_costs_one_try_and_delays_no_other(world, out, root, monkeypatch):
    use_folders(world.other_partnership, "", "theirs")
    for number in "ABC":
        world.answer(world.order(po=number))
    world.order(sender="FARAWAY", receiver="ELSEWHERE")
    out.rmdir()
    tries, write = [], LocalFolder.write
    monkeypatch.setattr(LocalFolder, "write", lambda self, *more: (tries.append(self.path), write(self, *more)))
    for partnership_id in dispatch.partnerships_due():
        dispatch.deliver(partnership_id)
    assert (tries.count(out), len(files_in(root / "theirs"))) == (1, 1)
    assert [each.attempts for each in needs_attention.undeliverable()] == [1, 1, 1]


def test_a_paused_partnerships_documents_wait(world, order, out):
    world.answer(order)
    Partnership.objects.update(state="paused")
    dispatch.deliver(world.partnership.pk)
    assert files_in(out) == []
    assert "the partnership is paused" in order_page(world, order)
    Partnership.objects.update(state="live")
    assert dispatch.partnerships_due() == [world.partnership.pk]


def test_a_dead_workers_claim_runs_out(world, order, out):
    world.answer(order)
    Transport.objects.update(claimed_until=timezone.now() + timedelta(minutes=2))
    dispatch.deliver(world.partnership.pk)
    assert (files_in(out), dispatch.partnerships_due()) == ([], [])
    with later(minutes=3):
        dispatch.deliver(*dispatch.partnerships_due())
    assert len(files_in(out)) == 1


def test_a_second_worker_leaves_a_claimed_document_alone(transactional_db, world, order, out, monkeypatch):
    world.answer(order)
    writes, write = [], LocalFolder.write

    def rival():
        dispatch.deliver(world.partnership.pk)
        connection.close()

    def write_while_the_rival_runs(self, name, content):
        writes.append(name)
        if len(writes) == 1:
            thread = threading.Thread(target=rival)
            thread.start()
            thread.join()
        write(self, name, content)

    monkeypatch.setattr(LocalFolder, "write", write_while_the_rival_runs)
    dispatch.deliver(world.partnership.pk)
    assert len(writes) == AuditEvent.objects.filter(action="document.delivered").count() == 1
