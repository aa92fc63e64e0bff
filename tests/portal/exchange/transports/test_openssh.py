import os
from contextlib import ExitStack

import pytest
from cryptography.hazmat.primitives.asymmetric import rsa

from portal.exchange import transport_setup
from portal.exchange.models import InboundFile, Mailbox, OutboundDocument
from portal.exchange.outbound import dispatch
from portal.exchange.transports.connections import check_connection
from portal.orders.models import Order
from portal.partners.actors import SYSTEM
from tests.portal.exchange.buyer import files_in, fresh, poll, receipt_997
from tests.portal.exchange.transports.openssh import openssh
from tests.support import edi

NO_RENAME = ("rename", "posix-rename")
NO_STAT = ("stat", "lstat", "fstat")


@pytest.fixture
def serve(world, root, tmp_path, loopback_allowed):
    """Starts sshd, and returns Millbrook's transport to it."""
    for name in ("orders", "replies"):
        (root / name).mkdir()

    def serve(*options, denied=(), host_key=None, **changes):
        values = stack.enter_context(openssh(tmp_path, root, *options, denied=denied, host_key=host_key))
        return transport_setup.configure(world.partnership, "sftp", by=SYSTEM, **values | changes)

    with ExitStack() as stack:
        yield serve


@pytest.mark.parametrize("denied", [(), ("posix-rename",), NO_STAT, NO_RENAME, NO_RENAME + NO_STAT], ids=str)
def test_an_order_is_collected_answered_resent_and_settled(world, root, serve, denied):
    serve(denied=denied, delete_after_reading="rename" in denied)
    (root / "orders/po.edi").write_text(edi.order_850())
    poll()
    reply = world.answer(Order.objects.get()).document
    dispatch.deliver(world.partnership.pk)
    dispatch.resend(reply, by=SYSTEM)
    dispatch.deliver(world.partnership.pk)
    written = [(root / "replies" / name).read_bytes() for name in files_in(root / "replies")]
    assert written == [bytes(each.content) for each in OutboundDocument.objects.order_by("kind")]
    assert fresh(reply).delivered_how == "by SFTP"

    (root / "orders/fa.edi").write_text(receipt_997(reply))
    poll()
    assert (fresh(reply).receipt, files_in(root / "orders"), Mailbox.objects.get().problem) == ("accepted", [], "")


@pytest.mark.parametrize("denied", [(), NO_RENAME + NO_STAT], ids=str)
def test_the_connection_test_passes_and_leaves_nothing(root, serve, denied):
    checks = check_connection(serve(denied=denied))
    assert ([check.passed for check in checks], files_in(root / "replies")) == ([True, True], [])
    assert ("final names" in checks[1].words) == bool(denied)


def test_megabytes_go_both_ways_unchanged(world, root, serve):
    serve()
    content = os.urandom(2_500_000)
    world.order()
    OutboundDocument.objects.update(content=content)
    dispatch.deliver(world.partnership.pk)
    (sent,) = (root / "replies").iterdir()
    assert sent.read_bytes() == content
    (root / "orders/noise").write_bytes(b"noise" + content)
    poll()
    assert InboundFile.objects.get(name="noise").read() == b"noise" + content


def test_a_name_that_is_not_utf_8_stops_nothing(root, serve):
    serve()
    (root / "orders" / os.fsdecode(b"best\xe4llning.edi")).write_text(edi.order_850())
    poll()
    assert (InboundFile.objects.get().name, files_in(root / "orders")) == ("best?llning.edi", [])


@pytest.mark.parametrize("denied", ["write", "close"])
def test_a_refused_write_or_close_is_no_delivery(world, root, serve, denied):
    serve(denied=[denied])
    world.order()
    dispatch.deliver(world.partnership.pk)
    document = OutboundDocument.objects.get()
    assert (document.delivered_at, document.problem) == (None, "Could not write to replies: Permission denied.")
    assert files_in(root / "replies") == []


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("KexAlgorithms diffie-hellman-group14-sha1", "only SHA-1 key exchange (diffie-hellman-group14-sha1)"),
        ("HostKeyAlgorithms ssh-rsa", "only SHA-1 host key signatures (ssh-rsa)"),
        ("Ciphers chacha20-poly1305@openssh.com", "no algorithm in common"),
    ],
)
def test_a_server_with_no_acceptable_algorithm_is_explained(serve, option, words):
    (check,) = check_connection(serve(option, host_key=rsa.generate_private_key(65537, 2048)))
    assert words in check.words
