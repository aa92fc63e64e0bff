import json
from datetime import timedelta
from decimal import Decimal

import pytest
import time_machine
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from portal.comments import posting
from portal.core.formats import day
from portal.exchange.models import InboundFile
from portal.orders.models import Order
from portal.partners.models import AuditEvent
from portal.stock.answering import lines, running
from portal.stock.models import Verdict
from tests.portal.reps.steps import draft_line, sent
from tests.portal.stock.lists import ITEMS, arrive, draft_of, drafted, free, hinges, left_because, load
from tests.support import edi
from tests.support.world import act, line

BRACES = "PO1*2*10*CA*18.4**VN*BRACE-3"


@pytest.mark.parametrize(
    ("mode", "clean", "short"),
    [
        ("draft", [], []),
        ("send_clean", [[("IA", "100")]], []),
        ("send_all", [[("IA", "100")]], [[("IA", "50"), ("IB", "50")]]),
    ],
)
def test_each_mode_sends_what_it_says(world, mode, clean, short):
    load(world, mode=mode)
    first, second = arrive(world, hinges(100)), arrive(world, hinges(100))
    assert (sent(first), sent(second)) == (clean, short)


def test_off_leaves_an_order_alone(world):
    load(world, mode="off")
    order = arrive(world, hinges(100))
    assert (order.drafts.count(), Verdict.objects.count()) == (0, 0)


def test_a_draft_takes_no_stock_and_two_lines_never_get_the_same_units(world):
    load(world)
    order = arrive(world, hinges(100), hinges(100, 2))
    assert drafted(order) == ["100 accepted", "50 accepted; 50 backordered (Out of stock, ships 1 Mar 2031)"]
    assert (free(), draft_of(order).answered_count, draft_of(order).confirmed_value) == (150, 2, 500)


def test_the_timeline_names_the_list_and_gives_away_no_figure(world):
    load(world)
    load(world, mode="send_clean")
    order = arrive(world, hinges(100))
    events = AuditEvent.objects.filter(subject=order.thread, actor_name="Automatic answer").order_by("pk")
    assert [event.summary[:43] for event in events] == [
        "Accepted the order",
        "Answered automatically from item list 2, of",
    ]
    assert edi.grammar_errors(order.acknowledgments.get().document) == []


@pytest.mark.parametrize(
    ("segments", "taken"),
    [
        (["PO1*1*10*EA*2.5**VN*hinge-6"], 10),
        (["PO1*1*10*EA*2.5**EN*0400000000015"], 10),
        (["PO1*1*10*PC*250*HP*VN*HINGE-6"], 10),
        (["PO1*1*12*EA*30*PD*VN*HINGE-6"], 12),
        (["PO1*1*2*CA*30**VN*HINGE-6"], 24),
        (["PO1*1*2*DZ*30**VN*HINGE-6"], 24),
        (["PO1*1*2*BX*30**VN*HINGE-6", "PO4*12"], 24),
        (["PO1*1*10*EA***VN*HINGE-6"], 10),
    ],
)
def test_the_same_item_at_the_same_price_however_it_is_written(world, segments, taken):
    load(world, mode="send_clean")
    assert (arrive(world, *segments).status, 150 - free()) == ("accepted", taken)


def test_pieces_are_taken_from_cases_and_only_whole_cases_are_promised(world):
    load(world, mode="send_all")
    assert arrive(world, "PO1*1*5*EA*1.84**VN*BRACE-3").status == "accepted"
    assert free("BRACE-3") == Decimal("59.5")
    assert sent(arrive(world, "PO1*1*60*CA*18.4**VN*BRACE-3")) == [[("IA", "59"), ("IB", "1")]]


@pytest.mark.parametrize(
    ("segments", "header", "cause", "words"),
    [
        (["PO1*1*1*EA*1**VN*OTHER"], [], "unknown", "not on your list"),
        (["PO1*1*1*EA*2.5**BP*HINGE-6"], [], "unknown", "not on your list"),
        (["PO1*1*1*EA*2.5**VN*BRACE-3*UP*400000000015"], [], "ambiguous", "could be BRACE-3 or HINGE-6"),
        (["PO1*1*1*EA*2.5**VN*HINGE-6*UP*400000000022"], [], "ambiguous", "has the barcode 400000000015"),
        (["PO1*1*1*EA*2.49**VN*HINGE-6"], [], "price", "2.50 each; the order has 2.49"),
        (["PO1*1*1*EA*2.5*HP*VN*HINGE-6"], [], "price", "which is 250.00 per 100"),
        (["PO1*1*1*CA*2.5**VN*HINGE-6"], [], "price", "which is 30.00 per case"),
        (["PO1*1*1*EA*2.5*PP*VN*HINGE-6"], [], "price", "cannot be compared"),
        (["PO1*1*1*CA*3**VN*HASP-2"], [], "unit", "no pack"),
        (["PO1*1*1*PL*30**VN*HINGE-6"], [], "unit", "no pack"),
        (["PO1*1*1*CA*30**VN*HINGE-6", "PO4*24"], [], "unit", "pack is 24, but yours is 12"),
        ([hinges(1)], ["N9*ZZ*Note", "MSG*Call first"], "note", "note from the buyer"),
        ([hinges(1), "N9*ZZ*Note", "MSG*Brass only"], [], "note", "Line 1 has a note"),
        ([hinges(1)], ["DTM*002*20200101"], "date", "1 Jan 2020, has passed"),
        ([hinges(200)], ["DTM*001*20300101"], "date", "cancels what has not shipped"),
        ([hinges(200)], ["CSH*SC"], "complete", "ship complete"),
        (["PO1*1*1*EA*4**VN*LATCH-1"], [], "rejection", "final"),
        (["PO1*1*9*EA*3**VN*HASP-2"], [], "substitute", "replaces it with HINGE-6"),
    ],
)
def test_what_is_always_left_for_a_person(world, segments, header, cause, words):
    load(world, mode="send_all")
    found, reason = left_because(arrive(world, *segments, header=header))
    assert (found, free()) == (cause, 150)
    assert words in reason


@pytest.mark.parametrize(
    ("items", "settings", "cause"),
    [
        (ITEMS, {"value_limit": 249}, "value"),
        (ITEMS, {"loaded_at": timezone.now() - timedelta(days=8)}, "stale"),
        (ITEMS, {"currency": "EUR"}, "price"),
        ("Item,Price\nHINGE-6,2.5\n", {}, "noFigure"),
        ("Item,Available,Price\nHINGE-6,500,\nOTHER,1,1\n", {}, "price"),
        ("Item,Available,Restock date\nHINGE-6,5,2020-01-01\n", {}, "date"),
        ("Item,UPC,Available\nHINGE-6,400000000015,500\nTWIN,0400000000015,500\n", {}, "ambiguous"),
    ],
)
def test_what_the_list_itself_leaves_for_a_person(world, items, settings, cause):
    load(world, items, "send_all", **settings)
    assert left_because(arrive(world, f"{hinges(100)}*UP*400000000015", header=["CUR*BY*USD"]))[0] == cause


def test_a_price_within_the_tolerance_is_accepted_as_ordered_and_another_is_drafted_at_ours(world):
    load(world, mode="send_clean", price_tolerance=2)
    assert arrive(world, "PO1*1*1*EA*2.45**VN*HINGE-6").status == "accepted"
    assert drafted(arrive(world, "PO1*1*1*EA*244*HP*VN*HINGE-6")) == ["1 accepted (at 250.00)"]


def test_a_buyers_own_number_and_price_hold_for_that_buyer_alone(world):
    world.partners("SECOND", "Second Stores", "TINDALE", "")
    load(world, "Item,Available,Price,Buyer,Buyer item\nA,50,3,,\nA,,2,millbrook stores,M-1\n", "send_clean")
    assert arrive(world, "PO1*1*1*EA*2**BP*M-1").status == "accepted"
    assert left_because(arrive(world, "PO1*1*1*EA*3**BP*M-1", sender="SECOND"))[0] == "unknown"
    assert left_because(arrive(world, "PO1*1*1*EA*2**VN*A", sender="SECOND"))[0] == "price"


def test_what_is_short_is_rejected_where_the_order_forbids_backorders(world):
    load(world, mode="send_all")
    order = arrive(world, hinges(200), "PO1*2*9*EA*3**VN*HASP-2", header=["CSH*N", "CSH*NS"])
    assert world.promises(order) == {
        "1": "150 accepted; 50 rejected (Out of stock)",
        "2": "5 accepted; 4 rejected (Discontinued)",
    }


def test_what_the_profile_refuses_is_left(world):
    world.configure(require_backorder_date=True)
    load(world, mode="send_all")
    order = arrive(world, "PO1*1*70*CA*18.4**VN*BRACE-3")
    assert left_because(order) == ("refused", "Line 1: this buyer needs a date for a backorder.")
    assert draft_of(order).answered_count == 0


def test_a_value_that_the_layout_needs_from_a_person_is_left(world):
    world.configure(layout={"855": {"header": ["BAK*00*AD*{order.BEG03}*{order.BEG05}****{answer.number}"]}})
    load(world, mode="send_all")
    order = arrive(world, hinges(1))
    assert (left_because(order)[0], drafted(order)) == ("refused", ["1 accepted"])


def test_lead_days_date_the_answer_and_a_late_date_is_not_clean(world):
    load(world, "Item,Available,Lead days\nHINGE-6,500,10\n", "send_clean")
    ship = timezone.localdate() + timedelta(days=10)
    assert world.promises(arrive(world, hinges(1), header=[f"DTM*010*{ship:%Y%m%d}"])) == {
        "1": f"1 accepted (ships {day(ship)})"
    }
    late = arrive(world, hinges(1), header=[f"DTM*010*{ship - timedelta(days=1):%Y%m%d}"])
    assert left_because(late)[0] == "exceptions"


def test_an_order_that_came_as_json_answers_itself_too(world):
    load(world, mode="send_clean")
    item = {"quantity": {"value": "2", "unitOfMeasure": "case"}, "unitCostPrice": "30", "purchaseOrderLineId": "1"}
    item["productIds"] = {"vendorItemNumber": "HINGE-6"}
    message = {"purpose": "original", "purchaseOrderType": "standalone", "purchaseOrderNumber": "J1"}
    message |= {"purchaseOrderDate": "2026-12-01", "lineItems": [item]}
    wrapper = {"type": "850_PURCHASE_ORDER", "stream": "live", "senderId": "MILLBROOK", "receiverId": "TINDALE"}
    world.ingest(json.dumps({**wrapper, "message": message}))
    running.run_due()
    assert (Order.objects.get().status, free()) == ("accepted", 126)


def test_an_information_copy_is_left(world):
    load(world, mode="send_all")
    assert left_because(arrive(world, hinges(1), purpose="22"))[0] == "marked"


def test_a_comment_is_a_note_to_read(world):
    load(world, mode="send_all")
    order = world.order([hinges(1)])
    posting.add_comment(order, "Wait for my call", by=world.actor(world.buyer))
    running.run_due()
    assert left_because(world.refresh(order))[0] == "note"


def test_nothing_is_answered_while_ingesting_or_before_the_file_is_read_to_its_end(world):
    load(world, mode="send_clean")
    order = world.order([hinges(1)])
    InboundFile.objects.update(finished_at=None)
    running.run_due()
    assert (world.status(order), order.drafts.count()) == ("awaitingResponse", 0)
    with time_machine.travel(timezone.now() + timedelta(hours=1)):
        running.run_due()
    assert world.status(order) == "accepted"


def test_a_cancel_that_follows_at_once_stops_the_answer(world):
    load(world, mode="send_all")
    order = world.order([hinges(1)])
    world.change(purpose="01")
    running.run_due()
    assert (world.status(order), free()) == ("cancelPending", 150)


def test_a_change_before_the_answer_is_answered_as_changed(world):
    world.configure(change_quantity="old-new")
    load(world, mode="send_clean")
    order = arrive(world, hinges(200), po=edi.PO)
    world.change("POC*1*QD*200*120*EA")
    running.run_due()
    assert sent(order) == [[("IA", "120")]]


def test_a_change_with_a_warning_is_left(world):
    load(world, mode="send_clean")
    order = world.order([hinges(100)])
    world.change("POC*1*QI*120**EA")
    order.changes.update(warnings=["The stores no longer add up."])
    running.run_due()
    assert left_because(world.refresh(order)) == ("news", "Change 1: The stores no longer add up.")


def test_a_new_list_redrafts_what_waits_but_sends_none_of_it(world):
    before = world.order([hinges(200)], po="BEFORE")
    load(world, mode="send_clean")
    running.run_due()
    assert drafted(before)[0].startswith("150 accepted; 50 backordered")
    load(world, "Item,Available\nHINGE-6,500\n")
    running.run_due()
    version = draft_of(before).version
    load(world, "Item,Available\nHINGE-6,600\n")
    running.run_due()
    assert (drafted(before), left_because(before)[0], draft_of(before).version) == (["200 accepted"], "ready", version)


def test_a_persons_draft_is_never_overwritten_or_sent(world):
    load(world, mode="send_all")
    order = world.order([hinges(100), BRACES])
    draft_line(world, order, world.rep, 1, line(act("onHold", 100)))
    running.run_due()
    assert (left_because(world.refresh(order))[0], drafted(order)) == ("started", ["100 on hold", None])


def test_an_order_that_fails_is_left_and_stops_no_other(world, monkeypatch):
    advise = lines.Adviser.advise
    monkeypatch.setattr(
        lines.Adviser, "advise", lambda self, each: 1 / 0 if each.quantity == 13 else advise(self, each)
    )
    load(world)
    unlucky, other = world.order([hinges(13)]), arrive(world, hinges(1))
    assert (left_because(unlucky)[0], drafted(other)) == ("failed", ["1 accepted"])


def test_drafting_takes_no_more_queries_for_more_orders(world):
    load(world)

    def queries(orders):
        world.ingest(edi.wrap("850", *(edi.order_set(po=f"{orders}-{n}") for n in range(orders))))
        with CaptureQueriesContext(connection) as made:
            running.run_due()
        return len(made)

    assert queries(2) == queries(12)
    assert Order.objects.filter(drafts__answered_count=2).count() == 14
