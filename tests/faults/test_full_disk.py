"""Writes that fail for want of room. A real disk cannot be filled here, so each test says what stands in for it."""

import errno
import os
import resource
import subprocess
from contextlib import contextmanager

import pytest
from django.db import connection
from django.utils import timezone

from portal.exchange import transport_setup
from portal.exchange.models import OutboundDocument
from portal.exchange.outbound import dispatch
from tests.portal.site.deployments import Embedded
from tests.support import edi

FULL = "disk is full"


@contextmanager
def no_room(process):
    """The kernel refuses each write of this process past a file's first kilobyte."""
    soft, hard = resource.prlimit(process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (1024, hard))
    yield
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (soft, hard))


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux")
def test_the_embedded_server_says_so_keeps_nothing_half_done_and_carries_on_when_there_is_room(peopled):
    with Embedded(peopled("sqlite")) as site:
        buyer, rep = site.visitor("buyer"), site.visitor("rep")
        buyer.upload(edi.order_850(po="FIRST"))
        address, form = rep.review(site.order_id("FIRST"))
        second = edi.order_850(po="SECOND")
        with no_room(site.services["web"].process):
            # The last is large enough to be spooled to disk before it is read.
            refusals = [rep.post(address, data=form), buyer.upload(second), buyer.upload(second + "\n" * 3_000_000)]
        assert [(each.status_code, FULL in each.text) for each in refusals] == [(503, True)] * 3
        assert site.database.count("exchange_inboundfile") == 1
        assert site.database.count("acknowledgments_acknowledgment") == 0

        assert [rep.post(address, data=form).status_code, buyer.upload(second).status_code] == [302, 302]
        sent = site.database.rows("SELECT kind, interchange_control FROM exchange_outbounddocument ORDER BY id")
        assert sent == [("997", 1), ("855", 2), ("997", 3)]
        assert site.database.column("PRAGMA integrity_check") == ["ok"]


def test_commands_say_so_and_a_migration_does_not_begin_without_its_backup(peopled):
    database = peopled("sqlite")
    installation = database.installation()
    large = installation.file("orders.edi", edi.order_850() + "\n" * 500_000)

    def run(*arguments):
        def limit():
            resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

        command = installation.command(*arguments)
        done = subprocess.run(command, env=installation.environment, preexec_fn=limit, capture_output=True, text=True)
        assert (done.returncode, "Traceback" in done.stderr) == (1, False), done.stderr
        return done.stderr

    assert FULL in run("ingest", large)
    assert "The database was not migrated" in run("migrate", "sessions", "zero")
    assert database.count("django_session") > 0
    assert list((database.path.parent / "backups").iterdir()) == []


@pytest.mark.skipif(connection.vendor != "postgresql", reason="the PostgreSQL pass runs this")
def test_postgresql_without_room_is_explained_and_the_same_answer_goes_through_afterwards(world):
    """A trigger raises the error that the server gives for a full disk."""
    order, rep = world.order(), world.client(world.rep)
    draft = rep.get(f"/orders/{order.pk}/answer/").url
    version = rep.post(f"{draft}all/", {"do": "accept", "revision": 1}, follow=True).context["draft"].version
    rep.raise_request_exception = False
    with connection.cursor() as cursor:
        cursor.execute(
            """CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
               CREATE TRIGGER no_room BEFORE INSERT ON acknowledgments_promise EXECUTE FUNCTION no_room()"""
        )
        refused = rep.post(f"{draft}submit/", {"version": version})
        cursor.execute("DROP FUNCTION no_room CASCADE")
    assert (refused.status_code, FULL in refused.text) == (503, True)
    rep.post(f"{draft}submit/", {"version": version})
    assert list(OutboundDocument.objects.order_by("pk").values_list("kind", "interchange_control")) == [
        ("997", 1),
        ("855", 2),
    ]


def test_a_full_outgoing_folder_shows_the_buyer_no_part_of_a_document(world, settings, tmp_path, monkeypatch):
    """The flush fails, as it does on a network share."""

    def no_space(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    settings.FOLDER_ROOTS = [tmp_path]
    transport_setup.configure(world.partnership, "folder", by=world.actor(world.admin), outgoing_folder="out")
    world.order()
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", no_space)
        dispatch.deliver(world.partnership.pk)
    document = OutboundDocument.objects.get()
    assert document.problem == "Could not write to out: No space left on device."
    assert list((tmp_path / "out").glob("*.edi")) == []

    OutboundDocument.objects.update(next_attempt_at=timezone.now())
    dispatch.deliver(world.partnership.pk)
    assert [path.read_bytes() for path in (tmp_path / "out").iterdir()] == [bytes(document.content)]
