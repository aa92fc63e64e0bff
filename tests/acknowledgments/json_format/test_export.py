import pytest
from pydantic import BaseModel

from acknowledgments.json_format import schema as json_message
from portal.core.errors import Refusal
from tests.acknowledgments.json_format.messages import (
    action,
    everything,
    exported,
    message,
    send,
    sent_part,
    wrapped,
    written,
)
from tests.support import edi
from tests.support.world import act, line


def keys_in(data):
    if isinstance(data, dict):
        return {*data}.union(*map(keys_in, data.values()))
    return set().union(*map(keys_in, data)) if isinstance(data, list) else set()


@pytest.mark.parametrize("profile", ["generic", "amazon-retail"])
def test_every_field_comes_back_as_it_was_written(world, profile):
    world.configure(profile)
    order, sent = world.order(), wrapped(everything())
    shapes = [each for each in vars(json_message).values() if isinstance(each, type) and issubclass(each, BaseModel)]
    # Only a layout has `fields`, so they make their round trip in the layouts' tests.
    assert {field.alias for shape in shapes for field in shape.model_fields.values()} - keys_in(sent) == {"fields"}
    if profile != "generic":
        sent["message"]["lineItems"][0]["actions"] = [action("backordered", 100)]
    sent["message"]["lineItems"].reverse()
    send(world, order, sent)
    assert sent_part(sent, exported(world, order)) == sent


def test_the_lines_decide_the_status(world):
    order = world.order()
    send(world, order, message(action("rejected", 100), status="accepted"))
    assert exported(world, order)["message"]["status"] == "changed"


def test_an_answer_from_the_form_exports_and_can_be_sent_again(world):
    order = world.order(header=["DTM*002*20310105"], usage="T")
    hinges = line(
        act("accepted", 50, "2031-01-02", substitute=(("VP", "HINGE-7"),)),
        act("backordered", 30, "2031-02-03", reason="outOfStock", note="Mill is late.\nSorry."),
        act("onHold", 20, reason="invalidPrice"),
        price="2.6",
    )
    braces = line(act("backordered", 40), price="19")
    first = world.answer(order, hinges, braces, supplier_order_number="SO-1", note="Thanks")
    data = exported(world, order)
    each = lambda count: {"value": count, "unitOfMeasure": "each"}  # noqa: E731
    assert {**data, "message": None} == wrapped(None, stream="test")
    assert {**data["message"], "lineItems": data["message"]["lineItems"][:1]} == {
        "purchaseOrderNumber": "7001",
        "purpose": "original",
        "status": "changed",
        "statusNote": {"text": ["Thanks"]},
        "dates": {"purchaseOrderDate": "2026-12-14"},
        "references": {"vendorOrderNumber": {"value": "SO-1"}},
        "lineItems": [
            {
                "purchaseOrderLineId": "1",
                "productIds": {"vendorItemNumber": "HINGE-6", "gtin12": "400000000015"},
                "productAttributes": {"description": "Gate hinge"},
                "orderQuantity": each("100"),
                "orderUnitPrice": "2.5",
                "requestedDeliveryDate": "2031-01-05",
                "actions": [
                    {
                        "status": "accepted",
                        "quantity": each("50"),
                        "unitCostPrice": "2.6",
                        "scheduledShipDate": "2031-01-02",
                        "substitutedItem": {"productIds": {"vendorItemNumber": "HINGE-7"}},
                    },
                    {
                        "status": "backordered",
                        "quantity": each("30"),
                        "scheduledShipDate": "2031-02-03",
                        "statusReasonCode": "outOfStock",
                        "statusNote": {"text": ["Mill is late.", "Sorry."]},
                    },
                    {"status": "onHold", "quantity": each("20"), "statusNote": {"description": "Wrong price"}},
                ],
            }
        ],
    }
    send(world, order, data)
    again = order.acknowledgments.get(is_current=True)
    assert (edi.acks(again.document), again.confirmed_total) == (edi.acks(first.document), first.confirmed_total)
    assert exported(world, order) == data


def test_revising_in_the_form_keeps_the_terms_but_not_the_old_promises(world):
    order = world.order()
    send(world, order, everything())
    reply = written(world.answer(order, line(act("backordered", 100, "2031-05-01"))).document)
    assert [row for row in reply if row[:3] in ("DTM", "ACK")] == ["ACK*IB*100*EA*068*20310501", "ACK*IA*40*CA"]
    assert (reply[0][:6], sum(row[:3] == "SAC" for row in reply)) == ("BAK*05", 4)
    data = exported(world, order)["message"]
    assert data["termsOfSale"] == everything()["termsOfSale"]
    assert (data["dates"], "statusNote" in data) == ({"purchaseOrderDate": "2026-12-14"}, False)
    assert [each["status"] for each in data["lineItems"][0]["actions"]] == ["backordered"]


def test_a_second_json_answer_replaces_the_terms(world):
    order = world.order()
    send(world, order, everything())
    assert [row[:3] for row in send(world, order, message())] == ["BAK", "PO1", "ACK", "PO1", "ACK", "CTT"]


def test_an_unanswered_order_has_nothing_to_export(world):
    with pytest.raises(Refusal, match="PO 7001 has not been answered yet"):
        exported(world, world.order())
