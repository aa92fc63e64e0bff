"""A buyer's server that hangs or fails midway, against the real embedded worker."""

import json
import signal
from contextlib import closing

import pytest

from tests.faults import partner as behaviours
from tests.faults.partner import Partner
from tests.portal.exchange.transports.van import Van
from tests.portal.site.databases import new_database
from tests.portal.site.deployments import Embedded
from tests.portal.site.fixtures import template
from tests.support import edi
from tests.support.processes import wait_for


@pytest.fixture(scope="module")
def partner(tmp_path_factory):
    with Partner(tmp_path_factory.mktemp("partner")) as partner:
        yield partner


@pytest.fixture(scope="module")
def site(partner, tmp_path_factory):
    with new_database("sqlite", tmp_path_factory.mktemp("site"), template("sqlite")) as database:
        database.run_module("tests.faults.wiring", partner.url, **partner.environment)
        quick = {"ACKLINE_TRANSPORT_TIMEOUT_SECONDS": "2", "ACKLINE_TRANSPORT_CLAIM_SECONDS": "60"}
        with Embedded(database, **partner.environment, **quick) as site:
            yield site


def undelivered(site):
    return site.database.rows("SELECT id, problem FROM exchange_outbounddocument WHERE delivered_at IS NULL")


@pytest.mark.parametrize(
    ("behaviour", "words"),
    [("hang", "gave no usable answer"), ("cut_off", "gave no usable answer"), ("fail", "answered 500")],
)
def test_the_admin_reads_why_and_the_same_bytes_arrive_when_the_server_is_well(site, partner, behaviour, words):
    partner.received.clear()
    partner.behaviour = getattr(behaviours, behaviour)
    site.visitor("buyer").upload(edi.order_850(po=behaviour))
    ((document_id, _),) = wait_for(lambda: [row for row in undelivered(site) if row[1]], "the failure to be noted")
    assert words in site.visitor("admin").get(f"/documents/out/{document_id}/").text

    partner.behaviour = behaviours.accept
    site.skip_waits()
    # The sweep would come within seconds; a new document brings the worker at once.
    site.visitor("rep").accept(site.order_id(behaviour))
    wait_for(lambda: site.skip_waits() or not undelivered(site), "delivery")
    first, *again, answer = partner.received
    assert set(again) == {first}
    assert edi.acks(answer[1]) == [("IA", "100"), ("IA", "40")]


def test_a_server_that_hangs_holds_up_no_other_buyer_and_no_stop(site, partner):
    site.services["web"].stop()
    site.installation.environment["ACKLINE_TRANSPORT_TIMEOUT_SECONDS"] = "600"
    site.services["web"].start()
    site.wait_until("ok")
    partner.received.clear()
    partner.behaviour = behaviours.hang
    site.visitor("buyer").upload(edi.order_850(po="STUCK"))
    wait_for(lambda: partner.received, "the delivery to begin")

    site.visitor("outsider").upload(edi.order_850(sender="FARAWAY", receiver="ELSEWHERE"))
    wait_for(lambda: list((site.database.path.parent / "exchange" / "out").glob("997-*.edi")), "Faraway's 997")
    assert site.services["web"].stop(signal.SIGTERM) == 0
    assert "Stopped before a background task had finished" in site.services["web"].output()
    assert len(undelivered(site)) == 1


def test_an_sftp_server_that_stalls_after_the_sign_in_gives_the_embedded_worker_back(partner, tmp_path):
    with new_database("sqlite", tmp_path, template("sqlite")) as database, closing(Van(tmp_path / "van")) as van:
        van.stalls = True
        database.run_module("tests.faults.wiring", "", json.dumps(van.settings), **partner.environment)
        with Embedded(database, **partner.environment, ACKLINE_TRANSPORT_TIMEOUT_SECONDS="1") as site:
            wait_for(lambda: database.count("exchange_mailbox WHERE failures > 0 AND claimed_until IS NULL"), "the cut")
            assert "The mailbox has a problem" in site.visitor("admin").get("/inbox/").text
