"""AS2 against the real servers and workers."""

import signal
import sys

import httpx
import pytest

from tests.portal.as2 import other_side as other
from tests.portal.as2.other_side import THEM, US, identity
from tests.portal.site.databases import new_database
from tests.portal.site.deployments import Distributed, Embedded
from tests.portal.site.fixtures import peopled  # noqa: F401
from tests.support import edi
from tests.support.processes import ROOT, wait_for

LOOPBACK = {"ACKLINE_ALLOWED_NETWORKS": "127.0.0.1/32"}


@pytest.fixture
def connected(peopled, buyer):  # noqa: F811
    def make(kind):
        database = peopled(kind)
        keys = other.key_file(identity(US)).decode(), identity(THEM).certificate.pem.decode()
        database.run_module("tests.portal.as2.scenes", buyer.url, *keys)
        return database

    return make


def order_message(buyer, mdn_mode):
    sender = other.organisation(mdn_url=f"{buyer.url}/mdn")
    return other.their_message(edi.order_850(po="BY-AS2"), sender=sender, mdn_mode=mdn_mode)


def post(site, message, *, chunked=False):
    headers, body = other.http_of(message)
    content = (body[start : start + 500] for start in range(0, len(body), 500)) if chunked else body
    return httpx.post(f"{site.url}/as2", headers=headers, content=content, trust_env=False, timeout=60)


def assert_taken_once(site, buyer):
    site.order_id("BY-AS2")
    wait_for(lambda: site.database.count("exchange_outbounddocument WHERE delivered_how = 'by AS2'"), "the 997")
    assert site.database.count("exchange_inboundfile WHERE channel = 'as2'") == 1
    assert site.database.count("orders_order WHERE number = 'BY-AS2'") == 1
    assert [b"ST*997" in content for content in buyer.contents()] == [True]


@pytest.fixture
def restored(connected, tmp_path):
    """On PostgreSQL, from a backup of SQLite, so the keys must have survived that."""
    source = connected("sqlite")
    backup = source.installation().run("backup", source.folder).stdout.strip()
    with new_database("postgresql", tmp_path / "restored") as database:
        database.installation().run("restore", backup, "--skip-control-numbers", 0)
        yield database


def test_a_chunked_message_is_taken_under_gunicorn_after_a_restore(restored, buyer):
    message = order_message(buyer, "ASYNC")
    with Distributed(restored, {"pdf": 0}, **LOOPBACK) as site:
        response = post(site, message, chunked=True)
        assert (response.request.headers["Transfer-Encoding"], response.status_code) == ("chunked", 200)
        (mdn,) = wait_for(buyer.mdns, "the MDN")
        assert other.they_read_mdn(mdn.headers, mdn.body, message)[0] == "processed"
        assert_taken_once(site, buyer)


@pytest.mark.parametrize("mdn_mode", ["SYNC", "ASYNC"])
def test_a_kill_between_the_commit_and_the_mdn_loses_and_doubles_nothing(connected, buyer, mdn_mode):
    message = order_message(buyer, mdn_mode)
    site = Embedded(connected("sqlite"), PYTHONPATH=str(ROOT), **LOOPBACK)
    web = site.services["web"]
    usual = web.command
    web.command = [sys.executable, "-m", "tests.portal.as2.dying_server", *usual[2:]]
    with site:
        with pytest.raises(httpx.TransportError):
            post(site, message)
        assert web.process.wait(60) == -signal.SIGKILL
        assert site.database.count("exchange_inboundfile WHERE channel = 'as2'") == 1
        assert buyer.posts == []

        web.command = usual
        site.skip_waits()
        web.start()
        site.wait_until("ok")
        site.order_id("BY-AS2")
        if mdn_mode == "ASYNC":
            (mdn,) = wait_for(buyer.mdns, "the MDN that was owed")
            assert other.they_read_mdn(mdn.headers, mdn.body, message)[0] == "processed"
        repeat = post(site, message)
        assert repeat.status_code == 200
        if mdn_mode == "SYNC":
            assert other.they_read_mdn(repeat.headers, repeat.content, message)[0] == "processed"
        assert_taken_once(site, buyer)
