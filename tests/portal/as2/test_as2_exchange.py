"""A whole order over HTTP on loopback, with pyas2lib as the buyer: 850 in, 997 and 855 out, and 997 in."""

import httpx
import pytest

from portal.as2 import owed_mdns
from portal.exchange.models import OutboundDocument
from portal.exchange.outbound import dispatch
from portal.orders.models import Order
from tests.portal.as2 import other_side as other
from tests.portal.as2.scenes import connect, read_files
from tests.support import edi


def exchange(world, buyer, url, theirs):
    is_async = theirs["mdn_mode"] == "ASYNC"

    def post(message):
        headers, body = other.http_of(message)
        return httpx.post(url, headers=headers, content=body, trust_env=False).raise_for_status()

    def they_send(content):
        message = other.their_message(content, sender=other.organisation(mdn_url=f"{buyer.url}/mdn"), **theirs)
        response = post(message)
        answer = response.headers, response.content
        if is_async:
            owed_mdns.send_owed(*owed_mdns.pairs_due())
            answer = buyer.mdns()[-1].headers, buyer.mdns()[-1].body
        assert other.they_read_mdn(*answer, message)[0] == "processed"
        read_files()

    def we_send():
        dispatch.deliver(world.partnership.pk)
        if is_async:
            assert buyer.posts[-1].mdn.mdn_url == url
            post(buyer.posts[-1].mdn)

    they_send(edi.order_850())
    we_send()
    reply = world.answer(Order.objects.get()).document
    we_send()
    documents = OutboundDocument.objects.order_by("pk")
    assert [(each.kind, each.delivered_how) for each in documents] == [("997", "by AS2"), ("855", "by AS2")]
    assert buyer.contents() == [bytes(each.content) for each in documents]
    they_send(edi.wrap("997", [f"AK1*PR*{reply.group_control}", "AK9*A*1*1*1"]))
    reply.refresh_from_db()
    assert reply.receipt == "accepted"


@pytest.fixture
def url(live_server, settings):
    settings.SITE_URL = live_server.url
    return f"{live_server.url}/as2"


@pytest.mark.parametrize("mdn", ["sync", "async"])
@pytest.mark.parametrize("compress", [False, True], ids=["whole", "compressed"])
@pytest.mark.parametrize("encrypt", [True, False], ids=["encrypted", "clear"])
@pytest.mark.parametrize("sign", [True, False], ids=["signed", "unsigned"])
def test_each_combination(world, buyer, url, sign, encrypt, compress, mdn):
    layers = {"sign": sign, "encrypt": encrypt, "compress": compress}
    required = {"require_signature": sign, "require_encryption": encrypt}
    connect(world.partnership, f"{buyer.url}/in", mdn_urls=f"{buyer.url}/mdn", mdn=mdn, **layers, **required)
    buyer.options = dict(layers)
    exchange(world, buyer, url, {**layers, "mdn_mode": mdn.upper()})


def test_sha1_and_3des_where_the_admin_chose_them(world, buyer, url):
    connect(world.partnership, f"{buyer.url}/in", digest="sha1", cipher="tripledes_3key")
    weak = {"digest_alg": "sha1", "mdn_digest_alg": "sha1", "enc_alg": "tripledes_192_cbc"}
    exchange(world, buyer, url, {**weak, "mdn_mode": "SYNC"})
