"""What a rep is told, and the buyer is asked again, when a change undoes something that was promised or agreed."""

import pytest

from acknowledgments.supplements import Supplement
from acknowledgments.values import Answer
from changeorders.replying import replies
from tests.changeorders.stories import agree_by_860, agree_in_portal, send, verdict
from tests.support.world import act, line

PLAIN = ["PO1*1*100*EA*2**VN*A*UP*012345678905"]


def answered(world, *answers, lines=PLAIN, header=(), **more):
    order = world.order(lines, header=list(header))
    world.answer(order, *answers, **more)
    return order


def test_agreeing_to_go_without_an_item_does_not_cover_its_replacement(world):
    order = answered(world, line(act("accepted", 60), act("rejected", 40, reason="discontinued")))
    agree_by_860(world, order)
    change = send(world, order, "POC*1*RE*100*100*EA***VN*B")
    assert (verdict(change.reply), world.status(order)) == ("AC", "acceptedWithChanges")


def test_losing_a_price_that_was_agreed_in_the_portal(world):
    order = answered(world, line(act("accepted", 100), price="3"))
    agree_in_portal(world, order)
    warnings = send(world, order, "POC*1*PC***EA*2").warnings
    assert warnings == ["Line 1: the price becomes 2.00, in place of your 3.00."]


def test_losing_a_substitute_to_a_corrected_barcode(world):
    order = answered(world, line(act("accepted", 100, substitute=(("VN", "A2"),))))
    warnings = send(world, order, "POC*1*QI*120*120*EA***VN*A*UP*036000291452").warnings
    assert warnings == ["Line 1: you will supply A, with no substitute."]


def test_a_schedule_that_is_brought_forward(world):
    first = "SCH*60*EA***002*20310110"
    parts = line(act("accepted", 60, None, "2031-01-10"), act("accepted", 40, None, "2031-02-10"))
    order = answered(world, parts, lines=[*PLAIN, first, "SCH*40*EA***002*20310210"])
    warnings = send(world, order, "POC*1*CT", first, "SCH*40*EA***002*20310115").warnings
    assert warnings == ["Line 1: you promised 10 Feb 2031, and will now promise to meet the buyer's earlier date."]


@pytest.mark.parametrize(
    ("segment", "warning"),
    [
        ("CUR*BY*CAD", "The currency becomes CAD, in place of USD. No price is converted."),
        ("DTM*010*20310301", "The order is now wanted by 1 Mar 2031, but is to be cancelled after 20 Jan 2031."),
        ("ITD*01*3*****60", "The buyer's new payment terms take the place of yours."),
    ],
)
def test_a_header_that_alters_what_the_promises_mean(world, segment, warning):
    terms = Supplement({"termsOfSale": {"type": "basic", "netDaysDue": 15}}).added_to(Answer())
    header = ["CUR*BY*USD", "DTM*010*20310110", "DTM*001*20310120"]
    order = answered(world, header=header, supplement=terms.supplement)
    assert send(world, order, segment).warnings == [warning]


@pytest.mark.parametrize(("reply", "words"), [("855", "so tell the buyer as well"), ("none", "gets no message")])
def test_a_refusal_that_the_buyers_system_cannot_hear(world, rep, reply, words):
    world.configure(change_reply=reply)
    order = answered(world)
    world.change("POC*1*QI*120*120*EA")
    (warning,) = replies.reject(order, by=rep).warnings
    assert words in warning
