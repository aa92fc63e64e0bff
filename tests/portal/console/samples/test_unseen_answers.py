"""A draft must carry the answers that its samples do not show."""

import pytest

from changeorders.replying import replies
from portal.core.errors import Refusal
from tests.portal.console.samples.halden import Drafted, body
from tests.portal.console.samples.test_drafting import BAK, BEG, LINES, ONE, TWO, reply_under
from tests.support.world import act, line

DATE = "DTM*068*20310109"
CHANGED = "BAK*00*AC*S1*20310106"


def rejected(quantity):
    return line(act("rejected", quantity, reason="outOfStock"))


def test_a_date_in_the_header_does_not_stop_a_whole_rejection(world):
    drafted = Drafted([BEG, ONE], [BAK, DATE, ONE, "ACK*IA*5*EA"])
    assert reply_under(world, drafted, rejected(100), rejected(40))[:2] == ["BAK*00*RD*7001*20261214", LINES[0]]
    with pytest.raises(Refusal, match="needs a ship date"):
        world.answer(world.order(po="2"))


@pytest.mark.parametrize("second", ["ACK*IA*8*EA", "ACK*IR*8*EA"])
def test_a_date_on_each_line_does_not_stop_a_rejection(world, second):
    drafted = Drafted(
        [BEG, ONE, TWO], [CHANGED if "IR" in second else BAK, ONE, DATE, "ACK*IA*5*EA", TWO, DATE, second]
    )
    assert reply_under(world, drafted, rejected(100), line(act("accepted", 40, "2031-02-03")))[1:] == [
        *(LINES[0], "ACK*IR*100*EA", LINES[1], "DTM*068*20310203", "ACK*IA*40*CA"),
    ]


def test_a_backorders_date_is_asked_about_where_only_another_kind_has_one(world):
    reply = [CHANGED, ONE, "ACK*IA*5*EA", TWO, "ACK*DR*8*EA", "DTM*068*20310301"]
    drafted = Drafted([BEG, "DTM*010*20310109", ONE, TWO], reply, backorder_date="068")
    assert reply_under(world, drafted, line(act("backordered", 100, "2031-06-02")))[2] == "ACK*IB*100*EA*068*20310602"


def test_an_undated_backorder_is_not_promised_for_the_day_that_was_asked(world):
    drafted = Drafted([BEG, "DTM*010*20310109", ONE], [BAK, ONE, DATE, "ACK*IA*5*EA"])
    with pytest.raises(Refusal, match="needs a date for a backorder"):
        reply_under(world, drafted, line(act("backordered", 100)), header=["DTM*010*20310301"])


@pytest.mark.parametrize(
    ("answers", "wanted"),
    [
        ({}, ["ACK*AR*60*EA", "ACK*ID*40*CA"]),
        ({"change_reply": "855"}, ["ACK*AR*60*EA"]),
        ({"change_reply": "855", "status_deleted": "ID"}, ["ACK*AR*60*EA", "ACK*ID*40*CA"]),
    ],
)
def test_a_change_is_answered_in_the_buyers_codes(world, answers, wanted):
    reply_under(world, Drafted([BEG, ONE], [BAK, ONE, "ACK*AR*5*EA"], **answers))
    world.change("POC*10*QD*60*60*EA", "POC*20*DI")
    reply = replies.accept(world.partnership.orders.get(), by=world.actor(world.rep)).reply
    assert [row for row in body(reply) if row.startswith("ACK")] == wanted
