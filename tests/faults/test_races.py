"""Each race is run with its lock, and again with the lock patched out, to show that the lock is what prevents it."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection, transaction
from django.db.models import QuerySet

from acknowledgments import submission
from acknowledgments.drafting import drafts
from acknowledgments.drafting.review import review
from acknowledgments.drafting.subjects import Question
from acknowledgments.values import Answer, reject_line
from portal.core.errors import Refusal, Stale
from portal.core.prepared import Prepared
from portal.exchange import transport_setup
from portal.exchange.claims import Claim
from portal.exchange.models import InboundDocument, OutboundDocument
from portal.exchange.outbound import dispatch
from portal.exchange.transports.folders import LocalFolder
from portal.orders.models import Order
from portal.partners.models import Partnership
from portal.stock.answering import running
from portal.stock.models import ItemList
from tests.portal.stock import lists
from tests.support import edi
from tests.support.processes import wait_for

pytestmark = [
    pytest.mark.django_db(transaction=True),
    pytest.mark.skipif(
        connection.vendor != "postgresql", reason="SQLite has one writer; the PostgreSQL pass runs these"
    ),
]


def in_thread(threads, work):
    def run():
        try:
            return work()
        finally:
            connection.close()

    return threads.submit(run)


def someone_waits_for_a_lock():
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1 FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY(pg_blocking_pids(pid))")
        return cursor.fetchone()


def race(first, second):
    """`second` starts when `first` has done its work but not committed. Returns what it raised."""
    with ThreadPoolExecutor() as threads, transaction.atomic():
        first()
        loser = in_thread(threads, second)
        wait_for(lambda: loser.done() or someone_waits_for_a_lock(), "the second to catch up")
    return loser.exception()


@pytest.fixture
def unlock(monkeypatch):
    def patch_out(model):
        lock = QuerySet.select_for_update
        monkeypatch.setattr(
            QuerySet, "select_for_update", lambda rows, **how: rows.all() if rows.model is model else lock(rows, **how)
        )
        # A prepared query would keep the SQL that it was first compiled to, with or without the lock.
        monkeypatch.setattr(Prepared, "__call__", lambda query, *shape, **values: list(query._build(*shape, **values)))

    return patch_out


def sent_855s():
    return [edi.acks(each) for each in OutboundDocument.objects.filter(kind="855").order_by("pk")]


class TestTwoSubmissions:
    def run(self, world):
        order = world.order()
        rejection = Answer({line.key: reject_line(line, "invalidPrice") for line in order.open_lines()})
        error = race(
            lambda: submission.submit(order, rejection, revision=1, by=world.actor(world.rep)),
            lambda: submission.accept_all(order, by=world.actor(world.colleague)),
        )
        return error, world.refresh(order).status

    def test_the_second_finds_the_order_rejected(self, world):
        error, status = self.run(world)
        assert isinstance(error, Refusal)
        assert (status, len(sent_855s())) == ("rejected", 1)

    def test_without_the_lock_a_rejected_order_is_also_accepted(self, world, unlock):
        unlock(Order)
        assert self.run(world) == (None, "accepted")
        assert len(sent_855s()) == 2


class TestSubmissionAgainstAChange:
    def run(self, world):
        world.configure(change_quantity="old-new")
        order = world.order()

        def change():
            world.ingest(edi.change_860("POC*1*QD*100*30*EA"))
            assert Order.objects.get().revision == 2

        error = race(change, lambda: submission.accept_all(order, by=world.actor(world.rep)))
        return error, world.refresh(order)

    def test_the_rep_is_sent_back_to_the_changed_order(self, world):
        error, order = self.run(world)
        assert isinstance(error, Stale)
        assert (order.status, order.revision, sent_855s()) == ("awaitingResponse", 2, [])

    def test_without_the_lock_the_old_quantity_is_confirmed_and_the_change_is_lost(self, world, unlock):
        unlock(Order)
        error, order = self.run(world)
        assert (error, order.status, order.revision) == (None, "accepted", 1)
        assert sent_855s() == [[("IA", "100"), ("IA", "40")]]


class TestTwoAutomaticAnswersForTheSameStock:
    """From two buyers, since one buyer's answers already take turns at their control counter."""

    def run(self, world):
        world.partners("SECOND", "Second Stores", "TINDALE", "")
        lists.load(world, mode="send_all")
        first, second = (world.order([lists.hinges(100)], sender=buyer) for buyer in ("MILLBROOK", "SECOND"))
        assert race(lambda: running.run_for(first), lambda: running.run_for(second)) is None
        running.run_due()
        return sent_855s()

    def test_the_second_gets_what_is_left(self, world):
        assert self.run(world) == [[("IA", "100")], [("IA", "50"), ("IB", "50")]]
        assert lists.free() == 0

    def test_without_the_lock_200_of_150_are_promised(self, world, unlock):
        unlock(ItemList)
        assert self.run(world) == [[("IA", "100")], [("IA", "100")]]


class TestARepAgainstAnAutomaticAnswer:
    def run(self, world):
        world.partners("SECOND", "Second Stores", "TINDALE", "")
        lists.load(world)
        rep = world.actor(world.rep)
        draft = lists.draft_of(lists.arrive(world, lists.hinges(100)))
        seals = dict(review(draft, Question(draft.order)).seals)
        lists.load(world, mode="send_clean")
        automatic = world.order([lists.hinges(100)], sender="SECOND")
        return race(
            lambda: running.run_for(automatic),
            lambda: drafts.submit_draft(draft, version=draft.version, by=rep, posted=seals),
        )

    def test_the_rep_is_sent_back_to_the_review(self, world):
        assert isinstance(self.run(world), Stale)
        assert (len(sent_855s()), lists.free()) == (1, 50)

    def test_without_the_lock_both_get_the_same_units(self, world, unlock):
        unlock(ItemList)
        assert (self.run(world), len(sent_855s())) == (None, 2)


class TestTheSameFileTwice:
    def run(self, world):
        content = edi.order_850()
        assert race(lambda: world.ingest(content), lambda: world.ingest(content)) is None
        assert Order.objects.count() == 1
        return list(InboundDocument.objects.order_by("file").values_list("status", flat=True))

    def test_the_second_is_a_duplicate(self, world):
        assert self.run(world) == ["applied", "duplicate"]

    def test_without_the_lock_the_second_breaks_on_the_unique_index_and_is_held(self, world, unlock):
        unlock(Partnership)
        assert self.run(world) == ["applied", "held"]


class TestTwoWorkersOnOneOutboxRow:
    @pytest.fixture(autouse=True)
    def one_document_is_due(self, world, settings, tmp_path):
        settings.FOLDER_ROOTS = [tmp_path]
        transport_setup.configure(world.partnership, "folder", by=world.actor(world.admin), outgoing_folder="out")
        world.order()

    def run(self, world, monkeypatch):
        """The second worker comes while the first is in the middle of sending. Returns what was sent."""
        sent, put, first = [], LocalFolder.put, threading.current_thread()

        def slow_put(folder, name, *rest):
            sent.append(name[:3])
            if threading.current_thread() is first:
                with ThreadPoolExecutor() as threads:
                    in_thread(threads, lambda: dispatch.deliver(world.partnership.pk)).result()
            put(folder, name, *rest)

        monkeypatch.setattr(LocalFolder, "put", slow_put)
        dispatch.deliver(world.partnership.pk)
        return sent

    def test_it_is_sent_once(self, world, monkeypatch):
        assert self.run(world, monkeypatch) == ["997"]

    def test_without_the_claim_it_is_sent_twice(self, world, monkeypatch):
        monkeypatch.setattr(Claim, "renew", lambda claim: True)
        assert self.run(world, monkeypatch) == ["997", "997"]
