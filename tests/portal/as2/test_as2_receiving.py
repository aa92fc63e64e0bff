from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
import time_machine
from django.db import connections
from django.utils import timezone

from portal.as2 import keys, owed_mdns, pairs, receiving
from portal.as2.models import OwedMdn, Pair
from portal.as2.protocol import compression, envelopes
from portal.core import limits
from portal.exchange import transport_setup
from portal.exchange.inbound import inbox
from portal.exchange.models import InboundDocument, InboundFile
from portal.orders.models import Order
from portal.partners.actors import SYSTEM
from tests.portal.as2 import other_side as other
from tests.portal.as2 import server
from tests.portal.as2.other_side import THEM, US, http_of, identity, organisation, their_message
from tests.portal.as2.scenes import connect, post, read_files, verdict
from tests.support import edi
from tests.support.forms import text_of

ORDER = edi.order_850().replace("\n", "").encode()


def problem():
    return Pair.objects.get().problem


def asynchronous(url, content=ORDER, key=THEM):
    return their_message(content, sender=organisation(key, mdn_url=url), mdn_mode="ASYNC")


def test_an_order_is_stored_and_gets_a_signed_mdn(pair):
    message = their_message(ORDER)
    response = post(*http_of(message))
    assert verdict(response, message) == ("processed", None)
    assert response["Content-Type"].startswith("multipart/signed")
    assert (response["AS2-From"], response["AS2-To"]) == (US, f'"{THEM}"')
    file = InboundFile.objects.get()
    assert (file.read(), file.name, file.channel) == (ORDER, "order.edi", "as2")
    read_files()
    assert Order.objects.count() == 1


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"sign": False}, "decryption-failed", "not signed"),
        ({"encrypt": False}, "insufficient-message-security", "not encrypted"),
        ({"sender": organisation("stranger")}, "decryption-failed", "no current certificate"),
        ({"key": "stranger"}, "decryption-failed", "not one of ours"),
        ({"digest_alg": "sha1"}, "decryption-failed", "SHA-1"),
        ({"enc_alg": "tripledes_192_cbc"}, "decryption-failed", "3DES"),
    ],
)
def test_a_message_that_breaks_the_agreement_stores_nothing_and_the_admin_learns_why(pair, options, error, words):
    response = post(*http_of(their_message(ORDER, **options)))
    assert response.status_code == 200
    assert f"processed/error: {error}".encode() in response.content
    assert words in problem()
    assert not InboundFile.objects.exists()


@pytest.mark.parametrize("encrypt", [True, False])
def test_a_tampered_message_stores_nothing(world, encrypt):
    connect(world.partnership, require_encryption=encrypt)
    headers, body = http_of(their_message(ORDER, encrypt=encrypt))
    at = 700 if encrypt else body.index(b"PO1*")
    response = post(headers, body[:at] + bytes([body[at] ^ 1]) + body[at + 1 :])
    assert (b"error: decryption-failed" if encrypt else b"error: integrity-check-failed") in response.content
    assert not InboundFile.objects.exists()


def test_a_nested_or_inflating_message_stores_nothing(pair, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 100_000)
    headers = http_of(their_message(ORDER))[0]
    bomb = b"Content-Type: application/pkcs7-mime\r\n\r\n" + compression.compress(bytes(1_000_000))
    for body, words in (
        (b"\x30\x80" * 50_000, "nested too deeply"),
        (envelopes.encrypt(bomb, identity(US).certificate, "aes256_cbc"), "larger than the limit"),
    ):
        assert b"processed/error" in post(headers, body).content
        assert words in problem()
    assert not InboundFile.objects.exists()


def test_an_oversized_message_or_a_strangers_is_answered_without_its_body_or_our_key(pair, monkeypatch):
    monkeypatch.setattr(keys, "identity_of", lambda key: pytest.fail("A key was used"))
    headers = http_of(their_message(ORDER))[0]

    def answer(headers, length):
        return receiving.receive(receiving.Request(headers, length, lambda: pytest.fail("It was read"), "here"))

    assert answer(headers, 2 * limits.FILE_BYTES).status == 413
    assert b"error: authentication-failed" in answer(headers | {"AS2-From": "WHO"}, 5000).body
    assert answer({}, 5000).status == 400
    pair.station.refresh_from_db()
    assert pair.station.stranger_id == "WHO"


def test_a_body_that_broke_off_is_not_stored(world):
    connect(world.partnership, require_signature=False, require_encryption=False)
    headers, body = http_of(their_message(ORDER, sign=False, encrypt=False))
    assert receiving.receive(receiving.Request(headers, len(body), lambda: body[:-9], "here")).status == 400
    assert not InboundFile.objects.exists()


def test_a_sender_that_wants_no_mdn_learns_of_failure_from_the_status(pair):
    assert post(*http_of(their_message(ORDER, mdn_mode=None, sign=False))).status_code == 400
    assert post(*http_of(their_message(ORDER, mdn_mode=None))).status_code == 200
    assert InboundFile.objects.count() == 1


def test_a_repeat_or_a_replay_is_stored_once_and_confirmed_again(pair):
    message = their_message(ORDER)
    headers, body = http_of(message)
    assert [verdict(post(headers, body), message)[0] for _ in range(2)] == ["processed"] * 2
    post(headers | {"Message-ID": "<replayed@elsewhere>"}, body)
    anew_headers, signed_anew = http_of(their_message(ORDER, digest_alg="sha512"))
    for message_id in (headers["Message-ID"].strip("<>"), "<replayed-again@elsewhere>"):
        assert b"; processed\r\n" in post(anew_headers | {"Message-ID": message_id}, signed_anew).content
    assert InboundFile.objects.count() == 1


@pytest.mark.django_db(transaction=True)
def test_copies_that_arrive_together_are_stored_once(pair):
    message = http_of(their_message(ORDER))

    def send(_):
        try:
            return b"; processed\r\n" in post(*message).content
        finally:
            connections.close_all()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(send, range(4))) == [True] * 4
    assert InboundFile.objects.count() == 1


def test_a_message_id_that_failed_or_was_used_for_something_else_loses_nothing(pair):
    for message in (their_message(ORDER, sign=False), their_message(ORDER), their_message(edi.order_850(po="SECOND"))):
        headers, body = http_of(message)
        post(headers | {"Message-ID": "<1@them>"}, body)
    read_files()
    assert Order.objects.count() == 2


def test_a_message_speaks_only_for_the_buyers_of_its_pair(world, pair):
    post(*http_of(their_message(edi.order_850(sender="FARAWAY", receiver="ELSEWHERE"))))
    read_files()
    assert (InboundDocument.objects.get().cause, Order.objects.count()) == ("notAllowed", 0)
    assert "It came by AS2, and no partnership on that connection" in text_of(
        world.client(world.admin).get("/", follow=True)
    )
    pairs.join(world.other_partnership, pair, by=SYSTEM)
    inbox.run_due()
    assert Order.objects.get().partnership == world.other_partnership


def test_the_buyers_order_for_a_new_supplier_waits_for_a_partnership(world, pair):
    post(*http_of(their_message(edi.order_850(receiver="NEWCOMER"))))
    read_files()
    assert InboundDocument.objects.get().cause == "unknownSender"
    assert "NEWCOMER" in text_of(world.client(world.admin).get("/partnerships/"))


def test_the_admin_learns_that_the_partner_has_mistyped_our_id(pair):
    headers, body = http_of(their_message(ORDER))
    assert b"authentication-failed" in post({**headers, "AS2-To": "TINDALE"}, body).content
    assert problem() == f"A message was refused. It is addressed to “TINDALE”, and our AS2 id is “{US}”."


def test_a_pair_that_no_partnership_uses_takes_nothing(world, pair):
    transport_setup.remove(world.partnership, by=SYSTEM)
    assert b"authentication-failed" in post(*http_of(their_message(ORDER))).content
    assert not InboundFile.objects.exists()


def test_a_refusal_is_on_the_admins_home_until_a_good_message_comes(world, pair):
    admin = world.client(world.admin)
    post(*http_of(their_message(ORDER, sign=False)))
    assert "It is not signed" in text_of(admin.get("/", follow=True))
    post(*http_of(their_message(ORDER)))
    assert "It is not signed" not in text_of(admin.get("/", follow=True))


def test_an_expired_certificate_signs_nothing(pair):
    pair.certificates.update(expires_at=timezone.now())
    post(*http_of(their_message(ORDER)))
    assert "no current certificate" in problem()
    assert not InboundFile.objects.exists()


def test_refusals_are_limited_by_network_and_good_messages_are_not_counted(pair, monkeypatch, settings):
    monkeypatch.setattr(receiving, "REFUSALS_PER_MINUTE", 2)
    settings.AS2_MESSAGES_PER_MINUTE = 4
    headers = http_of(their_message(ORDER))[0]
    responses = [post(headers, b"\x30\x00", REMOTE_ADDR="192.0.2.7") for _ in range(3)]
    assert [each.status_code for each in responses] == [200, 200, 429]
    assert 0 < int(responses[-1]["Retry-After"]) <= 60
    statuses = [post(*http_of(their_message(edi.order_850(po=f"P{n}")))).status_code for n in range(5)]
    assert statuses == [200, 200, 200, 200, 429]


def test_an_asynchronous_mdn_is_retried_until_it_is_taken(pair, buyer):
    message = asynchronous(f"{buyer.url}/mdn")
    assert post(*http_of(message)).content == b""
    buyer.answer = lambda post: (503, {}, b"")
    owed_mdns.send_owed(pair.pk)
    assert "answered 503" in problem()
    assert owed_mdns.pairs_due() == []
    del buyer.answer
    with time_machine.travel(timezone.now() + timedelta(minutes=1)):
        assert owed_mdns.pairs_due() == [pair.pk]
        owed_mdns.send_owed(pair.pk)
    assert other.they_read_mdn(buyer.posts[-1].headers, buyer.posts[-1].body, message)[0] == "processed"
    assert (OwedMdn.objects.exists(), problem()) == (False, "")


def test_an_mdn_goes_to_no_address_that_is_not_listed(pair):
    with server.serving() as elsewhere:
        message = asynchronous(f"{elsewhere.url}/mdn")
        response = post(*http_of(message))
        assert f"{elsewhere.url}/mdn, which is not listed" in problem()
        assert post(*http_of(asynchronous(f"{elsewhere.url}/mdn", key="stranger"))).status_code == 400
        owed_mdns.send_owed(pair.pk)
    assert elsewhere.posts == []
    assert verdict(response, message)[0] == "processed"
    assert InboundFile.objects.count() == 1


def test_a_listed_address_still_passes_the_guard(pair, buyer, settings):
    settings.TRANSPORT_NETWORKS = []
    post(*http_of(asynchronous(f"{buyer.url}/mdn")))
    owed_mdns.send_owed(pair.pk)
    assert buyer.posts == []
    assert "not a public address" in problem()


def test_refusals_cannot_fill_the_queue_of_mdns(pair, buyer, monkeypatch):
    monkeypatch.setattr(owed_mdns, "_MOST_FOR_NOTHING_NEW", 1)
    forged = http_of(asynchronous(f"{buyer.url}/mdn", key="stranger"))
    assert [post(*forged).status_code for _ in range(2)] == [200, 400]
    post(*http_of(asynchronous(f"{buyer.url}/mdn")))
    owed_mdns.send_owed(pair.pk)
    assert [b"processed/error" in each.body for each in buyer.mdns()] == [True, False]


def test_keys_follow_a_new_secret_key(pair, settings):
    assert "PRIVATE KEY" not in pair.station.certificates.get().sealed_key
    old, settings.SECRET_KEY = settings.SECRET_KEY, "n" * 60
    message = their_message(ORDER)
    assert post(*http_of(message)).status_code == 503
    assert "another secret key" in problem()
    settings.SECRET_KEY_FALLBACKS = [old]
    keys.reseal_all()
    settings.SECRET_KEY_FALLBACKS = []
    assert verdict(post(*http_of(message)), message)[0] == "processed"
