import re
import socket
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from portal.as2 import pairs, rollover
from portal.as2.models import Pair, Station
from portal.as2.protocol.certificates import make_identity, read_certificates
from portal.exchange import transport_setup
from portal.exchange.models import Transport
from portal.partners.actors import SYSTEM
from portal.partners.models import AuditEvent
from tests.portal.as2.other_side import THEM, US, identity, key_file, organisation
from tests.portal.as2.scenes import connect
from tests.support.forms import text_of

DEFAULTS = {
    **dict.fromkeys(("sign", "encrypt", "require_signature", "require_encryption"), "on"),
    "digest": "sha256",
    "cipher": "aes256_cbc",
    "mdn": "sync",
}


@pytest.fixture
def submit(world):
    client = world.client(world.admin)

    def send(action, partnership=world.partnership, **fields):
        files = {name: SimpleUploadedFile("file", value) for name, value in fields.items() if isinstance(value, bytes)}
        url = reverse("as2", args=[partnership.pk])
        return text_of(client.post(url, {"action": action, **fields, **files}, follow=True))

    return send


def save(submit, **fields):
    return submit("pair", **{**DEFAULTS, "partner_id": THEM, "url": "https://as2.millbrook.example/in", **fields})


def test_an_admin_makes_a_station_and_gets_a_sheet_before_the_partner_has_sent_anything(world, submit, settings):
    settings.SITE_URL = "https://orders.tindale.example"
    assert "is ready" in submit("station", **{"station-as2_id": US})
    key = Station.objects.get().certificates.get()
    sheet = world.client(world.admin).get(reverse("as2-sheet", args=[key.station_id])).content
    assert re.search(rb"Our address: +https://orders.tindale.example/as2\n", sheet)
    assert read_certificates(sheet) == [key.certificate]
    assert "set up already" in submit("station", **{"station-as2_id": US})


def test_an_imported_key_and_the_partners_details_pass_the_test(submit, buyer):
    submit("station", **{"station-as2_id": US, "station-key_file": key_file(identity(US))})
    page = save(submit, url=f"{buyer.url}/in", certificates=identity(THEM).certificate.der, test="")
    assert re.findall(r"(Passed|Failed)\. (\w+):", page) == [
        ("Passed", step) for step in ("Certificates", "Address", "Connection", "Receipt")
    ]
    assert b"holds no document" in buyer.contents()[0]
    assert "PRIVATE" not in str(list(AuditEvent.objects.values()))


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({}, "Give the partner's certificate"),
        ({"certificates": b"Dear supplier"}, "No certificate could be read"),
        ({"certificates": key_file(identity(THEM))}, "holds a private key"),
        ({"certificates": identity(US).certificate.pem}, "our own certificate"),
        ({"certificates": make_identity("old", timezone.now(), timedelta(hours=-1)).certificate.pem}, "expired on"),
        ({"url": "as2.millbrook.example"}, "Give a full address"),
        ({"mdn_urls": "https://me:secret@as2.millbrook.example"}, "Leave the user name and password out"),
        ({"partner_id": "Müller"}, "no accents"),
    ],
)
def test_a_mistake_is_named_and_saves_nothing(submit, fields, words):
    submit("station", **{"station-as2_id": US, "station-key_file": key_file(identity(US))})
    assert words in save(submit, **fields)
    assert (Pair.objects.count(), Transport.objects.count()) == (0, 0)


def test_the_test_says_which_step_failed(world, submit, pair, buyer, settings):
    def failure():
        return submit("test").partition("Failed. ")[2]

    buyer.options = {"key": "stranger"}
    assert failure().startswith("The partner's answer: The partner's AS2 server refused the message")
    buyer.options = {"receiver": organisation("stranger"), "encrypt": False}
    connect(world.partnership, pair.url, encrypt=False)
    assert failure().startswith("The partner's answer: An MDN says that the message arrived, but it proves nothing")
    buyer.answer = lambda post: (404, {}, b"")
    assert failure().startswith("The partner's answer: 127.0.0.1 answered 404 Not Found. Check the path")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        connect(world.partnership, f"http://127.0.0.1:{closed.getsockname()[1]}/")
        assert failure().startswith("Connection: Could not connect to 127.0.0.1 on port")
        settings.TRANSPORT_NETWORKS = []
        assert failure().startswith("Address: 127.0.0.1 is not a public address")
    pair.certificates.update(expires_at=timezone.now())
    assert failure().startswith(f"Certificates: No certificate of {THEM} is valid now")


def test_partnerships_share_a_station_and_share_a_connection_only_on_purpose(world, submit, pair):
    other = world.other_partnership
    assert "Share a connection” to use them" in save(submit, partnership=other, require_signature="")
    assert Pair.objects.get().require_signature
    save(submit, partnership=other, partner_id="FARAWAY", certificates=identity("stranger").certificate.pem)
    assert (pairs.pair_of(other).station, pair.buyers()) == (pair.station, {world.partnership.buyer_id})
    assert "This connection is shared with Millbrook Stores" in submit("share", other, pair=pair.pk)
    save(submit, url="https://new.millbrook.example/in")
    assert {each.url for each in Transport.objects.all()} == {"https://new.millbrook.example/in"}


def test_correcting_the_partners_id_keeps_its_certificate(world, submit, pair):
    save(submit, partner_id="MILLBROOK")
    corrected = pairs.pair_of(world.partnership)
    assert (corrected.partner_id, corrected.certificates.get().certificate) == ("MILLBROOK", identity(THEM).certificate)
    assert list(pairs.in_service()) == [corrected]


def test_a_second_certificate_of_the_partners_says_that_it_is_not_yet_in_use(submit, pair):
    assert "still encrypted to the earlier certificate" in save(submit, certificates=identity("next").certificate.pem)
    assert "still encrypted" not in save(submit)


def test_our_certificate_is_replaced_in_three_steps(submit, pair):
    old = pair.station.certificates.get()
    assert "only certificate" in submit("certificate", side="ours", certificate=old.pk, remove="")
    submit("key", **{"key-key_file": key_file(identity("next"))})
    assert "two certificates already" in submit("key", **{"key-key_file": key_file(identity("stranger"))})
    new = pair.station.certificates.latest("pk")
    assert "Certificate of next We sign with it" in submit("certificate", side="ours", certificate=new.pk)
    submit("certificate", side="ours", certificate=old.pk, remove="")
    assert list(pair.station.certificates.all()) == [new]


def test_expiry_is_announced_a_month_ahead_for_what_is_in_use(world, pair):
    pair.certificates.update(expires_at=timezone.now() + timedelta(days=32))
    assert rollover.expiring() == []
    pair.certificates.update(expires_at=timezone.now() + timedelta(days=30))
    pair.station.certificates.update(expires_at=timezone.now())
    ours, theirs = rollover.expiring()
    assert ours.words.startswith(f"Our AS2 certificate for {US} expired on")
    assert theirs.words.startswith(f"The AS2 certificate of {THEM} expires on")
    for url in ("/", reverse("as2", args=[world.partnership.pk])):
        assert theirs.words in text_of(world.client(world.admin).get(url, follow=True))
    transport_setup.remove(world.partnership, by=SYSTEM)
    assert rollover.expiring() == []


def test_the_transport_page_leads_to_as2(world, pair):
    client = world.client(world.admin)
    url = reverse("transport", args=[world.partnership.pk])
    assert f"between our id {US} and {THEM}" in text_of(client.get(url))
    assert client.get(url, {"kind": "as2"}).url == reverse("as2", args=[world.partnership.pk])
