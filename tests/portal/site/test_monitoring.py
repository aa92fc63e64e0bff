"""What /metrics and /readyz say of work that waits."""

import shutil

import pytest
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from acknowledgments.pdf import engine as pdf_engine
from portal.exchange import transport_setup
from portal.exchange.inbound import inbox, polling
from portal.exchange.models import Mailbox, OutboundDocument
from portal.exchange.outbound import dispatch
from portal.notifications.models import Message
from portal.partners.models import Partnership
from portal.site import scheduler
from tests.portal.buyers.reading import at
from tests.support import edi

TOKEN = "for-the-scraper-only"


@pytest.fixture(autouse=True)
def running(settings, monkeypatch, tmp_path):
    settings.METRICS_TOKEN, settings.FOLDER_ROOTS = TOKEN, [tmp_path]
    monkeypatch.setattr(scheduler, "jobs_state", lambda: "ok")
    monkeypatch.setattr(pdf_engine, "is_available", lambda: True)


def scrape(client, name):
    """The figures that are not 0, by kind."""
    response = client.get("/metrics", headers={"Authorization": f"Bearer {TOKEN}", "Host": "pod-17"})
    (family,) = [each for each in text_string_to_metric_families(response.text) if each.name == name]
    return {sample.labels.get("kind"): sample.value for sample in family.samples if sample.value}


def use_folder(world, **folders):
    transport_setup.configure(world.partnership, "folder", by=world.actor(world.admin), **folders)


def unread_files(world, tmp_path):
    inbox.store(edi.order_850().encode(), "order.edi", channel="upload", by=world.actor(world.buyer))


def held_documents(world, tmp_path):
    world.ingest(b"not EDI")


def failing_mailboxes(world, tmp_path):
    use_folder(world, incoming_folder="in")
    shutil.rmtree(tmp_path / "in", ignore_errors=True)
    (tmp_path / "in").write_text("A file, where the folder should be")
    polling.poll_task(Mailbox.objects.get().pk)


def undelivered_documents(world, tmp_path):
    use_folder(world, outgoing_folder="out")
    world.order()


def unmade_pdfs(world, tmp_path):
    world.answer(world.order())


def unsent_mail(world, tmp_path):
    Message.objects.create(user=world.rep, subject="New order")


@pytest.mark.parametrize(
    "cause", [unread_files, held_documents, failing_mailboxes, undelivered_documents, unmade_pdfs, unsent_mail]
)
def test_each_kind_is_counted_at_once_and_degrades_readiness_after_a_quarter_of_an_hour(world, client, tmp_path, cause):
    kind = cause.__name__
    with at(0):
        assert scrape(client, "ackline_waiting") == {}
        cause(world, tmp_path)
    with at(0, 0.2):
        assert scrape(client, "ackline_waiting") == {kind: 1}
        assert scrape(client, "ackline_oldest_waiting_seconds") == {kind: 720}
        assert scrape(client, "ackline_stuck") == {}
        assert client.get("/readyz").json()["status"] == "ok"
    with at(0, 0.25):
        assert scrape(client, "ackline_stuck") == {kind: 1}
        response = client.get("/readyz")
    assert response.status_code == 200
    assert response.json() == {"status": "degraded", "database": "ok", "jobs": "ok", "stuck": [kind]}


def test_what_a_pause_holds_back_is_not_stuck(world, client, tmp_path):
    with at(0):
        undelivered_documents(world, tmp_path)
    Partnership.objects.update(state=Partnership.State.PAUSED)
    with at(1):
        assert scrape(client, "ackline_waiting") == {}


def test_an_old_document_that_is_sent_again_has_only_just_begun_to_wait(world, client, tmp_path):
    with at(0):
        undelivered_documents(world, tmp_path)
        dispatch.deliver(world.partnership.pk)
    with at(9):
        assert scrape(client, "ackline_waiting") == {}
        dispatch.resend(OutboundDocument.objects.get(), by=world.actor(world.admin))
    with at(9, 0.1):
        assert scrape(client, "ackline_oldest_waiting_seconds") == {"undelivered_documents": 360}


def test_neither_a_late_first_attempt_nor_trying_again_makes_a_document_young(world, client, tmp_path):
    with at(0):
        undelivered_documents(world, tmp_path)
    shutil.rmtree(tmp_path / "out", ignore_errors=True)
    (tmp_path / "out").touch()
    with at(0, 1):
        dispatch.deliver(world.partnership.pk)
        assert scrape(client, "ackline_oldest_waiting_seconds") == {"undelivered_documents": 3600}
        dispatch.retry_all(world.partnership, by=world.actor(world.admin))
        assert client.get("/readyz").json()["stuck"] == ["undelivered_documents"]


def test_one_process_without_pango_is_not_degraded_by_the_pdfs_that_it_cannot_make(world, client, monkeypatch):
    monkeypatch.setattr(pdf_engine, "is_available", lambda: False)
    with at(0):
        world.answer(world.order())
    with at(1):
        assert client.get("/readyz").json()["status"] == "ok"


def test_a_refused_address_counts_only_until_other_mail_goes_out(world, client):
    with at(0):
        Message.objects.create(user=world.rep, last_error="SMTPRecipientsRefused: 550 No such user")
    with at(1):
        assert scrape(client, "ackline_stuck") == {"unsent_mail": 1}
        Message.objects.create(user=world.buyer, sent_at=timezone.now(), next_attempt_at=None)
        assert scrape(client, "ackline_stuck") == {}


def test_stalled_jobs_show(db, client, monkeypatch):
    assert scrape(client, "ackline_jobs_running") == {None: 1}
    monkeypatch.setattr(scheduler, "jobs_state", lambda: "stalled")
    assert scrape(client, "ackline_jobs_running") == {}


def test_only_the_token_opens_the_metrics(world, client, settings):
    assert world.client(world.admin).get("/metrics").status_code == 401
    for header in ("Bearer another", "Bearer é", f"Basic {TOKEN}"):
        assert client.get("/metrics", headers={"Authorization": header}).status_code == 401
    settings.METRICS_TOKEN = ""
    assert client.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 404
