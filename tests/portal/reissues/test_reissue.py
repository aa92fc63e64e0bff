import html

import pytest
from django.urls import reverse

from acknowledgments.models import current_acknowledgment
from changeorders.replying import replies
from portal.core.errors import Refusal, Stale
from portal.exchange.models import OutboundDocument
from portal.exchange.outbound import dispatch, needs_attention
from portal.partners.actors import SYSTEM
from portal.partners.models import AuditEvent
from portal.reissues.service import reissue
from tests.portal.exchange.buyer import fresh, later, position, receipt_997, receipt_ta1
from tests.support import edi
from tests.support.world import act, line


@pytest.fixture
def order(world):
    return world.order()


def rejected(world, document, *notes):
    world.ingest(receipt_997(document, "R", *notes))
    return fresh(document)


@pytest.fixture
def reply(world, order):
    first = line(act("accepted", 100, note="Boxed"))
    second = line(act("accepted", 40, substitute=(("VN", "BRACE-3-HEAVY"),)))
    document = world.answer(order, first, second).document
    return rejected(world, document, f"AK3*ACK*{position(document, 'ACK*IS')}**8", "AK4*8**5")


def test_the_rep_corrects_the_id_at_fault_and_the_decision_stays(world, order, reply):
    rep, url = world.client(world.rep), reverse("reissue", args=[reply.pk])
    assert url in rep.get(reverse("rep-home")).text
    assert url in world.client(world.admin).get("/outbox/?status=rejected").text
    assert url not in world.client(world.outsider).get(reverse("rep-home")).text
    fields = rep.get(url).context["form"].fields
    assert list(fields) == ["supplier_order_number", "2.0.type0", "2.0.id0"]
    assert [name for name, field in fields.items() if "found a fault" in field.help_text] == ["2.0.id0"]
    for _ in range(2):
        rep.post(url, {"supplier_order_number": "", "2.0.type0": "VN", "2.0.id0": "BRACE-3H"})

    new = OutboundDocument.objects.get(replaces=reply)
    assert edi.segments(new, "ACK")[1][-1] == "BRACE-3H"
    assert edi.acks(new) == edi.acks(reply)
    assert edi.segments(new, "BAK")[0][1] == "00", "the buyer has no earlier answer to replace"
    assert (new.interchange_control, new.group_control) == (3, 3)
    assert edi.grammar_errors(new) == []
    assert world.refresh(order).status == "acceptedWithChanges"
    assert current_acknowledgment(order).answer().lines[2].actions[0].substitute == (("VN", "BRACE-3H"),)
    assert url not in rep.get(reverse("rep-home")).text
    summary = AuditEvent.objects.get(action="document.reissued").summary
    assert summary.endswith('as number 3: line 2, substitute\'s id "BRACE-3-HEAVY" is now "BRACE-3H"')
    with pytest.raises(Refusal, match="was reissued"):
        dispatch.resend(reply, by=SYSTEM)


def test_the_page_asks_before_it_sends_the_same_content_again(world, reply):
    url, typed = reverse("reissue", args=[reply.pk]), {"2.0.type0": "VN", "2.0.id0": "BRACE-3-HEAVY"}
    with later(days=2):
        rep = world.client(world.rep)
        assert "Nothing is corrected yet" in rep.post(url, typed).text
        assert list(needs_attention.to_reissue()) == [reply]
        rep.post(url, typed | {"unchanged": ""})
    assert not needs_attention.to_reissue().exists()


def test_a_bad_correction_keeps_the_typing_and_sends_nothing(world, reply):
    typed = {"supplier_order_number": "SO-5", "2.0.type0": "VN", "2.0.id0": "BRACÉ"}
    page = html.unescape(world.client(world.rep).post(reverse("reissue", args=[reply.pk]), typed).text)
    assert "Line 2: the substitute's id has a character" in page
    assert 'value="SO-5"' in page
    assert list(needs_attention.to_reissue()) == [reply]
    with pytest.raises(Refusal, match="only free text"):
        reissue(reply, {"2.0.quantity": "1"}, by=SYSTEM)


def test_a_final_order_is_reissued_under_the_mended_profile(world, order):
    refusals = [line(act("rejected", quantity, reason="outOfStock")) for quantity in (100, 40)]
    old = rejected(world, world.answer(order, *refusals).document)
    world.configure(extras=[])
    new = reissue(old, by=world.actor(world.admin))
    assert (len(edi.segments(old, "N9")), edi.segments(new, "N9")) == (2, [])
    assert (world.refresh(order).status, order.acknowledgments.count()) == ("rejected", 1)


def test_a_rejected_revision_is_still_a_revision(world, order):
    world.answer(order)
    new = reissue(rejected(world, world.answer(order).document), by=SYSTEM)
    assert edi.segments(new, "BAK")[0][1] == "05"


def test_a_later_answer_makes_the_reissue_needless(world, order, reply):
    world.answer(order)
    with pytest.raises(Stale):
        reissue(reply, by=SYSTEM)


def test_an_855_reissued_after_a_change_does_not_undo_it(world, order):
    first = world.answer(order).document
    world.ingest(edi.change_860("POC*1*CA*80**EA"))
    replies.accept(order, by=SYSTEM)
    assert edi.acks(reissue(rejected(world, first), by=SYSTEM)) == [("IA", "80"), ("IA", "40")]


def test_an_865_is_reissued_and_a_second_reissue_keeps_the_first_correction(world, order):
    world.answer(order)
    world.ingest(edi.change_860("POC*1*CA*80**EA"))
    old = rejected(world, replies.reject(order, by=SYSTEM, note="Shipped #4").reply)
    second = reissue(old, {"note": "Shipped"}, by=SYSTEM)
    third = reissue(rejected(world, second), by=SYSTEM)
    assert edi.segments(third, "MSG") == [["MSG", "Shipped"]]
    assert edi.segments(third, "BCA", "POC", "ACK") == edi.segments(old, "BCA", "POC", "ACK")
    assert (world.refresh(order).status, order.acknowledgments.count()) == ("accepted", 1)


@pytest.mark.parametrize("kind", ["865", "855"])
def test_the_reply_to_a_cancellation_is_reissued(world, order, kind):
    world.configure(change_reply=kind)
    world.answer(order)
    world.ingest(edi.change_860(purpose="01"))
    old = rejected(world, replies.accept(order, by=SYSTEM).reply)
    new = reissue(old, by=SYSTEM)
    assert edi.segments(new)[2:-2] == edi.segments(old)[2:-2]
    assert world.refresh(order).status == "cancelled"


def test_an_admin_reissues_a_997_whose_envelope_was_refused(world, order):
    old = OutboundDocument.objects.get()
    world.ingest(receipt_ta1(old, "R", "018"))
    url = reverse("reissue", args=[old.pk])
    assert world.client(world.rep).post(url).status_code == 403
    assert "control number" in world.client(world.admin).get(url).text
    world.client(world.admin).post(url)
    new = OutboundDocument.objects.get(replaces=old)
    assert (edi.segments(new)[2:-2], new.interchange_control) == (edi.segments(old)[2:-2], 2)


def test_a_resend_asks_for_a_new_verdict_on_the_same_bytes(world, reply):
    world.client(world.admin).post(reverse("outbound-resend", args=[reply.pk]))
    again = fresh(reply)
    assert (again.receipt, again.delivered_at, bytes(again.content)) == ("awaited", None, bytes(reply.content))


def test_a_second_reissue_keeps_a_correction_that_the_audit_log_hides(world, order):
    note = "See https://tindale.example/track?key=A17"
    world.answer(order)
    world.ingest(edi.change_860("POC*1*CA*80**EA"))
    old = rejected(world, replies.reject(order, by=SYSTEM, note="Shipped").reply)
    second = reissue(old, {"note": note}, by=SYSTEM)
    third = reissue(rejected(world, second), by=SYSTEM)
    assert edi.segments(third, "MSG") == [["MSG", note]]
