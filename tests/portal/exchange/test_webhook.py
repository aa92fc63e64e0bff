import base64
import hashlib
import hmac
import json
import socket
from ipaddress import ip_network

import pytest
from django.urls import reverse

from portal.exchange import transport_setup
from portal.exchange.models import Transport
from portal.exchange.outbound import dispatch
from portal.exchange.transports import webhook
from portal.exchange.transports.connections import check_connection
from portal.partners.actors import SYSTEM
from portal.partners.models import AuditEvent, Organisation
from tests.portal.exchange.buyer import fresh, later
from tests.portal.exchange.servers import Receiver


def resolve_to(monkeypatch, answer):
    """No name is looked up for real. `answer(name)` gives the addresses."""

    def getaddrinfo(host, port, *_, **__):
        return [(socket.AF_INET, socket.SOCK_STREAM, 6, "", (address, port)) for address in answer(host)]

    monkeypatch.setattr(socket, "getaddrinfo", getaddrinfo)


@pytest.fixture
def receiver(tmp_path, settings, loopback_allowed, monkeypatch):
    server = Receiver(tmp_path)
    settings.WEBHOOK_CA_FILE = str(server.certificate)
    resolve_to(monkeypatch, lambda host: ["127.0.0.1"])
    yield server
    server.close()


@pytest.fixture
def dialled(monkeypatch):
    """The addresses that would have been connected to. No socket is opened."""
    addresses = []

    def refuse(address, *_, **__):
        addresses.append(address[0])
        raise ConnectionRefusedError

    monkeypatch.setattr(socket, "create_connection", refuse)
    return addresses


def hook(world, port=443, name=Receiver.NAME, payload="x12"):
    world.configure(send_997=False)
    url = f"https://{name}:{port}/edi?token=t0p"
    return transport_setup.configure(world.partnership, "webhook", by=SYSTEM, url=url, payload=payload)


def test_the_reply_is_posted_with_a_signature_that_the_shown_secret_checks(world, receiver):
    secret = transport_setup.signing_secret(hook(world, receiver.port), renew=False, by=SYSTEM)
    reply = world.answer(world.order()).document
    dispatch.deliver(world.partnership.pk)

    (request,) = receiver.requests
    headers = request.headers
    assert (request.path, request.body) == ("/edi?token=t0p", bytes(reply.content))
    assert (headers["Host"], headers["Content-Type"]) == (f"{Receiver.NAME}:{receiver.port}", "application/edi-x12")
    signed = f"{headers['Webhook-Id']}.{headers['Webhook-Timestamp']}.".encode() + request.body
    expected = hmac.new(base64.b64decode(secret[len("whsec_") :]), signed, hashlib.sha256).digest()
    assert headers["Webhook-Signature"] == f"v1,{base64.b64encode(expected).decode()}"
    assert fresh(reply).delivered_how == "by webhook"
    assert "t0p" not in str(list(AuditEvent.objects.values()))


def test_a_retry_has_the_same_json_and_key_and_a_resend_a_new_key(world, receiver):
    hook(world, receiver.port, payload="json")
    reply = world.answer(world.order()).document
    receiver.statuses = [503]
    dispatch.deliver(world.partnership.pk)
    assert fresh(reply).problem == f"{Receiver.NAME} answered 503 Service Unavailable."
    Organisation.objects.update(name="Renamed")
    with later(minutes=1):
        dispatch.deliver(world.partnership.pk)
    dispatch.resend(reply, by=SYSTEM)
    dispatch.deliver(world.partnership.pk)

    first, retry, resent = receiver.requests
    assert first.body == retry.body == resent.body
    assert first.headers["Idempotency-Key"] == retry.headers["Idempotency-Key"] != resent.headers["Idempotency-Key"]
    body = json.loads(first.body)
    assert (body["type"], body["purchaseOrderNumber"], body["x12"]) == ("855", "7001", bytes(reply.content).decode())
    assert body["acknowledgment"]["message"]["status"] == "accepted"


def test_a_refused_document_holds_up_its_own_order_and_no_other(world, receiver):
    hook(world, receiver.port)
    order = world.order(po="A")
    replies = [world.answer(each).document for each in (order, order, world.order(po="B"))]
    receiver.statuses = [422]
    dispatch.deliver(world.partnership.pk)
    assert [bool(fresh(each).delivered_at) for each in replies] == [False, False, True]
    with later(minutes=1):
        dispatch.deliver(world.partnership.pk)
    assert [int(each.headers["Ackline-Control-Number"]) for each in receiver.requests] == [1, 3, 1, 2]


def test_a_redirect_is_not_followed(world, receiver):
    receiver.statuses = [307]
    (check,) = check_connection(hook(world, receiver.port))
    assert not check.passed
    assert "Redirects are not followed" in check.words
    assert [json.loads(each.body) for each in receiver.requests] == [{"type": "ping"}]


def test_an_answer_that_never_ends_is_cut_off(world, receiver, monkeypatch):
    monkeypatch.setattr(webhook, "_TIMEOUTS_IN_ALL", 0.02)
    receiver.trickles = True
    (check,) = check_connection(hook(world, receiver.port))
    assert "gave no usable answer" in check.words
    assert "too long" not in check.words, "it ran until httpx's limit on headers"


def test_the_certificate_must_be_trusted_and_for_the_name(world, receiver, settings):
    assert "mismatch" in check_connection(hook(world, receiver.port, "other.test"))[0].words
    settings.WEBHOOK_CA_FILE = ""
    assert "certificate verify failed" in check_connection(hook(world, receiver.port))[0].words
    assert receiver.requests == []


def test_an_address_that_is_not_global_is_never_dialled(world, monkeypatch, dialled):
    transport = hook(world)
    inner = ["127.0.0.1", "10.1.2.3", "172.16.0.9", "192.168.1.1", "169.254.10.10", "100.64.0.1", "0.0.0.0"]
    inner += ["224.0.0.5", "192.0.0.50", "::1", "::", "fe80::1", "fd00::1", "fec0::1", "ff0e::1", "::10.0.0.1"]
    inner += ["::ffff:10.0.0.1", "64:ff9b::a00:1", "2002:a00:1::"]
    for address in inner:
        resolve_to(monkeypatch, lambda host, address=address: ["93.184.216.34", address])
        assert f"{address}, which is not a public address" in check_connection(transport)[0].words
    assert dialled == []


def test_the_address_that_was_checked_is_the_one_dialled(world, monkeypatch, dialled):
    answers = iter([["93.184.216.34", "2606:2800:220:1::1"], ["10.0.0.1"]])
    resolve_to(monkeypatch, lambda host: next(answers))
    monkeypatch.setenv("HTTPS_PROXY", "http://proxy.test:3128")
    check_connection(hook(world))
    assert dialled == ["93.184.216.34", "2606:2800:220:1::1"]


def test_the_operator_can_allow_a_network(world, monkeypatch, dialled, settings):
    settings.TRANSPORT_NETWORKS = [ip_network("10.20.0.0/16")]
    for address in ("10.20.0.7", "10.21.0.7"):
        resolve_to(monkeypatch, lambda host, address=address: [address])
        check_connection(hook(world))
    assert dialled == ["10.20.0.7"]


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("http://hooks.example.com/", "starts with https://"),
        ("https://me:pw@hooks.example.com/", "Leave the user name and password out"),
        ("https://hooks.example.com:99999/", "The port must be"),
    ],
)
def test_the_form_refuses_an_unusable_address(world, url, words):
    page = reverse("transport", args=[world.partnership.pk]) + "?kind=webhook"
    assert words in world.client(world.admin).post(page, {"url": url, "payload": "x12"}).text
    assert not Transport.objects.exists()


def test_the_secret_outlasts_an_edit_and_is_shown_on_the_record(world):
    secret = transport_setup.signing_secret(hook(world), renew=False, by=SYSTEM)
    hook(world, payload="json")
    admin, url = world.client(world.admin), reverse("transport-secret", args=[world.partnership.pk])
    assert secret not in admin.get(reverse("transport", args=[world.partnership.pk])).text
    assert secret in admin.post(url).text
    assert secret not in admin.post(url, {"renew": ""}).text
    events = AuditEvent.objects.filter(user=world.admin, action__startswith="transport").order_by("id")
    assert [each.action for each in events] == ["transport.secret_shown", "transport.secret_renewed"]
