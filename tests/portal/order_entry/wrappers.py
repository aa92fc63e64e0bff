"""JSON orders and changes from Millbrook to Tindale."""

import json

from portal.orders.models import Order


def count(value, unit="each"):
    return {"value": str(value), "unitOfMeasure": unit}


def item(**more):
    ids = {"vendorItemNumber": "HINGE-6"}
    return {"purchaseOrderLineId": "1", "quantity": count(12), "unitCostPrice": "2.50", "productIds": ids, **more}


def wrapper(kind, message, **more):
    return {"type": kind, "stream": "live", "senderId": "MILLBROOK", "receiverId": "TINDALE", "message": message} | more


def order(*items, outer=(), **more):
    message = {"purpose": "original", "purchaseOrderType": "standalone", "purchaseOrderNumber": "7001"}
    message |= {"purchaseOrderDate": "2031-01-05", "lineItems": list(items) or [item()], **more}
    return wrapper("850_PURCHASE_ORDER", message, **dict(outer))


def change(*items, **more):
    message = {"purpose": "change", "purchaseOrderNumber": "7001", "purchaseOrderChangeDate": "2031-01-06"}
    return wrapper("860_PURCHASE_ORDER_CHANGE", {**message, "lineItems": list(items), **more})


def send(world, data):
    (document,) = world.ingest(json.dumps(data), "input.json")
    return document


def placed(world, data):
    document = send(world, data)
    assert document.status == "applied", document.reason
    return Order.objects.get(pk=document.thread.partition(":")[2])
