"""`ackline serve`: one process, with its worker and clock inside."""

import json
import signal
import sqlite3
import threading
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import httpx

from portal.demo.cast import ENTRANCES
from tests.portal.site.deployments import Embedded
from tests.portal.site.visitors import Visitor
from tests.support import edi, needs
from tests.support.processes import Installation


def test_an_empty_installation_says_how_to_begin_has_no_demo_entrance_and_stops_on_ctrl_c(tmp_path):
    installation = Installation(tmp_path)
    with installation.serving() as (url, server):
        stranger = Visitor(url)
        assert "ackline create_admin" in server.stdout.readline()
        assert stranger.get("/healthz").json() == {"status": "ok"}
        page = stranger.get("/", follow_redirects=True)
        assert page.url.path == "/accounts/login/"
        assert "/demo/enter/" not in page.text
        assert stranger.post("/demo/enter/admin/").status_code == 404
        taken = installation.run("serve", "--port", httpx.URL(url).port, exits=1)
        assert "Choose another with --port" in taken.stderr
        server.send_signal(signal.SIGINT)
        assert server.wait(60) == 0
    assert "Traceback" not in (tmp_path / "server.log").read_text()
    assert not (tmp_path / "data" / "backups").exists()


def test_serve_refuses_the_demos_switch_and_the_demos_accounts(peopled):
    database = peopled("sqlite")
    assert "ACKLINE_DEMO is set" in database.installation(ACKLINE_DEMO="1").run("serve", "--port", 0, exits=1).stderr
    database.rows(f"UPDATE partners_user SET email = '{ENTRANCES['admin']}' WHERE is_admin")
    assert "holds the demo's accounts" in database.installation().run("serve", "--port", 0, exits=1).stderr


def test_the_worker_sweeps_up_what_a_command_left_works_after_being_idle_and_sigterm_lets_a_request_finish(peopled):
    needs.pango()
    site = Embedded(peopled("sqlite"))
    site.installation.run("ingest", site.installation.file("orders.edi", edi.order_850(po="EARLIER")))
    site.installation.run("acknowledge", "EARLIER", "--accept-all")
    site.skip_waits()
    with site:
        assert site.wait_for_pdf(site.order_id("EARLIER")).startswith(b"%PDF-")
        # Longer than the two seconds after which Celery's wait for a message times out.
        time.sleep(2.5)
        site.visitor("buyer").upload(edi.order_850(po="LATER"))
        site.visitor("rep").accept(site.order_id("LATER"))
        assert site.wait_for_pdf(site.order_id("LATER")).startswith(b"%PDF-")

        server = site.services["web"]
        with closing(sqlite3.connect(site.database.path, timeout=60)) as writer, ThreadPoolExecutor() as threads:
            writer.execute("BEGIN IMMEDIATE")
            buyer, sent = site.visitor("buyer"), threading.Event()
            trace = {"trace": lambda event, _: event.endswith("send_request_body.complete") and sent.set()}
            upload = threads.submit(buyer.post, "/upload/", files={"file": edi.order_850().encode()}, extensions=trace)
            assert sent.wait(60)
            # Requests are taken in turn, so once this one is answered the upload is waiting for the database.
            site.stranger.get("/healthz")
            server.process.terminate()
            time.sleep(0.7)
            writer.rollback()
            assert upload.result().status_code == 302
        assert server.process.wait(60) == 0
        assert "Traceback" not in server.output()


def test_an_older_database_is_backed_up_once_before_it_is_migrated(peopled):
    database = peopled("sqlite")
    database.rows("DROP TABLE django_session")
    database.rows("DELETE FROM django_migrations WHERE app = 'sessions'")
    with ThreadPoolExecutor() as threads:
        runs = list(threads.map(database.installation().run, ["migrate", "migrate"]))
    (backup,) = (database.path.parent / "backups").iterdir()
    assert sorted(run.stderr for run in runs) == ["", f"Backed up the database to {backup} before migrating.\n"]
    assert database.count("django_session") == 0
    with zipfile.ZipFile(backup) as archive:
        assert "sessions.0001_initial" not in json.loads(archive.read("manifest.json"))["migrations"]
        with closing(sqlite3.connect(archive.extract("ackline.sqlite3", database.folder))) as copy:
            assert copy.execute("SELECT count(*) FROM partners_user").fetchone() == (6,)


def test_behind_a_proxy_that_ends_tls_pages_are_served_and_plain_http_is_redirected(peopled):
    with Embedded(peopled("sqlite"), ACKLINE_URL="https://ackline.example") as site:
        plain = site.stranger.get("/accounts/login/")
        proxied = site.stranger.get("/accounts/login/", headers={"X-Forwarded-Proto": "https"})
    assert (plain.status_code, plain.headers["Location"]) == (301, "https://ackline.example/accounts/login/")
    assert proxied.status_code == 200
    assert "max-age=" in proxied.headers["Strict-Transport-Security"]
