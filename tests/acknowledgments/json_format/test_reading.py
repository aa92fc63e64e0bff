import json

import pytest

from acknowledgments.answer_files import submit_file
from portal.core import limits
from portal.core.errors import Refusal
from tests.acknowledgments.json_format.messages import action, item, message, send, wrapped
from tests.support import edi

WHOLE = {"purchaseOrderNumber": edi.PO, "status": "accepted"}

REFUSED = [
    (wrapped(message(), stream="test"), 'stream is "test", but PO 7001 is a production order.'),
    (wrapped(message(), senderId="ELSEWHERE"), 'senderId is "ELSEWHERE", but this order\'s supplier id is TINDALE.'),
    (wrapped(message(), receiverId="FARAWAY"), 'receiverId is "FARAWAY", but this order\'s buyer id is MILLBROOK.'),
    (wrapped(message(), type="850_PURCHASE_ORDER"), 'type is "850_PURCHASE_ORDER", which is not known'),
    (message(purchaseOrderNumber="7002"), 'purchaseOrderNumber is "7002", but this order\'s number is 7001.'),
    (message(references={"vendorNumber": {"value": "V-1"}}), "but this order's vendor number is V-9."),
    (message(action("accepted", 100, "case")), 'Line 1: unitOfMeasure is "case", but the order counts in each (EA).'),
    ({**WHOLE, "lineitems": []}, "lineitems is not a known field. Did you mean lineItems?"),
    (
        message(action("accepted", 100, unitPrice="3")),
        "Line 1: lineItems[0].actions[0].unitPrice is not a known field. Did you mean unitCostPrice?",
    ),
    (message(action("backorderd", 100)), 'status is "backorderd", which is not known. Did you mean backordered?'),
    (message(action("accepted", "1,000")), 'quantity.value is "1,000", which is not a plain number.'),
    (message(action("accepted", 100, scheduledShipDate="03/04/2031")), 'is "03/04/2031", which is not a date'),
    (message({"status": "accepted"}), "Line 1: the accepted action has no quantity.value."),
    (message(action("accepted", 60), {"status": "rejected"}), "Line 1: the rejected action has no quantity.value."),
    (message(line={"orderQuantity": {"value": "80"}}), "Line 1: orderQuantity is 80, but the order now asks for 100."),
    (message(line={"orderUnitPrice": "2.4"}), "Line 1: orderUnitPrice is 2.4, but the order now says 2.50."),
    (message(line={"productIds": {"vendorItemNumber": "BRACE-3"}}), "its product id is that of line 2."),
    (
        message(action("accepted", 60, unitCostPrice="2"), action("accepted", 40, unitCostPrice="3")),
        "Line 1: a line has one price",
    ),
    ({**WHOLE, "lineItems": [item(1, action("accepted", 100))]}, "Line 2 has no answer."),
    ({**WHOLE, "lineItems": [item(1, action("accepted", 100))] * 2}, "Line 1: it is answered twice."),
    ({**WHOLE, "status": "changed"}, 'With no lineItems, status must be "accepted" or "rejected".'),
    ({**WHOLE, "purpose": "cancellation"}, 'purpose is "cancellation", but not everything is rejected.'),
    ({**WHOLE, "dates": {"scheduledShipDate": "2031-01-06", "estimatedDeliveryDate": "2031-01-05"}}, "is before"),
    ({**WHOLE, "statusNote": {"text": "One line"}}, "statusNote.text must be a list."),
    ({**WHOLE, "statusNote": {"text": ["a\0b"]}}, "statusNote.text[0] has a NUL character in it."),
    ({**WHOLE, "statusNote": {"text": ["\ud800"]}}, "half of a surrogate pair"),
    ({**WHOLE, "lineItems": [{}] * (limits.ORDER_LINES + 1)}, "lineItems has more than the limit of 20,000 entries."),
    ([WHOLE], "The JSON must be an object."),
    ({"status": "accepted"}, "purchaseOrderNumber is missing."),
    (
        message(parties={"shipFrom": {"name": "Depot", "stateOrProvinceCode": "Ohio"}}),
        'parties.shipFrom.stateOrProvinceCode is "Ohio", but an 855 takes 2 characters there.',
    ),
    (message(parties={"billTo": {"city": "Erie"}}), "parties.billTo.name is missing"),
    (message(parties={"billTo": {"identificationCode": "Ü-1"}}), "a character that the buyer's system cannot read"),
    (
        message(line={"charges": [{"type": "freight", "amount": "1.005"}]}),
        "Line 1: charges[0].amount is 1.005, but an 855 takes at most 2 decimals there.",
    ),
    (message(allowances=[{"type": "discount", "amount": "-5"}]), "allowances[0].amount cannot be negative."),
    (message(charges=[{"type": "freight"}]), "charges[0].amount is missing"),
    (message(charges=[{"type": "freight", "amount": "1"}] * 26), "at most 25 entries"),
]


def test_what_would_be_a_guess_is_refused_by_name_and_changes_nothing(world):
    order = world.order(header=["REF*IA*V-9"])
    for data, reason in REFUSED:
        with pytest.raises(Refusal) as refusal:
            send(world, order, data)
        assert reason in str(refusal.value)
    assert (world.refresh(order).status, order.acknowledgments.count()) == ("awaitingResponse", 0)


def test_json_nested_past_the_limit_is_refused(world):
    with pytest.raises(Refusal, match="nested more than 64 deep"):
        submit_file(world.order(), b'{"a":' * 100_000, "answer.json", by=world.actor(world.rep))


def test_status_alone_accepts_or_rejects_the_whole_order(world):
    order = world.order()
    assert [row for row in send(world, order, WHOLE) if row[:3] == "ACK"] == ["ACK*IA*100*EA", "ACK*IA*40*CA"]
    reply = send(
        world, order, {**WHOLE, "status": "rejected", "statusReasonCode": "weather", "purpose": "cancellation"}
    )
    assert (reply[0][:9], order.status) == ("BAK*01*RD", "rejected")


def test_plain_json_numbers_nulls_and_a_line_found_by_its_product_id(world):
    lines = [
        {"productIds": {"gtin12": "400000000015"}, "actions": [{"status": "rejected", "statusNote": None}]},
        {
            "purchaseOrderLineId": 2,
            "actions": [{"status": "accepted", "quantity": {"value": 40}, "unitCostPrice": 18.45}],
        },
    ]
    reply = send(world, world.order(), {**WHOLE, "lineItems": lines, "dates": None})
    assert reply[2:5] == ["ACK*IR*100*EA", "PO1*2*40*CA*18.45**VN*BRACE-3", "ACK*IP*40*CA"]


def test_a_case_answers_an_order_in_cs(world):
    order = world.order(["PO1*1*4*CS*9**VN*A"])
    assert "ACK*IA*4*CS" in send(world, order, {**WHOLE, "lineItems": [item(1, action("accepted", 4, "case"))]})


@pytest.mark.parametrize(("profile", "code"), [("generic", "DR"), ("amazon-retail", "IA")])
def test_header_dates_make_lines_late_and_reach_each_ack(world, profile, code):
    world.configure(profile)
    order = world.order(header=["DTM*002*20310105"])
    dates = {"scheduledShipDate": "2031-01-06", "estimatedDeliveryDate": "2031-01-09"}
    reply = send(world, order, {**WHOLE, "dates": dates})
    assert reply[-3:-1] == [f"ACK*{code}*40*CA*068*20310106", "DTM*067*20310109"]
    assert order.status == "acceptedWithChanges"
    assert [promise.days_late for promise in order.acknowledgments.get().promises.all()] == [4, 4]


def test_header_dates_yield_to_an_actions_own_and_leave_backorders_alone(world):
    dates = {"scheduledShipDate": "2031-01-06", "estimatedDeliveryDate": "2031-01-09"}
    later = [action("accepted", 40, scheduledShipDate="2031-03-01")]
    reply = send(
        world, world.order(), message(action("accepted", 60), action("backordered", 40), braces=later, dates=dates)
    )
    assert [row for row in reply[3:] if row[:3] in ("ACK", "DTM")] == [
        *("ACK*IA*60*EA*068*20310106", "DTM*067*20310109", "ACK*IB*40*EA", "ACK*IA*40*CA*068*20310301"),
    ]


def test_a_whole_number_may_have_a_point(world):
    reply = send(world, world.order(), {**WHOLE, "termsOfSale": {"netDaysDue": 30.0}})
    assert "ITD*******30" in reply


def test_text_in_another_code_page_is_refused_not_garbled(world):
    content = json.dumps({**WHOLE, "note": "Привет"}, ensure_ascii=False).encode("cp1251")
    with pytest.raises(Refusal, match=r"Line 1 of the file reads .*Ïðèâåò.*Save it as UTF-8"):
        submit_file(world.order(), content, "answer.json", by=world.actor(world.rep))
