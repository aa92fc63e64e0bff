"""Answers to the tests' standard order: 100 hinges at 2.50 and 40 cases of braces at 18.40."""

import json

from acknowledgments.answer_files import submit_file
from portal.site.exports import FORMATS
from tests.support import edi

DEPOT = {
    "name": "Tindale North Depot",
    "additionalName1": "Gate 4",
    "additionalName2": "Outbound",
    "identificationCode": "TN-04",
    "identificationCodeType": "warehouse",
    "addressLine1": "18 Foundry Lane",
    "addressLine2": "Unit B",
    "addressLine3": "Rear yard",
    "addressLine4": "Dock 2",
    "city": "Erie",
    "stateOrProvinceCode": "PA",
    "postalCode": "16501",
    "countryCode": "US",
    "zoneType": "commercial",
    "contacts": [
        {
            "type": "shipping",
            "name": "Dock office",
            "phoneNumber": "814-555-0142",
            "faxNumber": "814-555-0143",
            "email": "dock@example.com",
        }
    ],
}
FREIGHT = {
    "methodOfPayment": "prepaidBySeller",
    "locationType": "origin",
    "locationDescription": "Erie",
    "titlePassageType": "destination",
    "titlePassageDescription": "Buyer's dock",
    "transportationTermsSource": "incoTerms",
    "transportationTerms": "freeCarrier",
    "riskOfLoss": "toDestinationSeller",
    "description": "Liftgate needed",
}
DISCOUNT = {"type": "volume", "percent": "2.50", "percentBasis": "basePrice", "description": "Over 100 units"}
HANDLING = {"type": "handling", "amount": "12.50", "methodOfHandling": "paidByCustomer"}
MATERIAL = ("type", "grade", "annealMethod", "temper", "finish", "outerCoating", "innerCoating")
ATTRIBUTES = {
    "description": "Gate hinge",
    **{name: f"The {name}" for name in ("shortDescription", "brand", "colorDescription", "sizeDescription")},
    **{name: f"The {name}" for name in ("materialDescription", "processDescription")},
    "colorCode": "BK",
    "sizeCode": "6",
    "materialCode": "ST",
    "processCode": "HD",
    "materialAttributes": {name: f"The {name}" for name in (*MATERIAL, "surfaceProtection", "treatment", "weld")},
    "height": "1.5",
    "length": "6",
    "width": "2",
    "dimensionUOM": "inch",
}


def action(status, quantity, unit=None, **more):
    return {"status": status, "quantity": {"value": str(quantity)} | ({"unitOfMeasure": unit} if unit else {}), **more}


def item(number, *actions, **more):
    return {"purchaseOrderLineId": str(number), "actions": list(actions), **more}


def message(*hinges, braces=None, line=None, **more):
    """`hinges` are the first line's actions, and `line` its other fields."""
    first = item(1, *(hinges or [action("accepted", 100)]), **(line or {}))
    second = item(2, *(braces or [action("accepted", 40)]))
    return {"purchaseOrderNumber": edi.PO, "status": "changed", "lineItems": [first, second], **more}


def wrapped(inner, **more):
    ids = {"senderId": "TINDALE", "receiverId": "MILLBROOK"}
    return {"type": "855_PURCHASE_ORDER_ACKNOWLEDGMENT", "stream": "live", **ids, "message": inner, **more}


def everything():
    """Uses every field of the format."""
    dates = {"scheduledShipDate": "2031-01-06T08:00:00-05:00", "estimatedDeliveryDate": "2031-01-09"}
    note = {"statusNote": {"description": "Short run", "text": ["The mill is late.", "", "Sorry."]}}
    substitute = {
        "buyerItemNumber": "B-77",
        "vendorItemNumber": "HINGE-7",
        "gtin12": "400000000022",
        "gtin13": "4000000000013",
        "gtin14": "10400000000029",
        "caseCode": "400000000039",
        "drugCode": "00000000001",
        "standardBookNumber": "0000000000",
        "buyerItemIds": [{"type": "style", "value": "S7"}],
        "vendorItemIds": [{"type": "catalog", "value": "C7"}],
    }
    terms = {"carrierDetails": {"freeOnBoard": [FREIGHT]}, "allowances": [DISCOUNT], "charges": [HANDLING]}
    return message(
        action("accepted", "50.0", "each", unitCostPrice="2.60", **dates),
        action("accepted", 10, substitutedItem={"productIds": substitute}, **note),
        action("backordered", 20, statusReasonCode="outOfStock", scheduledShipDate="2031-02-03"),
        action("rejected", 15, statusReasonCode="discontinued"),
        action("onHold", 5, **note),
        line={
            "productIds": {"vendorItemNumber": "HINGE-6", "buyerItemIds": [{"type": "sku", "value": "K6"}]},
            "productAttributes": ATTRIBUTES,
            "orderQuantity": {"value": "100", "unitOfMeasure": "each"},
            "orderUnitPrice": "2.50",
            "requestedShipDate": "2031-01-05",
            "requestedDeliveryDate": "2031-01-08",
            **terms,
        },
        purpose="confirmation",
        statusReasonCode="weather",
        dates={
            "purchaseOrderDate": "2026-12-14",
            "salesOrderDate": "2026-12-15",
            "requestedPickupDate": "2031-01-05",
            **dates,
        },
        parties={
            "shipTo": {"identificationCode": "0042", "identificationCodeType": "receiversId"},
            "shipFrom": DEPOT,
            "supplier": {"name": "Tindale Fasteners", "contacts": [{"type": "primary", "email": "a@example.com"}]},
            "billTo": {"name": "Millbrook Payables"},
        },
        termsOfSale={
            "type": "basicDiscountOffered",
            "basisDate": "invoiceDate",
            "discountPercent": "2",
            "discountDaysDue": 10,
            "discountDueDate": "2031-01-20",
            "dayOfMonth": 15,
            "netDaysDue": 30,
            "netDueDate": "2031-02-10",
            "discountAmount": "19.70",
            "description": "2% 10, net 30",
            "paymentMethodType": "wireTransfer",
        },
        references={
            "vendorNumber": {"value": "V-9"},
            "departmentNumber": {"value": "021", "description": "Hardware"},
            "vendorOrderNumber": {"value": "SO-5150"},
            "loadNumber": {"value": "L-1"},
        },
        **note,
        **terms,
    )


def send(world, order, data):
    """Returns the 855's segments as text."""
    content = json.dumps(data).encode()
    acknowledgment = submit_file(world.refresh(order), content, "answer.json", by=world.actor(world.rep))
    world.refresh(order)
    return written(acknowledgment.document)


def written(document):
    assert edi.grammar_errors(document) == []
    return ["*".join(segment) for segment in edi.segments(document)[3:-3]]


def exported(world, order):
    return json.loads(FORMATS["json"](world.refresh(order)))


def sent_part(sent, whole):
    """What `whole` has under the keys of `sent`."""
    if isinstance(sent, dict) and isinstance(whole, dict):
        return {key: sent_part(value, whole.get(key)) for key, value in sent.items()}
    if isinstance(sent, list) and isinstance(whole, list) and len(sent) == len(whole):
        return list(map(sent_part, sent, whole))
    return whole
