"""The buyer's 824 and 999 settle a reply, and never the wrong one."""

import html

import pytest
from django.core.management import call_command

from portal.exchange.inspection import inspect
from portal.exchange.models import OutboundDocument
from portal.exchange.outbound import needs_attention
from portal.exchange.outbound.progress import findings_of
from portal.holds.finding import find_hold
from portal.holds.resolving import Resolution, resolve
from portal.reissues.service import reissue
from tests.portal.exchange.buyer import fresh, position, receipt_997
from tests.support import edi
from tests.support.world import act, line


@pytest.fixture
def order(world):
    return world.order()


@pytest.fixture
def reply(world, order):
    return world.answer(order, line(act("accepted", 100, "2027-01-05"))).document


def advice(*segments, purpose="00", **options):
    return edi.wrap("824", [f"BGN*{purpose}*A1*20261215", *segments], **options)


def on(reply, verdict="TR"):
    return f"OTI*{verdict}*PO*{reply.reference}*****{reply.group_control}*0001*855"


def said(reply):
    return [str(each) for each in findings_of(fresh(reply))]


def test_a_rejection_shows_on_the_order_and_leads_to_a_reissue(world, reply):
    world.ingest(receipt_997(reply))
    (document,) = world.ingest(advice(on(reply), "TED*ZZZ*No ship date.", "NTE**Call Bea"))
    page = html.unescape(world.client(world.rep).get(reply.thread_url).text)
    assert (document.status, document.faults, document.receipt.kind) == ("applied", [], "997")
    assert "The buyer's system rejected the order acknowledgment" in page
    assert "<li>No ship date.</li><li>Call Bea.</li>" in page
    again = reissue(reply, by=world.actor(world.rep))
    world.ingest(advice(on(again, "TA")))
    assert (fresh(again).receipt, list(needs_attention.to_reissue())) == ("accepted", [])


@pytest.mark.parametrize(
    ("segments", "receipt"),
    [
        (["OTI*TE*PO*7001*******855", "TED*011"], "accepted"),
        (["OTI*TP*PO*7001"], "rejected"),
        (["OTI*TR*TN*7001*******855"], "rejected"),
        (["OTI*TR*TN*NA*****{}"], "rejected"),
        (["OTI*IR*ZZ*X*******855", "REF*PO*7001"], "rejected"),
        (["OTI*GP*ZZ*X*****{}", "OTI*TA*PO*7001"], "accepted"),
        (["OTI*TA*TN*NA*****{}*0001*855", "OTI*IR*VN*HINGE-6", "TED*ZZZ*Unknown item"], "rejected"),
        (["REF*PO*7001", "OTI*TA*TN*NA", "OTI*IR*VN*HINGE-6"], "rejected"),
        (["OTI*IR*PO*7001", "OTI*IA*PO*7001"], "rejected"),
    ],
)
def test_the_reply_is_found_however_it_is_named(world, reply, segments, receipt):
    (document,) = world.ingest(advice(*(each.format(reply.group_control) for each in segments)))
    assert (document.status, document.thread, fresh(reply).receipt) == ("applied", reply.thread, receipt)


@pytest.mark.parametrize(
    ("segments", "options", "reason"),
    [
        (["OTI*TR*PO*7002*****{}*0001*855"], {}, "no such production reply"),
        (["OTI*TR*PO*7001*****987*0001*855"], {}, "no such production reply"),
        (["OTI*TR*PO*7001*****{}*0002*855"], {}, "no such production reply"),
        (["OTI*TR*PO*7001*******855"], {"usage": "T"}, "no such test reply"),
        (["OTI*TR*PO*7001", "REF*IV*9"], {}, "whoever sent that"),
        (["OTI*TR*TN*7001"], {}, "no such production reply"),
        (["OTI*TR*IV*9*****{}", "REF*PO*7001", "TED*ZZZ*Wrong total"], {}, "whoever sent that. It says: Wrong total."),
        (["OTI*TR*PO*7001*******855"], {"purpose": "01"}, "withdraws an earlier verdict"),
        (["OTI*XX*PO*7001*******855"], {}, "which is not a verdict"),
        ([], {}, "has no verdict"),
    ],
)
def test_a_verdict_that_does_not_fit_is_held(world, reply, segments, options, reason):
    (document,) = world.ingest(advice(*(each.format(reply.group_control) for each in segments), **options))
    assert (document.status, fresh(reply).receipt) == ("held", "awaited")
    assert reason in document.reason


def test_a_verdict_that_fits_two_replies_is_held_on_the_order(world, order, reply):
    revised = world.answer(order).document
    (document,) = world.ingest(advice("OTI*TR*PO*7001*******855", "TED*007"))
    assert (document.status, document.thread) == ("held", reply.thread)
    assert f"could be the {reply.label} or the {revised.label}. It says: A value is missing." in document.reason
    assert fresh(reply).receipt == fresh(revised).receipt == "awaited"


def test_one_824_settles_several_orders_and_holds_only_the_rest(world, reply):
    other = world.answer(world.order(po="7002")).document
    (document,) = world.ingest(advice(on(reply), on(other, "TA"), "OTI*TR*PO*7003"))
    assert (fresh(reply).receipt, fresh(other).receipt, document.status) == ("rejected", "accepted", "held")
    assert document.reason.endswith("Its other verdicts have been applied.")


def test_a_late_997_or_a_repeat_does_not_undo_the_verdict(world, reply):
    rejection = advice(on(reply), "TED*ZZZ*Late")
    world.ingest(rejection)
    world.ingest(receipt_997(reply))
    assert (fresh(reply).receipt, said(reply)) == ("rejected", ["Late."])
    world.ingest(advice(on(reply, "TA")))
    (repeat,) = world.ingest(rejection)
    assert (repeat.status, fresh(reply).receipt) == ("duplicate", "accepted")


def test_an_error_is_pinned_on_the_line_that_it_points_at(world, reply):
    world.ingest(advice(on(reply), f"TED*009**ACK*{position(reply, 'ACK*')}*5", "TED*Q7**ACK*1*5"))
    assert said(reply) == [
        'Line 1: A date is not valid (the ship date "20270105", ACK05).',
        'Their system gave the fault code "Q7" (TED01) (the ship date, ACK05).',
    ]


def test_a_999_settles_like_a_997_and_is_not_answered(world, reply):
    notes = [f"IK3*ACK*{position(reply, 'ACK*')}**8", "CTX*SITUATIONAL TRIGGER", "IK4*1**I6", "IK5*R*I5"]
    body = [f"AK1*PR*{reply.group_control}", "AK2*855*0001", *notes, "AK9*R*1*1*0"]
    (document,) = world.ingest(edi.wrap("999", body, version="005010"))
    assert (document.status, document.faults, fresh(reply).receipt) == ("applied", [], "rejected")
    assert said(reply) == ['Line 1: the line\'s status "IA" is a code that their guide does not use (ACK01).']
    assert OutboundDocument.objects.filter(kind="997").count() == 1


def test_inspect_shows_an_824_without_a_database():
    (document,) = inspect(advice("OTI*TR*PO*7001*****12*0001*855", "TED*ZZZ*Late").encode()).documents
    verdict = {"type": "855", "purchaseOrderNumber": "7001", "groupControlNumber": "12", "verdict": "TR"}
    assert document == {"type": "824", "verdicts": [{**verdict, "remarks": ["Late."]}]}


def test_an_admin_can_say_which_reply_was_meant(world, order, reply):
    revised = world.answer(order).document
    (document,) = world.ingest(advice("OTI*TR*PO*7001*******855"))
    resolve(find_hold(str(document.pk)), Resolution("reply", to=str(revised.pk)), by=world.actor(world.admin))
    assert (fresh(reply).receipt, fresh(revised).receipt) == ("awaited", "rejected")


def test_the_order_command_gives_the_buyers_words(world, reply, capsys):
    world.ingest(advice(on(reply), "TED*ZZZ*No ship date."))
    call_command("order", edi.PO)
    assert "receipt rejected\n  No ship date." in capsys.readouterr().out
