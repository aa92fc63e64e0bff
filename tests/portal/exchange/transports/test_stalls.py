"""A server that stalls or falls silent costs a bounded time, shows as a problem, and is left alone for a while."""

import socket
import threading
from contextlib import ExitStack, suppress
from datetime import timedelta

import pytest
from django.utils import timezone

from portal.exchange import servers, transport_problems
from portal.exchange.claims import Claim
from portal.exchange.inbound import polling
from portal.exchange.models import Mailbox, OutboundDocument, Server, Transport
from portal.exchange.outbound import dispatch
from portal.exchange.transports import deadlines
from portal.exchange.transports.connections import check_connection
from portal.orders.models import Order
from portal.partners.actors import SYSTEM
from portal.partners.models import Partnership
from tests.portal.exchange.buyer import files_in, later, poll, use_folders
from tests.support import edi


@pytest.fixture
def impatient(monkeypatch, settings):
    """Call it to allow a stall of one second. A server that is well gets the usual time, however slow the machine."""

    def impatient(*, on=True):
        monkeypatch.setattr(deadlines, "_LONGEST_STALL_SECONDS", 1 if on else 60)
        monkeypatch.setattr(servers, "_SLOW_SECONDS", 1 if on else 60)

    impatient(on=False)
    return impatient


@pytest.fixture
def three(world, connect):
    """Three partnerships on the VAN, each with a folder of its own and a 997 to send."""
    partnerships = [world.partners(f"B{n}", f"Buyer {n}", "TINDALE", "Tindale Fasteners") for n in range(3)]
    for n, partnership in enumerate(partnerships):
        connect(partnership, incoming_folder=f"orders{n}")
        world.order(sender=f"B{n}")
    return [each.pk for each in partnerships]


def test_a_server_that_stalls_after_the_sign_in_is_cut_off_and_shown(world, van, connect, impatient):
    impatient()
    van.stalls = True
    connect()
    poll(1)
    (problem,) = transport_problems.failing_mailboxes()
    assert problem.words == "127.0.0.1 gave no usable answer: there was no progress for 1 second, so Ackline hung up."
    assert (problem.partnership, Mailbox.objects.get().claimed_until) == (world.partnership, None)
    assert problem.words in world.client(world.admin).get(problem.url).text


def test_a_download_that_trickles_is_cut_off(van, connect, root, impatient):
    connect()
    (root / "orders/po.edi").write_text(edi.order_850(edi.many_lines(100)))
    poll(1)
    impatient()
    van.most_in_a_read, van.on_read = 1, lambda: van.closing.wait(0.05)
    poll(1)
    assert "no progress for 1 second" in Mailbox.objects.get().problem


def test_an_exchange_that_keeps_moving_still_ends(monkeypatch):
    monkeypatch.setattr(deadlines, "_LONGEST_EXCHANGE_SECONDS", 0.1)
    ours, theirs = socket.socketpair()
    with ours, theirs, deadlines.deadline("van.test") as limit, suppress(BrokenPipeError):
        limit.watch(ours)
        while theirs.send(b"x") and ours.recv(1):
            limit.progress()
    with pytest.raises(deadlines.TransportFailure, match="the exchange was not over"):
        limit.require_time()


def test_a_name_server_that_hangs_is_given_up_on(connect, monkeypatch, impatient):
    impatient()
    over = threading.Event()
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_, **__: over.wait(60) and [])
    (check,) = check_connection(connect(host="van.test", outgoing_folder=""))
    over.set()
    assert not check.passed
    assert "van.test" in check.words


def test_a_silent_server_is_tried_once_for_all_its_partnerships(world, van, root, three, impatient):
    use_folders(world.partnership)
    world.order()
    impatient()
    van.stalls = True
    for partnership_id in dispatch.partnerships_due():
        dispatch.deliver(partnership_id)
    poll(1)
    assert (len(van.sessions), len(files_in(root / "out"))) == (1, 1)
    assert [(each.partnership.pk, each.documents) for each in sorted_problems()] == [(pk, 1) for pk in three]
    assert len(transport_problems.failing_mailboxes()) == 3
    assert dispatch.partnerships_due() == []

    impatient(on=False)
    van.stalls = False
    with later(minutes=1):
        assert dispatch.partnerships_due() == [three[1]]
        dispatch.deliver(three[1])
        for partnership_id in dispatch.partnerships_due():
            dispatch.deliver(partnership_id)
    assert (len(files_in(root / "replies")), transport_problems.failing_deliveries()) == (3, [])


def test_the_rest_grows_with_the_partnerships_that_fail_and_not_with_ones_repeats(connect, three, monkeypatch):
    monkeypatch.setattr(servers, "_SLOW_SECONDS", 0)
    for partnership in Partnership.objects.filter(pk__in=three):
        connect(partnership, password="expired")
    rests = []
    for hours, index in enumerate([0, 0, 0, 1, 2]):
        with later(hours=hours):
            dispatch.deliver(three[index])
            rests.append(round((Server.objects.get().resting_until - timezone.now()).total_seconds(), -1))
    assert rests == [10, 10, 10, 20, 40]


def sorted_problems():
    return sorted(transport_problems.failing_deliveries(), key=lambda problem: problem.partnership.pk)


def test_a_wrong_password_holds_up_no_neighbour(connect, root, three, impatient):
    connect(Partnership.objects.get(pk=three[0]), password="expired")
    for partnership_id in three:
        dispatch.deliver(partnership_id)
    assert len(files_in(root / "replies")) == 2
    assert [each.words for each in sorted_problems()] == ["127.0.0.1 did not accept the password of edi."]


def test_a_server_gets_two_workers_and_each_hands_on_its_turn(van, three, monkeypatch):
    queued = []
    monkeypatch.setattr(dispatch, "enqueue", lambda task, pk: queued.append(pk))
    with ExitStack() as busy:
        for transport in Transport.objects.filter(pk__in=three[:2]):
            assert busy.enter_context(servers.taking_turn(transport, Claim(Transport.objects.none())))
        dispatch.deliver(three[2])
        assert (van.sessions, dispatch.partnerships_due(), polling.mailboxes_due(), queued) == ([], [], [], [])
    dispatch.deliver(three[0])
    assert queued == [three[1]]


def test_failing_servers_share_two_workers(van, three):
    soon = timezone.now() + timedelta(minutes=1)
    Server.objects.create(address=f"127.0.0.1:{van.port}", failures=3)
    Server.objects.create(address="one.test:22", failures=3, claimed_until=soon)
    assert dispatch.partnerships_due() == three[:1]
    Server.objects.create(address="two.test:22", failures=3, claimed_until=soon)
    assert dispatch.partnerships_due() == []


def test_try_all_now_ends_the_rest(van, three):
    Server.objects.create(address=f"127.0.0.1:{van.port}", failures=9, resting_until=timezone.now() + timedelta(1))
    dispatch.retry_all(Partnership.objects.get(pk=three[2]), by=SYSTEM)
    dispatch.deliver(three[2])
    assert OutboundDocument.objects.get(partnership=three[2]).delivered_at


def test_a_long_download_keeps_its_claim(van, connect, root, settings, monkeypatch):
    connect()
    (root / "orders/po.edi").write_text(edi.order_850())
    poll(1)
    rivals, progress = [], deadlines.Deadline.progress
    with later() as clock:

        def slowly(limit):
            clock.shift(settings.TRANSPORT_CLAIM_SECONDS / 2)
            rivals.extend(polling.mailboxes_due())
            progress(limit)

        monkeypatch.setattr(deadlines.Deadline, "progress", slowly)
        poll(1)
    assert (rivals, Order.objects.count()) == ([], 1)


def test_a_mailboxs_trouble_is_dated_from_its_start_and_ends_with_it(world, root):
    use_folders(world.partnership)
    use_folders(world.other_partnership)
    (root / "in").rmdir()
    poll(1)
    (first,) = transport_problems.failing_mailboxes()
    with later(hours=1):
        poll(1)
    assert transport_problems.failing_mailboxes() == [first]
    (root / "in").mkdir()
    poll(1)
    assert transport_problems.failing_mailboxes() == []
