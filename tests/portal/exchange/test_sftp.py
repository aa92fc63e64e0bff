import paramiko
import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, rsa
from django.urls import reverse

from portal.core.errors import Refusal
from portal.exchange import transport_setup
from portal.exchange.models import Mailbox, OutboundDocument, Transport
from portal.exchange.outbound import dispatch
from portal.exchange.transports import encryption
from portal.exchange.transports.connections import check_connection
from portal.orders.models import Order
from portal.partners.actors import SYSTEM
from portal.partners.models import AuditEvent
from tests.portal.exchange.buyer import files_in, fresh, poll, receipt_997
from tests.portal.exchange.servers import SftpHost
from tests.support import edi


@pytest.fixture
def host(root, loopback_allowed):
    for name in ("orders", "replies"):
        (root / name).mkdir()
    server = SftpHost(root)
    yield server
    server.close()


def account(host, **changes):
    values = {"host": "127.0.0.1", "port": host.port, "username": "edi", "password": host.password}
    folders = {"incoming_folder": "orders", "outgoing_folder": "/replies"}
    return values | folders | {"host_fingerprint": host.keys[0].fingerprint} | changes


def connect(world, server, **changes):
    return transport_setup.configure(world.partnership, "sftp", by=SYSTEM, **account(server) | changes)


def save_and_test(world, server, **changes):
    url = reverse("transport", args=[world.partnership.pk]) + "?kind=sftp"
    return world.client(world.admin).post(url, account(server) | changes | {"test": ""}).text


def test_an_order_comes_in_and_its_answer_goes_out_and_is_settled(world, host, root):
    connect(world, host)
    (root / "orders/po.edi").write_text(edi.order_850(edi.many_lines(800)))
    poll()
    reply = world.answer(Order.objects.get()).document
    dispatch.deliver(world.partnership.pk)

    receipt_name, reply_name = sorted(files_in(root / "replies"), reverse=True)
    assert receipt_name.startswith("997-")
    assert (root / "replies" / reply_name).read_bytes() == bytes(reply.content)
    assert [name.startswith(".") and name.endswith(".part") for name in host.written] == [True, True]
    assert (files_in(root / "orders"), len(files_in(root / "orders/processed"))) == ([], 1)

    (root / "orders/fa.edi").write_text(receipt_997(reply))
    poll()
    assert (fresh(reply).delivered_how, fresh(reply).receipt) == ("by SFTP", "accepted")


@pytest.mark.parametrize("has_posix_rename", [True, False])
def test_a_repeat_takes_the_place_of_the_first_copy(world, host, root, has_posix_rename):
    host.has_posix_rename = has_posix_rename
    connect(world, host)
    world.order()
    dispatch.deliver(world.partnership.pk)
    dispatch.resend(OutboundDocument.objects.get(), by=SYSTEM)
    dispatch.deliver(world.partnership.pk)
    assert OutboundDocument.objects.get().delivered_at
    assert (len(host.written), len(files_in(root / "replies"))) == (2, 1)


def test_the_admin_confirms_the_host_key_before_any_password_is_sent(world, host, root):
    fingerprint = host.keys[0].fingerprint
    page = save_and_test(world, host, host_fingerprint="")
    assert "is not pinned yet" in page
    assert fingerprint in page
    assert host.sign_ins == 0
    page = world.client(world.admin).post(
        reverse("transport-test", args=[world.partnership.pk]), {"trust": fingerprint}
    )
    assert page.text.count("Passed.") == 2
    assert files_in(root / "replies") == []


def test_a_changed_host_key_stops_both_directions(world, host):
    connect(world, host)
    host.keys = [paramiko.ECDSAKey.generate()]
    world.order()
    dispatch.deliver(world.partnership.pk)
    poll(1)
    assert "is not the pinned one" in OutboundDocument.objects.get(delivered_at=None).problem
    assert "is not the pinned one" in Mailbox.objects.get().problem
    assert host.sign_ins == 0


def test_the_pinned_key_need_not_be_the_servers_first_choice(world, host):
    host.keys.append(paramiko.RSAKey.generate(2048))
    transport = connect(world, host, host_fingerprint=host.keys[1].fingerprint, incoming_folder="")
    assert [check.passed for check in check_connection(transport)] == [True]


@pytest.mark.parametrize(
    ("generate", "layout", "passphrase"),
    [
        (ed25519.Ed25519PrivateKey.generate, serialization.PrivateFormat.OpenSSH, ""),
        (lambda: ec.generate_private_key(ec.SECP256R1()), serialization.PrivateFormat.PKCS8, "open sesame"),
        (lambda: rsa.generate_private_key(65537, 2048), serialization.PrivateFormat.TraditionalOpenSSL, ""),
    ],
)
def test_a_private_key_signs_in(world, host, generate, layout, passphrase):
    key = generate()
    lock = serialization.BestAvailableEncryption(passphrase.encode()) if passphrase else serialization.NoEncryption()
    text = key.private_bytes(serialization.Encoding.PEM, layout, lock).decode().replace("\n", "\r\n")
    host.authorized = key.public_key().public_bytes(serialization.Encoding.OpenSSH, serialization.PublicFormat.OpenSSH)
    host.authorized = host.authorized.decode()
    page = save_and_test(world, host, password="", private_key=text, passphrase=passphrase, incoming_folder="")
    assert "Passed." in page
    assert "PRIVATE KEY" not in page + Transport.objects.get().sealed_secrets


def test_an_unreadable_key_is_refused_and_not_shown_again(world, host):
    page = save_and_test(world, host, private_key="not-a-key-at-all")
    assert "is not an Ed25519, ECDSA or RSA private key" in page
    assert "not-a-key-at-all" not in page
    assert not Transport.objects.exists()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"password": "wrong"}, "127.0.0.1 did not accept the password of edi."),
        ({"outgoing_folder": "nowhere"}, "Could not write to nowhere: No such file."),
    ],
)
def test_the_connection_test_names_the_cause(world, host, changes, words):
    (check,) = check_connection(connect(world, host, incoming_folder="", **changes))
    assert (check.passed, check.words) == (False, words)


def test_a_private_address_needs_the_operators_leave(world, host, settings):
    settings.TRANSPORT_NETWORKS = []
    (check,) = check_connection(connect(world, host))
    assert "ACKLINE_ALLOWED_NETWORKS" in check.words
    assert host.sessions == []


def test_a_saved_password_is_kept_only_for_the_same_account(world, host):
    connect(world, host)
    transport = connect(world, host, password="", outgoing_folder="other")
    assert encryption.unseal(transport.sealed_secrets).password == host.password
    assert host.password not in str(list(Transport.objects.values()) + list(AuditEvent.objects.values()))
    with pytest.raises(Refusal, match="Give a password or a private key"):
        connect(world, host, password="", username="someone-else")


def test_secrets_survive_a_change_of_secret_key(world, host, settings):
    transport = connect(world, host)
    old, settings.SECRET_KEY = settings.SECRET_KEY, "a new key"
    assert "under another secret key" in check_connection(transport)[0].words
    settings.SECRET_KEY_FALLBACKS = [old]
    encryption.reseal_all()
    settings.SECRET_KEY_FALLBACKS = []
    assert encryption.unseal(Transport.objects.get().sealed_secrets).password == host.password
