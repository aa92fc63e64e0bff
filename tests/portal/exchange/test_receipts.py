import html

import pytest

from portal.exchange.models import OutboundDocument
from portal.exchange.outbound import delivery, match_receipts, needs_attention
from portal.exchange.outbound.progress import findings_of
from portal.partners.actors import SYSTEM
from portal.partners.models import AuditEvent
from tests.portal.exchange.buyer import fresh, later, position, receipt_997, receipt_ta1
from tests.support import edi
from tests.support.world import act, line


@pytest.fixture
def reply(world):
    second = line(act("accepted", 40, substitute=(("VN", "BRACE-3-HEAVY"),)))
    return world.answer(world.order(), line(act("accepted", 100, "2027-01-05")), second).document


def page(world, reply):
    return html.unescape(world.client(world.rep).get(reply.thread_url).text)


def test_the_order_page_follows_a_reply_from_queued_to_accepted(world, reply):
    world.client(world.buyer).get(f"/documents/out/{reply.pk}/download/")
    assert "Waiting for Millbrook Stores to collect it" in page(world, reply)
    world.client(world.buyer).post(f"/documents/out/{reply.pk}/collected/")
    assert "Waiting for the buyer's system to confirm it" in page(world, reply)
    (receipt,) = world.ingest(receipt_997(reply))
    assert "The buyer's system accepted it" in page(world, reply)
    assert (receipt.status, receipt.thread, receipt.reference) == ("applied", reply.thread, "7001")
    assert OutboundDocument.objects.filter(kind="997").count() == 1, "a 997 is never answered"


@pytest.mark.parametrize(
    ("segments", "receipt"),
    [
        (["AK9*A*1*1*1"], "accepted"),
        (["AK9*E*1*1*1"], "accepted"),
        (["AK9*R*1*1*0*2"], "rejected"),
        (["AK9*P*1*1*0"], "rejected"),
        (["AK2*855*1", "AK5*E*5", "AK9*E*1*1*1"], "accepted"),
        (["AK2*855*0001", "AK5*A", "AK9*R*1*1*0*4"], "rejected"),
        (["AK2*855*0001", "AK5*R*1", "AK9*A*1*1*1"], "rejected"),
    ],
)
def test_the_set_and_the_group_must_both_accept(world, reply, segments, receipt):
    world.ingest(edi.wrap("997", [f"AK1*PR*{reply.group_control:06}", *segments]))
    assert fresh(reply).receipt == receipt
    assert fresh(reply).delivered_how == "as the buyer's 997 shows"


@pytest.mark.parametrize(
    ("segment", "notes", "words"),
    [
        ("ACK*IS", "AK3*ACK*{}**8 AK4*8*234*5", 'Line 2: the substitute\'s id "BRACE-3-HEAVY" is too long (ACK08).'),
        (
            "ACK*IA",
            "AK3*ACK*{} AK4*5>1**8",
            'Line 1: the ship date "20270105" is not a date that their system takes (ACK05).',
        ),
        ("BAK", "AK3*BAK*{}**8 AK4*8**1", "Your order number is missing (BAK08)."),
        ("PO1*2", "AK3*DTM*{}**3", "Line 1: the date segment (DTM) is missing."),
        ("CTT", "AK3*CTT*{}**99", 'The totals segment (CTT) was refused with the code "99".'),
        (
            "BAK",
            "AK3*ACK*{}**8 AK4*2**6*1O0",
            'The quantity "1O0" has a character that their system does not take (ACK02).',
        ),
        ("BAK", "AK3*ZZZ*9999**1", 'The segment "ZZZ" is not known to their system.'),
    ],
)
def test_faults_are_put_in_plain_words_against_the_line_and_field(world, reply, segment, notes, words):
    world.ingest(receipt_997(reply, "R", *notes.format(position(reply, segment)).split()))
    assert [str(each) for each in findings_of(fresh(reply))] == [words]
    assert words in page(world, reply)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda text: text.replace("AK1*PR*2", "AK1*PR*77"), "no such document was sent"),
        (lambda text: text.replace("AK1*PR*2", "AK1*PR*" + "9" * 25), "no such document was sent"),
        (lambda text: text.replace("AK1*PR", "AK1*CA"), "no such document was sent"),
        (lambda text: text.replace("AK2*855*0001", "AK2*855*0009"), "held only 855 0001"),
        (lambda text: text.replace("*P*>", "*T*>"), "This is a test document check"),
        (lambda text: text.replace("AK5*A", "AK5*Q"), "no readable verdict"),
        (lambda text: text.replace("AK9*A", "AK9*"), "not a verdict"),
    ],
)
def test_a_receipt_that_does_not_fit_is_held_and_settles_nothing(world, reply, change, words):
    (receipt,) = world.ingest(change(receipt_997(reply)))
    assert (receipt.status, fresh(reply).receipt) == ("held", "awaited")
    assert words in receipt.reason


def test_another_buyer_cannot_settle_it(world, reply):
    (receipt,) = world.ingest(receipt_997(reply, sender="FARAWAY", receiver="ELSEWHERE"))
    assert (receipt.status, fresh(reply).receipt) == ("held", "awaited")


def test_suppliers_that_share_an_id_each_get_their_own_receipt(world):
    first, second = (world.partners("BIG", "Big", "HUB", f"Vendor {n}", vendor_number=n) for n in "12")
    orders = [world.order(header=[f"REF*IA*{n}"], sender="BIG", receiver="HUB") for n in "12"]
    replies = [world.answer(o, by=world.person(f"Rep{o.pk}", o.partnership.supplier)).document for o in orders]
    (receipt,) = world.ingest(receipt_997(replies[1], sender="BIG", receiver="HUB"))
    assert receipt.partnership == second != first
    assert [fresh(each).receipt for each in replies] == ["awaited", "accepted"]


def test_the_later_verdict_stands_but_an_old_file_sent_again_does_not(world, reply):
    rejection = receipt_997(reply, "R")
    world.ingest(rejection)
    world.ingest(receipt_997(reply))
    assert world.ingest(rejection)[0].status == "duplicate"
    assert (fresh(reply).receipt, needs_attention.to_reissue().count()) == ("accepted", 0)


def test_a_ta1_can_reject_but_leaves_acceptance_to_the_997(world, reply):
    world.ingest(receipt_ta1(reply, "A", "000"))
    assert (fresh(reply).receipt, bool(fresh(reply).delivered_at)) == ("awaited", True)
    world.ingest(receipt_ta1(reply, "R", "006"))
    assert "Their system does not know the sender's id." in page(world, reply)
    assert list(needs_attention.to_reissue()) == [reply]


@pytest.mark.parametrize(("attempts", "receipt"), [(1, "rejected"), (2, "awaited")])
def test_a_duplicate_is_a_rejection_only_if_one_copy_was_sent(world, reply, attempts, receipt):
    OutboundDocument.objects.update(attempts=attempts)
    world.ingest(receipt_ta1(reply, "R", "025"))
    assert fresh(reply).receipt == receipt


def test_a_missing_997_becomes_overdue_once_and_a_late_one_clears_it(world, reply):
    for document in OutboundDocument.objects.all():
        delivery.confirm_pickup(document, by=SYSTEM)
    for hours, expected in ((23, []), (25, [reply]), (26, [reply])):
        with later(hours=hours):
            match_receipts.mark_overdue()
        assert list(needs_attention.overdue()) == expected
    assert AuditEvent.objects.get(action="document.overdue").subject == reply.thread
    assert "Not confirmed" in page(world, reply)
    world.ingest(receipt_997(reply))
    assert not needs_attention.overdue().exists()


def test_nothing_is_overdue_from_a_buyer_that_sends_no_997s(world, reply):
    world.configure(expect_997=False)
    delivery.confirm_pickup(reply, by=SYSTEM)
    with later(days=9):
        match_receipts.mark_overdue()
    assert not needs_attention.overdue().exists()
    assert "to confirm it" not in page(world, reply)
