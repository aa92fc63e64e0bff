"""A line item must speak of the product that was ordered, and is told what it says in vain."""

import json

import pytest

from acknowledgments.json_answers import submit_json
from portal.core.errors import Refusal
from portal.partners.actors import COMMAND_LINE
from tests.acknowledgments.json_format.messages import action, message, send
from tests.acknowledgments.sheets.test_answering import refusal

LINES = ["PO1*1*100*EA*2.5**VP*A-1*BP*77*UP*012345678905", "PO1*2*40*CA*18.4**VN*B"]


@pytest.mark.parametrize(
    "ids",
    [
        {"vendorItemNumber": "WASHER"},
        {"vendorItemNumber": "WASHER", "buyerItemNumber": "77"},
        {"gtin13": "4000000000013"},
    ],
)
def test_another_item_is_refused(world, ids):
    with pytest.raises(Refusal, match=r"Line 1: productIds names .* give it as substitutedItem"):
        send(world, world.order(LINES), message(line={"productIds": ids}))


@pytest.mark.parametrize(
    "ids",
    [
        {"vendorItemNumber": "a-1"},
        {"gtin14": "00012345678905"},
        {"vendorItemNumber": "A-1", "gtin14": "10012345678902"},
        {"drugCode": "123"},
    ],
)
def test_the_same_item_under_another_spelling_or_a_further_id_passes(world, ids):
    assert "ACK*IA*100*EA" in send(world, world.order(LINES), message(line={"productIds": ids}))


def test_what_is_not_sent_is_mentioned(world):
    data = message(action("accepted", 100), line={"requestedShipDate": "2031-05-05"}, status="rejected")
    remarks = []
    submit_json(world.order(LINES), data, by=COMMAND_LINE, remarks=remarks)
    assert remarks == [
        'status is "rejected", but the lines decide, and not all of them are rejected.',
        "Line 1: requestedShipDate is not the order's, and is not sent. Promise a date in scheduledShipDate.",
    ]


def test_json_in_a_chinese_code_page_is_refused(world):
    data = json.dumps(message(statusNote={"description": "缺货"}), ensure_ascii=False).encode("gbk")
    assert "encoding is not clear" in refusal(world.order(), data)[0]


@pytest.mark.parametrize(
    ("ids", "count"), [({"drugCode": "123"}, 1), ({"drugCode": "123", "buyerItemNumber": "77"}, 0)]
)
def test_an_item_that_the_order_cannot_vouch_for_is_mentioned(world, ids, count):
    remarks = []
    submit_json(world.order(LINES), message(line={"productIds": ids}), by=COMMAND_LINE, remarks=remarks)
    assert [each[:31] for each in remarks] == ['Line 1: productIds names "123",'] * count
