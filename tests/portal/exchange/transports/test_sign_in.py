import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ed25519
from django.urls import reverse

from portal.core.errors import Refusal
from portal.exchange.models import Mailbox, Transport
from portal.exchange.outbound import dispatch
from portal.exchange.transports.connections import check_connection
from portal.orders.models import Order
from portal.partners.models import AuditEvent
from tests.portal.exchange.buyer import files_in, poll
from tests.portal.exchange.transports.openssh import private_text
from tests.support import edi


@pytest.fixture
def key(van):
    key = ed25519.Ed25519PrivateKey.generate()
    public = key.public_key().public_bytes(serialization.Encoding.OpenSSH, serialization.PublicFormat.OpenSSH)
    van.authorized = public.decode()
    return private_text(key)


@pytest.mark.parametrize(
    ("wants", "hangs_up"),
    [(("publickey", "password"), False), (("password", "publickey"), False), (("password", "publickey"), True)],
)
def test_the_key_and_the_password_are_given_in_the_order_wanted(van, connect, key, wants, hangs_up):
    van.wants, van.hangs_up_on_early_key = wants, hangs_up
    (check,) = check_connection(connect(private_key=key, outgoing_folder=""))
    assert (check.passed, van.passwords_tried) == (True, [van.password]), check.words


def test_each_direction_can_have_its_own_account(world, van, connect, root):
    van.accounts["sender"], van.homes = "marlin 7", {"edi": "orders", "sender": "replies"}
    form = {"incoming_folder": "/", "outgoing_folder": "/", "outgoing_username": "sender"}
    url = reverse("transport", args=[world.partnership.pk]) + "?kind=sftp"
    page = world.client(world.admin).post(url, van.settings | form | {"outgoing_password": "marlin 7", "test": ""})
    assert page.text.count("Passed.") == 2
    assert "marlin 7" not in page.text + str([*Transport.objects.values(), *AuditEvent.objects.values()])

    connect(**form)
    (root / "orders/po.edi").write_text(edi.order_850())
    poll()
    dispatch.deliver(world.partnership.pk)
    assert (Order.objects.count(), len(files_in(root / "replies"))) == (1, 1)
    with pytest.raises(Refusal, match="Give a password or a private key for other"):
        connect(outgoing_username="other")
    with pytest.raises(Refusal, match="Give the user name for sending"):
        connect(outgoing_password="marlin 7")


@pytest.mark.parametrize("stale", [{"password": "expired"}, {"host_fingerprint": "SHA256:" + "A" * 43}])
@pytest.mark.parametrize("saved_last", [False, True])
def test_a_shared_mailbox_outlives_its_oldest_partnerships_credentials(world, van, connect, root, stale, saved_last):
    connect(**stale)
    connect(world.other_partnership)
    if saved_last:
        connect(**stale)
    (root / "orders/po.edi").write_text(edi.order_850())
    poll(3)
    assert (Order.objects.count(), Mailbox.objects.get().problem) == (1, "")
    assert van.passwords_tried.count("expired") <= 1


def test_a_wrong_password_that_partnerships_share_is_tried_once(world, van, connect):
    connect(password="expired")
    connect(world.other_partnership, password="expired")
    poll(1)
    assert van.passwords_tried == ["expired"]
    assert Mailbox.objects.get().problem == "127.0.0.1 did not accept the password of edi."
    page = world.client(world.admin).get(reverse("transport", args=[world.partnership.pk])).text
    assert "The incoming folder is shared with Faraway Retail." in " ".join(page.split())
