import pytest

from portal.core.errors import Forbidden, Refusal, Stale
from portal.exchange.models import InboundDocument, OutboundDocument
from portal.holds.finding import find_hold
from portal.holds.resolving import Resolution, resolve
from portal.holds.told import told_of_document
from portal.orders.models import Order
from portal.partners.models import AuditEvent
from tests.portal.holds.steps import SEVENTY, choices, newest, settle, take, the_hold
from tests.support import edi
from tests.support.samples import ecgrid_json, ecgrid_line, ecgrid_order

GARBLED = ["PO1*1*1OO*EA*2.5**VN*HINGE-6"]


def verdicts():
    receipt = OutboundDocument.objects.filter(kind="997").last()
    return [row[1] for row in edi.segments(receipt, "AK5", "AK9")]


def test_a_supplied_value_is_on_the_record_and_the_bytes_are_kept(world):
    content = edi.order_850(GARBLED)
    document = take(world, content)
    settle(world, "supply", "Bea confirmed it", values={"PO102@5": "100"})
    document.refresh_from_db()
    assert world.quantities(newest()) == {"1": 100}
    assert (document.file.read().decode(), "1OO" in document.text) == (content, True)
    assert 'was "1OO"; an admin supplied "100"' in document.faults[0]["message"]
    event = AuditEvent.objects.get(subject=newest().thread, action="inbox.resolved")
    assert (event.actor_name, '"100"' in event.summary, event.summary[-16:]) == ("Ada Admin", True, "Bea confirmed it")
    assert (verdicts(), OutboundDocument.objects.count()) == (["R", "R"], 1)
    assert take(world, content.replace("1OO", "100")).status == "duplicate"


def test_several_values_are_supplied_together_even_past_the_end_of_their_segment(world):
    take(world, edi.order_850(["PO1*1*5"], po=""))
    with pytest.raises(Refusal, match="BEG03@4, PO103@5"):
        settle(world, "supply", values={"": "EA"})
    settle(world, "supply", values={"BEG03@4": "A-9", "PO103@5": "CA"})
    assert [line.unit for line in newest("A-9").open_lines()] == ["CA"]


@pytest.mark.parametrize("value", ["", "ten", "-4", "1*EA", "1\n2", "9" * 200])
def test_a_value_that_is_no_better_changes_nothing(world, value):
    document = take(world, edi.order_850(GARBLED))
    with pytest.raises(Refusal, match="PO102"):
        settle(world, "supply", values={"": value})
    assert (InboundDocument.objects.get(pk=document.pk).ruled, Order.objects.count()) == (None, 0)


def test_a_value_needs_a_reason_and_an_admin(world):
    take(world, edi.order_850(GARBLED))
    with pytest.raises(Refusal, match="Give a reason"):
        settle(world, "supply", " ", values={"": "100"})
    with pytest.raises(Forbidden):
        resolve(the_hold(), Resolution("dismiss"), by=world.actor(world.buyer))


def test_no_value_is_asked_for_where_the_document_would_still_be_broken(world):
    take(world, edi.order_850(GARBLED).partition("SE*")[0])
    assert choices() == ["retry", "dismiss"]


def test_a_supplied_value_does_not_waive_a_wrong_count(world):
    take(world, edi.order_850(GARBLED).replace("SE*4*", "SE*9*"))
    assert settle(world, "supply", values={"": "100"}).status == "held"
    assert settle(world, "trust").status == "applied"


def test_a_value_is_supplied_for_a_change(world):
    order = world.order()
    world.change("POC*1*QD*6O**EA")
    settle(world, "supply", values={"": "60"})
    assert world.quantities(order) == {"1": 60, "2": 40}


def test_a_value_is_supplied_for_an_ecgrid_change(world):
    order = world.order()
    take(world, ecgrid_json(ecgrid_order(orderLineItem=[ecgrid_line("QD", invoiceQty="sixty")])))
    with pytest.raises(Refusal, match="not a plain number"):
        settle(world, "supply", values={"": "six tens"})
    settle(world, "supply", values={"": "60"})
    assert world.quantities(order) == {"1": 60, "2": 40}


def test_settling_twice_is_refused(world):
    world.order()
    take(world, edi.order_850(SEVENTY))
    hold = the_hold()
    settle(world, "new")
    with pytest.raises(Stale, match="no longer held"):
        resolve(hold, Resolution("new"), by=world.actor(world.admin))
    assert Order.objects.count() == 2


@pytest.mark.parametrize(("right", "wrong"), [("SE*7*", "SE*6*"), ("GE*1*", "GE*2*"), ("IEA*1*", "IEA*0*")])
def test_a_trusted_senders_wrong_counts_pass_and_its_receipts_agree(world, right, wrong):
    take(world, edi.order_850().replace(right, wrong))
    settle(world, "trust", remember=True)
    document = take(world, edi.order_850(po="NEXT", ta1=True).replace(right, wrong))
    assert (document.status, verdicts()) == ("applied", ["A", "A"])
    assert edi.segments(OutboundDocument.objects.get(kind="TA1"), "TA1")[0][4] == "A"
    assert take(world, edi.order_850(sender="FARAWAY", receiver="ELSEWHERE").replace(right, wrong)).status == "held"


def test_trust_does_not_cover_an_order_that_has_lost_a_line(world):
    world.configure(trust_counts=True)
    document = take(world, edi.order_850([*edi.LINES, "CTT*3"]).replace("SE*8*", "SE*10*"))
    assert (document.status, verdicts()) == ("held", ["R", "R"])


def test_other_types_can_be_dismissed_as_they_come(world):
    take(world, edi.wrap("810", ["BIG*20261214*1"]))
    settle(world, "dismiss", remember=True)
    assert (take(world, edi.wrap("810", ["BIG*20261214*2"])).status, verdicts()) == ("dismissed", ["R", "R"])


def test_the_admin_is_told_what_our_receipt_said_of_this_very_document(world):
    world.order()
    sound, faulty = world.ingest(edi.wrap("850", edi.order_set(SEVENTY), edi.order_set(GARBLED, po="B")))
    assert "arrived and could be read" in told_of_document(sound)
    assert "rejects this document" in told_of_document(faulty)
    assert "No document check (997) has been sent" in told_of_document(take(world, edi.order_850(sender="NEWCO")))


def test_a_change_with_two_questions_needs_both_answers(world):
    order = world.order()
    world.change("POC*1*QD*100*60*EA", "POC*2*QD*40*10*CA")
    with pytest.raises(Refusal, match=r"2\.quantity=10\|30"):
        settle(world, "60")
    settle(world, "60", values={"2.quantity": "10"})
    assert world.quantities(order) == {"1": 60, "2": 10}


def test_a_changes_reading_can_be_remembered(world):
    order = world.order()
    other = world.order(po="OTHER")
    held = world.change("POC*1*QD*100*60*EA", "POC*2*QD*40*10*CA")
    world.change("POC*1*QD*100*30*EA", po="OTHER")
    resolve(find_hold(str(held.pk)), Resolution("40", remember=True), by=world.actor(world.admin))
    assert (world.quantities(order), world.quantities(other)) == ({"1": 40, "2": 30}, {"1": 70, "2": 40})


def test_a_document_that_is_given_to_a_supplier_gets_its_receipt(world):
    take(world, edi.order_850(receiver="TINDAL"))
    settle(world, "supplier")
    assert verdicts() == ["A", "A"]
    assert edi.segments(OutboundDocument.objects.get(), "GS")[0][2] == "TINDALE"


def test_a_supplied_code_goes_to_the_buyer_in_capitals(world):
    take(world, edi.order_850(["PO1*1*100**2.5**VN*HINGE-6"]))
    settle(world, "supply", values={"": "ea"})
    assert edi.segments(world.answer(newest()).document, "ACK")[0][3] == "EA"
