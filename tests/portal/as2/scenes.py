"""Millbrook and Tindale, connected by AS2."""

from django.test import Client

from portal.as2 import pairs, stations
from portal.as2.models import Station
from portal.as2.protocol.certificates import read_certificates, read_identity
from portal.exchange.inbound import inbox
from portal.exchange.models import InboundFile
from portal.partners.actors import SYSTEM
from portal.partners.models import Partnership
from tests.portal.as2 import other_side as other
from tests.portal.as2.other_side import THEM, US, identity


def connect(partnership, url="https://as2.millbrook.example/in", **settings):
    station = Station.objects.filter(as2_id=US).first() or stations.create(US, identity(US), partnership, by=SYSTEM)
    certificates = [identity(THEM).certificate]
    return pairs.configure(partnership, station, THEM, by=SYSTEM, certificates=certificates, url=url, **settings)


def post(headers, body, **extra):
    """To our endpoint, from someone who is not signed in."""
    content_type = next((value for name, value in headers.items() if name.lower() == "content-type"), "")
    rest = {name: value for name, value in headers.items() if name.lower() != "content-type"}
    return Client(enforce_csrf_checks=True).generic("POST", "/as2", body, content_type, headers=rest, **extra)


def verdict(response, message):
    """What pyas2lib makes of our answer."""
    return other.they_read_mdn(response.headers, response.content, message)


def read_files():
    for file in InboundFile.objects.filter(finished_at=None).order_by("pk"):
        inbox.process(file.pk)


def main(url, our_key, their_certificate):
    """For a deployment's own process, which must use the test's keys."""
    partnership = Partnership.objects.get(buyer_isa_id="MILLBROOK")
    station = stations.create(US, read_identity([our_key.encode()], ""), partnership, by=SYSTEM)
    certificates = read_certificates(their_certificate.encode())
    pairs.configure(
        partnership, station, THEM, by=SYSTEM, certificates=certificates, url=f"{url}/in", mdn_urls=f"{url}/mdn"
    )
