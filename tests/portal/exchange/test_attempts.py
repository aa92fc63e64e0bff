"""A file that kills its process is held, and one sender's files keep nobody else waiting."""

import os

import pytest
from django.db import OperationalError, connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from portal.exchange import sources, tasks
from portal.exchange.inbound import backlog, inbox
from portal.exchange.models import InboundDocument, InboundFile, Mailbox, OutboundDocument
from portal.orders.models import Order
from portal.partners.actors import SYSTEM
from tests.portal.exchange.buyer import later, use_folders
from tests.support import edi


class Poison:
    """Makes reading fail for files that hold the word POISON. SystemExit, like a kill, is recorded by nobody."""

    def __init__(self, monkeypatch):
        self.error = SystemExit
        self.reads = 0
        self.open_source = sources.open_source
        monkeypatch.setattr(sources, "open_source", self.open)

    def open(self, data):
        if b"POISON" in data and self.error:
            self.reads += 1
            raise self.error
        return self.open_source(data)


@pytest.fixture
def poison(monkeypatch):
    return Poison(monkeypatch)


def store(po, by=SYSTEM, **envelope):
    return inbox.store(edi.order_850(po=po, **envelope).encode(), f"{po}.edi", channel="test", by=by)


def sweep_often(sweep, times, start=1):
    for turn in range(start, start + times):
        with later(minutes=2 * turn):
            sweep()


def numbers():
    return list(Order.objects.order_by("pk").values_list("number", flat=True))


@pytest.mark.parametrize(("error", "words"), [(SystemExit, "was stopped"), (ZeroDivisionError, "ZeroDivisionError")])
def test_a_file_is_held_after_three_attempts_and_can_be_run_again(world, sweep, poison, error, words):
    poison.error = error
    file = store("POISON")
    sweep_often(sweep, 6)
    held = file.documents.get()
    assert (poison.reads, held.status, held.cause) == (3, "held", "failed")
    assert words in held.reason
    assert not backlog.unread_files()
    poison.error = None
    world.client(world.admin).post(f"/documents/in/{held.pk}/run/")
    assert (numbers(), file.documents.get().status) == (["POISON"], "applied")


def test_a_held_file_that_fails_again_is_held_at_once(world, sweep, poison):
    poison.error = ZeroDivisionError
    file = store("POISON")
    sweep_often(sweep, 3)
    page = world.client(world.admin).post(f"/documents/in/{file.documents.get().pk}/run/", follow=True)
    assert "failed again" in page.text
    sweep_often(sweep, 3, start=4)
    assert poison.reads == 4


def test_another_buyers_file_is_read_in_the_same_sweep(world, sweep, poison):
    store("POISON")
    store("SOUND", by=world.actor(world.buyer))
    sweep_often(sweep, 1)
    assert numbers() == ["SOUND"]


def test_a_senders_files_keep_their_order_until_one_has_failed_twice(world, sweep, poison):
    store("POISON")
    second, third = store("SECOND"), store("THIRD")
    tasks.process_file(third.pk)
    tasks.process_file(second.pk)
    sweep_often(sweep, 2)
    assert numbers() == []
    sweep_often(sweep, 1, start=3)
    assert numbers() == ["SECOND", "THIRD"]


def drop_and_poll(folder, *purchase_orders):
    """Two runs of the poll's task, since a file is taken at the second look."""
    for po in purchase_orders:
        (folder / f"{po}.edi").write_text(edi.order_850(po=po))
    for _ in range(2):
        Mailbox.objects.update(next_poll_at=timezone.now())
        tasks.poll_mailbox(Mailbox.objects.get().pk)


def test_a_poll_only_stores_its_files_and_each_is_read_by_a_task_of_its_own(world, root, sweep):
    use_folders(world.partnership)
    drop_and_poll(root / "in", "A", "B", "C")
    assert (numbers(), backlog.unread_files().count()) == ([], 3)
    assert backlog.files_to_queue() == [], "the sweep leaves new files alone, so the poll must queue them"
    sweep()
    assert numbers() == ["A", "B", "C"]


def test_a_polls_files_wait_behind_one_that_an_earlier_poll_left_unread(world, root, sweep, poison):
    use_folders(world.partnership)
    drop_and_poll(root / "in", "POISON")
    sweep()
    poison.error = None
    drop_and_poll(root / "in", "LATER")
    sweep()
    assert numbers() == []
    sweep_often(sweep, 1)
    assert numbers() == ["POISON", "LATER"]


def test_repeated_messages_for_a_file_in_hand_are_no_attempts(world, poison):
    file = store("POISON")
    with pytest.raises(SystemExit):
        tasks.process_file(file.pk)
    for _ in range(5):
        tasks.process_file(file.pk)
    assert (poison.reads, InboundFile.objects.get().attempts, file.documents.count()) == (1, 1, 0)


def test_a_file_that_died_beside_a_killer_has_its_last_attempt_alone(world, sweep, poison):
    store("POISON")
    store("SOUND")
    InboundFile.objects.update(attempts=2)
    sweep_often(sweep, 1)
    assert list(InboundFile.objects.order_by("pk").values_list("attempts", flat=True)) == [3, 2]
    sweep_often(sweep, 1, start=2)
    assert numbers() == ["SOUND"]


def test_the_databases_trouble_is_not_held_against_the_file(world, poison):
    poison.error = OperationalError
    file = store("POISON")
    for _ in range(4):
        with pytest.raises(OperationalError):
            tasks.process_file(file.pk)
    poison.error = None
    tasks.process_file(file.pk)
    assert numbers() == ["POISON"]


def test_a_long_file_that_gets_further_each_time_is_never_held(world, monkeypatch):
    monkeypatch.setattr(inbox, "_BATCH_DOCUMENTS", 1)
    sets = [edi.order_set(po=f"P{number}") for number in range(5)]
    file = inbox.store(edi.wrap("850", *sets).encode(), "long.edi", channel="test", by=SYSTEM)

    def restart(done, total):
        raise SystemExit

    for turn in range(1, 6):
        with later(minutes=2 * turn), pytest.raises(SystemExit):
            inbox.process(file.pk, restart)
    with later(minutes=20):
        tasks.process_file(file.pk)
    assert [each.status for each in file.documents.all()] == ["applied"] * 5


def test_what_was_dismissed_unread_is_neither_applied_nor_accepted_later(world, sweep, poison):
    file = store("POISON")
    sweep_often(sweep, 4)
    file.documents.update(status="dismissed")
    poison.error = None
    inbox.run_again(file, by=SYSTEM)
    assert (numbers(), OutboundDocument.objects.count(), file.documents.get().status) == ([], 0, "dismissed")


def test_the_inbox_lists_unread_files_and_the_stuck_ones_are_known(world, poison):
    file = store("POISON")
    assert (list(backlog.unread_files()), list(backlog.stuck_files())) == ([file], [])
    with later(minutes=2):
        assert list(backlog.stuck_files()) == [file]
    assert "POISON.edi" in world.client(world.admin).get("/inbox/").text


def test_reading_one_file_leaves_another_senders_backlog_alone(world):
    (held,) = world.ingest(edi.order_850(sender="NEWCOMER", po="THEIRS"))
    world.partners("NEWCOMER", "Newcomer", "TINDALE", "")
    inbox.wake(InboundDocument.objects.filter(pk=held.pk))
    world.ingest(edi.order_850(po="OURS"))
    assert numbers() == ["OURS"]
    assert backlog.files_to_queue() == [held.file_id]


def test_reused_interchange_numbers_are_found_with_one_query(world):
    first = edi.order_850(po="FIRST")
    world.ingest(first)
    others = "".join(edi.order_850(po=f"P{number}") for number in range(20))
    with CaptureQueriesContext(connection) as queries:
        documents = world.ingest(others + first.replace("FIRST", "AGAIN"))
    assert [each.reference for each in documents if "was used before" in str(each.faults)] == ["AGAIN"]
    assert sum("digest" in each["sql"].partition("WHERE")[2] for each in queries) == 1


_KILLED_WHILE_READING = """
import os, signal, time_machine
from datetime import timedelta
from django.db import connection
from django.utils import timezone
from portal.exchange import sources, tasks
from portal.exchange.inbound import inbox
from portal.exchange.models import InboundFile
from portal.partners.actors import SYSTEM

file = InboundFile.objects.first() or inbox.store(b"ISA", "killer.edi", channel="test", by=SYSTEM)
sources.open_source = lambda data: os.kill(os.getpid(), signal.SIGKILL)
for turn in range(1, 6):
    with time_machine.travel(timezone.now() + timedelta(minutes=2 * turn)):
        connection.close()
        if (child := os.fork()) == 0:
            tasks.process_file(file.pk)
            os._exit(0)
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
print(file.documents.get().reason)
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="each worker is a forked process")
def test_workers_that_are_really_killed_leave_their_attempts_behind(installation):
    *exits, reason = installation.run("shell", "--no-imports", "-c", _KILLED_WHILE_READING).stdout.splitlines()
    assert exits == ["-9", "-9", "-9", "0", "0"]
    assert reason.startswith("Reading this file failed 3 times")
