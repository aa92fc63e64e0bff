import io
import socket
import zipfile
from datetime import timedelta
from ipaddress import ip_address

import pytest
import time_machine
from cryptography import x509
from django.urls import reverse
from django.utils import timezone

from portal.as2 import pairs, rollover, stations
from portal.as2.models import SentMessage
from portal.as2.protocol import headers, mdn, mime
from portal.as2.protocol.errors import Reason, Unacceptable
from portal.as2.protocol.unpacking import Unpacked
from portal.exchange.models import OutboundDocument
from portal.exchange.outbound import delivery, dispatch
from portal.partners.actors import SYSTEM
from tests.portal.as2 import server
from tests.portal.as2.other_side import THEM, US, OpenSsl, http_of, identity, organisation
from tests.portal.as2.scenes import connect, post
from tests.support.certificates import server_context
from tests.support.forms import text_of


@pytest.fixture
def reply(world, pair):
    """An 855, alone in the outbox."""
    document = world.answer(world.order()).document
    OutboundDocument.objects.exclude(pk=document.pk).update(delivered_at=timezone.now())
    return document


@pytest.fixture
def waiting(world, pair, reply):
    """The same, sent with a request for an asynchronous MDN."""
    connect(world.partnership, pair.url, mdn="async")
    return deliver(reply)


def deliver(document, **later):
    with time_machine.travel(timezone.now() + timedelta(**later)):
        dispatch.deliver(document.partnership_id)
    return fresh(document)


def fresh(document):
    return OutboundDocument.objects.get(pk=document.pk)


def page(world, document, user=None):
    return text_of(world.client(user or world.rep).get(reverse("outbound", args=[document.pk])))


def made_up_mdn(message_id, *, hashed=None, error=None, key=THEM, digest="sha256"):
    heading = headers.Heading(US, THEM, message_id, digests=(digest,))
    if error:
        report = mdn.negative(heading, Unacceptable("Code 17.", error))
    else:
        report = mdn.positive(heading, Unpacked(b"", "", hashed))
    entity = mdn.signed(report, heading, identity(key), allow_sha1=True) if key else report
    return {"Content-Type": entity.headers["content-type"]}, entity.body


def hashed_in(post):
    return mime.parts_of(mime.from_http(post.headers, post.body))[0].raw


def test_delivered_means_a_verified_mdn_and_the_997_is_still_awaited(world, buyer, reply):
    reply = deliver(reply)
    assert buyer.contents() == [bytes(reply.content)]
    assert (reply.delivered_how, reply.receipt) == ("by AS2", "awaited")
    assert reply.receipt_due_at
    assert "checksum (MIC) matches" in page(world, reply)


def test_the_proof_can_be_checked_with_the_commands_that_come_with_it(world, reply, tmp_path):
    deliver(reply)
    download = world.client(world.rep).get(reverse("as2-proof", args=[SentMessage.objects.get().pk]))
    zipfile.ZipFile(io.BytesIO(download.content)).extractall(tmp_path)
    verify, digest = (line.split("openssl ")[1] for line in (tmp_path / "README.txt").open() if "    openssl" in line)
    openssl = OpenSsl(tmp_path)
    mic = openssl("base64", openssl(digest.strip(" |"))).strip()
    assert mic in openssl(verify)
    assert (tmp_path / "sent.bin").read_bytes().endswith(bytes(reply.content))


def test_a_retry_is_the_same_message_and_a_resend_is_a_new_one(buyer, reply):
    buyer.answer = lambda post: (503, {}, b"")
    assert "answered 503" in deliver(reply).problem
    del buyer.answer
    assert deliver(reply, minutes=1).delivered_at
    dispatch.resend(reply, by=SYSTEM)
    assert deliver(reply, minutes=2).delivered_at
    first, retry, resend = buyer.posts
    assert (first.headers, first.body) == (retry.headers, retry.body)
    assert resend.headers["Message-ID"] != first.headers["Message-ID"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"error": Reason.DECRYPTION}, "refused the message (decryption-failed): it could not decrypt"),
        ({"error": Reason.AUTHENTICATION, "key": None}, "it does not know our AS2 id or our signature"),
        ({"hashed": b"something else"}, "does not match what was sent"),
        ({"key": "stranger"}, "proves nothing. Its signature fits no current certificate"),
        ({"key": None}, "proves nothing. It is not signed"),
        ({"digest": "sha1"}, "SHA-1, which is not allowed"),
    ],
)
def test_a_bad_mdn_is_no_delivery_and_the_page_explains_it(world, pair, buyer, reply, options, words):
    connect(world.partnership, pair.url, encrypt=False)
    buyer.answer = lambda post: (200, *made_up_mdn(post.headers["Message-ID"], **{"hashed": hashed_in(post)} | options))
    reply = deliver(reply)
    assert reply.delivered_at is None
    assert reply.next_attempt_at > timezone.now()
    assert words in page(world, reply)


def test_a_mic_in_another_digest_matches(world, pair, buyer, reply):
    connect(world.partnership, pair.url, encrypt=False)
    buyer.answer = lambda post: (
        200,
        *made_up_mdn(post.headers["Message-ID"][1:-1], hashed=hashed_in(post), digest="sha512"),
    )
    assert deliver(reply).delivered_at


def test_an_answer_without_our_mdn_is_no_delivery(world, pair, buyer, reply):
    connect(world.partnership, pair.url, encrypt=False)
    buyer.answer = lambda post: (200, {"Content-Type": "text/html"}, b"<p>Welcome</p>")
    assert "answered with no MDN" in page(world, deliver(reply))
    buyer.answer = lambda post: (200, *made_up_mdn("<another@them>", hashed=hashed_in(post)))
    assert "MDN of another message" in deliver(reply, minutes=1).problem


def test_after_the_partner_changes_its_certificate_the_retry_keeps_its_id(world, pair, buyer, reply):
    buyer.options = {"receiver": organisation("next")}
    assert "refused the message" in deliver(reply).problem
    pairs.configure(world.partnership, pair.station, THEM, by=SYSTEM, certificates=[identity("next").certificate])
    rollover.switch_to(pair.certificates.latest("pk"), world.partnership, by=SYSTEM)
    assert deliver(reply).delivered_at
    assert len({each.headers["Message-ID"] for each in buyer.posts}) == 1


def test_a_change_of_certificate_retries_what_failed_and_repeats_nothing_that_is_awaited(world, pair, buyer, waiting):
    pairs.join(world.other_partnership, pair, by=SYSTEM)
    failed = world.answer(world.order(po="7002")).document
    later = timezone.now() + timedelta(minutes=30)
    OutboundDocument.objects.filter(pk=failed.pk).update(problem="Refused.", next_attempt_at=later)
    pairs.configure(world.partnership, pair.station, THEM, by=SYSTEM, certificates=[identity("next").certificate])
    assert fresh(failed).next_attempt_at <= timezone.now()
    OutboundDocument.objects.filter(pk=failed.pk).update(next_attempt_at=later)
    rollover.switch_to(pair.certificates.latest("pk"), world.other_partnership, by=SYSTEM)
    assert fresh(failed).next_attempt_at <= timezone.now()
    assert fresh(waiting).next_attempt_at == waiting.next_attempt_at


def test_a_late_mdn_counts_though_the_document_was_wrapped_anew_meanwhile(world, pair, buyer, waiting):
    first_hashed = bytes(SentMessage.objects.get().hashed)
    connect(world.partnership, pair.url, compress=True)
    deliver(waiting, minutes=61)
    assert bytes(SentMessage.objects.get().hashed) != first_hashed
    post(*http_of(buyer.posts[0].mdn))
    assert fresh(waiting).delivered_at
    assert bytes(SentMessage.objects.get().hashed) == first_hashed


@pytest.mark.parametrize("sign", [True, False])
def test_a_refused_message_that_is_then_called_a_duplicate_can_go_as_a_new_one(world, pair, buyer, reply, sign):
    connect(world.partnership, pair.url, sign=sign)
    buyer.answer = lambda post: (200, *made_up_mdn(post.headers["Message-ID"], error=Reason.UNEXPECTED))
    deliver(reply)
    del buyer.answer
    buyer.options = {"sign": sign, "is_repeat": True}
    assert deliver(reply, minutes=1).delivered_at is None
    assert "has seen this Message-ID before" in page(world, reply)
    assert "Send as a new message" not in page(world, reply)
    assert "Send as a new message" in page(world, reply, world.admin)

    buyer.options = {"sign": sign}
    world.client(world.admin).post(reverse("outbound-resend", args=[reply.pk]), {"as_new": ""})
    assert deliver(reply).delivered_at
    first, retry, new = (each.headers["Message-ID"] for each in buyer.posts)
    assert first == retry != new
    assert buyer.contents() == [bytes(reply.content)]


def test_a_delivery_without_an_mdn_is_explained(world, waiting):
    delivery.mark_delivered(waiting, "as the buyer's 997 shows", by=SYSTEM)
    assert "No valid MDN has come. The document was delivered as the buyer's 997" in page(world, waiting)


def test_our_next_key_signs_only_once_the_old_one_expires(world, pair, buyer, reply):
    stations.add_key(pair.station, identity("next"), world.partnership, by=SYSTEM)
    buyer.options = {"key": "next"}
    assert "refused the message" in deliver(reply).problem
    pair.station.certificates.filter(der=identity(US).certificate.der).update(expires_at=timezone.now())
    assert deliver(reply, minutes=1).delivered_at


def test_an_asynchronous_mdn_delivers_though_it_lacks_the_as2_headers(world, buyer, waiting):
    assert (waiting.delivered_at, waiting.problem) == (None, "")
    assert "AS2 server to confirm that it arrived" in page(world, waiting)
    assert deliver(waiting, minutes=59).attempts == 1
    sent, body = http_of(buyer.posts[0].mdn)
    assert post({"Content-Type": sent["Content-Type"]}, body).status_code == 200
    assert fresh(waiting).delivered_at


def test_an_mdn_that_never_comes_is_explained_retried_and_given_up_on(world, buyer, waiting):
    assert "no valid MDN came in time" in page(world, deliver(waiting, minutes=61))
    assert [each.body for each in buyer.posts] == [buyer.posts[0].body] * 2
    assert deliver(waiting, days=3, minutes=1).failed_at
    assert len(buyer.posts) == 2
    post(*http_of(buyer.posts[0].mdn))
    assert (bool(fresh(waiting).delivered_at), fresh(waiting).failed_at) == (True, None)


def test_a_forged_mdn_changes_nothing_and_a_true_negative_one_brings_a_retry(world, waiting):
    message = SentMessage.objects.get()
    for forged in ({"hashed": bytes(message.hashed)}, {"error": Reason.UNEXPECTED}):
        assert post(*made_up_mdn(message.message_id, key="stranger", **forged)).status_code == 400
    assert (fresh(waiting).delivered_at, fresh(waiting).next_attempt_at) == (None, waiting.next_attempt_at)
    assert post(*made_up_mdn(message.message_id, error=Reason.UNEXPECTED)).status_code == 200
    assert fresh(waiting).next_attempt_at < waiting.next_attempt_at
    assert "Code 17." in page(world, waiting, world.admin)
    assert "Code 17." not in page(world, waiting)


def test_a_later_negative_mdn_does_not_undo_the_proof(buyer, waiting):
    post(*http_of(buyer.posts[0].mdn))
    proof = SentMessage.objects.values().get()
    post(*made_up_mdn(proof["message_id"], error=Reason.UNEXPECTED))
    assert SentMessage.objects.values().get() == proof
    assert fresh(waiting).problem == ""


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("is_positive", [True, False])
def test_an_mdn_may_arrive_before_our_post_returns(world, pair, buyer, reply, is_positive):
    connect(world.partnership, pair.url, mdn="async")
    usual = buyer.answer

    def answer_at_once(sent):
        response = usual(sent)
        post(*(http_of(sent.mdn) if is_positive else made_up_mdn(sent.headers["Message-ID"], error=Reason.UNEXPECTED)))
        return response

    buyer.answer = answer_at_once
    reply = deliver(reply)
    assert (bool(reply.delivered_at), "refused the message" in reply.problem) == (is_positive, not is_positive)
    assert reply.next_attempt_at < timezone.now() + timedelta(minutes=5)


def test_sending_passes_the_address_guard(buyer, reply, settings):
    settings.TRANSPORT_NETWORKS = []
    assert "not a public address" in deliver(reply).problem
    assert buyer.posts == []


def test_https_needs_a_trusted_certificate(world, reply, settings, tmp_path):
    with server.serving(server_context(tmp_path / "server.pem", x509.IPAddress(ip_address("127.0.0.1")))) as secure:
        connect(world.partnership, f"{secure.url}/in")
        assert "its HTTPS certificate" in deliver(reply).problem
        settings.WEBHOOK_CA_FILE = str(tmp_path / "server.pem")
        assert deliver(reply, minutes=1).delivered_at


def test_a_partner_that_never_answers_is_hung_up_on(world, reply, settings):
    settings.TRANSPORT_TIMEOUT_SECONDS = 0.1
    with socket.create_server(("127.0.0.1", 0)) as silent:
        connect(world.partnership, f"http://127.0.0.1:{silent.getsockname()[1]}/in")
        assert "gave no usable answer" in deliver(reply).problem
