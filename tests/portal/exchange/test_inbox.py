import pytest
from django.urls import reverse
from hypothesis import given, settings
from hypothesis import strategies as st

from portal.core.errors import Refusal
from portal.exchange.inbound import inbox
from portal.exchange.models import ControlCounter, InboundDocument, InboundFile, OutboundDocument
from portal.orders.models import Order
from portal.partners.actors import SYSTEM
from portal.partners.models import AuditEvent, Partnership
from tests.portal.exchange.buyer import later
from tests.support import edi


def receipt(kind="997"):
    rows = edi.segments(OutboundDocument.objects.get(kind=kind))
    return ["*".join(row) for row in rows if row[0].startswith(("AK", "TA1"))]


def test_one_bad_set_does_not_stop_its_neighbours_and_the_997_says_where(world):
    sets = [edi.order_set(po="A"), edi.order_set(["PO1*1*ten*EA*1**VN*X"], po="B"), edi.order_set(po="C")]
    assert [each.status for each in world.ingest(edi.wrap("850", *sets))] == ["applied", "held", "applied"]
    assert receipt()[1:] == [
        *("AK2*850*0001", "AK5*A"),
        *("AK2*850*0002", "AK3*PO1*3**8", "AK4*2**6", "AK5*R*5"),
        *("AK2*850*0003", "AK5*A", "AK9*P*3*3*2"),
    ]
    assert edi.grammar_errors(OutboundDocument.objects.get()) == []


def test_an_unsupported_type_is_held_and_rejected(world):
    assert world.ingest(edi.wrap("810", ["BIG*20261214*1"]))[0].cause == "unsupported"
    assert receipt()[2:] == ["AK5*R*1", "AK9*R*1*1*0"]


@pytest.mark.parametrize(("trailer", "verdict"), [("IEA*1", "A*000"), ("IEA*2", "R*021")])
def test_a_ta1_is_sent_when_asked_for(world, trailer, verdict):
    text = edi.order_850(ta1=True)
    world.ingest(text.replace("IEA*1", trailer))
    assert receipt("TA1") == [f"TA1*{edi.segments(text)[0][13]}*261214*0830*{verdict}"]


def test_a_receipt_mirrors_the_envelope_and_takes_the_next_numbers(world):
    world.order(po="A")
    world.order(po="B", usage="T", version="005010")
    isa, gs = edi.segments(OutboundDocument.objects.latest("id"))[:2]
    assert (isa[6].strip(), isa[8].strip(), isa[13], isa[15]) == ("TINDALE", "MILLBROOK", "000000002", "T")
    assert (gs[6], gs[8]) == ("2", "005010")


def test_a_receipt_that_cannot_be_written_does_not_strand_the_file(world):
    world.order(po="A")
    ControlCounter.objects.update(next_interchange=10**9)
    file = world.ingest(edi.order_850())[0].file
    assert file.finished_at
    assert "are used up" in file.faults[0]["message"]


def test_an_unknown_sender_is_held_and_gets_its_997_when_run_again(world):
    (held,) = world.ingest(edi.order_850(sender="NEWCOMER"))
    assert (held.cause, OutboundDocument.objects.count()) == ("unknownSender", 0)
    admin = world.client(world.admin)
    assert f"?document={held.pk}" in admin.get(f"/documents/in/{held.pk}/").text
    world.partners("NEWCOMER", "Newcomer", "TINDALE", "")
    assert "It has been applied." in admin.post(f"/documents/in/{held.pk}/run/", follow=True).text
    assert (Order.objects.count(), receipt()[-1]) == (1, "AK9*A*1*1*1")


def test_the_vendor_number_picks_the_supplier_and_is_never_guessed(world):
    _, second = (world.partners("BIG", "Big", "HUB", f"Vendor {n}", vendor_number=n) for n in ("11", "22"))
    headers = (["REF*IA*22"], ["N1*VN**92*22"], ["REF*IA*33"], [])
    sets = [edi.order_set(header=header, po=f"P{n}") for n, header in enumerate(headers)]
    documents = world.ingest(edi.wrap("850", *sets, sender="BIG", receiver="HUB"))
    assert [each.partnership for each in documents] == [second, second, None, None]
    assert "vendor number 33" in documents[2].reason
    assert "several suppliers" in documents[3].reason


def test_a_buyer_cannot_send_as_another(world):
    content = edi.order_850(sender="FARAWAY", receiver="ELSEWHERE").encode()
    file = inbox.ingest(content, "x.edi", channel="upload", by=world.actor(world.buyer))
    inbox.run_again(file, by=SYSTEM)
    assert (file.documents.get().cause, Order.objects.count(), OutboundDocument.objects.count()) == ("notAllowed", 0, 0)


@pytest.mark.parametrize("state", ["paused", "test"])
def test_a_production_order_waits_for_a_live_partnership(world, state):
    Partnership.objects.update(state=state)
    assert world.ingest(edi.order_850())[0].cause == "notLive"
    assert not OutboundDocument.objects.exists()


def test_the_sweep_reads_a_file_whose_worker_died_and_a_second_run_adds_nothing(world, sweep):
    file = inbox.store(edi.order_850().encode(), "x.edi", channel="test", by=SYSTEM)
    with later(minutes=2):
        sweep()
    assert Order.objects.count() == 1
    inbox.process(file.pk)
    assert (Order.objects.count(), InboundDocument.objects.count(), OutboundDocument.objects.count()) == (1, 1, 1)


@pytest.mark.parametrize(("right", "wrong"), [("SE*7*", "SE*9*"), ("GE*1*", "GE*2*"), ("IEA*1*", "IEA*0*")])
def test_an_admin_accepts_a_wrong_count_on_the_record(world, right, wrong):
    (held,) = world.ingest(edi.order_850().replace(right, wrong))
    admin, url = world.client(world.admin), f"/documents/in/{held.pk}/accept/"
    assert "Give a reason." in admin.post(url).text
    assert not Order.objects.exists()
    admin.post(url, {"why": "Bea confirmed both lines"})
    event = AuditEvent.objects.get(action="inbox.count_waived", subject=Order.objects.get().thread)
    assert event.user == world.admin
    assert event.summary.endswith("Why: Bea confirmed both lines")
    assert receipt()[-1].startswith("AK9*R")


@pytest.mark.parametrize("more", [("SE*9*0001", "SE*9*0002"), ("PO1*1*100", "PO1*1*x")])
def test_nothing_but_a_count_can_be_waived(world, more):
    (held,) = world.ingest(edi.order_850().replace("SE*7*", "SE*9*").replace(*more))
    with pytest.raises(Refusal, match="nothing but a wrong count"):
        inbox.accept_wrong_count(held, "Looks fine", by=SYSTEM)


def test_a_damaged_file_is_always_kept_finished_and_readable(world):
    reply = world.answer(world.order()).document
    body = [f"AK1*PR*{reply.group_control}", "AK2*855*0001", "AK3*ACK*5**8", "AK4*2**6*x", "AK5*R*5", "AK9*R*1*1*0"]
    originals = (edi.order_850(po="FUZZED", ta1=True), edi.wrap("997", body))
    admin = world.client(world.admin)

    @settings(max_examples=40)
    @given(st.sampled_from(originals), st.integers(0, 420), st.integers(0, 12), st.text("*~>\n\0 9AÉ-", max_size=12))
    def check(text, start, length, junk):
        data = (text[:start] + junk + text[start + length :]).encode()
        documents = world.ingest(data)
        file = InboundFile.objects.latest("id")
        assert (file.read(), bool(file.finished_at)) == (data, True)
        assert documents
        for document in documents:
            assert document.cause != "failed"
            assert admin.get(f"/documents/in/{document.pk}/").status_code == 200

    check()


def test_buyer_who_has_left_no_longer_sees_what_they_uploaded(world):
    file = inbox.ingest(edi.order_850().encode(), "order.edi", channel="upload", by=world.actor(world.buyer))
    client = world.client(world.buyer)
    urls = [reverse("inbox-file-download", args=[file.pk]), reverse("inbound", args=[file.documents.get().pk])]
    assert [client.get(url).status_code for url in urls] == [200, 200]
    world.buyer.memberships.all().delete()
    assert [client.get(url).status_code for url in urls] == [404, 404]


def test_receipt_that_may_cover_other_suppliers_orders_is_not_shown_to_a_rep(world):
    world.order()
    url = reverse("outbound", args=[OutboundDocument.objects.get(kind="997").pk])
    assert [world.client(user).get(url).status_code for user in (world.rep, world.buyer)] == [404, 200]
