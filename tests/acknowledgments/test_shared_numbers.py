"""Lines that share a number can be answered in every way."""

import json

import pytest

from acknowledgments.json_answers import export_json
from acknowledgments.sheets.writing import write_sheet
from tests.acknowledgments.json_format.messages import action, item
from tests.acknowledgments.sheets.test_answering import refusal, submit
from tests.acknowledgments.sheets.test_uploads import download, upload
from tests.portal.reps.steps import drafted
from tests.support import edi
from tests.support.world import act, line

HEADER = "Line,Action,Quantity\n"
TWINS = ["PO1*1*100*EA*2.5**VN*A", "DTM*002*20310110", "PO1*1*20*EA*2.5**VN*A", "DTM*002*20310210"]
IDENTICAL = ["PO1*1*50*EA*2.5**VN*A", "PO1*01*50*EA*2.5**VN*A"]


def message(*items):
    return json.dumps({"purchaseOrderNumber": edi.PO, "status": "changed", "lineItems": items})


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx"])
def test_our_own_export_is_taken_back_even_where_nothing_else_differs(world, kind):
    order = world.order(IDENTICAL)
    first = world.answer(order, line(act("accepted", 30)), line(act("accepted", 20), act("onHold", 30)))
    exported = export_json(first) if kind == "json" else write_sheet([order], kind)
    assert submit(order, exported).answer().lines == first.answer().lines


def test_an_export_keeps_the_orders_sequence_whatever_sequence_was_sent(world):
    order = world.order(IDENTICAL)
    first = submit(order, message(item("1#2", action("rejected", 50)), item("1#1", action("accepted", 50))))
    again = submit(world.refresh(order), export_json(first))
    assert edi.acks(first.document) == edi.acks(again.document) == [("IA", "50"), ("IR", "50")]


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (HEADER + "1,Accept,60\n1,Hold,40\n1,Reject,20", [("IA", "60"), ("IH", "40"), ("IR", "20")]),
        (HEADER + "1,Reject,20\n1,Accept,100", [("IA", "100"), ("IR", "20")]),
        (HEADER + "1,Accept,90\n1,Reject,20", [("IQ", "90"), ("IR", "20")]),
        (HEADER + "1#2,Accept,15\n1#1,Accept,20", [("IQ", "20"), ("IQ", "15")]),
        (message(item(1, action("rejected", 20)), item(1, action("accepted", 100))), [("IA", "100"), ("IR", "20")]),
        (
            message(item(1, action("accepted", 5), requestedDeliveryDate="2031-02-10"), item(1, action("accepted", 7))),
            [("IQ", "7"), ("IQ", "5")],
        ),
    ],
)
def test_a_file_written_by_hand_is_matched_where_that_is_plain(world, data, expected):
    assert edi.acks(submit(world.order(TWINS), data).document) == expected


@pytest.mark.parametrize(
    "data",
    [
        HEADER + "1,Accept,20\n1,Accept,15",
        HEADER + "1,Accept,90\n1,Accept,10",
        message(item(1, action("accepted", 20)), item(1, {"status": "rejected"})),
    ],
)
def test_an_unclear_answer_is_refused_with_the_way_to_say_it(world, data):
    assert 'write "1#1" for 100 EA A; "1#2" for 20 EA A.' in refusal(world.order(TWINS), data)[0]


def test_a_download_that_is_sorted_and_half_filled_drafts_the_right_line(world):
    order, rep = world.order(IDENTICAL), world.client(world.rep)
    header, first, second = download(rep, order).splitlines()
    upload(rep, "\n".join([header, second.replace(",,50,", ",Accept,50,"), first]))
    assert drafted(world, order) == ["", "50 accepted"]
